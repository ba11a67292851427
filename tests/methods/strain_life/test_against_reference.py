"""The tuned paths against the slow reference, on random tensors and histories."""

import numba
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import lifemap
from tests import models, reference
from tests.reference import STEEL

EQUIVALENTS = ["abs-max-principal", "signed-von-mises", "signed-tresca", "abs-max-principal-strain"]
MEAN_RULES = ["none", "morrow", "manson-halford", "swt"]
CLOSE = {"rtol": 2e-3, "atol": 1e-38}


def random_job(seed, cases, nodes=12, samples=40):
    rng = np.random.default_rng(seed)
    levels = np.geomspace(10, 300, nodes)[:, None, None] / np.sqrt(cases)
    history = rng.normal(size=(samples, cases)) / 2 + rng.uniform(-0.5, 0.5, cases)
    return levels * rng.normal(size=(nodes, cases, 6)), history


@pytest.mark.parametrize("cases", [1, 2, 7])
@pytest.mark.parametrize("equivalent", [*EQUIVALENTS, "xx", "yy", "zz", "xy"])
def test_every_equivalent(cases, equivalent):
    stress, history = random_job(1, cases)
    np.testing.assert_allclose(
        lifemap.damage(stress, history, STEEL, equivalent=equivalent),
        reference.damage(stress, history, STEEL, equivalent),
        **CLOSE,
    )


@pytest.mark.parametrize("cases", [1, 3])
@pytest.mark.parametrize("notch", ["neuber", "glinka"])
@pytest.mark.parametrize("mean_stress", MEAN_RULES)
def test_every_rule(cases, notch, mean_stress):
    stress, history = random_job(2, cases)
    rules = {"notch": notch, "mean_stress": mean_stress, "kf": 1.4}
    np.testing.assert_allclose(
        lifemap.damage(stress, history, STEEL, **rules),
        reference.damage(stress, history, STEEL, **rules),
        **CLOSE,
    )


@pytest.mark.parametrize("samples", [2, 3, 255, 256, 257, 700])
def test_lengths_around_a_block(samples):
    stress, history = random_job(3, 4, nodes=4, samples=samples)
    expected = reference.damage(stress, history, STEEL)
    np.testing.assert_allclose(lifemap.damage(stress, history, STEEL), expected, **CLOSE)


@pytest.mark.parametrize("cases", [1, 2])
def test_cutoff_steps_of_many_equal_cycles(cases):
    """Every cycle passes the cut-off at one stress, so damage jumps there by 300 cycles' worth."""
    steel = STEEL | {"cutoff_reversals": 1e7}
    edge = 350.0
    for _ in range(60):  # the elastic amplitude with a life of 1e7 reversals
        life = 2 / reference.strain_life_damage([edge, -edge], STEEL)
        edge *= (life / 1e7) ** 0.05
    amplitudes = edge * (1 + np.array([-1e-2, -1e-4, -1e-6, -1e-8, 1e-8, 1e-6, 1e-4, 1e-2]))
    stress = np.zeros((8, cases, 6))
    stress[:, 0] = models.uniaxial(*amplitudes)
    history = np.column_stack([np.tile([1.0, -1.0], 300), np.arange(600)])[:, :cases]
    expected = [300 * reference.strain_life_damage([a, -a], steel) for a in amplitudes]
    assert np.count_nonzero(expected) == 4
    np.testing.assert_allclose(lifemap.damage(stress, history, steel), expected, rtol=2e-3)


def test_cutoff_staircase():
    steel = STEEL | {"cutoff_reversals": 1e7}
    history = random_job(4, 1, samples=24)[1]
    stress = models.uniaxial(*np.linspace(-900, 900, 301))[:, None]
    expected = reference.damage(stress, history, steel)
    error = np.abs(lifemap.damage(stress, history, steel) - expected)
    assert (error <= 3e-3 * expected + np.minimum(2e-7, 0.05 * expected)).all()
    assert np.mean(error > 3e-3 * expected) < 0.01


def test_compressive_history_where_yielding_first_opens_tension():
    history = -np.array([[1.0], [0.2], [0.7], [0.4], [0.9], [0.1]])
    stress = models.uniaxial(*np.geomspace(400, 3000, 400))[:, None]
    expected = reference.damage(stress, history, STEEL)
    assert 0 < np.count_nonzero(expected) < 400
    np.testing.assert_allclose(lifemap.damage(stress, history, STEEL), expected, **CLOSE)


