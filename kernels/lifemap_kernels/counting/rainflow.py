"""Rainflow counting with material memory: the one counter that every method uses."""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.counting.reversals import Marks, allocate_marks, turning_points, weed

_UNREACHABLE = -1e200


class Timeline(NamedTuple):
    """Where the events of a duty cycle lie in a signal, and how often each is played."""

    start: np.ndarray
    stop: np.ndarray
    repeats: np.ndarray
    """What a loop counts for in all the passes of its event."""
    first: np.ndarray
    """How much of that falls to the first pass: 1, but for rare events and spectra."""
    owner: np.ndarray
    """The event of the job that gets the damage."""
    repeating: bool
    """Whether the whole repeats, so that every loop closes, or is passed through once."""


class Branches(NamedTuple):
    """A counted signal, as the branches of its hysteresis loops.

    Branch i runs from the end of branch `origin[i]` to `load[i]`. The origin is the reversal
    that the material remembers: loops that have closed are passed over.
    """

    load: np.ndarray
    origin: np.ndarray
    cycles: np.ndarray
    """How many cycles span the branch: none on the returning half of a loop."""
    sample: np.ndarray
    """Where in the signal the branch ends."""


class Scratch(NamedTuple):
    marks: Marks
    points: np.ndarray
    bounds: np.ndarray
    stack: np.ndarray
    stack_load: np.ndarray


def allocate(timeline: Timeline, turns: int | None = None) -> tuple[Branches, Scratch]:
    """Room to count any signal on this timeline, or one with no more turning points than this."""
    samples = int(timeline.stop[-1]) + 4
    twice = (timeline.repeats > timeline.first).any()
    size = (samples if turns is None else turns + 4) * (2 if twice else 1)
    branches = Branches(
        np.empty(size), np.empty(size, np.uint32), np.empty(size), np.empty(size, np.uint32)
    )
    scratch = Scratch(
        allocate_marks(samples, weeds=turns is None),
        np.empty(samples + 8, np.uint32),
        np.empty(len(timeline.start) + 1, np.int64),
        np.empty(size, np.uint32),
        np.empty(size),
    )
    return branches, scratch


@inline
def _append(branches: Branches, at: int, load: float, origin: int, sample: int) -> None:
    branches.load[at] = load
    branches.origin[at] = origin
    branches.cycles[at] = 0.0
    branches.sample[at] = sample


@part
def _play(
    signal: np.ndarray,
    points: np.ndarray,
    times: float,
    repeating: bool,
    branches: Branches,
    scratch: Scratch,
    state: tuple[int, int],
) -> tuple[int, int]:
    """Feed points to the three-point rule of ASTM E1049; each loop that closes counts `times`.

    `state` is the number of branches and the place of the stack's top. Under the open reversals
    lies one that no signal can reach.
    """
    size, top = np.uint64(state[0]), np.uint64(state[1])
    one, two = np.uint64(1), np.uint64(2)
    stack, loads = scratch.stack, scratch.stack_load
    last, before = loads[top], loads[top - one]
    for sample in points:
        load = signal[sample]
        if (load - last) * (last - before) >= 0.0 and (top > one or load == last):
            top -= one  # the last point was no reversal
            last, before = before, loads[max(top, one) - one]
        while abs(load - last) >= abs(last - before) and top > one:
            if top == two and not repeating:  # the range holds the starting point
                branches.cycles[stack[top]] += 0.5 * times
                stack[one], loads[one] = stack[top], loads[top]
                top = one
            else:
                branches.cycles[stack[top]] += times
                top -= two
            last, before = loads[top], loads[max(top, one) - one]
        _append(branches, size, load, stack[top], sample)
        top += one
        stack[top], loads[top] = size, load
        size, last, before = size + one, load, last
    return np.intp(size), np.intp(top)  # type: ignore[return-value]


@part
def _extremes(signal: np.ndarray, points: np.ndarray) -> tuple[int, int]:
    """The places in `points` of the first lowest and the first highest value."""
    lowest = highest = 0
    low = high = signal[points[0]]
    for i in range(len(points)):
        value = signal[points[i]]
        if value < low:
            lowest, low = i, value
        if value > high:
            highest, high = i, value
    return lowest, highest


