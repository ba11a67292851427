"""Damage on the critical plane, node by node."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.miner import share_among_events
from lifemap_kernels.notch.hoffmann_seeger import Flow
from lifemap_kernels.planes.life.bounds import below_cutoff
from lifemap_kernels.planes.life.climb import DamageModel, SearchWorkspace
from lifemap_kernels.planes.life.damage import Criterion, Parameter, mean_out_of_phase, plane_damage
from lifemap_kernels.planes.life.local_path import follow_path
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
from lifemap_kernels.planes.life.shape import add_up_moments
from lifemap_kernels.planes.life.tuning import TRIFLE, Strategy
from lifemap_kernels.stress.principal import Vector, direction
from lifemap_kernels.stress.superposition import Blocks

_CRUSHING = 10.0
"""So many times the breaking von Mises stress break a part even as a hydrostatic stress."""


class Assessment(NamedTuple):
    """What all nodes share."""

    model: DamageModel
    criterion: Criterion
    method: Method
    """For the result, with tables or without."""
    exact: Method
    gate_safety: float
    flow: Flow
    blocks: Blocks
    plays: np.ndarray


class Workspace(NamedTuple):
    """One thread's scratch space."""

    block: np.ndarray
    elastic: Path
    counted: Path
    """The local path, or the elastic one again if normal stress is counted."""
    memory: np.ndarray
    search: SearchWorkspace


class Results(NamedTuple):
    """Arrays with a row for each node."""

    damage: np.ndarray
    """On entry, `DamageModel.rival`."""
    planes: np.ndarray
    branches: np.ndarray
    """How many there are on the critical plane."""
    extremes: np.ndarray
    """[nodes, 2] the lowest and highest elastic normal stress on that plane."""
    peak: np.ndarray
    """The elastic principal stress of largest magnitude."""
    peak_sample: np.ndarray
    shares: np.ndarray
    """[nodes, events], or no columns if they are not wanted."""
    out_of_phase: np.ndarray
    """F, averaged over the cycles on the critical plane by their damage."""


@part
def _holds(assessment: Assessment, peak: float, axis: Vector, workspace: Workspace) -> bool:
    """Make the path that is counted, and tell whether the part survives one application."""
    method, spare = assessment.method, workspace.search.counter.companions.one
    if assessment.criterion.parameter == Parameter.NORMAL_STRESS:
        if not method.static_low < method.factor * peak + method.residual < method.static_high:
            return False
        if method.factor * peak + method.residual < method.static_mean:
            return True
        gate_safety, counter = assessment.gate_safety, workspace.search.counter
        damage = plane_damage(
            assessment.criterion,
            method,
            workspace.elastic,
            (axis, axis),
            gate_safety,
            counter,
        )
        return damage[0] < math.inf
    if method.factor * abs(peak) >= _CRUSHING * method.static_high:
        return False
    if not follow_path(
        assessment.flow,
        method,
        workspace.elastic,
        assessment.plays,
        workspace.memory,
        workspace.counted,
    ):
        return False
    if len(workspace.counted.moments):
        add_up_moments(workspace.counted)
    low, high = normal_extremes(workspace.counted, STRESS, axis, spare)
    return low + high < 2.0 * method.static_mean


@inline
def _beside(model: DamageModel, rival: float) -> DamageModel:
    parameter, weight, mean_gain, calibration, alpha, fades, shortcut, _ = model.criterion
    own = Criterion(
        parameter, weight, mean_gain, calibration, alpha, fades, shortcut, TRIFLE * rival
    )
    return DamageModel(own, model.method, model.cutoff, rival)


@kernel
def plane_damages(
    tensors: np.ndarray,
    pilots: np.ndarray,
    assessment: Assessment,
    strategy: Strategy,
    workspace: Workspace,
    out: Results,
) -> None:
    """Search for the critical plane of each of [nodes, cases, 6] tensors, and sum its damage.

    `pilots` is [nodes, settings.pilots, 6]. With no grid, the planes in `out` are kept.
    A node that breaks at once gets the plane of its peak stress.
    """
    counter, criterion, settings = (
        workspace.search.counter,
        assessment.criterion,
        strategy.usual,
    )
    for node in range(len(tensors)):
        counter.gate[0] = 0.0
        superpose_path(tensors[node], assessment.blocks, workspace.block, workspace.elastic)
        sample, peak = peak_of(workspace.elastic, counter.signal)
        out.peak_sample[node], out.peak[node] = sample, peak
        axis = direction(tensor_in(workspace.elastic.tensors, COUNTED, sample), peak)
        plane, damage, size = plane_at(out.planes, node), math.inf, 0
        if _holds(assessment, peak, axis, workspace):
            if settings.pilots and below_cutoff(
                criterion, assessment.method, workspace.counted, peak
            ):
                plane = plane_at(pilots[node], 0)
            elif len(settings.grid):
                model = _beside(assessment.model, out.damage[node])
                plane = search(
                    model,
                    strategy,
                    workspace.counted,
                    pilots[node],
                    workspace.search,
                )[0]
            counter.gate[0] = 0.0
            damage, size, doubtful = plane_damage(
                criterion,
                assessment.method,
                workspace.counted,
                plane,
                assessment.gate_safety,
                counter,
            )
            if doubtful and assessment.gate_safety < math.inf:
                damage, size, _ = plane_damage(
                    criterion,
                    assessment.exact,
                    workspace.counted,
                    plane,
                    assessment.gate_safety,
                    counter,
                )
        elif len(settings.grid):
            x, y, z = axis
            plane = axis, direction((x * x, y * y, z * z, x * y, y * z, x * z), 0.0)
        put_plane(out.planes, node, plane)
        out.damage[node], out.branches[node] = damage, size
        out.out_of_phase[node] = mean_out_of_phase(criterion, counter, size, damage)
        timeline, shares = workspace.counted.timeline, out.shares[node]
        share_among_events(timeline, counter.branches, size, counter.trace, damage, shares)
        if criterion.parameter == Parameter.NORMAL_STRESS and size and timeline.repeating:
            extremes = counter.branches.load[0], counter.branches.load[1]
        else:
            extremes = normal_extremes(workspace.elastic, COUNTED, plane[0], counter.companions.one)
        out.extremes[node, 0], out.extremes[node, 1] = extremes
