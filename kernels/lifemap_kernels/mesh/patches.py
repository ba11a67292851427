"""The cells at each node, and the sites within two cells of a site."""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel
from lifemap_kernels.mesh.topology import Cells


class Incidence(NamedTuple):
    """The cells that have node i as a corner are `cells[starts[i]:starts[i + 1]]`."""

    corners: np.ndarray
    """[cells] how many of a cell's nodes are corners; 0 leaves the cell out."""
    starts: np.ndarray
    cells: np.ndarray


@kernel
def index_cells(cells: Cells, out: Incidence) -> None:
    """Fill `out.starts`, which comes as [nodes + 2] zeros, and `out.cells`."""
    starts = out.starts
    for cell in range(len(cells.types)):
        for slot in range(cells.offsets[cell], cells.offsets[cell] + out.corners[cell]):
            starts[cells.connectivity[slot] + 2] += 1
    for node in range(2, len(starts)):
        starts[node] += starts[node - 1]
    for cell in range(len(cells.types)):
        for slot in range(cells.offsets[cell], cells.offsets[cell] + out.corners[cell]):
            after = cells.connectivity[slot] + 1
            out.cells[starts[after]] = cell
            starts[after] += 1


@kernel
def gather_patches(
    cells: Cells,
    at: Incidence,
    feeds: np.ndarray,
    site_node: np.ndarray,
    seen: np.ndarray,
    patches: np.ndarray,
    sizes: np.ndarray,
) -> None:
    """Fill each row of `patches`, which starts with a site, with the corners around that site.

    `feeds` is [slots, faces] the sites of the connectivity, and `seen` [sites] starts below zero.
    `sizes` gets [rows, 2] the ends of the first and of the second ring.
    """
    for row in range(len(patches)):
        patch, start, found = patches[row], 0, 1
        seen[patch[0]] = row
        for ring in range(2):
            stop = found
            for site in patch[start:stop]:
                node = site_node[site]
                for cell in at.cells[at.starts[node] : at.starts[node + 1]]:
                    first = cells.offsets[cell]
                    for face in range(feeds.shape[1]):
                        own = False
                        for slot in range(first, first + at.corners[cell]):
                            own |= feeds[slot, face] == site
                        for slot in range(first, first + own * at.corners[cell]):
                            other = feeds[slot, face]
                            if other >= 0 and seen[other] != row and found < len(patch):
                                seen[other], patch[found] = row, other
                                found += 1
            start, sizes[row, ring] = stop, found
