import meshio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from lifemap.errors import InputError
from lifemap.readers import read
from lifemap.readers.results.formats import holds_history, read_mesh
from tests.readers.results.meshes.samples import (
    ABAQUS_ORDER,
    HEXES,
    IDS,
    POINTS,
    STRESS,
    bar,
    saved,
)

HEADER = "node,sxx,syy,szz,sxy,syz,sxz"
ROWS = np.column_stack([IDS, STRESS])[::-1]


@pytest.fixture
def load(tmp_path):
    def call(header, rows, mesh=None):
        np.savetxt(tmp_path / "s.csv", rows, "%g", ",", header=header, comments="")
        mesh = mesh or saved(bar(node_id=IDS), tmp_path / "bar.vtu")
        return read(tmp_path / "s.csv", mesh=mesh)

    return call


@pytest.mark.parametrize("header", [HEADER, "", "Node ID,SX,SY,SZ,SXY,SYZ,SZX"])
def test_rows_go_to_their_nodes(load, header):
    assert_array_equal(load(header, ROWS).case().stress, STRESS)


def test_columns_go_by_their_names(load, tmp_path):
    rows = np.column_stack([IDS, POINTS, STRESS[:, ABAQUS_ORDER]])
    assert_array_equal(load("node_id,x,y,z,S11,S22,S33,S12,S13,S23", rows).case().stress, STRESS)
    assert not holds_history(tmp_path / "s.csv")


def test_a_table_named_dat_is_neither_a_history_nor_solver_output(tmp_path):
    np.savetxt(tmp_path / "s.dat", ROWS, "%g", header=HEADER.replace(",", " "), comments="")
    mesh = saved(bar(node_id=IDS), tmp_path / "bar.vtu")
    assert not holds_history(tmp_path / "s.dat")
    assert_array_equal(read(tmp_path / "s.dat", mesh=mesh).case().stress, STRESS)


def test_an_ansys_listing_beside_its_result(corpus):
    result = corpus / "ansys/hex186_modal.rst"
    listed = read(corpus / "ansys/hex186_modal_prnsol_s.txt", mesh=result).case().stress
    assert_allclose(listed, read(result).cases[0].stress, atol=1e-6 * listed.max())


def test_a_case_column(load):
    rows = np.vstack([np.column_stack([IDS, n * STRESS, np.full(12, n)]) for n in (4, 2)])
    assert_array_equal(load(f"{HEADER},case", rows).case(4).stress, 4 * STRESS)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (ROWS[:-1], "missing, NaN or infinite at node 101"),
        (np.vstack([ROWS, ROWS[-1]]), "line 14: node 101 has a second row"),
        (ROWS + np.eye(7)[0], "line 2: node 179 is not in"),
        (ROWS + np.eye(7)[0] / 2, "not a whole number"),
    ],
)
def test_a_table_that_does_not_match_its_mesh(load, rows, cause):
    with pytest.raises(InputError, match=cause):
        load(HEADER, rows)


def test_gmsh_nodes_keep_their_own_numbers(load, tmp_path):
    tags, points = "\n".join(map(str, IDS)), "\n".join(f"{x} {y} {z}" for x, y, z in POINTS)
    cells = "\n".join(f"{n + 1} {' '.join(map(str, IDS[HEXES[n]]))}" for n in (0, 1))
    (tmp_path / "bar.msh").write_text(
        f"$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 12 101 178\n3 1 0 12\n{tags}\n{points}\n"
        f"$EndNodes\n$Elements\n1 2 1 2\n3 1 5 2\n{cells}\n$EndElements\n"
    )
    assert_array_equal(load(HEADER, ROWS, tmp_path / "bar.msh").case().stress, STRESS)


@pytest.mark.parametrize("version", ["gmsh", "gmsh22"])
@pytest.mark.parametrize("binary", [True, False])
def test_every_form_of_gmsh_file(tmp_path, version, binary):
    meshio.Mesh(POINTS, [("hexahedron", HEXES)]).write(tmp_path / "b.msh", version, binary=binary)
    assert read_mesh(tmp_path / "b.msh").node_ids.tolist() == list(range(1, 13))
