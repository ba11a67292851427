"""What was counted on one site's critical plane, for those who want to show it."""

from typing import NamedTuple

import numpy as np

from lifemap.data.tensors import matrices
from lifemap.methods.shared.planes.workspace import Layout
from lifemap_kernels.counting.rainflow import Branches, Timeline
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.planes.life.damage import Parameter
from lifemap_kernels.planes.life.nodes import Assessment, Results, Workspace

_COUNTED = {
    Parameter.NORMAL_STRESS: "elastic normal stress, MPa",
    Parameter.SWT: "local normal strain",
    Parameter.FATEMI_SOCIE: "local shear strain",
    Parameter.BROWN_MILLER: "local shear strain",
}


class PlaneCount(NamedTuple):
    normal: np.ndarray
    direction: np.ndarray
    """The unit vector in the plane along which shear is resolved. Both are in global axes."""
    name: str
    """What the signal is, in words."""
    signal: np.ndarray
    timeline: Timeline
    source: np.ndarray
    """For each sample of the signal, its place in the loading's stretches."""
    branches: Branches
    """None are left after a static failure, and the signal is then zero."""
    damage: np.ndarray
    """Of each branch's cycles."""
    loops: np.ndarray
    """[branches, 3] stress amplitude, strain amplitude and mean stress, as `method` reads them.

    For a shear criterion they are those of the equivalent uniaxial cycle."""
    method: Method
    shear: np.ndarray
    """[samples, 2] the elastic shear stress along `direction` and across it."""
    normal_stress: np.ndarray
    """[samples] elastic."""


def plane_count(
    assessment: Assessment, layout: Layout, workspace: Workspace, out: Results, axes: np.ndarray
) -> PlaneCount:
    """Gather what the count of a single site left in its workspace."""
    counter, (normal, direction) = workspace.search.counter, out.planes[0].reshape(2, 3)
    size = int(out.branches[0]) if np.isfinite(out.damage[0]) else 0
    branches = Branches(*(array[:size].copy() for array in counter.branches))
    looped = np.flatnonzero(
        (branches.cycles > 0) & (branches.load != branches.load[branches.origin])
    )
    loops = np.zeros((size, 3))
    loops[looped] = counter.trace.loops[: len(looped)]
    source = layout.source
    traction = matrices(workspace.elastic.tensors[:, source].T) @ normal
    return PlaneCount(
        normal @ axes,
        direction @ axes,
        _COUNTED[Parameter(assessment.criterion.parameter)],
        counter.signal[: len(source)].copy() if out.branches[0] else np.zeros(len(source)),
        layout.counted,
        source,
        branches,
        counter.trace.damage[:size].copy(),
        loops,
        assessment.method,
        traction @ np.array([direction, np.cross(normal, direction)]).T,
        traction @ normal,
    )
