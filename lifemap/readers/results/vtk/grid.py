"""A VTK data set in memory as a `Mesh` and its arrays, without copies where VTK allows."""

from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from lifemap.data.mesh import Mesh
from lifemap.errors import InputError
from lifemap.readers.blocks import in_three_dimensions, standardise_cells
from lifemap.readers.results.arrays import Field


def unstructured(pieces: list[Any]) -> Any:
    """One unstructured grid from data sets of any kind. Nodes keep their order."""
    if len(pieces) == 1 and pieces[0].IsA("vtkUnstructuredGrid"):
        return pieces[0]
    from vtkmodules.vtkFiltersCore import vtkAppendFilter

    joiner = vtkAppendFilter()
    for piece in pieces:
        joiner.AddInputData(piece)
    joiner.Update()
    return joiner.GetOutput()


def mesh_of(grid: Any) -> Mesh:
    """The nodes and cells of an unstructured grid. Nodes are numbered from 1."""
    if not grid.GetNumberOfPoints():
        raise InputError("it holds no nodes. Write it again with the mesh.")
    points = in_three_dimensions(vtk_to_numpy(grid.GetPoints().GetData()))
    types, offsets, nodes = np.empty(0, np.uint8), np.zeros(1, np.int64), np.empty(0, np.int64)
    if grid.GetNumberOfCells():
        types = _cell_types(grid)
        offsets = vtk_to_numpy(grid.GetCells().GetOffsetsArray()).astype(np.int64, copy=False)
        nodes = vtk_to_numpy(grid.GetCells().GetConnectivityArray()).astype(np.int64, copy=False)
    mesh = Mesh(points, np.arange(1, len(points) + 1), types, offsets, nodes)
    standardise_cells(mesh)
    return mesh


def fields_of(data: Any, on_cells: bool) -> list[Field]:
    """The numeric arrays of a grid's point data, cell data or field data."""
    fields = []
    for index in range(data.GetNumberOfArrays()):
        array = data.GetArray(index)
        if array is None or array.IsA("vtkBitArray"):
            continue
        width = array.GetNumberOfComponents()
        components = [_text(array.GetComponentName(place)) for place in range(width)]
        name = _text(array.GetName()) or f"array {index + 1}"
        named = components if any(components) else ()
        fields.append(Field.of(name, vtk_to_numpy(array), on_cells, named))
    return fields


def _text(name: str | bytes | None) -> str:
    return name.decode("latin-1") if isinstance(name, bytes) else name or ""


def _cell_types(grid: Any) -> np.ndarray:
    try:
        types = grid.GetCellTypes()
    except TypeError:  # VTK before 9.6
        types = grid.GetCellTypesArray()
    return vtk_to_numpy(types).astype(np.uint8, copy=False)
