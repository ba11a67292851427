"""The most damage that any plane can take, from a history's outline.

Three facts make it a proof.

1. The k widest rainflow cycles of a sum of signals are together no wider than the k widest of each
   signal. So for a convex damage curve, adding the ranges rank by rank can only add damage.
2. Every plane lies within the largest Mohr's circle of the first signal's tensor, and what it
   takes from the other signals is limited by the norm of its own tensor.
3. Under Mróz's rule a local stress or strain is the elastic one, plus a weighted mean of earlier
   elastic ones times at most the notch rule's correction at the largest von Mises stress.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.damage.cycle import Method, cycle_damage, response
from lifemap_kernels.damage.gate import highest_local
from lifemap_kernels.planes.life.damage import Criterion, Parameter, reduced_cycle
from lifemap_kernels.screen.outline import Outlines

LEVELS = 40
"""Of the amplitude, at which the damage curve is sampled."""
_ARCS = 20
"""Into which half of Mohr's circle is cut."""
_MARGIN = 1.05
"""For the tables' errors, and for a corner of the life curve between two levels."""
_NORMAL, _SHEAR = 2 / 3, 1 / 2
"""The squared norm of the deviator that gives a plane's normal stress, and its shear stress."""


class Judge(NamedTuple):
    criterion: Criterion
    method: Method
    nu: float
    ranks: np.ndarray
    """[ranks + 1] numbers of cycles, from none to as many as the history can hold."""


class Room(NamedTuple):
    amplitudes: np.ndarray
    """[ranks]."""
    curve: np.ndarray
    """[LEVELS + 1]."""


@part
def _most(judge: Judge, top: float, strain_range: float, room: Room) -> float:
    """Miner's sum of `room.amplitudes` on a convex curve above that of cycles which stay under
    the local stress `top`. The amplitudes are elastic stresses or local strains, as counted."""
    criterion, method, _, ranks = judge
    amplitudes, curve, step = room.amplitudes, room.curve, room.amplitudes[0] / LEVELS
    slope = worst = 0.0
    for level in range(LEVELS + 1):
        if criterion.parameter == Parameter.NORMAL_STRESS:
            stress, strain = response(method, level * step)
            each = cycle_damage(method, stress, strain, top - stress)
        else:
            cycle = reduced_cycle(criterion, level * step, top, top, strain_range)
            each = cycle_damage(method, cycle[0], cycle[1], cycle[2])
        if not each < math.inf:
            return math.inf
        slope = max(slope, each - curve[level - 1]) if level else 0.0
        curve[level], worst = curve[level - 1] + slope if level else each, max(worst, each)
    if step == 0.0 or _MARGIN * worst < method.cutoff:
        return 0.0
    total = 0.0
    for j in range(len(amplitudes)):
        place = amplitudes[j] / step
        level = min(int(place), LEVELS - 1)
        each = curve[level] + (place - level) * (curve[level + 1] - curve[level])
        total += (ranks[j + 1] - ranks[j]) * each
    return _MARGIN * total


@part
def _of_stress(judge: Judge, low: float, high: float, room: Room) -> float:
    """For an elastic stress that is counted itself, and stays between these values."""
    method = judge.method
    low, high = low + method.residual, high + method.residual
    if not method.static_low < low <= high < method.static_high:
        return math.inf
    top = highest_local(method, low, high)
    if max(top, highest_local(method, -high, -low)) >= method.static_mean:
        return math.inf
    return _most(judge, top, 0.0, room)


@inline
def _shear_range(most: float, first: float, rest: float) -> float:
    """The widest range on planes that take no more than `most` of the first signal."""
    if _SHEAR * first * first <= most * most * (first * first + rest * rest):
        return math.sqrt(_SHEAR * (first * first + rest * rest))
    return most * first + math.sqrt(max(_SHEAR - most * most, 0.0)) * rest


