"""Climbing to the nearest peak of damage over planes, without derivatives."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.planes.life.damage import (
    STATIC_FAILURE,
    Criterion,
    PlaneCounter,
    plane_damage,
    score_of,
)
from lifemap_kernels.planes.life.path import Path, Plane, length, turned
from lifemap_kernels.planes.life.tuning import (
    LEAST_GAIN,
    LONGEST_MOVE,
    MOST_ROUNDS,
    MOST_SCATTERED,
    SCATTER_REACH,
    SCATTER_SHRINK,
    SearchSettings,
)

_STRIDES = tuple(1.2207440846057596**-power for power in (1, 2, 3))
"""With x⁴ = x + 1, the multiples of these spread evenly through a cube, whatever their number."""


class DamageModel(NamedTuple):
    """What gives a plane its score, ln(damage)."""

    criterion: Criterion
    method: Method
    """With no cut-off."""
    cutoff: float
    rival: float = 0.0
    """A damage that the node has anyway. A search that stays far under it ends early."""


class SearchWorkspace(NamedTuple):
    """One thread's scratch space."""

    counter: PlaneCounter
    reduced: Path
    """The path with only the samples that matter."""
    marks: np.ndarray
    words: np.ndarray
    """The same memory as `marks`, eight at a time."""
    ranges: np.ndarray
    """[2] the least of the marked cycles, and that under which cycles add next to nothing."""
    tally: np.ndarray
    scores: np.ndarray
    peaks: np.ndarray
    """[starts, 7] planes and their scores."""
    near_cutoff: np.ndarray
    """[lowered_cutoffs, 7] the same, under lowered cut-offs."""
    fit: np.ndarray
    """[5, 3] curvatures, slopes and the move to the top."""


@part
def score_on(
    model: DamageModel, path: Path, plane: Plane, gate_safety: float, workspace: PlaneCounter
) -> tuple[float, int]:
    damage, size, _ = plane_damage(
        model.criterion, model.method, path, plane, gate_safety, workspace
    )
    return score_of(model.criterion, model.cutoff, damage, size, workspace), size


@inline
def _probe(number: int) -> tuple[float, float, float]:
    """The moves that fix a quadratic: the first 5 for two angles, and all 9 for three."""
    along = (1.0, -1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0)
    across = (0.0, 0.0, 1.0, -1.0, 1.0, 0.0, 0.0, 0.0, 1.0)
    spin = (0.0, 0.0, 0.0, 0.0, 0.0, 1.0, -1.0, 1.0, 1.0)
    return along[number], across[number], spin[number]


@part
def _top_of_quadratic(gains: np.ndarray, angles: int, fit: np.ndarray) -> None:
    """The highest point within reach on the quadratic through the probes, into `fit[4]`."""
    slope, move = fit[3], fit[4]
    for i in range(3):
        move[i] = 0.0
    for i in range(angles):
        ahead = i * (i + 3) // 2
        slope[i] = 0.5 * (gains[ahead] - gains[ahead + 1])
        fit[i, i] = gains[ahead] + gains[ahead + 1]
        for j in range(i):
            fit[i, j] = fit[j, i] = gains[ahead + 2 + j] - gains[ahead] - gains[j * (j + 3) // 2]
    for _ in range(12):
        for i in range(angles):
            rise = slope[i]
            for j in range(angles):
                rise += fit[i, j] * move[j] if j != i else 0.0
            if abs(rise) < -fit[i, i] * LONGEST_MOVE:
                move[i] = -rise / fit[i, i]
            else:
                move[i] = math.copysign(LONGEST_MOVE, rise)


@part
def climb(
    model: DamageModel,
    settings: SearchSettings,
    path: Path,
    plane: Plane,
    step: float,
    last: float,
    workspace: SearchWorkspace,
) -> tuple[Plane, float, float]:
    """The peak near a plane, its score and the gain, from quadratics fitted at shrinking steps."""
    score = start = score_on(model, path, plane, settings.gate_safety, workspace.counter)[0]
    probes = settings.angles * (settings.angles + 3) // 2
    gains, top = workspace.scores[2 * len(settings.grid) :], workspace.fit[4]
    for _ in range(MOST_ROUNDS):
        if step < last or score >= STATIC_FAILURE:
            break
        centre, level, moved = plane, score, 0.0
        for probe in range(probes + 1):
            if probe == probes:
                _top_of_quadratic(gains, settings.angles, workspace.fit)
            a, b, c = _probe(probe) if probe < probes else (top[0], top[1], top[2])
            trial = turned(centre, step * a, step * b, step * c)
            result = score_on(model, path, trial, settings.gate_safety, workspace.counter)[0]
            gains[probe] = result - level
            if result > score + LEAST_GAIN:
                plane, score, moved = trial, result, max(abs(a), abs(b), abs(c))
        if moved < LONGEST_MOVE:
            step *= settings.shrink
    return plane, score, score - start


@part
def scatter(
    model: DamageModel,
    settings: SearchSettings,
    path: Path,
    plane: Plane,
    score: float,
    workspace: SearchWorkspace,
) -> tuple[Plane, float]:
    """The best of some planes strewn around a peak, in a cloud that follows it and shrinks.

    A climb stops at the steps in the damage where cycles pair up anew. This looks beyond them.
    """
    probes = min(settings.scatter // (length(path) + 50), MOST_SCATTERED)
    for probe in range(probes):
        reach = SCATTER_REACH * (1.0 - SCATTER_SHRINK * probe / probes)
        a = reach * (2.0 * (_STRIDES[0] * (probe + 1) % 1.0) - 1.0)
        b = reach * (2.0 * (_STRIDES[1] * (probe + 1) % 1.0) - 1.0)
        c = reach * (2.0 * (_STRIDES[2] * (probe + 1) % 1.0) - 1.0)
        trial = turned(plane, a, b, c)
        result = score_on(model, path, trial, settings.gate_safety, workspace.counter)[0]
        if result > score + LEAST_GAIN:
            plane, score = trial, result
    return plane, score
