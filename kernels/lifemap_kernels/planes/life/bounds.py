"""Bounds on damage that need no count, to spare a search the planes that cannot matter."""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.damage.cycle import Method, cycle_damage, response
from lifemap_kernels.damage.gate import highest_local
from lifemap_kernels.damage.mean_stress import MeanStress
from lifemap_kernels.damage.miner import NEAR_CUTOFF
from lifemap_kernels.planes.life.damage import Criterion, Parameter, reduced_cycle
from lifemap_kernels.planes.life.path import (
    COUNTED,
    STRESS,
    Path,
    length,
    normal_extremes,
    tensor_in,
)
from lifemap_kernels.stress.principal import Vector, contraction


@inline
def _worst_cycle(method: Method, elastic_amplitude: float, top: float) -> float:
    """The most damage of one cycle up to this size whose local stress stays under `top`."""
    stress, strain = response(method, elastic_amplitude)
    mean = top - stress if method.mean.kind == MeanStress.SWT else top
    return cycle_damage(method, stress, strain, mean)


@part
def most_on_plane(method: Method, path: Path, normal: Vector, workspace: np.ndarray) -> float:
    """A bound for the elastic normal stress on one plane: every cycle as bad as the widest."""
    timeline, cycles = path.timeline, 0.0
    for event in range(len(timeline.start)):
        cycles += 0.5 * timeline.repeats[event] * (timeline.stop[event] - timeline.start[event])
    low, high = normal_extremes(path, COUNTED, normal, workspace)
    low, high = method.factor * low + method.residual, method.factor * high + method.residual
    return cycles * _worst_cycle(method, 0.5 * (high - low), highest_local(method, low, high))


@part
def _largest_norm(path: Path, row: int) -> float:
    """No normal component exceeds this, and no shear component exceeds it over √2."""
    square = 0.0
    for i in range(length(path)):
        tensor = tensor_in(path.tensors, row, i)
        square = max(square, contraction(tensor, tensor))
    return math.sqrt(square)


@part
def below_cutoff(criterion: Criterion, method: Method, path: Path, peak: float) -> bool:
    """Whether no cycle can reach the cut-off. `peak` is the largest elastic principal stress."""
    if method.cutoff == 0.0:
        return False
    if criterion.parameter == Parameter.NORMAL_STRESS:
        top = response(method, method.factor * abs(peak) + abs(method.residual))[0]
        most = _worst_cycle(method, method.factor * abs(peak), top)
    else:
        strain, top = _largest_norm(path, COUNTED), _largest_norm(path, STRESS)
        strain *= 1.0 + criterion.alpha
        amplitude = strain if criterion.parameter == Parameter.SWT else math.sqrt(2.0) * strain
        most = cycle_damage(method, *reduced_cycle(criterion, amplitude, top, top, 2.0 * strain))
    return most < (1.0 - NEAR_CUTOFF) * method.cutoff
