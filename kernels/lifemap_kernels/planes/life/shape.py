"""The shape of a cycle in stress space: how far it is out of phase, and how far in shear.

F is the root of the path's second moment across the line through the cycle's two reversals, over
that along the line. The path is that of the stress deviator, and is weighted by its length. So F
is 0 on a line and 1 on a circle, however the path is sampled. The moment along the line is taken as
at least that of the line itself: otherwise a long, small vibration about its middle would give 1.
"""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.rainflow import Timeline
from lifemap_kernels.damage.miner import event_of
from lifemap_kernels.planes.life.path import STRESS, Path, length, tensor_in
from lifemap_kernels.stress.principal import Tensor, principals

MOMENTS = 21
"""The length of a stretch of path, its 5 first moments and its 15 second ones."""
UNIAXIAL, MULTIAXIAL = 0.05, 0.3
"""Between these values of F, or of the shear's excess, a shear criterion takes over."""
_ROOT_3 = math.sqrt(3.0)

Point = tuple[float, float, float, float, float]
"""A deviator, as a vector whose length is the von Mises stress."""
Spread = tuple[float, float]
"""A second moment about a centre: in all, and along a line, times that line's length squared."""


@inline
def _point(path: Path, i: int) -> Point:
    xx, yy, zz, xy, yz, xz = tensor_in(path.tensors, STRESS, i)
    across = 0.5 * _ROOT_3 * (yy - zz)
    return xx - 0.5 * (yy + zz), across, _ROOT_3 * xy, _ROOT_3 * yz, _ROOT_3 * xz


@inline
def _mix(a: float, p: Point, b: float, q: Point) -> Point:
    return (
        a * p[0] + b * q[0],
        a * p[1] + b * q[1],
        a * p[2] + b * q[2],
        a * p[3] + b * q[3],
        a * p[4] + b * q[4],
    )


@inline
def _dot(p: Point, q: Point) -> float:
    return p[0] * q[0] + p[1] * q[1] + p[2] * q[2] + p[3] * q[3] + p[4] * q[4]


@inline
def _times(p: Point, q: Point, shift: int) -> Point:
    """The products of p's components with those of q that come `shift` later, round and round."""
    q = q if shift == 0 else (*q[1:], q[0]) if shift == 1 else (*q[2:], q[0], q[1])
    return p[0] * q[0], p[1] * q[1], p[2] * q[2], p[3] * q[3], p[4] * q[4]


@inline
def _five(row: np.ndarray, at: int) -> Point:
    return row[at], row[at + 1], row[at + 2], row[at + 3], row[at + 4]


@inline
def _add(row: np.ndarray, before: np.ndarray, at: int, p: Point) -> None:
    p = _mix(1.0, _five(before, at), 1.0, p)
    row[at], row[at + 1], row[at + 2], row[at + 3], row[at + 4] = p


@inline
def _add_step(row: np.ndarray, before: np.ndarray, start: Point, end: Point) -> None:
    """A row of moments: another one, plus those of a straight step."""
    middle, step = _mix(0.5, start, 0.5, end), _mix(-1.0, start, 1.0, end)
    size = math.sqrt(_dot(step, step))
    row[0] = before[0] + size
    _add(
        row,
        before,
        1,
        (size * middle[0], size * middle[1], size * middle[2], size * middle[3], size * middle[4]),
    )
    for shift in range(3):
        second = _mix(
            size, _times(middle, middle, shift), size * (1 / 12), _times(step, step, shift)
        )
        _add(row, before, 6 + 5 * shift, second)


@part
def add_up_moments(path: Path) -> None:
    """Fill `path.moments`: up to each sample, then round each event, then round the whole."""
    moments, timeline, samples = path.moments, path.timeline, length(path)
    for column in range(MOMENTS):
        moments[0, column] = 0.0
    for i in range(samples - 1):
        _add_step(moments[i + 1], moments[i], _point(path, i), _point(path, i + 1))
    events = len(timeline.start)
    for event in range(events + 1):
        first = timeline.start[event] if event < events else 0
        last = timeline.stop[event] - 1 if event < events else samples - 1
        _add_step(moments[samples + event], moments[last], _point(path, last), _point(path, first))
        for column in range(MOMENTS):
            moments[samples + event, column] -= moments[first, column]


@inline
def _lap(timeline: Timeline, start: int, end: int) -> int:
    """From the end of the moments, the row of the lap that leads back to an earlier sample."""
    event = event_of(timeline, start)
    own = timeline.repeats[event] > timeline.first[event] and end >= timeline.start[event]
    return event - len(timeline.start) - 1 if own else -1


@inline
def _spread(row: np.ndarray, centre: Point, line: Point) -> Spread:
    """From a row of moments."""
    first, squares, offset = _five(row, 1), _five(row, 6), _dot(centre, line)
    total = sum(squares) - 2.0 * _dot(centre, first) + row[0] * _dot(centre, centre)
    mixed = _dot(_five(row, 11), _times(line, line, 1)) + _dot(
        _five(row, 16), _times(line, line, 2)
    )
    along = _dot(squares, _times(line, line, 0)) + 2.0 * mixed
    return total, along + offset * (row[0] * offset - 2.0 * _dot(line, first))


@part
def out_of_phase(path: Path, start: int, turn: int, closing: np.ndarray, room: np.ndarray) -> float:
    """F of the cycle with these two reversals, which closes as `Companions.closing` says."""
    before, rows = np.uint64(closing[0]), len(path.moments)
    first, last = path.moments[path.source[start]], path.moments[path.source[before]]
    for column in range(MOMENTS):
        room[column] = last[column] - first[column]
    for begin, end in ((np.intp(start), np.intp(turn)), (np.intp(turn), np.intp(before))):
        if end < begin:
            lap = path.moments[rows + _lap(path.timeline, begin, end)]
            for column in range(MOMENTS):
                room[column] += lap[column]
    one, other, near = _point(path, start), _point(path, turn), _point(path, before)
    closed = _mix(1.0 - closing[2], near, closing[2], _point(path, np.uint64(closing[1])))
    _add_step(room, room, near, closed)
    chord = _mix(-1.0, one, 1.0, other)
    total, along = _spread(room, _mix(0.5, one, 0.5, other), chord)
    square = _dot(chord, chord)
    least = room[0] * square * square / 12.0
    return math.sqrt(min(max(total * square - along, 0.0) / max(along, least, 1e-300), 1.0))


@inline
def shear_excess(change: Tensor) -> float:
    """By how much Tresca's stress passes the largest principal one: 0 in tension, 1 in torsion."""
    high, low, _, _ = principals(change, True)
    return min(high, -low) / (max(high, -low) + 1e-300)


@inline
def shear_weight(multiaxiality: float) -> float:
    """What a shear criterion's parameter is multiplied by, where a normal stress stands beside it.

    Damage goes with about the tenth power of the parameter, so it is this root that rises evenly.
    """
    x = min(max((multiaxiality - UNIAXIAL) / (MULTIAXIAL - UNIAXIAL), 0.0), 1.0)
    return math.sqrt(math.sqrt(x * (2.0 - x)))
