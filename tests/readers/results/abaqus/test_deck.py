import numpy as np
import pytest

from lifemap.errors import InputError
from lifemap.readers.results.abaqus import read_deck
from tests.readers.results.abaqus.made import grid, mesh_cards, write
from tests.readers.results.abaqus.samples import ASSEMBLY, SQUARE


def test_instances_are_shifted_and_then_turned(tmp_path):
    mesh = read_deck(write(tmp_path / "a.inp", ASSEMBLY))
    right = mesh.node_instance == mesh.instances.index("Right")
    assert mesh.node_ids[right].tolist() == [1, 2, 3, 7]
    expected = [(10, 0, 0), (10, 1, 0), (9, 1, 0), (9, 0, 0)]
    np.testing.assert_allclose(mesh.points[right], expected, atol=1e-14)
    np.testing.assert_allclose(mesh.points[mesh.connectivity[:2]], [(1, 0, 0), (10, 0, 0)])


def test_sets_nest_across_instances(tmp_path):
    mesh = read_deck(write(tmp_path / "a.inp", ASSEMBLY))
    members = {
        (mesh.instances[mesh.node_instance[n]], mesh.node_ids[n]) for n in mesh.node_sets["Both"]
    }
    assert members == {("Left", 1), ("Left", 2), ("Left", 3), *[("Right", n) for n in (1, 2, 7)]}
    assert mesh.cell_ids[mesh.element_sets["Right.All"]].tolist() == [5]
    assert mesh.element_sets["material:Steel"].tolist() == [1, 2]
    assert mesh.cell_data["material_id"].tolist() == [0, 1, 1]


def test_includes_and_input_carry_data(tmp_path):
    (tmp_path / "sub").mkdir()
    write(tmp_path / "sub" / "Nodes.txt", "1, 0, 0\n** a comment\n2, 1D0,,\n")
    write(tmp_path / "more.inp", "3, 1, 1\n7, 0, 1")
    text = "*NODE, INPUT=sub\\nodes.txt\n*include,input=more.inp\n" + SQUARE[SQUARE.index("*El") :]
    mesh = read_deck(write(tmp_path / "a.inp", text))
    assert mesh.points.tolist() == [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]


def test_nodes_in_local_systems(tmp_path):
    local = "*System\n1, 2, 3, 1, 5, 3\n1, 2, 9\n*Node\n8, 1, 2, 3\n"
    polar = "*System\n*Node, system=C\n9, 2, 90, 4\n*Node, system=S\n10, 2, 90, 30\n"
    mesh = read_deck(write(tmp_path / "a.inp", SQUARE + local + polar))
    expected = [(4, 3, 5), (0, 2, 4), (0, 3**0.5, 1)]
    np.testing.assert_allclose(mesh.points[4:], expected, atol=1e-14)


def test_elements_run_over_lines(tmp_path):
    points, cells = grid("hexahedron20")
    text = mesh_cards(points, cells, "C3D20R").replace(", 4, ", ", 4,\n", 1)
    assert (read_deck(write(tmp_path / "a.inp", text)).connectivity == cells.ravel()).all()


def test_a_vast_range_takes_no_memory(tmp_path):
    mesh = read_deck(write(tmp_path / "a.inp", SQUARE + "*Nset,nset=odd,generate\n1,2000000000,2"))
    assert mesh.node_ids[mesh.node_sets["odd"]].tolist() == [1, 3, 7]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("*Heading\n", "no nodes"),
        (SQUARE + "*NGEN\n1, 2\n", "line 8: \\*NGEN generates"),
        (SQUARE + "*Include, input=a.inp\n", "loop: a.inp -> a.inp"),
        (SQUARE + "*Include, input=b.inp\n", "'b.inp' is missing"),
        (SQUARE.replace("2, 1, 0", "2, <x>, 0"), "line 3: '<x>' is not a number"),
        (SQUARE.replace("3, 7\n", "3, 9\n"), "element 5 has node 9"),
        (SQUARE.replace(", 7\n", "\n"), "line 7: element 5 does not have the 4 nodes"),
        (SQUARE + "*Node\n7, 3, 3\n", "node 7 is defined twice"),
        (SQUARE + "*Solid Section, elset=Other\n", "'Other' is not defined"),
        (ASSEMBLY[: ASSEMBLY.index("*End Part")], "no \\*END PART"),
    ],
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read_deck(write(tmp_path / "a.inp", text))


@pytest.mark.parametrize(("depth", "cause"), [(40, "nested more than 32"), (20, "of one file")])
def test_includes_that_multiply_are_refused(tmp_path, depth, cause):
    for level in range(depth):
        write(tmp_path / f"{level}.inp", f"*Include, input={level + 1}.inp\n" * 2)
    write(tmp_path / f"{depth}.inp", "** nothing\n")
    with pytest.raises(InputError, match=cause):
        read_deck(tmp_path / "0.inp")
