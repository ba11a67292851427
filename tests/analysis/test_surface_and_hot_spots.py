"""Which nodes are analysed, and which are reported."""

import meshio
import numpy as np
import pytest
import pyvista

import lifemap
from lifemap.analysis.surface import FreeSurface
from lifemap.data.life_map import Status
from tests import models
from tests.reference import STEEL


def block(kind):
    """A cube from 0 to 3, in cells of this kind."""
    from vtkmodules.vtkFiltersSources import vtkCellTypeSource

    source = vtkCellTypeSource()
    source.SetCellType(kind)
    source.SetBlocksDimensions(3, 3, 3)
    source.Update()
    grid = pyvista.wrap(source.GetOutput())
    grid.point_data["stress"] = np.ones((grid.n_points, 6))
    return lifemap.read(grid).mesh


@pytest.mark.parametrize("kind", [10, 24, 12, 25, 29, 13, 26, 14, 27])
def test_surface_and_normals_of_every_solid(kind):
    mesh = block(kind)
    side = np.isclose(mesh.points, 3).astype(float) - np.isclose(mesh.points, 0)
    surface = FreeSurface(mesh)
    np.testing.assert_array_equal(surface.nodes, side.any(axis=1))
    on_one_face = np.abs(side).sum(axis=1, keepdims=True) == 1
    np.testing.assert_allclose(surface.normals, side * on_one_face, atol=1e-6)


def run_on(folder, points, cells, stress, **model):
    meshio.write(folder / "m.vtu", meshio.Mesh(points, cells, {"stress": models.uniaxial(*stress)}))
    model["file"] = folder / "m.vtu"
    return lifemap.run({"model": model, "material": STEEL, "load": [{"history": [1, -1]}]})


def test_inner_nodes_are_analysed_only_on_request(tmp_path):
    points, cells = models.brick(2, 2, 2)
    stress = np.where((points == 1).all(axis=1), 700, 400)
    skin = run_on(tmp_path, points, [("hexahedron", cells)], stress)
    assert np.flatnonzero(skin.status == Status.NOT_ANALYSED).tolist() == [13]
    assert np.isnan([skin.life[13], skin.damage[13], skin.stress_range[13]]).all()
    assert skin.worst["stress_range"] == 800
    whole = run_on(tmp_path, points, [("hexahedron", cells)], stress, nodes="all")
    assert (whole.worst["node_id"], whole.worst["stress_range"]) == (whole.node_id[13], 1400)


def test_hot_spots_are_the_tops_of_distinct_hills(tmp_path):
    """The flank of the first hill is higher than the top of the second."""
    points, cells = models.brick(60, 10)
    tops = {(10, 5, 1): 800, (50, 2, 0): 600, (30, 8, 1): 500}
    hills = [high - 20 * np.linalg.norm(points - top, axis=1) for top, high in tops.items()]
    result = run_on(tmp_path, points, [("hexahedron", cells)], np.max(hills, axis=0))
    found = {(s["x"], s["y"], s["z"]): s["stress_max"] for s in result.hotspots}
    assert list(found.items()) == list(tops.items())


def test_a_level_field_is_one_hot_spot(tmp_path):
    points, cells = models.brick(30, 3)
    result = run_on(tmp_path, points, [("hexahedron", cells)], [500] * len(points))
    assert len(result.hotspots) == 1
