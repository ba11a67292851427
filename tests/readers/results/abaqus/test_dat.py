import shutil
import subprocess

import numpy as np
import pytest

from lifemap import readers
from lifemap.data.model import Face
from lifemap.errors import InputError
from tests.readers.results.abaqus import made
from tests.readers.results.abaqus.samples import AT_POINTS, CARDS, POINTS, SHELLS, calculix, printed

needs_ccx = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")


@pytest.fixture
def read(tmp_path):
    def call(text, deck=CARDS):
        made.write(tmp_path / "job.inp", deck)
        return readers.read(made.write(tmp_path / "job.dat", text))

    return call


def test_rows_that_abaqus_leaves_out_are_zero(read):
    unloaded = AT_POINTS[:8] + [(*row[:2], *[0] * 6) for row in AT_POINTS[8:]]
    model = read(printed(AT_POINTS) + printed(unloaded, step=2))
    expected = made.field(POINTS)
    np.testing.assert_allclose(model.case(1).stress, expected, atol=1e-4)
    np.testing.assert_allclose(model.case(2).stress, expected * (1 - POINTS[:, :1] / 2), atol=1e-4)


def test_shell_section_points_and_footnotes(read):
    rows = [(1, 1, section, section, 0, 0) for section in (1, 3, 7)]
    text = printed(rows, kind="S4R", labels="ELEMENT  PT SEC", names="S11 S22 S12", note="OR")
    deck = SHELLS + "*Orientation, name=O\n1, 0, 0, 0, 1, 0\n3, 90.\n"
    model = read(text, deck + "*Shell Section, elset=E, material=M, orientation=O\n1., 7\n")
    top = model.sites.face == Face.TOP
    np.testing.assert_allclose(model.case().stress[:, 1], np.where(top, 7, 1))
    with pytest.raises(InputError, match="ORIENTATION that the deck lacks"):
        read(text, SHELLS)


def test_an_assembly_needs_the_map_of_numbers(read):
    part = made.mesh_cards(*made.grid(size=(1, 1, 1)), "C3D8R")
    deck = f"*Part, name=P\n{part}*End Part\n"
    deck += "".join(f"*Instance, name={name}, part=P\n*End Instance\n" for name in "AB")
    text = printed([(1, 1, *[10] * 6), (2, 1, *[20] * 6)], kind="C3D8R")
    with pytest.raises(InputError, match="MODEL=YES"):
        read(text, deck)
    nodes = "".join(f"  {n + 1}  {n % 8 + 1}  {'BA'[n // 8]}\n" for n in range(16))
    maps = f"GLOBAL TO LOCAL NODE AND ELEMENT MAPS\n\nnode\n{nodes}\nelement\n 1 1 B\n 2 1 A\n\n"
    assert read(maps + text, deck).case().stress[:, 0].tolist() == [20] * 8 + [10] * 8


