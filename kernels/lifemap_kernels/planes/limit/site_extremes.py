"""A site's stress tensor at each load point, and its extreme principal stresses."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.planes.limit.shear_path import Site
from lifemap_kernels.planes.limit.site_path import Workspace
from lifemap_kernels.stress.principal import Tensor, contraction, principals, tensor_at
from lifemap_kernels.stress.tensor_axes import (
    blend,
)


class Extremes(NamedTuple):
    high: float
    low: float
    """The principal stresses, over all instants."""
    spread: float
    """No shear stress at any instant is larger."""


@inline
def column(path: np.ndarray, i: int) -> Tensor:
    return path[0, i], path[1, i], path[2, i], path[3, i], path[4, i], path[5, i]


@part
def trace_block(site: Site, block: int, path: np.ndarray, start: int) -> None:
    """Write the varying stress of one block into a [6, points] path, from a column on."""
    points = site.points.double[block]
    width = points.shape[1]
    for component in range(6):
        a, b, c, d, e, f = column(site.units, component)
        out = path[component][start : start + width]
        for i in range(width):
            out[i] = a * points[0, i] + b * points[1, i] + c * points[2, i]
        if site.rank > 3:
            for i in range(width):
                out[i] += d * points[3, i] + e * points[4, i] + f * points[5, i]


@part
def principal_history(path: np.ndarray, added: Tensor, high: np.ndarray, low: np.ndarray) -> None:
    """The highest and lowest principal stress of each tensor of a path plus another."""
    for i in range(len(high)):
        high[i], low[i], _, _ = principals(blend(1.0, column(path, i), 1.0, added), True)


@part
def _gain(site: Site) -> float:
    """A bound on the principal stresses that a load point at unit distance can give."""
    total = 0.0
    for j in range(site.rank):
        for k in range(site.rank):
            total += contraction(tensor_at(site.units, j), tensor_at(site.units, k)) ** 2
    return math.sqrt(math.sqrt(total))


@part
def extremes_of(site: Site, origin: Tensor, workspace: Workspace) -> Extremes:
    """Of `origin` plus the varying stress. Blocks that cannot hold an extreme are skipped."""
    width, gain = site.points.double.shape[2], _gain(site)
    highs, lows = workspace.values[0][:width], workspace.values[1][:width]
    at_origin = principals(origin, True)
    high, low, widest = -math.inf, math.inf, 0.0
    for block in range(len(site.points.reach)):
        reach = gain * site.points.reach[block]
        if at_origin.high + reach <= high and at_origin.low - reach >= low:
            unseen = at_origin.high - at_origin.low + math.sqrt(2.0) * reach
            return Extremes(high, low, 0.5 * max(widest, unseen))
        trace_block(site, block, workspace.path, 0)
        principal_history(workspace.path, origin, highs, lows)
        for i in range(width):
            high, low = max(high, highs[i]), min(low, lows[i])
            widest = max(widest, highs[i] - lows[i])
    return Extremes(high, low, 0.5 * widest)
