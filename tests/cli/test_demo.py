import csv
import hashlib
import json
import subprocess
import sys

import meshio
import numpy as np
import pytest
import pyvista

import lifemap
from tests import reference


def test_the_demo_agrees_with_the_slow_reference_in_all_three_files(cli, tmp_path):
    done = cli("demo", "-o", tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text())
    grid = pyvista.read(tmp_path / "life.vtu")
    with (tmp_path / "hotspots.csv").open(encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))

    model = lifemap.read(tmp_path / "arm.frd")
    node = np.nanargmin(grid["life"])
    unit = reference.equivalent_stress(model.case(1).stress[node], "abs-max-principal") / 1000
    force = np.loadtxt(tmp_path / "washboard.csv", delimiter=",", skiprows=2)[:, 1]
    life = 1 / reference.strain_life_damage(
        unit * force, lifemap.Material(name="41CrS4").constants()
    )

    assert (done.status, done.err) == (0, "")
    assert f"Shortest life: {life:.4g} repeats, at node {grid['node_id'][node]}." in done.out
    assert [grid["life"][node], summary["worst"]["life"], float(first["life"])] == pytest.approx(
        [life] * 3, rel=1e-6
    )
    assert grid.active_scalars_name == "life"
    np.testing.assert_array_equal(grid.points, model.mesh.points)
    np.testing.assert_array_equal(
        meshio.read(tmp_path / "life.vtu").point_data["life"], grid["life"]
    )
    digest = hashlib.sha256((tmp_path / "arm.frd").read_bytes()).hexdigest()
    assert digest in [entry["sha256"] for entry in summary["inputs"]]


def test_a_second_demo_keeps_an_edited_job(cli, tmp_path):
    cli("demo", "-o", tmp_path)
    job = tmp_path / "arm.toml"
    edited = job.read_text().replace("41CrS4", "Man-Ten")
    job.write_text(edited)
    done = cli("demo", "-o", tmp_path)
    assert (done.status, job.read_text()) == (0, edited)
    assert "arm.toml differs" in done.err


def test_help_loads_no_heavy_library():
    code = "import sys, lifemap.cli; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"numpy", "numba", "pydantic", "vtkmodules", "matplotlib", "dask"}