def test_calculix_times_become_the_decks_steps(read):
    steps = "*STEP\n*STATIC\n1., 2.\n*END STEP\n" + "*STEP\n*STATIC\n*END STEP\n" * 2
    model = read("".join(calculix(AT_POINTS, time) for time in (1, 2, 4)), CARDS + steps)
    assert [case.name for case in model.cases] == ["1.1", "1", "3"]
    np.testing.assert_allclose(model.case(3).stress, made.field(POINTS), atol=1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (calculix(AT_POINTS[:8]), "set E lacks element 2"),
        (calculix(AT_POINTS)[:-3], "cut off"),
        (printed(AT_POINTS[:8]).partition("\n MAX")[0], "cut off"),
        (printed(AT_POINTS, kind="C3D20R"), "C3D20R elements, and the deck none"),
        ("SOL 101\nCEND\nBEGIN BULK\n", "Nastran deck"),
        ("1 2 3\n", "no table of stresses"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_refusals(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def solve(folder, shape, kind, orientation="", steps=("*STATIC",)):
    """A bar, clamped at one end and pulled askew at the other, with both kinds of output."""
    points, cells = made.grid(shape, (4, 2, 2 if kind.startswith("C3D") else 1))
    points += (1, 0, 0)
    deck = made.mesh_cards(points, cells, kind) + "*MATERIAL,NAME=M\n*ELASTIC\n2e5,0.3\n"
    deck += f"*DENSITY\n1e-9\n{orientation}*SOLID SECTION,ELSET=E,MATERIAL=M"
    deck += ",ORIENTATION=O\n" if orientation else "\n"
    deck += "*BOUNDARY\n" if kind.startswith("C3D") else "0.01\n*BOUNDARY\n"
    last = 3 if kind.startswith("C3D") else 2
    deck += "".join(f"{n + 1},1,{last}\n" for n in np.flatnonzero(points[:, 0] == 1))
    loads = "".join(f"{n + 1},1,-3.\n{n + 1},2,1.\n" for n in np.flatnonzero(points[:, 0] == 5))
    for step in steps:
        load = "" if "FREQ" in step else f"*CLOAD\n{loads}"
        start = "*STEP,PERTURBATION" if step.startswith("*Static") else "*STEP"
        deck += f"{start}\n{step}\n{load}*EL FILE\nS\n*EL PRINT,ELSET=E\nS,COORD\n*END STEP\n"
    made.write(folder / "job.inp", deck)
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    return readers.read(folder / "job.dat"), readers.read(folder / "job.frd")


@needs_ccx
@pytest.mark.parametrize(
    ("shape", "kind", "orientation"),
    [
        ("hexahedron", "C3D8", ""),
        ("hexahedron20", "C3D20R", ""),
        ("tetra", "C3D4", ""),
        ("tetra10", "C3D10", ""),
        ("quad", "CPS4", ""),
        ("quad8", "CPE8R", ""),
        ("quad8", "CAX8R", ""),
        ("triangle6", "CPS6", ""),
        ("hexahedron", "C3D8", "*ORIENTATION,NAME=O\n2,2,1,-2,1,5\n2,30.\n"),
        ("tetra10", "C3D10", "*ORIENTATION,NAME=O,SYSTEM=CYLINDRICAL\n0,-1,0,0,-1.2,1\n"),
    ],
)
def test_calculix_tables_agree_with_its_own_nodal_stresses(tmp_path, shape, kind, orientation):
    ours, theirs = solve(tmp_path, shape, kind, orientation)
    expected = theirs.case().stress
    assert np.abs(ours.case().stress - expected).max() < 2e-3 * np.abs(expected).max()


@needs_ccx
@pytest.mark.parametrize(("shape", "kind"), [("wedge15", "C3D15"), ("hexahedron20", "C3D20")])
def test_a_linear_field_at_the_points_that_calculix_lists(tmp_path, read, shape, kind):
    solve(tmp_path, shape, kind)
    listed = (tmp_path / "job.dat").read_text().partition("coordinates")[2].split("\n")[1:]
    rows = [
        (int(e), int(n), *made.field(at)[made.ABAQUS_ORDER]) for e, n, *at in np.loadtxt(listed)
    ]
    model = read(calculix(rows), (tmp_path / "job.inp").read_text())
    np.testing.assert_allclose(model.case().stress, made.field(model.mesh.points), atol=1e-3)


@needs_ccx
def test_calculix_modes_and_steps(tmp_path):
    steps = ("*STATIC", "*FREQUENCY\n2", "*STATIC\n.5,.5", "*BUCKLE\n1", "*Static", "*STATIC")
    model, _ = solve(tmp_path, "hexahedron", "C3D8", steps=steps)
    assert [case.name for case in model.cases] == ["1", "2.1", "2.2", "3", "4", "4.1", "5", "6"]
    assert [case.name for case in model.cases if case.kind == "mode"] == ["2.1", "2.2", "4.1"]
