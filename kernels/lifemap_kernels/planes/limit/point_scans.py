"""Scanning a block of load points for an extreme, in vector registers.

A stress on a plane is a sum of factors times a point's coordinates. There are three coordinates,
or six; those not in use are zero.
"""

from typing import Any

import numpy as np
from numba.extending import overload

from lifemap_kernels.compile import inline
from lifemap_kernels.instructions import fused

BLOCK = 256
"""The most points in a block."""
Factors = tuple[float, float, float, float, float, float]


def _tagged(value: float, place: int) -> int:
    """An integer that sorts as a value of zero or more does, with `place` in its last byte.

    So the largest of such integers says where it came from.
    """
    raise TypeError("only kernels can call this")


@overload(_tagged, jit_options={"forceinline": True, "_nrt": False})
def _compile_tagged(value, place) -> Any:  # type: ignore[no-untyped-def]
    kinds: Any = (np.float32, np.int32) if value.bitwidth == 32 else (np.float64, np.int64)
    real, whole = kinds
    return lambda value, place: whole(real(value).view(whole) & -BLOCK | place)


@inline
def stress_at(block: np.ndarray, i: int, of: Factors, start: float, six: bool) -> float:
    """start + the stress at a point, in the precision of the [6, width] block."""
    real = block.dtype.type
    a, b, c, d, e, f = of
    total = fused(real(a), block[0, i], real(start))
    total = fused(real(c), block[2, i], fused(real(b), block[1, i], total))
    if six:
        total = fused(real(d), block[3, i], total)
        total = fused(real(f), block[5, i], fused(real(e), block[4, i], total))
    return total


@inline
def _farthest(block: np.ndarray, u: Factors, v: Factors, x: float, y: float, six: bool) -> int:
    most = _tagged(block.dtype.type(0), 0)
    for i in range(block.shape[1]):
        across, along = stress_at(block, i, u, -x, six), stress_at(block, i, v, -y, six)
        most = max(most, _tagged(fused(across, across, along * along), i))
    return most & (BLOCK - 1)


@inline
def farthest_in(block: np.ndarray, u: Factors, v: Factors, x: float, y: float, six: bool) -> int:
    """The place of the point whose two stresses are farthest from (x, y)."""
    return _farthest(block, u, v, x, y, True) if six else _farthest(block, u, v, x, y, False)


@inline
def _ends(block: np.ndarray, of: Factors, lift: float, six: bool) -> tuple[int, int]:
    least = most = _tagged(stress_at(block, 0, of, lift, six), 0)
    for i in range(block.shape[1]):
        tag = _tagged(stress_at(block, i, of, lift, six), i)
        least, most = min(least, tag), max(most, tag)
    return least & (BLOCK - 1), most & (BLOCK - 1)


@inline
def ends_in(block: np.ndarray, of: Factors, lift: float, six: bool) -> tuple[int, int]:
    """The places of the lowest and the highest stress. `lift` must make every stress positive."""
    return _ends(block, of, lift, True) if six else _ends(block, of, lift, False)
