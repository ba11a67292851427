"""Sums of vectors and of tensors, and a tensor's principal axes."""

import math
from typing import NamedTuple

from lifemap_kernels.compile import inline, part
from lifemap_kernels.stress.principal import (
    Tensor,
    Vector,
    cross,
    direction,
    dot,
    principals,
    traction,
)


class Axes(NamedTuple):
    """The principal values and directions of a tensor."""

    high: float
    middle: float
    low: float
    major: Vector
    minor: Vector


@inline
def blend(a: float, s: Tensor, b: float, t: Tensor) -> Tensor:
    """a·s + b·t."""
    return (
        a * s[0] + b * t[0],
        a * s[1] + b * t[1],
        a * s[2] + b * t[2],
        a * s[3] + b * t[3],
        a * s[4] + b * t[4],
        a * s[5] + b * t[5],
    )


@inline
def scaled(a: float, s: Tensor) -> Tensor:
    return a * s[0], a * s[1], a * s[2], a * s[3], a * s[4], a * s[5]


@inline
def plane_axes(normal: Vector) -> tuple[Vector, Vector]:
    """Two unit vectors at right angles in the plane."""
    x, y, z = normal
    sign = math.copysign(1.0, z)
    a = -1.0 / (sign + z)
    return (1.0 + sign * x * x * a, sign * x * y * a, -sign * x), (x * y * a, sign + y * y * a, -y)


@inline
def mix(a: float, u: Vector, b: float, v: Vector) -> Vector:
    """a·u + b·v."""
    return a * u[0] + b * v[0], a * u[1] + b * v[1], a * u[2] + b * v[2]


@inline
def unit(v: Vector) -> Vector:
    inverse = 1.0 / math.sqrt(dot(v, v))
    return v[0] * inverse, v[1] * inverse, v[2] * inverse


@inline
def deviator(s: Tensor) -> Tensor:
    mean = (s[0] + s[1] + s[2]) / 3.0
    return s[0] - mean, s[1] - mean, s[2] - mean, s[3], s[4], s[5]


@part
def axes_of(tensor: Tensor) -> Axes:
    """The axes of a tensor's deviator, at right angles even where two values are equal."""
    tensor = deviator(tensor)
    high, low, _, _ = principals(tensor, True)
    major_apart = high + low >= 0.0
    first = direction(tensor, high if major_apart else low)
    u, v = plane_axes(first)
    uu, vv, uv = (
        dot(traction(tensor, u), u),
        dot(traction(tensor, v), v),
        dot(traction(tensor, u), v),
    )
    half, radius = 0.5 * (uu - vv), math.sqrt(0.25 * (uu - vv) ** 2 + uv * uv)
    larger = u
    if radius > 1e-14 * (high - low):
        larger = unit(mix(radius + half, u, uv, v) if half >= 0.0 else mix(uv, u, radius - half, v))
    centre = 0.5 * (uu + vv)
    if major_apart:
        return Axes(high, centre + radius, centre - radius, first, cross(first, larger))
    return Axes(centre + radius, centre - radius, low, larger, first)
