"""Finding the plane of most damage.

A few full counts show which samples matter. A grid of planes is counted on those samples alone,
and its peaks are climbed. Only the finalists are counted in full again.
"""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.life.bounds import most_on_plane
from lifemap_kernels.planes.life.climb import DamageModel, SearchWorkspace, climb, scatter, score_on
from lifemap_kernels.planes.life.damage import (
    STATIC_FAILURE,
    Parameter,
    plane_damage,
    score_of,
)
from lifemap_kernels.planes.life.path import Path, Plane, length, plane_at, put_plane
from lifemap_kernels.planes.life.samples import (
    gather,
    mark_cycles,
    mark_events,
    mark_outliers,
    narrowest_above,
    periodic,
)
from lifemap_kernels.planes.life.tuning import (
    FAR_BELOW_CUTOFF,
    FAR_BELOW_RIVAL,
    GATE_SHARE,
    LEAST_GAIN,
    LOWERED_CUTOFF_GAIN,
    LOWERED_CUTOFFS,
    MOST_RECOUNTS,
    SCATTER_MARGIN,
    VERY_SHORT_HISTORY,
    SearchSettings,
    Strategy,
)
from lifemap_kernels.stress.principal import dot

_NARROWEST, _NEGLIGIBLE = 0, 1


@part
def _score_and_mark(
    model: DamageModel,
    settings: SearchSettings,
    path: Path,
    plane: Plane,
    share: float,
    workspace: SearchWorkspace,
) -> tuple[float, int]:
    """Count a plane on the whole path. The first count shows which cycles are too small to add."""
    counter, parameter, ranges = workspace.counter, model.criterion.parameter, workspace.ranges
    counter.gate[0] = ranges[_NEGLIGIBLE]
    score, size = score_on(model, path, plane, settings.gate_safety, counter)
    if score < STATIC_FAILURE:
        marks, fewest = workspace.marks, settings.fewest
        least = mark_cycles(
            parameter,
            counter,
            size,
            length(path),
            model.cutoff,
            share,
            fewest,
            model.criterion.trifle / size,
            marks,
        )
        ranges[_NARROWEST] = min(ranges[_NARROWEST], least)
        if ranges[_NEGLIGIBLE] == 0.0 and settings.negligible > 0.0 and least < np.inf:
            harmful = narrowest_above(counter, size, settings.negligible)
            ranges[_NEGLIGIBLE] = GATE_SHARE * min(harmful, least)
    return score, size


@part
def _unmark(path: Path, workspace: SearchWorkspace) -> None:
    for i in range(length(path)):
        workspace.marks[i] = 0
    workspace.ranges[_NARROWEST] = np.inf


@part
def _shorten(path: Path, reach: int, workspace: SearchWorkspace) -> None:
    """Make the reduced path from the marks, and set the gate for counting on it."""
    gather(path, workspace.marks, workspace.words, reach, workspace.reduced)
    narrowest = workspace.ranges[_NARROWEST]
    workspace.counter.gate[0] = GATE_SHARE * narrowest if narrowest < np.inf else 0.0


@part
def _score_grid(
    model: DamageModel,
    settings: SearchSettings,
    path: Path,
    known: float,
    workspace: SearchWorkspace,
) -> None:
    """Fill `workspace.scores`, and `near_cutoff` with the best plane of each lowered cut-off.

    A plane whose bound falls short of a score that is `known` is not counted.
    """
    near_cutoff = workspace.near_cutoff
    for level in range(settings.lowered_cutoffs):
        near_cutoff[level, 6] = -np.inf
    for i in range(len(settings.grid)):
        plane, counter = plane_at(settings.grid, i), workspace.counter
        if model.criterion.parameter == Parameter.NORMAL_STRESS and known > -np.inf:
            most = most_on_plane(model.method, path, plane[0], counter.signal)
            if 0.0 < most < math.exp(known):
                workspace.scores[i] = math.log(most) - settings.start_margin - settings.peak_bonus
                continue
        damage, size, _ = plane_damage(
            model.criterion, model.method, path, plane, settings.gate_safety, counter
        )
        workspace.scores[i] = score_of(model.criterion, model.cutoff, damage, size, counter)
        for level in range(settings.lowered_cutoffs):
            cutoff = LOWERED_CUTOFFS[level] * model.cutoff
            lowered = score_of(model.criterion, cutoff, damage, size, counter)
            if lowered > near_cutoff[level, 6] + LEAST_GAIN:
                put_plane(near_cutoff, level, plane)
                near_cutoff[level, 6] = lowered


@inline
def _hopeless(model: DamageModel, score: float) -> bool:
    return math.exp(score) < FAR_BELOW_RIVAL**2 * model.rival


