"""Strain-life on a measured strain."""

import math

from lifemap.analysis.loading import Loading
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Solver
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.shared.life.charts import MICRO
from lifemap.methods.shared.life.one_channel import OneChannel
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.notch.gauge import gauge_responses
from lifemap_kernels.notch.rules import local_response
from lifemap_kernels.table import grid

_OCTAVES, _BITS = 24, 10
"""Of the table from measured to local values, which misses them by less than 1e-6."""


def gauge_solver(analysis: Analysis, material: Material, loading: Loading) -> Solver:
    """The strain-life solver, for a loading in microstrain on a unit tensor."""
    solver = make_solver(analysis, material, loading)
    assert isinstance(solver, OneChannel)
    solver.exact = solver.fast = _for_strain(solver.exact)
    solver.derived.pop("static_failure_stress", None)
    return solver


def _for_strain(method: Method) -> Method:
    """The same method, with Kf·E·ε where it has the elastic stress."""
    curve, kf = method.cyclic, method.factor

    def measured(elastic: float) -> float:
        return math.copysign(kf * curve.E * local_response(curve, abs(elastic) / kf)[1], elastic)

    fracture = measured(method.static_high)
    knots, table = grid(fracture / 2**_OCTAVES, fracture, _BITS)
    gauge_responses(curve, kf, knots / (kf * curve.E), table.values)
    table.values[:] /= knots[:, None]
    return method._replace(
        factor=kf * curve.E / MICRO,
        residual=measured(method.residual),
        static_low=-fracture,
        static_high=fracture,
        notch_table=table,
    )
