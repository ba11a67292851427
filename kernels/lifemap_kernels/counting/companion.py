"""The extremes of a second signal during each rainflow cycle of a first."""

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.rainflow import Branches


@inline
def _widened(span: tuple[float, float], low: float, high: float) -> tuple[float, float]:
    return low if low < span[0] else span[0], high if high > span[1] else span[1]


@part
def companion_extremes(
    signal: np.ndarray,
    companion: np.ndarray,
    branches: Branches,
    first: int,
    size: int,
    out: np.ndarray,
) -> None:
    """[branches, 2] the lowest and highest companion, for the branches from `first` on.

    A closed cycle lasts from its first reversal until the signal is back at that level, which
    may be between two samples. A half cycle lasts from one reversal to the other. Both take in
    the smaller cycles that interrupt them.
    """
    load, origin, sample = branches.load, branches.origin, branches.sample
    one = np.uint64(1)
    out[first, 0] = out[first, 1] = companion[sample[first]]
    for i in range(np.uint64(first) + one, np.uint64(size)):
        left = np.uint64(i) - one
        before, end = np.uint64(sample[left]), np.uint64(sample[i])
        now = min(before + one, end)  # where an event starts again, the end is the next sample
        span = companion[before], companion[before]
        while left != origin[i]:  # the branches that this one closes or extends
            span = _widened(span, out[left, 0], out[left, 1])
            if branches.cycles[left] > 0.0:
                level = load[origin[left]]
                onward = level - load[left]
                while now < end and (level - signal[now]) * onward > 0.0:
                    span = _widened(span, companion[now], companion[now])
                    before, now = now, now + one
                rise = signal[now] - signal[before]
                along = min(max((level - signal[before]) / rise, 0.0), 1.0) if rise else 1.0
                closing = companion[before] + along * (companion[now] - companion[before])
                span = _widened(span, closing, closing)
                out[left, 0], out[left, 1] = span
                left = np.uint64(origin[left])
                span = _widened(span, out[left, 0], out[left, 1])
            if left == 0:
                break
            left = np.uint64(origin[left])
        for j in range(now, end + one):
            span = _widened(span, companion[j], companion[j])
        out[i, 0], out[i, 1] = span
