"""`screening`: a bound is never too low, and what matters is solved."""

import numba
import numpy as np
import pytest
from pytest import approx

import lifemap
from lifemap.analysis.loading import Loading, Stretch
from lifemap.output.pictures.scale import scale_of
from lifemap.output.vtu import WrittenVtu
from tests import models
from tests.checks.parts import found
from tests.methods.multiaxial_life.helpers import XX, XY, multiaxial, noise, sites, solver_for
from tests.methods.multiaxial_life.reference import PLASTIC

STEEL = PLASTIC | {"out_of_phase_alpha": 0.2, "walker_gamma": 0.6}
KNEE = {"ultimate": 900, "sn_cycles": [1e3, 1e6], "sn_amplitude": [700, 200], "sn_slope_2": 15}
STRESS_LIFE = {"method": "stress-life"}
SETTINGS = [
    ({"method": "auto"}, STEEL),
    ({"method": "auto", "mean_stress": "manson-halford"}, {"name": "41Cr4V"}),
    ({"method": "auto", "notch": "glinka"}, {"name": "Man-Ten"}),
    (multiaxial("swt"), STEEL),
    (multiaxial("fatemi-socie"), {"name": "Man-Ten"}),
    (multiaxial("brown-miller", mean_stress="morrow"), STEEL),
    ({"equivalent": "critical-plane", "mean_stress": "morrow"}, STEEL),
    ({}, STEEL),
    ({"equivalent": "signed-tresca", "mean_stress": "manson-halford"}, STEEL),
    ({"equivalent": "abs-max-principal-strain"}, STEEL),
    ({"equivalent": "xy"}, STEEL),
    (STRESS_LIFE | {"equivalent": "critical-plane"}, KNEE),
    (STRESS_LIFE | {"equivalent": "signed-von-mises", "mean_stress": "swt"}, KNEE),
]


def random_case(seed):
    """Tensors from uniaxial to full, under smooth, jagged or steady channels, in events."""
    rng = np.random.default_rng(seed)
    stress = rng.normal(size=(24, 3, 6)) * rng.choice([1, 0.1, 0], (24, 3, 6))
    stress *= rng.uniform(30, 300, (24, 1, 1))
    events = []
    for number in range(rng.integers(1, 4)):
        samples = rng.choice([2, 5, 40, 150])
        loads = (
            rng.uniform(-1, 1, (samples, 3)) if samples < 40 else noise(samples, 3, seed + number)
        )
        loads = loads * rng.choice([1, 1, 0.3, 0], 3) + rng.choice([0, 0, 0.5, -1], 3)
        events.append(Stretch(np.arange(3), loads.T, f"e{number}", rng.choice([1, 1.5, 7, 1e4])))
    keys = {"kf": rng.choice([1, 1.3]), "residual_stress": rng.choice([0.0, 0, 150, -200])}
    keys["counting"] = str(rng.choice(["repeating", "half-cycles"]))
    return stress, Loading(events, np.zeros(3)), keys


@pytest.mark.parametrize(("analysis", "material"), SETTINGS)
def test_a_bound_is_never_below_the_damage(analysis, material):
    useful = 0
    for seed in range(8):
        stress, loading, keys = random_case(seed)
        solver = solver_for(loading, material, analysis | keys | {"required_life": 100})
        if screen := solver.screen():
            bound = screen.solve(sites(stress))
            assert (bound["damage"] >= solver.solve(sites(stress), brief=True)["damage"]).all()
            factor = bound["load_factor"].clip(max=1e3)[:, None, None]
            assert (solver.solve(sites(factor * stress), brief=True)["damage"] <= 0.01).all()
            useful += np.sum(bound["damage"] < 1)
    assert useful > 50


@pytest.mark.parametrize("analysis", [{"equivalent": "critical-plane"}, multiaxial("fatemi-socie")])
def test_a_bound_on_planes_is_close_where_the_stress_is_near_uniaxial(analysis):
    solver, site = solver_for(noise(3000, 2, 1), PLASTIC, analysis), sites([[400 * XX, 10 * XY]])
    assert 1 < solver.screen().solve(site)["damage"] / solver.solve(site)["damage"] < 8


def fading_bar(folder, analysis, **tables):
    """400 nodes, whose stress falls to a twentieth along the bar."""
    size = (
        np.repeat(np.geomspace(1, 0.05, 100), 4)[:, None]
        * np.tile([1, 0.99, 0.98, 0.97], 100)[:, None]
    )
    labels = np.arange(99) // 60
    file = models.write_model(
        folder / "bar.vtu", [450 * size * XX, 150 * size * XY], (99, 1, 1), part=labels
    )
    job = {"model": {"file": file}, "material": STEEL | {"ultimate": 900}, "analysis": analysis}
    return lifemap.run(job | {"load": models.loads(noise(100, 2, 3))} | tables)


