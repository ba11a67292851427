"""The damage on one plane."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.companion import Companions, companion_extremes, spans_at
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
from lifemap_kernels.damage.miner import Trace, miner_sum
from lifemap_kernels.planes.life.path import COUNTED, STRESS, Path, Plane, resolve, tensor_in
from lifemap_kernels.planes.life.shape import MULTIAXIAL, out_of_phase, shear_excess, shear_weight
from lifemap_kernels.stress.tensor_axes import blend
from lifemap_kernels.table import EMPTY, Table, look_up

STATIC_FAILURE = 1e4
"""The score of a static failure."""
NO_DAMAGE = -2e3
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
    alpha: float = 0.0
    """Each cycle's parameter is multiplied by 1 + alpha·F."""
    fades: bool = False
    """Whether it leaves the cycles that are near uniaxial to a normal stress."""
    shortcut: Table = EMPTY
    """For a search: a cycle's damage over its parameter, where that is all it depends on."""
    trifle: float = 0.0
    """With that, cycles that cannot reach this over the number of branches count as harmless."""


NORMAL_STRESS = Criterion(int(Parameter.NORMAL_STRESS), 0.0, 1.0, EMPTY)


class PlaneCounter(NamedTuple):
    """Room to count on a plane, and what the last count left."""

    signal: np.ndarray
    companions: Companions
    """The normal stress, and for Brown-Miller the normal strain."""
    phases: np.ndarray
    """F of each branch's cycle, if the criterion needs it."""
    moments: np.ndarray
    """Room for those of one cycle."""
    branches: Branches
    scratch: Scratch
    trace: Trace
    gate: np.ndarray
    """[1] a search sets this: closed cycles of strain with a smaller range may be left out."""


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
def _count_stress(
    method: Method, path: Path, plane: Plane, gate_safety: float, workspace: PlaneCounter
) -> int:
    resolve(path, COUNTED, plane[0], plane[0], 1.0, workspace.signal)
    pick_reversals(workspace.signal, path.timeline, workspace.scratch)
    if gate_safety < math.inf:
        low, high, cycles = survey(workspace.signal, path.timeline, workspace.scratch)
        gate_reversals(
            workspace.signal,
            harmless_range(method, low, high, gate_safety * cycles),
            workspace.scratch,
        )
    return count_reversals(workspace.signal, path.timeline, workspace.branches, workspace.scratch)


@part
def _count_strain(
    criterion: Criterion, path: Path, plane: Plane, gate: float, workspace: PlaneCounter
) -> int:
    normal, shear = plane
    signal, companions, branches = workspace.signal, workspace.companions, workspace.branches
    if criterion.parameter == Parameter.SWT:
        resolve(path, COUNTED, normal, normal, 1.0, signal)
    else:
        resolve(path, COUNTED, normal, shear, 2.0, signal)
    pick_reversals(signal, path.timeline, workspace.scratch)
    if gate > 0.0:
        gate_reversals(signal, gate, workspace.scratch)
    size = count_reversals(signal, path.timeline, branches, workspace.scratch)
    resolve(path, STRESS, normal, normal, 1.0, companions.one)
    if criterion.parameter == Parameter.BROWN_MILLER:
        resolve(path, COUNTED, normal, normal, 1.0, companions.other)
    companion_extremes(signal, branches, np.intp(path.timeline.repeating), size, companions)
    return size


@inline
def _gain(criterion: Criterion, path: Path, branch: int, workspace: PlaneCounter) -> float:
    """What the shape of a cycle multiplies its parameter by."""
    sample = workspace.branches.sample
    start, turn = sample[workspace.branches.origin[branch]], sample[branch]
    phase = out_of_phase(path, start, turn, workspace.companions.closing[branch], workspace.moments)
    workspace.phases[branch], gain = phase, 1.0 + criterion.alpha * phase
    if criterion.fades and phase < MULTIAXIAL:
        one, other = tensor_in(path.tensors, STRESS, start), tensor_in(path.tensors, STRESS, turn)
        gain *= shear_weight(max(phase, shear_excess(blend(-1.0, one, 1.0, other))))
    return gain


