"""Signed equivalents in single precision, at a fraction of the cost, or NaN where that won't do.

Tensors are scaled so that no stress exceeds 1.
"""

from typing import Any

import numpy as np

from lifemap_kernels.compile import inline
from lifemap_kernels.instructions import fused
from lifemap_kernels.stress.principal import Tensor, invariants

NOISE = 1.5e-6
"""The largest error of an equivalent."""

_single: Any = np.float32
_ZERO, _ONE, _NAN = _single(0), _single(1), _single(np.nan)
_NEARLY_EQUAL = _single(0.995)
"""From this |cos 3θ| on, the gap between two principal stresses is the root of a rounding error."""


@inline
def _highest(lode: float) -> float:
    """The highest deviatoric principal stress over ρ, 2·cos θ: a fit in √(1 + cos 3θ), to 4e-7."""
    u = np.sqrt(max(_ONE + lode, _ZERO))
    u2 = u * u
    low = fused(_single(0.8164706059044454), u, _single(1.0000003719387707))
    middle = fused(_single(0.03639815422177782), u, _single(-0.11080547089772426))
    high = fused(_single(0.0037129305906271107), u, _single(-0.01319987467413495))
    return fused(u2, fused(u2, fused(u2, _single(-0.0005258727525188075), high), middle), low)


@inline
def outline(tensor: Tensor) -> tuple[float, float, float, float]:
    """The mean stress p, ρ = √(J2/3), cos 3θ, and the sign of σ1 + σ3, or NaN near a tie.

    σ1 + σ3 = 2p - s2, and the middle deviatoric stress s2 is the root of the characteristic cubic
    between -ρ and ρ, where that falls. So its value at 2p gives the sign, with no root taken.
    """
    mean, radius2, half_j3 = invariants(tensor)
    radius = np.sqrt(radius2)
    cubic = fused(mean, fused(_single(-4) * mean, mean, _single(3) * radius2), half_j3)
    beyond = abs(mean + mean) - radius
    sign = _ONE if (mean if beyond > _ZERO else cubic) >= _ZERO else -_ONE
    doubt = (abs(cubic) < np.float32(2 * NOISE) * radius2) & (beyond < np.float32(2 * NOISE))
    return mean, radius, half_j3 / fused(radius, radius2, _single(1e-36)), _NAN if doubt else sign


@inline
def principal(mean: float, radius: float, lode: float, sign: float) -> float:
    value = fused(sign * radius, _highest(sign * lode), mean)
    return _NAN if sign * lode < -_NEARLY_EQUAL else value


@inline
def von_mises(mean: float, radius: float, lode: float, sign: float) -> float:
    return _single(3) * sign * radius


@inline
def tresca(mean: float, radius: float, lode: float, sign: float) -> float:
    value = sign * radius * (_highest(lode) + _highest(-lode))
    return _NAN if abs(lode) > _NEARLY_EQUAL else value
