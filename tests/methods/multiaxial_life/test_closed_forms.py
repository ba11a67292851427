"""Calibration, notch rules and published values, by the one-channel and the general route."""

import math

import numpy as np
import pytest
from pytest import approx

from tests import reference
from tests.methods.multiaxial_life import reference as planes
from tests.methods.multiaxial_life.helpers import (
    CRITICAL,
    XX,
    XY,
    YY,
    both_routes,
    damage,
    multiaxial,
    noise,
    sites,
    solve,
    solver_for,
)
from tests.methods.multiaxial_life.reference import CRITERIA, ELASTIC, NU, PLASTIC, E

REVERSED = [1.0, -1.0]
RANDOM = np.random.default_rng(0).uniform(-0.8, 1, 40)
LEVELS = np.array([300.0, 600.0, 1000.0, 2500.0])


def uniaxial_damages(history, **rules):
    return [reference.strain_life_damage(s * np.array(history), PLASTIC, **rules) for s in LEVELS]


@pytest.mark.parametrize("notch", ["neuber", "glinka"])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_reversed_uniaxial_load_gives_the_strain_life(criterion, notch):
    rule = "swt" if criterion == "swt" else "none"
    expected = uniaxial_damages(REVERSED, notch=notch, mean_stress=rule, kf=1.2)
    analysis = multiaxial(criterion, notch=notch, kf=1.2)
    for route in both_routes(np.outer(LEVELS, XX), REVERSED):
        assert damage(*route, PLASTIC, analysis, exact=True) == approx(expected, rel=1e-5)
        assert damage(*route, PLASTIC, analysis) == approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("analysis", "rule", "tolerance"),
    [
        (CRITICAL, "swt", 1e-6),
        (multiaxial("swt"), "swt", 1e-6),
        (multiaxial("brown-miller"), "none", 1e-5),
        (multiaxial("brown-miller", mean_stress="morrow"), "morrow", 0.02),
        (multiaxial("brown-miller", mean_stress="manson-halford"), "manson-halford", 0.02),
    ],
)
def test_a_uniaxial_history_gives_the_strain_life(analysis, rule, tolerance):
    expected = uniaxial_damages(RANDOM, mean_stress=rule)
    for route in both_routes(np.outer(LEVELS, XX), RANDOM):
        assert damage(*route, PLASTIC, analysis, exact=True) == approx(expected, rel=tolerance)


@pytest.mark.parametrize("notch", ["neuber", "glinka", "hoffmann-seeger"])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_biaxial_cycles_against_the_textbook_equations(criterion, notch):
    ratios = (-1.0, -0.4, -0.05, 0.0, 0.3, 1.0)
    states = [planes.local_state(900.0, 900.0 * r, PLASTIC, notch) for r in ratios]
    sizes = [planes.worst_parameter(criterion, *state) for state in states]
    expected = [planes.reversed_damage(criterion, size, PLASTIC) for size in sizes]
    for route in both_routes([900 * (XX + r * YY) for r in ratios], REVERSED):
        normals = [[0, 0, 1]] * len(ratios)
        found = solve(*route, PLASTIC, multiaxial(criterion, notch=notch), True, normals)
        assert found["damage"] == approx(expected, rel=2e-4)


@pytest.mark.parametrize("ratio", [-1.0, -0.4, 0.0, 0.3, 1.0])
def test_hoffmann_seeger_in_plain_strain_life(ratio):
    """A loop from 1100 down to 100 MPa, by Masing's rule on the major principal axis."""

    def major(elastic):
        return [
            row[0]
            for row in planes.local_state(elastic, ratio * elastic, PLASTIC, "hoffmann-seeger")
        ]

    (peak, peak_strain), (_, amplitude) = major(1100.0), major(500.0)
    expected = 2 / reference.strain_life_reversals(amplitude, 0, peak, PLASTIC, "swt")
    for route in both_routes([100 * (XX + ratio * YY)], [11.0, 1.0]):
        for exact, tolerance in ((True, 1e-5), (False, 2e-3)):
            found = solve(*route, PLASTIC, {"notch": "hoffmann-seeger"}, exact)
            assert found["damage"] == approx(expected, rel=tolerance)
            assert found["local_stress"] == approx(peak, rel=1e-4)
            assert found["local_strain"] == approx(peak_strain, rel=1e-4)
            assert found["local_strain_amplitude"] == approx(amplitude, rel=1e-4)


def test_hoffmann_seeger_keeps_the_ratio_of_the_surface_strains():
    stress, strain = planes.local_state(1500.0, 300.0, PLASTIC, "hoffmann-seeger")
    assert strain[1] / strain[0] == approx((0.2 - NU) / (1 - 0.2 * NU))
    assert stress[1] / stress[0] > 0.3


