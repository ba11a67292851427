"""Measured histories: strain gauges, units, the gate and spikes."""

import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import brentq

from lifemap.data.history import Channel, History
from lifemap.errors import InputError
from lifemap.explanation.point import Measurement, explain_point
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.signals.editing import gated, without_spikes
from tests import reference
from tests.explanation.stories import rows

RQC = reference.STEEL
WAVE = np.array([1.0, -0.6, 0.5, -0.2, 0.8, -0.9])


def story_of(values, heading="", material=RQC, analysis=None, name="gauge", **how):
    history = History([Channel(name, np.asarray(values, float), heading)], Path("log.csv"))
    settings = Analysis(**(analysis or {}))
    return explain_point(history, Measurement(**how), Material(**material), settings)


def life_of(*arguments, **keys):
    return story_of(*arguments, **keys).summary["result"]["life"]


def stress_at(strain, m=RQC):
    return brentq(lambda stress: reference.strain_of(stress, m) - strain, 0, 5000, xtol=1e-12)


def test_a_stress_history_goes_through_the_notch_rule():
    expected = 1 / reference.strain_life_damage(500 * WAVE, RQC, kf=1.5)
    assert life_of(500 * WAVE, "MPa", analysis={"kf": 1.5}) == approx(expected)


def test_a_gauge_gives_the_textbook_life_of_rqc_100():
    """A strain amplitude of 0.004 gives 501.155 MPa and 8124.16 cycles (Wichita State, AE 737)."""
    steel = {"E": 200e3, "K_prime": 903, "n_prime": 0.0905, "sigma_f": 938, "b": -0.0648}
    steel |= {"epsilon_f": 1.38, "c": -0.704}
    story = story_of([4000, -4000], "µε", steel, {"mean_stress": "none"}, strain=True)
    assert story.summary["result"]["life"] == approx(8124.16287, rel=1e-5)
    assert story.summary["result"]["local_stress"] == approx(501.155257, rel=1e-6)


@pytest.mark.parametrize("notch", ["neuber", "glinka"])
def test_a_gauge_at_the_notch_has_memory_and_no_notch_rule(notch):
    top, outer, rise, inner = map(stress_at, (0.008, 0.006, 0.0045, 0.0025))
    loops = [(0.006, top, outer), (0.0025, top - 2 * outer + 2 * rise, inner)]
    damage = sum(
        2 / reference.strain_life_reversals(strain, peak - amplitude, peak, RQC, "swt")
        for strain, peak, amplitude in loops
    )
    story = story_of([0.008, -0.004, 0.005, 0], "m/m", analysis={"notch": notch}, strain=True)
    assert story.summary["result"]["damage"] == approx(damage, rel=1e-5)
    assert story.tables["cycles"]["strain_mean"] == approx([0.002, 0.0025], rel=1e-5)


def test_a_nominal_gauge_follows_neuber_with_a_plastic_nominal_strain():
    elastic = 2 * np.sqrt(RQC["E"] * stress_at(0.004) * 0.004)
    expected = 1 / reference.strain_life_damage([elastic, -elastic], RQC)
    life = life_of([0.4, -0.4], "%", analysis={"kf": 2}, strain=True)
    assert life == approx(expected, rel=1e-5)


def test_a_residual_stress_shifts_the_mean_of_an_elastic_gauge():
    story = story_of([500, -500], "ue", analysis={"residual_stress": 100}, strain=True)
    assert story.tables["cycles"]["stress_mean"] == approx([100], rel=1e-3)


@pytest.mark.parametrize(
    ("peak", "heading", "how"),
    [
        (5000, "µε", {}),
        (5000, "μm/m", {}),
        (5000, "Microstrain", {}),
        (5000, "", {"unit": "microstrain"}),
        (5, "mm/m", {}),
        (0.5, "%", {}),
        (0.005, "mm/mm", {}),
        (0.005, "", {}),
        (5000, "", {"name": "SG1_ue"}),
        (0.5, "", {"name": "strain %"}),
        (2.5, "V", {"unit": "microstrain", "scale": 2000}),
    ],
)
def test_every_unit_of_strain_gives_one_life(peak, heading, how):
    story = story_of([peak, -peak], heading, strain=True, **how)
    expected = reference.strain_life_reversals(0.005, 0, stress_at(0.005), RQC, "swt") / 2
    assert story.summary["result"]["life"] == approx(expected, rel=1e-5)
    assert any("has no unit" in w for w in story.warnings) == (not heading and not how)


@pytest.mark.parametrize(
    ("peak", "heading", "how"),
    [
        (6e8, "Pa", {}),
        (600, "N/mm²", {}),
        (87.0226, "ksi", {}),
        (87.0226, "", {"name": "stress_ksi"}),
        (30, "kN", {"scale": 20}),
    ],
)
def test_every_unit_of_stress_gives_one_life(peak, heading, how):
    expected = 1 / reference.strain_life_damage([600, -600], RQC)
    assert life_of([peak, -peak], heading, **how) == approx(expected, rel=1e-4)


