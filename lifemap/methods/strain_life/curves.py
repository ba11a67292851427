"""A material's cyclic, strain-life and SWT curves, as the analysis builds them."""

import numpy as np

from lifemap.data.chart import Axis, Chart, Layer, Level, Line, Role
from lifemap.data.notice import Notice
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.shared.life.charts import (
    CYCLES,
    MICRO,
    STRAIN_AMPLITUDE,
    STRESS_AMPLITUDE,
    SWT,
    curve_points,
    cut_off,
)
from lifemap.methods.shared.life.solver import local_responses
from lifemap.methods.strain_life.recipe import CONSTANTS, StrainLife
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.notch.gauge import stress_at_strain
from lifemap_kernels.notch.rules import elastic_stress

_LIVES = 0.5, 1e8
_STRAIN = 0.02
"""Up to which the cyclic curve is drawn."""


def curves(material: Material, warnings: list[Notice]) -> list[Chart]:
    """Only for a material that has all the constants."""
    if not material.constants().keys() >= set(CONSTANTS):
        return []
    plain, swt = (
        StrainLife(Analysis(mean_stress=rule), material, warnings).exact for rule in ("none", "swt")
    )
    if material.estimated:
        message = f"{', '.join(material.estimated)} are estimates, not measurements."
        warnings.append(Notice("estimated-data", message))
    return [_cyclic(plain), _strain_life(plain), _swt(swt)]


def _cyclic(method: Method) -> Chart:
    curve = method.cyclic
    top = elastic_stress(curve, stress_at_strain(curve, _STRAIN))
    stress, strain = local_responses(method, np.linspace(0, top, 121)).T
    proof = curve.K_prime * 0.002**curve.n_prime
    return Chart(
        "cyclic",
        "Cyclic stress-strain curve",
        f"ε = σ/E + (σ/K')^(1/n'), with E = {curve.E:g} MPa, K' = {curve.K_prime:.5g} MPa and "
        f"n' = {curve.n_prime:.4g}.",
        Axis(STRAIN_AMPLITUDE, limits=(0, None)),
        Axis(STRESS_AMPLITUDE, limits=(0, None)),
        [Line(MICRO * strain, stress), Level(proof, f"cyclic 0.2% proof stress, {proof:.0f} MPa")],
        {"strain_amplitude": strain, "stress_amplitude": stress},
    )


def _strain_life(method: Method) -> Chart:
    curve = method.life
    lives, strain = curve_points(curve, *_LIVES)
    parts = {"elastic": curve.elastic * (2 * lives) ** curve.b}
    parts["plastic"] = curve.plastic * (2 * lives) ** curve.c
    layers: list[Layer] = [Line(lives, MICRO * strain, "total", Role.LIMIT)]
    layers += [Line(lives, MICRO * e, name, Role.SERIES, dashed=True) for name, e in parts.items()]
    crossing = (curve.plastic / curve.elastic) ** (1 / max(curve.b - curve.c, 0.05)) / 2
    return Chart(
        "strain-life",
        "Strain-life curve",
        f"εa = σf'/E·(2N)^b + εf'·(2N)^c. The two parts are equal at {crossing:,.0f} cycles.",
        Axis(CYCLES, log=True),
        Axis(STRAIN_AMPLITUDE, True, (MICRO * strain.min() / 5, MICRO * strain.max() * 1.5)),
        layers + cut_off(method),
        {"cycles_to_crack": lives, "strain_amplitude": strain, **parts},
    )


def _swt(method: Method) -> Chart:
    lives, sizes = curve_points(method.life, *_LIVES)
    return Chart(
        "swt",
        "Smith-Watson-Topper curve",
        "σmax·εa = σf'²/E·(2N)^2b + σf'·εf'·(2N)^(b+c).",
        Axis(CYCLES, log=True),
        Axis(SWT, log=True),
        [Line(lives, sizes), *cut_off(method)],
        {"cycles_to_crack": lives, "swt": sizes},
    )