@part
def pick_reversals(signal: np.ndarray, timeline: Timeline, scratch: Scratch) -> None:
    """List the turning points of each event in `scratch`."""
    bounds = scratch.bounds
    bounds[0] = 0
    for event in range(len(timeline.start)):
        start, found = timeline.start[event], bounds[event]
        stretch, points = signal[start : timeline.stop[event]], scratch.points[found:]
        bounds[event + 1] = found + turning_points(stretch, start, points)


@part
def most_cycles(timeline: Timeline, scratch: Scratch) -> float:
    """That the listed points can make, to one between their extremes."""
    bounds, cycles, rarest = scratch.bounds, 0.0, 1.0
    for event in range(len(timeline.start)):
        cycles += 0.5 * timeline.repeats[event] * (bounds[event + 1] - bounds[event])
        rarest = min(rarest, timeline.first[event])
    return cycles / rarest


@part
def survey(signal: np.ndarray, timeline: Timeline, scratch: Scratch) -> tuple[float, float, float]:
    """The lowest and highest of the listed points, and `most_cycles`."""
    points = scratch.points[: scratch.bounds[-1]]
    lowest, highest = _extremes(signal, points)
    return signal[points[lowest]], signal[points[highest]], most_cycles(timeline, scratch)


@part
def gate_reversals(signal: np.ndarray, gate: float, scratch: Scratch) -> None:
    """Drop from the list most closed cycles whose range is below `gate`."""
    bounds, points, start = scratch.bounds, scratch.points, 0
    for event in range(len(bounds) - 1):
        stop = bounds[event + 1]
        left = weed(signal, points[start:stop], gate, scratch.marks)
        for i in range(left):
            points[bounds[event] + i] = points[start + i]
        bounds[event + 1], start = bounds[event] + left, stop


@part
def count_reversals(
    signal: np.ndarray, timeline: Timeline, branches: Branches, scratch: Scratch
) -> int:
    """Count the listed points into `branches`, and return how many there are.

    An event is played twice at most: the memory is the same after every pass, so the loops of
    the second pass stand for all later ones.

    A repeating signal is played from its highest point round to it again. Its first two branches
    then go to the lowest and the highest point, as an earlier repeat would have.
    """
    events, bounds, points = len(timeline.start), scratch.bounds, scratch.points
    size = begin = bounds[0]
    if timeline.repeating:
        lowest, begin = _extremes(signal, points[: bounds[events]])
        _append(branches, 0, signal[points[lowest]], 0, points[lowest])
        size = 1
    _append(branches, size, signal[points[begin]], 0, points[begin])
    scratch.stack[0], scratch.stack_load[0] = 0, _UNREACHABLE
    scratch.stack[1], scratch.stack_load[1] = size, branches.load[size]
    state = (size + 1, bounds[0] + 1)

    first, rarest = 0, 1.0
    while bounds[first + 1] <= begin:
        first += 1
    for turn in range(events + timeline.repeating):
        event = (first + turn) % events
        whole = points[bounds[event] : bounds[event + 1]]
        start = begin + 1 if turn == 0 else bounds[event]
        stop = begin + 1 if turn == events else bounds[event + 1]
        once, later = timeline.first[event], timeline.repeats[event] - timeline.first[event]
        rarest = min(rarest, once)
        state = _play(
            signal, points[start:stop], once, timeline.repeating, branches, scratch, state
        )
        if later > 0.0 and turn < events:
            state = _play(signal, whole, later, timeline.repeating, branches, scratch, state)
    for place in range(2, state[1] + 1):  # the residue of a single pass
        branches.cycles[scratch.stack[place]] += 0.5 * rarest
    return state[0]


@kernel
def count(signal: np.ndarray, timeline: Timeline, branches: Branches, scratch: Scratch) -> int:
    """Count every cycle of a signal into `branches`, and return how many branches there are."""
    pick_reversals(signal, timeline, scratch)
    return count_reversals(signal, timeline, branches, scratch)
