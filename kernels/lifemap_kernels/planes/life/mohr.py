"""Multiaxial life under proportional loading: one count serves every node and every plane.

The principal axes stand still, so each loop has three principal amplitudes and means, and the
critical plane lies on one of Mohr's circles. Tensors come in principal axes, z the surface normal.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.counting.rainflow import Branches, Timeline
from lifemap_kernels.damage.cycle import Method, cycle_damage, response
from lifemap_kernels.damage.miner import Trace, share_among_events
from lifemap_kernels.notch.hoffmann_seeger import Flow, flow_response
from lifemap_kernels.planes.life.damage import Criterion, Parameter, reduced_cycle, score_from
from lifemap_kernels.planes.life.path import Plane, plane_at, put_plane
from lifemap_kernels.planes.life.shape import shear_excess, shear_weight
from lifemap_kernels.planes.life.tuning import LEAST_GAIN, MOHR_STEPS, OTHER_CIRCLE_GAIN
from lifemap_kernels.stress.principal import Vector, dot

_STEP = 0.5 * math.pi / MOHR_STEPS
_GOLDEN = (math.sqrt(5.0) - 1.0) / 2.0


class Shared(NamedTuple):
    criterion: Criterion
    method: Method
    flow: Flow
    timeline: Timeline
    branches: Branches
    tolerance: float
    """On the plane's angle, in radians. With zero, the planes are given."""


class Loops(NamedTuple):
    """One node's loops: one thread's scratch space."""

    stress: np.ndarray
    """[branches, 3] the local principal stresses at the end of each branch."""
    table: np.ndarray
    """[loops, 9] principal stress amplitudes, mean stresses and strain amplitudes."""
    trace: Trace
    gain: np.ndarray
    """[1] on the parameter, where the criterion fades."""


@inline
def _three(rows: np.ndarray, row: int, first: int) -> Vector:
    return rows[row, first], rows[row, first + 1], rows[row, first + 2]


