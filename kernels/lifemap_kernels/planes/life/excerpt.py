"""The samples of a long history that stand for all of it in the search for a node's plane.

The stress is split into six orthonormal signals. Each event keeps the cycles that make up most of
each signal's damage, a few samples on their flanks, which give the cycles their shape, and the
samples that are as far out in any other direction. An event's share does not depend on its repeats.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.counting.rainflow import (
    Branches,
    Scratch,
    Timeline,
    count_reversals,
    gate_reversals,
    pick_reversals,
)
from lifemap_kernels.counting.reversals import list_flags
from lifemap_kernels.damage.cycle import Method, cycle_damage, response
from lifemap_kernels.lanes import WIDTH
from lifemap_kernels.planes.life.damage import Criterion, Parameter
from lifemap_kernels.planes.life.outliers import highest_mean, mark_outliers, measure, place_of_peak
from lifemap_kernels.planes.life.shape import shear_weight
from lifemap_kernels.planes.life.tuning import (
    FEWEST_CYCLES,
    FLANK_SAMPLES,
    LEAST_ON_FLANK,
    LIKE_CYCLES,
    SHORT_HISTORY,
    UNDER_CUTOFF,
)
from lifemap_kernels.stress.six_signals import Signals, fill_signals
from lifemap_kernels.stress.superposition import BLOCK, Blocks

LEVELS = 64
"""Into which a signal's cycles are sorted by their range."""
_ALL = 0xFFFF
_PHASE = 1.25 * math.sqrt(12.0)
"""The most F of a straight cycle, over its path's spread across it as a share of its range."""


class Editor(NamedTuple):
    """What all nodes share. Its arrays have a row for each stretch of the loading."""

    method: Method
    criterion: Criterion
    spared: float
    """The share of the damage that may be left out."""
    outliers: float
    """The largest share of an event's samples that is kept for being far out."""
    blocks: Blocks
    starts: np.ndarray
    """In blocks."""
    samples: np.ndarray
    whole: np.ndarray
    repeats: np.ndarray


class Sites(NamedTuple):
    """Arrays with a row for each node."""

    weights: np.ndarray
    """[nodes, cases, 6] of the signals."""
    tensors: np.ndarray
    """[nodes, 6, 6] the stress for a unit of each signal. They are orthogonal, of one norm."""
    gains: np.ndarray
    """[nodes, 6] the uniaxial stress that is about as harmful as that."""


class Event(NamedTuple):
    """What a node's cycles have around them in one stretch, as `outliers` finds it."""

    mean: float
    across: float


class Room(NamedTuple):
    """One thread's scratch space, for one stretch."""

    signals: Signals
    timeline: Timeline
    """Of one event that is passed through once."""
    branches: Branches
    scratch: Scratch
    marks: np.ndarray
    """A bit for each sample."""
    distance: np.ndarray
    levels: np.ndarray
    """[2, LEVELS] the damage of one cycle, and the number of cycles."""


class Excerpts(NamedTuple):
    """Arrays with a row for each node. Counts and sums start at zero."""

    signals: np.ndarray
    """[nodes, blocks, 6, BLOCK]."""
    source: np.ndarray
    """[nodes, samples] the place of each in the whole history."""
    stops: np.ndarray
    """[nodes, stretches + 1]. They run on where there is no more room."""
    left_out: np.ndarray
    """About the damage of the missing cycles, and of others that the missing path may turn."""
    crowded: np.ndarray
    """Whether too many samples were far out to keep them all, as on a long, high plateau."""
    extremes: np.ndarray
    """[nodes, 6, 2] of each signal, from infinity inwards."""
    across: np.ndarray
    """The most that `measure` found in any event."""


