"""Excerpts and the rough bound, which serve long histories. Here a history is long far sooner."""

import pickle

import numpy as np
import pytest
from pytest import approx

import lifemap
from lifemap.analysis.execute import solve_here
from lifemap.analysis.loading import Loading, Stretch
from lifemap.analysis.screening import screened
from lifemap.methods.shared.planes import screen, solver
from tests import reference
from tests.methods.multiaxial_life.helpers import CRITICAL, XX, XY, YY, ZZ, noise, sites, solver_for
from tests.methods.multiaxial_life.reference import PLASTIC
from tests.methods.shared.test_screening import SETTINGS, random_case

AUTO = {"method": "auto"}
BENT = np.array([450 * XX, 100 * XX + 8 * YY, 6 * XY])
TURNING = np.array([300 * XX, 100 * YY, 200 * XY])


def long_from(monkeypatch, samples):
    for module in (solver, screen):
        monkeypatch.setattr(module, "LONG_HISTORY", samples)


@pytest.fixture(autouse=True)
def in_full(monkeypatch):
    """For each search in full, the kind of solver and the number of nodes."""
    long_from(monkeypatch, 2)
    calls, search = [], solver.CriticalPlane.in_full

    def noted(self, units, *given):
        calls.append((type(self).__name__, len(units)))
        return search(self, units, *given)

    monkeypatch.setattr(solver.CriticalPlane, "in_full", noted)
    return calls


def duty(*events):
    stretches = [Stretch(np.arange(3), e.T, f"e{n}", times) for n, (e, times) in enumerate(events)]
    return Loading(stretches, np.zeros(3))


