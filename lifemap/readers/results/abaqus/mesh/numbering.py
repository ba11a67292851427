"""Find nodes and elements by their numbers, which repeat between part instances."""

import numpy as np

_SHIFT = 32


def keys(instance: np.ndarray | int, numbers: np.ndarray) -> np.ndarray:
    """One int64 for each pair of an instance's index and a number."""
    return (np.asarray(instance, dtype=np.int64) << _SHIFT) + numbers


def numbers_of(keys: np.ndarray) -> np.ndarray:
    return keys & (2**_SHIFT - 1)


def instances_of(keys: np.ndarray) -> np.ndarray:
    return keys >> _SHIFT


class Numbering:
    """The index of each key in a list of keys."""

    def __init__(self, keys: np.ndarray) -> None:
        self.keys = keys
        self._order = np.argsort(keys, kind="stable")
        self._sorted = keys[self._order]
        self._consecutive = len(keys) > 0 and bool((np.diff(keys) == 1).all())

    def find(self, wanted: np.ndarray) -> np.ndarray:
        """The indices of these keys; -1 for those that are not there."""
        if not len(self.keys):
            return np.full(wanted.shape, -1)
        if self._consecutive:
            index = wanted - self.keys[0]
            index[(index < 0) | (index >= len(self.keys))] = -1
            return index
        at = np.searchsorted(self._sorted, wanted).clip(max=len(self.keys) - 1)
        return np.where(self._sorted[at] == wanted, self._order[at], -1)

    def span(self, first: int, last: int, step: int = 1) -> np.ndarray:
        """The indices of those keys in a range that are there, however long the range is."""
        start, stop = np.searchsorted(self._sorted, [first, last + 1])
        return self._order[start:stop][(self._sorted[start:stop] - first) % step == 0]

    def repeated(self) -> np.ndarray:
        """The keys that occur more than once."""
        return self._sorted[1:][self._sorted[1:] == self._sorted[:-1]]
