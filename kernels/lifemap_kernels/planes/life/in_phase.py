"""Fatemi and Socie's damage under proportional loading, at a few microseconds a node.

The local loops depend on a node's von Mises stress alone, so nodes that are alike in that share
them. The critical plane lies on the largest Mohr's circle, at an angle that has a closed form.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel, part
from lifemap_kernels.counting.rainflow import Branches, Timeline
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.miner import Trace, follow_loops, share_among_events
from lifemap_kernels.planes.life.shape import shear_weight
from lifemap_kernels.table import Table, look_up

_STEPS = 1024
"""To an octave of stress. Nodes within one step have loops of the same shape."""


class Shared(NamedTuple):
    method: Method
    weight: float
    """k/σy."""
    nu: float
    damage: Table
    """Of one cycle, over the parameter."""
    timeline: Timeline
    branches: Branches


class Loops(NamedTuple):
    """One thread's scratch space. Stresses and strains are for a unit of von Mises stress."""

    trace: Trace
    shear: np.ndarray
    """[loops] the amplitude of shear strain for a unit of elastic shear stress."""
    peaks: np.ndarray
    """[2, loops] the highest stress, and minus the lowest; zero if that is negative."""
    cycles: np.ndarray
    typical: np.ndarray
    """[2] of those peaks, by the damage of their loops. They set the angle of the plane."""


@part
def _shape_loops(shared: Shared, von_mises: float, room: Loops) -> int:
    """The number of loops, or -1 for a static failure."""
    method, branches, trace = shared.method, shared.branches, room.trace
    loops = follow_loops(method, branches, len(branches.load), von_mises, trace)
    for i in range(loops):
        stress, strain, mean = trace.loops[i, 0], trace.loops[i, 1], trace.loops[i, 2]
        shear = 3.0 * strain - (1.0 - 2.0 * shared.nu) * stress / method.cyclic.E
        room.shear[i], room.cycles[i] = shear / von_mises, branches.cycles[trace.loop_branch[i]]
        room.peaks[0, i] = max(stress + mean, 0.0) / von_mises
        room.peaks[1, i] = max(stress - mean, 0.0) / von_mises
    return loops


@part
def _sum(
    shared: Shared, shear: float, normal: float, loops: int, room: Loops, keep: bool
) -> tuple[float, float]:
    """The damage on a plane with these elastic stresses, and the peak of its worst loops."""
    peaks, lift = room.peaks[0 if normal >= 0.0 else 1], shared.weight * abs(normal)
    table, cutoff = shared.damage, shared.method.cutoff
    total = moment = nearest = peak = 0.0
    for i in range(loops):
        each = look_up(table, shear * room.shear[i] * (1.0 + lift * peaks[i]))[1]
        damage = room.cycles[i] * each if each >= cutoff else 0.0
        total, moment = total + damage, moment + damage * peaks[i]
        if keep:
            room.trace.damage[room.trace.loop_branch[i]] = damage
            peak, nearest = (peaks[i], each) if each > nearest else (peak, nearest)
    return total, moment / total if total > 0.0 else peak


@kernel
def in_phase_damages(
    circles: np.ndarray, shared: Shared, room: Loops, damage: np.ndarray, shares: np.ndarray
) -> None:
    """`circles` is [nodes, 3], without Kf: von Mises stress, highest and lowest principal stress.

    The two must differ in sign. It is quickest with the nodes in order of von Mises stress.
    """
    step, loops, size = -math.inf, np.intp(0), len(shared.branches.load)
    for node in range(len(circles)):
        von_mises, high, low = circles[node, 0], circles[node, 1], circles[node, 2]
        here = np.rint(_STEPS * np.log2(von_mises))
        if here != step:
            step, level = here, 2.0 ** (here / _STEPS)
            loops = _shape_loops(shared, level, room)
            for side in range(2):  # a plane that is halfway between tension's and torsion's
                normal = (0.35 - 0.7 * side) * level
                room.typical[side] = _sum(shared, 0.55 * level, normal, loops, room, True)[1]
        centre, radius = 0.5 * (high + low), 0.5 * (high - low)
        gain = shear_weight(min(high, -low) / max(high, -low))
        most, plane = 0.0, (0.0, 0.0)
        for side in range(2):
            lift, sign = shared.weight * room.typical[side], 1.0 - 2.0 * side
            tilt = lift * radius / max(1.0 + lift * sign * centre, 1e-9)
            cos = 2.0 * tilt / (1.0 + math.sqrt(1.0 + 8.0 * tilt * tilt))
            trial = gain * radius * math.sqrt(1.0 - cos * cos), centre + sign * radius * cos
            found = _sum(shared, trial[0], trial[1], loops, room, False)[0]
            most, plane = (found, trial) if found > most else (most, plane)
        damage[node] = most if loops >= 0 else math.inf
        if shares.shape[1]:
            _sum(shared, plane[0], plane[1], loops, room, True)
            trace = room.trace
            share_among_events(shared.timeline, shared.branches, size, trace, most, shares[node])
