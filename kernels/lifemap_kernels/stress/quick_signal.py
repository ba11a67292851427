"""The same signal as `signal` makes, in single precision but for its delicate samples."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.lanes import WIDTH, bits, load
from lifemap_kernels.stress.equivalent import Equivalent
from lifemap_kernels.stress.principal import tensor_at
from lifemap_kernels.stress.signal import Signal, aligned, make_block, scale_of, settle
from lifemap_kernels.stress.single import split
from lifemap_kernels.stress.superposition import (
    BLOCK,
    GROUP,
    Blocks,
    reduce_single,
    superpose_single,
)

TOGETHER = 4
"""So many nodes take turns on a block of loads, while it is in the cache."""
_FEW = 24
"""Up to this many delicate samples of a block are cheaper to redo one by one."""


class Drafts(NamedTuple):
    """Arrays with a row for each of the nodes that go together."""

    values: np.ndarray
    """NaN where a sample is delicate. There is a block to spare."""
    delicate: np.ndarray
    """How many such samples each block has."""
    parts: np.ndarray
    """The tensors of the channels of a block, split."""
    scales: np.ndarray
    """The MPa that 1 stands for."""
    sums: np.ndarray
    """One block of one node."""


def allocate_drafts(blocks: Blocks, cases: int) -> Drafts:
    return Drafts(
        aligned(TOGETHER * (len(blocks.sizes) + 1) * BLOCK, np.float32).reshape(TOGETHER, -1),
        np.empty((TOGETHER, len(blocks.sizes)), np.int64),
        np.empty((TOGETHER, cases + GROUP, 6), np.float32),
        np.empty(TOGETHER),
        aligned(6 * BLOCK, np.float32),
    )


@inline
def _take_parts(
    kind: int, blocks: Blocks, block: int, tensors: np.ndarray, scale: float, parts: np.ndarray
) -> None:
    first = blocks.rows[block]
    for channel in range(GROUP * (blocks.rows[block + 1] - first)):
        tensor = tensor_at(tensors, blocks.cases[first + channel // GROUP, channel % GROUP])
        for k, value in enumerate(tensor if kind == Equivalent.COMPONENT else split(tensor)):
            parts[channel, k] = value / scale


@part
def draft_signals(kind: int, blocks: Blocks, tensors: np.ndarray, out: Drafts) -> None:
    """For [nodes, cases, 6] tensors."""
    for node in range(len(tensors)):
        out.scales[node] = scale_of(tensors[node])
    for block in range(len(blocks.sizes)):
        for node in range(len(tensors)):
            if blocks.fresh[block]:
                _take_parts(kind, blocks, block, tensors[node], out.scales[node], out.parts[node])
            superpose_single(out.parts[node], blocks, block, out.sums)
            values = out.values[node][block * BLOCK :]
            out.delicate[node, block] = reduce_single(kind, out.sums, values)


@part
def finish_draft(
    kind: int, blocks: Blocks, values: np.ndarray, delicate: np.ndarray, signal: Signal
) -> tuple[int, int]:
    """Work out the delicate samples of the node in `signal`. Returns as `make_signal` does."""
    ties = families = 0
    for block, number in enumerate(delicate):
        start = block * BLOCK
        if number > _FEW:
            ties, families = make_block(kind, blocks, block, signal, ties, families)
            for i in range(start, start + BLOCK):
                values[i] = signal.values[i]
        elif number:
            for first in range(start, start + BLOCK, WIDTH):
                if bits(load(values, first) <= math.inf) == 0xFFFF:
                    continue
                for i in range(first, first + WIDTH):
                    if math.isnan(values[i]):
                        ties, families = settle(kind, blocks, signal, i, ties, families)
                        values[i] = signal.values[i]
    return ties, 1 << families