@pytest.mark.parametrize("analysis", [{"method": "auto"}, {}, multiaxial("swt"), STRESS_LIFE])
def test_a_screened_map(tmp_path, analysis):
    whole, result = (fading_bar(tmp_path, analysis | {"screening": s}) for s in (False, 30))
    marked = result.screened == 1
    assert "screened" not in whole.arrays
    assert result.summary["nodes"]["screened"] == marked.sum() > 300
    assert result.worst == whole.worst
    assert result.damage[~marked] == approx(whole.damage[~marked], rel=1e-9)
    assert (result.damage[marked] >= whole.damage[marked]).all()
    assert result.damage[marked].max() < whole.worst["damage"] / 30
    assert result.peak_stress == approx(whole.peak_stress, rel=0.05)
    assert (np.diff(result.damage[marked][-300::4]) <= 0).all()  # no false ring
    assert not marked[np.isin(result.node_id, [spot["node_id"] for spot in result.hotspots])].any()


def test_no_node_that_misses_the_required_life_is_screened(tmp_path):
    analysis = {"method": "auto", "required_life": 1e12}
    whole, result = (
        fading_bar(tmp_path, analysis | {"screening": 0}),
        fading_bar(tmp_path, analysis),
    )
    marked = result.screened == 1
    assert result.summary["failing"] == whole.summary["failing"]
    assert result.life[marked].min() >= 1e12
    assert (result.load_factor[marked] >= 1).all()
    assert (result.load_factor[marked] <= whole.load_factor[marked]).all()


def test_each_group_keeps_its_worst_node(tmp_path):
    group = [{"name": "quiet", "cell_array": "part", "value": 1}]
    whole, result = (
        fading_bar(tmp_path, {"method": "auto", "screening": s}, group=group) for s in (False, 10)
    )
    assert result.summary["groups"] == whole.summary["groups"]


def test_arrays_are_screened_only_when_asked_and_alike_on_any_threads():
    stress, history = np.geomspace(400, 40, 300)[:, None, None] * [XX, XY], noise(100, 2, 3)
    whole, screened = (
        lifemap.damage(stress, history, STEEL, method="auto", **keys)
        for keys in ({}, {"screening": 10})
    )
    assert whole[0] == screened[0]
    assert (screened[100:] > whole[100:]).all()
    threads = numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        alone = lifemap.damage(stress, history, STEEL, method="auto", screening=10)
    finally:
        numba.set_num_threads(threads)
    assert np.array_equal(alone, screened)


def test_hoffmann_seeger_has_no_bound():
    with pytest.raises(lifemap.InputError, match="no bound for hoffmann-seeger"):
        lifemap.damage([XX], [1, -1], STEEL, notch="hoffmann-seeger", screening=10)


def test_pictures_give_no_colour_to_a_bound(tmp_path):
    result = fading_bar(tmp_path, {"method": "auto"})
    scale = scale_of(result)
    neutral = scale.levels(result.life, result.status) >= len(scale.colours)
    assert neutral[result.screened == 1].all()
    assert not neutral[result.life < 80 * result.worst["life"]].any()


def test_one_channel_beside_a_peened_group(tmp_path):
    """Only a residual stress needs a search there, and so a screen."""
    group = [{"cell_array": "part", "value": 0, "residual_stress": -100}]
    load = [{"case": f"stress_{case}", "history": [1, -1]} for case in (1, 2)]
    result = fading_bar(tmp_path, {"method": "auto"}, group=group, load=load)
    assert set(result.group[result.screened == 1]) == {1}
    assert "hidden-plane" not in found(result)


def test_a_node_beyond_the_ultimate_strength_is_not_screened(tmp_path):
    cases = [models.uniaxial(500, 20, 20), models.uniaxial(0, 1200, 0)]
    load = [{"case": "stress_1", "history": [1, -1]}, {"case": "stress_2"}]
    result = models.run(tmp_path, cases, "41CrS4", {"method": "auto"}, load=load)
    assert result.screened[:3].tolist() == [0, 0, 1]


def test_the_checks_still_suspect_a_screened_node(tmp_path):
    """A cycle in compression does no damage by SWT, and much by Morrow's rule."""
    stress = models.uniaxial(*[1.0] * 399, -2.4)
    file = models.write_model(tmp_path / "bar.vtu", [stress, 1e-3 * stress], (99, 1, 1))
    job = {"model": {"file": file}, "material": "41CrS4"}
    job["load"] = models.loads([[20, 1], [250, 0], [100, 2]])
    result = lifemap.run(job | {"analysis": {"method": "auto", "required_life": 1e11}})
    assert result.passed
    assert result.screened[-1] == 1
    assert found(result)["rule-sensitive"]["node_id"] == 400


def test_an_envelope_keeps_the_mark(tmp_path, cli):
    result = fading_bar(tmp_path, {"method": "auto"})
    job = {"model": {"file": "bar.vtu"}, "material": STEEL | {"ultimate": 900}}
    job |= {"analysis": {"method": "auto"}, "load": models.loads(noise(100, 2, 3))}
    models.write_job(tmp_path / "job.toml", **job)
    study = models.write_job(tmp_path / "study.toml", base="job.toml", sweep={"kf": [0.5, 1.0]})
    assert cli("batch", study)[0] == 0
    envelope = WrittenVtu(tmp_path / "study-results" / "envelope.vtu")
    assert np.array_equal(envelope.scalars("screened"), result.screened)
