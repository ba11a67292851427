"""`auto` against the textbook equations of the criterion that each stress state needs."""

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import lifemap
from lifemap.data.tensors import COLUMNS, ROWS
from tests import reference as uniaxial
from tests.methods.multiaxial_life import reference
from tests.methods.multiaxial_life.helpers import (
    XX,
    XY,
    YY,
    both_routes,
    damage,
    node_by_node,
    noise,
    sites,
    solve,
    solver_for,
)
from tests.methods.multiaxial_life.reference import PLASTIC

AUTO = {"method": "auto"}
REVERSED = np.array([1.0, -1.0])
TURN = np.linspace(0, 2 * np.pi, 72, endpoint=False)


@pytest.mark.parametrize("rule", ["swt", "none", "morrow", "manson-halford"])
@pytest.mark.parametrize("second", [0.0, 0.4])
def test_with_no_shear_it_is_strain_life(rule, second):
    history = 450 * noise(300, 1, 1)[:, 0] - 150
    expected = uniaxial.strain_life_damage(history, PLASTIC, mean_stress=rule)
    for stress, loads in both_routes([XX + second * YY], history):
        found = solve(stress, loads, PLASTIC, AUTO | {"mean_stress": rule})
        assert found["damage"] == approx([expected], rel=0.005)
        assert found["criterion"] == [0]


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("ratio", [-1.0, -0.6, -0.3])
def test_ductile_metal_in_shear_gets_fatemi_and_socie(ratio, exact):
    parameter = reference.worst_parameter(
        "fatemi-socie", *reference.local_state(400, 400 * ratio, PLASTIC, "neuber")
    )
    expected = reference.reversed_damage("fatemi-socie", parameter, PLASTIC)
    for stress, loads in both_routes([400 * (XX + ratio * YY)], REVERSED):
        found = solve(stress, loads, PLASTIC, AUTO, exact)
        assert found["damage"] == approx([expected], rel=0.005)
        assert (found["criterion"], found["out_of_phase"]) == ([1], approx([0], abs=1e-3))


def test_brittle_metal_in_shear_gets_the_normal_stress():
    expected = uniaxial.strain_life_damage(400 * REVERSED, PLASTIC)
    for stress, loads in both_routes([400 * XY], REVERSED):
        found = solve(stress, loads, PLASTIC | {"brittle": True}, AUTO)
        assert (found["damage"], found["criterion"]) == (approx([expected], rel=0.005), [3])


def test_a_high_mean_keeps_the_normal_stress_in_shear():
    """Fatemi and Socie's criterion makes little of a tensile mean, and would give a longer life."""
    history = np.array([600.0, 200.0])
    found = solve([XX - 0.35 * YY], history, PLASTIC, AUTO)
    assert found["damage"] == approx([uniaxial.strain_life_damage(history, PLASTIC)], rel=0.005)


def test_a_steady_torque_does_not_turn_a_small_bending_into_large_cycles():
    """A signed equivalent jumps between +300 and -300 MPa here."""
    history = np.c_[30 * np.sin(TURN), 300 + 0 * TURN]
    assert damage([[XX, XY]], history, PLASTIC, {}) > 1e-9
    assert damage([[XX, XY]], history, PLASTIC, AUTO) < 1e-13


@pytest.mark.parametrize("mean", [-0.4, 0.0, 0.4])
def test_no_jump_from_tension_to_torsion_or_to_a_circle(mean):
    """The steps are 0.0025 in the ratio of the stresses."""
    share = np.linspace(0, 0.6, 241)[:, None]
    sine = np.sin(TURN) + mean
    for stress, history in (
        (400 * (XX - share * YY), sine),
        (np.stack([400 * XX + 0 * share, 230 * share * XY], axis=1), np.c_[sine, np.cos(TURN)]),
    ):
        found = solve(stress, history, PLASTIC, AUTO)
        assert len(set(found["criterion"])) > 1
        assert np.abs(np.diff(np.log(found["damage"]))).max() < 0.15


def test_many_cycles_of_torsion_are_not_lost_behind_one_large_pull():
    twist = np.tile([[0, 250.0], [0, -250]], (300, 1))
    alone = damage([[XX, XY]], twist, PLASTIC, AUTO)
    found = solve([[XX, XY]], np.r_[[[0, 0], [520, 0], [-520, 0], [0, 0]], twist], PLASTIC, AUTO)
    assert found["criterion"] == [1]
    assert alone < found["damage"] < 1.5 * alone


