"""How multiaxial and how non-proportional a node's stress history is."""

import math

import numpy as np

from lifemap_kernels.compile import inline, kernel
from lifemap_kernels.stress.principal import (
    Tensor,
    Vector,
    by_magnitude,
    contraction,
    direction,
    dot,
    traction,
)
from lifemap_kernels.stress.signal import Signal, take_node
from lifemap_kernels.stress.superposition import Blocks, tensor_of_sample

_ALIKE = 0.95
_LOADED = 0.5


@inline
def _alignment(tensor: Tensor, stresses: Vector, axis: Vector) -> float:
    """cos² of the angle between an axis and the tensor's major principal axis.

    Principal stresses of nearly the major's magnitude have an equal claim: the nearest axis in
    their span is taken, so that pure shear and equibiaxial stress do not seem to turn.
    """
    major, second, minor = stresses
    if abs(minor) >= _ALIKE * abs(major):
        return 1.0
    pull = traction(tensor, axis)
    normal, square = dot(pull, axis), dot(pull, pull)
    two = abs(second) >= _ALIKE * abs(major)
    own, p, q = (minor, major, second) if two else (major, second, minor)
    along = (square - (p + q) * normal + p * q) / ((own - p) * (own - q))  # Sylvester's formula
    return 1.0 - along if two else along


@kernel
def stress_states(
    tensors: np.ndarray,
    blocks: Blocks,
    peak_sample: np.ndarray,
    samples: np.ndarray,
    signal: Signal,
    out: np.ndarray,
) -> None:
    """[nodes, 3] for [nodes, cases, 6] tensors, from each node's peak and a few other samples.

    The columns are the biaxiality at the peak; the largest angle in degrees by which the major
    axis leaves its place at the peak while at least half as loaded; and the largest distance in
    MPa of a tensor from the one at the peak.
    """
    for node in range(len(tensors)):
        scale = take_node(tensors[node], signal)
        peak = tensor_of_sample(signal.units, blocks, peak_sample[node])
        major, second, _ = by_magnitude(peak)
        axis = direction(peak, major)
        aligned, farthest = 1.0, 0.0
        for sample in samples:
            tensor = tensor_of_sample(signal.units, blocks, sample)
            square = contraction(tensor, tensor)
            farthest = max(
                farthest, square - 2 * contraction(tensor, peak) + contraction(peak, peak)
            )
            if square > (_LOADED * major) ** 2:
                stresses = by_magnitude(tensor)
                if abs(stresses[0]) > _LOADED * abs(major):
                    aligned = min(aligned, _alignment(tensor, stresses, axis))
        out[node, 0] = second / major if major != 0.0 else 0.0
        out[node, 1] = math.degrees(math.acos(math.sqrt(max(aligned, 0.0))))
        out[node, 2] = scale * math.sqrt(farthest)
