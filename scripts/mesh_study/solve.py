"""Meshing a part with gmsh and solving it with CalculiX. The nominal stress is about 100 MPa."""

import re
import subprocess
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import gmsh
import numpy as np
from shapes import Part

NOMINAL = 100.0
_FROM_GMSH = {
    "C3D10": [*range(8), 9, 8],
    "C3D20": [*range(8), 8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15],
    "C3D15": [*range(6), 6, 9, 7, 12, 14, 13, 8, 10, 11],
}


class Meshing(NamedTuple):
    element: str
    fineness: float
    """Elements to the part's radius, at the notch."""
    layers: int = 3
    """Of an extrusion."""
    growth: float = 0.3
    """Of the size with the distance from the notch."""
    expanded: bool = True
    """Whether CalculiX writes plane elements as bricks."""

    @property
    def nodes(self) -> int:
        return int(re.findall(r"\d+", self.element)[-1])

    @property
    def solid(self) -> bool:
        return self.element.startswith("C3D")

    @property
    def free(self) -> bool:
        return self.element in ("C3D4", "C3D10")

    @property
    def quadratic(self) -> bool:
        return self.nodes >= (10 if self.solid else 6)


def solve(part: Part, how: Meshing, deck: Path) -> bool:
    """Write the deck and run it. False if the mesh is too distorted for the solver."""
    gmsh.initialize(interruptible=False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        _mesh(part, how)
        deck.write_text("\n".join(_deck(part, how)) + "\n")
    finally:
        gmsh.finalize()
    run = subprocess.run(["ccx", deck.stem], cwd=deck.parent, capture_output=True, text=True)
    return run.returncode == 0 and "*ERROR" not in run.stdout


def _mesh(part: Part, how: Meshing) -> None:
    occ, closed = gmsh.model.occ, part.outline[-1][:2] == part.outline[0]
    corners = [occ.addPoint(x, y, 0) for x, y, *_ in part.outline[: -1 if closed else None]]
    ends = [*part.outline[1:], *([] if closed else [part.outline[0]])]
    curves = [
        occ.addCircleArc(a, occ.addPoint(*end[2:], 0), b) if end[2:] else occ.addLine(a, b)
        for a, b, end in zip(corners, np.roll(corners, -1), ends, strict=True)
    ]
    face = [(2, occ.addPlaneSurface([occ.addCurveLoop(curves)]))]
    if how.solid and part.round:
        occ.revolve(face, 0, 0, 0, 0, 1, 0, 2 * np.pi)
    elif how.solid:
        layers = {} if how.free else {"numElements": [how.layers], "recombine": True}
        occ.extrude(face, 0, 0, part.depth, **layers)
    occ.synchronize()
    size, (x0, y0) = part.radius / how.fineness, part.notch
    arcs = [(*end[2:], np.hypot(end[0] - end[2], end[1] - end[3])) for end in ends if end[2:]]
    width = min(np.ptp(np.array([corner[:2] for corner in part.outline]), axis=0))

    def size_at(_dimension: int, _tag: int, x: float, y: float, z: float, _size: float) -> float:
        x = np.hypot(x, z) if part.round else x
        away = np.hypot(x - x0, y - y0)
        if arcs:
            away = max(away - part.radius / 2, 0)
        elif not part.singular:
            away = 0
        return min(size + how.growth * away, max(size, width / 3))

    gmsh.model.mesh.setSizeCallback(size_at)
    options = {
        "MeshSizeExtendFromBoundary": 0,
        "MeshSizeFromPoints": 0,
        "MinimumCirclePoints": 8 if part.round else 4,
        "RecombineAll": how.nodes in (8, 20) or (how.nodes == 4 and not how.solid),
        "RecombinationAlgorithm": 1,
        "ElementOrder": 1 + how.quadratic,
        "SecondOrderIncomplete": 1,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(3 if how.solid else 2)


def _deck(part: Part, how: Meshing) -> Iterator[str]:
    tags, coordinates, _ = gmsh.model.mesh.getNodes()
    points = np.full((int(tags.max()) + 1, 3), np.nan)
    points[tags] = coordinates.reshape(-1, 3)
    blocks = list(_elements(how, points))
    used = np.unique(np.concatenate([cells.ravel() for _, cells in blocks]))
    yield "*NODE"
    yield from (
        f"{n}, {x:.9f}, {y:.9f}, {z:.9f}" for n, (x, y, z) in zip(used, points[used], strict=True)
    )
    number = 0
    for element, cells in blocks:
        yield f"*ELEMENT, TYPE={element}, ELSET=PART"
        for cell in cells:
            row = [str(number := number + 1), *map(str, cell)]
            yield ",\n".join(", ".join(row[k : k + 16]) for k in range(0, len(row), 16))
    yield "*MATERIAL, NAME=STEEL\n*ELASTIC\n210000, 0.3"
    shell = how.element.startswith("S")
    yield f"*{'SHELL' if shell else 'SOLID'} SECTION, ELSET=PART, MATERIAL=STEEL"
    if not (how.solid or part.round):
        yield str(part.depth)
    yield "*BOUNDARY"
    yield from (f"{node}, {k}, {k}" for node, k in _supports(part, how, used, points[used]))
    yield "*STEP\n*STATIC\n*CLOAD"
    forces = _forces(part, how, points)
    for node, k in np.argwhere(np.abs(forces) > 1e-9):
        yield f"{node}, {k + 1}, {forces[node, k]:.8g}"
    yield f"*EL FILE, OUTPUT={3 if how.expanded else 2}D\nS, NOE\n*END STEP"


def _elements(how: Meshing, points: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Recombining leaves a few triangles or wedges, which get the matching type."""
    family = re.match(r"C3D|[A-Z]+", how.element)[0]
    for kind, _, nodes in zip(*gmsh.model.mesh.getElements(3 if how.solid else 2), strict=True):
        count = gmsh.model.mesh.getElementProperties(kind)[3]
        name, cells = f"{family}{count}", nodes.reshape(-1, count).astype(int)
        cells = cells[:, _FROM_GMSH.get(name, slice(None))]
        a, b, c = points[cells[0, :3]]
        if not how.solid and np.cross(b - a, c - a)[2] < 0:
            corners = count // (1 + how.quadratic)
            cells = cells[:, [0, *range(corners - 1, 0, -1), *range(count - 1, corners - 1, -1)]]
        yield how.element if count == how.nodes else name, cells


def _supports(
    part: Part, how: Meshing, nodes: np.ndarray, points: np.ndarray
) -> Iterator[tuple[int, int]]:
    """Beyond the part's own, only what stops it from moving as a whole."""
    spatial = how.solid or how.element.startswith("S")
    for where, directions in part.held:
        here = np.flatnonzero(where(points))
        if directions != "123" and _is_point(points[here]):
            here = here[:1]
        for k in map(int, directions):
            yield from ((node, k) for node in nodes[here] if k < 3 or spatial)
    base = np.flatnonzero(part.held[0][0](points))
    if not spatial or part.held[0][1] == "123":
        return
    if part.round:
        first, last = base[points[base, 0].argmin()], base[points[base, 0].argmax()]
        yield from ((nodes[first], 1), (nodes[first], 3), (nodes[last], 3))
    elif not how.solid:
        yield from ((node, 3) for node in nodes)
    else:
        base = base[points[base, 2] < 1e-6]
        base = base[np.argsort(np.linalg.norm(points[base, :2] - part.notch, axis=1))]
        yield nodes[base[-1]], 3
        if _is_point(points[part.held[1][0](points)]):  # one plane of rollers lets it turn
            yield nodes[base[0]], 3


def _is_point(points: np.ndarray) -> bool:
    return np.ptp(points[:, :2], axis=0).max() < 1e-6


def _forces(part: Part, how: Meshing, points: np.ndarray) -> np.ndarray:
    """[nodes, 3] the nodal forces that are consistent with the part's traction."""
    forces, mesh = np.zeros_like(points), gmsh.model.mesh
    if part.point_force:
        away = np.linalg.norm(points - [*part.notch, how.solid * part.depth / 2], axis=1)
        forces[np.nanargmin(away)] = 10 * NOMINAL * part.traction(points[:1])
        return forces
    for kind, _, nodes in zip(*mesh.getElements(2 if how.solid else 1), strict=True):
        places, weights = mesh.getIntegrationPoints(kind, "Gauss4")
        shapes = mesh.getBasisFunctions(kind, places, "Lagrange")[1].reshape(len(weights), -1)
        faces = nodes.reshape(-1, shapes.shape[1]).astype(int)
        _, sizes, where = mesh.getJacobians(kind, places)
        where = where.reshape(-1, 3)
        areas = sizes.reshape(len(faces), -1) * weights
        if not how.solid:
            areas *= 2 * np.pi * where[:, 0].reshape(areas.shape) if part.round else part.depth
        on = part.loaded(points[faces.ravel()]).reshape(faces.shape).all(axis=1)
        with np.errstate(invalid="ignore"):
            traction = NOMINAL * part.traction(where).reshape(len(faces), -1, 3)
        np.add.at(forces, faces[on], np.einsum("fg,gn,fgk->fnk", areas[on], shapes, traction[on]))
    return forces
