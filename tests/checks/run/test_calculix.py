"""Runs that CalculiX solves here and now. A bar stretched by 0.2% has 400 MPa."""

import numpy as np
import pytest
from pytest import approx

import lifemap
from tests.checks.parts import SOLID, STEEL, Part, found, needs_ccx, run

pytestmark = needs_ccx

BAR = Part("C3D8", (4, 2, 2))
PULL = BAR.hold("1,1", 0.008, x=4)
SWING = "*AMPLITUDE,NAME=A\n0,0,1,1,2,-1,3,0.2\n"
INCREMENTS = "*STEP,NLGEOM\n*STATIC,DIRECT\n0.5,3\n"


def plastic(stress):
    return f"*PLASTIC\n{stress},0\n{2 * stress},0.5\n"


@pytest.mark.parametrize(
    ("materials", "codes"),
    [
        (STEEL + plastic(300), {"not-elastic"}),
        (STEEL + plastic(900), set()),
        (STEEL + "*MATERIAL,NAME=UNUSED\n*ELASTIC\n2e5,0.3\n" + plastic(100), set()),
    ],
)
def test_plasticity_counts_only_if_it_may_have_acted(tmp_path, materials, codes):
    assert set(found(run(BAR.solve(tmp_path, materials + SOLID + BAR.mirrors(), PULL)))) == codes


def test_plastic_strain_shows_without_a_deck(tmp_path):
    model = STEEL + plastic(300) + SOLID + BAR.mirrors()
    frd = BAR.solve(tmp_path, model, PULL, output="*EL FILE\nS,PEEQ\n")
    frd.with_suffix(".inp").unlink()
    assert set(found(run(frd))) == {"not-elastic"}


def test_the_deck_of_another_run_is_not_believed(tmp_path):
    frd = BAR.solve(tmp_path, STEEL + SOLID + BAR.mirrors(), PULL)
    other, folder = Part("C3D8", (9, 3, 1)), tmp_path / "other"
    folder.mkdir()
    other.solve(folder, STEEL + plastic(100) + SOLID + other.mirrors(), other.hold("1,1", 0.1, x=9))
    (folder / "job.inp").replace(tmp_path / "job.inp")
    (check,) = run(frd).checks
    assert check["code"] == "result-file" and "was not used" in check["message"]


def test_a_transient_is_told_and_info_plays_it_whole(tmp_path, cli):
    load = PULL.replace("*BOUNDARY", "*BOUNDARY,AMPLITUDE=A")
    frd = BAR.solve(tmp_path, STEEL + SOLID + BAR.mirrors() + SWING, load, INCREMENTS)
    frd.with_suffix(".inp").unlink()
    check = found(run(frd))["skipped-frames"]
    assert [check["peak_stress"], check["used_stress"]] == approx([400, 80], rel=0.01)

    (tmp_path / "job.toml").write_text(cli("info", frd).out)
    whole = lifemap.run(tmp_path / "job.toml")
    assert whole.worst["stress_range"] == approx(800, rel=0.01)
    assert not found(whole)


def test_a_ramp_is_no_transient(tmp_path):
    assert not found(run(BAR.solve(tmp_path, STEEL + SOLID + BAR.mirrors(), PULL, INCREMENTS)))


LOCAL = "*EL FILE,GLOBAL=NO\nS\n"
TURNED = "*ORIENTATION,NAME=O\n1,2,2,-2,1,0\n"
ROUND = "*ORIENTATION,NAME=O,SYSTEM=CYLINDRICAL\n-40,-30,0,-40,-30,1\n"


@pytest.mark.parametrize("axes", [TURNED, ROUND])
def test_one_system_of_local_axes_is_turned_back(tmp_path, axes):
    model = STEEL + axes + SOLID.replace("=M", "=M,ORIENTATION=O") + BAR.mirrors()
    frd = BAR.solve(tmp_path, model, PULL, output=LOCAL)
    assert lifemap.read(frd).case(1).stress == approx(np.eye(6)[[0] * 45] * 400, abs=1)
    assert not found(run(frd))


def test_mixed_local_axes_are_told(tmp_path):
    sets = BAR.elements("A", lambda x, y, z: x < 2) + BAR.elements("B", lambda x, y, z: x > 2)
    sections = SOLID.replace("=E", "=A,ORIENTATION=O") + SOLID.replace("=E", "=B")
    model = sets + STEEL + TURNED + sections + BAR.mirrors()
    assert "local-axes" in found(run(BAR.solve(tmp_path, model, PULL, output=LOCAL)))


def test_local_output_without_local_axes_is_global(tmp_path):
    assert not run(BAR.solve(tmp_path, STEEL + SOLID + BAR.mirrors(), PULL, output=LOCAL)).checks


