import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from lifemap.data.cells import SHAPES, TYPE_NUMBERS
from lifemap.data.model import Face
from lifemap.data.shape_functions import node_coordinates
from lifemap.errors import InputError
from lifemap.readers.blocks import mesh_from_blocks
from lifemap.readers.nodal import gauss_points, nodal_model
from lifemap.readers.raw import CaseTitle, ElementStress

ONE = [CaseTitle("1")]
TENSOR = np.array([1.0, 2, 3, 4, 5, 6])
TETRA_POINTS = np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1]])
TWO_TETRAS = ("tetra", [[0, 1, 2, 3], [1, 2, 3, 4]])


def centres(levels, cells=None, **keywords):
    cells = np.arange(len(levels)) if cells is None else np.array(cells)
    return ElementStress(cells, [np.multiply.outer(levels, TENSOR)[:, None]], **keywords)


def levels_at(model, node, face=None):
    chosen = model.site_nodes == node
    if face is not None:
        chosen &= model.sites.face == face
    return sorted(model.cases[0].stress[chosen, 0])


def hinge(degrees, flipped=False):
    """Two quadrilaterals that share nodes 0 and 1, the second bent up."""
    x, z = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    points = np.array([[0, 0, 0], [0, 1, 0], [-1, 1, 0], [-1, 0, 0], [x, 0, z], [x, 1, z]])
    return points, [[0, 1, 2, 3], [1, 5, 4, 0] if flipped else [0, 4, 5, 1]]


def shells(points, quads, top, bottom):
    mesh = mesh_from_blocks(points, [("quad", quads)])
    return nodal_model(mesh, [centres(top, face=Face.TOP), centres(bottom, face=Face.BOTTOM)], ONE)


@pytest.mark.parametrize(
    ("name", "count", "degree"),
    [
        ("triangle6", 3, 1),
        ("quad", 4, 1),
        ("quad8", 9, 2),
        ("tetra10", 4, 1),
        ("wedge", 6, 1),
        ("wedge15", 9, 1),
        ("hexahedron", 8, 1),
        ("hexahedron20", 8, 1),
        ("hexahedron27", 27, 2),
    ],
)
def test_polynomial_fields_are_extrapolated_exactly(name, count, degree):
    number = TYPE_NUMBERS[name]
    nodes, natural = node_coordinates(SHAPES[number]), gauss_points(number, count)
    slopes = np.random.default_rng(0).normal(size=(nodes.shape[1], 6))
    mesh = mesh_from_blocks(nodes, [(name, [np.arange(len(nodes))])])
    block = ElementStress(np.array([0]), [((1 + natural @ slopes) ** degree)[None]], natural)
    model = nodal_model(mesh, [block], ONE)
    assert model.sites is None
    assert model.warnings == []
    np.testing.assert_allclose(model.cases[0].stress, (1 + nodes @ slopes) ** degree, atol=1e-12)


def test_gauss_points_run_fastest_along_the_first_axis():
    low, high = 0.5 - 0.5 / 3**0.5, 0.5 + 0.5 / 3**0.5
    expected = [[low, low], [high, low], [low, high], [high, high]]
    np.testing.assert_allclose(gauss_points(9, 4), expected)
    np.testing.assert_allclose(gauss_points(24, 4)[1], [0.58541020, 0.13819660, 0.13819660])
    with pytest.raises(InputError, match="5 integration points"):
        gauss_points(12, 5)


def test_tensors_are_rotated_before_they_are_averaged():
    axes = Rotation.random(2, random_state=1).as_matrix()
    local = axes @ TENSOR[[[0, 3, 5], [3, 1, 4], [5, 4, 2]]] @ axes.transpose(0, 2, 1)
    values = local[:, None, [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]
    block = ElementStress(np.arange(2), [values], axes=axes[:, None])
    model = nodal_model(mesh_from_blocks(TETRA_POINTS, [TWO_TETRAS]), [block], ONE)
    np.testing.assert_allclose(model.cases[0].stress, np.tile(TENSOR, (5, 1)))
    assert "2 of 2 elements have a stress at their centre only" in model.warnings[0]


def test_materials_are_not_averaged():
    mesh = mesh_from_blocks(TETRA_POINTS, [TWO_TETRAS])
    assert levels_at(nodal_model(mesh, [centres([10, 30])], ONE), 1) == [20]
    model = nodal_model(mesh, [centres([10, 30], region=np.array([7, 8]))], ONE)
    assert levels_at(model, 1) == [10, 30]
    assert model.cases[0].stress[model.sites.of_corner[:, 0], 0].tolist() == [10] * 4 + [30] * 4
    assert model.sites.node[model.sites.of_corner[:, 0]].tolist() == mesh.connectivity.tolist()


def test_cells_without_stress_are_counted_and_their_nodes_left_out():
    mesh = mesh_from_blocks(TETRA_POINTS, [TWO_TETRAS, ("line", [[0, 4]])])
    model = nodal_model(mesh, [centres([10, 99], cells=[0, 2])], ONE)
    assert model.skipped == {"tetra": 1, "line": 1}
    assert model.site_nodes.tolist() == [0, 1, 2, 3]
    with pytest.raises(InputError, match="no stresses of solid"):
        nodal_model(mesh, [centres([99], cells=[2])], ONE)


def test_a_shell_is_not_averaged_with_a_solid():
    mesh = mesh_from_blocks(TETRA_POINTS[:4], [("tetra", [range(4)]), ("triangle", [range(3)])])
    blocks = [centres([1]), centres([5], [1], face=Face.TOP), centres([9], [1], face=Face.BOTTOM)]
    model = nodal_model(mesh, blocks, ONE)
    assert [levels_at(model, 0, face) for face in Face] == [[1], [5], [9]]
    assert model.sites.normal[:3].tolist() == [[0, 0, 0], [0, 0, 1], [0, 0, 1]]


@pytest.mark.parametrize("flipped", [False, True])
@pytest.mark.parametrize(
    ("degrees", "upper"), [(0, [20]), (15, [20]), (25, None), (90, None), (170, None)]
)
def test_shells_are_averaged_face_to_face_unless_they_meet_at_an_angle(degrees, upper, flipped):
    second = (-3, 30) if flipped else (30, -3)
    model = shells(*hinge(degrees, flipped), [10, second[0]], [-1, second[1]])
    if upper:
        assert levels_at(model, 0, Face.TOP) == upper
        assert levels_at(model, 0, Face.BOTTOM) == [-2]
    else:
        assert levels_at(model, 0) == [-3, -1, 10, 30]


def test_a_flange_is_not_averaged_across_its_web():
    points, quads = hinge(0)
    points = np.vstack([points, [[0, 0, 1], [0, 1, 1]]])
    model = shells(points, [*quads, [0, 6, 7, 1]], [10, 30, 50], [0, 0, 0])
    assert levels_at(model, 0, Face.TOP) == [10, 30, 50]


def test_all_shells_round_a_node_are_averaged_whichever_way_they_face():
    points = np.array([[x, y, 0.0] for y in range(3) for x in range(3)])
    quads = [[0, 1, 4, 3], [4, 5, 2, 1], [6, 7, 4, 3], [4, 5, 8, 7]]
    model = shells(points, quads, [1, -2, -3, 6], [-1, 2, 3, -6])
    assert levels_at(model, 4, Face.TOP) == [3]
    assert levels_at(model, 4, Face.BOTTOM) == [-3]
