"""The local stress and strain history that an elastic tensor history stands for.

The material's memory is Mróz's nest of von Mises surfaces, one for every radius, drawn around the
elastic stress. A point that leaves some of them drags them along until they touch there. So the
memory is a stack of such points. Each change is measured by the radius of the largest surface
that moves, and goes through the notch rule. Under proportional loading this is Masing's rule.

The surface normal is the z axis.
"""

import math

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.damage.cycle import Method, response
from lifemap_kernels.instructions import fused
from lifemap_kernels.notch.hoffmann_seeger import Flow, flow_response
from lifemap_kernels.planes.life.path import COUNTED, STRESS, Path, length, tensor_in
from lifemap_kernels.scans import place_of_largest
from lifemap_kernels.stress.principal import Tensor, contraction
from lifemap_kernels.stress.tensor_axes import blend, scaled

_SAME = 1e-9
"""A change of the deviator below this share of the stresses at hand is rounding."""
_COARSE = 512.0
"""Adding this and taking it off again rounds a strain to 1e-13.

The peaks of a repeated load then stay equal, and rounding cannot change how cycles pair up.
"""

Local = tuple[Tensor, Tensor]
"""A local stress, and a tensor whose deviator times 1.5 is the plastic strain."""


_RADIUS, _POINT, _OUTWARD, _STRESS, _PLASTIC, REMEMBERED = 0, 1, 7, 13, 19, 25
"""The columns of the memory, a stack of the points at which surfaces touch, the largest first.

Under them lies the unloaded state, all zeros.
The outward tensor runs from the surfaces' centres to the point, and has a von Mises stress of 1.
"""


@inline
def _get(row: np.ndarray, at: int) -> Tensor:
    return row[at], row[at + 1], row[at + 2], row[at + 3], row[at + 4], row[at + 5]


@inline
def _deviator(t: Tensor) -> Tensor:
    mean = (t[0] + t[1] + t[2]) * (1 / 3)
    return t[0] - mean, t[1] - mean, t[2] - mean, t[3], t[4], t[5]


@inline
def _put(row: np.ndarray, at: int, t: Tensor) -> None:
    row[at], row[at + 1], row[at + 2], row[at + 3], row[at + 4], row[at + 5] = t


@inline
def _first_loading(flow: Flow, modulus: float, local: tuple[float, float], way: Tensor) -> Local:
    """For an elastic stress along `way`, whose von Mises stress gives this stress and strain."""
    a, b, c = flow_response(flow, modulus, local, 0.5 * (way[0] + way[1]) - way[2])
    stress = blend(a, way, b, (1.0, 1.0, 0.0, 0.0, 0.0, 0.0))
    return stress, scaled(c, stress)


@inline
def _plus(state: Local, gain: float, change: Local) -> Local:
    return blend(1.0, state[0], gain, change[0]), blend(1.0, state[1], gain, change[1])


@inline
def _moved(start: Tensor, gain: float, way: Tensor) -> Tensor:
    return (
        fused(gain, way[0], start[0]),
        fused(gain, way[1], start[1]),
        fused(gain, way[2], start[2]),
        fused(gain, way[3], start[3]),
        fused(gain, way[4], start[4]),
        fused(gain, way[5], start[5]),
    )


@part
def _turned(
    flow: Flow, modulus: float, local: tuple[float, float], start: np.ndarray, top: np.ndarray
) -> None:
    """Fill in a point of the memory by Hoffmann and Seeger's rule: back to the centre, and out."""
    state = _get(start, _STRESS), _get(start, _PLASTIC)
    state = _plus(state, 1.0, _first_loading(flow, modulus, local, _get(top, _OUTWARD)))
    state = _plus(state, -1.0, _first_loading(flow, modulus, local, _get(start, _OUTWARD)))
    _put(top, _STRESS, state[0])
    _put(top, _PLASTIC, state[1])


@inline
def _step(
    flow: Flow, method: Method, elastic: Tensor, depth: int, memory: np.ndarray
) -> tuple[Local, int]:
    """The local state at the next elastic stress, and the new place of the stack's top."""
    while True:
        start = memory[np.uint64(depth)]
        change = _moved(elastic, -1.0, _get(start, _POINT))
        deviator, trace = _deviator(change), change[0] + change[1] + change[2]
        square, inward = (
            contraction(deviator, deviator),
            -2.0 * contraction(deviator, _get(start, _OUTWARD)),
        )
        if square <= _SAME**2 * (start[_RADIUS] ** 2 + trace * trace):
            return (_moved(_get(start, _STRESS), 1.0, change), _get(start, _PLASTIC)), depth
        if square < inward * start[_RADIUS]:  # it lies on one of the surfaces that touch there
            radius, inverse = square / inward, inward / square
            break
        if depth == 0:
            radius = math.sqrt(1.5 * square)
            inverse = 1.0 / radius
            break
        depth -= 1
    top, local, modulus = memory[np.uint64(depth + 1)], response(method, radius), method.cyclic.E
    top[_RADIUS] = radius
    _put(top, _POINT, elastic)
    _put(top, _OUTWARD, _moved(_get(start, _OUTWARD), inverse, change))
    if flow.hoffmann_seeger:
        _turned(flow, modulus, local, start, top)
    else:  # the same, where the response is in proportion to its direction
        plastic = local[1] - local[0] * (1.0 / modulus)
        _put(top, _STRESS, _moved(_get(start, _STRESS), inverse * local[0], change))
        _put(top, _PLASTIC, _moved(_get(start, _PLASTIC), inverse * plastic, change))
    return (_get(top, _STRESS), _get(top, _PLASTIC)), depth + 1


