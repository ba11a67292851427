"""The notch rule under multiaxial stress.

It is solved on the von Mises stress and strain, and Hencky's flow rule shares them out among the
components. That needs one more condition. Either the stresses keep their elastic ratios, or, as
Hoffmann and Seeger have it, the two strains in the surface keep theirs.
"""

import math
from typing import NamedTuple

from lifemap_kernels.compile import inline


class Flow(NamedTuple):
    nu: float
    hoffmann_seeger: bool


@inline
def flow_response(
    flow: Flow, modulus: float, local: tuple[float, float], equibiaxial: float
) -> tuple[float, float, float]:
    """(a, b, c) for an elastic stress that is a tensor D times its von Mises stress.

    `local` is the stress and the strain that the uniaxial rule gives for that von Mises stress.
    The local stress is a·D + b·P, where P is the unit tensor of the surface, and the plastic
    strain is 1.5·c times its deviator. `equibiaxial` is D's mean stress in the surface, less its
    stress across it.
    """
    stress, strain = local
    if stress <= 0.0:
        return 0.0, 0.0, 0.0
    compliance = strain / stress
    plastic = compliance - 1.0 / modulus
    if not flow.hoffmann_seeger:
        return stress, 0.0, plastic
    nu = flow.nu
    secant_nu = 0.5 - (0.5 - nu) / (modulus * compliance)
    gain = (1.0 - nu) * (1.0 + secant_nu) / ((1.0 + nu) * (1.0 - secant_nu))
    size = stress / math.sqrt(1.0 + (gain * gain - 1.0) * equibiaxial * equibiaxial)
    return size, size * (gain - 1.0) * equibiaxial, plastic
