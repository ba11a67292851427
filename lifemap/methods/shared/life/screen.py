"""A bound on the damage of a signed equivalent, with no pass through the history for each node."""

import numpy as np

from lifemap.data.tensors import ORTHONORMAL, VON_MISES
from lifemap.methods.shared.bounds import Bound, Screen, ranks_up_to
from lifemap.methods.shared.life.solver import LifeSolver
from lifemap.methods.shared.magnitudes import Magnitudes
from lifemap_kernels.planes.life.damage import NORMAL_STRESS
from lifemap_kernels.screen.bound import Judge, signed_bounds
from lifemap_kernels.stress.equivalent import Equivalent

_NORMS = {
    Equivalent.PRINCIPAL: ORTHONORMAL,
    Equivalent.VON_MISES: VON_MISES,
    Equivalent.TRESCA: np.sqrt(2.0) * ORTHONORMAL[:, :5],
    Equivalent.COMPONENT: np.eye(6)[:, :1],
}
"""Each turns a tensor into a vector that is at least as long as the equivalent."""


class SignedScreen(Screen):
    """The equivalent is at most a gain of the node's, times the magnitude of the loads."""

    def __init__(self, solver: LifeSolver) -> None:
        super().__init__(solver, solver.loading, solver.exact.steepness)
        loads = self.loads = Magnitudes(solver.loading, centred=False)
        self.reduction, self.ranks = solver.reduction, ranks_up_to(loads.passing[-1])
        self.magnitudes = loads.at(self.ranks[:-1])
        self.judge = Judge(NORMAL_STRESS, solver.fast, 0.0, self.ranks)

    def bound_of(self, tensors: np.ndarray) -> Bound:
        units = self.reduction.mapped(tensors) * self.loading.peaks[:, None]
        gains = self.loads.gains(units @ _NORMS[Equivalent(self.reduction.kind)])

        def bound(rows: np.ndarray, scales: np.ndarray) -> np.ndarray:
            out = np.empty(len(rows))
            signed_bounds(self.judge, self.magnitudes, gains[rows] * scales, self.room(), out)
            return out

        return bound
