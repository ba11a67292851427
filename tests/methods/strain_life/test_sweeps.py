"""The map's count by sweeps, which only signals with many reversals reach."""

import numpy as np
import pytest
from pytest import approx

import lifemap
from lifemap.analysis.loading import Loading, Stretch
from tests import reference
from tests.methods.multiaxial_life.helpers import XX, YY, noise, sites, solver_for
from tests.methods.multiaxial_life.reference import PLASTIC

STRESS = np.array([[600 * XX, 0 * YY], [-900 * XX, 150 * XX], [300 * XX, 500 * XX]])
KINDS = {
    "smooth": lambda rng: noise(700, 2, rng.integers(99)),
    "jagged": lambda rng: rng.uniform(-1, 1, (300, 2)),
    "level": lambda rng: rng.integers(-3, 4, (300, 2)) / 3,
    "drifting": lambda rng: np.sin(np.arange(300) / 30)[:, None] + rng.uniform(-0.3, 0.3, (300, 2)),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("rule", ["swt", "morrow"])
def test_one_history_against_the_slow_reference(kind, rule):
    history = KINDS[kind](np.random.default_rng(1))
    expected = reference.damage(STRESS, history, PLASTIC, mean_stress=rule)
    assert lifemap.damage(STRESS, history, PLASTIC, mean_stress=rule) == approx(expected, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("top", range(3))
def test_a_duty_cycle_is_its_events_written_out(kind, top):
    """The first pass of an event remembers other reversals than the later ones do."""
    rng, repeats = np.random.default_rng(top), (3, 1, 2)
    events = [KINDS[kind](rng)[:120] * (1 if n == top else 0.7) + 0.2 * (n - 1) for n in range(3)]
    stretches = [Stretch(np.arange(2), e.T, f"e{n}", repeats[n]) for n, e in enumerate(events)]
    whole = np.concatenate(
        [np.tile(e, (times, 1)) for e, times in zip(events, repeats, strict=True)]
    )
    found = solver_for(Loading(stretches, np.zeros(2)), PLASTIC, {}).solve(sites(STRESS))
    assert found["damage"] == approx(reference.damage(STRESS, whole, PLASTIC), rel=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_map_agrees_with_the_plain_count_of_hot_spots(seed):
    rng = np.random.default_rng(seed)
    events = [
        Stretch(
            np.arange(2), make(rng).T * rng.uniform(0.3, 1), name, rng.choice([0.1, 1, 2.5, 1e3])
        )
        for name, make in KINDS.items()
    ]
    keys = {"required_life": 100, "residual_stress": rng.choice([0.0, 200])}
    keys["counting"] = "half-cycles" if seed % 4 == 3 else "repeating"
    solver = solver_for(Loading(events, np.zeros(2)), PLASTIC, keys)
    stress = sites(150 * rng.normal(size=(9, 2, 6)))
    quick, exact = (solver.solve(stress, exact=exact) for exact in (False, True))
    for name in ("damage", "load_factor", "stress_min", "stress_max"):
        assert quick[name] == approx(exact[name], rel=1e-3)
    for name in KINDS:
        assert quick[f"damage_share_{name}"] == approx(exact[f"damage_share_{name}"], abs=0.01)
