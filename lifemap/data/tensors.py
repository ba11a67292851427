"""Stress tensors as rows of six: xx, yy, zz, xy, yz, xz."""

import numpy as np

_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
ROWS, COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
"""Where the six components stand in the matrix."""


def matrices(tensors: np.ndarray) -> np.ndarray:
    """[..., 3, 3] from [..., 6]."""
    return tensors[..., _MATRIX]


def von_mises(stress: np.ndarray) -> np.ndarray:
    """[...] from [..., 6]."""
    xx, yy, zz, xy, yz, xz = np.moveaxis(stress.astype(np.float64, copy=False), -1, 0)
    normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2
    return np.sqrt(normal / 2 + 3 * (xy**2 + yz**2 + xz**2))
