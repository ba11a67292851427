"""From a solver's file to a life map, by the command line alone."""

import json
import tomllib

import numpy as np
import pytest
import pyvista

from tests.readers.results.abaqus import made
from tests.readers.results.abaqus.samples import SHELLS

READABLE = ["ansys/[bh]*.rst", "ansys/shell181.rst", "abaqus/[dhq]*.fil", "calculix/*.frd"]
READABLE += ["calculix/*.dat", "exodus/*", "med/*", "nastran/[!c]*.op2", "nastran/c[qt]*.op2"]
READABLE += ["nastran/*.h5", "vtu/*", "xdmf/*.xdmf"]


@pytest.fixture
def run(cli, tmp_path):
    """The summary of one command under a reversed load."""
    history = made.write(tmp_path / "load.csv", "load\n1\n-1\n")

    def call(path, *options):
        load = ("--history", history, "--material", "41Cr4V")
        outcome = cli("run", path, *load, "-o", tmp_path / "out", *options)
        assert outcome.status == 0, outcome.err
        return json.loads((tmp_path / "out/summary.json").read_text())

    return call


@pytest.mark.parametrize("pattern", READABLE)
def test_the_job_that_info_prints_runs(cli, corpus, tmp_path, pattern):
    paths = list(corpus.glob(pattern))
    assert paths
    for path in paths:
        outcome = cli("run", made.write(tmp_path / "job.toml", cli("info", path).out))
        assert outcome.status == 0, outcome.err


@pytest.mark.parametrize(("scale", "unit"), [(1, "MPa"), (1000, "MPa"), (1e6, "Pa")])
def test_stresses_in_psi_are_not_taken_for_pascals(cli, tmp_path, scale, unit):
    grid = pyvista.ImageData(dimensions=(3, 2, 2)).to_hexahedra()
    grid["stress"] = np.outer([200, *[30] * 11], [scale, 0, 0, 0, 0, 0])
    grid.save(tmp_path / "bar.vtu")
    assert tomllib.loads(cli("info", tmp_path / "bar.vtu").out)["model"]["stress_unit"] == unit


def test_the_plate_has_one_life_from_every_file(run, corpus):
    names = ("calculix/plate_hole_3lc.frd", "vtu/plate_hole_3lc.pvd", "calculix/plate_hole_3lc.dat")
    frd, vtu, points = (run(corpus / name, "--case", 1, "--reference", 0.2) for name in names)
    assert frd["worst"]["status"] == "analysed"
    assert vtu["worst"]["life"] == pytest.approx(frd["worst"]["life"], rel=1e-6)
    assert points["worst"]["life"] == pytest.approx(frd["worst"]["life"], rel=0.01)
    assert points["worst"]["node_id"] == frd["worst"]["node_id"]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("nastran/solid_bending.op2", ("--stress-unit", "psi", "--reference", 0.5)),
        ("abaqus/hex_C3D8.fil", ("--reference", 0.2)),
        ("ansys/beam_static_bc.rst", ("--reference", 10)),
    ],
)
def test_a_life_map_by_one_command(run, corpus, tmp_path, name, options):
    worst = run(corpus / name, *options)["worst"]
    grid = pyvista.read(tmp_path / "out/life.vtu")
    assert worst["status"] == "analysed"
    assert np.nanmin(grid["life"]) == pytest.approx(worst["life"], rel=1e-5)


def test_a_uniform_stress_in_cylindrical_axes_converts_to_a_uniform_one(cli, corpus, tmp_path):
    cli("convert", corpus / "nastran/gpst17.op2", "--case", 10, "-o", tmp_path / "block.vtu")
    stress = pyvista.read(tmp_path / "block.vtu")["stress_10"]
    np.testing.assert_allclose(stress, [[-10_000, 0, 0, 0, 0, 0]] * 54, atol=0.05)


@pytest.mark.parametrize(("face", "sneg", "spos"), [("top", 300, 800), ("bottom", 800, 300)])
def test_the_worse_face_is_named_and_beams_are_counted(run, tmp_path, face, sneg, spos):
    made.write(tmp_path / "job.inp", SHELLS + "*Element, type=B31\n9, 1, 2\n")
    columns = [(name, location) for name in ("S11", "S22", "S12") for location in (1, 2)]
    rows = [(1, node, sneg, spos, 0, 0, 0, 0) for node in range(1, 5)]
    text = made.report(["Element", "Node"], columns, rows, where=(" : SNEG", " : SPOS"))
    summary = run(made.write(tmp_path / "job.rpt", text))
    assert summary["worst"]["face"] == face
    assert summary["worst"]["stress_max"] == pytest.approx(800)
    assert summary["skipped_elements"] == {"B31 beam": 1}
