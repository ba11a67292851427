"""The damage on one plane."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.companion import companion_extremes
from lifemap_kernels.counting.rainflow import (
    Branches,
    Scratch,
    count_reversals,
    gate_reversals,
    pick_reversals,
    survey,
)
from lifemap_kernels.damage.cycle import Method, cycle_damage
from lifemap_kernels.damage.gate import harmless_range
from lifemap_kernels.damage.mean_stress import MeanStress
from lifemap_kernels.damage.miner import Trace, miner_sum
from lifemap_kernels.planes.life.path import COUNTED, STRESS, Path, Plane, resolve
from lifemap_kernels.table import Table, look_up

BROKEN = 1e4
"""The score of a static failure."""
UNDAMAGED = -2e3
"""About the score of a plane that no cycle harms."""
_ROUNDING = 1e-6
"""A shear strain below this share of the normal strain's range is rounding, not a cycle."""


class Parameter(IntEnum):
    NORMAL_STRESS = 0
    """The elastic normal stress, treated as a uniaxial one."""
    SWT = 1
    FATEMI_SOCIE = 2
    BROWN_MILLER = 3


class Criterion(NamedTuple):
    parameter: int
    weight: float
    """Of the companion: Fatemi and Socie's k/σy, or Brown and Miller's S."""
    mean_gain: float
    """Brown-Miller: a uniaxial stress over the normal stress on its critical plane."""
    calibration: Table
    """The uniaxial strain amplitude over the parameter that it gives."""


class Counter(NamedTuple):
    """Room to count on a plane, and what the last count left."""

    signal: np.ndarray
    companion: np.ndarray
    stresses: np.ndarray
    """[branches, 2] the lowest and highest normal stress during each cycle."""
    strains: np.ndarray
    branches: Branches
    scratch: Scratch
    trace: Trace


@inline
def _uniaxial_strain(criterion: Criterion, parameter: float) -> float:
    found, ratio, _ = look_up(criterion.calibration, parameter)
    if not found:  # below the table all is elastic, and above it all is plastic
        ratio = criterion.calibration.values[0 if parameter < 1e-3 else -1, 0]
    return ratio * parameter


@inline
def reduced_cycle(
    criterion: Criterion, amplitude: float, low: float, high: float, strain_range: float
) -> tuple[float, float, float]:
    """The stress amplitude, strain amplitude and mean stress of an equivalent uniaxial cycle.

    `amplitude` is that of the counted strain; the normal stress runs from `low` to `high`.
    """
    half, mean = 0.5 * (high - low), 0.5 * (high + low)
    if criterion.parameter == Parameter.SWT:
        return half, amplitude, mean
    if criterion.parameter == Parameter.FATEMI_SOCIE:
        parameter = amplitude * (1.0 + criterion.weight * max(high, 0.0))
        return half, _uniaxial_strain(criterion, parameter), mean
    parameter = amplitude + criterion.weight * strain_range
    strain = _uniaxial_strain(criterion, parameter) if amplitude > _ROUNDING * strain_range else 0.0
    return half, strain, criterion.mean_gain * mean


@part
def _count_stress(method: Method, path: Path, plane: Plane, care: float, room: Counter) -> int:
    resolve(path, COUNTED, plane[0], plane[0], 1.0, room.signal)
    pick_reversals(room.signal, path.timeline, room.scratch)
    if care < math.inf:
        low, high, cycles = survey(room.signal, path.timeline, room.scratch)
        gate_reversals(room.signal, harmless_range(method, low, high, care * cycles), room.scratch)
    return count_reversals(room.signal, path.timeline, room.branches, room.scratch)


