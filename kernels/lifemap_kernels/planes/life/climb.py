"""Climbing to the nearest peak of damage over planes, without derivatives."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.planes.life.damage import (
    BROKEN,
    Counter,
    Criterion,
    plane_damage,
    score_of,
)
from lifemap_kernels.planes.life.path import Path, Plane, turned

_FARTHEST = 2.0
"""Steps by which one round of a climb may move."""
_MOST_ROUNDS = 40
BETTER = 1e-10
"""A plane must gain this much to replace another, so that rounding does not settle ties."""


class Effort(NamedTuple):
    """How hard a search looks. Angles are in radians, and planes in rows of six."""

    freedom: int
    """The angles that are varied: along the shear, then across it, then the spin."""
    seeds: int
    """How many planes' cycles choose the samples for the grid. With none, all samples count."""
    seed_share: float
    outliers: int
    """About how many of the farthest excursions join those samples."""
    grid: np.ndarray
    neighbours: np.ndarray
    """[grid, k] a plane of the grid is a peak if it tops these."""
    starts: int
    lowerings: int
    """How many lowered cut-offs, up to three, may each give one more start."""
    peak_bonus: float
    """Added to a peak's score when the planes to climb from are chosen."""
    start_margin: float
    """By how much such a plane may trail the grid's best."""
    step: float
    middle_step: float
    """Where the climb on the seeds' samples ends, and the finalists' begins."""
    last_step: float
    shrink: float
    margin: float
    """By how much a finalist's score may trail the best."""
    final_share: float
    """Of a finalist's damage, to choose the samples that it climbs on. With 1, all count."""
    trusted_gain: float
    """A finalist that gains more than this on its samples is counted in full again."""
    care: float
    """For `plane_damage`."""


class Efforts(NamedTuple):
    usual: Effort
    sparse: Effort
    """Takes over if under `few` samples matter: peaks are then sharp, and counting is cheap."""
    few: int


class Guide(NamedTuple):
    """What scores a plane."""

    criterion: Criterion
    method: Method
    """With no cut-off."""
    cutoff: float


class Searcher(NamedTuple):
    """One thread's scratch space."""

    counter: Counter
    short: Path
    marks: np.ndarray
    words: np.ndarray
    """The same memory as `marks`, eight at a time."""
    places: np.ndarray
    scores: np.ndarray
    found: np.ndarray
    """[starts, 7] planes and their scores."""
    hopes: np.ndarray
    """[lowerings, 7] the same, under lowered cut-offs."""
    fit: np.ndarray
    """[5, 3] curvatures, slopes and the move to the top."""


@part
def score_on(
    guide: Guide, path: Path, plane: Plane, care: float, room: Counter
) -> tuple[float, int]:
    damage, size, _ = plane_damage(guide.criterion, guide.method, path, plane, care, room)
    return score_of(guide.criterion, guide.cutoff, damage, size, room), size


@inline
def _probe(number: int) -> tuple[float, float, float]:
    """The moves that fix a quadratic: the first 5 for two angles, and all 9 for three."""
    along = (1.0, -1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0)
    across = (0.0, 0.0, 1.0, -1.0, 1.0, 0.0, 0.0, 0.0, 1.0)
    spin = (0.0, 0.0, 0.0, 0.0, 0.0, 1.0, -1.0, 1.0, 1.0)
    return along[number], across[number], spin[number]


@part
def _top_of_quadratic(gains: np.ndarray, freedom: int, fit: np.ndarray) -> None:
    """The highest point within reach on the quadratic through the probes, into `fit[4]`."""
    slope, move = fit[3], fit[4]
    for i in range(3):
        move[i] = 0.0
    for i in range(freedom):
        ahead = i * (i + 3) // 2
        slope[i] = 0.5 * (gains[ahead] - gains[ahead + 1])
        fit[i, i] = gains[ahead] + gains[ahead + 1]
        for j in range(i):
            fit[i, j] = fit[j, i] = gains[ahead + 2 + j] - gains[ahead] - gains[j * (j + 3) // 2]
    for _ in range(12):
        for i in range(freedom):
            rise = slope[i]
            for j in range(freedom):
                rise += fit[i, j] * move[j] if j != i else 0.0
            if abs(rise) < -fit[i, i] * _FARTHEST:
                move[i] = -rise / fit[i, i]
            else:
                move[i] = math.copysign(_FARTHEST, rise)


@part
def climb(
    guide: Guide, effort: Effort, path: Path, plane: Plane, step: float, last: float, room: Searcher
) -> tuple[Plane, float, float]:
    """The peak near a plane, its score and the gain, from quadratics fitted at shrinking steps."""
    score = start = score_on(guide, path, plane, effort.care, room.counter)[0]
    probes = effort.freedom * (effort.freedom + 3) // 2
    gains, top = room.scores[2 * len(effort.grid) :], room.fit[4]
    for _ in range(_MOST_ROUNDS):
        if step < last or score >= BROKEN:
            break
        centre, level, moved = plane, score, 0.0
        for probe in range(probes + 1):
            if probe == probes:
                _top_of_quadratic(gains, effort.freedom, room.fit)
            a, b, c = _probe(probe) if probe < probes else (top[0], top[1], top[2])
            trial = turned(centre, step * a, step * b, step * c)
            result = score_on(guide, path, trial, effort.care, room.counter)[0]
            gains[probe] = result - level
            if result > score + BETTER:
                plane, score, moved = trial, result, max(abs(a), abs(b), abs(c))
        if moved < _FARTHEST:
            step *= effort.shrink
    return plane, score, score - start
