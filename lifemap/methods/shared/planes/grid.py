"""The grids of planes that a search for life starts from.

Planes are given in a node's own axes, whose z is the surface normal. So each grid holds the
planes square to the surface with shear along it (case A), and those at 45° with shear into it
(case B).
"""

from functools import cache
from math import log, radians

import numpy as np

from lifemap_kernels.counting.rainflow import Timeline
from lifemap_kernels.planes.life.tuning import (
    FEW_SAMPLES,
    STEEP_DAMAGE,
    SearchSettings,
    Strategy,
    sparse_settings,
    usual_settings,
)

_NONE = np.zeros((0, 6))


def _planes(polar: np.ndarray, azimuth: np.ndarray, spin: np.ndarray) -> np.ndarray:
    """[n, 6] normals and shear directions, from degrees. A spin of 0 points down the dip."""
    polar, azimuth, spin = np.radians(np.broadcast_arrays(polar, azimuth, spin)).reshape(3, -1, 1)
    level = np.hstack([np.cos(azimuth), np.sin(azimuth), 0 * azimuth])
    up = np.array([0.0, 0.0, 1.0])
    dip = np.cos(polar) * level - np.sin(polar) * up
    shear = np.cos(spin) * dip + np.sin(spin) * np.cross(up, level)
    return np.hstack([np.sin(polar) * level + np.cos(polar) * up, shear])


def _rings(steps: int, spins: int) -> np.ndarray:
    """Normals 90°/steps apart over half the sphere, each with this many shear directions."""
    rings = []
    for polar in np.linspace(90, 0, steps + 1):
        turn = 180 if polar == 90 else 360
        count = max(1, round(turn / 90 * steps * np.sin(radians(polar))))
        azimuth = np.arange(count)[:, None] * turn / count
        rings.append(_planes(polar, azimuth, 90 + np.arange(spins) * 180 / spins))
    return np.concatenate(rings)


@cache
def _grid(angles: int, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Planes, and each one's nearest neighbours."""
    planes = _rings(steps, 2 * steps if angles == 3 else 1)
    normals, shears = planes[:, :3], planes[:, 3:]
    sides = np.cross(normals, shears)
    nearest = []
    for rows in np.array_split(np.arange(len(planes)), -(-len(planes) // 256)):
        axes = (normals, shears, sides) if angles == 3 else (normals,)
        closeness = sum(np.abs(np.einsum("ik,jk->ij", axis[rows], axis)) for axis in axes)
        nearest.append(np.argsort(-np.round(closeness, 9), kind="stable")[:, 1 : 2 * angles + 1])
    return planes, np.concatenate(nearest)


def _with_grid(settings: SearchSettings) -> SearchSettings:
    grid, neighbours = _grid(settings.angles, settings.grid_steps)
    return settings._replace(grid=grid, neighbours=neighbours)


def strategy_for(parameter: int, timeline: Timeline, exact: bool) -> Strategy:
    """The search for a counted parameter."""
    usual = usual_settings(parameter, int(timeline.stop[-1]), len(timeline.start), exact)
    if exact or not usual.pilots:
        return Strategy(_with_grid(usual), _with_grid(usual))
    steep = log(STEEP_DAMAGE * timeline.repeats.max()) if usual.scatter else np.inf
    return Strategy(_with_grid(usual), _with_grid(sparse_settings(usual)), FEW_SAMPLES, steep)


def fixed(strategy: Strategy) -> Strategy:
    """No search: the planes are given."""
    return strategy._replace(usual=strategy.usual._replace(grid=_NONE, pilots=0))
