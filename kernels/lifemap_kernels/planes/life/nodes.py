"""Damage on the critical plane, node by node."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel, part
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.miner import share_among_events
from lifemap_kernels.notch.hoffmann_seeger import Flow
from lifemap_kernels.planes.life.bounds import below_cutoff
from lifemap_kernels.planes.life.climb import Efforts, Guide, Searcher
from lifemap_kernels.planes.life.damage import Parameter, plane_damage
from lifemap_kernels.planes.life.local_path import Memory, follow_path
from lifemap_kernels.planes.life.path import (
    COUNTED,
    STRESS,
    Path,
    normal_extremes,
    peak_of,
    plane_at,
    put_plane,
    superpose_path,
    tensor_in,
)
from lifemap_kernels.planes.life.search import search
from lifemap_kernels.stress.principal import Vector, direction
from lifemap_kernels.stress.superposition import Blocks

_CRUSHING = 10.0
"""So many times the breaking von Mises stress break a part even as a hydrostatic stress."""


class Task(NamedTuple):
    """What all nodes share."""

    guide: Guide
    method: Method
    """For the result, with tables or without."""
    exact: Method
    care: float
    flow: Flow
    blocks: Blocks
    plays: np.ndarray


class Room(NamedTuple):
    """One thread's scratch space."""

    block: np.ndarray
    elastic: Path
    counted: Path
    """The local path, or the elastic one again if normal stress is counted."""
    memory: Memory
    searcher: Searcher


class Results(NamedTuple):
    """Arrays with a row for each node."""

    damage: np.ndarray
    planes: np.ndarray
    branches: np.ndarray
    """How many there are on the critical plane."""
    extremes: np.ndarray
    """[nodes, 2] the lowest and highest elastic normal stress on that plane."""
    peak: np.ndarray
    """The elastic principal stress of largest magnitude."""
    peak_sample: np.ndarray
    shares: np.ndarray
    """[nodes, events of the counted path], or no columns if they are not wanted."""


@part
def _holds(task: Task, peak: float, axis: Vector, room: Room) -> bool:
    """Make the path that is counted, and tell whether the part survives one application."""
    method, spare = task.method, room.searcher.counter.companion
    if task.guide.criterion.parameter == Parameter.NORMAL_STRESS:
        if not method.static_low < method.factor * peak + method.residual < method.static_high:
            return False
        if method.factor * peak + method.residual < method.static_mean:
            return True
        care, counter = task.care, room.searcher.counter
        damage = plane_damage(
            task.guide.criterion, method, room.elastic, (axis, axis), care, counter
        )
        return damage[0] < math.inf
    if method.factor * abs(peak) >= _CRUSHING * method.static_high:
        return False
    if not follow_path(task.flow, method, room.elastic, task.plays, room.memory, room.counted):
        return False
    low, high = normal_extremes(room.counted, STRESS, axis, spare)
    return low + high < 2.0 * method.static_mean


@kernel
def plane_damages(
    tensors: np.ndarray, seeds: np.ndarray, task: Task, efforts: Efforts, room: Room, out: Results
) -> None:
    """Search for the critical plane of each of [nodes, cases, 6] tensors, and sum its damage.

    `seeds` is [nodes, effort.seeds, 6]. If the effort has no grid, the planes in `out` are kept.
    A node that breaks at once gets the plane of its peak stress.
    """
    counter, criterion, effort = room.searcher.counter, task.guide.criterion, efforts.usual
    for node in range(len(tensors)):
        superpose_path(tensors[node], task.blocks, room.block, room.elastic)
        sample, peak = peak_of(room.elastic, counter.signal)
        out.peak_sample[node], out.peak[node] = sample, peak
        axis = direction(tensor_in(room.elastic.tensors, COUNTED, sample), peak)
        plane, damage, size = plane_at(out.planes, node), math.inf, 0
        if _holds(task, peak, axis, room):
            if effort.seeds and below_cutoff(criterion, task.method, room.counted, peak):
                plane = plane_at(seeds[node], 0)
            elif len(effort.grid):
                plane = search(task.guide, efforts, room.counted, seeds[node], room.searcher)[0]
            damage, size, doubtful = plane_damage(
                criterion, task.method, room.counted, plane, task.care, counter
            )
            if doubtful and task.care < math.inf:
                damage, size, _ = plane_damage(
                    criterion, task.exact, room.counted, plane, task.care, counter
                )
        elif len(effort.grid):
            x, y, z = axis
            plane = axis, direction((x * x, y * y, z * z, x * y, y * z, x * z), 0.0)
        put_plane(out.planes, node, plane)
        out.damage[node], out.branches[node] = damage, size
        timeline, shares = room.counted.timeline, out.shares[node]
        share_among_events(timeline, counter.branches, size, counter.trace, damage, shares)
        if criterion.parameter == Parameter.NORMAL_STRESS and size and timeline.repeating:
            extremes = counter.branches.load[0], counter.branches.load[1]
        else:
            extremes = normal_extremes(room.elastic, COUNTED, plane[0], counter.companion)
        out.extremes[node, 0], out.extremes[node, 1] = extremes
