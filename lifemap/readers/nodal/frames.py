"""Local axes as [..., 3, 3] arrays whose rows are the local x, y and z in global axes.

Every function broadcasts over leading axes.
"""

import numpy as np

from lifemap.data.tensors import COLUMNS, ROWS, matrices

_ON_AXIS = 1e-9
"""A point is on an axis if its distance from it is below this share of that from the origin."""


def unit(vectors: np.ndarray) -> np.ndarray:
    """[..., 3] vectors scaled to length 1. One of length 0 stays 0."""
    vectors = np.asarray(vectors, dtype=np.float64)
    length = np.sqrt(dot(vectors, vectors))[..., None]
    return vectors / np.where(length > 0, length, 1.0)


def dot(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """[...] scalar products of [..., 3] vectors."""
    return np.einsum("...i,...i->...", first, second)


def from_x_and_xy(x: np.ndarray, in_xy: np.ndarray) -> np.ndarray:
    """Axes with this x, and with y on the side of a second vector in the xy plane."""
    return from_z_and_xz(np.cross(x, in_xy), x)


def from_z_and_xz(z: np.ndarray, in_xz: np.ndarray) -> np.ndarray:
    """Axes with this z, and with x along the projection of a second vector."""
    z = unit(z)
    y = unit(np.cross(z, in_xz))
    return np.stack(np.broadcast_arrays(np.cross(y, z), y, z), axis=-2)


def cylindrical(points: np.ndarray, origin: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Radial, hoop and axial directions at `points`, about the z of `axes` through `origin`.

    On the axis the angle is taken as zero.
    """
    x, y, z = _local(points, origin, axes)
    return turned(axes, _azimuth(x, y, z))


def spherical(points: np.ndarray, origin: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """Directions of r, θ and φ at `points`: θ is measured from the z of `axes`, φ about it."""
    x, y, z = _local(points, origin, axes)
    meridian = turned(axes, _azimuth(x, y, z))[..., (2, 0, 1), :]
    return turned(meridian, np.arctan2(np.hypot(x, y), z))


def turned(axes: np.ndarray, radians: np.ndarray | float) -> np.ndarray:
    """Axes turned about their own z, from x towards y."""
    cos, sin = np.cos(radians)[..., None], np.sin(radians)[..., None]
    x, y, z = np.moveaxis(np.asarray(axes, dtype=np.float64), -2, 0)
    return np.stack(np.broadcast_arrays(cos * x + sin * y, cos * y - sin * x, z), axis=-2)


def normals(corners: np.ndarray) -> np.ndarray:
    """[..., 3] unit normals of triangles or quadrilaterals with [..., 3 or 4, 3] corners."""
    at = np.moveaxis(np.asarray(corners, dtype=np.float64), -2, 0)
    return unit(np.cross(at[2] - at[0], at[-1] - at[1]))


def are_axes(axes: np.ndarray) -> np.ndarray:
    """[...] False where axes were built from vectors that are zero, parallel or not numbers."""
    return np.abs(dot(axes, axes).sum(axis=-1) - 3) < 1e-6


def to_global(stress: np.ndarray, axes: np.ndarray) -> np.ndarray:
    """[..., 6] tensors given in `axes`, in global axes: Aᵀ σ A."""
    turned_back = np.swapaxes(axes, -1, -2) @ matrices(np.asarray(stress)) @ axes
    return turned_back[..., ROWS, COLUMNS]


def _local(points: np.ndarray, origin: np.ndarray, axes: np.ndarray) -> np.ndarray:
    offset = np.asarray(points, dtype=np.float64) - origin
    return np.einsum("...ij,...j->i...", axes, offset)


def _azimuth(x: np.ndarray, y: np.ndarray, z: np.ndarray) -> np.ndarray:
    return np.where(np.hypot(x, y) <= _ON_AXIS * np.abs(z), 0.0, np.arctan2(y, x))
