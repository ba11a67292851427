"""The plane of largest shear amplitude, and the choice among planes that tie for it."""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.limit.bounds import (
    Grid,
    LimitParameter,
    Shortlist,
    normal_of,
    support_of,
)
from lifemap_kernels.planes.limit.chord_planes import chord_axes, chord_plane, is_cone, shear_planes
from lifemap_kernels.planes.limit.circle import Support
from lifemap_kernels.planes.limit.climb import instants_of, measure_on, peak_of
from lifemap_kernels.planes.limit.shear_path import Site, exact_circle, plane_of
from lifemap_kernels.planes.limit.tuning import LEVEL_PEAKS, NEAR_PLANES, SAME_PLANE
from lifemap_kernels.stress.principal import Vector, dot

PEAK_COLUMNS = 7
"""A row of `peaks` holds the normal, τa and the support."""
_RADIUS, _SUPPORT = 3, 4


@inline
def _sorted(support: Support) -> Support:
    i, j, k = support
    low, high = min(i, j, k), max(i, j, k)
    return low, high if j == k else i + j + k - low - high, high


@inline
def _normal_in(peaks: np.ndarray, row: int) -> Vector:
    return peaks[row, 0], peaks[row, 1], peaks[row, 2]


@inline
def _support_in(peaks: np.ndarray, row: int) -> Support:
    return int(peaks[row, _SUPPORT]), int(peaks[row, _SUPPORT + 1]), int(peaks[row, _SUPPORT + 2])


@inline
def _record(peaks: np.ndarray, row: int, normal: Vector, radius: float, support: Support) -> None:
    peaks[row, 0], peaks[row, 1], peaks[row, 2] = normal
    peaks[row, _RADIUS] = radius
    peaks[row, _SUPPORT], peaks[row, _SUPPORT + 1], peaks[row, _SUPPORT + 2] = support


@inline
def _known(peaks: np.ndarray, count: int, normal: Vector, support: Support) -> bool:
    for row in range(count - 1, -1, -1):
        if _support_in(peaks, row) == support and (
            support[1] == support[2] or abs(dot(_normal_in(peaks, row), normal)) > SAME_PLANE
        ):
            return True
    return False


@part
def _add_peak(
    site: Site,
    parameter: LimitParameter,
    normal: Vector,
    support: Support,
    peaks: np.ndarray,
    count: int,
) -> int:
    """Add the peak of the circle on these points: two planes if it rests on two points."""
    if support[1] != support[2]:
        top, value = peak_of(instants_of(site, parameter, support, (0, 0)), normal)
        _record(peaks, count, top, value / parameter.kf, support)
        return count + 1
    axes = chord_axes(site, support[0], support[1])
    one, other = shear_planes(axes)
    _record(peaks, count, one, 0.5 * (axes.high - axes.low), support)
    _record(peaks, count + 1, other, 0.5 * (axes.high - axes.low), support)
    return count + 2


@inline
def _beaten(peaks: np.ndarray, count: int, row: int) -> bool:
    normal, level = _normal_in(peaks, row), peaks[row, _RADIUS] * (1.0 + LEVEL_PEAKS)
    for other in range(count):
        if (
            peaks[other, _RADIUS] > level
            and abs(dot(_normal_in(peaks, other), normal)) > NEAR_PLANES
        ):
            return True
    return False


@part
def plane_of_largest_shear(
    site: Site,
    parameter: LimitParameter,
    grid: Grid,
    shortlist: Shortlist,
    listed: int,
    peaks: np.ndarray,
) -> Vector:
    """Climb from each listed plane to its peak of τa, and choose among the peaks that tie."""
    count, largest = 0, 0.0
    for row in range(listed):
        normal = normal_of(grid, shortlist.planes[row, 0])
        support = _sorted(support_of(shortlist, row))
        if not _known(peaks, count, normal, support):
            count = _add_peak(site, parameter, normal, support, peaks, count)
            largest = max(largest, peaks[count - 1, _RADIUS])
    row = 0
    while row < count:  # at a peak, other instants may make a larger circle with a higher peak
        if peaks[row, _RADIUS] >= largest * (1.0 - parameter.tie) and not _beaten(
            peaks, count, row
        ):
            normal = _normal_in(peaks, row)
            circle = exact_circle(site, plane_of(site, normal), _support_in(peaks, row))
            support = _sorted(circle.support)
            larger = math.sqrt(circle.square) > peaks[row, _RADIUS] * (1.0 + 1e-9)
            if larger and count + 2 <= len(peaks) and not _known(peaks, count, normal, support):
                count = _add_peak(site, parameter, normal, support, peaks, count)
                largest = max(largest, peaks[count - 1, _RADIUS])
        row += 1
    best, most = _normal_in(peaks, 0), -math.inf
    for row in range(count):
        if peaks[row, _RADIUS] >= largest * (1.0 - parameter.tie) and not _beaten(
            peaks, count, row
        ):
            normal, (i, j, k) = _normal_in(peaks, row), _support_in(peaks, row)
            if j == k and is_cone(chord_axes(site, i, j), parameter.tie):
                normal = chord_plane(site, parameter, chord_axes(site, i, j))
            measure = measure_on(site, parameter, normal)
            if measure > most:
                best, most = normal, measure
    return best
