"""The records of a results file (.fil), from its binary or its ASCII form."""

from pathlib import Path

import numpy as np

from lifemap.base.text import open_binary
from lifemap.errors import InputError
from lifemap_kernels.records import fil_words

END_OF_INCREMENT = 2001
_BLOCK = 4096
_MARKER = _BLOCK.to_bytes(4, "little")


class Records:
    """Record i has the key `keys[i]`, and `sizes[i]` attributes from the word `starts[i]` on."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with open_binary(path) as file:
            head = file.read(256)
            file.seek(0)
            if head.startswith(_MARKER):
                words = self._binary(np.memmap(file, np.uint8, "r"))
            elif head.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"*I"):
                words = self._ascii(file.read())
            else:
                raise InputError(
                    f"{path} does not start as an Abaqus results file does. Give the .fil that "
                    "*EL FILE writes, in binary (little-endian) or ASCII form."
                )
        self._reals = words.view(np.float64)
        self._integers = words.view(np.int32)[::2]  # the other half of the word may hold anything
        starts, end = fil_words.record_starts(self._integers)
        self.keys = self._integers[starts + 1]
        if end < len(words) or not len(starts) or self.keys[-1] != END_OF_INCREMENT:
            raise self.damaged(
                f"it ends in the middle of an increment, after {len(starts)} records"
            )
        self.sizes = self._integers[starts] - 2
        self.starts = starts + 2

    def damaged(self, cause: str) -> InputError:
        return InputError(
            f"{self.path} is cut off or damaged: {cause}. "
            "Check that the analysis finished, and copy the file again."
        )

    def _binary(self, data: np.ndarray) -> np.ndarray:
        """Blocks of 512 words, each between two Fortran length marks."""
        if len(data) % (_BLOCK + 8):
            raise self.damaged("its last block is not whole")
        blocks = np.asarray(data).view(np.int32).reshape(-1, _BLOCK // 4 + 2)
        if (blocks[:, [0, -1]] != _BLOCK).any():
            raise self.damaged("a block has a wrong length mark")
        return np.array(blocks[:, 1:-1]).reshape(-1).view(np.int64)

    def _ascii(self, data: bytes) -> np.ndarray:
        data = data.removeprefix(b"\xef\xbb\xbf").translate(None, b"\r\n\x1a")
        words, end = fil_words.decode_ascii(np.frombuffer(data, np.uint8))
        if end < len(data):
            raise self.damaged(f"the record near line {end // 80 + 1} cannot be read")
        return words

    def with_key(self, *keys: int) -> np.ndarray:
        """The indices of the records that have one of these keys."""
        return np.flatnonzero(np.logical_or.reduce([self.keys == key for key in keys]))

    def integer(self, records: np.ndarray, attribute: int) -> np.ndarray:
        """[records] one attribute, counted from 0."""
        return self.integers(records, attribute, 1)[:, 0].astype(np.int64)

    def integers(self, records: np.ndarray, first: int, count: int) -> np.ndarray:
        """[records, count] int32."""
        return self._attributes(self._integers, records, first, count)

    def reals(self, records: np.ndarray, first: int, count: int) -> np.ndarray:
        return self._attributes(self._reals, records, first, count)

    def letters(self, records: np.ndarray, attribute: int) -> np.ndarray:
        """[records] eight letters each, as an int64 that `text` turns into a string."""
        return self._attributes(self._reals.view(np.int64), records, attribute, 1)[:, 0]

    def rest(self, record: int, first: int) -> np.ndarray:
        """The integer attributes of one record from `first` on."""
        start = self.starts[record]
        return self._integers[start + first : start + self.sizes[record]].astype(np.int64)

    def words(self, record: int, first: int, count: int | None = None) -> str:
        """The text in the attributes of one record."""
        start, size = self.starts[record], self.sizes[record]
        return text(self._reals[start : start + size][first:][:count])

    def _attributes(
        self, words: np.ndarray, records: np.ndarray, first: int, count: int
    ) -> np.ndarray:
        if not len(records) or not count:
            return np.zeros((len(records), count), words.dtype)
        if (short := self.sizes[records] < first + count).any():
            raise self.damaged(f"a record of key {self.keys[records[short.argmax()]]} is too short")
        windows = np.lib.stride_tricks.sliding_window_view(words, count)
        return windows[self.starts[records] + first]


def text(words: np.ndarray) -> str:
    return words.tobytes().decode("latin-1").strip(" \0")
