"""`gross-yield`: a whole section yields or breaks, and not only a notch.

A section's membrane von Mises stress is set against a strength, and membrane plus bending against
1.5 times it, which is where a rectangular section forms a hinge. Where a node has several sections,
as at the edge of a hole, the least loaded one stands: the others run along the notch.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifemap.analysis import ranking
from lifemap.analysis.counting import extreme_loads
from lifemap.analysis.loading import Loading
from lifemap.analysis.measure import number
from lifemap.analysis.sections import Section, across_plate, sections_at
from lifemap.checks.stress_error import Singular
from lifemap.checks.subject import Subject
from lifemap.data.life_map import Status
from lifemap.data.notice import Notice
from lifemap.data.tensors import matrices, von_mises
from lifemap.materials.material import Material

_HINGE = 1.5
_PROOF_STRAIN = 0.002
_MOST_SPOTS = 6
_BROADEST = 2
"""Of the other spots, those with the most stress around them: notches can outrank a section."""
_NEAREST = 10
_CHUNK = 100_000


class _Finding(NamedTuple):
    node: int
    section: Section
    membrane: float
    total: float
    """With bending."""

    @property
    def load(self) -> float:
        """The strength that the section needs."""
        return max(self.membrane, self.total / _HINGE)


def check(subject: Subject) -> Iterator[Notice]:
    found = [(f, subject.region_of(f.node).solver.material) for f in _findings(subject)]
    broken = [(f, m) for f, m in found if f.load > (m.ultimate or math.inf)]
    yielding = [(f, m) for f, m in found if f.load > _yield_of(m)]
    if not yielding:
        return
    breaks = bool(broken) and not subject.model.run.displaced
    shown = sorted(broken or yielding, key=lambda pair: -pair[0].load / _yield_of(pair[1]))
    worst, material = shown[0]
    strength = (material.ultimate or 0) if broken else _yield_of(material)
    name = "yield strength" if material.yield_strength else "cyclic yield stress"
    name = "ultimate strength" if strength == material.ultimate else name
    stress = f"membrane stress is {number(worst.membrane)} MPa, above"
    if worst.membrane <= strength:
        stress = f"membrane plus bending stress is {number(worst.total)} MPa, above {_HINGE} times"
    effect = (
        "yields",
        "The method holds only while yielding stays local. Check the load, enlarge the section, "
        "or solve it elastic-plastic.",
    )
    if breaks:
        effect = "breaks", "That is a static failure. Check the load, or enlarge the section."
    message = (
        f"The whole section at {subject.where(worst.node)} {effect[0]}: its {stress} the {name} "
        f"of {number(strength)} MPa. {effect[1]}"
    )
    figures = {
        "membrane": worst.membrane,
        "membrane_plus_bending": worst.total,
        "strength": strength,
    }
    if (
        breaks
        and subject.result == "damage"
        and "gross-yield" not in subject.plan.job.checks.accept
    ):
        for finding, own in broken:
            _mark_broken(subject, finding, (own.ultimate or 0) / finding.load)
    nodes = list(dict.fromkeys(finding.node for finding, _ in shown))
    yield subject.notice("gross-yield", nodes, message, **figures)


def _yield_of(material: Material) -> float:
    """Without a yield strength, the cyclic proof stress; without that, the ultimate strength."""
    known = material.constants()
    proof = known.get("K_prime", math.inf) * _PROOF_STRAIN ** known.get("n_prime", 0)
    return material.yield_strength or min(proof, material.ultimate or math.inf)


def _probed(subject: Subject) -> list[int]:
    """The first and the broadest hot spots, and the most stressed node with a face to start from.

    A line along the edge of a support meets only singular stresses, so it starts a little way off.
    """
    errors, points = subject.errors, subject.model.mesh.points
    outer = errors.nodes[errors.signs.faced & (subject.outcome.site[errors.nodes] >= 0)]
    spots = subject.outcome.hotspots
    rest = [spot for spot in spots[_MOST_SPOTS:] if errors.row[spot] >= 0]
    rest.sort(key=lambda spot: subject.stress[spot] * (errors.signs.drop[errors.row[spot]] - 1))
    nodes = [
        *spots[:_MOST_SPOTS],
        *rest[:_BROADEST],
        *outer[np.argsort(-subject.stress[outer])[:1]],
    ]
    for index, node in enumerate(nodes):
        if errors.cause(node) in (Singular.SUPPORT, Singular.POINT):
            clear = errors.nodes[errors.signs.faced & errors.clear]
            clear = clear[
                np.argsort(np.linalg.norm(points[clear] - points[node], axis=1))[:_NEAREST]
            ]
            nodes[index] = max(clear, key=subject.stress.__getitem__, default=node)
    return [int(node) for node in dict.fromkeys(nodes) if errors.row[node] >= 0]


def _findings(subject: Subject) -> Iterator[_Finding]:
    errors, plan, nodes = subject.errors, subject.plan, _probed(subject)
    cases = [case.stress for case in plan.cases]
    sites, tensors = errors.sites[errors.row[nodes]], errors.tensors[errors.row[nodes]]
    limits = [_yield_of(subject.region_of(node).solver.material) for node in nodes]
    rows = np.flatnonzero(np.maximum(von_mises(tensors), subject.stress[nodes]) > limits)
    if not len(rows):
        return
    values, vectors = np.linalg.eigh(matrices(tensors[rows]))
    axes = vectors[np.arange(len(rows)), :, np.abs(values).argmax(axis=1)]
    found = sections_at(subject.near, cases, sites[rows], axes)
    for row, axis, sections in zip(rows, axes, found, strict=True):
        # Through a thin wall a sharp peak is as high on both faces, and yet it is local.
        peaked = errors.signs.spike[errors.row[nodes[row]]] > 0.3
        if not sections or (peaked and all(_is_wall(subject, each) for each in sections)):
            continue
        least = _least(plan.loading, nodes[row], sections)
        # A lesser spot on a plate's face may only lie in the field of a notch beside it.
        if least.load > limits[row] and len(sections) == 1 and nodes[row] != subject.worst:
            sections += across_plate(subject.near, cases, sites[row], axis)
            least = _least(plan.loading, nodes[row], sections)
        yield least


def _least(loading: Loading, node: int, sections: list[Section]) -> _Finding:
    findings = (_Finding(node, section, *_peaks(loading, section)) for section in sections)
    return min(findings, key=lambda finding: finding.load)


def _is_wall(subject: Subject, section: Section) -> bool:
    corners = subject.model.mesh.points[subject.model.mesh.corner_nodes(section.cells[:1])[0]]
    return bool(section.length <= 1.01 * np.ptp(corners, axis=0).max())


def _peaks(loading: Loading, section: Section) -> tuple[float, float]:
    """The highest membrane and membrane plus bending von Mises stress over the loading."""
    units = section.membrane + np.multiply.outer([0, 1, -1], section.bending)
    if loading.proportional is not None:
        most = von_mises(extreme_loads(loading, 1) @ units).max(axis=1)
    else:
        most = np.max(
            [
                von_mises(event.factors[:, i : i + _CHUNK].T @ units[:, event.cases]).max(axis=1)
                for event in loading.events
                for i in range(0, event.samples, _CHUNK)
            ],
            axis=0,
        )
    return float(most[0]), float(most.max())


def _mark_broken(subject: Subject, finding: _Finding, factor: float) -> None:
    """Give the section's analysed nodes the result of a static failure."""
    outcome, mesh = subject.outcome, subject.model.mesh
    nodes = np.r_[finding.node, mesh.connectivity[mesh.corners_of(finding.section.cells)]]
    nodes = nodes[outcome.site[nodes] >= 0]
    nodes = nodes[outcome.region[nodes] == outcome.region[finding.node]]
    for name, value in (
        ranking.broken(subject.analysis) | {"status": Status.STATIC_FAILURE}
    ).items():
        outcome.arrays[name][nodes] = value
    if (factors := outcome.arrays.get("load_factor")) is not None:
        factors[nodes] = np.minimum(factors[nodes], factor)
    outcome.rank[nodes] = ranking.STATIC_RANK + np.log1p(subject.stress[nodes])
    if not np.isin(outcome.hotspots, nodes).any():
        outcome.hotspots.append(finding.node)
    outcome.hotspots.sort(key=lambda node: -outcome.rank[node])
