"""Stress tensors as rows of six: xx, yy, zz, xy, yz, xz."""

import numpy as np

_MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
ROWS, COLUMNS = [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]
"""Where the six components stand in the matrix."""
ORTHONORMAL = np.array(
    [
        np.array([2, -1, -1, 0, 0, 0]) / np.sqrt(6),
        np.array([0, 1, -1, 0, 0, 0]) / np.sqrt(2),
        *np.sqrt(2) * np.eye(6)[3:],
        np.array([1, 1, 1, 0, 0, 0]) / np.sqrt(3),
    ]
).T
"""Turns a tensor into a vector of the same norm: five of the deviator, and √3 times the mean."""
VON_MISES = np.sqrt(1.5) * ORTHONORMAL[:, :5]
"""Turns a tensor into a vector whose length is its von Mises stress."""


def matrices(tensors: np.ndarray) -> np.ndarray:
    """[..., 3, 3] from [..., 6]."""
    return tensors[..., _MATRIX]


def von_mises(stress: np.ndarray) -> np.ndarray:
    """[...] from [..., 6]."""
    xx, yy, zz, xy, yz, xz = np.moveaxis(stress.astype(np.float64, copy=False), -1, 0)
    normal = (xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2
    return np.sqrt(normal / 2 + 3 * (xy**2 + yz**2 + xz**2))
