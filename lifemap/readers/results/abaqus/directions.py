"""The local directions in which Abaqus gives the stresses of shells and of oriented sections."""

import numpy as np

from lifemap.data.cells import SHAPES
from lifemap.data.shape_functions import node_coordinates, shape_functions
from lifemap.errors import InputError
from lifemap.readers.nodal import frames
from lifemap.readers.results.abaqus.mesh.elements import ON_SURFACE, ElementType
from lifemap.readers.results.abaqus.mesh.geometry import proper, turn
from lifemap.readers.results.abaqus.mesh.numbers import reals
from lifemap.readers.results.abaqus.mesh.sections import Orientation
from lifemap.readers.results.abaqus.mesh.structure import Structure

_ALONG_NORMAL = np.cos(np.radians(0.1))
"""A direction within 0.1 degrees of a shell's normal is not projected onto the shell."""
_X, _, _Z = np.eye(3)
_WAY_OUT = "Write a .fil with *EL FILE, DIRECTIONS=YES, or solve without the orientation."


def centre(kind: ElementType) -> np.ndarray:
    """[1, dimension] the parametric coordinates of an element's centre."""
    shape = SHAPES[kind.cell_type]
    return node_coordinates(shape)[: shape.corners].mean(axis=0, keepdims=True)


def local_axes(
    structure: Structure, kind: ElementType, cells: np.ndarray, natural: np.ndarray, nodal: bool
) -> np.ndarray | None:
    """[cells, places, 3, 3] the axes at the places `natural` of these cells; None if global.

    Values at nodes (`nodal`) were extrapolated from inside, so a shell's follow its centre's axes.
    """
    sections = structure.section_of[cells]
    used = np.flatnonzero(np.bincount(sections))
    oriented = [index for index in used if structure.sections[index].orientation]
    on_surface = kind.family in ON_SURFACE
    if not oriented and not on_surface:
        return None
    points = structure.mesh.points[structure.nodes_of(cells)]
    inside = centre(kind) if nodal and on_surface else natural
    if on_surface:
        normals = _normals(kind, points, inside)
        axes = _default_axes(normals)
    else:
        axes = np.tile(np.eye(3), (len(cells), len(inside), 1, 1))
    order = np.argsort(sections, kind="stable")
    bounds = np.searchsorted(sections[order], [oriented, np.add(oriented, 1)])
    for index, (start, stop) in zip(oriented, bounds.T, strict=True):
        chosen, orientation = order[start:stop], structure.sections[index].orientation
        assert orientation is not None
        places = shape_functions(kind.cell_type, inside) @ points[chosen]
        axes[chosen] = oriented_axes(orientation, places, normals[chosen] if on_surface else None)
    if nodal and on_surface:
        axes = frames.from_z_and_xz(_normals(kind, points, natural), axes[..., 0, :])
    return proper(axes, f"{structure.path}: a {kind.name} element has no area. Correct the mesh.")


def _default_axes(normals: np.ndarray) -> np.ndarray:
    """Direction 1 of a shell is the projection of global x, or of z where x is its normal."""
    return frames.from_z_and_xz(normals, np.where(np.abs(normals[..., :1]) > _ALONG_NORMAL, _Z, _X))


def oriented_axes(
    orientation: Orientation, places: np.ndarray, normals: np.ndarray | None
) -> np.ndarray:
    """[..., 3, 3] an orientation's axes at [..., 3] places, on a shell if there are `normals`."""
    keyword, placement = orientation.keyword, orientation.placement
    if keyword is None:
        raise InputError(
            f"the deck has no *ORIENTATION '{orientation.name}', which a section names, so the "
            f"axes of its stresses are not known. {_WAY_OUT}"
        )
    system, rows = keyword.choice("SYSTEM", "RECTANGULAR"), list(keyword.rows())
    by_coordinates = keyword.choice("DEFINITION", "COORDINATES") == "COORDINATES"
    if not (by_coordinates and rows and len(rows[0][1]) > 3) or system == "USER":
        raise InputError(
            f"{keyword.place}: the stresses are in the axes of '{orientation.name}', which is "
            f"defined by nodes, a distribution or a subroutine and not by coordinates. {_WAY_OUT}"
        )
    a, b, c = placement.apply(np.reshape(reals(rows[0][1], 9, rows[0][0]), (3, 3)))
    axes = _system_axes(system, a, b, c, places, keyword.place)
    about, degrees = reals(rows[1][1], 2, rows[1][0]) if len(rows) > 1 else (1, 0)
    if about not in (0, 1, 2, 3):
        raise InputError(f"{rows[1][0]}: the axis of the added rotation must be 1, 2 or 3.")
    axis = max(int(about), 1) - 1
    axes = turn(np.eye(3)[axis], degrees).T @ axes
    complaint = f"{keyword.place}: '{orientation.name}' gives some elements no axes. {_WAY_OUT}"
    if normals is None:
        return proper(axes, complaint)
    first = axes[..., (axis + 1) % 3, :]
    if (np.abs(frames.dot(first, normals)) > _ALONG_NORMAL).any():
        raise InputError(complaint)
    return proper(frames.from_z_and_xz(normals, first), complaint)


def _system_axes(
    system: str, a: np.ndarray, b: np.ndarray, c: np.ndarray, places: np.ndarray, where: str
) -> np.ndarray:
    if system in ("RECTANGULAR", "R"):
        return frames.from_x_and_xy(a - c, b - c)
    if system == "ZRECTANGULAR":
        return frames.from_z_and_xz(a - c, b - c)
    polar = frames.from_z_and_xz(b - a, np.eye(3)[np.abs(b - a).argmin()])
    if system in ("CYLINDRICAL", "C"):
        return frames.cylindrical(places, a, polar)
    if system == "SPHERICAL":  # radial, round the pole, and towards the pole
        return frames.spherical(places, a, polar)[..., (0, 2, 1), :] * np.array([[1], [1], [-1]])
    raise InputError(f"{where}: SYSTEM={system} is not a kind of orientation that lifemap knows.")


def _normals(kind: ElementType, points: np.ndarray, natural: np.ndarray) -> np.ndarray:
    """[cells, places, 3]. Central differences are exact for quadratic shape functions."""
    shape = SHAPES[kind.cell_type]
    if not shape.between:
        return np.repeat(frames.normals(points)[:, None], len(natural), axis=1)
    along = [
        (
            shape_functions(kind.cell_type, natural + step)
            - shape_functions(kind.cell_type, natural - step)
        )
        @ points
        for step in np.eye(2)
    ]
    normals = frames.unit(np.cross(*along))
    collapsed = frames.dot(normals, flat := frames.normals(points[:, None, : shape.corners])) < 0.5
    return np.where(collapsed[..., None], flat, normals)
