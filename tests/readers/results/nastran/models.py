"""Synthetic models whose nodal stresses are known in closed form."""

import numpy as np

from tests.readers.results.nastran.writers import Op2, solid_rows

CUBE = np.array([[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])


def field(points):
    """A linear stress field whose six components all differ."""
    return np.arange(1, 7) * 10 + points @ np.arange(18).reshape(3, 6)


def bricks(nx=2, ny=1, nz=1):
    """The grid ids and points of a block of unit cubes, and each cube's node indices."""
    index = np.arange((nx + 1) * (ny + 1) * (nz + 1)).reshape(nx + 1, ny + 1, nz + 1)
    points = np.indices(index.shape).reshape(3, -1).T.astype(float)
    cells = np.stack([index[x : x + nx, y : y + ny, z : z + nz].ravel() for x, y, z in CUBE], 1)
    return 101 + index.ravel(), points, cells


IDS, POINTS, CELLS = bricks()


def brick_rows(scale=1.0, **keywords):
    return solid_rows([7, 8], IDS[CELLS], scale * field(POINTS)[CELLS], **keywords)


def brick_op2(materials=(1, 1), **keywords):
    """Two cubes, as yet without stresses."""
    op2 = Op2(**keywords).grids(IDS, POINTS).elements("CHEXA", [7, 8], [1, 2], IDS[CELLS])
    return op2.solid_properties(dict(enumerate(materials, 1)))


def write_deck(path, *entries, control=""):
    """Entries are lines of text, or tuples of fields that are written in free field."""
    lines = [line if isinstance(line, str) else ",".join(map(str, line)) for line in entries]
    path.write_text("\n".join(["SOL 101", "CEND", control, "BEGIN BULK", *lines, "ENDDATA\n"]))
    return path


def grid_entries(points, ids=None):
    ids = range(1, len(points) + 1) if ids is None else ids
    return [("GRID", n, "", *map(float, point)) for n, point in zip(ids, points, strict=True)]


def brick_entries(points=POINTS, cells=CELLS):
    hexas = [("CHEXA", 7 + n, 1, *IDS[cell]) for n, cell in enumerate(cells)]
    return [*grid_entries(points, IDS), *hexas, ("PSOLID", 1, 1)]
