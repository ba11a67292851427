"""The element types of Abaqus and CalculiX: their shapes and their integration points."""

import re
from enum import Enum, auto
from functools import cache
from typing import NamedTuple

from lifemap.data.cells import SHAPES, TYPE_NUMBERS


class Family(Enum):
    """How an element carries stress."""

    SOLID = auto()
    PLANE_STRAIN = auto()
    """Axisymmetric elements too: x is the radius, y the axis and z the hoop direction."""
    PLANE_STRESS = auto()
    SHELL = auto()
    MEMBRANE = auto()
    OTHER = auto()


ON_SURFACE = (Family.SHELL, Family.MEMBRANE)


class ElementType(NamedTuple):
    name: str
    family: Family
    cell_type: int
    """VTK's number; 0 where the name does not tell the shape."""
    group: str = ""
    """What the summary calls elements that are not analysed."""

    @property
    def nodes(self) -> int:
        return SHAPES[self.cell_type].nodes

    @property
    def title(self) -> str:
        return f"{self.name} {self.group}".strip()


_SOLIDS = {4: "tetra", 5: "pyramid", 6: "wedge", 8: "hexahedron"}
_SOLIDS |= {10: "tetra10", 15: "wedge15", 20: "hexahedron20"}
_SURFACES = {3: "triangle", 4: "quad", 6: "triangle6", 8: "quad8", 9: "quad9"}

_SHAPED = (
    (r"C3D(\d+)(?!V)[A-Z]*", Family.SOLID, _SOLIDS, ""),
    (r"CPS(\d)[A-Z]*", Family.PLANE_STRESS, _SURFACES, ""),
    (r"(?:CPE|CPEG|CAX)(\d)[A-Z]*", Family.PLANE_STRAIN, _SURFACES, ""),
    (r"CGAX(\d)[A-Z]*", Family.SOLID, _SURFACES, ""),
    (r"S(?:TRI)?(\d)[A-Z]*5?", Family.SHELL, _SURFACES, ""),
    (r"M3D(\d)R?", Family.MEMBRANE, _SURFACES, ""),
    (r"R3D(\d)", Family.OTHER, _SURFACES, "rigid element"),
    (r"(?:SC|CSS)(\d)[A-Z]*", Family.OTHER, _SOLIDS, "continuum shell"),
    (r"(?:DC|DCC|AC|EC|FC|F|COH|GK)3D([68]|10|15|20)[A-Z]*", Family.OTHER, _SOLIDS, ""),
    (r"(?:DC|AC)3D(4)[A-Z]*", Family.OTHER, _SOLIDS, ""),
    (r"(?:SFM3D|DC2D|DCAX|DS|AC2D|COH2D|COHAX)([348])[A-Z]*", Family.OTHER, _SURFACES, ""),
)
_UNSHAPED = (
    (r"T[23]D", "truss"),
    (r"B[23]\d|PIPE|FRAME|ELBOW", "beam"),
    (r"RB?[23]D|RAX", "rigid element"),
    (r"SAX", "axisymmetric shell"),
)
_POINT_COUNTS = {"quad": (4,), "quad8": (4, 9), "quad9": (4, 9), "triangle6": (3,), "wedge": (2,)}
_POINT_COUNTS |= {"tetra10": (4,), "wedge15": (9,), "hexahedron": (8,), "hexahedron20": (8, 27)}


@cache
def element_type(name: str) -> ElementType:
    """The type of this upper-case name. Any name that is not known is a type without stresses."""
    for pattern, family, shapes, group in _SHAPED:
        match = re.fullmatch(pattern, name)
        if match and len(match[1]) < 3 and int(match[1]) in shapes:
            return ElementType(name, family, TYPE_NUMBERS[shapes[int(match[1])]], group)
    groups = (group for pattern, group in _UNSHAPED if re.match(pattern, name))
    return ElementType(name, Family.OTHER, 0, next(groups, ""))


def outline(name: str, nodes: list[int]) -> list[int]:
    """The one or two nodes that stand for an element of no known shape; 0 is the ground."""
    nodes = [node for node in nodes if node]
    if len(nodes) > 2 and re.match(r"(T[23]D3|B[23]2|PIPE[23]2|SAX2)", name):
        return [nodes[0], nodes[2]]
    return nodes[:2]


def fits_points(kind: ElementType, count: int) -> bool:
    """Whether `count` integration points of this type lie at the usual Gauss points."""
    if kind.name.startswith(("STRI3", "C3D10HS", "C3D10I")):
        return False
    shape = SHAPES[kind.cell_type]
    if count == 1:
        return not shape.between and (shape.name not in ("quad", "hexahedron") or "R" in kind.name)
    return count in _POINT_COUNTS.get(shape.name, ())


def has_unsure_points(kind: ElementType) -> bool:
    """Whether the type's integration points may differ from those of the plain solid or plane."""
    return bool(re.fullmatch(r"(C3D10|C[A-Z]+6)M.*|S4T?|M3D4", kind.name))
