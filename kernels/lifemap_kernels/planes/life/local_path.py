"""The local stress and strain history that an elastic tensor history stands for.

The material's memory is Mróz's nest of von Mises surfaces, one for every radius, drawn around the
elastic stress. A point that leaves some of them drags them along until they touch there. So the
memory is a stack of such points. Each change is measured by the radius of the largest surface
that moves, and goes through the notch rule. Under proportional loading this is Masing's rule.

The surface normal is the z axis.
"""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.damage.cycle import Method, response
from lifemap_kernels.notch.hoffmann_seeger import Flow, flow_response
from lifemap_kernels.planes.life.path import COUNTED, STRESS, Path, tensor_in
from lifemap_kernels.stress.principal import Tensor, contraction, tensor_at

_ZERO = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
_SAME = 1e-9
"""A change of the deviator below this share of the stresses at hand is rounding."""
_COARSE = 512.0
"""Adding this and taking it off again rounds a strain to 1e-13.

The peaks of a repeated load then stay equal, and rounding cannot change how cycles pair up.
"""

Local = tuple[Tensor, Tensor]
"""A local stress, and a tensor whose deviator times 1.5 is the plastic strain."""


class Memory(NamedTuple):
    """A stack of the points at which surfaces touch, the largest surfaces first."""

    radius: np.ndarray
    point: np.ndarray
    outward: np.ndarray
    """From the surfaces' centres to the point, with a von Mises stress of 1."""
    stress: np.ndarray
    plastic: np.ndarray


@inline
def _plus(s: Tensor, gain: float, t: Tensor) -> Tensor:
    return (
        s[0] + gain * t[0],
        s[1] + gain * t[1],
        s[2] + gain * t[2],
        s[3] + gain * t[3],
        s[4] + gain * t[4],
        s[5] + gain * t[5],
    )


@inline
def _deviator(t: Tensor) -> Tensor:
    mean = (t[0] + t[1] + t[2]) * (1 / 3)
    return t[0] - mean, t[1] - mean, t[2] - mean, t[3], t[4], t[5]


@inline
def _put(rows: np.ndarray, row: int, t: Tensor) -> None:
    rows[row, 0], rows[row, 1], rows[row, 2], rows[row, 3], rows[row, 4], rows[row, 5] = t


@inline
def _loaded(
    flow: Flow, method: Method, start: Local, sign: float, outward: Tensor, radius: float
) -> Local:
    """`start` plus or minus the response to a first loading along `outward`."""
    equibiaxial = 0.5 * (outward[0] + outward[1]) - outward[2]
    a, b, c = flow_response(flow, method.cyclic.E, response(method, radius), equibiaxial)
    stress = _plus((b, b, 0.0, 0.0, 0.0, 0.0), a, outward)
    return _plus(start[0], sign, stress), _plus(start[1], sign * c, stress)


@inline
def _step(
    flow: Flow, method: Method, elastic: Tensor, depth: int, memory: Memory
) -> tuple[Local, int]:
    """The local state at the next elastic stress, and the new depth of the stack."""
    local, from_centre, radius = (_ZERO, _ZERO), elastic, 0.0
    while depth > 0:
        top = depth - 1
        change, outward = (
            _plus(elastic, -1.0, tensor_at(memory.point, top)),
            tensor_at(memory.outward, top),
        )
        deviator = _deviator(change)
        square, inward = contraction(deviator, deviator), -2.0 * contraction(deviator, outward)
        at_point = tensor_at(memory.stress, top), tensor_at(memory.plastic, top)
        if square <= _SAME**2 * (memory.radius[top] ** 2 + contraction(change, change)):
            return (_plus(at_point[0], 1.0, change), at_point[1]), depth
        if square < inward * memory.radius[top]:  # it lies on one of the surfaces that touch here
            radius = square / inward
            local = _loaded(flow, method, at_point, -1.0, outward, radius)
            from_centre = _plus(change, radius, outward)
            break
        depth = top
    if depth == 0:
        deviator = _deviator(elastic)
        radius = math.sqrt(1.5 * contraction(deviator, deviator))
        if radius * radius <= _SAME**2 * contraction(elastic, elastic):
            return (elastic, _ZERO), depth
    outward = _plus(_ZERO, 1.0 / radius, from_centre)
    local = _loaded(flow, method, local, 1.0, outward, radius)
    memory.radius[depth] = radius
    _put(memory.point, depth, elastic)
    _put(memory.outward, depth, outward)
    _put(memory.stress, depth, local[0])
    _put(memory.plastic, depth, local[1])
    return local, depth + 1


@inline
def _strain(flow: Flow, modulus: float, local: Local) -> Tensor:
    stress, plastic = local
    shrink = -flow.nu / modulus * (stress[0] + stress[1] + stress[2])
    elastic = _plus((shrink, shrink, shrink, 0.0, 0.0, 0.0), (1.0 + flow.nu) / modulus, stress)
    return _plus(elastic, 1.5, _deviator(plastic))


@part
def follow_path(
    flow: Flow, method: Method, elastic: Path, plays: np.ndarray, memory: Memory, local: Path
) -> bool:
    """Fill the local path. False if the part breaks at once.

    `plays` has a row for each pass through an event: its number in the elastic path and in the
    local one. A repeating history is followed twice, so that the memory is that of a later repeat.
    """
    residual = (method.residual, method.residual, 0.0, 0.0, 0.0, 0.0)
    depth = np.intp(0)
    for _ in range(1 + elastic.timeline.repeating):
        for play in range(len(plays)):
            start, stop = (
                elastic.timeline.start[plays[play, 0]],
                elastic.timeline.stop[plays[play, 0]],
            )
            shift = local.timeline.start[plays[play, 1]] - start
            for i in range(start, stop):
                tensor = _plus(residual, method.factor, tensor_in(elastic.tensors, COUNTED, i))
                state, depth = _step(flow, method, tensor, depth, memory)
                if depth > 0 and memory.radius[0] >= method.static_high:
                    return False
                strain = _strain(flow, method.cyclic.E, state)
                for k in range(6):
                    local.tensors[COUNTED + k, i + shift] = (strain[k] + _COARSE) - _COARSE
                    local.tensors[STRESS + k, i + shift] = state[0][k]
    return True
