"""Miner's sum over the branches of a counted history."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.counting.rainflow import Branches, Timeline
from lifemap_kernels.damage.cycle import Method, cycle_damage, response
from lifemap_kernels.damage.mean_stress import MeanStress
from lifemap_kernels.notch.rules import Notch

TOLERANCE = 1e-3
"""The share of the damage that one shortcut may cost."""
NEGLIGIBLE = 1e-40
"""Damage below this need not meet the tolerance."""
_NOTCH_TABLE_ERROR = 5e-6
NEAR_CUTOFF = 2e-3


class Trace(NamedTuple):
    """What a sum leaves behind."""

    stress: np.ndarray
    """The local stress at the end of each branch."""
    damage: np.ndarray
    """The damage of each branch's cycles."""
    loop_branch: np.ndarray
    loops: np.ndarray
    """[loops, 3] stress amplitude, strain amplitude and mean of the branches that have cycles."""
    hung: np.ndarray
    """[1] so many of the last branches come in pairs, each a closed cycle inside the others."""


def allocate_trace(size: int) -> Trace:
    branch, hung = np.empty(size, np.uint32), np.zeros(1, np.int64)
    return Trace(np.empty(size), np.empty(size), branch, np.empty((size, 3)), hung)


class Sum(NamedTuple):
    damage: float
    """Infinite for a static failure."""
    cycles: float
    """How many cycles did damage."""
    doubtful: bool
    """Whether the errors of tables or of the signal could have cost more than the tolerance."""


@inline
def _margin(method: Method, amplitude: float, mean: float) -> float:
    """The smallest of the stresses to which a cycle's damage is sensitive."""
    kind = method.mean.kind
    if kind == MeanStress.SWT or kind == MeanStress.WALKER:
        return min(amplitude, 2.0 * abs(mean + method.amplitude_factor * amplitude))
    return min(amplitude, abs(method.mean.strength - mean))


@part
def follow_loops(method: Method, branches: Branches, size: int, scale: float, trace: Trace) -> int:
    """Trace the local stress. Returns the number of loops, or -1 for a static failure.

    A load beyond all earlier ones lies on the cyclic curve. Any other lies on that curve doubled
    (Masing), from the branch's origin.
    """
    load, gain = branches.load, scale * method.factor
    reach, loops, lowest, highest = 0.0, np.uint64(0), math.inf, -math.inf
    for i in range(size - trace.hung[0]):
        origin = branches.origin[i]
        elastic = gain * load[i] + method.residual
        if not method.static_low < elastic < method.static_high:
            return -1
        change = gain * (load[i] - load[origin])
        amplitude, strain = response(method, 0.5 * abs(change))
        half = math.copysign(amplitude, change)
        if abs(elastic) >= reach:
            reach = abs(elastic)
            stress = math.copysign(response(method, reach)[0], elastic)
        else:
            stress = trace.stress[origin] + 2.0 * half
        trace.stress[i], trace.damage[i], trace.loop_branch[loops] = stress, 0.0, i
        trace.loops[loops, 0], trace.loops[loops, 1] = amplitude, strain
        trace.loops[loops, 2] = stress - half
        loops += np.uint64((branches.cycles[i] > 0.0) & (amplitude > 0.0))
        lowest, highest = min(lowest, stress), max(highest, stress)
    if lowest + highest >= 2.0 * method.static_mean:
        return -1
    return np.intp(loops)  # type: ignore[return-value]


@part
def _follow_hung(
    method: Method, branches: Branches, size: int, scale: float, loops: int, trace: Trace
) -> int:
    """The same for the rest. Short loops keep more of the look-ups under way at once."""
    load, origin, gain = branches.load, branches.origin, 0.5 * scale * method.factor
    first, one, pairs = np.uint64(size - trace.hung[0]), np.uint64(1), trace.hung[0] // 2
    rows, stress = trace.loops[loops:], trace.stress
    for pair in range(np.uint64(pairs)):
        b = first + pair + pair
        half = gain * (load[b] - load[origin[b]])
        stress[b] = 2.0 * math.copysign(response(method, abs(half))[0], half)
    for pair in range(np.uint64(pairs)):
        b = first + pair + pair
        half = gain * abs(load[b + one] - load[b])
        rows[pair, 0], rows[pair, 1] = response(method, half)
    for pair in range(np.uint64(pairs)):
        b = first + pair + pair
        tip, half = stress[origin[b]] + stress[b], math.copysign(rows[pair, 0], stress[b])
        stress[b], stress[b + one], rows[pair, 2] = tip, tip - 2.0 * half, tip - half
        trace.damage[b], trace.loop_branch[np.uint64(loops) + pair] = 0.0, b + one
    return loops + pairs


@kernel
def miner_sum(
    method: Method, branches: Branches, size: int, scale: float, noise: float, trace: Trace
) -> Sum:
    """The damage of the first `size` branches, with their loads multiplied by `scale`.

    `noise` bounds the error of the loads, in MPa.
    """
    loops = follow_loops(method, branches, size, scale, trace)
    if loops < 0:
        return Sum(math.inf, 0.0, False)
    if trace.hung[0]:
        loops = _follow_hung(method, branches, size, scale, loops, trace)
    total = damaging = near_cutoff = most = 0.0
    worst = 0
    for loop in range(loops):
        branch = trace.loop_branch[loop]
        each = cycle_damage(
            method, trace.loops[loop, 0], trace.loops[loop, 1], trace.loops[loop, 2]
        )
        cycles = branches.cycles[branch]
        near_cutoff += cycles * (abs(each - method.cutoff) < NEAR_CUTOFF * method.cutoff)
        cycles *= each >= method.cutoff
        damage = trace.damage[branch] = cycles * each
        total += damage
        damaging += cycles
        if damage > most:
            worst, most = loop, damage

    near_cutoff -= method.cutoff <= method.unsettled_share * total
    doubtful = near_cutoff * method.cutoff > TOLERANCE * total
    if total > NEGLIGIBLE:
        worst_amplitude, worst_mean = trace.loops[worst, 0], trace.loops[worst, 2]
        margin = _margin(method, worst_amplitude, worst_mean)
        error = noise * method.factor
        if method.cyclic.rule != Notch.NONE and margin < worst_amplitude:
            error += _NOTCH_TABLE_ERROR * (worst_amplitude + abs(worst_mean))
        doubtful |= method.steepness * error > TOLERANCE * margin
    return Sum(total, damaging, doubtful)


@part
def event_of(timeline: Timeline, sample: int) -> int:
    low, high = 0, len(timeline.stop) - 1
    while low < high:
        middle = (low + high) // 2
        if sample < timeline.stop[middle]:
            high = middle
        else:
            low = middle + 1
    return low


@part
def share_among_events(
    timeline: Timeline, branches: Branches, size: int, trace: Trace, total: float, out: np.ndarray
) -> None:
    """Each event's share of a sum. A cycle that spans two events counts half for each."""
    for event in range(len(out)):
        out[event] = 0.0
    if len(out) and 0.0 < total < math.inf:
        for i in range(size):
            if trace.damage[i] > 0.0:
                half = 0.5 * trace.damage[i] / total
                for sample in (branches.sample[i], branches.sample[branches.origin[i]]):
                    out[timeline.owner[event_of(timeline, sample)]] += half