@pytest.mark.parametrize("equivalent", EQUIVALENTS[:3])
@pytest.mark.parametrize("shape", [(1, 0, 0), (1, 1, 0), (1, 0.999, 0), (1, 1, 1), (1, -0.9999, 0)])
def test_equal_principal_stresses(equivalent, shape):
    """Single precision is at its worst here, the more so for a small cycle on a large mean."""
    rng = np.random.default_rng(5)
    turn = Rotation.random(random_state=5).as_matrix()
    main = reference.rotated([*shape, 0, 0, 0], turn)
    stress = np.stack([500 * main, 0.01 * rng.normal(size=6)])[None]
    history = rng.normal(size=(60, 2)) * [0.05, 1] + [1, 0]
    np.testing.assert_allclose(
        lifemap.damage(stress, history, STEEL, equivalent=equivalent),
        reference.damage(stress, history, STEEL, equivalent),
        **CLOSE,
    )


def test_cases_that_nearly_cancel():
    stress, history = random_job(6, 2, nodes=6)
    huge = np.full((6, 1, 6), 1e7)
    both = np.concatenate([stress[:, :1] + huge, stress[:, 1:], -huge], axis=1)
    np.testing.assert_allclose(
        lifemap.damage(both, history[:, [0, 1, 0]], STEEL),
        reference.damage(stress, history, STEEL),
        **CLOSE,
    )


@pytest.mark.parametrize("cases", [1, 3])
@pytest.mark.parametrize("equivalent", EQUIVALENTS)
def test_rotating_the_model_changes_no_life(cases, equivalent):
    stress, history = random_job(7, cases)
    stress[0], stress[0, 0, 3] = 0, 400  # pure shear, whose sign ties
    turned = reference.rotated(stress, Rotation.random(random_state=7).as_matrix())
    np.testing.assert_allclose(
        lifemap.damage(turned, history, STEEL, equivalent=equivalent),
        lifemap.damage(stress, history, STEEL, equivalent=equivalent),
        rtol=1e-3,
    )


@pytest.mark.parametrize("cases", [1, 3])
def test_threads_and_other_nodes_change_nothing(cases):
    stress, history = random_job(8, cases, nodes=3000, samples=600)
    together = lifemap.damage(stress, history, "41Cr4V")
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        np.testing.assert_array_equal(lifemap.damage(stress, history, "41Cr4V"), together)
    finally:
        numba.set_num_threads(threads)
    np.testing.assert_array_equal(lifemap.damage(stress[::97], history, "41Cr4V"), together[::97])


@pytest.mark.parametrize("cases", [1, 3])
def test_hot_spots_are_exact(tmp_path, cases):
    stress, history = random_job(9, cases, nodes=8)
    result = models.run(tmp_path, stress.swapaxes(0, 1), STEEL, load=models.loads(history))
    expected = reference.damage(stress, history, STEEL)
    assert result.worst["damage"] == pytest.approx(expected.max(), rel=1e-8)
    assert result.worst["node_id"] == result.node_id[expected.argmax()]
    signals = reference.signals(stress, history)
    np.testing.assert_allclose(result.stress_range, np.ptp(signals, axis=1), rtol=1e-5)


def test_a_long_staircase_is_within_one_cycle_at_the_cutoff():
    """And a cycle goes astray only within 0.1% of the stress at which it passes the cut-off."""
    history = np.random.default_rng(10).uniform(-1, 1, 300)
    levels = np.linspace(380, 470, 20_001)
    found = lifemap.damage(models.uniaxial(*levels), history, STEEL | {"cutoff_reversals": 1e7})
    steepest = np.argsort(np.diff(np.log(found + 1e-6)))[[-1, -30, -60, -100, -150, -200, -300]]
    for node in steepest:
        below, exact, above = (
            reference.strain_life_damage(
                factor * levels[node] * history, STEEL | {"cutoff_reversals": 1e7}
            )
            for factor in (0.999, 1, 1.001)
        )
        assert abs(found[node] - exact) <= 2e-3 * exact + min(2e-7, 0.05 * exact)
        assert below <= found[node] <= above


def test_corners_of_an_sn_curve_do_not_hide_between_the_knots():
    """A corner bends the damage curve one way and the sum of cycles the other: they can cancel."""
    steel = {"ultimate": 3000, "endurance_limit": 250, "knee_cycles": 2e6, "sn_slope": 15}
    rules = {"method": "stress-life", "mean_stress": "none", "miner": "haibach"}
    levels = np.geomspace(50, 200, 1000)
    for seed in range(150):
        history = np.random.default_rng(seed).normal(size=150)
        ratio = np.outer(levels, np.array(reference.closed_loops(history))[:, 0]) / 250
        expected = (ratio ** np.where(ratio > 1, 15, 29)).sum(axis=1) / 2e6
        found = lifemap.damage(models.uniaxial(*levels), history, steel, **rules)
        np.testing.assert_allclose(found, expected, rtol=2.5e-3)
