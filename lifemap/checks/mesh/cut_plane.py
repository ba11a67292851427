"""`cut-plane`: the spot lies on a plane of symmetry, and would be inside the whole part."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifemap.analysis.measure import number
from lifemap.analysis.probe import probe
from lifemap.checks.subject import Subject
from lifemap.data.notice import Notice
from lifemap.data.tensors import matrices, von_mises

_LESS = 0.95
"""The true surface must have less than this share of the spot's stress for the cut to matter."""
_MOST_PLANES = 6


class _Plane(NamedTuple):
    normal: np.ndarray
    level: float


def check(subject: Subject) -> Iterator[Notice]:
    errors = subject.errors
    if subject.plan.job.model.nodes == "all":
        return
    spots = [spot for spot in subject.deciding if errors.row[spot] >= 0 and not errors.cause(spot)]
    for spot in spots[:_MOST_PLANES]:
        if not (planes := _cuts_at(subject, errors.nodes[errors.row[spot]])):
            continue
        outer = _worst_outside(subject, planes)
        if outer is None or subject.stress[outer] > _LESS * subject.stress[spot]:
            continue
        inside, outside = float(subject.stress[spot]), float(subject.stress[outer])
        message = (
            f"The spot at {subject.where(spot)} lies on a plane of symmetry, inside the whole "
            f"part. On the true surface the worst is {subject.name(outer)}, with {number(outside)} "
            f"MPa against {number(inside)}, and {subject.measure.words(subject.value(outer))}. "
            "Go by that, unless a crack can start inside."
        )
        yield subject.notice(
            "cut-plane", [spot], message, peak_stress=inside, surface_stress=outside
        )
        return


def _worst_outside(subject: Subject, planes: list[_Plane]) -> int | None:
    """The worst corner with a face that is no cut. Further cuts may come to light on the way."""
    nodes, points = subject.errors.nodes, subject.model.mesh.points
    nodes = nodes[subject.outcome.site[nodes] >= 0]
    faces = subject.near.faces(nodes)
    for _ in range(_MOST_PLANES):
        real = np.ones(len(faces.owner), bool)
        for normal, level in planes:
            on = np.abs(points[nodes[faces.owner]] @ normal - level) < _tolerance(points)
            real &= ~(on & (faces.normal @ normal > 0.999))
        if not len(outer := nodes[faces.owner[real]]):
            return None
        node = int(outer[subject.outcome.rank[outer].argmax()])
        if not (more := _cuts_at(subject, node)):
            return node
        planes = planes + more
    return None


def _tolerance(points: np.ndarray) -> float:
    return 1e-4 * float(np.abs(points[:: max(1, len(points) // 1000)]).max())


def _cuts_at(subject: Subject, corner: int) -> list[_Plane]:
    """The planes of a corner's faces, if all of them are cuts."""
    near, errors, row = subject.near, subject.errors, subject.errors.row[corner]
    site, loads, tensor = errors.sites[row], errors.loads[row], errors.tensors[row]
    faces, sites = near.faces(np.array([corner])), subject.model.sites
    if not len(faces.owner) or (sites is not None and sites.face[site]):
        return []
    if near.dimension_at(np.array([corner]))[0] < 3 and np.abs(tensor[2]) < 0.02 * von_mises(
        tensor
    ):
        return []  # in plane stress every node is on the plate's faces
    planes: list[_Plane] = []
    for normal, ends in zip(faces.normal, faces.ends, strict=True):
        if any(normal @ plane.normal > 0.999 for plane in planes):
            continue
        held = _on_rollers(subject, np.r_[corner, ends], normal)
        if not (held or _mirrors(subject, site, loads, tensor, normal)):
            return []
        planes.append(_Plane(normal, float(near.mesh.points[corner] @ normal)))
    return planes


def _on_rollers(subject: Subject, nodes: np.ndarray, normal: np.ndarray) -> bool:
    held, axis = subject.model.run.held, int(np.abs(normal).argmax())
    if held is None or abs(normal[axis]) < 0.999:
        return False
    return bool(np.bitwise_and.reduce(held[nodes]) == 1 << axis)


def _mirrors(
    subject: Subject, site: int, loads: np.ndarray, tensor: np.ndarray, normal: np.ndarray
) -> bool:
    """A cut bounds the model and carries a normal traction alone, and the field is level across it.

    The last tells it from a flat face under a pressure.
    """
    points, size = subject.model.mesh.points, float(von_mises(tensor))
    traction = matrices(tensor) @ normal
    across = float(traction @ normal)
    if abs(across) < 0.1 * size or np.linalg.norm(traction - across * normal) > 0.05 * size:
        return False
    if (points @ normal).max() > points[subject.near.site_nodes[site]] @ normal + _tolerance(
        points
    ):
        return False
    (line,) = probe(subject.near, np.array([site]), -normal[None])
    if len(line.depth) < 3:
        return False
    cell = points[subject.model.mesh.corner_nodes(line.cell[1:2])[0]] @ normal
    tensors = loads @ line.tensors([case.stress for case in subject.plan.cases])
    depths = min(np.ptp(cell), line.depth[-1] / 2) * np.arange(3)
    values = np.array([np.interp(depths, line.depth, part) for part in tensors[:, :3].T])
    slope, change = values @ [-1.5, 2, -0.5], values @ [-1, 0, 1]
    return bool(np.abs(slope).max() < 0.3 * np.abs(change).max() + 0.01 * size)
