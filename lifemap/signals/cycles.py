"""The cycles of one signal, by the counter that every method uses."""

import numpy as np

from lifemap_kernels.counting.rainflow import Branches, Timeline, allocate, count

SLOPE = 5.0
"""Of the S-N curve by which a channel is judged apart from any part."""
_CHUNK = 1 << 16


def once(samples: int, repeating: bool = True) -> Timeline:
    """The timeline of a plain history."""
    zero = np.zeros(1, np.int64)
    return Timeline(zero, zero + samples, np.ones(1), np.ones(1), zero, repeating)


def counted(signal: np.ndarray, timeline: Timeline) -> Branches:
    """The branches of one signal. Only its turning points take memory."""
    signal, turns = np.ascontiguousarray(signal, dtype=float), 2 * len(timeline.start)
    for start in range(0, len(signal), _CHUNK):
        part = signal[start : start + _CHUNK + 2]
        turns += int(np.count_nonzero(np.diff(part[1:] > part[:-1])))
    branches, scratch = allocate(timeline, turns)
    size = count(signal, timeline, branches, scratch)
    return Branches(*(array[:size] for array in branches))


def cycles_of(
    signal: np.ndarray, timeline: Timeline | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """[cycles, 2] the two loads of each, and [cycles] its count. By default every loop closes."""
    load, origin, counts, _ = counted(signal, timeline or once(len(signal)))
    rows = np.flatnonzero((counts > 0) & (load != load[origin]))
    return np.c_[load[origin[rows]], load[rows]], counts[rows]


def equivalent_range(ends: np.ndarray, counts: np.ndarray, slope: float, cycles: float) -> float:
    """The constant range that does the same damage in this many cycles, by Miner's rule."""
    ranges = np.abs(ends[:, 1] - ends[:, 0])
    if not (widest := ranges.max(initial=0.0)):
        return 0.0
    return float(widest * (counts @ (ranges / widest) ** slope / cycles) ** (1 / slope))


def damage_ratio(one: np.ndarray, other: np.ndarray) -> float:
    """The damage of one signal over that of another, at the usual slope; 1 if that does none."""
    upper, lower = (equivalent_range(*cycles_of(signal), SLOPE, 1.0) for signal in (one, other))
    return float(np.float64(upper / lower) ** SLOPE) if lower else 1.0
