import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lifemap
from lifemap.signals.cycles import counted
from lifemap_kernels.counting.rainflow import Timeline
from tests import models, reference
from tests.reference import STEEL

EVENTS = st.lists(
    st.tuples(st.lists(st.integers(-4, 4), min_size=1, max_size=6), st.integers(1, 5)),
    min_size=1,
    max_size=4,
)


def tally(events, repeating):
    """Cycles by their two ends and the origin's own origin, which stands for the memory."""
    stop = np.cumsum([len(values) for values, _ in events])
    repeats = np.array([float(repeats) for _, repeats in events])
    timeline = Timeline(np.r_[0, stop[:-1]], stop, repeats, np.ones(len(stop)), 0 * stop, repeating)
    load, origin, cycles, _ = counted(np.concatenate([v for v, _ in events]), timeline)
    totals = {}
    for i in np.flatnonzero(cycles):
        key = tuple(sorted((load[i], load[origin[i]])))
        totals[key] = totals.get(key, 0) + cycles[i]
    return totals


@given(EVENTS, st.booleans())
def test_repeats_count_as_if_written_out(events, repeating):
    written = [value for values, repeats in events for value in values * repeats]
    assert tally(events, repeating) == tally([(written, 1)], repeating)


def duty_cycle(seed, cases):
    rng = np.random.default_rng(seed)
    stress = 200 * rng.normal(size=(8, cases, 6)) / np.sqrt(cases)
    histories = [
        rng.uniform(0.2, 0.7) * rng.normal(size=(rng.integers(1, 9), cases)) + rng.normal() / 2
        for _ in range(3)
    ]
    repeats = rng.integers(1, 6, 3).tolist()
    events = [
        {"name": f"e{i}", "repeats": r, "load": models.loads(h)}
        for i, (h, r) in enumerate(zip(histories, repeats, strict=True))
    ]
    written = np.concatenate([np.tile(h, (r, 1)) for h, r in zip(histories, repeats, strict=True)])
    return stress, events, written


