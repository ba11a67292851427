"""A bound on the damage of a signed equivalent, with no pass through the history for each node."""

import numpy as np

from lifemap.data.tensors import ORTHONORMAL, VON_MISES
from lifemap.methods.shared.bounds import Bound, Screen, ranks_up_to
from lifemap.methods.shared.life.solver import LifeSolver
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
    """The equivalent is at most a gain of the node's, times a magnitude of the loads.

    That magnitude is taken in axes in which the loads are uncorrelated and alike in size. Each
    cycle has a sample of its own at which the magnitude reaches its amplitude.
    """

    def __init__(self, solver: LifeSolver) -> None:
        super().__init__(solver, solver.loading, solver.exact.steepness)
        self.reduction, loading = solver.reduction, solver.loading
        peaks = loading.peaks.clip(1e-300)
        scaled = [(e.cases, e.factors / peaks[e.cases, None]) for e in loading.stretches]
        moments = 1e-9 * np.eye(loading.cases)
        for cases, factors in scaled:
            moments[np.ix_(cases, cases)] += (
                np.einsum("it,jt->ij", factors, factors) / factors.shape[1]
            )
        root = np.linalg.cholesky(moments)
        whiten, self.root = np.linalg.inv(root), root.T * peaks
        sizes = np.concatenate([np.linalg.norm(whiten[:, c] @ f, axis=0) for c, f in scaled])
        order = np.argsort(-sizes)
        repeats = np.concatenate([stretch.weights for stretch in loading.stretches])
        passing = np.cumsum(repeats[order])
        self.ranks = ranks_up_to(passing[-1])
        self.magnitudes = sizes[order][np.searchsorted(passing, self.ranks[:-1])]
        self.judge = Judge(NORMAL_STRESS, solver.fast, 0.0, self.ranks)

    def bound_of(self, tensors: np.ndarray) -> Bound:
        vectors = (
            self.root @ self.reduction.mapped(tensors) @ _NORMS[Equivalent(self.reduction.kind)]
        )
        gains = np.sqrt(np.linalg.eigvalsh(vectors.swapaxes(1, 2) @ vectors)[:, -1].clip(0))

        def bound(rows: np.ndarray, scales: np.ndarray) -> np.ndarray:
            out = np.empty(len(rows))
            signed_bounds(self.judge, self.magnitudes, gains[rows] * scales, self.room(), out)
            return out

        return bound
