"""One node's signed equivalent over a whole duty cycle, with its tied signs settled.

A tensor in pure shear has no sign of its own. Each tied sample takes its sign from its
contraction with an earlier tied sample, so that a reversed load reverses the sign. Ties that are
orthogonal to each other form separate families, and each family can be turned over as a whole.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel, part
from lifemap_kernels.stress.equivalent import signed, tied
from lifemap_kernels.stress.principal import contraction, principals, tensor_at
from lifemap_kernels.stress.superposition import (
    BLOCK,
    Blocks,
    reduce_double,
    superpose,
    tensor_of_sample,
)

_FAMILIES = 6


class Signal(NamedTuple):
    """An equivalent stress history and the room to make it."""

    values: np.ndarray
    units: np.ndarray
    """[cases, 6] the node's tensors, scaled so that no stress exceeds 1."""
    double: np.ndarray
    tie_sample: np.ndarray
    tie_family: np.ndarray
    founders: np.ndarray
    """[families, 6] the first tensor of each family of ties."""


def allocate_signal(blocks: Blocks, cases: int) -> Signal:
    samples = (len(blocks.rows) - 1) * BLOCK
    return Signal(
        aligned(samples, np.float64),
        np.empty((cases, 6)),
        aligned(6 * BLOCK, np.float64),
        np.empty(samples, np.uint32),
        np.empty(samples, np.uint8),
        np.empty((_FAMILIES, 6)),
    )


def aligned(size: int, dtype: type) -> np.ndarray:
    """Zeros that start on a cache line."""
    room: np.ndarray = np.zeros(size + 16, dtype)
    skip = -room.ctypes.data % 64 // room.itemsize
    return room[skip : skip + size]


@part
def scale_of(tensors: np.ndarray) -> float:
    """A stress that no sum of these [cases, 6] tensors exceeds."""
    bound = 0.0
    for case in range(len(tensors)):
        tensor = tensor_at(tensors, case)
        bound += math.sqrt(contraction(tensor, tensor))
    return max(bound, 1e-150)


@kernel
def take_node(tensors: np.ndarray, signal: Signal) -> float:
    """Load a node's [cases, 6] tensors, and return the MPa that 1 in the signal stands for."""
    bound = scale_of(tensors)
    for case in range(len(tensors)):
        for k in range(6):
            signal.units[case, k] = tensors[case, k] / bound
    return bound


@part
def settle(
    kind: int, blocks: Blocks, signal: Signal, sample: int, ties: int, families: int
) -> tuple[int, int]:
    """Work out one delicate sample. Returns the new numbers of ties and of their families."""
    tensor = tensor_of_sample(signal.units, blocks, sample)
    stress = principals(tensor, True)
    signal.values[sample] = signed(kind, stress)
    if not tied(stress):
        return ties, families
    size = math.sqrt(contraction(tensor, tensor))
    family, cosine = 0, 1.0
    while family < families:
        cosine = contraction(tensor, tensor_at(signal.founders, family)) / size
        if abs(cosine) > 1e-3 or family == _FAMILIES - 1:
            break
        family, cosine = family + 1, 1.0
    if family == families:
        for k in range(6):
            signal.founders[family, k] = tensor[k] / size
    signal.values[sample] = math.copysign(signal.values[sample], cosine)
    signal.tie_sample[ties], signal.tie_family[ties] = sample, family
    return ties + 1, max(families, family + 1)


@part
def make_block(
    kind: int, blocks: Blocks, block: int, signal: Signal, ties: int, families: int
) -> tuple[int, int]:
    """Fill one block of `signal.values`. Returns as `settle` does."""
    superpose(signal.units, blocks, block, signal.double)
    sample = block * BLOCK
    for _ in range(reduce_double(kind, signal.double, signal.values[sample:])):
        while not math.isnan(signal.values[sample]):
            sample += 1
        ties, families = settle(kind, blocks, signal, sample, ties, families)
    return ties, families


@kernel
def make_signal(kind: int, blocks: Blocks, signal: Signal) -> tuple[int, int]:
    """Fill `signal.values`. Returns the number of ties, and of ways to sign their families."""
    ties = families = 0
    for block in range(len(blocks.sizes)):
        ties, families = make_block(kind, blocks, block, signal, ties, families)
    return ties, 1 << families


@kernel
def next_signs(signal: Signal, ties: int, way: int) -> None:
    """Turn one family of ties over, to go from way - 1 to `way` (a Gray code)."""
    turned = way & -way
    for tie in range(ties):
        if 1 << signal.tie_family[tie] == turned:
            sample = signal.tie_sample[tie]
            signal.values[sample] = -signal.values[sample]
