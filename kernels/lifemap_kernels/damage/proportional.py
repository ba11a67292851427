"""Damage where every node sees one history times a number of its own."""

import math

import numpy as np

from lifemap_kernels.compile import kernel
from lifemap_kernels.counting.rainflow import Branches, Timeline
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.miner import Trace, miner_sum, share_among_events

DAMAGE, CYCLES, SHARES = 0, 1, 2
"""The columns of a row of sums; the events' shares fill the rest."""
SLOTS = 64
"""Entries of the index of knots to a unit of place. So many, that a search is seldom needed."""


@kernel
def sums_at(
    method: Method,
    exact: Method,
    timeline: Timeline,
    branches: Branches,
    scales: np.ndarray,
    trace: Trace,
    out: np.ndarray,
) -> None:
    """A row of sums for each scale. `exact` is used wherever `method`'s tables leave a doubt."""
    size = len(branches.load)
    for i in range(len(scales)):
        total = miner_sum(method, branches, size, scales[i], 0.0, trace)
        if total.doubtful:
            total = miner_sum(exact, branches, size, scales[i], 0.0, trace)
        out[i, DAMAGE], out[i, CYCLES] = total.damage, total.cycles
        share_among_events(timeline, branches, size, trace, total.damage, out[i, SHARES:])


@kernel
def interpolate(
    places: np.ndarray,
    first: np.ndarray,
    knots: np.ndarray,
    rough: np.ndarray,
    curve: np.ndarray,
    out: np.ndarray,
) -> None:
    """Rows of damage and events' shares, between rows of ln(damage) and shares at rising knots.

    `first[k]` is the last knot up to `knots[0] + k / SLOTS`. A place that follows a `rough` knot
    gets a damage of NaN.
    """
    for i in range(len(places)):
        left = first[int(math.floor(SLOTS * places[i]) - SLOTS * knots[0])]
        while knots[left + 1] <= places[i]:
            left += 1
        right = left + 1
        along = (places[i] - knots[left]) / (knots[right] - knots[left])
        for column in range(curve.shape[1]):
            low, rise = curve[left, column], curve[right, column] - curve[left, column]
            out[i, column] = low + along * rise if math.isfinite(rise) else low
        out[i, 0] = math.nan if rough[left] else math.exp(out[i, 0])
