"""Other programs read what `write_vtu` writes."""

import json
import shutil
import subprocess
from pathlib import Path

import meshio
import numpy as np
import pytest
import pyvista

from lifemap.data.mesh import Mesh
from lifemap.output.vtu import WrittenVtu, encode_mesh, write_vtu
from tests.models import brick

ODD = 'a<b> & "c" type="é"'


def sample(shape):
    points, cells = brick(*shape)
    count, nodes = len(cells), len(points)
    mesh = Mesh(
        points,
        np.arange(nodes) + 10,
        np.full(count, 12, np.uint8),
        8 * np.arange(count + 1),
        cells.ravel(),
        np.arange(count) + 2**40,
    )
    rng = np.random.default_rng(1)
    arrays = {
        "life": np.where(np.arange(nodes) == 3, np.nan, rng.uniform(1, 1e20, nodes)),
        "node_id": mesh.node_ids,
        "flag": rng.random(nodes) < 0.5,
        ODD: rng.random(nodes).astype(">f4"),
        "tensor": np.asfortranarray(rng.random((nodes, 6))),
    }
    return mesh, arrays


# The larger mesh has 2¹⁷ nodes, so that an array ends exactly with a block.
@pytest.mark.parametrize("shape", [(1, 1, 1), (63, 63, 31)])
def test_vtk_meshio_and_our_own_reader_agree(tmp_path, shape):
    mesh, arrays = sample(shape)
    write_vtu(file := tmp_path / "a.vtu", mesh, arrays, "life", {"note": np.array([7])})
    grid, other, own = pyvista.read(file), meshio.read(file), WrittenVtu(file)
    for name, values in arrays.items():
        np.testing.assert_array_equal(grid.point_data[name], values)
        np.testing.assert_array_equal(other.point_data[name], values)
        np.testing.assert_array_equal(own.scalars(name), values.ravel())
    for read, cells in ((grid, grid.cell_connectivity), (other, other.cells[0].data.ravel())):
        np.testing.assert_array_equal(read.points, mesh.points)
        np.testing.assert_array_equal(cells, mesh.connectivity)
        np.testing.assert_array_equal(np.ravel(read.cell_data["element_id"]), mesh.cell_ids)
        assert read.field_data["note"].tolist() == [7]
    np.testing.assert_array_equal(own.points, mesh.points)
    assert grid.active_scalars_name == "life" and "element_id" not in own
    for geometry in (encode_mesh(mesh), own.geometry):
        write_vtu(tmp_path / "b.vtu", geometry, arrays, "life", {"note": np.array([7])})
        assert (tmp_path / "b.vtu").read_bytes() == file.read_bytes()


def test_nodes_without_cells(tmp_path):
    nothing = np.zeros(0, np.int64)
    mesh = Mesh(np.eye(3), np.arange(3), nothing.astype(np.uint8), np.zeros(1, np.int64), nothing)
    write_vtu(tmp_path / "a.vtu", mesh, {"life": np.array([1.0, 2, 3])})
    assert pyvista.read(tmp_path / "a.vtu")["life"].tolist() == [1, 2, 3]


@pytest.mark.skipif(not shutil.which("pvpython"), reason="ParaView is not installed")
def test_paraview_reads_it(tmp_path):
    mesh, arrays = sample((63, 63, 31))
    write_vtu(tmp_path / "a.vtu", mesh, arrays, "life", {"note": np.array([7])})
    (tmp_path / "look.py").write_text(
        "import json\nfrom paraview.simple import *\nfile = OpenDataFile('a.vtu')\n"
        "file.UpdatePipeline()\ncells = file.GetDataInformation().GetNumberOfCells()\n"
        "print(json.dumps([cells, file.PointData['life'].GetRange(), file.PointData.keys()]))"
    )
    environment = {"PATH": f"{Path(shutil.which('pvpython')).parent}", "HOME": str(tmp_path)}
    done = subprocess.run(
        ["pvpython", "look.py"], cwd=tmp_path, env=environment, capture_output=True
    )
    assert done.returncode == 0, done.stderr
    cells, extremes, names = json.loads(done.stdout.splitlines()[-1])
    assert cells == 63 * 63 * 31 and set(names) == set(arrays)
    assert extremes == [np.nanmin(arrays["life"]), np.nanmax(arrays["life"])]
