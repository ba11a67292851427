"""`lifemap loads`, and `info` and `run` on loads with units."""

import csv
import json
import tomllib

import numpy as np
from pytest import approx

import lifemap
from tests.models import uniaxial, write_job, write_model
from tests.signals.jobs import TIME, table, timed


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_a_file(tmp_path, cli):
    sine = 30 + 100 * np.sin(2 * np.pi * 2.5 * TIME)
    holed = np.where(TIME == 1, np.nan, sine)
    file = table(
        tmp_path / "rig.csv", {"time": TIME, "=F/z [kN]": sine, "still": 0 * TIME, "M": holed}
    )
    outcome = cli("loads", file, "--slope", 4)
    assert outcome.status == 0 and "'M' has no value" in outcome.err + outcome.out
    folder = tmp_path / "rig-loads"
    own = rows(folder / "statistics.csv")[0]
    expected = {"seconds": 20, "min": -70, "mean": 30, "std": 100 / 2**0.5, "cycles": 50}
    assert own["channel"] == "'=F/z" and {k: float(own[k]) for k in expected} == approx(expected)
    assert float(rows(folder / "equivalent-loads.csv")[0]["range"]) == approx(200 * 2.5**0.25)
    assert [float(row["cycles"]) for row in rows(folder / "1-F-z-rainflow.csv")] == [50]
    assert {"1-F-z.png", "1-F-z-rainflow.png", "2-still.png"} < {p.name for p in folder.iterdir()}


def test_a_job_adds_up_its_events_without_its_model(tmp_path, cli):
    timed(tmp_path / "a.csv", [0, 2], [0, 1], "kN")
    (tmp_path / "b.csv").write_text("min [N],max [N],cycles\n0,1000,7\n")
    event = [
        {
            "name": "a",
            "repeats": 0.5,
            "load": {"history": "a.csv", "reference": "1 kN", "scale": 2},
        },
        {"name": "b", "repeats": 10, "load": {"spectrum": "b.csv", "reference": "1 kN"}},
    ]
    file = write_job(
        tmp_path / "duty.toml", model={"file": "no.vtu"}, material="41CrS4", event=event
    )
    assert cli("loads", file, "--slope", 3, "--cycles", 1).status == 0
    [row] = rows(tmp_path / "duty-loads/equivalent-loads.csv")
    assert row["unit"] == "kN" and float(row["range"]) == approx((0.5 * 4**3 + 70) ** (1 / 3))


def test_the_starter_job_carries_the_unit_and_the_right_key(tmp_path, cli):
    (tmp_path / "b.csv").write_text("range [kN m],cycles\n1000,7\n")
    for file, key in (
        (timed(tmp_path / "a.csv", [0, 2], [0, 1], "kN m"), "history"),
        (tmp_path / "b.csv", "spectrum"),
    ):
        load = tomllib.loads(cli("info", file).out)["load"][0]
        assert load["reference"] == "1 kN m" and load[key] == file.as_posix()


def test_a_reference_with_a_unit_on_the_command_line(tmp_path, cli):
    model = write_model(tmp_path / "cube.vtu", [uniaxial(100.0)])
    history = timed(tmp_path / "a.csv", [-3, 3], [0, 1], "kN")
    cli("run", model, "--history", history, "--material", "41CrS4", "--reference", "1000 N")
    assert lifemap.load(tmp_path / "cube-results").worst["peak_stress"] == approx(300)
    summary = json.loads((tmp_path / "cube-results/summary.json").read_text())
    assert summary["loading"]["edits"][0]["factor"] == approx(1000)
