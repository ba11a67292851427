"""Arrange rows of element stresses into blocks of one element type and face."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lifemap.data.cells import SHAPES
from lifemap.data.model import Face
from lifemap.data.shape_functions import node_coordinates
from lifemap.errors import InputError
from lifemap.readers.nodal import gauss_points
from lifemap.readers.raw import ElementStress
from lifemap.readers.results.abaqus.directions import centre, local_axes
from lifemap.readers.results.abaqus.matching import Located, Matcher
from lifemap.readers.results.abaqus.mesh.elements import (
    ElementType,
    Family,
    fits_points,
    has_unsure_points,
)
from lifemap.readers.results.abaqus.mesh.structure import Structure
from lifemap.readers.results.abaqus.rows import SAME_VALUE, Frame, Position


class _Block(NamedTuple):
    kind: ElementType
    face: Face
    local: bool
    cells: np.ndarray
    values: np.ndarray
    """[cells, places, 6]"""

    def is_like(self, other: "_Block") -> bool:
        alike = self[:3] == other[:3] and self.values.shape == other.values.shape
        return alike and np.array_equal(self.cells, other.cells)


def element_stresses(
    matcher: Matcher, frames: Sequence[Frame], position: Position, wanted: np.ndarray
) -> list[ElementStress]:
    """The stresses that all frames give at one position, for the cells that are `wanted`."""
    by_frame = []
    for frame in frames:
        rows = matcher.locate([rows for rows in frame.rows if rows.position is position])
        blocks = list(_blocks(matcher, rows.where(wanted[rows.cell]), position))
        by_frame.append(blocks)
        if len(blocks) != len(by_frame[0]) or not all(map(_Block.is_like, blocks, by_frame[0])):
            raise uneven(matcher, frames[0], frame)
    region = _regions(matcher.structure)
    return [
        _element_stress(matcher, position, series, region) for series in zip(*by_frame, strict=True)
    ]


def uneven(matcher: Matcher, first: Frame, other: Frame) -> InputError:
    return InputError(
        f"{matcher.path}: '{other.label}' has stresses at other places than '{first.label}'. "
        "The file is cut off, or the output requests differ between the steps. "
        "Ask for the same elements and position in every step."
    )


def _blocks(matcher: Matcher, rows: Located, position: Position) -> Iterator[_Block]:
    structure = matcher.structure
    group = 2 * structure.kind_of[rows.cell] + rows.local
    for number in np.flatnonzero(np.bincount(group)):
        kind, local = structure.kinds[number // 2], bool(number % 2)
        own = rows.where(group == number)
        own = own._replace(values=matcher.completed(kind, own.values))
        faces = {Face.NONE: own}
        if kind.family is Family.SHELL:
            on_top, on_bottom = matcher.faces(own)
            faces = {Face.TOP: own.where(on_top), Face.BOTTOM: own.where(on_bottom)}
        elif kind.family is Family.MEMBRANE:
            faces = {Face.TOP: own, Face.BOTTOM: own}
        elif kind.family is not Family.SOLID and (own.section < 0).any():
            raise matcher.mismatch(f"it has shell faces for elements of the type {kind.name}")
        for face, chosen in faces.items():
            yield _Block(kind, face, local, *_arranged(matcher, kind, chosen, position))


def _arranged(
    matcher: Matcher, kind: ElementType, rows: Located, position: Position
) -> tuple[np.ndarray, np.ndarray]:
    """The cells of these rows and their [cells, places, 6] values."""
    present = np.bincount(rows.cell) > 0
    cells, rank = np.flatnonzero(present), (np.cumsum(present) - 1)[rows.cell]
    if position is Position.ELEMENT_NODES:
        row_of = _rows_at_nodes(matcher, kind, rows, cells, rank)
    else:
        count = int(rows.place.max())
        if position is Position.POINTS:
            _check_points(matcher, kind, int(rows.place.min()), count)
        slots = rank * count + rows.place - 1
        if len(slots) == len(cells) * count and (np.diff(slots) == 1).all():
            return cells, rows.values.reshape(len(cells), count, 6)
        row_of = _rows_in_slots(matcher, rows, slots, (len(cells), count))
    if (gaps := (row_of < 0).any(axis=1)).any():
        element = matcher.element(cells[gaps.argmax()])
        raise matcher.mismatch(f"{element} lacks stresses at some of its {position.value}")
    return cells, rows.values[row_of]


def _check_points(matcher: Matcher, kind: ElementType, first: int, count: int) -> None:
    if first < 1 or not fits_points(kind, count):
        raise InputError(
            f"{matcher.path} has {count} integration points in {kind.name} elements, and lifemap "
            f"knows no such layout. Check that it is whole and that the mesh in "
            f"{matcher.structure.path.name} matches it, or write the stresses at element nodes."
        )
    if has_unsure_points(kind):
        matcher.notes[
            f"The integration points of {kind.name} elements were taken to lie at the Gauss points "
            "of a plain solid or plane element, in the same order. To be sure of the peak "
            "stresses, write them at element nodes."
        ] = None


def _rows_at_nodes(
    matcher: Matcher, kind: ElementType, rows: Located, cells: np.ndarray, rank: np.ndarray
) -> np.ndarray:
    """[cells, corners or nodes] the row of each node of each cell; -1 for none."""
    nodes = matcher.structure.nodes_of(cells)
    slot, first_slot = np.full(len(rank), -1), np.empty_like(nodes)
    for k in reversed(range(kind.nodes)):  # a collapsed element has a node more than once
        slot[nodes[rank, k] == rows.place] = k
        first_slot[nodes == nodes[:, k, None]] = k
    if (slot < 0).any():
        element = matcher.element(rows.cell[slot.argmin()])
        raise matcher.mismatch(f"{element} has a stress at a node that is not one of its nodes")
    collapsed = (first_slot != np.arange(kind.nodes)).any(axis=1)
    row_of = _rows_in_slots(matcher, rows, rank * kind.nodes + slot, nodes.shape, collapsed[rank])
    corners = SHAPES[kind.cell_type].corners
    given = first_slot[:, :corners] if slot.max() < corners else first_slot
    return np.take_along_axis(row_of, given, axis=1)


def _rows_in_slots(
    matcher: Matcher,
    rows: Located,
    slots: np.ndarray,
    shape: tuple[int, ...],
    may_differ: np.ndarray | bool = False,
) -> np.ndarray:
    """The row that each slot holds; -1 for none. Rows that share a slot must agree."""
    row_of = np.full(shape[0] * shape[1], -1)
    row_of[slots] = np.arange(len(slots))
    again = np.flatnonzero((row_of[slots] != np.arange(len(slots))) & np.logical_not(may_differ))
    if len(again):
        apart = np.abs(rows.values[again] - rows.values[row_of[slots[again]]]).max(axis=1)
        if apart.max() > SAME_VALUE * np.abs(rows.values).max():
            raise InputError(
                f"{matcher.path} gives two different stresses for one place in "
                f"{matcher.element(rows.cell[again[apart.argmax()]])}. It joins several instances "
                "or load cases without naming them; write each to a file of its own."
            )
    return row_of.reshape(shape)


def _element_stress(
    matcher: Matcher, position: Position, series: Sequence[_Block], region: np.ndarray
) -> ElementStress:
    kind, face, local, cells, values = series[0]
    places, nodal = values.shape[1], position is Position.ELEMENT_NODES
    if nodal:
        natural = node_coordinates(SHAPES[kind.cell_type])[:places]
    else:
        natural = gauss_points(kind.cell_type, places) if places > 1 else centre(kind)
    return ElementStress(
        cells,
        [block.values for block in series],
        natural=None if nodal or places == 1 else natural,
        axes=local_axes(matcher.structure, kind, cells, natural, nodal) if local else None,
        face=face,
        region=region[cells],
    )


def _regions(structure: Structure) -> np.ndarray:
    """[cells] a number for each material and, of shells, each thickness."""
    numbers: dict[tuple[str, str], int] = {}
    of_section = [
        numbers.setdefault((section.material.upper(), section.thickness), len(numbers))
        for section in structure.sections
    ]
    return np.array(of_section)[structure.section_of]
