"""Picking distinct hot spots, and separate failing regions, from a field."""

import numpy as np

from lifemap.analysis.surface import cells_of
from lifemap.data.mesh import Mesh
from lifemap_kernels.mesh.topology import label_regions, mark_peaks

MOST = 10
"""Unless the job says otherwise."""
APART = 0.1
"""The least distance between two spots, as a share of the model's radius."""


def find_hotspots(mesh: Mesh, rank: np.ndarray, worthy: np.ndarray, most: int) -> list[int]:
    """The worst nodes that top all their neighbours and lie apart, worst first.

    `rank` is NaN where there is no result. Only the first spot may be one that is not `worthy`.
    """
    peak = ~np.isnan(rank)
    points = mesh.points[peak]
    centred = points - points.mean(axis=0, dtype=float)
    apart = APART**2 * np.einsum("ij,ij->i", centred, centred).max()
    mark_peaks(cells_of(mesh), rank, peak)
    spots = [int(np.nanargmax(rank))]
    left = np.flatnonzero(peak & worthy)
    while len(spots) < most:
        away = mesh.points[left] - mesh.points[spots[-1]]
        left = left[np.einsum("ij,ij->i", away, away) > apart]
        if not len(left):
            break
        spots.append(int(left[rank[left].argmax()]))
    return spots


def failing_regions(mesh: Mesh, rank: np.ndarray, limit: float) -> tuple[np.ndarray, np.ndarray]:
    """The worst node and the number of nodes of each joined region above a rank, worst first."""
    failing = np.flatnonzero(rank > limit)
    if not len(failing):
        return failing, failing
    labels = np.full(len(rank), -1)
    labels[failing] = failing
    label_regions(cells_of(mesh), labels)
    failing = failing[np.argsort(-rank[failing], kind="stable")]
    _, first, sizes = np.unique(labels[failing], return_index=True, return_counts=True)
    order = np.argsort(first)
    return failing[first[order]], sizes[order]
