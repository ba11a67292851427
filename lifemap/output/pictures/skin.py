"""What can be seen of a mesh: triangles, lines and lone nodes."""

from dataclasses import dataclass

import numpy as np

from lifemap.data.cells import SHAPES
from lifemap.data.mesh import Mesh


@dataclass(eq=False)
class Skin:
    """Every point is a node of the mesh, midside nodes included, so each shows a real result."""

    nodes: np.ndarray
    """[points] each point's index in the mesh, ascending."""
    triangles: np.ndarray
    """[n, 3] indices into `nodes`, like the next two."""
    lines: np.ndarray
    """[n, 2]"""
    dots: np.ndarray
    """[n, 1]"""

    @classmethod
    def of_nodes(cls, triangles: np.ndarray, lines: np.ndarray, dots: np.ndarray) -> "Skin":
        """From cells that hold the mesh's node indices."""
        parts = (triangles, lines, dots)
        used = np.zeros(max(part.max(initial=0) for part in parts) + 1, bool)
        for part in parts:
            used[part] = True
        place = np.cumsum(used, dtype=np.int32) - 1
        return cls(np.flatnonzero(used), *(place[part] for part in parts))

    @property
    def parts(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        return self.triangles, self.lines, self.dots

    @property
    def size(self) -> int:
        """The cost of drawing it, in triangles. A surface has about two for each point."""
        return len(self.triangles) + 2 * len(self.lines) + 2 * len(self.dots)


def skin_of(mesh: Mesh, analysed: np.ndarray) -> Skin:
    """The free faces of solids, the shells, the beams, and the analysed nodes outside any cell."""
    in_cell = np.zeros(len(mesh.points), bool)
    in_cell[mesh.connectivity] = True
    vertices = mesh.connectivity[mesh.offsets[:-1][mesh.cell_types == 1]]
    dots = np.union1d(vertices[analysed[vertices]], np.flatnonzero(analysed & ~in_cell))
    return Skin.of_nodes(_triangles(mesh), _lines(mesh), dots[:, None])


def _lines(mesh: Mesh) -> np.ndarray:
    pieces = []
    for number, shape in SHAPES.items():
        if shape.dimension == 1:
            starts = mesh.offsets[:-1][mesh.cell_types == number]
            pairs = [(0, 2), (2, 1)] if shape.between else [(0, 1)]
            pieces += [mesh.connectivity[starts[:, None] + pair] for pair in pairs]
    return np.concatenate(pieces)


def _triangles(mesh: Mesh) -> np.ndarray:
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkFiltersCore import vtkTriangleFilter
    from vtkmodules.vtkFiltersGeometry import vtkDataSetSurfaceFilter

    from lifemap.output.grid import to_grid

    bare = Mesh(mesh.points, mesh.node_ids, mesh.cell_types, mesh.offsets, mesh.connectivity)
    surface = vtkDataSetSurfaceFilter()
    surface.SetInputData(to_grid(bare, {"index": np.arange(len(mesh.points))}))
    surface.SetNonlinearSubdivisionLevel(1)
    cutter = vtkTriangleFilter()
    cutter.SetInputConnection(surface.GetOutputPort())
    cutter.Update()
    found = cutter.GetOutput()
    if not found.GetNumberOfPolys():
        return np.empty((0, 3), np.int64)
    index = vtk_to_numpy(found.GetPointData().GetArray("index"))
    return index[vtk_to_numpy(found.GetPolys().GetConnectivityArray())].reshape(-1, 3)
