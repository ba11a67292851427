import numpy as np
import pytest

from lifemap.data.cells import SHAPES
from lifemap.errors import InputError
from lifemap.readers.results.nastran import read_deck
from tests.readers.results.nastran.models import CUBE, brick_entries, grid_entries, write_deck

TRIANGLE = [*grid_entries([[0, 0, 0], [1, 0, 0], [0, 1, 0]]), ("CTRIA3", 1, 1, 1, 2, 3)]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "model.bdf"


def position(path, *entries):
    mesh = read_deck(write_deck(path, *TRIANGLE, *entries))
    return mesh.points[mesh.node_ids == 9][0]


@pytest.mark.parametrize(
    "entry",
    [
        "GRID           9           1.5-3   -2.+2     .25",
        "GRID    9       0       1.5000-3-200.000.2500000",
        "grid\t9\t\t1.5d-3\t-2.e2\t0.25  $ a comment, with a comma",
        "GRID, 9, , 0.00150000000000, -200., 2.5-1",
        "GRID*                  9                          1.5E-3           -200.\n*        .25",
        "GRID*,9,,1.5E-3,-200.,*G9\n*G9,.25",
        "GRID*,9,,1.5E-3,-200.,*G9\nMAT1,1,2.1+5,,.3\n*G9,.25",
    ],
)
def test_every_field_format(path, entry):
    assert position(path, entry).tolist() == [0.0015, -200, 0.25]


def test_nested_systems(path):
    # System 1 has its z along basic x and its x along basic y; system 2 sits 3 along that z.
    entries = ["CORD2C,1,,1.,0.,0.,2.,0.,0.,+A", "+A,1.,1.,0."]
    entries += ["CORD2S,2,1,0.,0.,3.,0.,0.,4.", ",1.,90.,3."]
    np.testing.assert_allclose(
        position(path, *entries, "GRID,9,1,2.,90.,5."), [6, 0, 2], atol=1e-12
    )
    expected = [4 + 1, 0, 3**0.5]
    np.testing.assert_allclose(position(path, *entries, "GRID,9,2,2.,60.,0."), expected, atol=1e-12)


def test_a_system_from_grids_and_the_default_of_grdset(path):
    grids = ["GRID,1,0,0.,0.,0.", "GRID,2,0,1.,0.,0.", "GRID,3,0,0.,1.,0.", "GRID,9,,1.,2.,3."]
    write_deck(path, *grids, TRIANGLE[-1], "GRDSET,,5", "CORD1R,4,1,3,2,5,1,2,3")
    np.testing.assert_allclose(read_deck(path).points[3], [3, 1, 2])


def test_midside_nodes_come_in_vtk_order(path):
    edges = "12 23 34 41 15 26 37 48 56 67 78 85".split()  # noqa: SIM905
    points = [*CUBE, *((CUBE[int(a) - 1] + CUBE[int(b) - 1]) / 2 for a, b in edges)]
    hexas = [("CHEXA", 1, 1, *range(1, 21)), ("CHEXA", 2, 1, *range(1, 20))]
    mesh = read_deck(write_deck(path, *grid_entries(points), *hexas))
    assert dict(zip(mesh.cell_ids, mesh.cell_types, strict=True)) == {1: 25, 2: 12}
    nodes = mesh.points[mesh.connectivity[-20:]]
    np.testing.assert_allclose(nodes[8:], nodes[np.array(SHAPES[25].between)].mean(axis=1))


def test_ids_and_sets(path):
    entries = [*brick_entries()[:-1], "PSOLID,1,42", "SET3,5,GRID,101,THRU,103,112"]
    entries += ["SET,6,ELEM,LIST,", "+,8,"]
    control = "SET 1 = 7, $ comment\n 8\nSET 2 = 1 THRU 9 EXCEPT 8"
    mesh = read_deck(write_deck(path, *entries, control=control))
    assert mesh.cell_data["material_id"].tolist() == [42, 42]
    assert {k: v.tolist() for k, v in mesh.node_sets.items()} == {"5": [0, 1, 2, 11]}
    assert {k: v.tolist() for k, v in mesh.element_sets.items()} == {"1": [0, 1], "6": [1]}


def test_includes_as_windows_writes_them(path):
    (path.parent / "Mesh Files").mkdir()
    (path.parent / "Mesh Files/a.inc").write_text("include b.inc\r\n", encoding="utf-16")
    (path.parent / "Mesh Files/b.inc").write_text("GRID,9,,1.,2.,3.")
    assert position(path, "INCLUDE 'mesh files\\\n   A.INC'").tolist() == [1, 2, 3]


def test_a_fault_in_an_include_names_its_file_and_line(path):
    (path.parent / "a.inc").write_text("$ nodes\nINCLUDE 'b.inc'\n\nGRID,9,,1.,two,3.\n")
    (path.parent / "b.inc").write_text("\n\n")
    with pytest.raises(InputError, match=r"a\.inc, line 4: data field 4 of this GRID is 'TWO'"):
        position(path, "INCLUDE 'a.inc'")


def test_includes_nested_too_deep(path):
    for number in range(40):
        (path.parent / f"{number}.inc").write_text(f"INCLUDE '{number + 1}.inc'\n")
    with pytest.raises(InputError, match="more than 32 deep"):
        position(path, "INCLUDE '0.inc'")


@pytest.mark.parametrize(
    ("entries", "cause"),
    [
        (["INCLUDE 'model.bdf'"], "line 9: the INCLUDE files form a loop"),
        (["INCLUDE 'gone.inc'"], "'gone.inc' is not there"),
        (["GRID,9,7,1.,1.,1."], "system 7 is used"),
        (["GRID,9,7", "CORD2R,7,7,0.,0.,0.,0.,0.,1.,1."], "in terms of itself"),
        (["GRID,9,7", "CORD2R,7,0,0.,0.,0.,0.,0.,1."], "lie on a line"),
        (["GRID,1,,5."], "GRID 1 is defined twice"),
        (["CROD,1,1,1,2"], "element 1 is defined twice"),
        (["CTRIA3,2,1,1,2,77"], "names grid 77"),
        (["CTETRA,2,1,1,2,3"], "is blank"),
        (["GRID,9,,1.", "=,*1,,*1."], "Replication"),
        (["BEGIN SUPER=2"], "superelement"),
    ],
)
def test_faults_are_refused_with_their_cause(path, entries, cause):
    with pytest.raises(InputError, match=cause):
        position(path, *entries)


def test_a_deck_cut_within_a_number_is_refused(path):
    text = write_deck(path, *TRIANGLE, "GRID,9,,1.25").read_text()
    path.write_text(text.removesuffix("5\nENDDATA\n"))
    with pytest.raises(InputError, match="cut off"):
        read_deck(path)
