"""Shortening a path to the samples that its damage comes from."""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.companion import spans_at
from lifemap_kernels.counting.rainflow import pick_reversals
from lifemap_kernels.planes.life.damage import Parameter, PlaneCounter
from lifemap_kernels.planes.life.path import Path, length, tensor_in
from lifemap_kernels.planes.life.tuning import LIKE_CYCLES, LIKE_SHARE

_LEVELS = 64
"""Of the histogram in which the outliers are counted."""
_HALVINGS = 30
"""A cycle with less than this many halvings of the worst one's damage is never kept."""
_KEPT, _REMEMBERED = 1, 2
"""Marks. The second says that the origin of a reversal is to be kept too."""
_HUGE = 1e37
"""Single precision still holds this."""


@part
def _least_kept(
    workspace: PlaneCounter, size: int, floor: float, share: float, fewest: int
) -> float:
    """Within a factor of two, a damage that the cycles reach which make up `share` of the sum.

    They are no fewer than `fewest`, if so many do harm: the next ones take over on planes nearby.
    """
    damage, cycles = workspace.trace.damage, workspace.branches.cycles
    total, least, harmful = 0.0, 0.0, 0
    for i in range(size):
        counted = damage[i] if damage[i] >= floor * cycles[i] else 0.0
        total, least, harmful = total + counted, max(least, counted), harmful + (counted > 0.0)
    for _ in range(_HALVINGS if harmful else 0):
        least *= 0.5
        kept, number = 0.0, 0
        for i in range(size):
            keep = damage[i] >= max(least, floor * cycles[i])
            kept, number = kept + (damage[i] if keep else 0.0), number + keep
        if kept >= share * total and number >= min(fewest, harmful):
            break
    return least if least > 0.0 else np.inf


@part
def narrowest_above(workspace: PlaneCounter, size: int, share: float) -> float:
    """The least range among the cycles that did this share of the last count's damage."""
    (load, origin, _, _), damage = workspace.branches, workspace.trace.damage
    total, narrowest = 0.0, np.inf
    for i in range(size):
        total += damage[i]
    for i in range(size):
        if damage[i] > share * total:
            narrowest = min(narrowest, abs(load[i] - load[origin[i]]))
    return narrowest


@part
def periodic(workspace: PlaneCounter, size: int) -> bool:
    """Whether many of the last count's cycles were alike."""
    damage, most, alike = workspace.trace.damage, 0.0, 0
    for i in range(size):
        most = max(most, damage[i])
    for i in range(size):
        alike += damage[i] > 0.5 * most
    return alike >= max(LIKE_CYCLES, LIKE_SHARE * size)


@part
def mark_events(path: Path, longest: int, marks: np.ndarray) -> None:
    """Mark every sample of the events that have no more than this many."""
    for event in range(len(path.timeline.start)):
        start, stop = path.timeline.start[event], path.timeline.stop[event]
        for i in range(start, stop if stop - start <= longest else start):
            marks[i] = _KEPT


@inline
def _mark_equal(values: np.ndarray, low: float, high: float, marks: np.ndarray) -> None:
    for i in range(len(values)):
        marks[i] |= (values[i] == low) | (values[i] == high)


@part
def _mark_companions(
    workspace: PlaneCounter, branch: int, samples: int, ranges: bool, marks: np.ndarray
) -> None:
    """Mark where a cycle closes, and where its companions peak; with `ranges`, both ways."""
    one, other, spans, closing = workspace.companions
    low, high, least, most = spans_at(spans, branch)
    start = np.intp(workspace.branches.sample[workspace.branches.origin[branch]])
    before = np.intp(closing[branch, 0])
    marks[before] |= _KEPT
    marks[np.intp(closing[branch, 1])] |= _KEPT
    for lap in range(1 + (before < start)):
        a, b = 0 if lap else start, before if lap or before >= start else samples
        _mark_equal(one[a:b], low if ranges else high, high, marks[a:b])
        if ranges:
            _mark_equal(other[a:b], least, most, marks[a:b])


