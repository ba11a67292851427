"""Ways to run a plane solver on arrays."""

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Stresses
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material

XX, YY, ZZ, XY, YZ, XZ = np.eye(6)
CRITICAL = {"equivalent": "critical-plane"}


def multiaxial(criterion, **keys):
    """The settings of a criterion, with no mean-stress rule unless one is asked for."""
    rule = {"mean_stress": "none"} if criterion == "brown-miller" else {}
    return {"method": "multiaxial-life", "criterion": criterion} | rule | keys


def solver_for(history, material, analysis):
    if not isinstance(history, Loading):
        history = Loading.plain(np.asarray(history, float).reshape(len(history), -1).T)
    return make_solver(Analysis(**analysis), Material(**material), history)


def sites(stress, normals=None):
    stress = np.asarray(stress, float)
    stress = stress.reshape(len(stress), -1, 6)
    normals = None if normals is None else np.asarray(normals, float)
    return Stresses(list(stress.swapaxes(0, 1)), np.arange(len(stress)), normals)


def solve(stress, history, material, analysis, exact=False, normals=None):
    return solver_for(history, material, analysis).solve(sites(stress, normals), exact=exact)


def damage(stress, history, material, analysis, exact=False):
    return solve(stress, history, material, analysis, exact)["damage"]


def node_by_node(stress, history):
    """The same stress history, with an idle channel that keeps it off the one-channel routes."""
    stress = np.asarray(stress, float).reshape(len(stress), 1, 6)
    return np.hstack([stress, 0 * stress]), np.c_[history, np.cos(np.arange(len(history)) + 0.5)]


def both_routes(stress, history):
    return [(stress, history), node_by_node(stress, history)]


def noise(samples, channels, seed):
    """Smooth random channels with a largest magnitude of 1."""
    white = np.random.default_rng(seed).normal(size=(samples + 8, channels))
    smooth = np.lib.stride_tricks.sliding_window_view(white, 9, axis=0) @ np.hanning(9)
    return smooth / np.abs(smooth).max(axis=0)
