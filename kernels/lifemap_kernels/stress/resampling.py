"""A band-limited signal between its samples."""

import math

import numpy as np

from lifemap_kernels.compile import inline, kernel

ZEROS, STEPS = 32, 512
"""The filter is tabulated to this many zero crossings, with this many steps to each."""


@inline
def _continued(values: np.ndarray, at: int) -> float:
    """Beyond its ends the signal is turned about them, which keeps its level and its slope."""
    last = len(values) - 1
    if at < 0:
        return 2.0 * values[0] - values[min(-at, last)]
    return values[at] if at <= last else 2.0 * values[last] - values[max(2 * last - at, 0)]


@kernel
def filtered_at(
    values: np.ndarray, places: np.ndarray, band: float, taps: np.ndarray, out: np.ndarray
) -> None:
    """The signal at fractional `places`, less what lies above `band` times half its rate."""
    reach = ZEROS / band
    for i in range(len(places)):
        total = weights = 0.0
        for at in range(math.ceil(places[i] - reach), math.floor(places[i] + reach) + 1):
            step = abs(at - places[i]) * band * STEPS
            whole = int(step)
            weight = taps[whole] + (step - whole) * (taps[whole + 1] - taps[whole])
            total += weight * _continued(values, at)
            weights += weight
        out[i] = total / weights
