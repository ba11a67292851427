"""A limit criterion's critical plane: the shear path, its circle and the limit line."""

import numpy as np

from lifemap.analysis.measure import number
from lifemap.data.chart import Axis, Chart, Layer, Line, Points, Role
from lifemap.explanation.evidence import Evidence
from lifemap.explanation.history import tensor_history
from lifemap.explanation.spot import Spot
from lifemap.methods.multiaxial_limit.criteria import Criterion
from lifemap.methods.multiaxial_limit.plane import CriticalPlane
from lifemap.methods.multiaxial_limit.solver import MultiaxialLimit
from lifemap.methods.shared.shear_path import shear_path, vector

_TURN = np.linspace(0, 2 * np.pi, 121)
_LABELS = {
    "shear_amplitude": "Shear amplitude",
    "mesoscopic_shear": "Mesoscopic shear",
    "normal_stress_max": "Highest normal stress",
    "normal_stress_amplitude": "Normal stress amplitude",
    "hydrostatic_stress": "Hydrostatic stress",
}


def evidence(spot: Spot) -> Evidence:
    assert isinstance(spot.solver, MultiaxialLimit)
    plane = spot.solver.critical_plane(spot.stresses)
    line = limit_line(spot, plane, spot.solver.criterion)
    return Evidence([tensor_history(spot), line, limit_path(spot, plane)])


def limit_path(spot: Spot, plane: CriticalPlane) -> Chart:
    x, y = plane.centre
    circle = x + plane.radius * np.cos(_TURN), y + plane.radius * np.sin(_TURN)
    layers: list[Layer] = [
        Line(*circle, f"smallest circle, radius {number(plane.radius)} MPa", Role.WORST),
        Points([x], [y], "centre", Role.WORST),
    ]
    caption = (
        "With Kf and any residual stress. The circle's radius is the shear amplitude, and its "
        "centre the mean. A path that is not a line is non-proportional."
    )
    finding = (
        f"The critical plane has the normal {vector(plane.normal)}. On it the shear amplitude is "
        f"{number(plane.radius)} MPa, and the normal stress reaches "
        f"{number(plane.normal_stress.max())} MPa."
    )
    stresses, samples = (plane.shear, plane.normal_stress), np.arange(len(plane.shear))
    return shear_path(spot, plane.axes, stresses, samples, layers, (caption, finding))


def limit_line(spot: Spot, plane: CriticalPlane, criterion: Criterion) -> Chart:
    stress, shear = (float(spot.fields[name][0]) for name in (criterion.stress, criterion.shear))
    path = np.array([stress]) if plane.hydrostatic_stress is None else plane.hydrostatic_stress
    left = 1.1 * min(0.0, path.min())
    stresses = np.linspace(left, max(1.3 * path.max(), criterion.limit), 61)
    allowed = criterion.allowed_shear(stresses)
    layers: list[Layer] = [Line(stresses, allowed, f"{criterion.name} limit", Role.LIMIT)]
    if plane.mesoscopic_shear is not None:
        layers.append(Line(path, plane.mesoscopic_shear, "history"))
    return Chart(
        "criterion",
        "The point and the fatigue limit",
        f"Utilisation = {criterion.formula}. It is 1 on the line, and a crack is expected above.",
        Axis(f"{_LABELS[criterion.stress]} [MPa]"),
        Axis(f"{_LABELS[criterion.shear]} [MPa]", limits=(0, None)),
        [*layers, Points([stress], [shear], "this spot", Role.WORST)],
        {criterion.stress: stresses, "allowed_shear": allowed},
    )
