"""Stresses that Abaqus has already averaged at the nodes. Each row becomes a site."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from lifemap.data.cells import SHAPES
from lifemap.data.model import Case, Face, Model, Sites
from lifemap.data.shape_functions import node_coordinates
from lifemap.readers.nodal import frames as local_frames
from lifemap.readers.nodal.sites import FEATURE_ANGLE
from lifemap.readers.results.abaqus.at_elements import uneven
from lifemap.readers.results.abaqus.directions import local_axes
from lifemap.readers.results.abaqus.matching import Located, Matcher
from lifemap.readers.results.abaqus.mesh.elements import ON_SURFACE, Family
from lifemap.readers.results.abaqus.rows import Frame, Position, case_titles


class _Hosts(NamedTuple):
    """For each node, an element at it and that element's axes there."""

    cell: np.ndarray
    """[nodes]; -1 for none."""
    axes: np.ndarray | None
    """[nodes, 3, 3]; None if all are global."""


def model_at_nodes(matcher: Matcher, frames: Sequence[Frame]) -> Model:
    on_surface = matcher.of_family(*ON_SURFACE)
    solid, shell = (_hosts(matcher, matcher.analysable & of) for of in (~on_surface, on_surface))
    cases, layouts = [], []
    for frame, title in zip(frames, case_titles(frames), strict=True):
        rows = matcher.locate([rows for rows in frame.rows if rows.position is Position.NODES])
        parts = list(_sites(matcher, rows.where(~np.isnan(rows.values[:, 1])), solid, shell))
        if not parts:
            raise matcher.mismatch("none of its nodes is on a solid, shell or plane element")
        node, face, normal, stress = map(np.concatenate, zip(*parts, strict=True))
        order = np.argsort(len(Face) * node + face, kind="stable")
        layouts.append(Sites(node[order], face[order], normal[order] if face.any() else None))
        first, last = layouts[0], layouts[-1]
        if not (np.array_equal(first.node, last.node) and np.array_equal(first.face, last.face)):
            raise uneven(matcher, frames[0], frame)
        cases.append(Case(stress=stress[order], **title._asdict()))
        del layouts[1:]
    mesh, sites = matcher.structure.mesh, layouts[0]
    bare = (solid.cell >= 0) | (shell.cell >= 0)
    bare[sites.node] = False
    if bare.any():
        matcher.notes[
            f"{matcher.path.name} has no stresses at {bare.sum():,} nodes of the solid, shell and "
            "plane elements, which are not analysed."
        ] = None
    plain = sites.normal is None and np.array_equal(sites.node, np.arange(len(mesh.points)))
    return Model(mesh, cases, None if plain else sites)


def _sites(
    matcher: Matcher, rows: Located, solid: _Hosts, shell: _Hosts
) -> Iterator[tuple[np.ndarray, ...]]:
    """The nodes, faces, normals and global stresses of the rows of each element type and face."""
    structure = matcher.structure
    of_shell = (shell.cell[rows.place] >= 0) & ((rows.section != 0) | (solid.cell[rows.place] < 0))
    for hosts, own in ((solid, rows.where(~of_shell)), (shell, rows.where(of_shell))):
        own = own._replace(cell=hosts.cell[own.place]).where(hosts.cell[own.place] >= 0)
        for index in np.flatnonzero(np.bincount(structure.kind_of[own.cell])):
            kind, part = structure.kinds[index], own.where(structure.kind_of[own.cell] == index)
            stress, normal = matcher.completed(kind, part.values), np.zeros((len(part.cell), 3))
            if hosts.axes is not None:
                axes = hosts.axes[part.place]
                stress = np.where(part.local[:, None], local_frames.to_global(stress, axes), stress)
                normal = axes[:, 2] if hosts is shell else normal
            every = np.ones(len(stress), dtype=bool)
            faces = {Face.NONE: every}
            if hosts is shell:
                sides = matcher.faces(part) if kind.family is Family.SHELL else (every, every)
                faces = dict(zip((Face.TOP, Face.BOTTOM), sides, strict=True))
            elif kind.family is not Family.SOLID and (part.section < 0).any():
                raise matcher.mismatch(f"it has shell faces at nodes of {kind.name} elements")
            for face, on in faces.items():
                yield part.place[on], np.full(on.sum(), face, np.uint8), normal[on], stress[on]


def _hosts(matcher: Matcher, chosen: np.ndarray) -> _Hosts:
    structure = matcher.structure
    count = len(structure.mesh.points)
    host, axes_at, seen = np.full(count, -1), None, []
    for index in np.flatnonzero(np.bincount(structure.kind_of[chosen])):
        kind, cells = structure.kinds[index], np.flatnonzero(chosen & (structure.kind_of == index))
        nodes = structure.nodes_of(cells)
        host[nodes] = cells[:, None]
        natural = node_coordinates(SHAPES[kind.cell_type])
        axes = local_axes(structure, kind, cells, natural, nodal=True)
        if axes is not None and axes_at is None:
            axes_at = np.tile(np.eye(3), (count, 1, 1))
        seen.append((nodes, np.eye(3) if axes is None else axes))
        if axes_at is not None:
            axes_at[nodes] = seen[-1][1]
    if axes_at is not None:
        _note_clashes(matcher, axes_at, seen)
    return _Hosts(host, axes_at)


def _note_clashes(
    matcher: Matcher, axes_at: np.ndarray, seen: list[tuple[np.ndarray, np.ndarray]]
) -> None:
    """Abaqus averages components as they are, whatever the axes of the elements at a node."""
    clash = np.zeros(len(axes_at), dtype=bool)
    for nodes, axes in seen:
        cosines = np.abs(local_frames.dot(axes_at[nodes], axes)).min(axis=-1)
        clash[nodes[cosines < np.cos(np.radians(FEATURE_ANGLE))]] = True
    if clash.any():
        matcher.notes[
            f"At {clash.sum():,} nodes, such as {matcher.structure.mesh.node_ids[clash.argmax()]}, "
            "elements with different local axes meet. Stresses averaged at such nodes are not "
            "reliable. Write them at element nodes or integration points."
        ] = None