@part
def _add_up_strains(nu: float, modulus: float, local: Path) -> None:
    """Turn the second tensor of each `Local`, in the strain's rows, into the strain."""
    t, own, samples = local.tensors, (1.0 + nu) / modulus, length(local)
    x, y, z, a, b, c = t[0], t[1], t[2], t[STRESS], t[STRESS + 1], t[STRESS + 2]
    for i in range(samples):
        shrink = 0.5 * (x[i] + y[i] + z[i]) + nu / modulus * (a[i] + b[i] + c[i])
        x[i], y[i], z[i] = 1.5 * x[i] - shrink, 1.5 * y[i] - shrink, 1.5 * z[i] - shrink
    for k in range(6):
        strain, stress, gain = t[k], t[STRESS + k], 1.0 if k < 3 else 1.5
        for i in range(samples):
            strain[i] = (gain * strain[i] + own * stress[i] + _COARSE) - _COARSE


@inline
def _applied(method: Method, elastic: Path, i: int) -> Tensor:
    residual = (method.residual, method.residual, 0.0, 0.0, 0.0, 0.0)
    return blend(method.factor, tensor_in(elastic.tensors, COUNTED, i), 1.0, residual)


@part
def _farthest(
    method: Method, elastic: Path, plays: np.ndarray, room: np.ndarray
) -> tuple[int, int]:
    """The last play that has the largest von Mises stress, and the sample."""
    for i in range(length(elastic)):
        deviator = _deviator(_applied(method, elastic, i))
        room[i] = contraction(deviator, deviator)
    sample, last = place_of_largest(room[: length(elastic)]), 0
    for play in range(len(plays)):
        last = play if elastic.timeline.start[plays[play, 0]] <= sample else last
    return last, sample


@part
def _copy_twins(plays: np.ndarray, local: Path) -> None:
    """A loop closes from one lap to the next only if they agree to the last bit."""
    starts, stops = local.timeline.start, local.timeline.stop
    for play in range(len(plays)):
        own, twin = plays[play, 1], plays[play, 2]
        for row in range(len(local.tensors) if own != twin else 0):
            for i in range(stops[own] - starts[own]):
                local.tensors[row, starts[own] + i] = local.tensors[row, starts[twin] + i]


@part
def follow_path(
    flow: Flow, method: Method, elastic: Path, plays: np.ndarray, memory: np.ndarray, local: Path
) -> bool:
    """Fill the local path. False if the part breaks at once.

    `plays` has a row for each pass through an event: its number in the elastic path, in the local
    one, and that of the local event whose values it takes. The largest von Mises stress wipes the
    memory, so a repeating history is followed from there round to there, and the memory is that of
    a later repeat.
    """
    timeline, depth, first, sample = elastic.timeline, np.intp(0), 0, 0
    for column in range(REMEMBERED):
        memory[0, column] = 0.0
    if timeline.repeating:
        first, sample = _farthest(method, elastic, plays, local.tensors[0])
    for turn in range(len(plays) + timeline.repeating):
        event, counted = (
            plays[(first + turn) % len(plays), 0],
            plays[(first + turn) % len(plays), 1],
        )
        shift = np.uint64(local.timeline.start[counted] - timeline.start[event])
        start = sample if turn == 0 else timeline.start[event]
        stop = sample if turn == len(plays) else timeline.stop[event]
        for i in range(np.uint64(start), np.uint64(stop)):
            state, depth = _step(flow, method, _applied(method, elastic, i), depth, memory)
            if depth > 0 and memory[1, _RADIUS] >= method.static_high:
                return False
            for k in range(6):
                local.tensors[COUNTED + k, i + shift] = state[1][k]
                local.tensors[STRESS + k, i + shift] = state[0][k]
    _copy_twins(plays, local)
    _add_up_strains(flow.nu, method.cyclic.E, local)
    return True


@kernel
def local_path(
    flow: Flow, method: Method, elastic: Path, plays: np.ndarray, memory: np.ndarray, local: Path
) -> bool:
    """`follow_path`, for Python."""
    return follow_path(flow, method, elastic, plays, memory, local)
