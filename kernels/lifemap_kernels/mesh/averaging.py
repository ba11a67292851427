"""Averaging of element stresses at nodes.

A slot is one node of one cell: a place in the mesh's connectivity. A patch is a set of slots
at one node whose tensors may be averaged. Tensors are xx, yy, zz, xy, yz, xz.
"""

import numpy as np
from numba import njit

from lifemap_kernels.compile import allocating


@allocating
def add_to_sites(
    total: np.ndarray,
    sites: np.ndarray,
    starts: np.ndarray,
    values: np.ndarray,
    weights: np.ndarray,
) -> None:
    """Add each cell's nodal values to total[sites, 6].

    Node j of cell i feeds sites[starts[i] + j] with weights[j] @ values[i], or, where `weights`
    is empty, with values[i, j].
    """
    for cell in range(len(starts)):
        if len(weights) == 0:
            for node in range(values.shape[1]):
                site = sites[starts[cell] + node]
                for k in range(6):
                    total[site, k] += values[cell, node, k]
        for node in range(len(weights)):
            site = sites[starts[cell] + node]
            for place in range(values.shape[1]):
                for k in range(6):
                    total[site, k] += weights[node, place] * values[cell, place, k]


@allocating
def count_at_sites(count: np.ndarray, sites: np.ndarray, starts: np.ndarray, nodes: int) -> None:
    """Count the first `nodes` nodes of each cell at the sites that they feed."""
    for start in starts:
        for slot in range(start, start + nodes):
            count[sites[slot]] += 1


@allocating
def fill_between(
    stress: np.ndarray, empty: np.ndarray, sites: np.ndarray, starts: np.ndarray, ends: np.ndarray
) -> None:
    """Give each `empty` site the mean of the corners that it lies between, and mark it filled.

    A row of `ends` holds a node of the cell, the number of its corners, then those corners.
    """
    for start in starts:
        for row in range(len(ends)):
            site = sites[start + ends[row, 0]]
            if empty[site]:
                empty[site] = False
                for end in range(ends[row, 1]):
                    corner = sites[start + ends[row, 2 + end]]
                    for k in range(6):
                        stress[site, k] += stress[corner, k] / ends[row, 1]


@allocating
def rotate(values: np.ndarray, axes: np.ndarray) -> None:
    """Aᵀ σ A for values[n, places, 6] in axes[n, 1 or places, 3, 3], in place."""
    for cell in range(values.shape[0]):
        for place in range(values.shape[1]):
            s = values[cell, place]
            xx, yy, zz, xy, yz, xz = s[0], s[1], s[2], s[3], s[4], s[5]
            a = axes[cell, min(place, axes.shape[1] - 1)]
            for i in range(3):
                x = xx * a[0, i] + xy * a[1, i] + xz * a[2, i]
                y = xy * a[0, i] + yy * a[1, i] + yz * a[2, i]
                z = xz * a[0, i] + yz * a[1, i] + zz * a[2, i]
                j = (i + 1) % 3
                s[i] = x * a[0, i] + y * a[1, i] + z * a[2, i]
                s[3 + i] = x * a[0, j] + y * a[1, j] + z * a[2, j]


@allocating
def patches_by_region(
    connectivity: np.ndarray,
    offsets: np.ndarray,
    cells: np.ndarray,
    region: np.ndarray,
    latest: np.ndarray,
    patches: np.ndarray,
    patch_of_slot: np.ndarray,
) -> int:
    """Give each node of `cells` one patch for each region that meets there; return their number.

    latest[nodes] starts as -1. A row of `patches` receives the node, the region and the
    node's previous patch.
    """
    found = 0
    for cell in cells:
        for slot in range(offsets[cell], offsets[cell + 1]):
            node = connectivity[slot]
            patch = latest[node]
            while patch >= 0 and patches[patch, 1] != region[cell]:
                patch = patches[patch, 2]
            if patch < 0:
                patch = found
                found += 1
                patches[patch, 0] = node
                patches[patch, 1] = region[cell]
                patches[patch, 2] = latest[node]
                latest[node] = patch
            patch_of_slot[slot] = patch
    return found


@allocating
def smooth_patches(
    bounds: np.ndarray,
    ends: np.ndarray,
    cell: np.ndarray,
    region: np.ndarray,
    normal: np.ndarray,
    least_cosine: float,
    patch: np.ndarray,
    sign: np.ndarray,
) -> int:
    """Join the slots of surface cells across smooth edges; return the number of patches.

    Slots bounds[i] to bounds[i + 1] share a node. ends[slots, 2] are the corners before and
    after it in its `cell`. An edge is smooth if just two cells share it, of one region and with
    normals that agree once the cells run the same way round. `patch` starts as -1; `sign`
    becomes -1 where a cell's normal opposes that of its patch.
    """
    found = 0
    for node in range(len(bounds) - 1):
        for seed in range(bounds[node], bounds[node + 1]):
            if patch[seed] >= 0:
                continue
            patch[seed] = found
            sign[seed] = 1
            for way in range(2):
                here, end = seed, way
                while True:
                    there, entry = _across(ends, bounds[node], bounds[node + 1], here, end)
                    if there < 0 or patch[there] >= 0:
                        break
                    a, b = cell[here], cell[there]
                    flip = -1 if entry == end else 1
                    cosine = 0.0
                    for k in range(3):
                        cosine += flip * normal[a, k] * normal[b, k]
                    if region[a] != region[b] or cosine < least_cosine:
                        break
                    patch[there] = found
                    sign[there] = flip * sign[here]
                    here, end = there, 1 - entry
            found += 1
    return found


@njit(inline="always")
def _across(ends: np.ndarray, first: int, stop: int, here: int, end: int) -> tuple[int, int]:
    """The only other slot on the edge to ends[here, end], and which of its ends that is."""
    there, entry, sharing = -1, 0, 0
    for other in range(first, stop):
        for side in range(2):
            if other != here and ends[other, side] == ends[here, end]:
                there, entry, sharing = other, side, sharing + 1
    return (there if sharing == 1 else -1), entry
