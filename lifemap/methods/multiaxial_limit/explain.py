"""What happens on a critical plane: the shear path, its circle, the limit line and the count."""

import numpy as np

from lifemap.data.chart import Axis, Chart, Layer, Line, Points, Role
from lifemap.explanation.cycles import Cycles, lives_of
from lifemap.explanation.local import MICRO
from lifemap.explanation.spot import Spot
from lifemap.explanation.wording import number
from lifemap.methods.multiaxial_limit.criteria import Criterion
from lifemap.methods.multiaxial_limit.plane import CriticalPlane
from lifemap.methods.shared.planes.count import PlaneCount

_TURN = np.linspace(0, 2 * np.pi, 121)
_LABELS = {
    "shear_amplitude": "Shear amplitude",
    "mesoscopic_shear": "Mesoscopic shear",
    "normal_stress_max": "Highest normal stress",
    "normal_stress_amplitude": "Normal stress amplitude",
    "hydrostatic_stress": "Hydrostatic stress",
}


def _vector(values: np.ndarray) -> str:
    return f"({', '.join(f'{value:z.2f}' for value in values)})"


def _path(
    spot: Spot,
    axes: np.ndarray,
    stresses: tuple[np.ndarray, np.ndarray],
    samples: np.ndarray,
    more: list[Layer],
    words: tuple[str, str],
) -> Chart:
    """From the [n, 2] shear and [n] normal stress at these samples, a caption and a finding."""
    shear, normal = stresses
    x, y = (Axis(f"Shear along {_vector(axis)} [MPa]") for axis in axes)
    table = {name: values[samples] for name, values in spot.clock.columns().items()}
    table |= {"shear_1": shear[:, 0], "shear_2": shear[:, 1], "normal_stress": normal}
    layers = [Line(shear[:, 0], shear[:, 1], "shear path"), *more]
    title = "Shear path on the critical plane"
    return Chart("shear-path", title, words[0], x, y, layers, table, words[1], same_scale=True)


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
        f"The critical plane has the normal {_vector(plane.normal)}. On it the shear amplitude is "
        f"{number(plane.radius)} MPa, and the normal stress reaches "
        f"{number(plane.normal_stress.max())} MPa."
    )
    stresses, samples = (plane.shear, plane.normal_stress), np.arange(len(plane.shear))
    return _path(spot, plane.axes, stresses, samples, layers, (caption, finding))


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


def life_path(spot: Spot, count: PlaneCount) -> Chart:
    samples, rows = np.unique(count.source, return_index=True)
    axes = np.array([count.direction, np.cross(count.normal, count.direction)])
    caption = f"Elastic, without Kf. What is counted on this plane is the {count.name}."
    finding = f"The critical plane has the normal {_vector(count.normal)}."
    stresses = count.shear[rows], count.normal_stress[rows]
    return _path(spot, axes, stresses, samples, [], (caption.replace(", MPa", ""), finding))


def strain_cycles(spot: Spot, count: PlaneCount) -> Cycles:
    """The cycles of multiaxial-life, in microstrain. An event shows its settled, later pass."""
    branches = count.branches
    tips = np.c_[branches.load[branches.origin], branches.load]
    rows = np.flatnonzero((branches.cycles > 0) & (tips[:, 0] != tips[:, 1]))
    ends = count.source[branches.sample[np.c_[branches.origin[rows], rows]]]
    samples, last = np.unique(count.source[::-1], return_index=True)
    signal = np.interp(np.arange(len(spot.clock.time)), samples, count.signal[::-1][last])
    loops = count.loops[rows]
    local = dict(zip(("stress_amplitude", "strain_amplitude", "stress_mean"), loops.T, strict=True))
    arrays = branches.cycles[rows], count.damage[rows], lives_of(count.method, loops)
    quantity = count.name.removeprefix("local ").capitalize()
    cycles = Cycles(MICRO * signal, ends, MICRO * tips[rows], *arrays, local, quantity, "µε")
    return cycles.worst_first()
