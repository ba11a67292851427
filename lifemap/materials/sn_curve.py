"""An S-N curve as straight pieces, and the changes that a part's surface and scatter make to it."""

import math
from typing import NamedTuple

import numpy as np

from lifemap.errors import InputError

LOW_CYCLE, LONG_LIFE = math.log(1e3), math.log(1e6)


class SNCurve(NamedTuple):
    """Straight pieces on log-log axes. The end pieces go on beyond the corners."""

    log_cycles: np.ndarray
    """Rising."""
    log_amplitude: np.ndarray
    knee: float | None = None
    """ln N at the knee."""
    below_knee: str = "elementary"
    """original, elementary, haibach or second-slope."""

    def amplitude_at(self, log_cycles: float) -> float:
        return _on_pieces(log_cycles, self.log_cycles, self.log_amplitude)

    def cycles_at(self, log_amplitude: float) -> float:
        return _on_pieces(-log_amplitude, -self.log_amplitude, self.log_cycles)

    def through(self, log_cycles: np.ndarray, log_amplitude: np.ndarray) -> "SNCurve":
        return self._replace(log_cycles=log_cycles, log_amplitude=log_amplitude)

    def with_corners(self, *log_cycles: float) -> "SNCurve":
        """The same curve, with points at these lives too."""
        cycles = np.sort(np.r_[self.log_cycles, log_cycles])
        cycles = cycles[np.r_[True, np.diff(cycles) > 1e-9]]
        return self.through(cycles, np.array([self.amplitude_at(at) for at in cycles]))

    @property
    def slopes(self) -> np.ndarray:
        """k of each piece, N ∝ S^-k."""
        return -np.diff(self.log_cycles) / np.diff(self.log_amplitude)


def _on_pieces(x: float, xs: np.ndarray, ys: np.ndarray) -> float:
    i = int(np.clip(np.searchsorted(xs, x), 1, len(xs) - 1))
    return float(ys[i - 1] + (ys[i] - ys[i - 1]) * (x - xs[i - 1]) / (xs[i] - xs[i - 1]))


def lowered(curve: SNCurve, factor: float) -> SNCurve:
    """Apply a factor in full at the knee, or at a million cycles, and not at all at a thousand."""
    if factor == 1:
        return curve
    full = LONG_LIFE if curve.knee is None else curve.knee
    if full <= LOW_CYCLE:
        raise InputError(
            "Marin factors need an S-N curve whose knee lies beyond 1000 cycles, not at "
            f"{math.exp(full):.3g}. Check `endurance_limit`."
        )
    curve = curve.with_corners(min(curve.log_cycles[0], math.log(1e2)), LOW_CYCLE, full)
    share = ((curve.log_cycles - LOW_CYCLE) / (full - LOW_CYCLE)).clip(0, 1)
    amplitude = curve.log_amplitude + math.log(factor) * share
    if (np.diff(amplitude) >= 0).any():
        raise InputError(
            f"A Marin factor of {factor:.3g} makes the S-N curve rise with cycles. "
            "Check `finish` and `marin_factor`."
        )
    return curve.through(curve.log_cycles, amplitude)


def shortened(curve: SNCurve, log_ratio: float) -> SNCurve:
    """Divide every life by a ratio. The knee keeps its life, so its amplitude scatters too."""
    return curve._replace(log_cycles=curve.log_cycles - log_ratio)


def bent(curve: SNCurve, slope: float | None = None) -> SNCurve:
    """The curve with this slope beyond its knee, or else with Haibach's 2k - 1."""
    knee = curve.knee
    assert knee is not None
    curve = curve.with_corners(min(curve.log_cycles[0], knee - 1), knee)
    above = curve.log_cycles < knee + 1e-9
    curve = curve.through(curve.log_cycles[above], curve.log_amplitude[above])
    slope = slope or 2 * curve.slopes[-1] - 1
    if slope <= 0:
        raise InputError(
            f"Haibach's rule needs an S-N slope above 0.5 at the knee, not {curve.slopes[-1]:.3g}. "
            "Check the curve's last piece."
        )
    return curve.through(
        np.r_[curve.log_cycles, curve.log_cycles[-1] + math.log(10)],
        np.r_[curve.log_amplitude, curve.log_amplitude[-1] - math.log(10) / slope],
    )
