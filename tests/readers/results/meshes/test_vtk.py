import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_allclose, assert_array_equal
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

from lifemap.data.cells import SHAPES
from lifemap.data.shape_functions import node_coordinates
from lifemap.errors import InputError
from lifemap.readers import read
from tests.readers.results.meshes.samples import (
    AVERAGED,
    CELL_STRESS,
    HEXES,
    IDS,
    POINTS,
    STRESS,
    bar,
    linear_stress,
    saved,
)


def collection(path, entries):
    rows = "".join(f"<DataSet {entry}/>" for entry in entries)
    path.write_text(f'<VTKFile type="Collection"><Collection>{rows}</Collection></VTKFile>')
    return path


@pytest.mark.parametrize("name", ["bar.vtu", "bar.vtk"])
@pytest.mark.parametrize("binary", [True, False])
def test_xml_and_legacy_files(tmp_path, name, binary):
    path = saved(bar(stress=STRESS, node_id=IDS), tmp_path / name, binary=binary)
    model = read(path)
    assert_array_equal(model.case().stress, STRESS)
    assert_array_equal(model.mesh.node_ids, IDS)
    assert model.sources == (path,)


@pytest.mark.parametrize("layout", ["pvtu", "pvd", "vtu"])
def test_pieces_are_averaged_across_their_seam(tmp_path, layout):
    whole = bar({"stress": CELL_STRESS})
    files = [saved(whole.extract_cells([n]), tmp_path / f"{n}.vtu", binary=False) for n in (0, 1)]
    path = tmp_path / f"whole.{layout}"
    if layout == "pvd":
        collection(path, [f'timestep="0" part="{n}" file="{n}.vtu"' for n in (0, 1)])
    elif layout == "pvtu":
        pieces = '<Piece Source="0.vtu"/><Piece Source="1.vtu"/>'
        path.write_text(f'<VTKFile type="PUnstructuredGrid">{pieces}</VTKFile>')
    else:
        first, second = (file.read_text() for file in files)
        path.write_text(first[: first.index("</Unstr")] + second[second.index("<Piece") :])
    model = read(path)
    by_x = dict(zip(POINTS[:, 0], AVERAGED, strict=True))
    assert model.site_nodes.tolist() == list(range(16))
    assert_allclose(model.case().stress, [by_x[x] for x in model.mesh.points[:, 0]])
    assert layout == "vtu" or set(files) < set(model.sources)


def test_a_collection_is_played_in_the_order_of_time(tmp_path):
    for n in (1, 2):
        saved(bar(S=n * STRESS), tmp_path / f"{n}.vtu")
    entries = ['timestep="10" file="2.vtu"', 'timestep="9" file="1.vtu"']
    path = collection(tmp_path / "run.pvd", entries)
    assert_array_equal([case.stress for case in read(path).cases], [STRESS, 2 * STRESS])
    assert_array_equal(read(path, cases=2).case("2").stress, 2 * STRESS)
    (tmp_path / "2.vtu").unlink()
    with pytest.raises(InputError, match=r"2\.vtu does not exist"):
        read(path)


@pytest.mark.parametrize("suffix", ["pvtu", "pvd"])
def test_a_file_that_lists_itself(tmp_path, suffix):
    path = tmp_path / f"loop.{suffix}"
    rows = f'<Piece Source="{path.name}"/><DataSet file="{path.name}"/>'
    path.write_text(f'<VTKFile type="PUnstructuredGrid">{rows}</VTKFile>')
    with pytest.raises(InputError, match="not a VTK file with a mesh"):
        read(path)


@pytest.mark.parametrize(
    ("name", "size", "huge"),
    [
        ("bar.vtu", 'NumberOfPoints="12"', 'NumberOfPoints="900000000000"'),
        ("bar.vtu", 'NumberOfComponents="6"', 'NumberOfComponents="2000000000"'),
        ("bar.vtk", "POINTS 12", "POINTS 900000000000"),
    ],
)
def test_announced_sizes_are_checked_first(tmp_path, name, size, huge):
    path = saved(bar(stress=STRESS), tmp_path / name, binary=False)
    path.write_text(path.read_text().replace(size, huge))
    with pytest.raises(InputError, match="announces more data"):
        read(path)


@pytest.mark.parametrize("name", ["bar.vtu", "bar.vtk"])
@pytest.mark.parametrize("damage", ["", "oops", "1O6"])
def test_a_lost_or_stray_word_among_the_stresses(tmp_path, name, damage):
    path = saved(bar(stress=STRESS, U=POINTS), tmp_path / name, binary=False)
    path.write_text(path.read_text().replace("106 -21", f"{damage} -21"))
    with pytest.raises(InputError, match="damaged"):
        read(path)


@pytest.mark.parametrize("mode", ["Ascii", "Binary", "Appended", "Raw"])
@pytest.mark.parametrize("order", ["BigEndian", "LittleEndian"])
def test_uncompressed_files_and_their_last_offset(tmp_path, mode, order):
    def write(grid):
        writer = vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(str(tmp_path / "bar.vtu"))
        writer.SetCompressorTypeToNone()
        writer.SetEncodeAppendedData(mode != "Raw")
        getattr(writer, f"SetByteOrderTo{order}")()
        getattr(writer, f"SetDataModeTo{mode.replace('Raw', 'Appended')}")()
        writer.Write()
        return tmp_path / "bar.vtu"

    grid = bar(S=STRESS)
    assert_array_equal(read(write(grid)).case().stress, STRESS)
    grid.GetCells().ConvertTo64BitStorage()
    grid.GetCells().GetOffsetsArray().SetTuple1(2, 2e9)
    with pytest.raises(InputError, match="announces more data"):
        read(write(grid))


def test_a_legacy_cell_list_that_does_not_add_up(tmp_path):
    path = tmp_path / "bar.vtk"
    meshio.Mesh(POINTS, [("hexahedron", HEXES)], {"S": STRESS}).write(path, "vtk42", binary=False)
    assert_array_equal(read(path).case().stress, STRESS)
    path.write_text(path.read_text().replace("CELLS 2 18\n8", "CELLS 2 18\n80"))
    with pytest.raises(InputError, match="list of cells"):
        read(path)


@pytest.mark.parametrize(("lagrange", "usual"), [(69, 22), (70, 28), (71, 24), (72, 29), (73, 32)])
def test_lagrange_cells_of_second_order(lagrange, usual):
    count = SHAPES[usual].nodes
    blank = pv.UnstructuredGrid([count, *range(count)], [lagrange], np.zeros((count, 3)))
    cell = blank.GetCell(0)
    cell.Initialize()
    coordinates = cell.GetParametricCoords()
    points = np.reshape(coordinates, (count, 3))
    blank.points, blank["S"] = points, linear_stress(points)
    mesh = read(blank).mesh
    expected = node_coordinates(SHAPES[usual])
    assert mesh.cell_types.tolist() == [usual]
    assert_allclose(mesh.points[mesh.connectivity, : expected.shape[1]], expected)


def test_cells_of_higher_order_are_refused():
    grid = pv.UnstructuredGrid([10, *range(10)], [69], POINTS[:10].copy())
    grid["S"] = STRESS[:10]
    with pytest.raises(InputError, match="type 69 with 10 nodes"):
        read(grid)
