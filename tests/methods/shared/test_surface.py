"""Marin's factors, and finish and residual stress in strain-life."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

import lifemap
from tests import reference
from tests.methods.textbook import one_cycle, warned
from tests.reference import STEEL

KSI_100 = {"ultimate": 689.476, "endurance_limit": 100}


def marin(folder, material=KSI_100, **keys):
    return one_cycle(folder, 100, 0, material, method="safety-factor", **keys)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [  # Shigley's chapter 6 in its US units, which the program does not hold
        ({"finish": "polished"}, 1),
        ({"finish": "ground"}, 1.34 * 100**-0.085),
        ({"finish": "machined"}, 2.70 * 100**-0.265),
        ({"finish": "hot-rolled"}, 14.4 * 100**-0.718),
        ({"finish": "forged"}, 39.9 * 100**-0.995),
        ({"finish": "machined", "marin": "shigley-11"}, 2.00 * 100**-0.217),
        ({"diameter": 25.4}, 0.879),
        ({"diameter": 5 * 25.4}, 0.91 * 5**-0.157),
        ({"load_type": "axial"}, 0.85),
        ({"load_type": "torsion"}, 0.59),
        ({"temperature": (800 - 32) / 1.8}, 0.975 + 0.3456 - 0.736 + 0.5325 - 0.2437),
        ({"temperature": 200, "marin": "shigley-11"}, 0.99 + 5.9e-4 * 200 - 2.1e-6 * 200**2),
        ({"reliability": 0.9}, 0.897),
        ({"reliability": 0.99}, 0.814),
        ({"reliability": 0.999}, 0.753),
        ({"finish": 0.8, "marin_factor": 0.5, "reliability": 0.95}, 0.8 * 0.5 * 0.868),
    ],
)
def test_factors(tmp_path, keys, expected):
    assert marin(tmp_path, **keys).worst["safety_factor"] == approx(expected, rel=4e-3)


def test_summary_names_the_constants_and_each_factor(tmp_path):
    summary = marin(tmp_path, finish=0.8, load_type="axial").summary
    assert summary["settings"]["analysis"]["marin"] == "shigley-10"
    assert summary["regions"][0]["marin_factors"] == {"finish": 0.8, "load": 0.85}


def test_doubtful_factors_warn(tmp_path):
    soft = marin(tmp_path, KSI_100 | {"ultimate": 200}, finish="machined")
    assert soft.worst["safety_factor"] == approx(1) and warned(soft, "1 was used")
    assert warned(marin(tmp_path, KSI_100 | {"E": 7e4}, finish="forged"), "fitted to steel")
    assert warned(marin(tmp_path, load_type="torsion"), "counted twice")
    assert not warned(marin(tmp_path, finish="forged", temperature=100), "fitted to steel")


def random_job(cases):
    rng = np.random.default_rng(cases)
    levels = np.geomspace(40, 300, 8)[:, None, None] / math.sqrt(cases)
    return levels * rng.normal(size=(8, cases, 6)), rng.normal(0.1, 0.5, size=(40, cases))


@pytest.mark.parametrize("cases", [1, 2])
def test_finish_tilts_the_elastic_line_of_strain_life(cases):
    stress, history = random_job(cases)
    b = brentq(lambda b: 2e6**b - 0.7 * 2e6 ** STEEL["b"], -1, 0)
    expected = reference.damage(stress, history, STEEL | {"b": b})
    assert lifemap.damage(stress, history, STEEL, finish=0.7) == approx(expected, rel=2e-3, abs=0)


@pytest.mark.parametrize("cases", [1, 2])
@pytest.mark.parametrize("residual", [-450, 200, 600])
@pytest.mark.parametrize("rule", ["swt", "morrow"])
def test_residual_stress_is_a_prestress_in_strain_life(cases, residual, rule):
    stress, history = random_job(cases)
    prestress = brentq(lambda s: reference.notch_stress(s, STEEL) - residual, -2000, 2001)
    expected = [
        reference.strain_life_damage(1.2 * signal + prestress, STEEL, mean_stress=rule)
        for signal in reference.signals(stress, history)
    ]
    keys = {"residual_stress": residual, "mean_stress": rule, "kf": 1.2}
    assert lifemap.damage(stress, history, STEEL, **keys) == approx(expected, rel=2e-3, abs=1e-38)
