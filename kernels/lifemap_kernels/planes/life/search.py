"""Finding the plane of most damage.

A few full counts show which samples matter. A grid of planes is counted on those samples alone,
and its peaks are climbed. Only the finalists are counted in full again.
"""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.life.bounds import most_on_plane
from lifemap_kernels.planes.life.climb import (
    BETTER,
    Effort,
    Efforts,
    Guide,
    Searcher,
    climb,
    score_on,
)
from lifemap_kernels.planes.life.damage import (
    BROKEN,
    Parameter,
    plane_damage,
    score_of,
)
from lifemap_kernels.planes.life.path import Path, Plane, length, plane_at, put_plane
from lifemap_kernels.planes.life.samples import (
    gather,
    mark_companion,
    mark_cycles,
    mark_outliers,
    unmark,
)
from lifemap_kernels.stress.principal import dot

_LOWERED = (0.05, 0.3, 0.65)
"""Shares of the cut-off. Each shows peaks that pass the true one between the planes of a grid."""
_HOPE = 0.5
"""What lowering the cut-off must gain to be worth a climb."""
_HOPELESS = 0.005
"""A score this far below the cut-off is not refined: the damage is zero."""


@part
def _score_and_mark(
    guide: Guide, effort: Effort, path: Path, plane: Plane, share: float, room: Searcher
) -> float:
    score, size = score_on(guide, path, plane, effort.care, room.counter)
    if score < BROKEN:
        mark_cycles(room.counter, size, guide.cutoff, share, room.marks)
        if guide.criterion.parameter != Parameter.NORMAL_STRESS:
            mark_companion(path, room.counter, room.marks)
    return score


@part
def _score_grid(guide: Guide, effort: Effort, path: Path, known: float, room: Searcher) -> None:
    """Fill `room.scores`, and `room.hopes` with the best plane under each lowered cut-off.

    A plane whose bound falls short of a score that is `known` is not counted.
    """
    hopes = room.hopes
    for rung in range(effort.lowerings):
        hopes[rung, 6] = -np.inf
    for i in range(len(effort.grid)):
        plane, counter = plane_at(effort.grid, i), room.counter
        if guide.criterion.parameter == Parameter.NORMAL_STRESS and known > -np.inf:
            most = most_on_plane(guide.method, path, plane[0], counter.signal)
            if 0.0 < most < math.exp(known):
                room.scores[i] = math.log(most) - effort.start_margin - effort.peak_bonus
                continue
        damage, size, _ = plane_damage(
            guide.criterion, guide.method, path, plane, effort.care, counter
        )
        room.scores[i] = score_of(guide.criterion, guide.cutoff, damage, size, counter)
        for rung in range(effort.lowerings):
            cutoff = _LOWERED[rung] * guide.cutoff
            lowered = score_of(guide.criterion, cutoff, damage, size, counter)
            if lowered > hopes[rung, 6] + BETTER:
                put_plane(hopes, rung, plane)
                hopes[rung, 6] = lowered


@part
def _climb_grid(guide: Guide, effort: Effort, path: Path, known: float, room: Searcher) -> int:
    """Climb from the grid's best planes into `room.found`, and return how many there were.

    Many cycles may pass the cut-off together, on planes that lie between those of the grid. So
    more climbs start from the peaks that lowered cut-offs give.
    """
    _score_grid(guide, effort, path, known, room)
    planes, step, last = len(effort.grid), effort.step, effort.middle_step
    scores, ranks = room.scores[:planes], room.scores[planes : 2 * planes]
    for i in range(planes):
        peak = True
        for other in effort.neighbours[i]:
            peak &= scores[other] <= scores[i] + BETTER
        ranks[i] = scores[i] + peak * effort.peak_bonus
    found, highest = 0, scores[_first_highest(scores)]
    for start in range(effort.starts + effort.lowerings):
        best, rung = _first_highest(ranks), start - effort.starts
        if start < effort.starts and ranks[best] >= highest - effort.start_margin:
            ranks[best], plane = -np.inf, plane_at(effort.grid, best)
        elif rung >= 0 and room.hopes[rung, 6] > highest + _HOPE:
            lowered = Guide(guide.criterion, guide.method, _LOWERED[rung] * guide.cutoff)
            plane = plane_at(room.hopes, rung)
            plane = climb(lowered, effort, path, plane, step, last, room)[0]
        else:
            continue
        plane, room.found[found, 6], _ = climb(guide, effort, path, plane, step, last, room)
        put_plane(room.found, found, plane)
        found += 1
    return found


