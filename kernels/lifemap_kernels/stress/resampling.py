"""A band-limited signal between its samples."""

import math

import numpy as np

from lifemap_kernels.compile import kernel

ZEROS, STEPS = 32, 512
"""The filter is tabulated to this many zero crossings, with this many steps to each."""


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
            total += weight * values[min(max(at, 0), len(values) - 1)]
            weights += weight
        out[i] = total / weights
