"""Nested grids of planes, from an icosahedron whose opposite corners are one plane."""

from functools import cache
from itertools import combinations

import numpy as np

from lifemap_kernels.planes.limit.bounds import Grid
from lifemap_kernels.planes.limit.tuning import COARSEST, FINEST, RADIUS_SLACK


@cache
def plane_grid() -> Grid:
    normals, triangles = _icosahedron()
    sizes, around = [], []
    for level in range(FINEST):
        if level == COARSEST:
            order = _tour(normals)
            normals, triangles = normals[order], np.argsort(order)[triangles]
        count = len(normals)
        normals, triangles, edges = _halved(normals, triangles)
        if level >= COARSEST:
            sizes.append(count)
            around.append(_around(edges, count))
    radius = RADIUS_SLACK * _largest_circumradius(normals, triangles)
    radii = radius * 2.0 ** np.arange(len(sizes), -1, -1)
    return Grid(normals, np.array([*sizes, len(normals)]), radii, np.concatenate(around))


def _icosahedron() -> tuple[np.ndarray, np.ndarray]:
    golden = (1 + 5**0.5) / 2
    corners = np.array([np.roll([0, sign, golden], k) for k in range(3) for sign in (1, -1)])
    normals = corners / np.hypot(1, golden)
    cosines = normals @ normals.T
    faces = [
        (a, b, c)
        for a, b, c in combinations(range(6), 3)
        if cosines[a, b] * cosines[b, c] * cosines[c, a] > 0
    ]
    return normals, np.array(faces)


def _beside(normals: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The normals, each turned over if it points away from the other."""
    return normals * np.sign(np.einsum("nk,nk->n", normals, others))[:, None]


def _halved(normals: np.ndarray, triangles: np.ndarray) -> tuple[np.ndarray, ...]:
    """Normals and triangles with a new plane on each edge, and the [new planes, 2] edges."""
    count, following = len(normals), np.roll(triangles, -1, axis=1)
    keys = np.minimum(triangles, following) * count + np.maximum(triangles, following)
    keys, edge = np.unique(keys.ravel(), return_inverse=True)
    edges = np.stack(np.divmod(keys, count), axis=1)
    first = normals[edges[:, 0]]
    middles = first + _beside(normals[edges[:, 1]], first)
    middles /= np.linalg.norm(middles, axis=1, keepdims=True)
    inner = count + edge.reshape(-1, 3)
    outer = np.stack([triangles, inner, np.roll(inner, 1, axis=1)], axis=2).reshape(-1, 3)
    return np.concatenate([normals, middles]), np.concatenate([outer, inner]), edges


def _around(edges: np.ndarray, count: int) -> np.ndarray:
    """[count, 6, 2] the middle and the far end of the edges at each plane. A few have five."""
    order = np.argsort(edges.ravel(), kind="stable")
    degree = np.bincount(edges.ravel())
    places = (np.cumsum(degree) - degree)[:, None] + np.minimum(np.arange(6), degree[:, None] - 1)
    edge, end = np.divmod(order[places], 2)
    middles = np.where(np.arange(6) < degree[:, None], count + edge, -1)
    return np.stack([middles, edges[edge, 1 - end]], axis=2).astype(np.int32)


def _tour(normals: np.ndarray) -> np.ndarray:
    """An order in which each plane is near the one before, whose circle is then a good guess."""
    nearness, order = np.abs(normals @ normals.T), [0]
    for _ in range(len(normals) - 1):
        nearness[:, order[-1]] = -1
        order.append(int(nearness[order[-1]].argmax()))
    return np.array(order)


def _largest_circumradius(normals: np.ndarray, triangles: np.ndarray) -> float:
    """The largest triangles are the middle ones, which come last and are equilateral."""
    a, b, _ = normals[triangles[-1]]
    return float(np.sqrt((2 - 2 * abs(a @ b)) / 3))
