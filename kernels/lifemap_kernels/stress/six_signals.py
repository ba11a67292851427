"""Six weighted sums of the loads over a long history, in single precision."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.lanes import WIDTH, Lanes, fused, load, store, where
from lifemap_kernels.scans import extremes_of
from lifemap_kernels.stress.signal import aligned
from lifemap_kernels.stress.superposition import BLOCK, GROUP, Blocks, superpose_single


class Signals(NamedTuple):
    values: np.ndarray
    """[6, samples] in whole blocks. The last sample of an event fills up its block."""
    extremes: np.ndarray
    """[6, 2] the lowest and the highest value of each."""
    parts: np.ndarray
    """The weights of the channels of a block."""
    sums: np.ndarray
    """One block of each signal."""
    ends: np.ndarray
    """[12 * WIDTH] the extremes, lane by lane."""


def allocate_signals(blocks: int, cases: int) -> Signals:
    return Signals(
        aligned(6 * blocks * BLOCK, np.float32).reshape(6, -1),
        np.empty((6, 2)),
        np.empty((cases + GROUP, 6), np.float32),
        aligned(6 * BLOCK, np.float32),
        aligned(12 * WIDTH, np.float32),
    )


def rounding(cases: int) -> float:
    """The largest error of a signal whose weights add up to 1 in magnitude."""
    return (cases + 2) * 2.0**-24


@inline
def lanes_at(signals: Signals, i: int) -> tuple[Lanes, ...]:
    rows, n = signals.values, signals.values.shape[1]
    a, b, c = load(rows, i), load(rows, n + i), load(rows, 2 * n + i)
    return a, b, c, load(rows, 3 * n + i), load(rows, 4 * n + i), load(rows, 5 * n + i)


@inline
def squares(a: Lanes, b: Lanes, c: Lanes) -> Lanes:
    return fused(a, a, fused(b, b, c * c))


@part
def fill_signals(weights: np.ndarray, blocks: Blocks, first: int, last: int, out: Signals) -> None:
    """From [cases, 6] weights, for the blocks from `first` up to `last`."""
    sums, ends = out.sums, out.ends
    for i in range(12 * WIDTH):
        ends[i] = -math.inf if i & WIDTH else math.inf
    for block in range(first, last):
        row = blocks.rows[block]
        if blocks.fresh[block] or block == first:
            for channel in range(GROUP * (blocks.rows[block + 1] - row)):
                case = blocks.cases[row + channel // GROUP, channel % GROUP]
                for k in range(6):
                    out.parts[channel, k] = weights[case, k]
        superpose_single(out.parts, blocks, block, sums)
        for k in range(6):
            for i in range(k * BLOCK + blocks.sizes[block], (k + 1) * BLOCK):
                sums[i] = sums[i - 1]
            low, high = load(ends, 2 * k * WIDTH), load(ends, (2 * k + 1) * WIDTH)
            place = k * out.values.shape[1] + (block - first) * BLOCK
            for i in range(0, BLOCK, WIDTH):
                value = load(sums, k * BLOCK + i)
                store(out.values, place + i, value)
                low, high = where(low < value, low, value), where(high > value, high, value)
            store(ends, 2 * k * WIDTH, low)
            store(ends, (2 * k + 1) * WIDTH, high)
    for k in range(6):
        out.extremes[k, 0], out.extremes[k, 1] = extremes_of(ends[2 * k * WIDTH :][: 2 * WIDTH])
