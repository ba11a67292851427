"""Life curves: the damage of one fully reversed cycle."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel, part


class LifeCurve(NamedTuple):
    """Either x = elastic·(2N)^b + plastic·(2N)^c, or straight pieces on log-log axes.

    x is a strain amplitude, the SWT parameter or a stress amplitude.
    """

    elastic: float
    b: float
    plastic: float
    c: float
    log_amplitude: np.ndarray
    """The rising logarithms of the corners' amplitudes; empty for the two-term form."""
    log_damage: np.ndarray
    """ln(1/N) at the corners. The end pieces go on beyond them."""


@part
def _log_reversals(curve: LifeCurve, x: float) -> float:
    """ln(2N), by Newton's method from below on the convex ln x(ln 2N)."""
    log_x = math.log(x)
    log_elastic, log_plastic = math.log(curve.elastic) - log_x, math.log(curve.plastic) - log_x
    log_life = max(-log_elastic / curve.b, -log_plastic / curve.c)
    for _ in range(100):
        elastic = math.exp(log_elastic + curve.b * log_life)
        plastic = math.exp(log_plastic + curve.c * log_life)
        total = elastic + plastic
        step = -math.log(total) * total / (curve.b * elastic + curve.c * plastic)
        log_life += step
        if step < 1e-8:
            break
    return log_life


@part
def _log_damage_on_pieces(curve: LifeCurve, log_x: float) -> float:
    xs, ys = curve.log_amplitude, curve.log_damage
    i = 1
    while i < len(xs) - 1 and xs[i] < log_x:
        i += 1
    return ys[i - 1] + (ys[i] - ys[i - 1]) * (log_x - xs[i - 1]) / (xs[i] - xs[i - 1])


@kernel
def reversed_damage(curve: LifeCurve, x: float) -> float:
    """1/N for a fully reversed cycle of size x."""
    if x <= 0.0:
        return 0.0
    if x == math.inf:
        return math.inf
    if len(curve.log_amplitude):
        return math.exp(_log_damage_on_pieces(curve, math.log(x)))
    return 2.0 * math.exp(-_log_reversals(curve, x))
