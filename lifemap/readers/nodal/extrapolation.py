"""From integration points to the nodes of one cell, in VTK's parametric coordinates (0 to 1)."""

from itertools import product

import numpy as np

from lifemap.data.cells import SHAPES, Shape
from lifemap.data.shape_functions import node_coordinates
from lifemap.errors import InputError

Powers = tuple[int, ...]


def _line(count: int) -> np.ndarray:
    return (np.polynomial.legendre.leggauss(count)[0][:, None] + 1) / 2


def _simplex(dimension: int, near: float) -> np.ndarray:
    """One point towards each corner."""
    far = (1 - near) / dimension
    return far + (near - far) * np.eye(dimension + 1)[:, 1:]


def _layers(*rules: np.ndarray) -> np.ndarray:
    """The product of rules, the first varying fastest."""
    return np.array([np.concatenate(parts[::-1]) for parts in product(*rules[::-1])])


_TRIANGLE_RULES = [np.full((1, 2), 1 / 3), _simplex(2, 2 / 3)]
_RULES = {
    "triangle": _TRIANGLE_RULES,
    "quad": [_layers(*[_line(n)] * 2) for n in (1, 2, 3)],
    "tetra": [np.full((1, 3), 1 / 4), _simplex(3, (5 + 3 * 5**0.5) / 20)],
    "pyramid": [np.array([[0.5, 0.5, 0.25]])],
    "wedge": [
        _layers(_TRIANGLE_RULES[rule], _line(n)) for rule, n in ((0, 1), (0, 2), (1, 2), (1, 3))
    ],
    "hexahedron": [_layers(*[_line(n)] * 3) for n in (1, 2, 3)],
}


def gauss_points(cell_type: int, count: int) -> np.ndarray:
    """[count, dimension] the usual Gauss points of a cell, in the order of Abaqus and CalculiX.

    The first coordinate varies fastest. In a triangle or tetrahedron, point i is nearest corner i.
    """
    shape = SHAPES[cell_type]
    for rule in _RULES.get(shape.family, ()):
        if len(rule) == count:
            return rule.copy()
    raise InputError(
        f"the positions of {count} integration points in a {shape.name} element are not known. "
        "Ask the solver for stresses at the nodes."
    )


def extrapolation(shape: Shape, natural: np.ndarray) -> np.ndarray:
    """[nodes, places] weights that carry values at `natural` to the nodes.

    They fit the richest polynomial that the points determine.
    """
    natural = np.asarray(natural, dtype=np.float64)[:, : shape.dimension]
    terms: list[Powers] = []
    for group in _term_groups(shape):
        trial = _monomials(natural, terms + group)
        if np.linalg.matrix_rank(trial, tol=1e-6) == trial.shape[1]:
            terms += group
    return _monomials(node_coordinates(shape), terms) @ np.linalg.pinv(_monomials(natural, terms))


def _monomials(points: np.ndarray, terms: list[Powers]) -> np.ndarray:
    return np.prod((2 * points[:, None, :] - 1) ** np.array(terms), axis=2)


def _term_groups(shape: Shape) -> list[list[Powers]]:
    """Monomials by rising degree. Those of a group are taken together, to favour no corner."""
    simplex = {"triangle": 2, "wedge": 2, "tetra": 3, "pyramid": 3}.get(shape.family, 1)
    groups: dict[Powers, list[Powers]] = {}
    for powers in product(range(3), repeat=shape.dimension):
        degrees = (sum(powers[:simplex]), *powers[simplex:])
        if degrees[0] <= 2:
            groups.setdefault(degrees, []).append(powers)
    return [groups[key] for key in sorted(groups, key=lambda key: (max(key), sum(key)))]