@inline
def _local(shared: Shared, unit: Vector, load: float) -> tuple[Vector, Vector]:
    """The local principal stresses and strains for `load` times `unit`, on first loading."""
    x, y, z = unit
    von_mises = math.sqrt(0.5 * ((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2))
    von_mises = max(von_mises, 1e-9 * abs(x), 1e-300)
    equibiaxial = (0.5 * (x + y) - z) / von_mises
    local = response(shared.method, abs(load) * von_mises)
    a, b, plastic = flow_response(shared.flow, shared.method.cyclic.E, local, equibiaxial)
    a, b = math.copysign(a / von_mises, load), b * math.copysign(1.0, load)
    x, y, z = a * x + b, a * y + b, a * z
    nu, modulus = shared.flow.nu, shared.method.cyclic.E
    own, rest = (1.0 + nu) / modulus + 1.5 * plastic, (nu / modulus + 0.5 * plastic) * (x + y + z)
    return (x, y, z), (own * x - rest, own * y - rest, own * z - rest)


@part
def _follow(shared: Shared, unit: Vector, major: int, workspace: Loops) -> int:
    """Trace the loops by Masing's rule. Returns their number, or -1 for a static failure."""
    load, origin, cycles, _ = shared.branches
    reach, loops, lowest, highest = 0.0, 0, math.inf, -math.inf
    for i in range(len(load)):
        half, strain = _local(shared, unit, 0.5 * (load[i] - load[origin[i]]))
        if abs(load[i]) >= reach:
            reach, end = abs(load[i]), _local(shared, unit, load[i])[0]
        else:
            start = _three(workspace.stress, origin[i], 0)
            end = start[0] + 2.0 * half[0], start[1] + 2.0 * half[1], start[2] + 2.0 * half[2]
        for k in range(3):
            workspace.stress[i, k], workspace.table[loops, k] = end[k], half[k]
            workspace.table[loops, 3 + k], workspace.table[loops, 6 + k] = (
                end[k] - half[k],
                strain[k],
            )
        workspace.trace.loop_branch[loops], workspace.trace.damage[i] = i, 0.0
        loops += (cycles[i] > 0.0) & (load[i] != load[origin[i]])
        lowest, highest = min(lowest, end[major]), max(highest, end[major])
    x, y, z = unit
    elastic = reach * math.sqrt(0.5 * ((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2))
    broken = elastic >= shared.method.static_high
    return -1 if broken or lowest + highest >= 2.0 * shared.method.static_mean else loops


@part
def _sum(shared: Shared, plane: Plane, loops: int, workspace: Loops) -> tuple[float, float]:
    """The damage on a plane, and its score."""
    n, s = plane
    normal = n[0] * n[0], n[1] * n[1], n[2] * n[2]
    counted = 2.0 * n[0] * s[0], 2.0 * n[1] * s[1], 2.0 * n[2] * s[2]
    counted = normal if shared.criterion.parameter == Parameter.SWT else counted
    total, nearest, tension = 0.0, 0.0, -math.inf
    for loop in range(loops):
        half = abs(dot(normal, _three(workspace.table, loop, 0)))
        mean, strains = (
            dot(normal, _three(workspace.table, loop, 3)),
            _three(workspace.table, loop, 6),
        )
        amplitude, strain_range = abs(dot(counted, strains)), 2.0 * abs(dot(normal, strains))
        amplitude, strain_range = workspace.gain[0] * amplitude, workspace.gain[0] * strain_range
        cycle = reduced_cycle(shared.criterion, amplitude, mean - half, mean + half, strain_range)
        each, branch = cycle_damage(shared.method, *cycle), workspace.trace.loop_branch[loop]
        damage = shared.branches.cycles[branch] * each if each >= shared.method.cutoff else 0.0
        workspace.trace.damage[branch] = damage
        total, nearest, tension = total + damage, max(nearest, each), max(tension, mean + half)
    return total, score_from(total, nearest, tension)


@inline
def _on_circle(first: int, second: int, angle: float) -> Plane:
    """The plane at this angle from one principal axis towards another."""
    cos, sin = math.cos(angle), math.sin(angle)
    a, b = (first == 0, first == 1, first == 2), (second == 0, second == 1, second == 2)
    return (
        (cos * a[0] + sin * b[0], cos * a[1] + sin * b[1], cos * a[2] + sin * b[2]),
        (cos * b[0] - sin * a[0], cos * b[1] - sin * a[1], cos * b[2] - sin * a[2]),
    )


@part
def _best_on_circle(
    shared: Shared, first: int, second: int, loops: int, workspace: Loops
) -> tuple[Plane, float]:
    """Step round a quarter of a circle, and close in on each peak by golden sections."""
    best, highest = 0.0, -math.inf
    before, here = -math.inf, _sum(shared, _on_circle(first, second, 0.0), loops, workspace)[1]
    for step in range(MOHR_STEPS + 1):
        after = -math.inf
        if step < MOHR_STEPS:
            after = _sum(shared, _on_circle(first, second, (step + 1) * _STEP), loops, workspace)[1]
        if before + LEAST_GAIN < here >= after - LEAST_GAIN:
            angle, score = step * _STEP, here
            low, high = angle - _STEP, angle + _STEP
            while high - low > shared.tolerance:
                far = low if angle - low > high - angle else high
                trial = far + _GOLDEN * (angle - far)
                result = _sum(shared, _on_circle(first, second, trial), loops, workspace)[1]
                if result > score:
                    angle, score, trial = trial, result, angle
                low, high = (trial, high) if trial < angle else (low, trial)
            if score > highest + LEAST_GAIN:
                best, highest = angle, score
        before, here = here, after
    return _on_circle(first, second, best), highest


@part
def _critical_plane(shared: Shared, unit: Vector, loops: int, workspace: Loops) -> Plane:
    """While the stresses keep their ratios, only the largest circle can hold it."""
    best, highest = _on_circle(0, 1, 0.0), -math.inf
    widest = (1.0 - 1e-6) * (max(unit) - min(unit))
    for first, second in ((0, 1), (0, 2), (1, 2)):
        if shared.flow.hoffmann_seeger or abs(unit[first] - unit[second]) >= widest:
            plane, score = _best_on_circle(shared, first, second, loops, workspace)
            if score > highest + OTHER_CIRCLE_GAIN:
                best, highest = plane, score
    return best


@kernel
def mohr_damages(
    units: np.ndarray,
    shared: Shared,
    workspace: Loops,
    damage: np.ndarray,
    planes: np.ndarray,
    shares: np.ndarray,
) -> None:
    """For [nodes, 3] principal stresses with Kf, the critical planes and their damage."""
    for node in range(len(units)):
        unit, major = _three(units, node, 0), 0
        for k in range(3):
            major = k if abs(unit[k]) > abs(unit[major]) else major
        excess = shear_excess((unit[0], unit[1], unit[2], 0.0, 0.0, 0.0))
        workspace.gain[0] = shear_weight(excess) if shared.criterion.fades else 1.0
        loops = _follow(shared, unit, major, workspace)
        if shared.tolerance > 0.0 and loops >= 0:
            put_plane(planes, node, _critical_plane(shared, unit, loops, workspace))
        elif shared.tolerance > 0.0:
            put_plane(planes, node, _on_circle(major, (major + 1) % 3, 0.0))
        total = (
            _sum(shared, plane_at(planes, node), loops, workspace)[0] if loops >= 0 else math.inf
        )
        damage[node], size = total, len(shared.branches.load)
        share_among_events(
            shared.timeline, shared.branches, size, workspace.trace, total, shares[node]
        )
