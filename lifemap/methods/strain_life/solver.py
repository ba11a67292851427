"""Choosing the solver for strain-life."""

from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Solver
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.shared.equivalent import life_solver
from lifemap.methods.strain_life.recipe import StrainLife


def solver_for(analysis: Analysis, material: Material, loading: Loading) -> Solver:
    if analysis.notch == "hoffmann-seeger":
        from lifemap.methods.strain_life.biaxial_notch import BiaxialNotch

        return BiaxialNotch(analysis, material, loading)
    return life_solver(analysis, material, loading, StrainLife)
