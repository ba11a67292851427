"""The criteria of multiaxial-life, calibrated on the uniaxial strain-life curve.

A shear parameter is turned into the strain amplitude of the fully reversed uniaxial test that
gives the same parameter on its own worst plane.
"""

import math

import numpy as np

from lifemap.data.notice import Notice
from lifemap.materials.material import Material
from lifemap_kernels.notch.rules import CyclicCurve
from lifemap_kernels.planes.life.damage import Criterion, Parameter
from lifemap_kernels.table import EMPTY, Table, grid

_USUAL = {"brown_miller_s": 0.3, "fatemi_socie_k": 1.0}
_PROOF_STRAIN = 0.002


def criterion_of(
    name: str,
    material: Material,
    cyclic: CyclicCurve,
    nu: float,
    derived: dict[str, object],
    warnings: list[Notice],
) -> Criterion:
    """The criterion of this name. Its constants go into `derived`."""
    if name == "swt":
        return Criterion(int(Parameter.SWT), 0.0, 1.0, EMPTY)

    def constant(key: str, assumed: float, source: str = "") -> float:
        if (value := getattr(material, key)) is None:
            value = assumed
            message = f"`{key}` is not given for {material.title}: {source}{value:.4g} was used."
            warnings.append(Notice("assumed-constant", message, {key: value}))
        derived[key] = value
        return value

    stress, elastic, plastic = _uniaxial_tests(cyclic)
    shear = (1 + nu) * elastic + 1.5 * plastic
    if name == "brown-miller":
        s = constant("brown_miller_s", _USUAL["brown_miller_s"])
        parameter = math.hypot(1, s) * shear + s * ((1 - nu) * elastic + 0.5 * plastic)
        mean_gain = 2 / (1 + s / math.hypot(1, s))
        table = _ratios(parameter, elastic + plastic)
        return Criterion(int(Parameter.BROWN_MILLER), s, mean_gain, table)
    proof = cyclic.K_prime * _PROOF_STRAIN**cyclic.n_prime
    weight = constant("fatemi_socie_k", _USUAL["fatemi_socie_k"])
    weight /= constant("yield_strength", proof, "the cyclic 0.2% proof stress in MPa, ")
    half = weight * stress / 2
    cos = 2 * half / (1 + half + np.sqrt((1 + half) ** 2 + 8 * half**2))  # of twice the best angle
    parameter = shear * np.sqrt(1 - cos**2) * (1 + half * (1 + cos))
    return Criterion(
        int(Parameter.FATEMI_SOCIE), weight, 1.0, _ratios(parameter, elastic + plastic)
    )


def _uniaxial_tests(cyclic: CyclicCurve) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Stress, elastic strain and plastic strain, closely spaced in both kinds of strain."""
    strains = np.geomspace(1e-10, 1e3, 60_000)
    stress = np.union1d(cyclic.E * strains, cyclic.K_prime * strains**cyclic.n_prime)
    stress = stress[stress <= cyclic.K_prime * strains[-1] ** cyclic.n_prime]
    return stress, stress / cyclic.E, (stress / cyclic.K_prime) ** (1 / cyclic.n_prime)


def _ratios(parameter: np.ndarray, strain: np.ndarray) -> Table:
    knots, table = grid(1e-9, 10.0, 10)
    table.values[:, 0] = np.interp(np.log(knots), np.log(parameter), strain / parameter)
    return table