@pytest.mark.parametrize("cases", [1, 3])
@pytest.mark.parametrize("seed", range(8))
def test_duty_cycle_equals_its_events_end_to_end(tmp_path, seed, cases):
    stress, events, written = duty_cycle(seed, cases)
    rules = {
        "equivalent": ["abs-max-principal", "signed-von-mises", "signed-tresca", "zz"][seed // 2],
        "mean_stress": ["swt", "morrow", "manson-halford", "none"][seed % 4],
        "notch": ["neuber", "glinka"][seed % 2],
    }
    result = models.run(tmp_path, stress.swapaxes(0, 1), STEEL, rules, event=events)
    expected = reference.damage(stress, written, STEEL, **rules)
    np.testing.assert_allclose(result.damage, expected, rtol=2e-3, atol=1e-38)
    shares = sum(result[f"damage_share_e{i}"] for i in range(3))
    np.testing.assert_allclose(shares, expected > 0, atol=1e-5)


def test_a_trillion_repeats_their_shares_and_life_in_km(tmp_path):
    events = [
        {"name": "road", "repeats": 1e12, "load": models.loads([100, -100])},
        {"name": "kerb", "repeats": 3, "load": models.loads([400, -400])},
        {"name": "never", "repeats": 0, "load": models.loads([900, -900])},
    ]
    analysis = {"mean_stress": "none", "life_unit": "km", "units_per_repeat": 250, "miner_sum": 0.3}
    result = models.run(tmp_path, [models.uniaxial(1)], STEEL, analysis, event=events)
    road, kerb = (
        n * reference.strain_life_damage([s, -s], STEEL, mean_stress="none")
        for n, s in ((1e12, 100), (3, 400))
    )
    assert result.worst["damage"] == pytest.approx(road + kerb)
    assert result.worst["damage_share_kerb"] == pytest.approx(kerb / (road + kerb), rel=1e-5)
    assert result.worst["life_km"] == pytest.approx(250 * 0.3 / (road + kerb))
    assert any("'never'" in warning for warning in result.warnings)


def test_the_cycle_between_two_steady_events_is_shared(tmp_path):
    events = [
        {"name": name, "repeats": 50, "load": [{"scale": scale}]}
        for name, scale in (("full", 500), ("empty", -300))
    ]
    result = models.run(tmp_path, [models.uniaxial(1)], STEEL, event=events)
    assert result.worst["damage"] == pytest.approx(reference.strain_life_damage([500, -300], STEEL))
    assert result.worst["damage_share_full"] == result.worst["damage_share_empty"] == 0.5


def test_a_preload_acts_in_every_event_and_events_may_load_different_cases(tmp_path):
    stress = 200 * np.random.default_rng(1).normal(size=(8, 3, 6))
    events = [
        {"name": "a", "repeats": 2, "load": [{"case": "stress_1", "history": [1, -1, 0.5]}]},
        {"name": "b", "load": [{"case": "stress_2", "history": [0.7, -0.4]}]},
    ]
    preload = [{"case": "stress_3", "scale": 30, "reference": 60}]
    result = models.run(tmp_path, stress.swapaxes(0, 1), STEEL, event=events, load=preload)
    written = [[1, 0, 0.5], [-1, 0, 0.5], [0.5, 0, 0.5]] * 2 + [[0, 0.7, 0.5], [0, -0.4, 0.5]]
    expected = reference.damage(stress, np.array(written), STEEL)
    np.testing.assert_allclose(result.damage, expected, rtol=2e-3)


@pytest.mark.parametrize(
    ("sequence", "order"), [("all", [0, 1, 2, 3]), ([3, 1, 3, 2], [2, 0, 2, 1])]
)
def test_a_sequence_plays_solver_steps_in_order(tmp_path, sequence, order):
    stress = 200 * np.random.default_rng(2).normal(size=(8, 4, 6))
    steps = sequence if sequence == "all" else [f"stress_{step}" for step in sequence]
    result = models.run(tmp_path, stress.swapaxes(0, 1), STEEL, load=[{"sequence": steps}])
    expected = reference.damage(stress, np.eye(4)[order], STEEL)
    np.testing.assert_allclose(result.damage, expected, rtol=2e-3, atol=1e-38)


def test_proportional_channels_take_the_one_channel_path(tmp_path):
    rng = np.random.default_rng(3)
    stress, history = 100 * rng.normal(size=(8, 3, 6)), np.outer(rng.normal(size=30), [0, 1, -0.37])
    result = models.run(tmp_path, stress.swapaxes(0, 1), STEEL, load=models.loads(history))
    assert result.summary["loading"]["proportional"]
    expected = reference.damage(stress, history, STEEL)
    np.testing.assert_allclose(result.damage, expected, rtol=2e-3)


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"load": [*models.loads([1, 2]), *models.loads([1, 2, 3])]}, "differ in length: 2 .* 3"),
        ({"load": [{"case": "stress_9"}]}, "no stress case 'stress_9'. It has: stress_1"),
        ({"event": [{"name": "a", "repeats": -1, "load": [{}]}]}, r"event\[1\].repeats: must be"),
        ({"event": [{"name": "a", "load": [{}]}] * 2}, "two events are named 'a'"),
        ({"event": [{"name": "a", "load": [{}]}], "load": models.loads([1, 2])}, "must be steady"),
        ({"load": [{"sequence": "all", "history": [1]}]}, "cannot go with `history`"),
    ],
)
def test_bad_loading(tmp_path, tables, message):
    with pytest.raises(lifemap.InputError, match=message):
        models.run(tmp_path, [models.uniaxial(100)], STEEL, **tables)


def test_channels_of_unequal_rate_and_a_missing_channel(tmp_path):
    for name, step in (("a", 0.1), ("b", 0.2)):
        rows = "".join(f"{step * i:.1f},{(-1) ** i}\n" for i in range(8))
        (tmp_path / f"{name}.csv").write_text(f"time,force\n{rows}")
    a, b = ({"history": tmp_path / f"{name}.csv"} for name in "ab")
    with pytest.raises(lifemap.InputError, match=r"sample rate: 10 Hz .* 5 Hz"):
        models.run(tmp_path, [models.uniaxial(100)], STEEL, load=[a, b])
    with pytest.raises(lifemap.InputError, match=r"no load channel 'Fz'. It has: 2 \(force\)"):
        models.run(tmp_path, [models.uniaxial(100)], STEEL, load=[a | {"channel": "Fz"}])
