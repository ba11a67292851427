"""How far the six signals of an event stray, and where."""

import math

import numpy as np

from lifemap_kernels.compile import part
from lifemap_kernels.counting.reversals import list_flags
from lifemap_kernels.lanes import WIDTH, bits, count, load, root, store
from lifemap_kernels.stress.principal import contraction, principals, tensor_at
from lifemap_kernels.stress.six_signals import Signals, lanes_at, squares
from lifemap_kernels.stress.tensor_axes import blend

_STRETCH = 1024
"""Samples over which the spread across the first signal is averaged."""


@part
def measure(signals: Signals, samples: int, distance: np.ndarray) -> float:
    """Fill in each sample's squared distance from the event's centre.

    Returns how far the path strays across the first signal: the root of the mean square along its
    length, in the stretch where that is largest.
    """
    rows, sums, stride = signals.values, signals.sums, 1 + samples // 500
    a = b = c = d = e = f = widest = 0.0
    share = 1.0 / len(range(0, samples, stride))
    for i in range(0, samples, stride):
        a, b, c = a + share * rows[0, i], b + share * rows[1, i], c + share * rows[2, i]
        d, e, f = d + share * rows[3, i], e + share * rows[4, i], f + share * rows[5, i]
    for start in range(0, samples, _STRETCH):
        moment = length = load(rows, 0) * 0
        for i in range(start, min(start + _STRETCH, samples), WIDTH):
            s, t = lanes_at(signals, i), lanes_at(signals, max(i - 1, 0))
            step = squares(s[0] - t[0], s[1] - t[1], s[2] - t[2])
            step = root(step + squares(s[3] - t[3], s[4] - t[4], s[5] - t[5]))
            along, second = s[0] - a, s[1] - b
            across = squares(second, s[2] - c, s[3] - d) + squares(s[4] - e, s[5] - f, second * 0)
            store(distance, i, along * along + across)
            moment, length = moment + step * across, length + step
        store(sums, 0, moment)
        store(sums, WIDTH, length)
        above, below = 0.0, 1e-300
        for lane in range(WIDTH):
            above, below = above + sums[lane], below + sums[WIDTH + lane]
        widest = max(widest, above / below)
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
