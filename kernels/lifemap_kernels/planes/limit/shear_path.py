"""A site's shear path and normal stress on one plane, and the circle around that path.

A site's stress is `steady` plus, for each of up to six coordinates of a load point, that
coordinate times a unit tensor. So on a plane each stress is a short sum over the coordinates.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.limit.circle import Circle, Point, Support, around_three, grown
from lifemap_kernels.planes.limit.point_scans import BLOCK, Factors, ends_in, farthest_in, stress_at
from lifemap_kernels.stress.principal import Tensor, Vector, dot, tensor_at, traction
from lifemap_kernels.stress.tensor_axes import (
    blend,
    plane_axes,
)


class Points(NamedTuple):
    """Load points, the far ones first. Point i of block b has the number b·BLOCK + i."""

    double: np.ndarray
    """[blocks, 6, width] with zeros for unused coordinates."""
    single: np.ndarray
    """The same in single precision."""
    reach: np.ndarray
    """[blocks] no point of this block or a later one is farther from the origin."""


class Site(NamedTuple):
    points: Points
    rank: int
    """The number of coordinates in use."""
    units: np.ndarray
    """[6, 6] the tensor of each coordinate, scaled to a size of about 1."""
    steady: Tensor


class Plane(NamedTuple):
    """The stress that a unit of each coordinate gives on a plane."""

    u: Factors
    v: Factors
    """The shear stress along the plane's two axes."""
    normal: Factors


@inline
def _resolved(units: np.ndarray, k: int, u: Vector, v: Vector, normal: Vector) -> Vector:
    force = traction(tensor_at(units, k), normal)
    return dot(force, u), dot(force, v), dot(force, normal)


@inline
def plane_of(site: Site, n: Vector) -> Plane:
    (u, v), units = plane_axes(n), site.units
    a, b, c = (
        _resolved(units, 0, u, v, n),
        _resolved(units, 1, u, v, n),
        _resolved(units, 2, u, v, n),
    )
    d = e = f = (0.0, 0.0, 0.0)
    if site.rank > 3:
        d, e = _resolved(units, 3, u, v, n), _resolved(units, 4, u, v, n)
        f = _resolved(units, 5, u, v, n)
    return Plane(
        (a[0], b[0], c[0], d[0], e[0], f[0]),
        (a[1], b[1], c[1], d[1], e[1], f[1]),
        (a[2], b[2], c[2], d[2], e[2], f[2]),
    )


@inline
def stress_of(site: Site, of: Factors, point: int) -> float:
    block, place = np.uint64(point // BLOCK), np.uint64(point & (BLOCK - 1))
    return stress_at(site.points.double[block], place, of, -0.0, site.rank > 3)


@inline
def _shear(site: Site, plane: Plane, point: int) -> Point:
    return stress_of(site, plane.u, point), stress_of(site, plane.v, point), point


@inline
def varying_tensor(site: Site, point: int) -> Tensor:
    """The stress at a load point, less the steady stress."""
    tensor = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(site.rank):
        factor = site.points.double[point // BLOCK, k, point % BLOCK]
        tensor = blend(1.0, tensor, factor, tensor_at(site.units, k))
    return tensor


@inline
def _product(a: Factors, b: Factors) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])


@inline
def _shear_gain(plane: Plane) -> float:
    """The largest shear stress that a load point at unit distance can give on the plane."""
    uu, vv, uv = _product(plane.u, plane.u), _product(plane.v, plane.v), _product(plane.u, plane.v)
    return math.sqrt(0.5 * (uu + vv) + math.sqrt(0.25 * (uu - vv) ** 2 + uv * uv))


@inline
def _farthest(
    site: Site, points: np.ndarray, plane: Plane, x: float, y: float
) -> tuple[Point, float]:
    """The point of the shear path that is farthest from (x, y), and its squared distance.

    Blocks that lie too near the origin to hold it are skipped.
    """
    farthest, most = (0.0, 0.0, 0), -1.0
    for block in range(len(points)):
        place = farthest_in(points[block], plane.u, plane.v, x, y, site.rank > 3)
        point = _shear(site, plane, block * BLOCK + place)
        square = (point[0] - x) ** 2 + (point[1] - y) ** 2
        if square > most:
            farthest, most = point, square
        if block + 1 == len(points):
            break
        reach = _shear_gain(plane) * site.points.reach[block + 1] + math.sqrt(x * x + y * y)
        if reach * reach <= most:
            break
    return farthest, most


@inline
def ends_of(site: Site, points: np.ndarray, of: Factors) -> tuple[int, int]:
    """The points at which a stress is lowest and highest."""
    gain, reach = math.sqrt(_product(of, of)), site.points.reach
    lowest, low, highest, high = 0, math.inf, 0, -math.inf
    for block in range(len(points)):
        if gain * reach[block] <= min(high, -low):
            break
        least, most = ends_in(points[block], of, 1.01 * gain * reach[0], site.rank > 3)
        if len(points) == 1:
            return least, most
        least, most = block * BLOCK + least, block * BLOCK + most
        if stress_of(site, of, least) < low:
            lowest, low = least, stress_of(site, of, least)
        if stress_of(site, of, most) > high:
            highest, high = most, stress_of(site, of, most)
    return lowest, highest


@inline
def enclose(
    site: Site, points: np.ndarray, plane: Plane, start: Support, enough: float, tolerance: float
) -> tuple[Circle, float]:
    """A circle on the shear path, and an upper bound on the radius of the one around it all.

    The circle on the points `start` takes in the farthest point until the bound is below
    `enough` or within `tolerance` of the radius. Every step checks every point that could matter.
    """
    i, j, k = start
    circle = around_three(_shear(site, plane, i), _shear(site, plane, j), _shear(site, plane, k))
    bound = math.inf
    while True:
        new, square = _farthest(site, points, plane, circle.x, circle.y)
        bound = min(bound, math.sqrt(square))
        if bound < max(enough, math.sqrt(circle.square) + tolerance):
            return circle, bound
        i, j, k = circle.support
        larger = grown(_shear(site, plane, i), _shear(site, plane, j), _shear(site, plane, k), new)
        if not larger.square > circle.square:  # the point is outside by rounding alone
            return circle, bound
        circle = larger


@part
def exact_circle(site: Site, plane: Plane, start: Support) -> Circle:
    """The minimum circumscribed circle of the shear path."""
    return enclose(site, site.points.double, plane, start, 0.0, 1e-13)[0]


@part
def exact_ends(site: Site, of: Factors) -> tuple[int, int]:
    return ends_of(site, site.points.double, of)
