"""Whether a history is a measured signal at all. A list of peaks has no rate and no spikes."""

import numpy as np

_FEWEST = 50
_LOOKED_AT = 1 << 16
_PEAKS_TIMED, _PEAKS_UNTIMED = 0.88, 0.75
"""The share of reversals beyond which it is a list. White noise has two thirds."""
_EDGE = 4.0
"""A step this many times its four neighbours is no part of a band-limited signal."""


def reversal_share(values: np.ndarray) -> float:
    senses = np.sign(np.diff(values[:_LOOKED_AT]))
    return np.count_nonzero(np.diff(senses[senses != 0])) / max(len(senses) - 1, 1)


def is_peak_list(values: np.ndarray, timed: bool) -> bool:
    """Or too short to tell."""
    most = _PEAKS_TIMED if timed else _PEAKS_UNTIMED
    return len(values) < _FEWEST or reversal_share(values) > most


def has_corners(values: np.ndarray) -> bool:
    """Whether it has the edges or plateaus of a square wave or a switch, where a filter rings."""
    steps = np.abs(np.diff(values[:_LOOKED_AT]))
    if len(steps) < 5:
        return True
    around = np.maximum.reduce([steps[:-4], steps[1:-3], steps[3:-1], steps[4:]])
    large = steps[2:-2] > np.ptp(values[:_LOOKED_AT]) / 5
    edges = large & (steps[2:-2] > _EDGE * around)
    halts = large & ((steps[1:-3] == 0) | (steps[3:-1] == 0))
    return bool(4 * np.count_nonzero(edges | halts) > np.count_nonzero(large))
