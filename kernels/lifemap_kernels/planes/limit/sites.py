"""The critical plane of each site under a fatigue-limit criterion, and the stresses on it."""

import math

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.planes.limit.bounds import (
    Grid,
    LimitParameter,
    Shortlist,
    narrow_down,
    normal_of,
    support_of,
)
from lifemap_kernels.planes.limit.chord_planes import chord_axes, chord_plane
from lifemap_kernels.planes.limit.climb import climb, measure_on, normal_tensor
from lifemap_kernels.planes.limit.largest_shear import plane_of_largest_shear
from lifemap_kernels.planes.limit.shear_path import Site, exact_ends, varying_tensor
from lifemap_kernels.planes.limit.site_path import Loads, Workspace
from lifemap_kernels.planes.limit.stresses import describe, prepare
from lifemap_kernels.stress.principal import Tensor, Vector, contraction, tensor_at
from lifemap_kernels.stress.tensor_axes import (
    axes_of,
    blend,
    deviator,
    mix,
)

_PARALLEL = 1e-12
"""The squared sine of the angle below which two tensors are multiples of each other."""


@inline
def _along(tensor: Tensor, lead: Tensor, size: float) -> bool:
    """Whether a tensor is a multiple of `lead`, to within rounding of a squared size."""
    rest = blend(1.0, tensor, -contraction(tensor, lead) / contraction(lead, lead), lead)
    return contraction(rest, rest) <= _PARALLEL * size


@part
def _lead(site: Site) -> tuple[Tensor, bool]:
    """The largest unit tensor, and whether all the others are multiples of it."""
    lead = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(site.rank):
        tensor = tensor_at(site.units, k)
        if contraction(tensor, tensor) > contraction(lead, lead):
            lead = tensor
    size = contraction(lead, lead)
    for k in range(site.rank if size > 1e-30 else 0):
        if not _along(tensor_at(site.units, k), lead, size):
            return lead, False
    return lead, True


@inline
def _share(units: np.ndarray, k: int, lead: Tensor) -> float:
    return contraction(tensor_at(units, k), lead)


@part
def _turning_points(site: Site, lead: Tensor) -> tuple[int, int]:
    """The two ends of a proportional path."""
    units = site.units
    a, b, c = _share(units, 0, lead), _share(units, 1, lead), _share(units, 2, lead)
    d, e, f = _share(units, 3, lead), _share(units, 4, lead), _share(units, 5, lead)
    return exact_ends(site, (a, b, c, d, e, f))


@part
def _findley_closed_form(site: Site, parameter: LimitParameter, ends: tuple[int, int]) -> Vector:
    """The best plane when the mean and the alternating tensor share their Mohr's circles.

    It holds their middle axis, and tan 2θ = kf·τa / (slope·radius of the peak stress).
    """
    swing = blend(0.5, varying_tensor(site, ends[0]), -0.5, varying_tensor(site, ends[1]))
    high, _, low, major, minor = axes_of(swing)
    swing = deviator(swing)
    best, most = major, -math.inf
    for first, second in (ends, (ends[1], ends[0])):
        peak = normal_tensor(site, parameter, (first, second))
        ratio = contraction(peak, swing) / contraction(swing, swing)
        angle = 0.5 * math.atan2(parameter.kf, parameter.slope * ratio)
        normal = mix(math.cos(angle), major, math.sin(angle), minor)
        value = parameter.kf * 0.5 * (high - low) * math.sin(2.0 * angle)
        value += parameter.slope * measure_on(site, parameter, normal)
        if value > most:
            best, most = normal, value
    return best


@part
def _best_listed(
    site: Site, parameter: LimitParameter, grid: Grid, shortlist: Shortlist, count: int
) -> Vector:
    """The highest peak, climbing from the best plane or, if no error is allowed, from all."""
    top = 0
    for row in range(count):
        if shortlist.bounds[row, 0] > shortlist.bounds[top, 0]:
            top = row
    best, most = normal_of(grid, shortlist.planes[top, 0]), -math.inf
    for row in range(count):
        if row == top or parameter.accuracy == 0.0:
            start = normal_of(grid, shortlist.planes[row, 0])
            normal, value = climb(site, parameter, start, support_of(shortlist, row))
            if value > most:
                best, most = normal, value
    return best


@part
def _critical_plane(
    site: Site,
    parameter: LimitParameter,
    spread: float,
    grid: Grid,
    shortlist: Shortlist,
    peaks: np.ndarray,
) -> Vector:
    lead, proportional = _lead(site)
    shearing = deviator(lead)
    if proportional:
        if contraction(shearing, shearing) <= _PARALLEL * contraction(lead, lead) + 1e-30:
            return axes_of(site.steady).major  # no plane has a shear amplitude
        ends = _turning_points(site, lead)
        if parameter.slope == 0.0:
            return chord_plane(site, parameter, chord_axes(site, ends[0], ends[1]))
        steady = deviator(site.steady)
        size = contraction(steady, steady) + contraction(lead, lead)
        if parameter.kf >= 1.0 and _along(steady, shearing, size):
            return _findley_closed_form(site, parameter, ends)
    count = narrow_down(site, parameter, spread, grid, shortlist)
    if parameter.slope == 0.0:
        return plane_of_largest_shear(site, parameter, grid, shortlist, count, peaks)
    return _best_listed(site, parameter, grid, shortlist, count)


@kernel
def critical_planes(
    units: np.ndarray,
    loads: Loads,
    parameter: LimitParameter,
    grid: Grid,
    workspace: Workspace,
    shortlist: Shortlist,
    peaks: np.ndarray,
    out: np.ndarray,
) -> None:
    """Fill [sites, Column] from [sites, coordinates + 2, 6] tensors, as `prepare` takes them.

    With a slope, the critical plane is that of the largest value. Without, it is that of the
    largest shear amplitude, and ties go to the larger normal stress.
    """
    for row in range(len(units)):
        site, scale, spread = prepare(units[row], loads, workspace, out[row])
        normal = _critical_plane(site, parameter, spread, grid, shortlist, peaks)
        describe(site, normal, scale, out[row])
