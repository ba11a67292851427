"""A safety factor on its Haigh diagram."""

import numpy as np

from lifemap.analysis.measure import number
from lifemap.data.chart import Axis, Chart, Layer, Line, Points, Role
from lifemap.data.life_map import FACTOR_CAP
from lifemap.explanation.evidence import Evidence
from lifemap.explanation.history import tensor_history
from lifemap.explanation.spot import Spot
from lifemap.methods.safety_factor.solver import SafetyFactor
from lifemap_kernels.damage.safety import fatigue_factors


def evidence(spot: Spot) -> Evidence:
    return Evidence([tensor_history(spot), haigh(spot)])


def haigh(spot: Spot) -> Chart:
    solver = spot.solver
    assert isinstance(solver, SafetyFactor)
    analysis, strength = solver.analysis, solver.material.yield_strength
    amplitude, mean, factor = (
        float(spot.fields[name][0]) for name in ("stress_amplitude", "stress_mean", "safety_factor")
    )
    fixed = mean if solver.load_line == "constant-mean" else solver.residual
    if solver.load_line == "preload":
        fixed = float(spot.fields["stress_preload"][0])
    reach = min(factor, FACTOR_CAP)
    end = (fixed + reach * (mean - fixed), reach * amplitude)
    right = solver.line.strength if np.isfinite(solver.line.strength) else solver.strength
    left = max(min(0.0, 1.2 * end[0], 1.2 * mean, fixed), min(-right, 1.2 * mean))
    means = np.union1d(np.linspace(0, right, 101), [left])
    allowed = np.empty(len(means))
    fatigue_factors(solver.line, np.ones(len(means)), means, means, allowed)
    rule = "endurance limit" if analysis.mean_stress == "none" else str(analysis.mean_stress)
    layers: list[Layer] = [Line(means, allowed, rule, Role.LIMIT)]
    table = {"stress_mean": means, "allowed_amplitude": allowed}
    if strength:
        table["yield_amplitude"] = np.maximum(strength - np.abs(means), 0)
        corners = np.array([max(left, -strength), 0, strength])
        layers.append(Line(corners, strength - np.abs(corners), "yield", Role.FAINT, dashed=True))
    if factor < FACTOR_CAP:
        far = end if factor > 1 else (mean, amplitude)
        layers.append(Line([fixed, far[0]], [0, far[1]], f"{solver.load_line} load line"))
        layers.append(Points([end[0]], [end[1]], f"limit, at ×{factor:.3g}"))
    layers.append(Points([mean], [amplitude], "widest cycle", Role.WORST))
    return Chart(
        "haigh",
        "Haigh diagram",
        "The safety factor is how far the cycle can move along its load line before the limit.",
        Axis("Mean stress [MPa]"),
        Axis("Stress amplitude, with Kf [MPa]", limits=(0, None)),
        layers,
        table,
        f"The widest cycle has an amplitude of {number(amplitude)} MPa about a mean of "
        f"{number(mean)} MPa. The endurance limit is {number(solver.line.limit)} MPa.",
    )
