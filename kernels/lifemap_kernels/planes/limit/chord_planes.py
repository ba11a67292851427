"""The planes of largest shear range between two instants, in closed form."""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.limit.bounds import LimitParameter
from lifemap_kernels.planes.limit.climb import measure_on, normal_tensor
from lifemap_kernels.planes.limit.shear_path import Site, exact_ends, plane_of, varying_tensor
from lifemap_kernels.planes.limit.tuning import CONE_STEPS
from lifemap_kernels.stress.principal import Vector, cross, dot, traction
from lifemap_kernels.stress.tensor_axes import (
    Axes,
    axes_of,
    blend,
    mix,
)

_ROOT_HALF = math.sqrt(0.5)
_COSINES = np.cos(np.arange(CONE_STEPS) * (2 * math.pi / CONE_STEPS))
_SINES = np.sin(np.arange(CONE_STEPS) * (2 * math.pi / CONE_STEPS))


@inline
def shear_planes(axes: Axes) -> tuple[Vector, Vector]:
    """The two planes of largest shear, at 45° to the major and the minor axis."""
    major, minor = axes.major, axes.minor
    return mix(_ROOT_HALF, major, _ROOT_HALF, minor), mix(_ROOT_HALF, major, -_ROOT_HALF, minor)


@inline
def _on_cone(axis: Vector, side: Vector, cos: float, sin: float) -> Vector:
    return mix(_ROOT_HALF, axis, _ROOT_HALF, mix(cos, side, sin, cross(axis, side)))


@part
def _refined_on_cone(
    site: Site, parameter: LimitParameter, axis: Vector, side: Vector, angle: float
) -> Vector:
    """Newton's method around the cone, on the instants that decide the normal stress."""
    normal = _on_cone(axis, side, math.cos(angle), math.sin(angle))
    for _ in range(12):
        tensor = normal_tensor(site, parameter, exact_ends(site, plane_of(site, normal).normal))
        along = cross(axis, normal)
        force = traction(tensor, normal)
        slope = dot(force, along)
        bend = -dot(traction(tensor, along), along) - dot(force, cross(axis, along))
        if abs(slope) <= 1e-9 * math.sqrt(dot(force, force)):
            break
        angle += slope / max(bend, 16.0 * abs(slope))
        normal = _on_cone(axis, side, math.cos(angle), math.sin(angle))
    return normal


@part
def _best_on_cone(site: Site, parameter: LimitParameter, axis: Vector, side: Vector) -> Vector:
    """The plane with the largest normal stress among those at 45° to an axis."""
    best, most = axis, -math.inf
    before = measure_on(site, parameter, _on_cone(axis, side, _COSINES[-1], _SINES[-1]))
    here = measure_on(site, parameter, _on_cone(axis, side, 1.0, 0.0))
    for step in range(CONE_STEPS):
        following = (step + 1) % CONE_STEPS
        after = measure_on(
            site, parameter, _on_cone(axis, side, _COSINES[following], _SINES[following])
        )
        if step == 0 or (here > before + 1e-12 and here >= after):
            normal = _refined_on_cone(
                site, parameter, axis, side, step * (2 * math.pi / CONE_STEPS)
            )
            measure = measure_on(site, parameter, normal)
            if measure < here:
                normal, measure = _on_cone(axis, side, _COSINES[step], _SINES[step]), here
            if measure > most:
                best, most = normal, measure
        before, here = here, after
    return best


@inline
def chord_axes(site: Site, first: int, second: int) -> Axes:
    """The axes of half the difference between two instants."""
    return axes_of(blend(0.5, varying_tensor(site, first), -0.5, varying_tensor(site, second)))


@inline
def is_cone(axes: Axes, tie: float) -> bool:
    """Whether two principal values are equal, so that a whole cone of planes ties."""
    return min(axes.middle - axes.low, axes.high - axes.middle) <= tie * (axes.high - axes.low)


@part
def chord_plane(site: Site, parameter: LimitParameter, axes: Axes) -> Vector:
    """Of the planes of largest shear for a chord's axes, that with the largest normal stress."""
    if not is_cone(axes, parameter.tie):
        one, other = shear_planes(axes)
        return (
            one if measure_on(site, parameter, one) >= measure_on(site, parameter, other) else other
        )
    if axes.middle < 0.0:
        return _best_on_cone(site, parameter, axes.major, axes.minor)
    return _best_on_cone(site, parameter, axes.minor, axes.major)
