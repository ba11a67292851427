"""Which planes a search for life starts from, and how hard it looks.

Planes are given in a node's own axes, whose z is the surface normal. So each grid holds the
planes square to the surface with shear along it (case A), and those at 45° with shear into it
(case B).
"""

from functools import cache
from math import radians

import numpy as np

from lifemap_kernels.counting.rainflow import Timeline
from lifemap_kernels.planes.life.climb import Effort, Efforts
from lifemap_kernels.planes.life.damage import Parameter

SHORT = 400
"""Up to this many samples, picking out the ones that matter does not pay."""
_VERY_SHORT = 64
_FEW = 230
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
def _grid(freedom: int, steps: int) -> tuple[np.ndarray, np.ndarray]:
    """Planes, and each one's nearest neighbours."""
    planes = _rings(steps, 2 * steps if freedom == 3 else 1)
    normals, shears = planes[:, :3], planes[:, 3:]
    sides = np.cross(normals, shears)
    nearest = []
    for rows in np.array_split(np.arange(len(planes)), -(-len(planes) // 256)):
        axes = (normals, shears, sides) if freedom == 3 else (normals,)
        closeness = sum(np.abs(np.einsum("ik,jk->ij", axis[rows], axis)) for axis in axes)
        nearest.append(np.argsort(-np.round(closeness, 9), kind="stable")[:, 1 : 2 * freedom + 1])
    return planes, np.concatenate(nearest)


def _effort(parameter: int, timeline: Timeline, exact: bool) -> Effort:
    freedom = 3 if parameter >= Parameter.FATEMI_SOCIE else 2
    samples = int(timeline.stop[-1])
    short, steps = samples <= SHORT, 4
    if exact:
        steps = 8 if freedom == 3 else 16
    elif short:
        steps = 6 if freedom == 3 and samples > _VERY_SHORT else 8
    grid, neighbours = _grid(freedom, steps)
    effort = Effort(
        freedom,
        seeds=2,
        seed_share=0.9,
        outliers=55,
        grid=grid,
        neighbours=neighbours,
        starts=4,
        lowerings=1,
        peak_bonus=1.0,
        start_margin=2.0,
        step=radians(45 / steps),
        middle_step=radians(20 / steps),
        last_step=radians(1),
        shrink=1 / 3,
        margin=0.2,
        final_share=0.98,
        trusted_gain=0.05,
        care=0.001,
    )
    # Damage jumps from plane to plane where a companion changes its cycle, or where a much
    # repeated event takes its mean stress from another reversal.
    rugged = parameter != Parameter.NORMAL_STRESS or len(timeline.start) > 1
    if rugged or short or exact:
        effort = effort._replace(seeds=3, starts=8, lowerings=3, final_share=1.0)
        effort = effort._replace(last_step=radians(0.5), shrink=0.5)
    if short or exact:
        effort = effort._replace(seeds=0, peak_bonus=2.0, start_margin=4.0, margin=0.3, care=1.0)
        effort = effort._replace(last_step=radians(0.2))
    if exact:
        effort = effort._replace(starts=16, last_step=radians(0.005))
    if parameter == Parameter.BROWN_MILLER:  # a range jumps more than a peak does
        effort = effort._replace(starts=2 * effort.starts + 8 * short, peak_bonus=0.2)
        effort = effort._replace(margin=0.3 if short else 0.6)
    if exact and freedom == 3 and not short:
        effort = effort._replace(seeds=6, seed_share=0.99, outliers=400)
    return effort


def effort_for(parameter: int, timeline: Timeline, exact: bool) -> Efforts:
    """The search for a counted parameter. scripts/bench_critical_plane.py checks it."""
    usual = _effort(parameter, timeline, exact)
    if exact or not usual.seeds:
        return Efforts(usual, usual, 0)
    grid, neighbours = _grid(usual.freedom, 6)
    sparse = usual._replace(
        grid=grid,
        neighbours=neighbours,
        step=radians(7.5),
        middle_step=radians(3.3),
    )
    return Efforts(usual, sparse, _FEW)


def fixed(efforts: Efforts) -> Efforts:
    """No search: the planes are given."""
    return efforts._replace(usual=efforts.usual._replace(grid=_NONE, seeds=0))
