import numpy as np
import pytest
import pyvista

from lifemap.data.cells import SHAPES
from lifemap.data.mesh import Mesh
from lifemap.output.pictures.camera import aim_at
from lifemap.output.pictures.coarsen import coarsen
from lifemap.output.pictures.skin import Skin, skin_of
from lifemap.readers.results.vtk.grid import mesh_of
from tests.models import brick

SQUARE = [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)]
TRIANGLE = [(0, 0, 0), (1, 0, 0), (0, 1, 0)]
CORNERS_AND_AREA = {
    "triangle": (TRIANGLE, 0.5),
    "quad": (SQUARE, 1),
    "tetra": ([*TRIANGLE, (0, 0, 1)], 1.5 + 3**0.5 / 2),
    "hexahedron": ([*SQUARE, *((x, y, 1) for x, y, _ in SQUARE)], 6),
    "wedge": ([*TRIANGLE, *((x, y, 1) for x, y, _ in TRIANGLE)], 3 + 2**0.5),
    "pyramid": ([*SQUARE, (0, 0, 1)], 2 + 2**0.5),
}


def area(skin, points):
    a, b, c = points[skin.nodes[skin.triangles]].swapaxes(0, 1)
    return np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2


def whole_skin(mesh):
    return skin_of(mesh, np.ones(len(mesh.points), bool))


@pytest.mark.parametrize("number", [n for n, shape in SHAPES.items() if shape.dimension > 1])
def test_every_surface_node_of_every_cell_is_drawn(number):
    """Two cells lie in one place, as at a contact; each must keep its own nodes."""
    shape = SHAPES[number]
    corners, expected = CORNERS_AND_AREA[shape.name.rstrip("0123456789")]
    points = np.array(corners, float)
    points = np.vstack([points, *(points[list(ends)].mean(axis=0) for ends in shape.between)])
    points, nodes = np.vstack([points, points]), np.arange(2 * shape.nodes)
    mesh = Mesh(points, nodes, np.full(2, number, np.uint8), np.arange(3) * shape.nodes, nodes)
    skin = whole_skin(mesh)
    assert area(skin, points) == pytest.approx(2 * expected)
    assert len(skin.nodes) == 2 * (shape.nodes - (shape.name == "hexahedron27"))


def test_beams_and_lone_nodes():
    types, offsets = np.array([21, 1], np.uint8), np.array([0, 3, 4])
    mesh = Mesh(np.eye(6, 3), np.arange(6), types, offsets, np.arange(4))
    skin = skin_of(mesh, np.arange(6) != 4)
    assert skin.nodes[skin.lines].tolist() == [[0, 2], [2, 1]]
    assert skin.nodes[skin.dots].tolist() == [[3], [5]]


def test_coarsening_keeps_the_spots_the_shape_and_the_worst_of_each_place():
    mesh = mesh_of(pyvista.ImageData(dimensions=(150, 150, 2), spacing=(1, 1, 0.2)).to_hexahedra())
    points, skin = mesh.points, whole_skin(mesh)
    levels = np.random.default_rng(0).uniform(0, 9, len(points))
    levels[points[:, 0] > 120] = np.nan
    spot = 75 * 150 + 75
    small = coarsen(skin, points, levels, [spot], 10_000)
    assert 5000 < small.size <= 10_000
    assert area(small, points) == pytest.approx(area(skin, points), rel=0.15)  # both sides
    assert set(np.flatnonzero(np.linalg.norm(points - points[spot], axis=1) < 3)) <= set(
        small.nodes
    )
    for node in np.flatnonzero(levels < 0.5):
        near = np.abs(points[small.nodes] - points[node]).max(axis=1) < 6
        assert np.nanmin(levels[small.nodes[near]]) <= levels[node]


@pytest.mark.parametrize("corners", [1, 2, 3])
def test_coarsening_separate_pieces(corners):
    points = np.random.default_rng(1).uniform(size=(6000, 3)).repeat(corners, axis=0)
    points += np.random.default_rng(2).uniform(0, 1e-3, points.shape)
    parts = [np.arange(len(points) * (n == corners)).reshape(-1, n) for n in (3, 2, 1)]
    levels = np.arange(len(points), 0, -1.0)
    small = coarsen(Skin.of_nodes(*parts), points, levels, [7], 2000)
    assert 200 < small.size <= 2000
    assert {7, len(points) - 1} <= set(small.nodes)


@pytest.mark.parametrize("place", [(0, 3, 3), (10, 0, 3), (10, 6, 3), (10, 3, 0), (20, 3, 3)])
def test_the_camera_stands_outside_the_face(place):
    points, _ = brick(20, 6, 6)
    aim = aim_at(points, int(np.abs(points - place).sum(axis=1).argmin()))
    assert np.sign(np.subtract(place, (10, 3, 3))) @ aim.toward_eye > 0.45
    assert np.dot(aim.up, aim.toward_eye) == pytest.approx(0, abs=1e-12)


def test_a_plane_model_is_seen_square_on():
    aim = aim_at(brick(5, 3, 0)[0], 3)
    assert np.allclose([aim.toward_eye, aim.up], [(0, 0, 1), (0, 1, 0)])


@pytest.mark.parametrize("count", [1, 2])
def test_the_camera_needs_no_extent(count):
    aim = aim_at(np.eye(count, 3), 0)
    assert np.linalg.norm([aim.toward_eye, aim.up], axis=1) == pytest.approx(1)
    assert aim.radius > 0
