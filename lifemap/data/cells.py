"""The shapes of VTK's cells, in VTK's node order."""

from typing import NamedTuple

import numpy as np

Nodes = tuple[int, ...]


class Shape(NamedTuple):
    """One kind of cell.

    `faces` holds the corners of each face of a solid, in order around the face.
    `between` holds, for each node after the corners, the corners whose centre it is.
    """

    name: str
    dimension: int
    corners: int
    faces: tuple[Nodes, ...] = ()
    between: tuple[Nodes, ...] = ()

    @property
    def family(self) -> str:
        return self.name.rstrip("0123456789")

    @property
    def nodes(self) -> int:
        return self.corners + len(self.between)


_TRIANGLE_EDGES = ((0, 1), (1, 2), (2, 0))
_QUAD_EDGES = ((0, 1), (1, 2), (2, 3), (3, 0))
_TETRA_FACES = ((0, 1, 3), (1, 2, 3), (2, 0, 3), (0, 2, 1))
_TETRA_EDGES = (*_TRIANGLE_EDGES, (0, 3), (1, 3), (2, 3))
_HEX_FACES = ((0, 4, 7, 3), (1, 2, 6, 5), (0, 1, 5, 4), (3, 7, 6, 2), (0, 3, 2, 1), (4, 5, 6, 7))
_HEX_EDGES = (*_QUAD_EDGES, (4, 5), (5, 6), (6, 7), (7, 4), (0, 4), (1, 5), (2, 6), (3, 7))
_WEDGE_FACES = ((0, 3, 4, 1), (1, 4, 5, 2), (2, 5, 3, 0), (0, 1, 2), (3, 5, 4))
_WEDGE_EDGES = (*_TRIANGLE_EDGES, (3, 4), (4, 5), (5, 3), (0, 3), (1, 4), (2, 5))
_PYRAMID_FACES = ((0, 3, 2, 1), (0, 1, 4), (1, 2, 4), (2, 3, 4), (3, 0, 4))
_PYRAMID_EDGES = (*_QUAD_EDGES, (0, 4), (1, 4), (2, 4), (3, 4))

SHAPES: dict[int, Shape] = {
    1: Shape("vertex", 0, 1),
    3: Shape("line", 1, 2),
    21: Shape("line3", 1, 2, (), ((0, 1),)),
    5: Shape("triangle", 2, 3),
    22: Shape("triangle6", 2, 3, (), _TRIANGLE_EDGES),
    34: Shape("triangle7", 2, 3, (), (*_TRIANGLE_EDGES, (0, 1, 2))),
    9: Shape("quad", 2, 4),
    23: Shape("quad8", 2, 4, (), _QUAD_EDGES),
    28: Shape("quad9", 2, 4, (), (*_QUAD_EDGES, (0, 1, 2, 3))),
    10: Shape("tetra", 3, 4, _TETRA_FACES),
    24: Shape("tetra10", 3, 4, _TETRA_FACES, _TETRA_EDGES),
    12: Shape("hexahedron", 3, 8, _HEX_FACES),
    25: Shape("hexahedron20", 3, 8, _HEX_FACES, _HEX_EDGES),
    29: Shape("hexahedron27", 3, 8, _HEX_FACES, (*_HEX_EDGES, *_HEX_FACES, tuple(range(8)))),
    13: Shape("wedge", 3, 6, _WEDGE_FACES),
    26: Shape("wedge15", 3, 6, _WEDGE_FACES, _WEDGE_EDGES),
    32: Shape("wedge18", 3, 6, _WEDGE_FACES, (*_WEDGE_EDGES, *_WEDGE_FACES[:3])),
    14: Shape("pyramid", 3, 5, _PYRAMID_FACES),
    27: Shape("pyramid13", 3, 5, _PYRAMID_FACES, _PYRAMID_EDGES),
}
"""Shapes by VTK's cell type number. The names are meshio's."""

TYPE_NUMBERS = {shape.name: number for number, shape in SHAPES.items()}
CORNERS = np.array([SHAPES[n].corners if n in SHAPES else 0 for n in range(256)], np.uint8)
"""By cell type number; 0 for a shape that is not known."""
DIMENSION = np.array([SHAPES[n].dimension if n in SHAPES else 0 for n in range(256)], np.uint8)
"""The dimension of each of VTK's cell types."""