@pytest.mark.parametrize("notch", ["neuber", "hoffmann-seeger"])
@pytest.mark.parametrize("criterion", CRITERIA)
def test_the_two_routes_agree_on_a_proportional_history(criterion, notch):
    stress = np.random.default_rng(1).normal(size=(6, 6)) * 350
    once, each = both_routes(stress, noise(500, 1, 2)[:, 0] + 0.2)
    analysis = multiaxial(criterion, notch=notch)
    assert damage(*once, PLASTIC, analysis) == approx(damage(*each, PLASTIC, analysis), rel=5e-3)


def test_critical_plane_finds_the_tension_that_a_signed_equivalent_hides():
    expected = reference.strain_life_damage([0.0, 800.0], PLASTIC)
    for route in both_routes([800 * XX - 802 * YY], [0.0, 1.0]):
        found = solve(*route, PLASTIC, CRITICAL, exact=True)
        assert found["damage"] == approx(expected, rel=1e-6)
        assert found["plane_normal"][0] == approx([1, 0, 0], abs=1e-3)
        assert found["peak_stress"] == approx(802)


def test_a_residual_tension_can_make_an_oblique_plane_critical():
    """On the plane of the load the cycle is all compressive, which SWT holds harmless."""
    material, scales = ELASTIC, np.linspace(0.01, 1, 400)
    expected = max(
        reference.strain_life_damage(500 - s * np.array([1000.0, 3000.0]), material) for s in scales
    )
    for route in both_routes([1000 * XX], [-1.0, -3.0]):
        found = solve(*route, material, CRITICAL | {"residual_stress": 500.0})
        assert found["damage"] == approx(expected, rel=5e-3)
        assert found["plane_normal"][0, 0] ** 2 == approx(1 / 4, abs=0.01)


def test_a_circular_path_stays_on_the_cyclic_curve():
    """Tension and torsion at a steady von Mises stress: the local stress is the elastic, scaled."""
    phase = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    history, stress = np.c_[np.cos(phase), np.sin(phase)], [[900 * XX, 900 / math.sqrt(3) * XY]]
    local = reference.notch_stress(900.0, PLASTIC)
    expected = planes.reversed_damage("swt", local * reference.strain_of(local, PLASTIC), PLASTIC)
    solver = solver_for(history, PLASTIC, multiaxial("swt"))
    count = solver.on_given_plane(sites(stress), np.array([1.0, 0, 0]))
    assert count.damage.sum() == approx(expected, rel=1e-6)
    found = solver.solve(sites(stress))
    assert found["nonproportionality"] == approx(1, abs=0.01)
    assert found["nonproportional_yield"] == 1


# Code_Aster's test SSLV135G: the mean over the amplitude, and the angle of the plane to z.
ASTER = {-1.0: 45.0, 0.0: 45.67180774, 2.0: 46.91127686, 5.0: 48.51187778, 10.0: 50.57768138}


@pytest.mark.parametrize(("mean", "angle"), ASTER.items())
def test_the_fatemi_socie_plane_of_code_aster(mean, angle):
    material = ELASTIC | {"E": 193000.0, "yield_strength": 1000.0, "fatemi_socie_k": 0.24}
    material |= {"sigma_f": 5000.0}
    for route in both_routes([200 * (XX + YY)], [mean - 1, mean + 1]):
        found = solve(*route, material, multiaxial("fatemi-socie"), exact=True)
        assert np.degrees(np.arccos(abs(found["plane_normal"][0, 2]))) == approx(angle, abs=0.015)


def test_brown_miller_tells_case_a_from_case_b():
    stress = [400 * XY, 400 * (XX - 0.3 * YY), 400 * (XX + 0.3 * YY), 400 * (XX + YY)]
    for route in both_routes(stress, REVERSED):
        found = solve(*route, ELASTIC, multiaxial("brown-miller"), normals=[[0, 0, 1]] * 4)
        assert found["crack_case"].tolist() == [1, 1, 2, 2]
        assert found["plane_normal"][:2, 2] == approx(0, abs=0.01)
        assert found["shear_direction"][:2, 2] == approx(0, abs=0.01)


def test_a_residual_stress_lies_in_the_surface():
    """Elastic and uniaxial, so SWT's peak is the amplitude plus the residual stress."""
    for residual in (-150.0, 200.0):
        expected = planes.reversed_damage("swt", (450 + residual) * 450 / E, ELASTIC)
        analysis = multiaxial("swt", residual_stress=residual)
        assert damage([450 * XX], REVERSED, ELASTIC, analysis) == approx(expected, rel=3e-3)
    across = solve([450 * XX], REVERSED, ELASTIC, analysis, normals=[[1, 0, 0]])["damage"]
    assert across == approx(planes.reversed_damage("swt", 450**2 / E, ELASTIC), rel=3e-3)
