"""Dang Van's criterion: the worst instant of mesoscopic shear and hydrostatic stress."""

import math

import numpy as np

from lifemap_kernels.compile import inline, kernel, part
from lifemap_kernels.planes.limit.ball import Hull, ball_centre
from lifemap_kernels.planes.limit.bounds import LimitParameter
from lifemap_kernels.planes.limit.chord_planes import shear_planes
from lifemap_kernels.planes.limit.shear_path import Site
from lifemap_kernels.planes.limit.site_extremes import column, principal_history, trace_block
from lifemap_kernels.planes.limit.site_path import Loads, Workspace
from lifemap_kernels.planes.limit.stresses import Column, describe, prepare
from lifemap_kernels.stress.principal import Tensor, Vector, dot, traction
from lifemap_kernels.stress.tensor_axes import (
    axes_of,
    blend,
    deviator,
    scaled,
)


@inline
def _hydrostatic(tensor: Tensor) -> float:
    return (tensor[0] + tensor[1] + tensor[2]) / 3.0


@part
def _worst_instant(
    site: Site, parameter: LimitParameter, centre: Tensor, workspace: Workspace
) -> tuple[int, float, float]:
    """Its place in the path, and its mesoscopic shear and hydrostatic stress with Kf."""
    path, highs, lows = workspace.path, workspace.values[0], workspace.values[1]
    principal_history(path, scaled(-1.0, centre), highs, lows)
    worst, most, least_pressure, most_pressure = 0, -math.inf, math.inf, -math.inf
    for i in range(len(highs)):
        pressure = _hydrostatic(column(path, i))
        least_pressure, most_pressure = min(least_pressure, pressure), max(most_pressure, pressure)
        value = 0.5 * (highs[i] - lows[i]) + parameter.slope * pressure
        if value > most:
            worst, most = i, value
    middle = 0.5 * (least_pressure + most_pressure)
    swing = _hydrostatic(column(path, worst)) - middle
    shear = 0.5 * (highs[worst] - lows[worst])
    return worst, parameter.kf * shear, _hydrostatic(site.steady) + middle + parameter.kf * swing


@part
def _slip_plane(mesoscopic: Tensor, stress: Tensor) -> Vector:
    """Of the two planes of largest mesoscopic shear, the one under more tension."""
    axes = axes_of(mesoscopic)
    one, other = shear_planes(axes)
    return one if dot(traction(stress, axes.major), axes.minor) >= 0.0 else other


@kernel
def dang_van(
    units: np.ndarray,
    loads: Loads,
    parameter: LimitParameter,
    workspace: Workspace,
    hull: Hull,
    out: np.ndarray,
) -> None:
    """Fill [sites, Column] from [sites, coordinates + 2, 6] tensors, as `prepare` takes them."""
    for row in range(len(units)):
        site, scale, _ = prepare(units[row], loads, workspace, out[row])
        blocks, _, width = site.points.double.shape
        for block in range(blocks):
            trace_block(site, block, workspace.path, block * width)
        centre = ball_centre(workspace.path, hull, workspace.values[0])
        worst, shear, hydrostatic = _worst_instant(site, parameter, centre, workspace)
        varying = column(workspace.path, worst)
        normal = _slip_plane(
            blend(1.0, varying, -1.0, centre), blend(1.0, varying, 1.0, site.steady)
        )
        describe(site, normal, scale, out[row])
        out[row, Column.MESOSCOPIC_SHEAR.value] = scale * shear
        out[row, Column.HYDROSTATIC.value] = scale * hydrostatic
        shakedown = blend(scale, centre, scale, deviator(site.steady))
        for k in range(6):
            out[row, Column.BALL_CENTRE.value + k] = shakedown[k]