@part
def _strain_sum(
    criterion: Criterion, method: Method, path: Path, size: int, workspace: PlaneCounter
) -> float:
    """Miner's sum of the counted strain. It leaves the same trace as `miner_sum`."""
    (load, origin, cycles, _), trace = workspace.branches, workspace.trace
    total, loops = 0.0, np.uint64(0)
    for i in range(size):
        trace.damage[i], trace.loop_branch[loops] = 0.0, i
        loops += np.uint64((cycles[i] > 0.0) & (load[i] != load[origin[i]]))
    for loop in range(loops):
        i = trace.loop_branch[loop]
        low, high, least, most = spans_at(workspace.companions.spans, i)
        gain, amplitude, tension = 1.0, 0.5 * abs(load[i] - load[origin[i]]), max(high, 0.0)
        lift = tension if criterion.parameter == Parameter.SWT else 1.0 + criterion.weight * tension
        if len(path.moments):
            found, each, _ = look_up(criterion.shortcut, (1.0 + criterion.alpha) * amplitude * lift)
            if found and size * cycles[i] * each < criterion.trifle:
                continue
            gain = _gain(criterion, path, i, workspace)
            amplitude *= gain
        found, each, _ = look_up(criterion.shortcut, amplitude * lift)
        if found:
            trace.damage[i] = cycles[i] * each
            total += trace.damage[i]
            continue
        stress, strain, mean = reduced_cycle(criterion, amplitude, low, high, gain * (most - least))
        each = cycle_damage(method, stress, strain, mean)
        trace.damage[i] = cycles[i] * each if each >= method.cutoff else 0.0
        trace.loops[loop, 0], trace.loops[loop, 1], trace.loops[loop, 2] = stress, strain, mean
        total += trace.damage[i]
    return total


@part
def mean_out_of_phase(
    criterion: Criterion, workspace: PlaneCounter, size: int, damage: float
) -> float:
    """F of the last count's cycles, weighted by their damage; 0 if the criterion has no need."""
    mean = 0.0
    if (criterion.alpha > 0.0 or criterion.fades) and 0.0 < damage < math.inf:
        for i in range(size):
            if workspace.trace.damage[i] > 0.0:
                mean += workspace.phases[i] * workspace.trace.damage[i] / damage
    return mean


@part
def plane_damage(
    criterion: Criterion,
    method: Method,
    path: Path,
    plane: Plane,
    gate_safety: float,
    workspace: PlaneCounter,
) -> tuple[float, int, bool]:
    """The damage, the number of branches, and whether tables leave the damage in doubt.

    A `gate_safety` of 1 leaves out only harmless cycles; less leaves out more; infinity, none.
    """
    if criterion.parameter == Parameter.NORMAL_STRESS:
        size = _count_stress(method, path, plane, gate_safety, workspace)
        damage, _, doubtful = miner_sum(method, workspace.branches, size, 1.0, 0.0, workspace.trace)
        return damage, size, doubtful
    size = _count_strain(criterion, path, plane, workspace.gate[0], workspace)
    return _strain_sum(criterion, method, path, size, workspace), size, False


@inline
def score_from(damage: float, nearest: float, tension: float) -> float:
    """What a search climbs: ln(damage).

    Where the damage is zero the score still slopes: towards the cycle that comes `nearest` to
    the cut-off, or else towards tension.
    """
    if damage == math.inf:
        return STATIC_FAILURE
    if damage > 0.0 or nearest > 0.0:
        return math.log(damage if damage > 0.0 else nearest) - 2.0 * (damage == 0.0)
    return NO_DAMAGE + 1e-3 * min(max(tension, -1e5), 1e5)


@part
def score_of(
    criterion: Criterion, cutoff: float, damage: float, size: int, workspace: PlaneCounter
) -> float:
    """The score of the last count, which was summed without the cut-off."""
    nearest, tension = 0.0, -math.inf
    if 0.0 < damage < math.inf and cutoff > 0.0:
        damage = 0.0
        for i in range(size):
            harm, cycles = workspace.trace.damage[i], workspace.branches.cycles[i]
            damage += harm if harm >= cutoff * cycles else 0.0
            nearest = harm / cycles if harm > nearest * cycles else nearest
    elif damage == 0.0:
        for i in range(size):
            if criterion.parameter == Parameter.NORMAL_STRESS:
                tension = max(tension, workspace.branches.load[i])
            elif workspace.branches.cycles[i] > 0.0:
                tension = max(tension, workspace.companions.spans[i, 1])
    return score_from(damage, nearest, tension)
