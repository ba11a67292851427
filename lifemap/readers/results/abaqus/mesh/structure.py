"""A mesh, and what is known about its elements that bears on their stresses."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.data.cells import SHAPES, TYPE_NUMBERS
from lifemap.data.mesh import Mesh
from lifemap.data.run import Run
from lifemap.errors import InputError
from lifemap.readers.results.abaqus.mesh.elements import ElementType, Family, element_type
from lifemap.readers.results.abaqus.mesh.numbering import Numbering, instances_of, keys, numbers_of
from lifemap.readers.results.abaqus.mesh.sections import Section

_FURTHEST = 1e100
"""Squares of coordinates must not overflow."""


class Step(NamedTuple):
    name: str
    procedure: str
    period: float
    """The time that the step takes; NaN if the deck does not give it as a number."""


class ElementBlock(NamedTuple):
    """Elements of one type and one number of nodes."""

    kind: ElementType
    keys: np.ndarray
    """[n]"""
    nodes: np.ndarray
    """[n, nodes] the keys of their nodes."""


@dataclass(eq=False)
class Structure:
    mesh: Mesh
    nodes: Numbering
    cells: Numbering
    kinds: list[ElementType]
    kind_of: np.ndarray
    """[cells] index into `kinds`."""
    section_of: np.ndarray
    """[cells] index into `sections`, whose first entry stands for no section."""
    sources: tuple[Path, ...]
    sections: list[Section] = field(default_factory=lambda: [Section()])
    instances: tuple[str, ...] = ("",)
    """The names behind the keys. The first stands for what lies outside any instance."""
    steps: list[Step] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    run: Run = field(default_factory=Run)
    local_output: list[bool] = field(default_factory=list)
    """For each request for CalculiX's element results, whether it has GLOBAL=NO."""

    @property
    def path(self) -> Path:
        return self.sources[0]

    def nodes_of(self, cells: np.ndarray) -> np.ndarray:
        """[n, nodes] the node indices of cells of one shape."""
        count = SHAPES[int(self.mesh.cell_types[cells[0]])].nodes
        return self.mesh.connectivity[self.mesh.offsets[cells, None] + np.arange(count)]

    def step_name(self, number: int) -> str:
        return self.steps[number - 1].name if 0 < number <= len(self.steps) else ""

    def describe(self, key: int) -> str:
        """A node's or element's number for a message."""
        return _described(key, self.instances)


def _described(key: int, instances: tuple[str, ...]) -> str:
    array = np.array(key)
    instance = instances[int(instances_of(array))]
    return f"{numbers_of(array)} of {instance}" if instance else str(numbers_of(array))


def build_structure(
    node_keys: np.ndarray,
    points: np.ndarray,
    blocks: list[ElementBlock],
    sources: tuple[Path, ...],
    instances: tuple[str, ...] = ("",),
) -> Structure:
    """Join nodes and elements, and check that they belong together."""
    if not len(node_keys) or not blocks:
        raise InputError(
            f"{sources[0]} defines no {'elements' if len(node_keys) else 'nodes'}. "
            "It is cut off, or it is not the file that holds the mesh."
        )
    if not (np.abs(points) < _FURTHEST).all():
        raise InputError(f"{sources[0]}: some coordinates are beyond reason. It is damaged.")
    nodes, cells = Numbering(node_keys), Numbering(np.concatenate([b.keys for b in blocks]))
    for what, numbering in (("node", nodes), ("element", cells)):
        if len(twice := numbering.repeated()):
            raise InputError(
                f"{sources[0]}: {what} {_described(twice[0], instances)} is defined twice. "
                f"Give each {what} its own number."
            )
    wanted = np.concatenate([block.nodes.ravel() for block in blocks])
    connectivity = nodes.find(wanted)
    counts = [len(block.keys) for block in blocks]
    offsets = np.r_[0, np.cumsum(np.repeat([block.nodes.shape[1] for block in blocks], counts))]
    if (connectivity < 0).any():
        at = np.argmin(connectivity)
        element = cells.keys[np.searchsorted(offsets, at, side="right") - 1]
        raise InputError(
            f"{sources[0]}: element {_described(element, instances)} has node "
            f"{_described(wanted[at], instances)}, which is not defined. The mesh is not whole."
        )
    types = np.repeat([_cell_type(block) for block in blocks], counts).astype(np.uint8)
    mesh = Mesh(points, numbers_of(node_keys), types, offsets, connectivity, numbers_of(cells.keys))
    used, node_instance = np.unique(instances_of(node_keys), return_inverse=True)
    if len(used) > 1:
        mesh.instances = tuple(instances[index] or "Assembly" for index in used)
        mesh.node_instance = node_instance
    kinds = list(dict.fromkeys(block.kind for block in blocks))
    kind_of = np.repeat([kinds.index(block.kind) for block in blocks], counts)
    unsectioned = np.zeros(len(kind_of), dtype=np.int64)
    return Structure(mesh, nodes, cells, kinds, kind_of, unsectioned, sources, instances=instances)


def _cell_type(block: ElementBlock) -> int:
    return block.kind.cell_type or TYPE_NUMBERS["line" if block.nodes.shape[1] == 2 else "vertex"]


def structure_of(mesh: Mesh, path: Path) -> Structure:
    """A mesh from a file that is not a deck. Only its solids can be taken for Abaqus's."""
    if mesh.cell_ids is None:
        mesh.cell_ids = np.arange(1, len(mesh.cell_types) + 1)
    types, kind_of = np.unique(mesh.cell_types, return_inverse=True)
    kinds = [_kind_of_shape(int(number), flat=not np.ptp(mesh.points[:, 2])) for number in types]
    nodes, cells = Numbering(keys(0, mesh.node_ids)), Numbering(keys(0, mesh.cell_ids))
    structure = Structure(mesh, nodes, cells, kinds, kind_of, np.zeros_like(kind_of), (path,))
    structure.warnings.append(
        f"{path.name} is not an Abaqus deck, so the stresses are taken to be in global axes and "
        "of one material, and its node and element numbers to be those of the results."
    )
    return structure


def _kind_of_shape(number: int, flat: bool) -> ElementType:
    shape = SHAPES.get(number)
    if shape and (shape.dimension == 3 or (shape.dimension == 2 and flat)):
        kind = element_type(f"{'C3D' if shape.dimension == 3 else 'CPS'}{shape.nodes}R")
        if kind.cell_type == number:
            return kind
    return ElementType(shape.name if shape else f"cell type {number}", Family.OTHER, 0)
