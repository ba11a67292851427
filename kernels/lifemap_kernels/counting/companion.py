"""The extremes of two other signals during each rainflow cycle of a first."""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.rainflow import Branches

Spans = tuple[float, float, float, float]
"""The lowest and the highest value of one companion, and then of the other."""


class Companions(NamedTuple):
    """Two signals, and for each branch of the last count what they did during its cycle."""

    one: np.ndarray
    other: np.ndarray
    spans: np.ndarray
    """[branches, 4]."""
    closing: np.ndarray
    """[branches, 3] the samples between which the cycle closes, and how far along."""


@inline
def _widened(s: Spans, t: Spans) -> Spans:
    return (
        t[0] if t[0] < s[0] else s[0],
        t[1] if t[1] > s[1] else s[1],
        t[2] if t[2] < s[2] else s[2],
        t[3] if t[3] > s[3] else s[3],
    )


@inline
def spans_at(spans: np.ndarray, row: int) -> Spans:
    return spans[row, 0], spans[row, 1], spans[row, 2], spans[row, 3]


@inline
def _put(out: Companions, row: int, spans: Spans, closing: tuple[float, float, float]) -> None:
    out.spans[row, 0], out.spans[row, 1], out.spans[row, 2], out.spans[row, 3] = spans
    out.closing[row, 0], out.closing[row, 1], out.closing[row, 2] = closing


@inline
def _point(one: float, other: float) -> Spans:
    return one, one, other, other


@part
def companion_extremes(
    signal: np.ndarray, branches: Branches, first: int, size: int, out: Companions
) -> None:
    """Fill in the branches from `first` on.

    A closed cycle lasts from its first reversal until the signal is back at that level, which
    may be between two samples. A half cycle lasts from one reversal to the other. Both take in
    the smaller cycles that interrupt them.
    """
    load, origin, sample = branches.load, branches.origin, branches.sample
    a, b, one, end = out.one, out.other, np.uint64(1), np.uint64(sample[first])
    _put(out, first, _point(a[end], b[end]), (float(end), float(end), 0.0))
    for i in range(np.uint64(first) + one, np.uint64(size)):
        left = np.uint64(i) - one
        before, end = np.uint64(sample[left]), np.uint64(sample[i])
        now = min(before + one, end)  # where an event starts again, the end is the next sample
        span = _point(a[before], b[before])
        while left != origin[i]:  # the branches that this one closes or extends
            span = _widened(span, spans_at(out.spans, left))
            if branches.cycles[left] > 0.0:
                level = load[origin[left]]
                onward = level - load[left]
                while now < end and (level - signal[now]) * onward > 0.0:
                    span = _widened(span, _point(a[now], b[now]))
                    before, now = now, now + one
                rise = signal[now] - signal[before]
                along = min(max((level - signal[before]) / rise, 0.0), 1.0) if rise else 1.0
                x, y = a[now] - a[before], b[now] - b[before]
                span = _widened(span, _point(a[before] + along * x, b[before] + along * y))
                _put(out, left, span, (float(np.intp(before)), float(np.intp(now)), along))
                left = np.uint64(origin[left])
                span = _widened(span, spans_at(out.spans, left))
            if left == 0:
                break
            left = np.uint64(origin[left])
        for j in range(now, end + one):
            span = _widened(span, _point(a[j], b[j]))
        _put(out, i, span, (float(np.intp(end)), float(np.intp(end)), 0.0))
