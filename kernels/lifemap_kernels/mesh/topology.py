"""Searches over a mesh's cells: its free faces, the local peaks of a field, and joined regions."""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import inline, kernel


class Cells(NamedTuple):
    types: np.ndarray
    offsets: np.ndarray
    connectivity: np.ndarray


class FaceTable(NamedTuple):
    """The faces of each cell type."""

    faces: np.ndarray
    """[types] faces of a cell."""
    corners: np.ndarray
    """[types, 6, 4] places in the cell; a triangle names its last corner twice."""


@inline
def _face_key(cells: Cells, table: FaceTable, cell: int, face: int) -> tuple[int, int, int]:
    """The three lowest different nodes of a face; the last two are equal if it has collapsed."""
    start, kind = cells.offsets[cell], cells.types[cell]
    a = cells.connectivity[start + table.corners[kind, face, 0]]
    b = cells.connectivity[start + table.corners[kind, face, 1]]
    c = cells.connectivity[start + table.corners[kind, face, 2]]
    d = cells.connectivity[start + table.corners[kind, face, 3]]
    a, b, c, d = min(a, b), max(a, b), min(c, d), max(c, d)
    a, b, c, d = min(a, c), max(a, c), min(b, d), max(b, d)
    b, c = min(b, c), max(b, c)
    if a == b:
        return a, c, d
    return (a, b, d) if b == c else (a, b, c)


@kernel
def count_faces(cells: Cells, table: FaceTable, counts: np.ndarray) -> None:
    """Add to `counts[node]` the faces whose lowest node it is."""
    for cell in range(len(cells.types)):
        for face in range(table.faces[cells.types[cell]]):
            counts[_face_key(cells, table, cell, face)[0]] += 1


@kernel
def pair_faces(
    cells: Cells, table: FaceTable, starts: np.ndarray, ends: np.ndarray, waiting: np.ndarray
) -> None:
    """Leave the faces that only one cell has in `waiting[starts[node]:ends[node]]`.

    A row of `waiting` holds two nodes of a face and 8·cell + face. A face waits under its lowest
    node until its twin comes.
    """
    for cell in range(len(cells.types)):
        for face in range(table.faces[cells.types[cell]]):
            a, b, c = _face_key(cells, table, cell, face)
            if b == c or a == b:
                continue
            at, end = starts[a], ends[a]
            while at < end and (waiting[at, 0] != b or waiting[at, 1] != c):
                at += 1
            if at == end:
                waiting[at, 0], waiting[at, 1], waiting[at, 2] = b, c, 8 * cell + face
                ends[a] = end + 1
            else:
                for k in range(3):
                    waiting[at, k] = waiting[end - 1, k]
                ends[a] = end - 1


@kernel
def mark_peaks(cells: Cells, field: np.ndarray, peak: np.ndarray) -> None:
    """Clear `peak` at each node that shares a cell with a higher one, or an equal earlier one."""
    for cell in range(len(cells.types)):
        nodes = cells.connectivity[cells.offsets[cell] : cells.offsets[cell + 1]]
        best, highest = -1, -np.inf
        for node in nodes:
            if field[node] > highest or (field[node] == highest and node < best):
                best, highest = node, field[node]
        if best >= 0:
            for node in nodes:
                peak[node] &= node == best


@inline
def _root(parent: np.ndarray, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@kernel
def label_regions(cells: Cells, parent: np.ndarray) -> None:
    """Give nodes that are joined through cells one label.

    `parent` comes with each chosen node's own index, and with -1 at the others.
    """
    for cell in range(len(cells.types)):
        first = -1
        for node in cells.connectivity[cells.offsets[cell] : cells.offsets[cell + 1]]:
            if parent[node] >= 0:
                root = _root(parent, node)
                first = root if first < 0 else first
                parent[root] = first
    for node in range(len(parent)):
        if parent[node] >= 0:
            parent[node] = _root(parent, node)