def road(samples, seed):
    """About 40 samples to a cycle."""
    coarse = noise(samples // 4 + 1, 3, seed)
    return np.stack([np.interp(np.arange(samples) / 4, np.arange(len(c)), c) for c in coarse.T], 1)


ROADS = duty((road(9000, 1), 1), (0.7 * road(7000, 2) + 0.1, 30), (road(300, 3) / 2, 0.1))
SPECTRUM = Stretch(np.arange(3), np.outer([1, 0, 0.5], [-0.6, 0.7, 0, 0.5]), "s", counts=np.ones(2))
LOADINGS = {
    "one": Loading.plain(road(12_000, 4).T),
    "duty": ROADS,
    "spectrum": Loading([*ROADS.events[:2], SPECTRUM], np.zeros(3)),
    "plateaus": Loading.plain(
        (np.sin(np.arange(12_000)[:, None] / [300, 500, 700]) + road(12_000, 5)).T / 2
    ),
    "periodic": Loading.plain(
        np.sin(np.arange(9000)[:, None] * np.pi / [150, 75, 150] + [0, 0, 1]).T
    ),
}


def on_every_plane(stress, loading, **keys):
    """By the signed route, for the planes square to the surface, half a degree apart."""
    angles = np.radians(np.arange(0, 180, 0.5))
    normals = np.c_[np.cos(angles), np.sin(angles), 0 * angles]
    normal = np.einsum("pi,cij,pj->pc", normals, reference.matrices(stress), normals)
    plain = solver_for(loading, PLASTIC, {"equivalent": "xx"} | keys)
    found = plain.solve(sites(normal[..., None] * XX))
    return found, found["damage"].argmax()


@pytest.mark.parametrize("name", LOADINGS)
@pytest.mark.parametrize("stress", [BENT, TURNING])
def test_the_normal_stress_against_every_plane(name, stress):
    keys = {"required_life": 1000, "counting": "half-cycles" if name == "one" else "repeating"}
    expected, worst = on_every_plane(stress, LOADINGS[name], **keys)
    for exact, error in ((False, 0.01), (True, 0.004)):
        found = solver_for(LOADINGS[name], PLASTIC, CRITICAL | keys).solve(
            sites([stress]), exact=exact
        )
        assert found["damage"] == approx(expected["damage"][worst], rel=error)
        assert found["load_factor"] == approx(expected["load_factor"].min(), rel=0.002)
        assert found["stress_max"] == approx(expected["stress_max"][worst], rel=0.02)
        for event in LOADINGS[name].event_names:
            share = f"damage_share_{event}"
            assert found[share] == approx(expected[share][worst], abs=0.02)
        principal = reference.signals(stress[None], LOADINGS[name].matrix())
        assert found["peak_stress"] == approx(np.abs(principal).max(), rel=1e-5)


def test_a_bent_node_needs_no_search_in_full(in_full):
    found = solver_for(ROADS, PLASTIC, AUTO).solve(sites([BENT]))
    expected, worst = on_every_plane(BENT, ROADS)
    assert found["damage"] == approx(expected["damage"][worst], rel=0.005)
    assert not in_full


HIDDEN = road(12_000, 6) * [1, 0, 0]
HIDDEN[6000:, :2] = 0.33 * np.c_[np.cos(np.arange(6000) / 4), np.sin(np.arange(6000) / 4)]
HIDDEN[6000:, :2] *= np.linspace(0.7, 1, 6000)[:, None]
HIGH = HIDDEN[:2000] / 9 + np.eye(3)[0]
SPANNING = duty((HIGH, 1), (HIDDEN[6000:], 1), (-HIGH, 1))
PRESSED = np.c_[road(12_000, 7)[:, :2], np.ones(12_000)]


@pytest.mark.parametrize(
    ("stress", "loading"),
    [
        (TURNING, ROADS),
        ([450 * XX, 260 * XY, 0 * XY], Loading.plain(HIDDEN.T)),
        ([450 * XX, 260 * XY, 0 * XY], SPANNING),
        ([450 * XX, 40 * XY, -420 * (XX + YY + ZZ)], Loading.plain(PRESSED.T)),
    ],
    ids=[
        "turning",
        "small circles among large straight cycles",
        "the same between two steady events",
        "in compression",
    ],
)
def test_shear_is_not_dismissed_where_it_leads(monkeypatch, stress, loading):
    found = solver_for(loading, PLASTIC, AUTO).solve(sites([stress]))
    long_from(monkeypatch, np.inf)
    expected = solver_for(loading, PLASTIC, AUTO).solve(sites([stress]))
    assert expected["criterion"] > 0
    assert found["damage"] == approx(expected["damage"], rel=0.01)


@pytest.mark.parametrize("analysis", [AUTO, CRITICAL])
def test_no_stress_and_a_static_failure(analysis):
    found = solver_for(ROADS, PLASTIC, analysis).solve(sites([0 * BENT, 1e4 * BENT, 1e-30 * BENT]))
    assert found["damage"] == approx([0, np.inf, 0], abs=1e-100)


def test_a_node_does_not_depend_on_its_company():
    stress = np.random.default_rng(1).normal(size=(15, 3, 6)) * [150, 50, 0, 30, 0, 0]
    first = solver_for(ROADS, PLASTIC, AUTO)
    together = first.solve(sites(stress))
    copy = pickle.loads(pickle.dumps(first))
    for node in (0, 7, 14):
        for name, value in copy.solve(sites(stress[[node]])).items():
            assert np.array_equal(value[0], together[name][node])


@pytest.mark.parametrize(("analysis", "material"), SETTINGS[:7])
def test_the_rough_bound_is_never_below_the_damage(monkeypatch, analysis, material):
    useful = 0
    for seed in range(6):
        stress, loading, keys = random_case(seed)
        long_from(monkeypatch, 2)
        whole = solver_for(loading, material, analysis | keys)
        if whole.screen():
            bound = whole.screen().screen().solve(sites(stress))["damage"]
            long_from(monkeypatch, np.inf)
            assert (bound >= whole.solve(sites(stress), brief=True)["damage"]).all()
            useful += np.sum(bound < 1)
    assert useful > 30


@pytest.mark.parametrize("name", LOADINGS)
def test_both_bounds_hold_across_the_pieces_of_a_history(name):
    whole, stress = solver_for(LOADINGS[name], PLASTIC, CRITICAL), [BENT, TURNING]
    damage = [on_every_plane(each, LOADINGS[name])[0]["damage"].max() for each in stress]
    close, rough = (
        s.solve(sites(stress))["damage"] for s in (whole.screen(), whole.screen().screen())
    )
    assert (damage <= close).all()
    assert (damage <= rough).all()
    assert close[0] < 15 * damage[0]


@pytest.mark.parametrize("analysis", [AUTO, {"method": "multiaxial-life", "criterion": "swt"}])
def test_a_screened_map(analysis):
    stress = np.geomspace(1, 0.03, 500)[:, None, None] * (BENT + 0.2 * TURNING)
    job, done = solver_for(LOADINGS["one"], PLASTIC, analysis | {"screening": 10}), []
    found = screened(job, sites(stress), solve_here, done.append)
    marked, whole = found["screened"] == 1, job.solve(sites(stress[:200]))["damage"]
    assert sum(done) == 500
    assert min(done) >= 0
    assert marked[80:].all()
    assert found["damage"][~marked] == approx(whole[~marked[:200]], rel=1e-9)
    assert (found["damage"][:200] >= whole).all()
    assert found["damage"][marked].max() < whole[0] / 10
    assert (np.diff(found["damage"][marked]) <= 0).all()  # no false ring


def test_a_truly_long_history(monkeypatch):
    monkeypatch.undo()
    history = road(100_000, 8)
    expected, worst = on_every_plane(BENT, Loading.plain(history.T))
    found = lifemap.damage([BENT], history, PLASTIC, method="auto")
    assert found == approx(expected["damage"][worst], rel=0.005)
