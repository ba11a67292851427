"""Choosing the solver for a job's settings."""

from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Solver
from lifemap.data.notice import Notice
from lifemap.errors import listing, suggestion
from lifemap.job.analysis import Analysis
from lifemap.materials.library import STEELS
from lifemap.materials.material import Material


def make_solver(analysis: Analysis, material: Material, loading: Loading) -> Solver:
    """The solver for these settings. Raises InputError if the material cannot serve it."""
    solver = analysis.entry.solver(analysis, material, loading)
    if estimated := material.estimated:
        solver.derived["estimated_constants"] = estimated
        message = (
            f"{listing(estimated)} of {material.title} are estimates by the Uniform Material Law, "
            "not measurements."
        )
        solver.warnings.append(Notice("estimated-data", message, estimated))
    if material.name and material.name not in STEELS and suggestion(material.name, STEELS):
        message = f"'{material.name}' is not a built-in material, so only the keys given define it."
        solver.warnings.append(Notice("material-name", message))
    return solver
