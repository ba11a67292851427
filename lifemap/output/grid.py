"""A mesh and point arrays as a VTK grid."""

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import (
    VTK_TYPE_INT64,
    VTK_UNSIGNED_CHAR,
    vtkAbstractArray,
    vtkPoints,
)
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkUnstructuredGrid

from lifemap.data.mesh import Mesh
from lifemap.data.model import COMPONENTS
from lifemap.output.vtu import Arrays, cell_labels


def to_grid(
    mesh: Mesh, arrays: Arrays, active: str | None = None, field_data: Arrays | None = None
) -> vtkUnstructuredGrid:
    """The mesh with these point arrays."""
    points = vtkPoints()
    points.SetData(numpy_to_vtk(np.ascontiguousarray(mesh.points)))
    cells = vtkCellArray()
    cells.SetData(
        numpy_to_vtk(mesh.offsets, array_type=VTK_TYPE_INT64),
        numpy_to_vtk(mesh.connectivity, array_type=VTK_TYPE_INT64),
    )
    grid = vtkUnstructuredGrid()
    grid.SetPoints(points)
    grid.SetCells(numpy_to_vtk(mesh.cell_types, array_type=VTK_UNSIGNED_CHAR), cells)
    for data, named in (
        (grid.GetPointData(), arrays),
        (grid.GetCellData(), cell_labels(mesh)),
        (grid.GetFieldData(), field_data or {}),
    ):
        for name, values in named.items():
            array = _vtk_array(values)
            array.SetName(name)
            data.AddArray(array)
    if active is not None:
        grid.GetPointData().SetActiveScalars(active)
    return grid


def _vtk_array(values: np.ndarray) -> vtkAbstractArray:
    """Six components are named as a tensor's."""
    array = numpy_to_vtk(np.ascontiguousarray(values))
    if values.shape[1:] == (6,):
        for index, component in enumerate(COMPONENTS):
            array.SetComponentName(index, component.upper())
    return array
