"""Sampling the stress along straight lines into the part, by the cells' own shape functions."""

from typing import NamedTuple

import numpy as np

from lifemap.analysis.neighbours import Neighbours
from lifemap.analysis.surface import unit
from lifemap.data.cells import SHAPES
from lifemap.data.shape_functions import node_coordinates, outside, shape_functions

_BULGE = 0.1
"""Of a cell's size: how far a curved cell may reach beyond its corners."""
_OUTSIDE = 0.02
"""In a cell's coordinates. A line along a face stays inside, though coordinates are rounded."""
_MOST_SAMPLES, _END_SAMPLES = 100, 12
_NEWTON_STEPS = 5


class Line(NamedTuple):
    """Samples from a node to where the line leaves the part. Those at the ends are on it."""

    depth: np.ndarray
    cell: np.ndarray
    sites: np.ndarray
    """[samples, k], with `weights`."""
    weights: np.ndarray

    def tensors(self, cases: list[np.ndarray]) -> np.ndarray:
        """[samples, cases, 6] from each case's [sites, 6] stresses."""
        return np.stack([np.einsum("sk,skc->sc", self.weights, c[self.sites]) for c in cases], 1)


def probe(near: Neighbours, sites: np.ndarray, directions: np.ndarray) -> list[Line]:
    """A line from each of these corner sites along its unit direction."""
    origins = near.mesh.points[near.site_nodes[sites]].astype(float)
    owner, cells = _tubes(near, near.site_nodes[sites], origins, directions)
    return [
        _line(near, site, origins[i], directions[i], cells[owner == i])
        for i, site in enumerate(sites.tolist())
    ]


def _tubes(
    near: Neighbours, nodes: np.ndarray, origins: np.ndarray, directions: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Pairs of a line and a cell that it may pass through, found by walking from its node."""
    across = unit(np.cross(directions, np.eye(3)[np.abs(directions).argmin(axis=1)]))
    axes = np.stack([directions, across, np.cross(directions, across)], axis=2)
    count, found = len(near.mesh.cell_types), []
    owner, before, last = np.arange(len(nodes)), np.zeros(0, np.int64), np.zeros(0, np.int64)
    while len(nodes):
        rows, cells = near.cells_at(nodes)
        keys = np.setdiff1d(owner[rows] * count + cells, np.r_[before, last])
        owner, cells = np.divmod(keys, count)
        corners = near.mesh.corner_nodes(cells)
        local = (near.mesh.points[corners] - origins[owner, None]) @ axes[owner]
        low, high = local.min(axis=1), local.max(axis=1)
        # A flat cell has no width across its plane, but its coordinates are rounded.
        slack = _BULGE * (high - low) + _OUTSIDE * (high - low).max(axis=1, keepdims=True)
        crossed = ((low - slack)[:, 1:] <= 0).all(axis=1) & (high + slack >= 0).all(axis=1)
        before, last = last, keys[crossed]
        found.append(last)
        nodes, owner = corners[crossed].ravel(), np.repeat(owner[crossed], corners.shape[1])
    return np.divmod(np.concatenate([last, *found]), count)


def _line(
    near: Neighbours, site: int, origin: np.ndarray, direction: np.ndarray, tube: np.ndarray
) -> Line:
    along = (near.mesh.points[near.mesh.corner_nodes(tube)] - origin) @ direction
    low, high = along.min(axis=1), along.max(axis=1)
    low, high = low - _BULGE * (high - low), high + _BULGE * (high - low)

    def sampled(depths: np.ndarray) -> tuple[Line, int]:
        """And how many samples come before the first that is outside."""
        sample, cell = np.nonzero((low <= depths[:, None]) & (depths[:, None] <= high))
        places = origin + depths[sample, None] * direction
        beyond, sites, weights = _located(near, site, tube[cell], places)
        order = np.lexsort((beyond, sample))
        best = order[np.diff(sample[order], prepend=-1) > 0]
        best = best[
            np.cumprod((beyond[best] < _OUTSIDE) & (sample[best] == np.arange(len(best)))) > 0
        ]
        return Line(depths[sample[best]], tube[cell[best]], sites[best], weights[best]), len(best)

    marks = np.unique(np.r_[0, along.min(axis=1), along.max(axis=1), high.max(initial=0)].clip(0))
    steps = np.linspace(0, len(marks) - 1, min(4 * len(marks), _MOST_SAMPLES))
    depths = np.unique(np.interp(steps, np.arange(len(marks)), marks))
    line, inside = sampled(depths)
    if not 0 < inside < len(depths):
        return line
    end, _ = sampled(np.linspace(depths[inside - 1], depths[inside], _END_SAMPLES)[1:])
    return Line(*(np.concatenate(pair) for pair in zip(line, end, strict=True)))


def _located(
    near: Neighbours, site: int, cells: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For pairs of a cell and a place: how far outside that is, and its sites and weights."""
    mesh, width = near.mesh, max(shape.nodes for shape in SHAPES.values())
    beyond = np.full(len(cells), np.inf)
    sites, weights = np.zeros((len(cells), width), np.int64), np.zeros((len(cells), width))
    for kind in np.unique(mesh.cell_types[cells]).tolist():
        shape, rows = SHAPES[kind], np.flatnonzero(mesh.cell_types[cells] == kind)
        slots = mesh.offsets[cells[rows], None] + np.arange(shape.nodes)
        offsets = mesh.points[mesh.connectivity[slots]] - places[rows, None]
        natural = _inverted(kind, offsets)
        own = weights[rows, : shape.nodes] = shape_functions(kind, natural)
        missed = np.linalg.norm(np.einsum("pn,pnk->pk", own, offsets), axis=1)
        missed /= np.ptp(offsets, axis=1).max(axis=1).clip(1e-300)
        fed = near.feeds[slots]
        face = np.zeros(len(rows), int)
        if (known := near.model.sites) is not None:  # stay on the same face of a shell
            face = (known.face[fed[:, 0]] == known.face[site]).argmax(axis=1)
        fed = sites[rows, : shape.nodes] = fed[np.arange(len(rows)), :, face]
        found = np.maximum(outside(shape, natural), missed / 5)
        beyond[rows] = np.where((fed >= 0).all(axis=1), found, np.inf)
    return beyond, sites, weights


def _inverted(kind: int, offsets: np.ndarray) -> np.ndarray:
    """[pairs, dimension] where each cell of [pairs, nodes, 3] comes nearest to the origin."""
    shape = SHAPES[kind]
    natural = np.tile(node_coordinates(shape)[: shape.corners].mean(axis=0), (len(offsets), 1))
    steps = np.r_[np.zeros((1, shape.dimension)), 1e-6 * np.eye(shape.dimension)]
    for _ in range(_NEWTON_STEPS):
        trials = (natural[:, None] + steps).reshape(-1, shape.dimension)
        at = shape_functions(kind, trials).reshape(len(offsets), len(steps), -1) @ offsets
        slopes = (at[:, 1:] - at[:, :1]) / 1e-6
        square = slopes @ slopes.swapaxes(1, 2)
        square += (1e-14 * square.max(axis=(1, 2), keepdims=True) + 1e-300) * np.eye(
            shape.dimension
        )
        natural = (natural - np.linalg.solve(square, slopes @ at[:, 0, :, None])[..., 0]).clip(
            -1, 2
        )
    return natural
