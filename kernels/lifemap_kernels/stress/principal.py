"""Principal stresses without trigonometry, in the precision of the tensor.

A tensor is a tuple (xx, yy, zz, xy, yz, xz).
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.instructions import fused

Tensor = tuple[float, float, float, float, float, float]
Vector = tuple[float, float, float]


class Principals(NamedTuple):
    high: float
    low: float
    von_mises: float
    lode: float
    """cos 3θ: 1 in uniaxial tension, 0 in shear, -1 in uniaxial compression."""


@inline
def tensor_at(rows: np.ndarray, row: int) -> Tensor:
    return rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4], rows[row, 5]


@inline
def _cos_of_third(cosine: float) -> float:
    """cos(θ) from cos(3θ) in [0, 1]: a Chebyshev fit, within 7e-7."""
    real = type(cosine)
    value = real(0.0019473016104048686) * cosine - real(0.008966451200187464)
    value = value * cosine + real(0.021899627345236372)
    value = value * cosine - real(0.04752501393250109)
    value = value * cosine + real(0.16661885651505143)
    return value * cosine + real(0.8660260610588322)


@inline
def invariants(tensor: Tensor) -> tuple[float, float, float]:
    """The mean stress p, ρ² = J2/3, and J3/2 = ρ³·cos 3θ."""
    xx, yy, zz, xy, yz, xz = tensor
    real = type(xx)
    mean = (xx + yy + zz) * real(1 / 3)
    a, b, c = xx - mean, yy - mean, zz - mean
    xy2, yz2, xz2 = xy * xy, yz * yz, xz * xz
    squares = fused(a, a, fused(b, b, c * c))
    radius2 = fused(squares, real(0.5), xy2 + yz2 + xz2) * real(1 / 3)
    products = fused(a, fused(b, c, -yz2), -fused(b, xz2, c * xy2))
    half_j3 = fused(products, real(0.5), xy * yz * xz)
    return mean, radius2, half_j3


@inline
def principals(tensor: Tensor, polish: bool) -> Principals:
    """The extreme principal stresses, σ = p + 2ρ·cos(θ + 2πk/3) with ρ = √(J2/3).

    `polish` adds a Newton step on 4cos³θ - 3cosθ = cos 3θ, for double precision.
    """
    mean, radius2, half_j3 = invariants(tensor)
    real = type(mean)
    radius = np.sqrt(radius2)
    lode = half_j3 / (radius * radius2 + real(1e-300 if polish else 1e-36))
    cos3 = abs(lode) if abs(lode) < real(1) else real(1)
    cos = _cos_of_third(cos3)
    if polish:
        cos -= (cos * (real(4) * cos * cos - real(3)) - cos3) / (real(12) * cos * cos - real(3))
    sin = np.sqrt(real(1) - cos3 * cos3) / (real(4) * cos * cos - real(1))
    far = real(2) * radius * cos
    near = radius * (cos + real(math.sqrt(3.0)) * sin)
    high = mean + (far if lode >= real(0) else near)
    low = mean - (near if lode >= real(0) else far)
    return Principals(high, low, real(3) * radius, lode)


@inline
def by_magnitude(tensor: Tensor) -> Vector:
    """The three principal stresses, largest magnitude first."""
    high, low, _, _ = principals(tensor, True)
    middle = tensor[0] + tensor[1] + tensor[2] - high - low
    major, other = (high, low) if high + low >= 0.0 else (low, high)
    return (major, other, middle) if abs(other) >= abs(middle) else (major, middle, other)


@inline
def traction(tensor: Tensor, normal: Vector) -> Vector:
    xx, yy, zz, xy, yz, xz = tensor
    x, y, z = normal
    return xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z


@inline
def dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@inline
def cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]


@inline
def contraction(s: Tensor, t: Tensor) -> float:
    """The double contraction s:t, which does not depend on the axes."""
    return s[0] * t[0] + s[1] * t[1] + s[2] * t[2] + 2.0 * (s[3] * t[3] + s[4] * t[4] + s[5] * t[5])


@part
def _longest(u: Vector, v: Vector, w: Vector) -> Vector:
    longer = u if dot(u, u) >= dot(v, v) else v
    return longer if dot(longer, longer) >= dot(w, w) else w


@part
def direction(tensor: Tensor, principal: float) -> Vector:
    """A unit vector along the axis of a principal stress."""
    xx, yy, zz, xy, yz, xz = tensor
    u, v, w = (xx - principal, xy, xz), (xy, yy - principal, yz), (xz, yz, zz - principal)
    row = _longest(u, v, w)
    axis = _longest(cross(u, v), cross(v, w), cross(w, u))
    if dot(axis, axis) <= 1e-12 * dot(row, row) ** 2:  # two equal principals: any axis across row
        axis = _longest((0.0, row[2], -row[1]), (-row[2], 0.0, row[0]), (row[1], -row[0], 0.0))
    length = math.sqrt(dot(axis, axis))
    if length == 0.0:
        return 1.0, 0.0, 0.0
    return axis[0] / length, axis[1] / length, axis[2] / length
