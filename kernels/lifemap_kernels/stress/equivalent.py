"""Signed equivalent stresses."""

from enum import IntEnum

import numpy as np

from lifemap_kernels.compile import inline, kernel
from lifemap_kernels.stress.principal import Principals, by_magnitude, principals, tensor_at

TIE = 2.5e-7
"""Principal stresses whose sum is within this share of their difference tie for the sign.

That is the rounding of a pure shear stored in single precision.
"""


class Equivalent(IntEnum):
    PRINCIPAL = 0
    VON_MISES = 1
    TRESCA = 2
    COMPONENT = 3
    """The first component, as it stands."""


@inline
def signed(kind: int, stress: Principals) -> float:
    """The equivalent, with the sign of the principal stress of largest magnitude."""
    high, low, von_mises, _ = stress
    tensile = high + low >= type(high)(0)
    if kind == Equivalent.PRINCIPAL:
        return high if tensile else low
    size = von_mises if kind == Equivalent.VON_MISES else high - low
    return size if tensile else -size


@inline
def tied(stress: Principals) -> bool:
    """Whether the tensile and the compressive principal stress are equally large."""
    spread = stress.high - stress.low
    return (abs(stress.high + stress.low) < TIE * spread) & (spread > 1e-60)


@kernel
def equivalents(
    kind: int, tensors: np.ndarray, value: np.ndarray, rival: np.ndarray, biaxiality: np.ndarray
) -> None:
    """For each of [n, 6] tensors, the signed equivalent and the biaxiality.

    `rival` is the equivalent that the largest principal stress of the other sign would give,
    in proportion to its size: zero if there is none, and exactly -value in a tie.
    """
    for i in range(len(tensors)):
        tensor = tensor_at(tensors, i)
        stress = principals(tensor, True)
        major, second, _ = by_magnitude(tensor)
        biaxiality[i] = second / major if major != 0.0 else 0.0
        if kind == Equivalent.COMPONENT:
            value[i], rival[i] = tensor[0], 0.0
            continue
        value[i] = signed(kind, stress)
        if tied(stress):
            rival[i] = -value[i]
        elif stress.high > 0.0 > stress.low:
            rival[i] = value[i] * stress.high * stress.low / (major * major)
        else:
            rival[i] = 0.0
