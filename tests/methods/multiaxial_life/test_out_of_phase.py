"""The factor 1 + αF, and k and S from a torsional curve."""

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import curve_fit

import lifemap
from lifemap.analysis.loading import Loading, Stretch
from tests.methods.multiaxial_life import reference
from tests.methods.multiaxial_life.helpers import (
    XX,
    XY,
    multiaxial,
    noise,
    sites,
    solve,
    solver_for,
)
from tests.methods.multiaxial_life.reference import ELASTIC, NU, PLASTIC, E

FATEMI_SOCIE = multiaxial("fatemi-socie")
HARDENING = ELASTIC | {"out_of_phase_alpha": 0.3}
UNITS = [[XX, XY / 3**0.5]]
"""So that the history is the deviator's path."""
TURN = np.linspace(0, 2 * np.pi, 120, endpoint=False)


def moment_ratio(path):
    """√(λ2/λ1) of the moments of a closed polygon about the origin, from many points on it."""
    steps = np.roll(path, -1, axis=0) - path
    points = path[:, None] + (np.arange(200) + 0.5)[:, None] / 200 * steps[:, None]
    low, high = np.linalg.eigvalsh(np.einsum("s,spi,spj->ij", np.hypot(*steps.T), points, points))
    return np.sqrt(low / high)


@pytest.mark.parametrize("ratio", [0.1, 0.4, 1.0])
def test_f_of_an_ellipse(ratio):
    path = 300 * np.c_[np.sin(TURN), ratio * np.cos(TURN)]
    found = solve(UNITS, path, HARDENING, FATEMI_SOCIE)["out_of_phase"]
    assert found == approx([moment_ratio(path)], abs=0.03)


def test_f_does_not_depend_on_the_sampling_or_the_start():
    corners = 200.0 * np.array([[1, 1], [1, -1], [-1, -1], [-1, 1]])
    dwelling = np.roll(np.repeat(corners, [1, 50, 1, 3], axis=0), 20, axis=0)
    one, other = (solve(UNITS, path, HARDENING, FATEMI_SOCIE) for path in (corners, dwelling))
    assert np.r_[one["out_of_phase"], other["out_of_phase"]] == approx(1, abs=0.01)
    assert other["damage"] == approx(one["damage"], rel=0.01)


@pytest.mark.parametrize("criterion", reference.CRITERIA)
def test_on_a_circle_the_parameter_grows_by_alpha(criterion):
    path, (parameters, damages) = (
        300 * np.c_[np.sin(TURN), np.cos(TURN)],
        reference.elastic_curve(criterion),
    )
    plain, hardened = (
        np.interp(
            np.log(solve(UNITS, path, m, multiaxial(criterion))["damage"]), damages, parameters
        )
        for m in (ELASTIC, HARDENING)
    )
    assert np.exp(hardened - plain) == approx([1.3], rel=0.003)


def test_one_far_sample_leaves_the_other_cycles_alone():
    path = np.outer(np.tile(300 * np.sin(TURN[::6]), 400), [0.6, 0.8])
    path[4005] = [290, -220]
    counts = (
        solver_for(path, m, FATEMI_SOCIE).on_plane(sites(UNITS)) for m in (ELASTIC, HARDENING)
    )
    plain, hardened = (np.sort(count.damage)[:-2].sum() for count in counts)  # two cycles hold it
    assert hardened == approx(plain, rel=0.03)


def test_a_long_small_vibration_across_one_large_cycle_is_no_circle():
    path = np.r_[[[400.0, 0], [-400, 0]], np.tile([[0, 10.0], [0, -10]], (5000, 1))]
    assert solve(UNITS, path, HARDENING, FATEMI_SOCIE)["out_of_phase"] < 0.05


def test_each_event_has_its_own_f():
    """A wide event in phase that does next to no damage, and a much repeated circle."""
    circle, pull = (
        250 * np.c_[np.sin(TURN), np.cos(TURN)],
        np.array([[0.0, 0], [450, 0], [-450, 0]]),
    )
    events = [
        Stretch(np.arange(2), pull.T, "pull", 2),
        Stretch(np.arange(2), circle.T, "turn", 1e5),
    ]
    duty = solve(UNITS, Loading(events, np.zeros(2)), HARDENING, FATEMI_SOCIE)["damage"]
    assert duty == approx(1e5 * solve(UNITS, circle, HARDENING, FATEMI_SOCIE)["damage"], rel=0.01)


def test_f_of_random_loads_rises_as_they_part():
    one, other = 400 * noise(3000, 2, 1).T
    paths = (np.c_[one, np.cos(angle) * one + np.sin(angle) * other] for angle in (0.01, 0.3, 1.5))
    low, middle, high = (solve(UNITS, p, HARDENING, FATEMI_SOCIE)["out_of_phase"] for p in paths)
    assert low < 0.02 < 0.05 < middle < 0.3 < 0.6 < high


def torsional_curve(criterion):
    """The four constants that fit the reference's own lives in torsion, with its k and S."""
    states = [
        reference.local_state(tau, -tau, PLASTIC, "neuber") for tau in np.linspace(270, 520, 12)
    ]
    parameters = [reference.worst_parameter(criterion, *state) for state in states]
    reversals = [2 / reference.reversed_damage(criterion, p, PLASTIC) for p in parameters]

    def curve(n, tau_f, b_0, gamma_f, c_0):
        return np.log(2 * (1 + NU) * tau_f / E * n**b_0 + gamma_f * n**c_0)

    shears = np.log([strain[0] - strain[1] for _, strain in states])
    fit = curve_fit(curve, reversals, shears, (700, -0.08, 1.5, -0.7))[0]
    return dict(zip(("tau_f", "b_0", "gamma_f", "c_0"), fit.tolist(), strict=True))


@pytest.mark.parametrize(
    ("criterion", "key"), [("fatemi-socie", "fatemi_socie_k"), ("brown-miller", "brown_miller_s")]
)
def test_a_torsional_curve_gives_back_its_constant(criterion, key):
    material = {k: v for k, v in PLASTIC.items() if k != key} | torsional_curve(criterion)
    solver = solver_for([1, -1], material, multiaxial(criterion))
    assert solver.derived[key] == approx(PLASTIC[key], rel=0.05)
    assert not solver.warnings


def test_a_torsional_curve_that_cannot_be_met_or_is_not_used():
    curve, bare = torsional_curve("fatemi-socie"), reference.STEEL | {"yield_strength": 620}
    halved = curve | {key: curve[key] / 2 for key in ("tau_f", "gamma_f")}
    codes = [
        [notice.code for notice in solver_for([1, -1], material, FATEMI_SOCIE).warnings]
        for material in (bare | halved, PLASTIC | curve)
    ]
    assert codes == [["material-data"], ["overruled"]]
    with pytest.raises(lifemap.InputError, match="torsional strain-life curve lacks `b_0`, `c_0`"):
        lifemap.damage([XY], [1, -1], bare | {"tau_f": 600, "gamma_f": 1.5})
