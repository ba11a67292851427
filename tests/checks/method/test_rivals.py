"""Doubts about the method, whose quoted lives are those of a job with the remedy."""

import numpy as np
import pytest
from pytest import approx

import lifemap
from tests import models, reference
from tests.checks.parts import found

SHEAR, PULL = np.eye(6)[3], np.eye(6)[0]
FATEMI_SOCIE = {"method": "multiaxial-life", "criterion": "fatemi-socie"}
ANGLE = np.linspace(0, 2 * np.pi, 36, endpoint=False)


def test_torsion_quotes_the_life_by_a_shear_criterion(tmp_path):
    load = models.loads([330, -330])
    result = models.run(tmp_path, [SHEAR], "41CrS4", load=load)
    remedy = models.run(tmp_path, [SHEAR], "41CrS4", FATEMI_SOCIE, load=load)
    assert found(result)["shear-dominated"]["life"] == approx(remedy.worst["life"], rel=0.01)
    assert remedy.worst["life"] < result.worst["life"] / 5
    assert "shear-dominated" not in found(remedy)


@pytest.mark.parametrize(
    ("tensor", "material", "analysis"),
    [
        (PULL, "41CrS4", {}),
        (PULL + 0.2 * SHEAR, "41CrS4", {}),
        (SHEAR, "41CrS4", {"equivalent": "signed-von-mises"}),
        (SHEAR, {"name": "41CrS4", "brittle": True}, {}),
    ],
)
def test_no_doubt_of_shear(tmp_path, tensor, material, analysis):
    result = models.run(tmp_path, [tensor], material, analysis, load=models.loads([330, -330]))
    assert "shear-dominated" not in found(result)


@pytest.mark.parametrize("equivalent", ["abs-max-principal", "critical-plane"])
def test_out_of_phase_loads_quote_it_too(tmp_path, equivalent):
    load = models.loads(np.c_[420 * np.sin(ANGLE), 260 * np.cos(ANGLE)])
    result = models.run(tmp_path, [PULL, SHEAR], "41CrS4", {"equivalent": equivalent}, load=load)
    remedy = models.run(tmp_path, [PULL, SHEAR], "41CrS4", FATEMI_SOCIE, load=load)
    check = found(result)["non-proportional"]
    assert check["life"] == approx(remedy.worst["life"], rel=0.01)
    assert 'by fatemi-socie. Use method = "auto".' in check["message"]


def test_curves_that_contradict_each_other(tmp_path):
    """With n' = b/c and K' = σf'/εf'^n', the cyclic curve is that of the life curve."""
    steel = lifemap.Material(name="41Cr4V").constants()
    n = steel["b"] / steel["c"]
    agreeing = {"name": "41Cr4V", "n_prime": n, "K_prime": 840 / steel["epsilon_f"] ** n}
    results = [
        models.run(tmp_path, [PULL], material, load=models.loads([500, -500]))
        for material in ("41Cr4V", agreeing, "41CrS4", "SAE1046V", "RQC-100")
    ]
    assert ["material-data" in found(result) for result in results] == [True, *[False] * 4]
    swt, none = (
        reference.strain_life_damage(np.array([500.0, -500]), steel, mean_stress=rule)
        for rule in ("swt", "none")
    )
    assert found(results[0])["material-data"]["life_ratio"] == approx(none / swt, rel=0.03)


def test_a_pass_that_another_rule_reverses(tmp_path):
    """A cycle that never leaves compression does no damage by SWT."""
    steel, history = lifemap.Material(name="41CrS4").constants(), np.array([-40.0, -560])
    life = 1 / reference.strain_life_damage(history, steel, mean_stress="morrow")
    near, far = (
        models.run(tmp_path, [PULL], "41CrS4", {"required_life": n}, load=models.loads(history))
        for n in (1.1 * life, 0.9 * life)
    )
    assert near.passed and far.passed and not found(far)
    assert found(near)["rule-sensitive"]["life"] == approx(life, rel=1e-3)


def test_a_broken_section_has_no_pass_to_doubt(tmp_path):
    analysis, load = {"required_life": 20_000}, models.loads([700, 0])
    result = models.run(tmp_path, [PULL], "Man-Ten", analysis, load=load)
    assert set(found(result)) == {"static-failure", "gross-yield"}
