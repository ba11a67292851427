"""One site's critical plane under a limit criterion, and its stresses over time."""

from typing import NamedTuple

import numpy as np

from lifemap.data.tensors import matrices
from lifemap_kernels.planes.limit.stresses import Column


class CriticalPlane(NamedTuple):
    """In MPa, with Kf and the residual stress. The events of a duty cycle are played once."""

    normal: np.ndarray
    """[3]"""
    axes: np.ndarray
    """[2, 3] unit vectors in the plane, the first along the point farthest from the centre."""
    shear: np.ndarray
    """[samples, 2] along the axes."""
    centre: np.ndarray
    """[2]"""
    radius: float
    normal_stress: np.ndarray
    """[samples]"""
    mesoscopic_shear: np.ndarray | None = None
    hydrostatic_stress: np.ndarray | None = None
    """[samples] for Dang Van only."""


def plane_over_time(
    stress: np.ndarray, row: np.ndarray, kf: float, dang_van: bool
) -> CriticalPlane:
    """From the [samples, 6] stress, the kernel's row, and the factor on alternating stresses."""
    tensors = matrices(stress)
    normal, centre = row[Column.NORMAL :][:3], row[Column.CENTRE :][:3]
    force = tensors @ normal
    normal_stress = force @ normal
    swing = force - np.outer(normal_stress, normal) - centre
    axes = _axes(normal, swing[np.linalg.norm(swing, axis=1).argmax()])
    plane = CriticalPlane(
        normal,
        axes,
        (centre + kf * swing) @ axes.T,
        axes @ centre,
        kf * float(row[Column.RADIUS]),
        _widened(normal_stress, kf),
    )
    if not dang_van:
        return plane
    principal = np.linalg.eigvalsh(tensors - matrices(row[Column.BALL_CENTRE :]))
    return plane._replace(
        mesoscopic_shear=kf * (principal[:, 2] - principal[:, 0]) / 2,
        hydrostatic_stress=_widened(stress[:, :3].mean(axis=1), kf),
    )


def _axes(normal: np.ndarray, towards: np.ndarray) -> np.ndarray:
    across = np.cross(normal, towards)
    if np.linalg.norm(across) < 1e-9:
        across = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
    across /= np.linalg.norm(across)
    return np.stack([np.cross(across, normal), across])


def _widened(signal: np.ndarray, kf: float) -> np.ndarray:
    middle = (signal.max() + signal.min()) / 2
    return middle + kf * (signal - middle)
