"""Which tensors at a node may be averaged together."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lifemap.data.cells import DIMENSION, SHAPES, Shape
from lifemap.data.mesh import Mesh
from lifemap.data.model import Face, Sites
from lifemap.readers.nodal import frames
from lifemap.readers.raw import ElementStress
from lifemap_kernels.mesh import averaging

FEATURE_ANGLE = 20.0
"""Degrees between the normals of two shells beyond which they are not averaged."""


class Layout(NamedTuple):
    """The sites of a model, and the one that each place in the connectivity feeds."""

    sites: Sites | None
    size: int
    first: np.ndarray
    """[len(connectivity)] the site fed by a solid, a plane cell or the top of a shell."""
    second: np.ndarray
    """The same for the bottom of a shell."""

    def fed_by(self, block: ElementStress) -> np.ndarray:
        return self.second if block.face == Face.BOTTOM else self.first


class _Patches(NamedTuple):
    """Groups of places in the connectivity that share a node and are averaged together."""

    node: np.ndarray
    normal: np.ndarray
    slots: np.ndarray
    """The places in the connectivity that the next three describe."""
    cell: np.ndarray
    patch: np.ndarray
    sign: np.ndarray
    """-1 where the cell's normal opposes the patch's."""


def lay_out(mesh: Mesh, blocks: Sequence[ElementStress]) -> Layout:
    """Find the sites that these blocks feed, sorted by node."""
    region = np.zeros(len(mesh.cell_types), np.int64)
    faces = np.zeros((len(Face), len(region)), bool)
    for block in blocks:
        faces[block.face, block.cells] = True
        if block.region is not None:
            region[block.cells] = block.region
        elif "material_id" in mesh.cell_data:
            region[block.cells] = mesh.cell_data["material_id"][block.cells]
    shell = faces[Face.TOP] | faces[Face.BOTTOM]
    flat = DIMENSION[mesh.cell_types] == 2
    solids = np.flatnonzero(faces[Face.NONE] & ~flat)
    planes = np.flatnonzero(faces[Face.NONE] & flat & ~shell)

    if len(solids) == len(region) and not np.ptp(region):
        used = np.zeros(len(mesh.points), bool)
        used[mesh.connectivity] = True
        if used.all():
            return Layout(None, len(used), mesh.connectivity, mesh.connectivity)

    of_corner = np.full((2 if shell.any() else 1, len(mesh.connectivity)), -1, np.int64)
    node = _solid_patches(mesh, solids, region, of_corner[0])
    if len(planes):
        plane = _surface_patches(mesh, planes, region)
        of_corner[0, plane.slots] = len(node) + plane.patch
        node = np.concatenate([node, plane.node])
    sites = Sites(node, np.zeros(len(node), np.uint8))
    if shell.any():
        patches = _surface_patches(mesh, np.flatnonzero(shell), region)
        sites = _with_shell_faces(sites, patches, faces, of_corner)
    return _sorted_by_node(sites, of_corner, len(mesh.points))


def _solid_patches(
    mesh: Mesh, cells: np.ndarray, region: np.ndarray, patch_of_slot: np.ndarray
) -> np.ndarray:
    """Fill in `patch_of_slot` for solid cells and return the node of each patch."""
    if not len(cells):
        return np.empty(0, np.int64)
    latest = np.full(len(mesh.points), -1, np.int64)
    patches = np.empty((len(mesh.connectivity), 3), np.int64)  # only the rows used take memory
    found = averaging.patches_by_region(
        mesh.connectivity, mesh.offsets, cells, region, latest, patches, patch_of_slot
    )
    return patches[:found, 0].copy()


def _surface_patches(mesh: Mesh, cells: np.ndarray, region: np.ndarray) -> _Patches:
    normal = np.zeros((len(region), 3))
    parts = []
    types = mesh.cell_types[cells]
    for number in np.flatnonzero(np.bincount(types)):
        shape, chosen = SHAPES[int(number)], cells[types == number]
        slots = mesh.offsets[chosen, None] + np.arange(shape.nodes)
        nodes = mesh.connectivity[slots]
        normal[chosen] = frames.normals(mesh.points[nodes[:, : shape.corners]])
        parts.append((slots.ravel(), np.repeat(chosen, shape.nodes), _edge_ends(shape, nodes)))
    slots, cell, ends = (np.concatenate(column) for column in zip(*parts, strict=True))
    node = mesh.connectivity[slots]
    order = np.argsort(node, kind="stable")
    bounds = np.concatenate([[0], np.cumsum(np.bincount(node))])
    slots, cell, ends = slots[order], cell[order], ends.take(order, axis=0)

    patch, sign = np.full(len(slots), -1, np.int64), np.ones(len(slots), np.int8)
    cosine = np.cos(np.radians(FEATURE_ANGLE))
    found = averaging.smooth_patches(bounds, ends, cell, region, normal, cosine, patch, sign)
    patch_node = np.empty(found, np.int64)
    patch_node[patch] = node[order]
    total = np.stack([np.bincount(patch, sign * part[cell]) for part in normal.T], axis=1)
    return _Patches(patch_node, frames.unit(total), slots, cell, patch, sign)


def _edge_ends(shape: Shape, nodes: np.ndarray) -> np.ndarray:
    """[cells * nodes, 2] the corners before and after each node, going round its cell."""
    ring = np.arange(shape.corners)
    around = [*zip(np.roll(ring, 1), np.roll(ring, -1), strict=True)]
    return nodes[:, np.array(around + [ends[:2] for ends in shape.between])].reshape(-1, 2)


def _with_shell_faces(
    others: Sites, patches: _Patches, faces: np.ndarray, of_corner: np.ndarray
) -> Sites:
    """Add a site for each face of each patch. A flipped cell's top feeds the patch's bottom."""
    used = np.zeros(2 * len(patches.node), bool)
    feeds = []
    for side, face in enumerate((Face.TOP, Face.BOTTOM)):
        given = faces[face][patches.cell]
        candidate = (2 * patches.patch + ((patches.sign < 0) ^ side))[given]
        used[candidate] = True
        feeds.append((patches.slots[given], candidate))
    number = len(others.node) + np.cumsum(used) - 1
    for side, (slots, candidate) in enumerate(feeds):
        of_corner[side, slots] = number[candidate]
    patch, bottom = np.divmod(np.flatnonzero(used), 2)
    return Sites(
        node=np.concatenate([others.node, patches.node[patch]]),
        face=np.concatenate([others.face, (Face.TOP + bottom).astype(np.uint8)]),
        normal=np.concatenate([np.zeros((len(others.node), 3)), patches.normal[patch]]),
    )


def _sorted_by_node(sites: Sites, of_corner: np.ndarray, nodes: int) -> Layout:
    count = len(sites.node)
    if (np.diff(sites.node) < 0).any():
        order = np.argsort(sites.node, kind="stable")
        rank = np.full(count + 1, -1, np.int64)
        rank[order] = np.arange(count)
        of_corner = rank[of_corner]
        normal = None if sites.normal is None else sites.normal[order]
        sites = Sites(sites.node[order], sites.face[order], normal)
    sites.of_corner = of_corner.T
    plain = sites.normal is None and np.array_equal(sites.node, np.arange(nodes))
    return Layout(None if plain else sites, count, of_corner[0], of_corner[-1])
