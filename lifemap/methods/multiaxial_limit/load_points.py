"""A history as a cloud of points, with as few points and coordinates as lose nothing.

A limit criterion looks at extremes alone, so the order of the instants does not matter, nor does
any instant inside the convex hull of the others.
"""

from typing import NamedTuple

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap_kernels.planes.limit.point_scans import BLOCK
from lifemap_kernels.planes.limit.shear_path import Points
from lifemap_kernels.planes.limit.site_path import SHELLS, Loads, Workspace

_ROUNDING = 4e-7
"""A coordinate that stays below this share of the channels' ranges is single-precision noise."""
_HULL_COORDINATES = 3
"""With more, the faces of a smooth path's hull grow with the square of its points."""
_THINNING = "W1e-6"
"""Qhull leaves out points that are less than this outside: a long sine never quite repeats."""
_VECTOR, _LINE = 32, 64


class LoadPoints(NamedTuple):
    points: np.ndarray
    """[points, coordinates] farthest from the origin first."""
    to_cases: np.ndarray
    """[coordinates + 1, cases] the factors for a unit of each coordinate, and at the origin."""

    def packed(self) -> Loads:
        """As the kernels read them."""
        coordinates = self.points.shape[1]
        if coordinates <= 6:
            return Loads(_in_blocks(self.points), np.zeros((0, 0)))
        wide = np.ascontiguousarray(_filled(self.points).reshape(-1, coordinates).T)
        return Loads(_in_blocks(np.zeros((0, 6))), wide)


def workspace_for(loads: Loads) -> Workspace:
    """Scratch space for one thread."""
    (coordinates, own), (blocks, _, width) = loads.wide.shape, loads.points.double.shape
    return Workspace(
        units=np.zeros((6, 6)),
        path=np.zeros((6, own + blocks * width)),
        values=np.zeros((2, own + blocks * width)),
        points=_in_blocks(np.zeros((own, 6))),
        basis=np.zeros((6, coordinates)),
        shells=np.zeros(SHELLS + 1, np.int64),
    )


def load_points(loading: Loading) -> LoadPoints:
    factors = loading.matrix()
    origin, size = factors.mean(axis=0), np.ptp(factors, axis=0)
    scaled = np.divide(factors - origin, size, out=np.zeros_like(factors), where=size > 0)
    axes = np.linalg.svd(np.linalg.qr(scaled, mode="r"), full_matrices=False)[2]
    points = scaled @ axes.T
    used = np.abs(points).max(axis=0) > _ROUNDING
    points, axes = points[:, used], axes[used]
    spread = np.sqrt(np.mean(points**2, axis=0))
    to_cases = np.vstack([spread[:, None] * axes * size, origin])
    return LoadPoints(_outer_first(points / spread), to_cases)


def _outer_first(points: np.ndarray) -> np.ndarray:
    """The points that can be extremes, farthest from the origin first."""
    coordinates = points.shape[1]
    if coordinates <= 1:
        points = points[[points.argmin(), points.argmax()] if coordinates else [0]]
    elif len(points) > BLOCK:
        points = _distinct(points)
        if len(points) > BLOCK and coordinates <= _HULL_COORDINATES:
            points = _hull(points)
    return points[np.argsort(-np.linalg.norm(points, axis=1), kind="stable")]


def _distinct(points: np.ndarray) -> np.ndarray:
    """Without the copies that a repeated cycle leaves, which differ by rounding."""
    cells = np.round(points * 1e9).astype(np.int64, order="C")
    rows = cells.view(f"V{cells.itemsize * cells.shape[1]}").ravel()
    return points[np.unique(rows, return_index=True)[1]]


def _hull(points: np.ndarray) -> np.ndarray:
    from scipy.spatial import ConvexHull, QhullError

    try:
        return points[ConvexHull(points, qhull_options=_THINNING).vertices]
    except QhullError:  # keeping every point is slower, and as right
        return points


def _filled(points: np.ndarray) -> np.ndarray:
    """[blocks, width, coordinates], with the last point repeated to fill whole vectors."""
    blocks = -(-len(points) // BLOCK)
    width = -(-len(points) // max(blocks, 1))
    if width > _VECTOR // 4:
        width += -width % _VECTOR
    return points[np.minimum(np.arange(blocks * width), len(points) - 1).reshape(blocks, width)]


def _in_blocks(points: np.ndarray) -> Points:
    filled = _filled(points)
    double = np.zeros((len(filled), 6, filled.shape[1]))
    double[:, : points.shape[1]] = filled.transpose(0, 2, 1)
    reach = np.linalg.norm(filled, axis=2).max(axis=1, initial=0.0)
    return Points(_aligned(double, np.float64), _aligned(double, np.float32), reach)


def _aligned(array: np.ndarray, kind: type) -> np.ndarray:
    """A copy that starts on a cache line, which vector loads read faster."""
    spare: np.ndarray = np.empty(array.size + _LINE, kind)
    start = -spare.ctypes.data % _LINE // spare.itemsize
    copy = spare[start : start + array.size].reshape(array.shape)
    copy[...] = array
    return copy
