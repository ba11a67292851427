"""The data of the keywords that give nodes and elements, and that move them."""

import numpy as np

from lifemap.errors import InputError
from lifemap.readers.nodal import frames
from lifemap.readers.results.abaqus.mesh.elements import ElementType
from lifemap.readers.results.abaqus.mesh.keywords import Keyword
from lifemap.readers.results.abaqus.mesh.numbers import label, labels, plain_table, reals
from lifemap.readers.results.abaqus.mesh.sections import Placement


def proper(axes: np.ndarray, complaint: str) -> np.ndarray:
    """These [..., 3, 3] axes, unless the vectors that gave them were in line or of no length."""
    if not frames.are_axes(axes).all():
        raise InputError(complaint)
    return axes


def turn(axis: np.ndarray, degrees: float) -> np.ndarray:
    """[3, 3] the rotation about a unit vector."""
    angle, cross = np.radians(degrees), np.cross(np.eye(3), axis)
    return np.eye(3) + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def instance_placement(keyword: Keyword) -> Placement:
    """An *INSTANCE is first shifted, and then turned about the axis through two points."""
    placement = Placement()
    for place, fields in keyword.rows():
        if len(fields) <= 3:
            placement = Placement(placement.rotation, placement.shift + reals(fields, 3, place))
            continue
        *ends, degrees = reals(fields, 7, place)
        if degrees:
            a, b = np.reshape(ends, (2, 3))
            if (a == b).all():
                raise InputError(f"{place}: the axis of rotation has no length.")
            rotation = turn(frames.unit(b - a), degrees)
            shift = rotation @ (placement.shift - a) + a
            placement = Placement(rotation @ placement.rotation, shift)
    return placement


def node_system(keyword: Keyword) -> Placement:
    """A *SYSTEM: its origin, then perhaps a point on its x axis and one in its xy plane."""
    rows = list(keyword.rows())
    if not rows:
        return Placement()
    (place, fields), *rest = rows
    origin, on_x = np.reshape(reals(fields, 6, place), (2, 3))
    if len(fields) <= 3:
        return Placement(shift=origin)
    x = on_x - origin
    if rest:
        in_plane = reals(rest[0][1], 3, rest[0][0]) - origin
    else:
        x[2] = 0
        in_plane = np.cross([0, 0, 1], x)
    axes = proper(frames.from_x_and_xy(x, in_plane), f"{place}: the points of *SYSTEM lie in line.")
    return Placement(axes.T, origin)


def read_nodes(keyword: Keyword) -> tuple[np.ndarray, np.ndarray]:
    """The [n] numbers and [n, 3] rectangular coordinates of a *NODE."""
    table = plain_table(keyword.text.split("\n"), ",")
    if table is None:
        rows = [[label(row[0], at), *reals(row[1:], 3, at)] for at, row in keyword.rows()]
        table = np.reshape(rows, (-1, 4))
    points = np.zeros((len(table), 3))
    points[:, : table.shape[1] - 1] = table[:, 1:4]
    system = keyword.choice("SYSTEM", "R")
    if system not in ("R", "C", "S"):
        raise InputError(f"{keyword.place}: SYSTEM={system} is none of R, C and S.")
    if system != "R":
        radius, angle, z = points[:, 0], np.radians(points[:, 1]), points[:, 2]
        if system == "S":
            radius, z = radius * np.cos(np.radians(z)), radius * np.sin(np.radians(z))
        points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
    return labels(table[:, 0], keyword.place), points


def read_elements(keyword: Keyword, kind: ElementType) -> np.ndarray:
    """[n, 1 + nodes] the number and the nodes of each element of an *ELEMENT of known shape."""
    width = 1 + kind.nodes
    lines = [line for line in keyword.text.replace(",", " ").split("\n") if line.strip()]
    span = count = 0
    while count < width and span < len(lines):
        count, span = count + len(lines[span].split()), span + 1
    if span > 1:
        lines = [" ".join(lines[at : at + span]) for at in range(0, len(lines), span)]
    table = plain_table(lines, dtype=np.int64)
    if table is not None and table.shape[1] == width:
        return labels(table, keyword.place)
    rows: list[list[int]] = []
    row: list[int] = []
    for place, fields in keyword.rows():
        row += [label(word, place) for word in fields]
        if len(row) == width:
            rows.append(row)
            row = []
        elif len(row) > width:
            break
    if row:
        raise InputError(
            f"{place}: element {row[0]} does not have the {kind.nodes} nodes of a {kind.name}. "
            "The deck is cut off, or the type is wrong."
        )
    return np.array(rows, dtype=np.int64).reshape(-1, width)
