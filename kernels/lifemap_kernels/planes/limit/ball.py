"""The smallest hypersphere around a path of deviatoric stresses."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.limit.site_extremes import column
from lifemap_kernels.planes.limit.tuning import MOST_BALL_ROUNDS
from lifemap_kernels.scans import place_of_largest
from lifemap_kernels.stress.principal import Tensor, contraction, tensor_at
from lifemap_kernels.stress.tensor_axes import (
    blend,
    deviator,
)

MOST = 8
"""Six points fix a sphere in five dimensions; one more is on trial, and one is spare."""


class Hull(NamedTuple):
    """The points that the sphere rests on. Their weighted mean is its centre."""

    points: np.ndarray
    """[MOST, 6]"""
    weights: np.ndarray
    """[MOST]"""
    system: np.ndarray
    """[MOST, MOST + 1] scratch."""


@inline
def _from_first(hull: Hull, row: int) -> Tensor:
    return blend(1.0, tensor_at(hull.points, row), -1.0, tensor_at(hull.points, 0))


@part
def _circumcentre(hull: Hull, count: int, target: np.ndarray) -> None:
    """Find the weights of the point in the span of the points that is equally far from all.

    If one point lies in the span of the others, the weights are huge but point the right way.
    """
    system = hull.system
    for i in range(1, count):
        for j in range(1, count):
            system[i, j] = contraction(_from_first(hull, i), _from_first(hull, j))
        system[i, MOST] = 0.5 * system[i, i]
        system[i, i] *= 1.0 + 1e-13
    for i in range(1, count):
        for j in range(1, count):
            if j != i:
                factor = system[j, i] / system[i, i]
                for k in range(1, count):
                    system[j, k] -= factor * system[i, k]
                system[j, MOST] -= factor * system[i, MOST]
    target[0] = 1.0
    for i in range(1, count):
        target[i] = system[i, MOST] / system[i, i]
        target[0] -= target[i]


@part
def _settle(hull: Hull, count: int) -> int:
    """Move the weights to the circumcentre, dropping each point whose weight runs out."""
    points, weights, target = hull.points, hull.weights, hull.system[0]
    while True:
        _circumcentre(hull, count, target)
        share, spent = 1.0, -1
        for i in range(count):
            if target[i] < 0.0 and weights[i] < share * (weights[i] - target[i]):
                share, spent = weights[i] / (weights[i] - target[i]), i
        for i in range(count):
            weights[i] += share * (target[i] - weights[i])
        if spent < 0:
            return count
        count -= 1
        weights[spent] = weights[count]
        for k in range(6):
            points[spent, k] = points[count, k]


@part
def _farthest(path: np.ndarray, centre: Tensor, squares: np.ndarray) -> int:
    for i in range(len(squares)):
        offset = deviator(blend(1.0, column(path, i), -1.0, centre))
        squares[i] = contraction(offset, offset)
    return place_of_largest(squares)


@part
def ball_centre(path: np.ndarray, hull: Hull, squares: np.ndarray) -> Tensor:
    """The centre of the smallest sphere around the deviators of a [6, points] path."""
    centre, square, count = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), -math.inf, 0
    for _ in range(MOST_BALL_ROUNDS):
        farthest = _farthest(path, centre, squares)
        if squares[farthest] <= square * (1.0 + 1e-11) + 1e-28 or count == MOST:
            break
        new = deviator(column(path, farthest))
        for k in range(6):
            hull.points[count, k] = new[k]
        hull.weights[count] = 0.0
        count = _settle(hull, count + 1)
        centre, square = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0
        for i in range(count):
            centre = blend(1.0, centre, hull.weights[i], tensor_at(hull.points, i))
        for i in range(count):
            offset = blend(1.0, tensor_at(hull.points, i), -1.0, centre)
            square = max(square, contraction(offset, offset))
    return centre
