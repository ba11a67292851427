"""`material-boundary`: the solver averaged the stresses of two materials at their common nodes."""

from collections.abc import Iterator

import numpy as np

from lifemap.analysis.measure import number
from lifemap.checks.subject import Subject
from lifemap.data.model import Face
from lifemap.data.notice import Notice

_ALIKE = 1.1
"""Moduli within this ratio leave too small a jump to matter."""
_SUSPECTS = 20


def check(subject: Subject) -> Iterator[Notice]:
    gain = _gains(subject)
    if gain is None:
        return
    known = np.isfinite(gain) & (gain > 1)
    beside = [spot for spot in subject.deciding if _touches(subject, np.isnan(gain), spot)]
    nodes = np.union1d(subject.most(known * gain * subject.stress, _SUSPECTS), subject.deciding)
    nodes = nodes[known[nodes]]
    trial = subject.trial(nodes, gain[nodes])
    rows = subject.could_decide(nodes, trial)
    if not (found := [*nodes[rows].tolist(), *beside]):
        return
    figures = {"peak_stress": float(subject.stress[found[0]])}
    effect = "so the stiffer one's is too low"
    if rows:
        figures["stiffer_stress"] = figures["peak_stress"] * float(gain[found[0]])
        effect = (
            f"to {number(figures['peak_stress'])} MPa. The stiffer one may have "
            f"{number(figures['stiffer_stress'])} MPa, and "
            + subject.measure.words(trial.value[rows[0]])
        )
    remedy = "Export stresses by element"
    if subject.model.name.lower().endswith(".frd"):
        remedy = "Print S with *EL PRINT, and give the .dat in place of the .frd"
    message = (
        f"Two materials meet at {subject.where(found[0])}, and the solver has averaged their "
        f"stresses, {effect}. {remedy}."
    )
    yield subject.notice("material-boundary", list(dict.fromkeys(found)), message, **figures)


def _gains(subject: Subject) -> np.ndarray | None:
    """[nodes] the stiffest cell's stress over the average, at one strain; NaN without moduli.

    It is 1 within a material, and where a node has a tensor for each. None if that is everywhere.
    """
    model, mesh, modulus = subject.model, subject.model.mesh, subject.model.run.modulus
    labels = mesh.cell_data.get("material_id")
    cells = np.flatnonzero(subject.near.incidence.corners)
    if labels is None or not len(cells) or not np.ptp(labels[cells]):
        return None
    if model.sites is not None and model.sites.of_corner is not None:
        return None
    nodes, size = mesh.connectivity[mesh.corners_of(cells)], len(mesh.points)
    cells = np.repeat(cells, np.diff(mesh.offsets)[cells])
    one, border = np.zeros(size, labels.dtype), np.zeros(size, bool)
    one[nodes] = labels[cells]
    border[nodes[one[nodes] != labels[cells]]] = True
    faces = np.zeros(size, np.uint8) if model.sites is None else model.sites.face
    border &= np.bincount(model.site_nodes, faces != Face.BOTTOM, size) == 1
    nodes, cells = nodes[border[nodes]], cells[border[nodes]]
    moduli = np.full(len(cells), np.nan) if modulus is None else modulus[cells]
    gain, most = np.ones(size), np.zeros(size)
    with np.errstate(invalid="ignore"):
        np.maximum.at(most, nodes, moduli)
        mean = np.bincount(nodes, moduli, size)[border] / np.bincount(nodes, minlength=size)[border]
        gain[border] = most[border] / mean
    gain[gain < 2 * _ALIKE / (1 + _ALIKE)] = 1.0
    return gain


def _touches(subject: Subject, border: np.ndarray, node: int) -> bool:
    """Whether the node is within a cell of the border: averaging moves a peak to there."""
    if (row := subject.errors.row[node]) < 0:
        return bool(border[node])
    cells = subject.near.cells_at(subject.errors.nodes[[row]])[1]
    return bool(border[node] or border[subject.model.mesh.corner_nodes(cells)].any())
