"""A node's stress history in outline: the extremes and the ranked cycles of six signals.

Five are the deviator's components along orthonormal tensors, of which the first varies most. The
sixth is the mean stress, less its part that moves with the first.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel, part
from lifemap_kernels.counting.rainflow import Branches, Scratch, count_reversals, pick_reversals
from lifemap_kernels.planes.life.path import Path, length, superpose_path
from lifemap_kernels.scans import extremes_of
from lifemap_kernels.stress.superposition import Blocks

BINS = 256
"""Ranges are rounded up to this fraction of the widest."""
_NEGLIGIBLE = 1e-5
"""A signal with this share of the first one's range is not counted: each cycle is that wide."""


class Outlines(NamedTuple):
    """Arrays with a row for each node."""

    ranges: np.ndarray
    """[nodes, 3, ranks] of the first signal, of the next four together, and of the sixth."""
    extremes: np.ndarray
    """[nodes, 6] the first signal's lowest and highest value, then the sixth's; and the largest
    norm of the four between them, and of the whole deviator."""


class Room(NamedTuple):
    """One thread's scratch space."""

    block: np.ndarray
    path: Path
    branches: Branches
    scratch: Scratch
    tally: np.ndarray
    """[BINS + 1]."""


@part
def _add_squares(
    signal: np.ndarray, widest: float, ranks: np.ndarray, room: Room, out: np.ndarray
) -> None:
    """Add the square of a range that no more than `ranks[j]` of the signal's cycles pass."""
    timeline, tally, (load, origin, cycles, _) = room.path.timeline, room.tally, room.branches
    pick_reversals(signal, timeline, room.scratch)
    for level in range(BINS + 1):
        tally[level] = 0.0
    for i in range(count_reversals(signal, timeline, room.branches, room.scratch)):
        tally[np.uint64(abs(load[i] - load[origin[i]]) / widest * (BINS - 0.01) + 1.0)] += cycles[i]
    level, passing = BINS, tally[BINS]
    for j in range(len(out)):
        while level > 0 and passing <= ranks[j]:
            level -= 1
            passing += tally[level]
        out[j] += (widest * level / (BINS - 0.01)) ** 2


@kernel
def outline_nodes(
    weights: np.ndarray, blocks: Blocks, ranks: np.ndarray, room: Room, out: Outlines
) -> None:
    """`weights` is [nodes, cases, 6]: the signals for a unit of each load. `out` starts at zero."""
    signals, samples = room.path.tensors, length(room.path)
    for node in range(len(weights)):
        superpose_path(weights[node], blocks, room.block, room.path)
        extremes, lead = out.extremes[node], 0.0
        for k in range(6):
            signal, squares = signals[k][:samples], out.ranges[node, (k > 0) + (k > 4)]
            low, high = extremes_of(signal)
            if k == 0:
                extremes[0], extremes[1], lead = low, high, high - low
            extremes[2], extremes[3] = low, high
            if high - low > _NEGLIGIBLE * lead:
                _add_squares(signal, high - low, ranks, room, squares)
            else:
                for j in range(len(squares)):
                    squares[j] += (high - low) ** 2
        for row in range(3):
            for j in range(out.ranges.shape[2]):
                out.ranges[node, row, j] = math.sqrt(out.ranges[node, row, j])
        a, b, c, d, e = signals[0], signals[1], signals[2], signals[3], signals[4]
        rest = whole = 0.0
        for i in range(samples):
            square = b[i] * b[i] + c[i] * c[i] + d[i] * d[i] + e[i] * e[i]
            rest, whole = max(rest, square), max(whole, square + a[i] * a[i])
        extremes[4], extremes[5] = math.sqrt(rest), math.sqrt(whole)
