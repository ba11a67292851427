"""What the limit criteria report for a site."""

import math
from enum import IntEnum

import numpy as np

from lifemap_kernels.compile import part
from lifemap_kernels.planes.limit.shear_path import (
    Site,
    exact_circle,
    exact_ends,
    plane_of,
    stress_of,
)
from lifemap_kernels.planes.limit.site_extremes import extremes_of
from lifemap_kernels.planes.limit.site_path import Loads, Workspace, site_of
from lifemap_kernels.stress.principal import Vector, dot, tensor_at, traction
from lifemap_kernels.stress.tensor_axes import (
    blend,
    plane_axes,
    scaled,
)


class Column(IntEnum):
    """In MPa, without Kf."""

    NORMAL = 0
    """Three components."""
    CENTRE = 3
    """Of the circle, as a vector in global axes."""
    RADIUS = 6
    NORMAL_LOW = 7
    NORMAL_HIGH = 8
    PRINCIPAL_LOW = 9
    PRINCIPAL_HIGH = 10
    """Of the loads alone, without the residual stress."""
    MESOSCOPIC_SHEAR = 11
    HYDROSTATIC = 12
    """Dang Van's two stresses at the worst instant, with Kf."""
    BALL_CENTRE = 13
    """Six components."""
    COUNT = 19


@part
def prepare(
    tensors: np.ndarray, loads: Loads, workspace: Workspace, out: np.ndarray
) -> tuple[Site, float, float]:
    """A site, its unit in MPa, and a bound on its shear stress.

    `tensors` holds the unit tensor of each coordinate, the stress at their origin, and the
    residual stress.
    """
    rank = len(tensors) - 2
    origin, residual = tensor_at(tensors, rank), tensor_at(tensors, rank + 1)
    site, scale = site_of(tensors[:rank], blend(1.0, origin, 1.0, residual), loads, workspace)
    high, low, spread = extremes_of(site, scaled(1.0 / scale, origin), workspace)
    out[Column.PRINCIPAL_LOW.value], out[Column.PRINCIPAL_HIGH.value] = scale * low, scale * high
    largest_residual_shear = 0.25 * abs(residual[0] + residual[1] + residual[2])
    return site, scale, spread + largest_residual_shear / scale


@part
def describe(site: Site, normal: Vector, scale: float, out: np.ndarray) -> None:
    """Write the stresses on a plane. The normal's largest component is made positive."""
    x, y, z = normal
    if max(x, y, z) < -min(x, y, z):
        normal = (-x, -y, -z)
    plane, (u, v) = plane_of(site, normal), plane_axes(normal)
    circle = exact_circle(site, plane, (0, 0, 0))
    force = traction(site.steady, normal)
    steady = dot(force, normal)
    for k in range(3):
        centre = force[k] - steady * normal[k] + circle.x * u[k] + circle.y * v[k]
        out[Column.NORMAL.value + k], out[Column.CENTRE.value + k] = normal[k], scale * centre
    lowest, highest = exact_ends(site, plane.normal)
    out[Column.RADIUS.value] = scale * math.sqrt(circle.square)
    out[Column.NORMAL_LOW.value] = scale * (steady + stress_of(site, plane.normal, lowest))
    out[Column.NORMAL_HIGH.value] = scale * (steady + stress_of(site, plane.normal, highest))