@part
def _climb_grid(
    model: DamageModel,
    settings: SearchSettings,
    path: Path,
    known: float,
    workspace: SearchWorkspace,
) -> int:
    """Climb from the grid's best planes into `workspace.peaks`, and return how many there were.

    Many cycles may pass the cut-off together, on planes that lie between those of the grid. So
    more climbs start from the peaks that lowered cut-offs give.
    """
    _score_grid(model, settings, path, known, workspace)
    planes, step, last = len(settings.grid), settings.step, settings.middle_step
    scores, ranks = workspace.scores[:planes], workspace.scores[planes : 2 * planes]
    for i in range(planes):
        peak = True
        for other in settings.neighbours[i]:
            peak &= scores[other] <= scores[i] + LEAST_GAIN
        ranks[i] = scores[i] + peak * settings.peak_bonus
    found, highest = 0, scores[_first_highest(scores)]
    hopeless = _hopeless(model, max(highest, known))
    for start in range(1 if hopeless else settings.starts + settings.lowered_cutoffs):
        best, level = _first_highest(ranks), start - settings.starts
        if start < settings.starts and ranks[best] >= highest - settings.start_margin:
            ranks[best], plane = -np.inf, plane_at(settings.grid, best)
        elif level >= 0 and workspace.near_cutoff[level, 6] > highest + LOWERED_CUTOFF_GAIN:
            lowered = DamageModel(
                model.criterion, model.method, LOWERED_CUTOFFS[level] * model.cutoff, model.rival
            )
            plane = plane_at(workspace.near_cutoff, level)
            plane = climb(lowered, settings, path, plane, step, last, workspace)[0]
        else:
            continue
        plane, workspace.peaks[found, 6], _ = climb(
            model, settings, path, plane, step, last, workspace
        )
        put_plane(workspace.peaks, found, plane)
        found += 1
    return found


@inline
def _first_highest(scores: np.ndarray) -> int:
    first = 0
    for i in range(len(scores)):
        first = i if scores[i] > scores[first] + LEAST_GAIN else first
    return first


@part
def _finish(
    model: DamageModel,
    settings: SearchSettings,
    path: Path,
    plane: Plane,
    to_beat: float,
    workspace: SearchWorkspace,
) -> tuple[Plane, float]:
    """A finalist's last climb, and its score on the whole path, estimated after a small turn."""
    step, last = settings.middle_step, settings.last_step
    if settings.final_share >= 1.0:
        workspace.counter.gate[0] = 0.0
        return climb(model, settings, path, plane, step, last, workspace)[:2]
    _unmark(path, workspace)
    score = _score_and_mark(model, settings, path, plane, settings.final_share, workspace)[0]
    for _ in range(MOST_RECOUNTS):
        if score >= STATIC_FAILURE or score < to_beat - settings.final_margin:
            break
        _shorten(path, 1, workspace)
        reduced = workspace.reduced
        trial, level, gain = climb(model, settings, reduced, plane, step, last, workspace)
        if score + gain > to_beat - SCATTER_MARGIN:
            trial, higher = scatter(model, settings, reduced, trial, level, workspace)
            gain += higher - level
        if gain < settings.trusted_gain and _alike(settings, trial, plane, step):
            return trial, score + gain
        result = _score_and_mark(model, settings, path, trial, settings.final_share, workspace)[0]
        if result <= score + LEAST_GAIN:
            break
        plane, score, gain = trial, result, result - score
        if gain < settings.settled_gain:
            break
    return plane, score


@inline
def _alike(settings: SearchSettings, one: Plane, other: Plane, angle: float) -> bool:
    cosine = abs(dot(one[0], other[0]))
    if settings.angles == 3:
        cosine = min(cosine, abs(dot(one[1], other[1])))
    return cosine > 1.0 - 0.5 * angle * angle


@part
def search(
    model: DamageModel,
    strategy: Strategy,
    path: Path,
    pilots: np.ndarray,
    workspace: SearchWorkspace,
) -> tuple[Plane, float]:
    """The plane of most damage, and its score."""
    settings = strategy.usual
    best, highest = plane_at(settings.grid, 0), -np.inf
    known, workspace.ranges[_NEGLIGIBLE] = -np.inf, 0.0
    if settings.pilots:
        _unmark(path, workspace)
        for pilot in range(settings.pilots):
            plane = plane_at(pilots, pilot)
            score, size = _score_and_mark(
                model, settings, path, plane, settings.pilot_share, workspace
            )
            if score >= STATIC_FAILURE:
                return plane, STATIC_FAILURE
            whole = length(path) if periodic(workspace.counter, size) else VERY_SHORT_HISTORY
            mark_events(path, whole, workspace.marks)
            known = max(known, score)
        shear = model.criterion.parameter >= Parameter.FATEMI_SOCIE
        mark_outliers(
            path,
            1.0 - shear,
            settings.outliers,
            workspace.counter,
            workspace.tally,
            workspace.marks,
        )
        _shorten(path, 0, workspace)
        sharp = length(workspace.reduced) < strategy.few_samples or known < strategy.steep_score
        if sharp and not _hopeless(model, known):
            settings = strategy.sparse
    starts = _climb_grid(
        model, settings, workspace.reduced if settings.pilots else path, known, workspace
    )
    scores, leader = workspace.peaks[:starts, 6], -np.inf
    for _ in range(starts):
        first = _first_highest(scores)
        leader = max(leader, scores[first])
        unseen = max(highest - leader, 0.0)  # what the short path lacks may favour another peak
        if scores[first] == -np.inf or scores[first] < leader - settings.margin - unseen:
            break
        plane = plane_at(workspace.peaks, first)
        for i in range(starts):
            if _alike(settings, plane, plane_at(workspace.peaks, i), settings.middle_step):
                scores[i] = -np.inf
        if math.exp(leader) < max(FAR_BELOW_CUTOFF * model.cutoff, FAR_BELOW_RIVAL * model.rival):
            return plane, leader
        plane, score = _finish(model, settings, path, plane, highest, workspace)
        if score > highest + LEAST_GAIN:
            best, highest = plane, score
    return best, highest
