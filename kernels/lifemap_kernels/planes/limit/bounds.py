"""Narrowing down the planes on which a limit criterion can have its largest value.

Turn the best plane by an angle θ, together with the directions of its shear stresses, and keep
the instants that decide its value. What they give is a trigonometric polynomial of degree 2 in θ
with its peak at 0, and the turned plane's true value is no lower. Such a polynomial, with
amplitude A, falls by at most A·(1 - cos 2θ). So on a grid that has a plane within θ of every
plane, those that are further than this below the best can be dropped, whatever the load path.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.limit.circle import Support
from lifemap_kernels.planes.limit.shear_path import (
    Plane,
    Site,
    enclose,
    ends_of,
    plane_of,
    stress_of,
)
from lifemap_kernels.planes.limit.tuning import CIRCLE_TOLERANCE, SINGLE_PRECISION
from lifemap_kernels.stress.principal import Vector, dot, traction


class Grid(NamedTuple):
    """Ever finer grids of planes. Each holds the one before, and has half its spacing."""

    normals: np.ndarray
    """[planes, 3] the planes of coarser levels first."""
    sizes: np.ndarray
    """[levels] the number of planes."""
    radii: np.ndarray
    """[levels] no plane is further than this angle from the grid."""
    edges: np.ndarray
    """[sum of sizes but the last, 6, 2] for each edge at a plane, the next level's new plane in
    its middle, and the plane at its other end. The new plane is -1 if there is no sixth edge."""


class LimitParameter(NamedTuple):
    """The value of a plane is kf·τa + slope·(mean_weight·σn,m + kf·σn,a)."""

    kf: float
    slope: float
    mean_weight: float
    tie: float
    """Planes within this share of the largest value are all wanted."""
    accuracy: float
    """The grid is refined until it cannot miss this share of the largest value."""


class Shortlist(NamedTuple):
    """The planes that are still in the running."""

    planes: np.ndarray
    """[planes, 4] the plane's place in the grid, and the support of its circle."""
    bounds: np.ndarray
    """[planes, 2] below and above its value."""
    ceiling: np.ndarray
    """[planes] the upper bound by place in the grid. Infinite between calls."""


@inline
def normal_of(grid: Grid, plane: int) -> Vector:
    return grid.normals[plane, 0], grid.normals[plane, 1], grid.normals[plane, 2]


@inline
def support_of(shortlist: Shortlist, row: int) -> Support:
    planes = shortlist.planes
    return planes[row, 1], planes[row, 2], planes[row, 3]


@inline
def normal_measure(
    site: Site, parameter: LimitParameter, normal: Vector, plane: Plane, ends: tuple[int, int]
) -> float:
    """mean_weight·σn,m + kf·σn,a on a plane."""
    low, high = stress_of(site, plane.normal, ends[0]), stress_of(site, plane.normal, ends[1])
    mean = dot(traction(site.steady, normal), normal) + 0.5 * (high + low)
    return parameter.mean_weight * mean + parameter.kf * 0.5 * (high - low)


@inline
def _fall(parameter: LimitParameter, shear: float, spread: float, angle: float) -> float:
    """The most that the value falls within an angle of its peak.

    `shear` bounds τa, and `spread` the largest shear stress at any instant.
    """
    amplitude = parameter.kf * shear + parameter.slope * max(parameter.kf, 1.0) * spread
    # With kf below 1 the lowest normal stress counts in the site's favour, which makes creases.
    creases = 2.0 * parameter.slope * max(1.0 - parameter.kf, 0.0) * spread * angle
    return amplitude * (2.0 * angle * angle + SINGLE_PRECISION) + creases


@inline
def _keep_above(shortlist: Shortlist, count: int, floor: float) -> int:
    planes, bounds, kept = shortlist.planes, shortlist.bounds, 0
    for row in range(count):
        shortlist.ceiling[planes[row, 0]] = math.inf
        for k in range(4):
            planes[kept, k] = planes[row, k]
        bounds[kept, 0], bounds[kept, 1] = bounds[row, 0], bounds[row, 1]
        kept += bounds[row, 1] >= floor
    return kept


@inline
def _add_children(shortlist: Shortlist, count: int, edges: np.ndarray, floor: float) -> int:
    """List the next level's planes that can be the nearest to the peak; the new length.

    Each lies midway between two planes of this level, whose mean squared angle to the peak is
    then within the square of this level's radius. So their mean value must reach the floor.
    """
    planes, bounds, ceiling = shortlist
    for row in range(count):
        ceiling[planes[row, 0]] = bounds[row, 1]
    total = count
    for row in range(count):
        plane, value = planes[row, 0], bounds[row, 1]
        for k in range(6 if value >= floor else 0):
            child, other = edges[plane, k, 0], ceiling[edges[plane, k, 1]]
            planes[total, 0] = child
            for column in range(1, 4):
                planes[total, column] = planes[row, column]
            bounds[total, 0], bounds[total, 1] = -math.inf, math.inf
            # The better of the two lists it, and hands on its circle as a first guess.
            mine = (
                (value > other)
                | (other == math.inf)
                | ((value == other) & (plane < edges[plane, k, 1]))
            )
            total += mine & (value + other >= 2.0 * floor) & (child >= 0)
    return total


@part
def narrow_down(
    site: Site, parameter: LimitParameter, spread: float, grid: Grid, shortlist: Shortlist
) -> int:
    """Fill the shortlist with the planes next to which the largest value may lie; their number."""
    planes, bounds, points = shortlist.planes, shortlist.bounds, site.points.single
    count, parents, best, shear, widest = grid.sizes[0], 0, -math.inf, 0.0, 0.0
    for row in range(count):
        planes[row, 0], bounds[row, 0], bounds[row, 1] = row, -math.inf, math.inf
    start, floor = (0, 0, 0), -math.inf
    for level in range(len(grid.sizes)):
        angle = grid.radii[level]
        fall = _fall(parameter, shear, spread, angle)
        for row in range(count):
            floor = best - parameter.tie * abs(best) - fall
            if bounds[row, 1] < floor or bounds[row, 1] - bounds[row, 0] < CIRCLE_TOLERANCE * fall:
                continue
            normal = normal_of(grid, planes[row, 0])
            plane, term = plane_of(site, normal), 0.0
            if parameter.slope > 0.0:
                ends = ends_of(site, points, plane.normal)
                term = parameter.slope * normal_measure(site, parameter, normal, plane, ends)
            if level:
                start = support_of(shortlist, row)
            circle, bound = enclose(
                site,
                points,
                plane,
                start,
                (floor - term) / parameter.kf,
                CIRCLE_TOLERANCE * fall / parameter.kf,
            )
            start = circle.support
            planes[row, 1], planes[row, 2], planes[row, 3] = start
            bounds[row, 0] = parameter.kf * math.sqrt(circle.square) + term
            bounds[row, 1] = parameter.kf * bound + term
            best = max(best, bounds[row, 0])
            if level == 0 and bound > widest:
                widest, shear = bound, bound / math.cos(2.0 * angle)
                fall = _fall(parameter, shear, spread, angle)
        if parameter.slope == 0.0:
            shear = min(shear, (best + (1.0 + CIRCLE_TOLERANCE) * fall) / parameter.kf)
        floor = best - parameter.tie * abs(best) - fall
        if level + 1 == len(grid.sizes) or fall <= parameter.accuracy * abs(best):
            break
        count = _add_children(shortlist, count, grid.edges[parents:], floor)
        count = _keep_above(shortlist, count, floor)
        parents += grid.sizes[level]
    return _keep_above(shortlist, count, floor)