@pytest.mark.parametrize("material", [PLASTIC, {"name": "41Cr4V"}])
@pytest.mark.parametrize("counting", ["repeating", "half-cycles"])
def test_the_quick_map_under_one_signal_is_that_of_the_hot_spots(material, counting):
    rng = np.random.default_rng(3)
    stress, history = 170 * rng.normal(size=(60, 6)), noise(2000, 1, 4) + 0.2
    analysis = AUTO | {"counting": counting, "required_life": 100, "kf": 1.1}
    quick, exact = (solve(stress, history, material, analysis, each) for each in (False, True))
    assert (exact["criterion"] == 1).sum() > 20
    assert quick["damage"] == approx(exact["damage"], rel=0.02, abs=2.1e-7 * ("name" in material))
    assert quick["load_factor"] == approx(exact["load_factor"], rel=0.005)


def test_the_load_factor_gives_the_required_life():
    analysis = AUTO | {"required_life": 1e4}
    stress, history = 300 * np.array([XX, XY, XX + XY]), noise(200, 1, 5)
    for units, loads in ((stress[:, None], history), node_by_node(stress, history[:, 0])):
        factor = solve(units, loads, PLASTIC, analysis)["load_factor"]
        found = damage(units * factor[:, None, None], loads, PLASTIC, AUTO)
        assert found == approx(1e-4, rel=0.02)


@pytest.mark.parametrize(("samples", "channels"), [(300, 1), (60, 2), (1500, 3)])
def test_turning_the_model_changes_nothing(samples, channels):
    stress = 150 * np.random.default_rng(samples).normal(size=(12, channels, 6))
    turn = Rotation.random(random_state=1).as_matrix()
    turned = (turn @ uniaxial.matrices(stress.reshape(-1, 6)) @ turn.T)[:, ROWS, COLUMNS]
    solver = solver_for(noise(samples, channels, 2), PLASTIC, AUTO)
    one, other = (solver.solve(sites(s.reshape(stress.shape))) for s in (stress, turned))
    assert other["damage"] == approx(one["damage"], rel=1e-4)
    assert np.array_equal(other["criterion"], one["criterion"])


def test_what_is_assumed_is_told_only_where_it_counts(recwarn):
    lifemap.damage([400 * XX], REVERSED, "41CrS4", **AUTO)
    assert not recwarn
    with pytest.warns(UserWarning, match="`nu` = 0.3, .*`fatemi_socie_k` = 1, `yield_strength`"):
        lifemap.damage([300 * XY], REVERSED, "41CrS4", **AUTO)


def test_a_missing_constant_is_named():
    material = {key: value for key, value in PLASTIC.items() if key != "epsilon_f"}
    with pytest.raises(lifemap.InputError, match='"auto" needs `epsilon_f`'):
        lifemap.damage([XX], REVERSED, material, **AUTO)


def test_a_very_long_history_of_like_cycles():
    """No one cycle has much of the damage."""
    turn = np.arange(12) * np.pi / 6
    cycle, units = (
        np.c_[np.sin(turn), np.cos(turn), np.sin(2 * turn)],
        [[300 * XX, 150 * XY, 50 * YY]],
    )
    expected = 12_000 * damage(units, cycle, PLASTIC, AUTO)
    assert damage(units, np.tile(cycle, (12_000, 1)), PLASTIC, AUTO) == approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("steady", "shear", "life"),
    [(200, 188.5, 12_739), (-200, 192, 52_986), (293.1, 189.8, 4394), (391.6, 131.6, 14_489)],
)
def test_torsion_under_a_steady_stress_is_on_the_safe_side_of_the_tests(steady, shear, life):
    """7075-T651, by Zhao and Jiang: Int. J. Fatigue 30 (2008), table 4."""
    alloy = {"E": 71_700, "nu": 0.306, "yield_strength": 501, "K_prime": 2304, "n_prime": 0.1834}
    alloy |= {"sigma_f": 1325, "b": -0.135, "epsilon_f": 0.049, "c": -0.7361}
    found = 1 / damage([[steady * XX, shear * XY]], np.c_[1 + 0 * TURN, np.sin(TURN)], alloy, AUTO)
    assert life / 3 < found < life
