"""The local stress and strain for a measured strain."""

import numpy as np

from lifemap_kernels.compile import kernel
from lifemap_kernels.notch.rules import CyclicCurve, elastic_stress, local_response, plastic_strain


@kernel
def stress_at_strain(curve: CyclicCurve, strain: float) -> float:
    """The stress on the cyclic curve at a strain > 0, by Newton's method from above."""
    stress = min(curve.E * strain, curve.K_prime * strain**curve.n_prime)
    for _ in range(100):
        elastic, plastic = stress / curve.E, plastic_strain(curve, stress)
        step = (elastic + plastic - strain) / (elastic + plastic / curve.n_prime)
        stress -= step * stress
        if step <= 1e-12:
            break
    return stress


@kernel
def gauge_responses(curve: CyclicCurve, kf: float, strains: np.ndarray, out: np.ndarray) -> None:
    """[n, 2] local stress and strain for [n] strains > 0 at a gauge.

    The notch rule is read backwards at the gauge and forwards at the notch. So with Kf = 1 it
    cancels, and the local strain is the measured one.
    """
    for i in range(len(strains)):
        elastic = kf * elastic_stress(curve, stress_at_strain(curve, strains[i]))
        out[i, 0], out[i, 1] = local_response(curve, elastic)