@pytest.mark.parametrize(
    ("peak", "heading", "how", "words"),
    [
        (3000, "", {"strain": True}, "--unit microstrain"),
        (0.3, "-", {"strain": True}, "--unit percent"),
        (3000, "strain", {"strain": True}, "No metal bears that"),
        (3000, "µε", {}, "Add --strain"),
        (300, "MPa", {"strain": True}, "Leave --strain out"),
        (300, "MPa", {"strain": True, "unit": "microstrain"}, "Leave --strain out"),
        (300, "kN", {}, "Give --scale"),
        (300, "", {"name": "force_kN"}, "Give --scale"),
        (300, "", {"name": "Strain 1"}, "Add --strain"),
        (300, "", {"name": "strain", "strain": True}, "--unit microstrain"),
        (3, "V", {"strain": True}, "no known unit of strain"),
        (3000, "µε", {"strain": True, "scale": 1e-6}, "Say with --unit"),
        (3000, "", {"unit": "microstrain"}, "add --strain"),
        (3e8, "", {}, "No metal bears that"),
        (300, "", {"gate": 700}, "remove every cycle"),
        (300, "", {"spike": 100}, "would cut real peaks"),
    ],
)
def test_doubtful_input_is_refused(peak, heading, how, words):
    with pytest.raises(InputError, match=f"log.csv: .*{words}"):
        story_of(peak * WAVE, heading, **how)


def test_a_strain_taken_for_a_stress_is_doubted():
    assert "add --strain" in story_of(0.004 * WAVE).warnings[0]


@given(st.lists(st.integers(-9, 9), min_size=2, max_size=40), st.integers(1, 8))
def test_the_gate_removes_the_small_cycles_and_no_others(numbers, gate):
    values = np.array([*numbers, 10, -10], float)
    left, removed = gated(np.roll(values, gate), gate, True, "gate")
    loops = reference.closed_loops(values)
    kept = sorted(loop for loop in loops if 2 * loop[0] >= gate)
    assert np.array(sorted(reference.closed_loops(left))) == approx(np.array(kept))
    assert removed == len(loops) - len(kept)


def test_the_gate_keeps_the_half_cycles_of_a_single_pass():
    left, removed = gated(np.array([0, 1, 0.5, 8, 7, 9, -5, -4.0]), 2, False, "gate")
    assert (reference.reversals(list(left)), removed) == ([0, 9, -5, -4], 2)


def test_spikes_go_and_real_peaks_stay():
    sound = 100 * np.sin(np.arange(400) / 5)
    values = sound.copy()
    values[[0, 50, 200, 201]] += [500, 500, -400, -600]
    cleaned, spikes = without_spikes(values, 100, "spike")
    assert spikes.tolist() == [0, 50, 200, 201]
    assert np.delete(cleaned, spikes).tolist() == np.delete(sound, spikes).tolist()
    assert cleaned[1:] == approx(sound[1:], abs=5)


def test_the_command_says_what_it_removed(cli, tmp_path):
    values = np.tile([0, 1500, 3000, 4000, 3000, 1500, 1550, 0, -2500, -4000, -2500, -1000], 10)
    values[26] = 20_000
    file = tmp_path / "rig.csv"
    lines = "".join(f"{i / 10},{value}\n" for i, value in enumerate(values))
    file.write_text(f"time [s],SG1 [µε]\n{lines}", encoding="utf-8")
    flags = "--strain", "--gate", 100, "--spike", 5000, "--set", "required_life=1e6"
    status, out, _ = cli("point", "--history", file, "--material", "RQC-100", *flags)
    assert status == 1
    assert "1 spike sample (the largest 20,000 microstrain at 2.6 s) and 10 cycles" in out
    folder = tmp_path / "rig-point"
    life = json.loads((folder / "explanation.json").read_text())["result"]["life"]
    reversals = reference.strain_life_reversals(0.004, 0, stress_at(0.004), RQC, "swt")
    assert life == approx(reversals / 20, rel=1e-5)
    assert [row["time"] for row in rows(folder / "edits.csv") if row["spike"] == "1"] == ["2.6"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--gate", "-1"], "--gate must be above zero"),
        (["--scale", "nan"], "--scale must be"),
        (["--set", "glinka"], "KEY=VALUE"),
        (["--set", "noch=glinka"], "Did you mean 'notch'"),
        (["--kf", "2", "--set", "kf=3"], "given twice"),
        (["--strain", "--method", "stress-life"], "--strain is for strain-life"),
        (["--method", "multiaxial-limit"], "uniaxial"),
    ],
)
def test_bad_flags_exit_2_and_write_nothing(cli, tmp_path, flags, words):
    file = tmp_path / "rig.csv"
    file.write_text("300\n-300\n")
    status, _, error = cli("point", "--history", file, "--material", "RQC-100", *flags)
    assert (status, words in error, list(tmp_path.iterdir())) == (2, True, [file])