@part
def _on_arc(
    judge: Judge,
    gain: float,
    arc: tuple[float, float, float, float],
    ranges: np.ndarray,
    extremes: np.ndarray,
    room: Room,
) -> float:
    """For the planes whose normal stress is between two multiples of the first signal.

    `arc` has those two without the mean stress, the multiple that the mean stress adds, and the
    most that the planes' shear stress can have. All stresses are multiplied by `gain`.
    """
    criterion, method, nu, _ = judge
    start, end, mean, shear = arc
    others = math.sqrt(max(_NORMAL - max(start, -end, 0.0) ** 2, 0.0))
    a, b, first_low, first_high = start + mean, end + mean, extremes[0], extremes[1]
    corners = a * first_low, a * first_high, b * first_low, b * first_high
    low = gain * (min(corners) - others * extremes[4] + extremes[2])
    high = gain * (max(corners) + others * extremes[4] + extremes[3])
    if criterion.parameter == Parameter.NORMAL_STRESS:
        for j in range(len(room.amplitudes)):
            widest = max(-a, b) * ranges[0, j] + others * ranges[1, j] + ranges[2, j]
            room.amplitudes[j] = 0.5 * gain * widest
        return _of_stress(judge, low, high, room)

    low, high = low + min(method.residual, 0.0), high + max(method.residual, 0.0)
    von_mises = max(gain * math.sqrt(1.5) * extremes[5] + abs(method.residual), 1e-30)
    if max(von_mises, high, -low) >= method.static_high:
        return math.inf
    stress, strain = response(method, von_mises)
    modulus, relief = method.cyclic.E, max(1.0 - stress / von_mises, 0.0)
    top = high + relief * max(-low, 0.0)
    if top >= method.static_mean:
        return math.inf
    shape, volume = (1.0 + nu) / modulus, (1.0 - 2.0 * nu) / modulus
    flow = max(1.5 * strain - (0.5 - nu) * stress / modulus - shape * von_mises, 0.0)
    pressure = gain * (abs(mean) * max(-first_low, first_high) + max(-extremes[2], extremes[3]))
    normal_flow = _NORMAL * flow + volume * relief * (pressure + abs(method.residual))
    along = max(-(shape * start + volume * mean), shape * end + volume * mean)
    most, strain_range = 1.0 + criterion.alpha, 0.0
    for j in range(len(room.amplitudes)):
        normal = along * ranges[0, j] + shape * others * ranges[1, j] + volume * ranges[2, j]
        amplitude = 0.5 * gain * normal + normal_flow
        strain_range = max(strain_range, 2.0 * most * amplitude)
        if criterion.parameter != Parameter.SWT:
            sliding = gain * shape * _shear_range(shear, ranges[0, j], ranges[1, j])
            amplitude = sliding + 2.0 / math.sqrt(3.0) * flow
        room.amplitudes[j] = most * amplitude
    return _most(judge, top, strain_range, room)


@kernel
def plane_bounds(
    judge: Judge,
    circles: np.ndarray,
    outlines: Outlines,
    scales: np.ndarray,
    room: Room,
    out: np.ndarray,
) -> None:
    """[nodes] bounds under loads times `scales`; infinite where the part might break at once.

    `circles` is [nodes, 3]: the lowest and highest principal value of the first signal's deviator,
    and the mean stress that goes with it.
    """
    for node in range(len(out)):
        low, high, mean = circles[node, 0], circles[node, 1], circles[node, 2]
        centre, radius, out[node] = 0.5 * (low + high), 0.5 * (high - low), 0.0
        gain, ranges = scales[node] * judge.method.factor, outlines.ranges[node]
        for piece in range(_ARCS):
            a, b = math.pi * piece / _ARCS, math.pi * (piece + 1) / _ARCS
            shear = radius * max(math.sin(a), math.sin(b))
            arc = centre - radius * math.cos(a), centre - radius * math.cos(b), mean, shear
            bound = _on_arc(judge, gain, arc, ranges, outlines.extremes[node], room)
            out[node] = max(out[node], bound)


@kernel
def signed_bounds(
    judge: Judge, magnitudes: np.ndarray, scales: np.ndarray, room: Room, out: np.ndarray
) -> None:
    """The same for a signed equivalent, whose sign may jump between any two samples.

    No more than `ranks[j]` of its samples pass the node's scale times `magnitudes[j]`.
    """
    for node in range(len(out)):
        for j in range(len(magnitudes)):
            room.amplitudes[j] = scales[node] * judge.method.factor * magnitudes[j]
        out[node] = _of_stress(judge, -room.amplitudes[0], room.amplitudes[0], room)
