"""Materials, their files and estimates, and the errors of a job file."""

import csv
import json
import math

import pytest
import pyvista
from pytest import approx

from lifemap import Job, Material
from tests import models, reference
from tests.methods.textbook import command, summary
from tests.reference import STEEL

LOAD = models.loads([400, -400])
UML_STEEL = {"E": 2e5, "K_prime": 1650, "n_prime": 0.15, "sigma_f": 1500, "b": -0.087, "c": -0.58}
UML_STEEL["epsilon_f"] = 0.59 * (1.375 - 125 * 1000 / 2e5)
UML_ALLOY = {"E": 7e4, "K_prime": 805, "n_prime": 0.11, "sigma_f": 835, "b": -0.095, "c": -0.69}
UML_ALLOY["epsilon_f"] = 0.35
SIX = ["K_prime", "n_prime", "sigma_f", "b", "epsilon_f", "c"]


@pytest.mark.parametrize(
    ("family", "ultimate", "constants"), [("steel", 1000, UML_STEEL), ("aluminium", 500, UML_ALLOY)]
)
def test_uniform_material_law(cli, tmp_path, family, ultimate, constants):
    material = {"estimate": family, "ultimate": ultimate, "E": constants["E"]}
    assert command(cli, tmp_path, material, {}, LOAD).status == 0
    expected = reference.strain_life_damage([400, -400], constants)
    assert summary(tmp_path)["worst"]["damage"] == approx(expected, rel=1e-6)


def test_measured_constants_are_kept_beside_estimates():
    steel = Material(estimate="steel", ultimate=500, E=2e5, b=-0.1)
    assert (steel.constants()["b"], steel.constants()["epsilon_f"]) == (-0.1, 0.59)
    assert "b" not in steel.estimated


@pytest.mark.parametrize(
    ("material", "analysis", "names"),
    [
        ({"estimate": "steel", "ultimate": 800, "E": 2e5}, {}, SIX),
        ({"ultimate": 800}, {"method": "stress-life"}, ["sn_curve"]),
        ("RQC-100", {}, []),
    ],
)
def test_estimates_are_marked_in_every_output(cli, tmp_path, material, analysis, names):
    outcome = command(cli, tmp_path, material, analysis, LOAD)
    assert ("estimate" in outcome.err) == bool(names)
    assert summary(tmp_path)["estimates"] == names
    with (tmp_path / "out" / "hotspots.csv").open() as file:
        assert next(csv.DictReader(file)).get("estimated", "") == " ".join(names)
    notes = pyvista.read(tmp_path / "out" / "life.vtu").field_data.keys()
    assert {note for note in notes if "estimated" in note} == {f"estimated_{n}" for n in names}


@pytest.mark.parametrize("heading", ["", "[material]\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("material", ["data/mine.toml", {"file": "data\\mine.toml", "b": -0.08}])
def test_material_file(cli, tmp_path, heading, encoding, material):
    (tmp_path / "data").mkdir()
    text = heading + "".join(f"{key} = {value}\n" for key, value in STEEL.items())
    (tmp_path / "data" / "mine.toml").write_text(text, encoding)
    assert command(cli, tmp_path, material, {}, LOAD).status == 0
    steel, result = STEEL | ({} if isinstance(material, str) else {"b": -0.08}), summary(tmp_path)
    assert result["worst"]["damage"] == approx(reference.strain_life_damage([400, -400], steel))
    assert result["settings"]["material"]["name"] == "mine"
    assert result["inputs"][-1]["path"].endswith("mine.toml")


def test_file_named_like_a_built_in_steel_inherits_nothing(tmp_path):
    (tmp_path / "41Cr4V.toml").write_text("ultimate = 700\n")
    assert Material(file=tmp_path / "41Cr4V.toml").sigma_f is None


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (None, "mine.toml"),
        ("E = 210", "mine.toml: E: 210 is outside"),
        ("E: 210000", "mine.toml is not valid TOML"),
        ("E =\u00a0210000", "no-break spaces"),
        ("ultimat = 500", "mine.toml: unknown key 'ultimat'"),
        ('file = "mine.toml"', "cannot name another"),
    ],
)
def test_bad_material_file_is_named(cli, tmp_path, text, words):
    if text:
        (tmp_path / "mine.toml").write_text(text, "utf-8")
    outcome = command(cli, tmp_path, "mine.toml", {}, LOAD)
    assert outcome.status == 2 and words in outcome.err


