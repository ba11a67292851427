"""A node's stress history in outline: the extremes and the ranked cycles of six signals.

Five are the deviator's components along orthonormal tensors, of which the first varies most. The
sixth is the mean stress, less its part that moves with the first.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel, part
from lifemap_kernels.counting.rainflow import Branches, Scratch, Timeline, count_reversals
from lifemap_kernels.counting.reversals import list_flags, opening, turning_points
from lifemap_kernels.lanes import WIDTH, load, store, where
from lifemap_kernels.scans import extremes_of
from lifemap_kernels.stress.six_signals import Signals, fill_signals, lanes_at, squares
from lifemap_kernels.stress.superposition import BLOCK, Blocks

BINS = 1024
"""Ranges are rounded up to this fraction of the widest that there could be."""
PIECE, TOGETHER = 24, 8
"""So many blocks of loads stay in the cache, while so many nodes go through them."""


class Outlines(NamedTuple):
    """Arrays with a row for each node."""

    ranges: np.ndarray
    """[nodes, 3, ranks] of the first signal, of the next four together, and of the sixth."""
    extremes: np.ndarray
    """[nodes, 6] the first signal's lowest and highest value, then the sixth's; and the largest
    norm of the four between them, and of the whole deviator."""


class Room(NamedTuple):
    """One thread's scratch space."""

    signals: Signals
    """Of one piece."""
    places: np.ndarray
    """[2, a piece's samples and `WIDTH` more]."""
    open: np.ndarray
    """[TOGETHER, 6, samples and 2 * WIDTH more] the reversals whose cycles outlast their piece."""
    bounds: np.ndarray
    """[TOGETHER, 6, events + 1] where each event's are."""
    tally: np.ndarray
    """[TOGETHER, 6, BINS + 1] cycles by their range."""
    branches: Branches
    scratch: Scratch
    """Its points are 0, 1, 2 and so on."""


@part
def _close(
    signal: np.ndarray, gain: float, times: float, tally: np.ndarray, room: Room, values: np.ndarray
) -> int:
    """Tally the cycles that close soon. Put the other reversals in `values`, and count them."""
    kept, first = room.places[0], room.places[1]
    size = turning_points(signal, 0, kept)
    for i in range(size):
        values[i] = signal[kept[i]]
    while size > WIDTH:
        for i in range(size, size + WIDTH + 2):
            values[i] = np.nan
        kept[0], left, closed, opened = 0, 1, 0, 0
        for i in range(1, size, WIDTH):
            opens = opening(values, i, math.inf)
            left = list_flags(~(opens | opens << 1 | opened), i, kept, left)
            closed, opened = list_flags(opens, i, first, closed), opens >> (WIDTH - 1)
        for i in first[:closed]:
            tally[np.uint32(abs(values[i + np.uint32(1)] - values[i]) * gain + 1.0)] += times
        size -= 2 * closed
        for i in range(size):
            values[i] = values[kept[i]]
        if 8 * closed < size:
            break
    return size


@part
def _widen(signals: Signals, samples: int, extremes: np.ndarray) -> None:
    """Take in a piece's extremes, as `Outlines` has them but for the norms, which are squared."""
    for end in range(4):
        value = signals.extremes[5 * (end // 2), end % 2]
        extremes[end] = max(extremes[end], value) if end % 2 else min(extremes[end], value)
    rest = whole = load(signals.sums, 0) * 0
    for i in range(0, samples, WIDTH):
        a, b, c, d, e, _ = lanes_at(signals, i)
        square = squares(b, c, d) + e * e
        rest, square = where(rest > square, rest, square), square + a * a
        whole = where(whole > square, whole, square)
    for end, norms in enumerate((rest, whole)):
        store(signals.sums, 0, norms)
        extremes[4 + end] = max(extremes[4 + end], extremes_of(signals.sums[:WIDTH])[1])


@part
def _rank(
    slot: int,
    k: int,
    gain: float,
    timeline: Timeline,
    ranks: np.ndarray,
    room: Room,
    out: np.ndarray,
) -> None:
    """For each j, a range that no more than `ranks[j]` of a signal's cycles pass."""
    tally, (loads, origin, cycles, _) = room.tally[slot, k], room.branches
    for event in range(len(room.scratch.bounds)):
        room.scratch.bounds[event] = room.bounds[slot, k, event]
    for i in range(count_reversals(room.open[slot, k], timeline, room.branches, room.scratch)):
        tally[np.uint32(abs(loads[i] - loads[origin[i]]) * gain + 1.0)] += cycles[i]
    level, passing = BINS, tally[BINS]
    for j in range(len(out)):
        while level > 0 and passing <= ranks[j]:
            level -= 1
            passing += tally[level]
        out[j] = level / gain


@kernel
def outline_nodes(
    weights: np.ndarray,
    widest: np.ndarray,
    blocks: Blocks,
    timeline: Timeline,
    ranks: np.ndarray,
    room: Room,
    ranges: np.ndarray,
    extremes: np.ndarray,
) -> None:
    """For up to `TOGETHER` nodes, whose [nodes, cases, 6] weights make their signals.

    `widest` is [nodes, 6]: more than each signal's range, or zero if it is not to be counted.
    `ranges` is [nodes, 6, ranks]. The tally and the bounds start at zero.
    """
    signals, first, events = room.signals, 0, len(timeline.start)
    for block in range(0, len(blocks.sizes), PIECE):
        start, stop = block * BLOCK, min(block + PIECE, len(blocks.sizes)) * BLOCK
        while timeline.stop[first] <= start:
            first += 1
        for node in range(len(weights)):
            fill_signals(weights[node], blocks, block, stop // BLOCK, signals)
            _widen(signals, stop - start, extremes[node])
            for k in range(6):
                bounds, event = room.bounds[node, k], first
                while widest[node, k] and event < events and timeline.start[event] < stop:
                    a, b = max(timeline.start[event] - start, 0), timeline.stop[event] - start
                    end = max(bounds[event], bounds[event + 1])
                    bounds[event + 1] = end + _close(
                        signals.values[k][a : min(b, stop - start)],
                        (BINS - 1) / widest[node, k],
                        timeline.repeats[event],
                        room.tally[node, k],
                        room,
                        room.open[node, k][end:],
                    )
                    event += 1
    for node in range(len(weights)):
        for k in range(6):
            if widest[node, k]:
                _rank(node, k, (BINS - 1) / widest[node, k], timeline, ranks, room, ranges[node, k])
