"""The fatigue-limit criteria: their constants from the bending and torsion limits."""

import math
from typing import NamedTuple

import numpy as np

from lifemap.errors import InputError
from lifemap.materials.material import Material


class Criterion(NamedTuple):
    """utilisation = (shear + slope·stress^exponent) / limit, with stresses in MPa."""

    name: str
    slope: float
    limit: float
    shear: str = "shear_amplitude"
    stress: str = "normal_stress_max"
    """The fields that the criterion combines."""
    exponent: float = 1.0

    def allowed_shear(self, stress: np.ndarray) -> np.ndarray:
        """The limit line: the shear stress that gives a utilisation of 1."""
        return self.limit - self.slope * stress**self.exponent

    def utilisation(self, shear: np.ndarray, stress: np.ndarray) -> np.ndarray:
        return (shear + self.slope * stress**self.exponent) / self.limit

    @property
    def formula(self) -> str:
        shear, stress = _SYMBOLS[self.shear], _SYMBOLS[self.stress]
        power = "" if self.exponent == 1 else f"^{self.exponent:g}"
        return f"({shear} + {self.slope:.4g}·{stress}{power}) / {self.limit:.4g} MPa"


_SYMBOLS = {
    "shear_amplitude": "τa",
    "mesoscopic_shear": "τ",
    "normal_stress_max": "σn,max",
    "normal_stress_amplitude": "σn,a",
    "hydrostatic_stress": "σh",
}


def criterion_for(name: str, material: Material, marin: float) -> Criterion:
    """The criterion that gives 1 at the material's limits, each times the Marin factor."""
    purpose = f'criterion = "{name}"'
    if name == "mcdiarmid":
        torsion, ultimate = material.need(purpose, "torsion_limit", "ultimate")
        return Criterion(name, marin * torsion / (2 * ultimate), marin * torsion)
    bending, torsion = _limits(name, material)
    ratio, f, t = torsion / bending, marin * bending, marin * torsion
    if name == "findley":
        root = 2 * math.sqrt(ratio * (1 - ratio))
        return Criterion(name, (2 * ratio - 1) / root, t / root)
    if name == "matake":
        return Criterion(name, 2 * ratio - 1, t)
    if name == "dang-van":
        return Criterion(name, 3 * ratio - 1.5, t, "mesoscopic_shear", "hydrostatic_stress")
    slope = (t - f / 2) / (f / 2) ** 1.5
    return Criterion(name, slope, t, stress="normal_stress_amplitude", exponent=1.5)


def _limits(name: str, material: Material) -> tuple[float, float]:
    """The bending and torsion limits. Below t/f = 0.5, tension would count as a benefit."""
    open_ended = name == "findley"  # its constants are infinite at t = f
    end = "up to but not including" if open_ended else "to"
    allowed = f"a ratio `torsion_limit` / `endurance_limit` from 0.5 {end} 1"
    try:
        f, t = material.need(f'criterion = "{name}"', "endurance_limit", "torsion_limit")
    except InputError as error:
        raise InputError(
            f"{error} They are the fully reversed fatigue limits in bending and in torsion, in "
            f"MPa, with {allowed}."
        ) from None
    if t < f / 2 or t > f or (t == f and open_ended):
        raise InputError(
            f'criterion = "{name}" needs {allowed}, and {material.title} has {t:g} / {f:g} = '
            f"{t / f:.4g}. Give a `torsion_limit` from {f / 2:g} {end} {f:g} MPa"
            + (", or check that the two have not changed places." if t > f else ".")
        )
    return f, t
