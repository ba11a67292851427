"""Choosing the solver for a job's settings."""

from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Solver
from lifemap.errors import listing, suggestion
from lifemap.job.analysis import Analysis
from lifemap.materials.library import STEELS
from lifemap.materials.material import Material


def make_solver(analysis: Analysis, material: Material, loading: Loading) -> Solver:
    """The solver for these settings. Raises InputError if the material cannot serve it."""
    solver = _kind(analysis, loading)(analysis, material, loading)
    if estimated := material.estimated:
        solver.derived["estimated_constants"] = estimated
        solver.warnings.append(
            f"{listing(estimated)} of {material.title} are estimates by the Uniform Material Law, "
            "not measurements."
        )
    if material.name and material.name not in STEELS and suggestion(material.name, STEELS):
        solver.warnings.append(
            f"'{material.name}' is not a built-in material, so only the keys given define it."
        )
    return solver


def _kind(analysis: Analysis, loading: Loading) -> type[Solver]:
    """Each solver is imported when it is needed, with its kernels."""
    if analysis.method == "safety-factor":
        from lifemap.methods.safety_factor.solver import SafetyFactor

        return SafetyFactor
    if analysis.method == "multiaxial-limit":
        from lifemap.methods.multiaxial_limit.solver import MultiaxialLimit

        return MultiaxialLimit
    if analysis.method == "multiaxial-life":
        from lifemap.methods.multiaxial_life.mohr_circles import MohrCircles
        from lifemap.methods.multiaxial_life.solver import MultiaxialLife

        still = loading.proportional is not None and not analysis.residual_stress
        return MohrCircles if still else MultiaxialLife
    if analysis.notch == "hoffmann-seeger":
        from lifemap.methods.strain_life.biaxial_notch import BiaxialNotch

        return BiaxialNotch
    if analysis.equivalent == "critical-plane":
        from lifemap.methods.shared.planes.principal import PrincipalPlanes
        from lifemap.methods.shared.planes.solver import CriticalPlane

        return CriticalPlane if loading.proportional is None else PrincipalPlanes
    if loading.proportional is not None:
        from lifemap.methods.shared.life.one_channel import OneChannel

        return OneChannel
    from lifemap.methods.shared.life.many_channels import ManyChannels

    return ManyChannels
