"""Settings and a material, turned into the parts that the damage kernels run."""

import math
from typing import NamedTuple

import numpy as np

from lifemap.errors import InputError
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.shared.marin import marin_factors
from lifemap.methods.stress_life.curve import sn_curve, source_of
from lifemap_kernels.damage.cycle import MeanRule, Method
from lifemap_kernels.damage.life_curve import LifeCurve
from lifemap_kernels.damage.mean_stress import MeanStress
from lifemap_kernels.notch.rules import CyclicCurve, Notch, elastic_stress
from lifemap_kernels.table import EMPTY

_LINES = {
    "goodman": MeanStress.STRAIGHT,
    "soderberg": MeanStress.STRAIGHT,
    "gerber": MeanStress.GERBER,
    "linearized-gerber": MeanStress.LINEARIZED_GERBER,
    "modified-findley": MeanStress.MODIFIED_FINDLEY,
}
_NO_RULE = MeanRule(int(MeanStress.NONE), math.inf, 0.0, 0.0)
_NO_CORNERS = np.zeros(0)
_FINISH_REVERSALS = 2e6


class Recipe(NamedTuple):
    exact: Method
    """With no tables: every curve is solved where it is needed."""
    strength: float
    """The stress of one reversal, or the ultimate strength where that is known."""
    derived: dict[str, object]


def strain_life(analysis: Analysis, material: Material, warnings: list[str]) -> Recipe:
    modulus, k_prime, n_prime, sigma_f, b, epsilon_f, c = material.need(
        "Strain-life", "E", "K_prime", "n_prime", "sigma_f", "b", "epsilon_f", "c"
    )
    derived: dict[str, object] = {}
    if factors := marin_factors(analysis, material, warnings):
        b += math.log(math.prod(factors.values())) / math.log(_FINISH_REVERSALS)
        derived = {"marin_factors": factors, "b_with_finish": b}
        if not c < b < 0:
            raise InputError(f"`finish` turns b of {material.title} into {b:.3g}: not in (c, 0).")
    rule = Notch.GLINKA if analysis.notch == "glinka" else Notch.NEUBER
    cyclic = CyclicCurve(int(rule), modulus, k_prime, n_prime)
    life = LifeCurve(sigma_f / modulus, b, epsilon_f, c, _NO_CORNERS, _NO_CORNERS)
    mean = _NO_RULE
    if analysis.mean_stress == "swt":
        life = life._replace(elastic=sigma_f**2 / modulus, b=2 * b)
        life = life._replace(plastic=sigma_f * epsilon_f, c=b + c)
        mean = _NO_RULE._replace(kind=int(MeanStress.SWT))
    elif analysis.mean_stress == "morrow":
        # With k = 1 - σm/σf' and 2N = x·k^(1/(c-b)), the curve in x is the one without a mean.
        mean = MeanRule(int(MeanStress.MORROW), sigma_f, c / (b - c), 1 / (b - c))
    elif analysis.mean_stress == "manson-halford":
        mean = MeanRule(int(MeanStress.MORROW), sigma_f, 0.0, 1 / b)
    residual = checked_residual(analysis, material.ultimate or sigma_f)
    fracture = elastic_stress(cyclic, _cyclic_stress(cyclic, sigma_f / modulus + epsilon_f))
    method = _method(cyclic, mean, life, material, steepness=-1 / b)._replace(
        factor=analysis.kf,
        residual=math.copysign(elastic_stress(cyclic, abs(residual)), residual),
        static_low=-fracture,
        static_high=fracture,
        static_mean=material.ultimate or math.inf,
    )
    derived["static_failure_stress"] = fracture
    return Recipe(method, material.ultimate or sigma_f, derived)


def stress_life(analysis: Analysis, material: Material, warnings: list[str]) -> Recipe:
    factors = marin_factors(analysis, material, warnings)
    curve = sn_curve(analysis, material, math.prod(factors.values()), warnings)
    life = LifeCurve(0.0, 0.0, 0.0, 0.0, curve.log_amplitude[::-1].copy(), -curve.log_cycles[::-1])
    strength = material.ultimate or math.exp(curve.amplitude_at(math.log(0.5)))
    elastic = CyclicCurve(int(Notch.NONE), 1.0, 1.0, 1.0)
    method = _method(elastic, mean_line(analysis, material), life, material, curve.slopes.max())
    method = method._replace(residual=checked_residual(analysis, strength), static_high=strength)
    if material.brittle:
        method = method._replace(factor=analysis.kf)
    else:
        method = method._replace(amplitude_factor=analysis.kf)
    derived: dict[str, object] = {
        "sn_curve": source_of(analysis, material),
        "miner": curve.below_knee,
        "sn_cycles": np.exp(curve.log_cycles).tolist(),
        "sn_amplitude": np.exp(curve.log_amplitude).tolist(),
        "marin_factors": factors,
        "static_failure_stress": strength,
    }
    if curve.knee is not None:
        derived["knee_cycles"] = math.exp(curve.knee)
        derived["knee_amplitude"] = math.exp(curve.amplitude_at(curve.knee))
        if curve.below_knee == "original":  # a cycle on the knee itself still counts
            method = method._replace(cutoff=max(method.cutoff, math.exp(-curve.knee - 1e-9)))
    return Recipe(method, strength, derived)


def mean_line(analysis: Analysis, material: Material) -> MeanRule:
    """The mean-stress rule of stress-life or of a safety factor."""
    name = analysis.mean_stress
    purpose = f'mean_stress = "{name}"'
    if name in ("swt", "walker"):
        (gamma,) = material.need(purpose, "walker_gamma") if name == "walker" else (0.5,)
        return MeanRule(int(MeanStress.WALKER), math.inf, 1 - gamma, 0.0)
    if name not in _LINES:
        return _NO_RULE
    (strength,) = material.need(purpose, "yield_strength" if name == "soderberg" else "ultimate")
    return MeanRule(int(_LINES[name]), strength, 0.0, 0.0)


def _method(
    cyclic: CyclicCurve, mean: MeanRule, life: LifeCurve, material: Material, steepness: float
) -> Method:
    return Method(
        cyclic,
        mean,
        life,
        factor=1.0,
        amplitude_factor=1.0,
        residual=0.0,
        static_low=-math.inf,
        static_high=math.inf,
        cutoff=2 / (material.cutoff_reversals or math.inf),
        steepness=float(steepness),
        notch_table=EMPTY,
        power_table=EMPTY,
        life_table=EMPTY,
    )


def checked_residual(analysis: Analysis, strength: float) -> float:
    if analysis.residual_stress and analysis.mean_stress == "none":
        raise InputError(
            '`residual_stress` acts as a mean stress, so mean_stress = "none" would ignore it. '
            "Choose a mean-stress rule, or remove the key."
        )
    if abs(analysis.residual_stress) >= strength:
        raise InputError(
            f"`residual_stress` is {analysis.residual_stress:g}, beyond the material's strength of "
            f"{strength:g} MPa. It is always in MPa."
        )
    return analysis.residual_stress


def _cyclic_stress(curve: CyclicCurve, strain: float) -> float:
    """The stress at a strain on the cyclic curve, by bisection."""
    low, high = 0.0, min(strain * curve.E, curve.K_prime * strain**curve.n_prime)
    for _ in range(60):
        stress = (low + high) / 2
        below = stress / curve.E + (stress / curve.K_prime) ** (1 / curve.n_prime) < strain
        low, high = (stress, high) if below else (low, stress)
    return low
