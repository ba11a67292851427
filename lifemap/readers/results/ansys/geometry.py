"""The model in an Ansys results file: nodes, elements, sections and components."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifemap.data.mesh import Mesh
from lifemap.readers.blocks import mesh_from_blocks, positions
from lifemap.readers.results.ansys.elements import (
    Cells,
    ElementType,
    Family,
    corner_places,
    split_by_shape,
)
from lifemap.readers.results.ansys.records import Records, pointer

# Items of the geometry header
_NODES, _ELEMENTS, _COMPONENTS, _HAS_MAPS = 3, 4, 48, 64
_TYPES_AT, _NODES_AT, _ELEMENTS_AT, _SECTIONS_AT, _COMPONENTS_AT = 20, 26, 28, 32, 50
# Items of an element
_MATERIAL, _TYPE, _REAL_SET, _SECTION, _AXES, _NUMBER, _FIRST_NODE = 0, 1, 2, 3, 4, 8, 10
# Items of a section
_SECTION_KIND, _PLIES, _FIRST_PLY_MATERIAL = 1, 5, 31
_SHELL_SECTION = 2

_Part = tuple[ElementType, Cells]


class Group(NamedTuple):
    """Cells of one element type and shape, whose stresses can be analysed."""

    kind: ElementType
    cells: np.ndarray
    corners: tuple[int, ...]
    """The places of the cells' corners among the element's nodes."""
    region: np.ndarray
    has_axes: np.ndarray
    """[cells] whether the stresses are in axes of the element's own."""


@dataclass(eq=False)
class Geometry:
    mesh: Mesh
    groups: list[Group]
    skipped: Counter[str]
    warnings: list[str]
    contact: str
    """The title of contact elements that can open, if there are any."""


def read_geometry(records: Records, place: int) -> Geometry:
    header = records.header(place, "its geometry header")
    node_ids, points = _nodes(records, header)
    elements = _elements(records, header)
    kinds = _element_types(records, header)
    if absent := set(np.unique(elements[:, _TYPE]).tolist()) - set(kinds):
        raise records.damaged(f"its element types, which lack number {min(absent)}")
    composite = _apply_shell_sections(records, header, elements, kinds)
    parts = list(_parts(elements, kinds))
    blocks = [
        (part.shape, positions(node_ids, elements[part.rows, _FIRST_NODE:][:, part.places]))
        for _, part in parts
    ]
    rows = np.concatenate([np.zeros(0, dtype=np.int64), *(part.rows for _, part in parts)])
    mesh = mesh_from_blocks(points, blocks, node_ids, elements[rows, _NUMBER])
    if (mesh.connectivity < 0).any():
        raise records.damaged("its elements, which have nodes that are not defined")
    for name, item in (("material_id", _MATERIAL), ("section_id", _SECTION), ("type_id", _TYPE)):
        mesh.cell_data[name] = elements[rows, item]
    _add_components(records, header, mesh, elements[rows, _NUMBER])
    groups = list(_groups(parts, elements, kinds, composite))
    skipped, warnings = _left_out(parts, elements, kinds, composite)
    opening = (kinds[slot] for slot in np.unique(elements[:, _TYPE]) if kinds[slot].opens)
    return Geometry(mesh, groups, skipped, warnings, next((kind.title for kind in opening), ""))


def _parts(elements: np.ndarray, kinds: dict[int, ElementType]) -> Iterator[_Part]:
    """The elements that become cells, in the order of the mesh."""
    for slot in np.unique(elements[:, _TYPE]):
        members = np.flatnonzero(elements[:, _TYPE] == slot)
        for cells in split_by_shape(kinds[slot], elements[members, _FIRST_NODE:]):
            yield kinds[slot], cells._replace(rows=members[cells.rows])


def _groups(
    parts: list[_Part], elements: np.ndarray, kinds: dict[int, ElementType], composite: np.ndarray
) -> Iterator[Group]:
    region, first = _regions(elements, kinds), 0
    for kind, part in parts:
        plain = np.flatnonzero(~composite[part.rows])
        if kind.family is not Family.OTHER and len(plain):
            rows = part.rows[plain]
            has_axes = (elements[rows, _AXES] != 0) | (kind.family is Family.SHELL)
            yield Group(kind, first + plain, corner_places(part), region[rows], has_axes)
        first += len(part.rows)


def _left_out(
    parts: list[_Part], elements: np.ndarray, kinds: dict[int, ElementType], composite: np.ndarray
) -> tuple[Counter[str], list[str]]:
    """The counts of elements that are not analysed, and warnings about what a user may miss."""
    skipped, warnings = Counter[str](), []
    for slot, count in zip(*np.unique(elements[:, _TYPE], return_counts=True), strict=True):
        if kinds[slot].family is Family.OTHER:
            skipped[kinds[slot].title] += int(count)
    skipped["shell of composite plies"] = int(composite.sum())
    if layered := sum(n for title, n in skipped.items() if re.search("plies|solid shell", title)):
        warnings.append(f"{layered:,} composite or solid-shell elements are not analysed.")
    if linear := sum(len(part.rows) for _, part in parts if part.lacks_midsides):
        warnings.append(f"{linear:,} elements lack midside nodes and are read by their corners.")
    return +skipped, warnings


