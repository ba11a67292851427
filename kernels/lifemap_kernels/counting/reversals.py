"""Peak picking without branches, and weeding out cycles that are too small to matter."""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.lanes import WIDTH, bits, list_byte, load


class Marks(NamedTuple):
    """Room to weed a signal's turning points."""

    kept: np.ndarray
    values: np.ndarray


def allocate_marks(samples: int, weeds: bool) -> Marks:
    room = samples * weeds + 2 * WIDTH
    return Marks(np.empty(room, np.uint32), np.zeros(room))


@inline
def list_flags(flags: int, first: int, out: np.ndarray, found: int) -> int:
    """List the places of the lowest `WIDTH` flags. `out` needs eight places to spare."""
    return list_byte((flags >> 8) & 255, first + 8, out, list_byte(flags & 255, first, out, found))


@part
def turning_points(signal: np.ndarray, first: int, points: np.ndarray) -> int:
    """List the ends and the peaks and valleys of a signal, numbered from `first`.

    A plateau on a rising flank is listed too; the counter passes over it.
    """
    last, found = len(signal) - 1, 0
    whole, rose = last - last % WIDTH, int(not signal[min(last, 1)] > signal[0])
    for i in range(0, whole, WIDTH):
        rises = bits(load(signal, i + 1) > load(signal, i))
        found = list_flags(rises ^ (rises << 1 | rose), first + i, points, found)
        rose = rises >> (WIDTH - 1)
    for i in range(whole, last):
        points[found], rises = first + i, int(signal[i + 1] > signal[i])
        found, rose = found + (rises ^ rose), rises
    points[found] = first + last
    return found + 1


@inline
def opening(values: np.ndarray, i: int, gate: float) -> int:
    """Flags for the turning points from i on that open a closed cycle narrower than `gate`.

    A range between two larger ones is a closed cycle, and taking it out changes no other cycle.
    """
    b, c = load(values, i), load(values, i + 1)
    inner, before, after = abs(c - b), abs(b - load(values, i - 1)), abs(load(values, i + 2) - c)
    return bits((inner < gate) & (inner <= before) & (inner < after))


@part
def weed(signal: np.ndarray, points: np.ndarray, gate: float, marks: Marks) -> int:
    """Drop closed cycles with a range below `gate` from turning points; return how many are left.

    Sweeps repeat while they pay.
    """
    size, (kept, values) = len(points), marks
    for i in range(size):
        values[i] = signal[points[i]]
    while size > WIDTH:
        for i in range(size, size + WIDTH + 2):
            values[i] = np.nan  # opens no cycle
        kept[0], left, opened = 0, 1, 0
        for i in range(1, size, WIDTH):  # keep what neither opens a cycle nor follows one
            opens = opening(values, i, gate)
            left = list_flags(~(opens | opens << 1 | opened), i, kept, left)
            opened = opens >> (WIDTH - 1)
        left -= -(size - 1) % WIDTH
        for i in range(left):
            place = kept[i]
            points[i], values[i] = points[place], values[place]
        size, before_sweep = left, size
        if 8 * size > 7 * before_sweep:
            break
    return size
