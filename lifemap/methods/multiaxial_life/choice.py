"""Choosing between the search on Mohr's circles and the general one."""

from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Solver
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.multiaxial_life.mohr_circles import MohrCircles
from lifemap.methods.multiaxial_life.solver import MultiaxialLife


def solver_for(analysis: Analysis, material: Material, loading: Loading) -> Solver:
    still = loading.proportional is not None and not analysis.residual_stress
    return (MohrCircles if still else MultiaxialLife)(analysis, material, loading)