def _nodes(records: Records, header: list[int]) -> tuple[np.ndarray, np.ndarray]:
    places = records.successive(pointer(header, _NODES_AT), header[_NODES], "its nodes")
    values, sizes = records.many(places, 4, "its nodes")
    if not len(values) or (sizes < 4).any() or not np.isfinite(values).all():
        raise records.damaged("its nodes")
    return records.whole(values[:, 0], "its nodes"), values[:, 1:].copy()


def _elements(records: Records, header: list[int]) -> np.ndarray:
    """[elements, 30] ten attributes, and twenty nodes or zeros."""
    what, start = "its elements", pointer(header, _ELEMENTS_AT)
    places = start + records.offsets(start, records.count(header[_ELEMENTS], 6, what), what)
    return records.whole(records.many(places, _FIRST_NODE + 20, what)[0], what)


def _indexed(records: Records, header: list[int], item: int, width: int) -> np.ndarray:
    """[entries, width] the records of a table. Since 2021 its index follows a list of numbers."""
    what, start = "its element types and sections", pointer(header, item)
    if not start:
        return np.zeros((0, width))
    offsets = records.integers(records.after(start) if header[_HAS_MAPS] else start, what)
    return records.many(start + np.unique(offsets[offsets > 0]), width, what)[0]


def _element_types(records: Records, header: list[int]) -> dict[int, ElementType]:
    table = records.whole(_indexed(records, header, _TYPES_AT, 94), "its element types").tolist()
    return {row[0]: ElementType(row[1], tuple(row[2:14]), row[60], row[93]) for row in table}


def _are_shells(elements: np.ndarray, kinds: dict[int, ElementType]) -> np.ndarray:
    slots = [slot for slot, kind in kinds.items() if kind.family is Family.SHELL]
    return np.isin(elements[:, _TYPE], slots)


def _apply_shell_sections(
    records: Records, header: list[int], elements: np.ndarray, kinds: dict[int, ElementType]
) -> np.ndarray:
    """Give shells the material that their section names. Returns which have several plies."""
    composite = np.zeros(len(elements), dtype=bool)
    shells = np.flatnonzero(_are_shells(elements, kinds))
    if not len(shells):
        return composite
    sections = _indexed(records, header, _SECTIONS_AT, _FIRST_PLY_MATERIAL + 1)
    sections = sections[sections[:, _SECTION_KIND] == _SHELL_SECTION]
    table = records.whole(sections[:, [0, _PLIES, _FIRST_PLY_MATERIAL]], "its sections")
    found = positions(table[:, 0], elements[shells, _SECTION])
    shells, (_, plies, material) = shells[found >= 0], table[found[found >= 0]].T
    composite[shells] = plies > 1
    elements[shells[material > 0], _MATERIAL] = material[material > 0]
    return composite


def _regions(elements: np.ndarray, kinds: dict[int, ElementType]) -> np.ndarray:
    """Stresses jump between materials, and between shells of different sections."""
    region = elements[:, _MATERIAL].copy()
    shells = _are_shells(elements, kinds)
    properties = elements[shells][:, [_MATERIAL, _REAL_SET, _SECTION]]
    distinct = np.unique(properties, axis=0, return_inverse=True)[1].ravel()
    region[shells] = region.max(initial=0) + 1 + distinct
    return region


def _add_components(records: Records, header: list[int], mesh: Mesh, cell_ids: np.ndarray) -> None:
    targets = {}
    for kind, ids, sets in ((1, mesh.node_ids, mesh.node_sets), (2, cell_ids, mesh.element_sets)):
        order = np.argsort(ids, kind="stable")
        targets[kind] = ids[order], order, sets
    for kind, name, items in _components(records, header):
        if kind in targets:
            numbers, order, sets = targets[kind]
            sets[name] = np.sort(order[_in_ranges(numbers, items)])


def _components(records: Records, header: list[int]) -> Iterator[tuple[int, str, np.ndarray]]:
    what, start = "its components", pointer(header, _COMPONENTS_AT)
    for place in records.successive(start, header[_COMPONENTS] if start else 0, what):
        items = records.integers(place, what)
        if len(items) >= 9:
            name = items[1:9].astype(">i4").tobytes().decode("latin-1").strip("\0 ")
            yield items[0], name, items[9:]


def _in_ranges(numbers: np.ndarray, items: np.ndarray) -> np.ndarray:
    """Which of the sorted numbers are in a list where -n stands for "and all up to n"."""
    starts = np.flatnonzero(items > 0)
    following = np.append(items, 0)[starts + 1]
    first, last = items[starts], np.maximum(items[starts], -following)
    size = len(numbers) + 1
    opened = np.bincount(np.searchsorted(numbers, first), minlength=size)
    closed = np.bincount(np.searchsorted(numbers, last, side="right"), minlength=size)
    return np.cumsum(opened - closed)[:-1] > 0
