"""The equivalent stress history of one node under many channels, in vector instructions.

Samples go through in blocks that stay in the first-level cache. A block is worked in single
precision; samples whose sign or root is delicate are worked again in double precision.
"""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.instructions import fused, prefetch
from lifemap_kernels.stress.equivalent import Equivalent, signed, tied
from lifemap_kernels.stress.principal import Tensor, principals, tensor_at
from lifemap_kernels.stress.single import outline, principal, tresca, von_mises

BLOCK = 256
GROUP = 3
"""Channels that are added in one sweep over a block."""
_PIECE = 32


class Blocks(NamedTuple):
    """Load channels, scaled to at most 1 and cut into blocks of samples.

    Block b has the rows `rows[b]` to `rows[b + 1]`; a row holds `GROUP` channels, one after
    another. Channels that are zero throughout a block are left out of it.
    """

    rows: np.ndarray
    cases: np.ndarray
    """[rows, GROUP] the case that each channel multiplies."""
    single: np.ndarray
    double: np.ndarray
    """[rows, GROUP * BLOCK] the samples, in each precision."""
    sizes: np.ndarray
    """How many samples of each block are not padding."""


@inline
def _unit(units: np.ndarray, cases: np.ndarray, row: int, place: int, like: np.ndarray) -> Tensor:
    real = like.dtype.type
    xx, yy, zz, xy, yz, xz = tensor_at(units, cases[row, place])
    return real(xx), real(yy), real(zz), real(xy), real(yz), real(xz)


@inline
def _sum(a: Tensor, b: Tensor, c: Tensor, loads: np.ndarray, i: int, base: Tensor) -> Tensor:
    p, q, r = loads[i], loads[BLOCK + i], loads[2 * BLOCK + i]
    return (
        fused(r, c[0], fused(q, b[0], fused(p, a[0], base[0]))),
        fused(r, c[1], fused(q, b[1], fused(p, a[1], base[1]))),
        fused(r, c[2], fused(q, b[2], fused(p, a[2], base[2]))),
        fused(r, c[3], fused(q, b[3], fused(p, a[3], base[3]))),
        fused(r, c[4], fused(q, b[4], fused(p, a[4], base[4]))),
        fused(r, c[5], fused(q, b[5], fused(p, a[5], base[5]))),
    )


@inline
def _load(tensors: np.ndarray, i: int) -> Tensor:
    return (
        tensors[i],
        tensors[BLOCK + i],
        tensors[2 * BLOCK + i],
        tensors[3 * BLOCK + i],
        tensors[4 * BLOCK + i],
        tensors[5 * BLOCK + i],
    )


@inline
def _store(tensors: np.ndarray, i: int, tensor: Tensor) -> None:
    tensors[i], tensors[BLOCK + i], tensors[2 * BLOCK + i] = tensor[:3]
    tensors[3 * BLOCK + i], tensors[4 * BLOCK + i], tensors[5 * BLOCK + i] = tensor[3:]


@part
def superpose(
    units: np.ndarray, blocks: Blocks, samples: np.ndarray, block: int, tensors: np.ndarray
) -> None:
    """Sum [cases, 6] unit tensors times their loads into [6 * BLOCK] `tensors`."""
    zero = tensors.dtype.type(-0.0)
    for row in range(blocks.rows[block], blocks.rows[block + 1]):
        a = _unit(units, blocks.cases, row, 0, tensors)
        b = _unit(units, blocks.cases, row, 1, tensors)
        c = _unit(units, blocks.cases, row, 2, tensors)
        loads = samples[row]
        if row == blocks.rows[block]:
            for i in range(BLOCK):
                _store(tensors, i, _sum(a, b, c, loads, i, (zero, zero, zero, zero, zero, zero)))
        else:
            for i in range(BLOCK):
                _store(tensors, i, _sum(a, b, c, loads, i, _load(tensors, i)))


@part
def tensor_of_sample(units: np.ndarray, blocks: Blocks, sample: int) -> Tensor:
    """The tensor at one sample, in double precision."""
    block, i = sample // BLOCK, sample % BLOCK
    tensor = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for row in range(blocks.rows[block], blocks.rows[block + 1]):
        a = tensor_at(units, blocks.cases[row, 0])
        b = tensor_at(units, blocks.cases[row, 1])
        c = tensor_at(units, blocks.cases[row, 2])
        tensor = _sum(a, b, c, blocks.double[row], i, tensor)
    return tensor


@part
def reduce_single(kind: int, tensors: np.ndarray, signal: np.ndarray, coming: np.ndarray) -> int:
    """The equivalents of a single-precision block, and how many of them are NaN.

    Several short loops keep the vector units busier than one long one. A long history does not
    stay in the cache, so the `coming` loads and the signal are fetched meanwhile, in pieces.
    """
    if kind != Equivalent.COMPONENT:
        for piece in range(BLOCK // _PIECE):
            prefetch(coming, piece, BLOCK // _PIECE)
            prefetch(signal, piece, BLOCK // _PIECE)
            for i in range(piece * _PIECE, (piece + 1) * _PIECE):
                _store(tensors, i, (*outline(_load(tensors, i)), *_load(tensors, i)[4:]))
    if kind == Equivalent.PRINCIPAL:
        for i in range(BLOCK):
            tensors[i] = principal(*_load(tensors, i)[:4])
    elif kind == Equivalent.VON_MISES:
        for i in range(BLOCK):
            tensors[i] = von_mises(*_load(tensors, i)[:4])
    elif kind == Equivalent.TRESCA:
        for i in range(BLOCK):
            tensors[i] = tresca(*_load(tensors, i)[:4])
    delicate = 0
    for i in range(BLOCK):
        signal[i] = tensors[i]
        delicate += np.isnan(signal[i])
    return delicate


@part
def reduce_double(kind: int, tensors: np.ndarray, signal: np.ndarray) -> int:
    """The equivalents of a double-precision block, NaN where signs tie, and how many do."""
    if kind == Equivalent.COMPONENT:
        for i in range(BLOCK):
            signal[i] = tensors[i]
        return 0
    ties = 0
    for i in range(BLOCK):
        stress = principals(_load(tensors, i), True)
        signal[i] = np.nan if tied(stress) else signed(kind, stress)
        ties += tied(stress)
    return ties