def test_local_output_of_shells_is_told(tmp_path):
    wall = Part("S8R", (4, 2, 1), bend=lambda x, y, z: (y, z, x))
    model = STEEL + "*SHELL SECTION,ELSET=E,MATERIAL=M\n0.1\n" + wall.hold("1,6", x=0)
    frd = wall.solve(tmp_path, model, wall.hold("3,3", 0.008, x=4), output=LOCAL)
    assert np.abs(lifemap.read(frd).case(1).stress[:, 2]).max() < 50  # the pull is along z
    assert "local-axes" in found(run(frd))


def pressed(folder, behaviour):
    """Two cubes, one upon the other, squeezed by 0.2%."""
    blocks = Part("C3D8", (1, 1, 3), bend=lambda x, y, z: (x, y, z - (z > 1.5)))
    blocks.cells = blocks.cells[[0, 2]]
    pair = "*SURFACE,NAME=LOW\n1,S2\n*SURFACE,NAME=HIGH\n2,S1\n*SURFACE INTERACTION,NAME=I\n"
    pair += f"*SURFACE BEHAVIOR,PRESSURE-OVERCLOSURE={behaviour}\n1e9\n*FRICTION\n0.1,1e6\n"
    pair += "*CONTACT PAIR,INTERACTION=I,TYPE=SURFACE TO SURFACE\nHIGH,LOW\n"
    model = STEEL + SOLID + pair + blocks.mirrors()
    return blocks.solve(folder, model, blocks.hold("3,3", -0.004, z=3))


@pytest.mark.parametrize(
    ("behaviour", "history", "words"),
    [
        ("LINEAR", (1, -1), "reverses"),
        ("LINEAR", (1.5, 0), "scales"),
        ("LINEAR", (1, 0), None),
        ("TIED", (1, -1), None),
    ],
)
def test_contact_may_not_be_reversed_or_scaled(tmp_path, behaviour, history, words):
    checks = found(run(pressed(tmp_path, behaviour), history))
    assert words in checks["contact"]["message"] if words else not checks


def test_the_job_that_info_prints_does_not_reverse_a_contact(tmp_path, cli):
    (tmp_path / "job.toml").write_text(cli("info", pressed(tmp_path, "LINEAR")).out)
    assert not found(lifemap.run(tmp_path / "job.toml"))


def layered(folder, modulus):
    """Two layers side by side, at one strain."""
    sets = BAR.elements("A", lambda x, y, z: y < 1) + BAR.elements("B", lambda x, y, z: y > 1)
    other = f"*MATERIAL,NAME=N\n*ELASTIC\n{modulus},0.3\n*SOLID SECTION,ELSET=B,MATERIAL=N\n"
    model = sets + STEEL + other + SOLID.replace("=E", "=A") + BAR.mirrors()
    return BAR.solve(folder, model, PULL, output="*EL FILE\nS\n*EL PRINT,ELSET=E\nS\n")


def test_stresses_averaged_over_two_materials(tmp_path):
    frd = layered(tmp_path, 1e5)
    inner = [{"node_id": BAR.at(y=0).tolist(), "exclude": True}]
    check = found(run(frd, group=inner))["material-boundary"]
    assert [check["peak_stress"], check["stiffer_stress"]] == approx([300, 400], rel=0.01)
    apart = run(frd.with_suffix(".dat"), group=inner)
    assert apart.worst["peak_stress"] == approx(400, rel=0.01)
    assert not found(apart)


def test_two_steels_leave_no_jump(tmp_path):
    assert not found(run(layered(tmp_path, 2.06e5)))


def test_a_converted_file_keeps_the_findings(tmp_path, cli):
    frd = pressed(tmp_path, "LINEAR")
    assert cli("convert", frd, "-o", tmp_path / "plain.vtu").status == 0
    assert "contact" in found(run(tmp_path / "plain.vtu"))


@pytest.mark.parametrize(
    ("table", "codes"), [(SWING, {"skipped-frames"}), ("*AMPLITUDE,NAME=A\n0,0,1,0.7,3,1\n", set())]
)
def test_a_transient_of_which_only_the_end_was_written(tmp_path, cli, table, codes):
    load, model = PULL.replace("*BOUNDARY", "*BOUNDARY,AMPLITUDE=A"), STEEL + SOLID + BAR.mirrors()
    frd = BAR.solve(tmp_path, model + table, load, INCREMENTS, "*EL FILE,FREQUENCY=100\nS\n")
    cli("convert", frd, "-o", tmp_path / "plain.vtu")
    assert set(found(run(frd))) == set(found(run(tmp_path / "plain.vtu"))) == codes