@inline
def _mark(marks: np.ndarray, sample: int) -> None:
    marks[sample // WIDTH] |= 1 << sample % WIDTH


@part
def _harm(editor: Editor, event: Event, gain: float, width: float, faded: bool) -> float:
    """About the most damage of a cycle that has this range in a signal."""
    method, criterion = editor.method, editor.criterion
    elastic, phase = 0.5 * method.factor * gain * width, _PHASE * event.across / (width + 1e-300)
    lift = method.factor * event.mean + max(method.residual, 0.0)
    stress = response(method, elastic)[0]
    mean = response(method, elastic + lift)[0] - stress
    elastic *= (1.0 + criterion.alpha * min(phase, 1.0)) * (shear_weight(phase) if faded else 1.0)
    if criterion.parameter == Parameter.FATEMI_SOCIE:
        elastic *= 1.0 + criterion.weight * mean / (1.0 + 0.5 * criterion.weight * stress)
    stress, strain = response(method, elastic)
    return cycle_damage(method, stress, strain, mean)


@inline
def _out_of_phase(editor: Editor, event: Event, gain: float, width: float) -> float:
    """The same, if the missing path can matter to a cycle that is kept."""
    matters = event.across > 0.0 and (editor.criterion.fades or editor.criterion.alpha > 0.0)
    harm = _harm(editor, event, gain, width, editor.criterion.fades) if matters else 0.0
    return harm if harm >= UNDER_CUTOFF * editor.method.cutoff else 0.0


@part
def _mark_cycles(room: Room, size: int, narrowest: float, on_flank: int) -> None:
    loads, origin, cycles, sample = room.branches
    for i in range(size):
        if cycles[i] > 0.0 and abs(loads[i] - loads[origin[i]]) >= narrowest:
            for tip in (np.intp(origin[i]), np.intp(i)):
                for side in range(max(int(tip), 1), min(int(tip) + 2, size)):
                    start, gap = int(sample[side - 1]), np.intp(sample[side] - sample[side - 1])
                    steps = max(min(on_flank + 1, int(gap)), 1)
                    for step in range(steps + 1):
                        _mark(room.marks, start + int(gap * step / steps + 0.5))


@part
def _edit_signal(
    editor: Editor, event: Event, k: int, gain: float, known: float, room: Room
) -> tuple[float, float, float]:
    """Mark a signal's worst cycles, in an event that has a damage of `known` at least.

    Returns the signal's damage, the part that is left out, and the least range that matters. That
    is zero where many cycles are alike: they would all show the same few phases of their period.
    """
    method, signal = editor.method, room.signals.values[k]
    each, number = room.levels[0], room.levels[1]
    step = (room.signals.extremes[k, 1] - room.signals.extremes[k, 0]) / (LEVELS - 0.01)
    trifle, floor = 0.1 * editor.spared * known, UNDER_CUTOFF * method.cutoff
    for level in range(LEVELS):
        each[level], number[level] = _harm(editor, event, gain, step * (level + 1), False), 0.0
    most = 0.5 * room.timeline.stop[0] * each[-1]
    if most <= trifle:
        return 0.0, most * (each[-1] >= floor), math.inf
    pick_reversals(signal, room.timeline, room.scratch)
    gated, most = 0, 0.5 * room.scratch.bounds[1]
    while gated < LEVELS and most * each[gated] <= trifle:
        gated += 1
    left_out = most * each[gated - 1] if gated and each[gated - 1] >= floor else 0.0
    if gated == LEVELS:
        return 0.0, left_out, math.inf
    gate_reversals(signal, gated * step, room.scratch)
    size, total = count_reversals(signal, room.timeline, room.branches, room.scratch), 0.0
    loads, origin, cycles, _ = room.branches
    for i in range(size):
        number[np.uint32(abs(loads[i] - loads[origin[i]]) / step)] += cycles[i]
    for level in range(LEVELS):
        total += number[level] * each[level]
    level, rest, kept, least = LEVELS, total, 0.0, math.inf
    while level > gated and (rest > max(editor.spared * total, trifle) or kept < FEWEST_CYCLES):
        level -= 1
        least = level * step if rest > editor.spared * max(total, known) else least
        rest, kept = rest - number[level] * each[level], kept + number[level]
        if level > 0.93 * LEVELS and kept >= LIKE_CYCLES and total >= 0.1 * known:
            return total, 0.0, 0.0
    budget = min(FLANK_SAMPLES, 0.1 * editor.outliers * room.timeline.stop[0])
    _mark_cycles(room, size, level * step, max(LEAST_ON_FLANK, int(budget / (4.0 * kept + 1.0))))
    for dropped in range(level):
        left_out += number[dropped] * each[dropped] * (each[dropped] >= floor)
    for kept_level in range(level, LEVELS):
        if number[kept_level]:
            width = step * (kept_level + 1)
            left_out += number[kept_level] * _out_of_phase(editor, event, gain, width)
    return total, left_out, least


@part
def _edit(
    editor: Editor, sites: Sites, node: int, samples: int, room: Room, out: Excerpts
) -> float:
    """Mark an event's samples, and return the damage that is left out; or -1 to keep them all."""
    signals, tensors, centre = room.signals, sites.tensors[node], room.levels[0]
    ends, gains, known = signals.extremes, sites.gains[node], 0.0
    mean = highest_mean(signals, samples, tensors, centre)
    event = Event(mean, measure(signals, samples, centre, room.distance))
    for k in range(6):
        known = max(
            known, _harm(editor, Event(mean, 0.0), gains[k], ends[k, 1] - ends[k, 0], False)
        )
    if not known < math.inf:
        return -1.0
    room.timeline.stop[0], left_out, least = samples, 0.0, math.inf
    for k in range(6):
        total, missing, narrowest = _edit_signal(editor, event, k, gains[k], known, room)
        known, left_out, least = max(known, total), left_out + missing, min(least, narrowest)
        if least == 0.0:
            return -1.0
    distance, most = room.distance[:samples], editor.outliers * samples
    out.crowded[node] |= mark_outliers(distance, 0.5 * least, most, room.marks)
    out.across[node] = max(out.across[node], event.across)
    _mark(room.marks, place_of_peak(signals, samples, tensors, room.scratch.points))
    _mark(room.marks, 0)
    _mark(room.marks, samples - 1)
    return left_out


@kernel
def excerpts(editor: Editor, sites: Sites, room: Room, out: Excerpts) -> None:
    """Nodes take turns on each stretch, whose loads are then in the cache."""
    places, first = room.scratch.points, 0
    for stretch, samples in enumerate(editor.samples):
        marks = room.marks[: (samples + WIDTH - 1) // WIDTH]
        blocks = editor.starts[stretch], editor.starts[stretch] + (samples + BLOCK - 1) // BLOCK
        for node in range(len(sites.weights)):
            fill_signals(sites.weights[node], editor.blocks, blocks[0], blocks[1], room.signals)
            left_out, found, done = -1.0, 0, out.stops[node, stretch]
            for k in range(6):
                ends, own = out.extremes[node, k], room.signals.extremes[k]
                ends[0], ends[1] = min(ends[0], own[0]), max(ends[1], own[1])
            for word in range(len(marks)):
                marks[word] = 0
            if samples > SHORT_HISTORY and not editor.whole[stretch]:
                left_out = _edit(editor, sites, node, samples, room, out)
            for word in range(len(marks)):
                flags = np.intp(marks[word]) if left_out >= 0.0 else _ALL
                if flags:
                    found = list_flags(flags, word * WIDTH, places, found)
            while places[found - 1] >= samples:
                found -= 1
            out.stops[node, stretch + 1] = done + found
            out.left_out[node] += editor.repeats[stretch] * max(left_out, 0.0)
            for i in range(done, min(done + found, out.source.shape[1])):
                out.source[node, i] = first + places[i - done]
                for k in range(6):
                    value = room.signals.values[k, places[i - done]]
                    out.signals[node, i // BLOCK, k, i % BLOCK] = value
        first += samples
    for node, ends in enumerate(out.extremes):  # the cycles that span events
        for k in range(6 * (len(editor.samples) > 1)):
            width, gain = ends[k, 1] - ends[k, 0], sites.gains[node, k]
            out.left_out[node] += _out_of_phase(editor, Event(0.0, out.across[node]), gain, width)
