"""What the tests of the limit criteria share."""

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.spatial.transform import Rotation

from lifemap.analysis.loading import Loading
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Stresses
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material

CRITERIA = ("findley", "matake", "mcdiarmid", "mcdiarmid-power", "dang-van")
F, T, ULTIMATE = 300.0, 190.0, 2000.0
STEEL = {"endurance_limit": F, "torsion_limit": T, "ultimate": ULTIMATE}
XX, YY, ZZ, XY, YZ, XZ = np.eye(6)
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
MATAKE = 2 * T / F - 1


def _most(function):
    return -minimize_scalar(lambda angle: -function(angle), bounds=(0, np.pi / 2)).fun


def _torsion(k):
    return _most(lambda angle: T * (np.sin(angle) + k * np.cos(angle)))


def _bending(k):
    return _most(lambda angle: F / 2 * (np.sin(angle) + k * (1 + np.cos(angle))))


FINDLEY = brentq(lambda k: _torsion(k) - _bending(k), 0.01, 2)
"""Found numerically, as the slope at which the two limits give the same value."""
FINDLEY_LIMIT = _torsion(FINDLEY)


def solver(criterion, history, material=STEEL, **keys):
    analysis = Analysis(method="multiaxial-limit", criterion=criterion, **keys)
    factors = np.asarray(history, float).reshape(len(history), -1).T
    return make_solver(analysis, Material(**material), Loading.plain(factors))


def stresses(units, normals=None):
    """From [cases, 6] or [sites, cases, 6]."""
    units = np.array(units, float, ndmin=3)
    return Stresses(list(units.transpose(1, 0, 2)), np.arange(len(units)), normals)


def solve(criterion, units, history, material=STEEL, **keys):
    return solver(criterion, history, material, **keys).solve(stresses(units))


def rotations(count):
    return Rotation.random(count, random_state=5).as_matrix()


def rotated(units, count):
    """[count, cases, 6] the same [cases, 6] stresses in models that lie differently in space."""
    turns = rotations(count)
    tensors = np.einsum("rij,cjk,rlk->rcil", turns, np.asarray(units, float)[:, MATRIX], turns)
    return tensors[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]]


def waves(*degrees, samples=256):
    """[samples, channels] one period of sines that lag by these angles."""
    return np.sin(np.arange(samples)[:, None] * 2 * np.pi / samples - np.radians(degrees))
