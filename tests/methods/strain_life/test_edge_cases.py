"""Histories and stress states at which a signed equivalent or a counter can go wrong."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import lifemap
from lifemap.data.life_map import LIFE_CAP, Status
from tests import models, reference
from tests.reference import STEEL

SHEAR = np.array([0, 0, 0, 1.0, 0, 0])
BOTH_PATHS = pytest.mark.parametrize("node_by_node", [False, True])


def damage(stress, history, node_by_node, material=STEEL, **analysis):
    """A second channel on a stress-free case forces the node-by-node path."""
    stress, history = np.reshape(stress, (-1, 1, 6)), np.array(history, float)[:, None]
    if node_by_node:
        stress = np.concatenate([stress, 0 * stress], axis=1)
        history = np.column_stack([history, np.arange(len(history)) + 0.3])
    return lifemap.damage(stress, history, material, **analysis)


def close_to(signal, **rules):
    return pytest.approx(reference.strain_life_damage(signal, STEEL, **rules), rel=2e-3)


@BOTH_PATHS
@pytest.mark.parametrize("precision", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("equivalent", "factor"),
    [("abs-max-principal", 1), ("signed-von-mises", 3**0.5), ("signed-tresca", 2)],
)
def test_reversed_torsion_has_its_full_range(node_by_node, precision, equivalent, factor):
    turns = Rotation.random(20, random_state=1).as_matrix()
    stress = np.array([300 * SHEAR, *(reference.rotated(300 * SHEAR, turn) for turn in turns)])
    history = np.sin(np.linspace(0, 4 * np.pi, 601))
    found = damage(stress.astype(precision), history, node_by_node, equivalent=equivalent)
    assert found == close_to(300 * factor * history)


@BOTH_PATHS
@pytest.mark.parametrize("sign", [1, -1])
def test_pulsating_torsion_takes_the_tensile_sign(node_by_node, sign):
    assert damage(sign * 600 * SHEAR, [0, 1], node_by_node) == close_to([0, 600])
    assert damage(sign * 600 * SHEAR, [0, -1], node_by_node) == close_to([0, 600])


@BOTH_PATHS
@pytest.mark.parametrize("counting", ["repeating", "half-cycles"])
@pytest.mark.parametrize("history", [[1], [1, 1], [0, 0, 0], [-1] * 600])
def test_a_constant_history_does_no_damage(node_by_node, counting, history):
    assert damage(models.uniaxial(700), history, node_by_node, counting=counting) == 0


@BOTH_PATHS
def test_zero_stress_does_no_damage(node_by_node):
    found = damage(models.uniaxial(0, 500, 0), [1, -1], node_by_node)
    assert (found[0], found[1], found[2]) == (0, close_to([500, -500]), 0)


@BOTH_PATHS
@pytest.mark.parametrize("history", [[1, -1], [-1, 1], [0, 1], [1, 0.2]])
def test_two_samples_are_one_cycle_or_half_of_one(node_by_node, history):
    stress = models.uniaxial(700)
    assert damage(stress, history, node_by_node) == close_to(700 * np.array(history))
    half = damage(stress, history, node_by_node, counting="half-cycles", mean_stress="none")
    assert 2 * half == close_to(700 * np.array(history), mean_stress="none")


@BOTH_PATHS
def test_plateaus_flanks_and_the_starting_point_change_nothing(node_by_node):
    peaks = np.array([0.3, -0.8, 1, 0.1, 0.7, -0.4, 1, -0.2])
    flanks = np.interp(np.arange(0, 7.01, 0.25), np.arange(8), peaks)
    held = np.repeat(flanks, np.random.default_rng(1).integers(1, 40, len(flanks)))
    for history in (flanks, held, np.roll(held, 111), np.roll(peaks, 3)):
        assert damage(models.uniaxial(700), history, node_by_node) == close_to(700 * peaks)


@BOTH_PATHS
def test_a_cycle_that_stays_compressive_does_no_swt_damage(node_by_node):
    assert damage(models.uniaxial(400), [-1, -0.2], node_by_node) == 0


@pytest.mark.parametrize("cases", [1, 2])
def test_statuses_and_caps(tmp_path, cases):
    stress = [models.uniaxial(0, 500, 40_000, -40_000), np.zeros(6)][:cases]
    load = models.loads(np.array([[1, 0], [0, 1]])[:, :cases])
    result = models.run(tmp_path, stress, STEEL, {"miner_sum": 0.3}, load=load)
    broken = Status.STATIC_FAILURE
    assert result.status[:4].tolist() == [Status.NO_DAMAGE, Status.ANALYSED, broken, broken]
    assert (result.damage[0], result.life[0]) == (0, LIFE_CAP)
    assert 0.3 / result.life[1] == close_to([0, 500])
    assert result.life[2] == result.life[3] == 1 / LIFE_CAP
    assert result.verdict.startswith("Static failure")
    assert any("`reference` is probably wrong" in warning for warning in result.warnings)


@pytest.mark.parametrize("cases", [1, 2])
@pytest.mark.parametrize(("elsewhere", "warns"), [(100, True), (900, False)])
def test_a_near_tie_warns_if_it_could_change_the_worst_spot(tmp_path, cases, elsewhere, warns):
    stress = [[[400, -401, 0, 0, 0, 0], [elsewhere, 0, 0, 0, 0, 0]], np.zeros(6)][:cases]
    load = models.loads(np.array([[1, 0], [0, 1]])[:, :cases])
    result = models.run(tmp_path, stress, STEEL, load=load)
    assert any("critical-plane" in warning for warning in result.warnings) == warns


@pytest.mark.parametrize("cases", [1, 2])
def test_biaxiality_is_the_second_principal_stress_over_the_first(tmp_path, cases):
    tensors = [[400, 0, 0, 0, 0, 0], [400, 400, 0, 0, 0, 0], 400 * SHEAR, [0, -400, 100, 0, 0, 0]]
    turned = reference.rotated(tensors, Rotation.random(random_state=2).as_matrix())
    load = models.loads(np.array([[1, 0], [-1, 1], [0.5, 3]])[:, :cases])
    result = models.run(tmp_path, [turned, np.zeros(6)][:cases], STEEL, load=load)
    np.testing.assert_allclose(result.biaxiality[:4], [0, 1, -1, -0.25], atol=1e-5)
    np.testing.assert_allclose(result.axis_rotation, 0, atol=0.1)


@pytest.mark.parametrize(("degrees", "warns"), [(5, False), (40, True), (90, True)])
def test_turning_axes_are_mapped_and_warned_of(tmp_path, degrees, warns):
    along = models.uniaxial(600)
    across = reference.rotated(0.9 * along, Rotation.from_euler("z", degrees, True).as_matrix())
    load = models.loads([[1, 0], [0, 0], [0, 1], [0, 0]])
    result = models.run(tmp_path, [along, across], STEEL, load=load)
    np.testing.assert_allclose(result.axis_rotation, degrees, atol=0.01)
    assert any("non-proportional" in warning for warning in result.warnings) == warns


@pytest.mark.parametrize(
    ("stress", "history", "message"),
    [
        ([[np.nan] * 6], [1, -1], r"`stress\[0, 0, 0\]` is nan"),
        ([[1] * 6], [1, np.inf], r"`history\[1, 0\]` is inf"),
        ([[1] * 5], [1, -1], r"must be \[nodes, cases, 6\]"),
        ([[[1] * 6] * 2], [1, -1], r"not \[1, 2, 6\] and \[2, 1\]"),
        ([[1] * 6], [], "a sample or more"),
        ([[1] * 6], ["1", "2"], "real numbers"),
    ],
)
def test_bad_arrays(stress, history, message):
    with pytest.raises(lifemap.InputError, match=message):
        lifemap.damage(stress, history, STEEL)
