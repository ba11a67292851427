"""What strain-life adds to an explanation: load to local strain, and ε = P/C1 + (P/C2)^(1/d)."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from lifemap.analysis.measure import number
from lifemap.data.chart import Axis, Chart, Layer, Level, Line, Role
from lifemap.explanation.evidence import Evidence
from lifemap.explanation.spot import Spot
from lifemap.methods.shared import equivalent
from lifemap.methods.shared.life.charts import MICRO
from lifemap.methods.shared.life.solver import LifeSolver, local_responses
from lifemap_kernels.notch.rules import Notch, elastic_stress

_OFFSET = 0.002
"""The plastic strain up to which the curve is followed, however small the load."""


def evidence(spot: Spot) -> Evidence:
    return replace(equivalent.evidence(spot), appendix=partial(calibration, spot))


class Fit(NamedTuple):
    C1: float
    C2: float
    d: float

    def strain(self, load: np.ndarray) -> np.ndarray:
        return load / self.C1 + (load / self.C2) ** (1 / self.d)


def fitted(load: np.ndarray, strain: np.ndarray, c1: float) -> Fit:
    """C1 is the elastic slope. C2 and d make the squares of the relative errors least."""
    excess = strain - load / c1
    plastic = excess > 1e-6 * strain
    x, excess, strain = np.log(load[plastic]), excess[plastic], strain[plastic]
    line = np.polyfit(x, np.log(excess), 1, w=excess / strain)
    for _ in range(20):  # Gauss-Newton on the line of ln(excess) over ln(load)
        model = np.exp(np.polyval(line, x))
        line += np.polyfit(x, excess / model - 1, 1, w=model / strain)
    return Fit(c1, float(np.exp(-line[1] / line[0])), float(1 / line[0]))


def calibration(spot: Spot, case: int) -> tuple[Chart, dict[str, Any]] | None:
    """The chart and its constants for one case's load, if that strains the spot."""
    solver, driver = spot.solver, spot.drivers[case]
    assert isinstance(solver, LifeSolver)
    method, own, alone = (
        solver.method_at(spot.stresses),
        solver.analysis.notch,
        solver.loading.cases == 1,
    )
    stress = solver.reduction.of(spot.tensors[[case]])[0, 0]
    per_load = method.factor * abs(stress / driver.per_factor)
    peak = solver.loading.peaks[case] * abs(driver.per_factor)
    if not per_load * peak:
        return None
    cyclic = method.cyclic
    yielding = elastic_stress(cyclic, cyclic.K_prime * _OFFSET**cyclic.n_prime)
    top = min(max(1.1 * peak * per_load, yielding), 0.999 * method.static_high) / per_load
    load = np.linspace(0, top, 61)
    rules = {
        rule.name.lower(): solver.exact._replace(cyclic=cyclic._replace(rule=int(rule)))
        for rule in (Notch.NEUBER, Notch.GLINKA)
    } | {own: method}
    strains = {name: local_responses(rule, per_load * load)[:, 1] for name, rule in rules.items()}
    compliance = local_responses(method, np.ones(1))[0, 1]
    fit = fitted(load[1:], strains[own][1:], float(1 / (compliance * per_load)))
    error = float(np.abs(fit.strain(load[1:]) / strains[own][1:] - 1).max())
    layers: list[Layer] = [Line(MICRO * load / fit.C1, load, "elastic", Role.FAINT, dashed=True)]
    layers += [Line(MICRO * e, load, name.title(), Role.SERIES) for name, e in strains.items()]
    words = f"fit: C1 = {fit.C1:.4g}, C2 = {fit.C2:.4g}, d = {fit.d:.4g}"
    layers.append(Line(MICRO * fit.strain(load), load, words, Role.LIMIT, dashed=True))
    if peak <= top:
        layers.append(Level(peak, "largest load"))
    chart = Chart(
        "load-strain",
        "Load to local strain",
        f"On the cyclic curve, with Kf, for {driver.name}{'' if alone else ' alone'}. The fit is "
        f"ε = P/C1 + (P/C2)^(1/d), to {own.title()}'s rule, and within {error:.1%} of it up to "
        f"P = {number(top)}.",
        Axis("Local strain [µε]", limits=(0, None)),
        Axis(f"Load P [{driver.unit}]", limits=(0, None)),
        layers,
        {"load": load}
        | {f"strain_{name.replace('-', '_')}": strain for name, strain in strains.items()}
        | {"strain_fit": fit.strain(load)},
    )
    constants = {
        "load": driver.name,
        **fit._asdict(),
        "largest_load": top,
        "largest_error": error,
    }
    return chart, {"load_strain": constants}
