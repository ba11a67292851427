"""From a site's unit stresses to its path in at most six coordinates."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import part
from lifemap_kernels.planes.limit.shear_path import Points, Site
from lifemap_kernels.stress.principal import Tensor
from lifemap_kernels.stress.tensor_axes import (
    scaled,
)

SHELLS = 64
"""A site's own points are sorted into this many shells by their distance from the origin."""


class Loads(NamedTuple):
    """The load points that all sites share."""

    points: Points
    """Empty if there are more than six coordinates."""
    wide: np.ndarray
    """[coordinates, points] if there are more than six; otherwise empty."""


class Workspace(NamedTuple):
    """Scratch space for one site."""

    units: np.ndarray
    """[6, 6]"""
    path: np.ndarray
    """[6, points] the varying part of the stress."""
    values: np.ndarray
    """[2, points]"""
    points: Points
    """The site's own load points, if the shared ones have more than six coordinates."""
    basis: np.ndarray
    """[6, coordinates]"""
    shells: np.ndarray
    """[SHELLS + 1] integers."""


@part
def _combine(factors: np.ndarray, rows: np.ndarray, out: np.ndarray) -> None:
    """out = factors · rows."""
    for i in range(len(out)):
        out[i] = 0.0
    for k in range(len(factors)):
        factor, row = factors[k], rows[k]
        for i in range(len(out)):
            out[i] += factor * row[i]


@part
def _span(units: np.ndarray, scale: float, workspace: Workspace) -> int:
    """Orthonormal directions among the coordinates that give all of a site's stress; how many."""
    basis, rank = workspace.basis, 0
    for component in range(6):
        new = basis[rank]
        for k in range(len(new)):
            new[k] = units[k, component] / scale
        for known in range(2 * rank):  # twice, against rounding
            old, along = basis[known % rank], 0.0
            for k in range(len(new)):
                along += new[k] * old[k]
            for k in range(len(new)):
                new[k] -= along * old[k]
        square = 0.0
        for k in range(len(new)):
            square += new[k] ** 2
        if square > 1e-22:
            for k in range(len(new)):
                new[k] /= math.sqrt(square)
            rank += 1
    for row in range(rank):
        for component in range(6):
            for k in range(len(units)):
                workspace.units[row, component] += basis[row, k] * units[k, component] / scale
    return rank


@part
def _own_points(wide: np.ndarray, rank: int, workspace: Workspace) -> None:
    """Project the shared points onto the site's directions, and order them from the outside in."""
    count, shells = wide.shape[1], workspace.shells
    distance, (double, single, reach) = workspace.values[0], workspace.points
    for k in range(6):
        _combine(workspace.basis[k, : len(wide) * (k < rank)], wide, workspace.path[k][:count])
    for i in range(count):
        square = 0.0
        for k in range(6):
            square += workspace.path[k, i] ** 2
        distance[i] = math.sqrt(square)
    outermost = 1e-300
    for i in range(count):
        outermost = max(outermost, distance[i])
    for shell in range(len(shells)):
        shells[shell] = 0
    per_distance = (SHELLS - 1) / outermost
    for i in range(count):
        shells[SHELLS - int(distance[i] * per_distance)] += 1
    for shell in range(SHELLS):
        shells[shell + 1] += shells[shell]
    width = np.uint32(double.shape[2])
    for i in range(count):
        shell = SHELLS - 1 - int(distance[i] * per_distance)
        block, place = np.uint32(shells[shell]) // width, np.uint32(shells[shell]) % width
        shells[shell] += 1
        if place == 0:
            reach[block] = (SHELLS - shell) / per_distance
        for k in range(6):
            double[block, k, place] = single[block, k, place] = workspace.path[k, i]


@part
def site_of(
    units: np.ndarray, steady: Tensor, loads: Loads, workspace: Workspace
) -> tuple[Site, float]:
    """The site with these [coordinates, 6] unit tensors, and the MPa that its unit stands for."""
    scale = 0.0
    for k in range(len(units)):
        for component in range(6):
            scale = max(scale, abs(units[k, component]))
    for component in range(6):
        scale = max(scale, 1e-9 * abs(steady[component]))
    scale = scale if scale > 1e-200 else 1.0
    for k in range(6):
        for component in range(6):
            workspace.units[k, component] = 0.0
    points, rank = loads.points, len(units)
    if rank > 6:
        points, rank = workspace.points, _span(units, scale, workspace)
        _own_points(loads.wide, rank, workspace)
    else:
        for k in range(rank):
            for component in range(6):
                workspace.units[k, component] = units[k, component] / scale
    steady = scaled(1.0 / scale, steady)
    return Site(points, rank, workspace.units, steady), scale
