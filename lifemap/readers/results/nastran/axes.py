"""The axes in which Nastran gives the stresses of an element."""

import numpy as np

from lifemap.errors import InputError
from lifemap.readers.nodal import frames
from lifemap.readers.results.nastran.geometry import CARDS
from lifemap.readers.results.nastran.structure import Structure

_HEX_SIDES = np.array(
    [[-1, 1, 1, -1, -1, 1, 1, -1], [-1, -1, 1, 1, -1, -1, 1, 1], [-1, -1, -1, -1, 1, 1, 1, 1]]
)


def shell_axes(
    structure: Structure, card: str, cells: np.ndarray, places: int, material: np.ndarray
) -> np.ndarray:
    """[n, 1 or places, 3, 3] element axes, or material axes where `material` is True.

    x bisects the diagonals of a CQUAD4 or CQUADR and follows the first edge of a CTRIA3 or
    CTRIAR. A CQUAD8 or CTRIA6 has axes of its own at each place: those of the parallelogram
    or triangle that its tangents span there.
    """
    shape = CARDS[card].shape
    corners = structure.mesh.points[structure.nodes(cells, shape.corners)]
    if shape.between:
        along, across = _tangents(_with_midsides(structure, cells, corners), places)
        normal = np.cross(along, across)
        diagonals = along + across, along - across
    else:
        along, normal = corners[:, 1:2] - corners[:, :1], frames.normals(corners)[:, None]
        diagonals = corners[:, 2:3] - corners[:, :1], corners[:, 1:2] - corners[:, -1:]
    axes = frames.from_z_and_xz(normal, along if shape.corners == 3 else _between(*diagonals))
    if material.any():
        chosen = cells[material]
        axes[material] = _material_axes(
            structure, chosen, corners[material].mean(axis=1), normal[material], along[material]
        )
    if not (sound := frames.are_axes(axes).all(axis=1)).all():
        raise InputError(
            f"{card} {np.asarray(structure.mesh.cell_ids)[cells[~sound][0]]} has no area in "
            f"{structure.name}, or its material direction is normal to it. Correct the element."
        )
    return axes


def solid_axes(
    structure: Structure, card: str, cells: np.ndarray, systems: np.ndarray
) -> np.ndarray | None:
    """[n, 1, 3, 3] the axes of the `systems`; None if all are the basic system.

    A cylindrical or spherical system has its directions at the element's centre, for the
    stresses at the corners too.
    """
    if not systems.any():
        return None
    corners = structure.mesh.points[structure.nodes(cells, CARDS[card].shape.corners)]
    own = systems < 0
    axes = structure.systems.axes_at(np.where(own, 0, systems), corners.mean(axis=1))
    if own.any():
        vectors = _HEX_SIDES @ corners[own] if card == "CHEXA" else np.zeros((1, 3, 3))
        known = (systems[own] == -1) & (np.linalg.det(vectors) > 0)
        if structure.geometry.optistruct or not known.all():
            raise InputError(
                f"{card} stresses are given in element axes (CORDM below 0 on the PSOLID), which "
                "solvers define differently for such elements. Set CORDM to 0 and run again."
            )
        # The rotation nearest to the vectors that join the centres of opposite faces.
        left, _, right = np.linalg.svd(vectors)
        axes[own] = left @ right
    return axes[:, None]


def _between(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The direction that bisects two diagonals."""
    return frames.unit(first) + frames.unit(second)


def _with_midsides(structure: Structure, cells: np.ndarray, corners: np.ndarray) -> np.ndarray:
    """[n, 6 or 8, 3] nodes; an element that lacks a midside node is taken as straight-sided."""
    nodes = np.concatenate([corners, (corners + np.roll(corners, -1, axis=1)) / 2], axis=1)
    offsets = structure.mesh.offsets
    whole = offsets[cells + 1] - offsets[cells] == nodes.shape[1]
    if whole.any():
        nodes[whole] = structure.mesh.points[structure.nodes(cells[whole], nodes.shape[1])]
    return nodes


def _tangents(nodes: np.ndarray, places: int) -> tuple[np.ndarray, np.ndarray]:
    """[n, places, 3] the directions of rising ξ and of rising η, at the centre or the corners."""
    x = np.moveaxis(nodes, 1, 0)

    def leaving(start: int, middle: int, end: int) -> np.ndarray:
        chord, tangent = x[end] - x[start], 4 * x[middle] - 3 * x[start] - x[end]
        # The tangent vanishes where the midside node was moved to the quarter point.
        sound = frames.dot(tangent, chord) > 0.01 * frames.dot(chord, chord)
        return np.where(sound[:, None], tangent, chord)

    if len(x) == 8 and places == 1:
        along, across = [x[5] - x[7]], [x[6] - x[4]]
    elif len(x) == 8:
        along = [leaving(0, 4, 1), -leaving(1, 4, 0), -leaving(2, 6, 3), leaving(3, 6, 2)]
        across = [leaving(0, 7, 3), leaving(1, 5, 2), -leaving(2, 5, 1), -leaving(3, 7, 0)]
    elif places == 1:
        along, across = [x[1] - x[0] + 4 * (x[4] - x[5])], [x[2] - x[0] + 4 * (x[4] - x[3])]
    else:
        along = [leaving(0, 3, 1), -leaving(1, 3, 0), leaving(2, 4, 1) - leaving(2, 5, 0)]
        across = [leaving(0, 5, 2), leaving(1, 4, 2) - leaving(1, 3, 0), -leaving(2, 5, 0)]
    return np.stack(along, axis=1), np.stack(across, axis=1)


def _material_axes(
    structure: Structure,
    cells: np.ndarray,
    centres: np.ndarray,
    normal: np.ndarray,
    along: np.ndarray,
) -> np.ndarray:
    """x is THETA from the first edge, or the x axis of the system MCID projected on the shell."""
    mcid = structure.mcid[cells]
    by_system = (mcid >= 0)[:, None]
    projected = structure.systems.axes_at(mcid.clip(min=0), centres)[:, :1]
    axes = frames.from_z_and_xz(normal, np.where(by_system[..., None], projected, along))
    return frames.turned(axes, np.where(by_system, 0, np.radians(structure.theta[cells, None])))
