"""Counting a single-precision signal in vector instructions, with few branches to mispredict.

Sweeps take out the cycles that lie between two larger ranges, and the counter gets what is left.
Where the range before those is larger still, the material remembers the cycle's neighbour. So the
cycle can be hung on that neighbour's branch afterwards, and has the mean stress that it would have.
"""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.rainflow import Branches, Scratch, Timeline
from lifemap_kernels.counting.reversals import list_flags
from lifemap_kernels.lanes import WIDTH, bits, load, pack_byte, store, where
from lifemap_kernels.scans import extremes_of


class Turns(NamedTuple):
    """Turning points in three rows: all of them, and two between which sweeps go to and fro."""

    values: np.ndarray
    places: np.ndarray
    """[4, samples] the last row is for places in the others."""
    swept: np.ndarray
    """[3 * cycles] for each that was taken out, the samples of its neighbour and of its ends."""
    ends: np.ndarray
    """[events + 1] where each event's cycles end."""
    branch: np.ndarray
    """[2, samples] the branch that ends at a sample, in the first pass and in the later ones."""


def allocate_turns(timeline: Timeline) -> Turns:
    samples = int(timeline.stop[-1]) + 3 * WIDTH
    return Turns(
        np.zeros((4, samples), np.float32)[1:],  # a sweep looks at the place before the first
        np.empty((4, samples), np.uint32),
        np.empty(2 * samples, np.uint32),
        np.zeros(len(timeline.start) + 1, np.int64),
        np.empty((2, samples), np.uint32),
    )


@inline
def _pack(flags: int, source: np.ndarray, first: int, out: np.ndarray, found: int) -> int:
    found = pack_byte(flags & 255, source, first, out, found)
    return pack_byte(flags >> 8 & 255, source, first + 8, out, found)


@inline
def _lowest(number: int) -> int:
    """Flags for so many lanes, and for two more than there are at most."""
    return (1 << min(number, WIDTH + 2)) - 1


@part
def pick_turns(
    signal: np.ndarray, timeline: Timeline, turns: Turns, bounds: np.ndarray
) -> tuple[float, float]:
    """As `pick_reversals`, and returns the extremes. The signal has `WIDTH` samples to spare."""
    values, places, found = turns.values[0], turns.places[0], 0
    for event in range(len(timeline.start)):
        start, last = timeline.start[event], timeline.stop[event] - 1
        bounds[event], rose = found, int(not signal[start + 1] > signal[start])
        for i in range(start, last, WIDTH):
            rises = bits(load(signal, i + 1) > load(signal, i))
            flags, rose = (rises ^ (rises << 1 | rose)) & _lowest(last - i), rises >> (WIDTH - 1)
            list_flags(flags, i, places, found)
            found = _pack(flags, signal, i, values, found)
        values[found], places[found] = signal[last], last
        found += 1
    bounds[-1] = found
    for i in range(found, found + WIDTH):
        values[i] = values[0]
    low = high = load(values, found)
    for i in range(0, found, WIDTH):
        value = load(values, i)
        low, high = where(low < value, low, value), where(high > value, high, value)
    store(turns.values[1], 0, low)
    store(turns.values[1], WIDTH, high)
    return extremes_of(turns.values[1][: 2 * WIDTH])


@part
def _sweep(
    turns: Turns, row: int, first: int, size: int, gate: float, keep: bool, cycles: int
) -> tuple[int, int]:
    """Into the next row. Returns how many points are left, and how many cycles are noted by now."""
    values, places = turns.values[row][first:], turns.places[row][first:]
    out, out_places, noted = turns.values[1 + row % 2], turns.places[1 + row % 2], turns.places[3]
    out[0], out_places[0] = values[0], places[0]
    left, opened, new, allowed = 1, 0, 0, -2 * keep
    for i in range(1, size, WIDTH):
        a, b, c = load(values, i - 1), load(values, i), load(values, i + 1)
        before, inner, real = abs(b - a), abs(c - b), _lowest(size - i)
        closed = bits((inner <= before) & (inner < abs(load(values, i + 2) - c))) & real >> 2
        small = bits(inner <= gate)
        hung = closed & ~small & allowed & bits(before < abs(a - load(values, i - 2)))
        opens = closed & small | hung
        stays, opened, allowed = ~(opens | opens << 1 | opened) & real, opens >> (WIDTH - 1), -keep
        new = list_flags(hung, i, noted, new)
        _pack(stays, places, i, out_places, left)
        left = _pack(stays, values, i, out, left)
    swept, one = turns.swept[3 * cycles :], np.uint64(1)
    for cycle in range(new):
        at = np.uint64(noted[cycle])
        swept[3 * cycle], swept[3 * cycle + 1] = places[at - one], places[at]
        swept[3 * cycle + 2] = places[at + one]
    return left, cycles + new


@part
def sweep_turns(
    gate: float, keep: bool, turns: Turns, scratch: Scratch, signal: np.ndarray
) -> None:
    """Drop most closed cycles that are narrower than `gate`, and with `keep`, note most others.

    What is left is listed in `scratch`, and its values are put in their places in `signal`.
    """
    bounds, start, cycles = scratch.bounds, 0, 0
    for event in range(len(bounds) - 1):
        row, first, size = 0, start, bounds[event + 1] - start
        start += size
        while size > 2 * WIDTH:
            before = size
            size, cycles = _sweep(turns, row, first, size, gate, keep, cycles)
            row, first = 1 + row % 2, 0
            if 16 * size > 15 * before:
                break
        values, places = turns.values[row][first:], turns.places[row][first:]
        points = scratch.points[bounds[event] :]
        for i in range(size):
            points[i], signal[places[i]] = places[i], values[i]
        bounds[event + 1], turns.ends[event + 1] = bounds[event] + size, cycles


@part
def hang_swept(
    signal: np.ndarray, timeline: Timeline, turns: Turns, branches: Branches, size: int
) -> int:
    """Add the cycles that were noted to the count of a repeating signal. Returns 2 for each."""
    (loads, origin, cycles, sample), swept, top = branches, turns.swept, branches.sample[1]
    for i in range(1, size):
        turns.branch[1, sample[i]], turns.branch[0, sample[size - i]] = i, size - i
    at, one = np.uint64(size), np.uint64(1)
    for event in range(len(timeline.start)):
        once, later = timeline.first[event], timeline.repeats[event] - timeline.first[event]
        # The count starts at the top, so what lies before that comes last in the first pass.
        wrapped = top if later > 0.0 and timeline.start[event] <= top < timeline.stop[event] else 0
        for play in range(1 + (later > 0.0)):
            for cycle in range(turns.ends[event + 1] - 1, turns.ends[event] - 1, -1):
                place = np.uint64(3 * cycle)
                a, b, c = swept[place], swept[place + one], swept[place + one + one]
                own, root = np.uint64(play ^ (b < wrapped)), np.uint64(play ^ (a < wrapped))
                loads[at], origin[at], sample[at] = signal[b], turns.branch[root, a], b
                loads[at + one], origin[at + one], sample[at + one] = signal[c], at, c
                cycles[at], cycles[at + one] = 0.0, later if play else once
                turns.branch[own, b], turns.branch[own, c] = at, at + one
                at += one + one
    return np.intp(at) - size  # type: ignore[return-value]
