"""Scans along an array that several kernels need."""

import numpy as np

from lifemap_kernels.compile import inline


@inline
def place_of_largest(squares: np.ndarray) -> int:
    """The first place of the largest among values that are not negative."""
    place, most = 0, -1.0
    for i in range(len(squares)):
        if squares[i] > most:
            place, most = i, squares[i]
    return place


@inline
def extremes_of(values: np.ndarray) -> tuple[float, float]:
    """The lowest and the highest."""
    low = high = values[0]
    for i in range(len(values)):
        low, high = values[i] if values[i] < low else low, values[i] if values[i] > high else high
    return low, high
