"""How far the six signals of an event stray, and where."""

import math

import numpy as np

from lifemap_kernels.compile import inline, part
from lifemap_kernels.counting.reversals import list_flags
from lifemap_kernels.lanes import WIDTH, Lanes, bits, count, load, root, store
from lifemap_kernels.stress.principal import contraction, principals, tensor_at
from lifemap_kernels.stress.six_signals import Signals, lanes_at, squares
from lifemap_kernels.stress.tensor_axes import blend

_STRETCH = 1024
"""Samples over which a mean stress, and the spread across the first signal, are averaged."""


@inline
def _sum_of(lanes: Lanes, room: np.ndarray) -> float:
    store(room, 0, lanes)
    total = 0.0
    for lane in range(WIDTH):
        total += room[lane]
    return total


@part
def highest_mean(signals: Signals, samples: int, tensors: np.ndarray, centre: np.ndarray) -> float:
    """The highest principal stress of a stretch's mean. It also fills in the event's [6] centre."""
    whole, highest = samples - samples % WIDTH, 0.0
    for k in range(6):
        centre[k] = 0.0
    for start in range(0, whole, _STRETCH):
        first, stop = max(min(start, whole - _STRETCH), 0), min(start + _STRETCH, whole)
        tensor = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for k in range(6):
            row = signals.values[k]
            total = load(row, first)
            for i in range(first + WIDTH, stop, WIDTH):
                total = total + load(row, i)
            mean = _sum_of(total, signals.sums) / (stop - first)
            centre[k] += mean * (stop - start) / whole
            tensor = blend(1.0, tensor, mean, tensor_at(tensors, k))
        highest = max(highest, principals(tensor, True).high)
    return highest


@part
def measure(signals: Signals, samples: int, centre: np.ndarray, distance: np.ndarray) -> float:
    """Fill in each sample's squared distance from the centre.

    Returns how far the path strays across the first signal: the root of the mean square along its
    length, in the stretch where that is largest.
    """
    a, b, c, d, e, f = centre[0], centre[1], centre[2], centre[3], centre[4], centre[5]
    sums, widest = signals.sums, 0.0
    for start in range(0, samples, _STRETCH):
        moment = length = load(signals.values, 0) * 0
        for i in range(start, min(start + _STRETCH, samples), WIDTH):
            s, t = lanes_at(signals, i), lanes_at(signals, max(i - 1, 0))
            step = squares(s[0] - t[0], s[1] - t[1], s[2] - t[2])
            step = root(step + squares(s[3] - t[3], s[4] - t[4], s[5] - t[5]))
            along, second = s[0] - a, s[1] - b
            across = squares(second, s[2] - c, s[3] - d) + squares(s[4] - e, s[5] - f, second * 0)
            store(distance, i, along * along + across)
            moment, length = moment + step * across, length + step
        widest = max(widest, _sum_of(moment, sums) / (_sum_of(length, sums) + 1e-300))
    return math.sqrt(widest)


@part
def mark_outliers(distance: np.ndarray, level: float, most: float, marks: np.ndarray) -> bool:
    """Those that are farther out than `level`. True if it had to stop at about `most`."""
    wanted = level = level * level
    passing = most + 1.0
    while passing > most:
        passing = 0.0
        for i in range(0, len(distance), 3 * WIDTH):
            passing += 3 * count(load(distance, i) > level)
        level *= 1.0 + 0.1 * (passing > most) + 2.0 * (passing > 0.8 * len(distance))
    for i in range(0, len(distance), WIDTH):
        marks[i // WIDTH] |= bits(load(distance, i) > level)
    return level > wanted


@part
def place_of_peak(signals: Signals, samples: int, tensors: np.ndarray, places: np.ndarray) -> int:
    """Of the principal stress of largest magnitude, for orthogonal unit tensors of one norm."""
    norm, peak, place = contraction(tensor_at(tensors, 0), tensor_at(tensors, 0)), 0.0, 0
    for i in range(0, samples, WIDTH):
        a, b, c, d, e, f = lanes_at(signals, i)
        flags = bits(squares(a, b, c) + squares(d, e, f) > peak * peak / norm)
        for j in places[: list_flags(flags, i, places, 0) if flags else 0]:
            tensor = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
            for k in range(6):
                tensor = blend(1.0, tensor, np.float64(signals.values[k, j]), tensor_at(tensors, k))
            high, low, _, _ = principals(tensor, True)
            if max(high, -low) > peak:
                peak, place = max(high, -low), int(j)
    return place
