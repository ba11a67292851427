"""`lifemap explain` and `lifemap materials --plot`, and what they write."""

import json
import tomllib

import numpy as np
import pytest
from matplotlib.image import imread
from pytest import approx

import lifemap
from lifemap.explanation.node import find_node
from lifemap.output.layers import envelope
from tests import models, reference
from tests.explanation.stories import STEEL, rows

NAMES = ['=HYPERLINK("x")', r"$\frac{$ _路"]


@pytest.fixture
def job(tmp_path):
    """A block of 27 nodes, numbered from 1, whose stress rises with the number."""
    models.write_model(tmp_path / "block.vtu", [models.uniaxial(*range(400, 670, 10))], (2, 2, 2))
    events = [{"name": name, "load": models.loads([1, -1, 0.5, -0.5])} for name in NAMES]
    tables = {"model": {"file": "block.vtu"}, "material": STEEL, "event": events}
    return models.write_job(tmp_path / "block.toml", **tables)


def summary(folder):
    return json.loads((folder / "explanation.json").read_text())


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_worst_node_is_explained_and_names_stay_text(cli, job):
    status, out, _ = cli("explain", job)
    folder, worst = job.parent / "block-explain", lifemap.run(job).worst
    assert status == 0
    assert out.startswith(f"Node {worst['node_id']}, at (2, 2, 2)")
    assert summary(folder)["result"]["life"] == worst["life"]
    assert [row["event"] for row in rows(folder / "events.csv")] == [f"'{NAMES[0]}", NAMES[1]]
    assert sum(float(row["damage"]) for row in rows(folder / "cycles.csv")) == approx(
        worst["damage"]
    )
    pictures = {file.stem for file in folder.glob("*.png")}
    assert pictures ^ {file.stem for file in folder.glob("*.csv")} == {"overview", "cycles"}
    assert all(imread(folder / f"{name}.png").std() > 0.04 for name in pictures)


def test_a_second_explanation_leaves_nothing_of_the_first(cli, job):
    folder, first = job.parent / "out", str(lifemap.read(job.parent / "block.vtu").mesh.node_ids[0])
    cli("explain", job, "-o", folder, "--node", first)
    (folder / "notes.csv").write_text("mine")
    job.write_text(job.read_text() + 'analysis = {method = "safety-factor"}\n')
    assert cli("explain", job, "-o", folder, "--node", first).status == 0
    assert summary(folder)["result"]["safety_factor"] == approx(1.0)
    left = {file.name for file in folder.iterdir()} - set(summary(folder)["files"])
    assert left == {"explanation.json", "notes.csv"}
    assert "loops.png" not in summary(folder)["files"]


def test_a_node_under_the_surface_is_explained_with_a_warning(cli, job):
    middle = lifemap.read(job.parent / "block.vtu").mesh.node_ids[13]
    status, _, error = cli("explain", job, "--node", middle)
    assert (status, "under the surface" in error) == (0, True)
    damage = 2 * reference.strain_life_damage([530, -530, 265, -265], reference.STEEL)
    assert summary(job.parent / "block-explain")["result"]["damage"] == approx(damage)


@pytest.mark.parametrize("node", ["999", "9" * 40, "-1", "5.5", "abc", "", "²"])
def test_an_unknown_node_exits_2(cli, job, node):
    status, _, error = cli("explain", job, "--node", node)
    assert (status, "node" in error) == (2, True)
    assert not (job.parent / "block-explain").exists()


def test_a_number_that_two_instances_share_needs_its_instance(job):
    model = lifemap.read(job.parent / "block.vtu")
    mesh = model.mesh
    mesh.node_ids, mesh.node_instance = np.arange(27) % 20 + 1, np.arange(27) // 20
    mesh.instances = ("ARM-1", "PIN.A")
    assert [find_node(model, name) for name in ("pin.a.3", "ARM-1.3", "15")] == [22, 2, 14]
    with pytest.raises(lifemap.InputError, match=r"one of: ARM-1\.3, PIN\.A\.3"):
        find_node(model, "3")


def test_an_input_is_never_overwritten(cli, job):
    history = job.parent / "history.csv"
    history.write_text("500\n-500\n")
    status, _, error = cli("point", "--history", history, "--material", "RQC-100", "-o", job.parent)
    assert (status, "is an input" in error, history.read_text()) == (2, True, "500\n-500\n")
    assert not (job.parent / "overview.png").exists()


def test_a_thinned_history_keeps_its_peaks():
    values = np.random.default_rng(1).normal(size=100_003)
    values[[777, 100_001]] = 9, -8
    _, drawn = envelope(np.arange(len(values)), values)
    assert (drawn.max(), drawn.min(), len(drawn) < 2000) == (9, -8, True)


def test_material_curves_follow_their_equations(cli, tmp_path):
    status, out, _ = cli("materials", "RQC-100", "-o", tmp_path)
    assert (status, tomllib.loads(out)["material"]["b"]) == (0, -0.075)
    assert imread(tmp_path / "curves.png").shape[1] > 1000
    m = reference.STEEL
    for row in rows(tmp_path / "cyclic.csv"):
        stress, strain = float(row["stress_amplitude"]), float(row["strain_amplitude"])
        assert strain == approx(reference.strain_of(stress, m))
    for name, key, rule in (("strain-life", "strain_amplitude", "none"), ("swt", "swt", "swt")):
        for row in rows(tmp_path / f"{name}.csv")[::10]:
            reversals = reference.strain_life_reversals(float(row[key]), 0, 1.0, m, rule)
            assert float(row["cycles_to_crack"]) == approx(reversals / 2)


def test_a_material_gets_the_curves_that_it_has(cli, tmp_path):
    file = tmp_path / "cast.toml"
    file.write_text("sn_amplitude = [400, 200]\nsn_cycles = [1e3, 1e6]\n")
    assert cli("materials", file, "--plot").status == 0
    curve = rows(tmp_path / "cast-curves" / "stress-life.csv")
    points = {round(float(r["cycles_to_crack"])): float(r["stress_amplitude"]) for r in curve}
    assert [points[1000], points[1_000_000]] == approx([400, 200])
    file.write_text("ultimate = 500\n")
    assert "no curve to plot" in cli("materials", file, "--plot").err
    assert cli("materials", "--plot").status == 2


@pytest.mark.parametrize("name", ["history.csv", "cycles.csv", "overview.png", "explanation.json"])
def test_a_file_that_no_explanation_wrote_is_never_replaced(cli, job, name):
    (mine := job.parent / name).write_text("mine")
    before = set(job.parent.iterdir())
    status, _, error = cli("explain", job, "-o", job.parent)
    assert (status, mine.read_text()) == (2, "mine") and name in error
    assert set(job.parent.iterdir()) == before


def test_an_explanation_replaces_its_own_files_unless_they_were_edited(cli, job):
    assert [cli("explain", job).status for _ in range(2)] == [0, 0]
    (mine := job.parent / "block-explain/cycles.csv").write_text("mine")
    assert (cli("explain", job).status, mine.read_text()) == (2, "mine")