@inline
def _first_highest(scores: np.ndarray) -> int:
    first = 0
    for i in range(len(scores)):
        first = i if scores[i] > scores[first] + BETTER else first
    return first


@part
def _finish(
    guide: Guide, effort: Effort, path: Path, plane: Plane, to_beat: float, room: Searcher
) -> tuple[Plane, float]:
    """A finalist's last climb, and its score on the whole path, estimated after a small turn."""
    step, last = effort.middle_step, effort.last_step
    if effort.final_share >= 1.0:
        return climb(guide, effort, path, plane, step, last, room)[:2]
    unmark(path, room.marks)
    score = _score_and_mark(guide, effort, path, plane, effort.final_share, room)
    for _ in range(4):
        if score >= BROKEN or score < to_beat - effort.margin:
            break
        gather(path, room.marks, room.words, 1, room.places, room.short)
        trial, _, gain = climb(guide, effort, room.short, plane, step, last, room)
        if gain < effort.trusted_gain and _alike(effort, trial, plane, step):
            return trial, score + gain
        result = _score_and_mark(guide, effort, path, trial, effort.final_share, room)
        if result <= score + BETTER:
            break
        plane, score = trial, result
    return plane, score


@inline
def _alike(effort: Effort, one: Plane, other: Plane, angle: float) -> bool:
    cosine = abs(dot(one[0], other[0]))
    if effort.freedom == 3:
        cosine = min(cosine, abs(dot(one[1], other[1])))
    return cosine > 1.0 - 0.5 * angle * angle


@part
def search(
    guide: Guide, efforts: Efforts, path: Path, seeds: np.ndarray, room: Searcher
) -> tuple[Plane, float]:
    """The plane of most damage, and its score."""
    effort = efforts.usual
    best, highest = plane_at(effort.grid, 0), -np.inf
    known = -np.inf
    if effort.seeds:
        unmark(path, room.marks)
        for seed in range(effort.seeds):
            plane = plane_at(seeds, seed)
            known = max(known, _score_and_mark(guide, effort, path, plane, effort.seed_share, room))
            if known >= BROKEN:
                return plane, BROKEN
        shear = guide.criterion.parameter >= Parameter.FATEMI_SOCIE
        mark_outliers(path, 1.0 - shear, effort.outliers, room.counter, room.places, room.marks)
        gather(path, room.marks, room.words, 0, room.places, room.short)
        if length(room.short) < efforts.few:
            effort = efforts.sparse
    starts = _climb_grid(guide, effort, room.short if effort.seeds else path, known, room)
    scores, leader = room.found[:starts, 6], -np.inf
    for _ in range(starts):
        first = _first_highest(scores)
        leader = max(leader, scores[first])
        unseen = max(highest - leader, 0.0)  # what the short path lacks may favour another peak
        if scores[first] == -np.inf or scores[first] < leader - effort.margin - unseen:
            break
        plane = plane_at(room.found, first)
        for i in range(starts):
            if _alike(effort, plane, plane_at(room.found, i), effort.middle_step):
                scores[i] = -np.inf
        if guide.cutoff > 0.0 and leader < math.log(_HOPELESS * guide.cutoff):
            return plane, leader
        plane, score = _finish(guide, effort, path, plane, highest, room)
        if score > highest + BETTER:
            best, highest = plane, score
    return best, highest