@part
def _count_strain(
    criterion: Criterion, method: Method, path: Path, plane: Plane, room: Counter
) -> int:
    normal, shear = plane
    signal, companion, branches = room.signal, room.companion, room.branches
    if criterion.parameter == Parameter.SWT:
        resolve(path, COUNTED, normal, normal, 1.0, signal)
    else:
        resolve(path, COUNTED, normal, shear, 2.0, signal)
    pick_reversals(signal, path.timeline, room.scratch)
    size = count_reversals(signal, path.timeline, branches, room.scratch)
    first = np.intp(path.timeline.repeating)
    if criterion.parameter != Parameter.BROWN_MILLER or method.mean.kind != MeanStress.NONE:
        resolve(path, STRESS, normal, normal, 1.0, companion)
        companion_extremes(signal, companion, branches, first, size, room.stresses)
    if criterion.parameter == Parameter.BROWN_MILLER:
        resolve(path, COUNTED, normal, normal, 1.0, companion)
        companion_extremes(signal, companion, branches, first, size, room.strains)
    return size


@part
def _strain_sum(criterion: Criterion, method: Method, size: int, room: Counter) -> float:
    """Miner's sum of the counted strain. It leaves the same trace as `miner_sum`."""
    branches, trace = room.branches, room.trace
    total, loops = 0.0, 0
    for i in range(size):
        trace.damage[i] = 0.0
        if branches.cycles[i] > 0.0:
            amplitude = 0.5 * abs(branches.load[i] - branches.load[branches.origin[i]])
            if amplitude > 0.0:
                low, high = room.stresses[i, 0], room.stresses[i, 1]
                strains = room.strains[i, 1] - room.strains[i, 0]
                stress, strain, mean = reduced_cycle(criterion, amplitude, low, high, strains)
                each = cycle_damage(method, stress, strain, mean)
                trace.damage[i] = branches.cycles[i] * each if each >= method.cutoff else 0.0
                total += trace.damage[i]
                trace.loop_branch[loops], trace.loops[loops, 0] = i, stress
                trace.loops[loops, 1], trace.loops[loops, 2] = strain, mean
                loops += 1
    return total


@part
def plane_damage(
    criterion: Criterion, method: Method, path: Path, plane: Plane, care: float, room: Counter
) -> tuple[float, int, bool]:
    """The damage, the number of branches, and whether tables leave the damage in doubt.

    With a `care` of 1 only harmless cycles are left out; with less, more are; if infinite, none.
    """
    if criterion.parameter == Parameter.NORMAL_STRESS:
        size = _count_stress(method, path, plane, care, room)
        damage, _, doubtful = miner_sum(method, room.branches, size, 1.0, 0.0, room.trace)
        return damage, size, doubtful
    size = _count_strain(criterion, method, path, plane, room)
    return _strain_sum(criterion, method, size, room), size, False


@inline
def score_from(damage: float, nearest: float, tension: float) -> float:
    """What a search climbs: ln(damage).

    Where the damage is zero the score still slopes: towards the cycle that comes `nearest` to
    the cut-off, or else towards tension.
    """
    if damage == math.inf:
        return BROKEN
    if damage > 0.0 or nearest > 0.0:
        return math.log(damage if damage > 0.0 else nearest) - 2.0 * (damage == 0.0)
    return UNDAMAGED + 1e-3 * min(max(tension, -1e5), 1e5)


@part
def score_of(criterion: Criterion, cutoff: float, damage: float, size: int, room: Counter) -> float:
    """The score of the last count, which was summed without the cut-off."""
    nearest, tension = 0.0, -math.inf
    if 0.0 < damage < math.inf and cutoff > 0.0:
        damage = 0.0
        for i in range(size):
            harm, cycles = room.trace.damage[i], room.branches.cycles[i]
            damage += harm if harm >= cutoff * cycles else 0.0
            nearest = max(nearest, harm / max(cycles, 0.5))
    elif damage == 0.0:
        for i in range(size):
            if criterion.parameter == Parameter.NORMAL_STRESS:
                tension = max(tension, room.branches.load[i])
            elif room.branches.cycles[i] > 0.0:
                tension = max(tension, room.stresses[i, 1])
    return score_from(damage, nearest, tension)