def table(amplitudes, cycles=(1e3, 1e5, 1e6)):
    return {"sn_amplitude": list(amplitudes), "sn_cycles": list(cycles)}


@pytest.mark.parametrize(
    ("material", "words"),
    [
        (STEEL | {"b": 0.075}, "material.b: must be less than 0"),
        (STEEL | {"E": 203}, "looks like GPa"),
        (STEEL | {"E": 2.03e11}, "looks like Pa"),
        (STEEL | {"sigma_f": 1.16e9}, "looks like Pa"),
        (STEEL | {"E": "203000"}, "without quotes"),
        (STEEL | {"b": -0.75, "c": -0.075}, "changed places"),
        (STEEL | {"k_prime": 1000}, "Did you mean 'K_prime'"),
        ({"ultimate": 500, "yield_strength": 600}, "above `ultimate`"),
        ({"ultimate": 500, "endurance_limit": 500}, "below `ultimate`"),
        ({"ultimate": 500, "E": 2e5}, "needs `K_prime`, `n_prime`, `sigma_f`, `b`"),
        ("RQC-10", "Did you mean 'RQC-100'"),
        ({"estimate": "steel", "ultimate": 500}, "needs `ultimate` and `E`"),
        ({"estimate": "steel", "ultimate": 500, "E": 7e4}, "does not fit"),
        ({"estimate": "steel", "ultimate": 2400, "E": 2e5}, "no ductility"),
        ({"estimate": "steel", "name": "RQC-100"}, "nothing to estimate"),
        (table([400, 200, 300]), "out of order at point 3"),
        (table([200, 300, 400]), "out of order at point 2"),
        (table([400, 400, 200]), "out of order at point 2"),
        (table([400, 300, 200], [1e3, 1e6, 1e5]), "out of order at point 3"),
        (table([400, 300]), "as many"),
        (table([1e3, 1e5, 1e6], [400, 300, 200]), "changed places"),
        (table([1e3, 1e4, 1e5], [400, 300, 200]), "changed places"),
        (table([400, 300, 200], [3, 5, 6]), "logarithms"),
        (table([4e8, 3e8, 2e8]), "looks like Pa"),
        (table([0.4, 0.3, 0.2]), "looks like GPa"),
    ],
)
def test_bad_material_exits_2(cli, tmp_path, material, words):
    outcome = command(cli, tmp_path, material, {}, LOAD)
    assert outcome.status == 2 and "job.toml" in outcome.err and words in outcome.err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("tables", "words"),
    [
        ({"analysis": {"mean_stres": "swt"}}, "Did you mean 'mean_stress'"),
        ({"analysis": {"miner": "haibach"}}, "strain-life would ignore `miner`"),
        ({"analysis": {"method": "stress life"}}, "Did you mean 'stress-life'"),
        ({"analysis": {"finish": "machine"}}, "Did you mean 'machined'"),
        ({"groups": [{"kf": 2}]}, "Did you mean 'group'"),
        ({"load": [{"histroy": [1, 2]}]}, "load[1]: unknown key 'histroy'"),
        ({"load": [{"history": [1, 2], "reference": 0}]}, "cannot be zero"),
        ({"load": []}, "no [[load]]"),
        ({"format_version": 2}, "Upgrade"),
    ],
)
def test_bad_job_exits_2(cli, tmp_path, tables, words):
    outcome = command(cli, tmp_path, "RQC-100", **{"analysis": {}, "load": LOAD} | tables)
    assert outcome.status == 2 and "job.toml" in outcome.err and words in outcome.err


def test_settings_of_a_summary_give_the_same_job():
    steel = {"name": "41Cr4V", "cutoff_reversals": math.inf}
    group = {"node_set": "weld", "material": steel, "kf": 2}
    job = Job(model={"file": "a.frd"}, material=steel, load=LOAD, group=[group])
    again = Job.checked(json.loads(json.dumps(job.settings())), "summary.json")
    assert again.material.cutoff_reversals is again.group[0].material.cutoff_reversals is None
    assert again.settings() == job.settings()