@part
def mark_cycles(
    parameter: int,
    workspace: PlaneCounter,
    size: int,
    samples: int,
    cutoff: float,
    share: float,
    fewest: int,
    trifle: float,
    marks: np.ndarray,
) -> float:
    """Mark the cycles that made up `share` of the last count's damage, and give their least range.

    That is done with the cut-off and without, and never for a damage under `trifle`. The signal's
    extremes are marked too, and so are the reversals that the material remembers, since they set
    a cycle's mean stress.
    """
    load, origin, cycles, sample = workspace.branches
    least = max(_least_kept(workspace, size, 0.0, share, fewest), trifle)
    least_cut = _least_kept(workspace, size, cutoff, share, 0) if cutoff > 0.0 else np.inf
    least_cut = max(least_cut, trifle)
    lowest, highest, narrowest = 0, 0, np.inf
    for i in range(size - 1, -1, -1):
        harm = workspace.trace.damage[i]
        kept = harm >= least or harm >= max(least_cut, cutoff * cycles[i])
        if kept or marks[sample[i]] & _REMEMBERED:
            marks[sample[i]], marks[sample[origin[i]]] = _REMEMBERED, _REMEMBERED
        if kept and parameter != Parameter.NORMAL_STRESS:
            narrowest = min(narrowest, abs(load[i] - load[origin[i]]))
            _mark_companions(workspace, i, samples, parameter == Parameter.BROWN_MILLER, marks)
        lowest = i if load[i] < load[lowest] else lowest
        highest = i if load[i] > load[highest] else highest
    marks[sample[lowest]] = marks[sample[highest]] = 1
    for i in range(size):
        marks[sample[i]] = min(marks[sample[i]], 1)
    return narrowest


@part
def _distances(path: Path, start: int, stop: int, mean_weight: float, out: np.ndarray) -> None:
    """About the most that each sample of an event differs from the event's centre on any plane."""
    stride = 1 + (stop - start) // 256
    xx = yy = zz = xy = yz = xz = 0.0
    share = 1.0 / len(range(start, stop, stride))
    for i in range(start, stop, stride):
        a, b, c, d, e, f = tensor_in(path.tensors, 0, i)
        xx, yy, zz = xx + share * a, yy + share * b, zz + share * c
        xy, yz, xz = xy + share * d, yz + share * e, xz + share * f
    t = path.tensors
    a, b, c, d, e, f = (
        t[0][start:],
        t[1][start:],
        t[2][start:],
        t[3][start:],
        t[4][start:],
        t[5][start:],
    )
    for i in range(stop - start):
        x, y, z = a[i] - xx, b[i] - yy, c[i] - zz
        shears = (d[i] - xy) ** 2 + (e[i] - yz) ** 2 + (f[i] - xz) ** 2
        square = ((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) * (2 / 9) + shears * (4 / 3)
        out[i] = mean_weight / 3 * abs(x + y + z) + np.sqrt(
            np.float32(square if square < _HUGE else _HUGE)
        )


@inline
def _level_passed_by(values: np.ndarray, points: np.ndarray, most: int, tally: np.ndarray) -> float:
    """A level that about `most` of the points pass."""
    top = 1e-300
    for point in points:
        top = max(top, values[point])
    for level in range(_LEVELS + 1):
        tally[level] = 0
    for point in points:
        tally[np.uint64(values[point] * (_LEVELS / top))] += 1
    level, passing = _LEVELS, 0
    while level > 0 and passing < most:
        level, passing = level - 1, passing + tally[level]
    return top * (level + 1) / _LEVELS


@part
def mark_outliers(
    path: Path,
    mean_weight: float,
    most: int,
    workspace: PlaneCounter,
    tally: np.ndarray,
    marks: np.ndarray,
) -> None:
    """Mark the tops of the farthest excursions, since a few planes can miss them narrowly."""
    timeline, distance, scratch = path.timeline, workspace.signal, workspace.scratch
    for event in range(len(timeline.start)):
        start = timeline.start[event]
        _distances(path, start, timeline.stop[event], mean_weight, distance[start:])
    pick_reversals(distance, timeline, scratch)
    for event in range(len(timeline.start)):
        start, stop = timeline.start[event], timeline.stop[event]
        points = scratch.points[scratch.bounds[event] : scratch.bounds[event + 1]]
        quota = int(most * math.sqrt((stop - start) / length(path)))
        level = _level_passed_by(distance, points, quota, tally)
        for point in points:
            if distance[point] >= level:
                for i in range(max(np.intp(point) - 2, start), min(np.intp(point) + 3, stop)):
                    marks[i] |= distance[i] >= level


@part
def gather(path: Path, marks: np.ndarray, words: np.ndarray, reach: int, out: Path) -> None:
    """Copy the marked samples, those within `reach` of them, and the ends of each event.

    `words` is the memory of `marks`, eight at a time.
    """
    found, places = 0, out.source
    for event in range(len(path.timeline.start)):
        start, stop = path.timeline.start[event], path.timeline.stop[event]
        marks[start] = marks[stop - 1] = 1
        out.timeline.start[event], free = found, start
        for word in range(start // 8, (stop + 7) // 8):
            if words[word]:
                for i in range(max(8 * word, start), min(8 * word + 8, stop)):
                    if marks[i]:
                        for sample in range(max(i - reach, free), min(i + reach + 1, stop)):
                            places[found] = sample
                            found, free = found + 1, sample + 1
        out.timeline.stop[event] = found
    for row in range(len(path.tensors)):
        source, target = path.tensors[row], out.tensors[row]
        for i in range(found):
            target[i] = source[places[i]]
