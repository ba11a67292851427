"""From a plane near a peak of a limit criterion to the peak itself."""

import math
from typing import NamedTuple

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.limit.bounds import LimitParameter, normal_measure
from lifemap_kernels.planes.limit.circle import Point, Support, around_three
from lifemap_kernels.planes.limit.shear_path import (
    Site,
    exact_circle,
    exact_ends,
    plane_of,
    varying_tensor,
)
from lifemap_kernels.planes.limit.tuning import LONGEST_STEP, MOST_ROUNDS, PROBE_ANGLE
from lifemap_kernels.stress.principal import Tensor, Vector, dot, traction
from lifemap_kernels.stress.tensor_axes import (
    blend,
    mix,
    plane_axes,
    scaled,
    unit,
)


class Instants(NamedTuple):
    """The few instants that decide a plane's value: kf·(radius around a, b, c) + n·normal·n."""

    kf: float
    a: Tensor
    b: Tensor
    c: Tensor
    normal: Tensor


@inline
def _shear(tensor: Tensor, normal: Vector, u: Vector, v: Vector, number: int) -> Point:
    force = traction(tensor, normal)
    return dot(force, u), dot(force, v), number


@part
def _value(instants: Instants, towards: Vector) -> float:
    kf, a, b, c, tensor = instants
    n = unit(towards)
    u, v = plane_axes(n)
    circle = around_three(_shear(a, n, u, v, 0), _shear(b, n, u, v, 1), _shear(c, n, u, v, 2))
    return kf * math.sqrt(circle.square) + dot(traction(tensor, n), n)


@part
def _newton_step(instants: Instants, n: Vector, value: float) -> Vector:
    """Towards the peak of the parabola that fits around a plane; uphill if it has none."""
    u, v = plane_axes(n)
    east, west = (
        _value(instants, mix(1.0, n, PROBE_ANGLE, u)),
        _value(instants, mix(1.0, n, -PROBE_ANGLE, u)),
    )
    north, south = (
        _value(instants, mix(1.0, n, PROBE_ANGLE, v)),
        _value(instants, mix(1.0, n, -PROBE_ANGLE, v)),
    )
    between = _value(instants, mix(1.0, n, 1.0, mix(PROBE_ANGLE, u, PROBE_ANGLE, v)))
    gu, gv = 0.5 * (east - west), 0.5 * (north - south)
    uu, vv, uv = 2 * value - east - west, 2 * value - north - south, east + north - between - value
    least = 0.5 * (uu + vv) - math.sqrt(0.25 * (uu - vv) ** 2 + uv * uv)
    needed = math.sqrt(gu * gu + gv * gv) * PROBE_ANGLE / LONGEST_STEP + 1e-5 * (abs(uu) + abs(vv))
    shift = max(needed - least, 0.0)
    uu, vv = uu + shift, vv + shift
    determinant = uu * vv - uv * uv
    if not determinant > 0.0:
        return 0.0, 0.0, 0.0
    size = PROBE_ANGLE / determinant
    return mix(size * (vv * gu - uv * gv), u, size * (uu * gv - uv * gu), v)


@part
def peak_of(instants: Instants, normal: Vector) -> tuple[Vector, float]:
    """The nearest peak of the value that these instants give."""
    value = _value(instants, normal)
    for _ in range(MOST_ROUNDS):
        step, share = _newton_step(instants, normal, value), 1.0
        length = math.sqrt(dot(step, step))
        while share * length > 1e-8:
            higher = _value(instants, mix(1.0, normal, share, step))
            if higher > value:
                normal, value = unit(mix(1.0, normal, share, step)), higher
                break
            share *= 0.25
        if not share * length > PROBE_ANGLE:
            break
    return normal, value


@part
def measure_on(site: Site, parameter: LimitParameter, normal: Vector) -> float:
    plane = plane_of(site, normal)
    return normal_measure(site, parameter, normal, plane, exact_ends(site, plane.normal))


@part
def normal_tensor(site: Site, parameter: LimitParameter, ends: tuple[int, int]) -> Tensor:
    """The tensor whose normal stress is `normal_measure`, while these instants are the ends."""
    low, high = varying_tensor(site, ends[0]), varying_tensor(site, ends[1])
    mean, swing = parameter.mean_weight, parameter.kf
    return blend(
        1.0, blend(0.5 * (mean + swing), high, 0.5 * (mean - swing), low), mean, site.steady
    )


@part
def instants_of(
    site: Site, parameter: LimitParameter, support: Support, ends: tuple[int, int]
) -> Instants:
    a, b = varying_tensor(site, support[0]), varying_tensor(site, support[1])
    normal = scaled(parameter.slope, normal_tensor(site, parameter, ends))
    return Instants(parameter.kf, a, b, varying_tensor(site, support[2]), normal)


@part
def climb(
    site: Site, parameter: LimitParameter, normal: Vector, start: Support
) -> tuple[Vector, float]:
    """The peak near a plane, and its value. The deciding instants are renewed on the way."""
    best, most, promised = normal, -math.inf, math.inf
    for _ in range(MOST_ROUNDS):
        plane = plane_of(site, normal)
        circle = exact_circle(site, plane, start)
        start, ends = circle.support, exact_ends(site, plane.normal)
        term = parameter.slope * normal_measure(site, parameter, normal, plane, ends)
        value = parameter.kf * math.sqrt(circle.square) + term
        if not value > most:
            break
        best, most = normal, value
        if abs(value - promised) <= 1e-10 * abs(value):
            break
        normal, promised = peak_of(instants_of(site, parameter, start, ends), normal)
    return best, most
