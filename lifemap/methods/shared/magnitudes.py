"""How large the loads get, and how often, in whatever mix a node feels them."""

import numpy as np

from lifemap.analysis.loading import Loading


class Magnitudes:
    """The length of the vector of loads, in axes in which they are uncorrelated and alike in size.

    A sum of the loads strays from its value at `centre` by at most a gain times that length.
    Loads are taken over their peaks.
    """

    def __init__(self, loading: Loading, centred: bool) -> None:
        peaks = loading.peaks.clip(1e-300)
        scaled = [(e.cases, e.factors / peaks[e.cases, None]) for e in loading.stretches]
        self.centre, moments = np.zeros(loading.cases), np.zeros((loading.cases,) * 2)
        for cases, factors in scaled:
            self.centre[cases] += centred * factors.mean(axis=1) / len(scaled)
            products = np.einsum("it,jt->ij", factors, factors)
            moments[np.ix_(cases, cases)] += products / factors.shape[1]
        moments += 1e-9 * np.eye(loading.cases) - len(scaled) * np.outer(self.centre, self.centre)
        self.root = np.linalg.cholesky(moments).T
        whiten = np.linalg.inv(self.root.T)
        offset = whiten @ self.centre[:, None]
        sizes = np.concatenate(
            [np.linalg.norm(whiten[:, c] @ f - offset, axis=0) for c, f in scaled]
        )
        order = np.argsort(-sizes)
        self.sizes = sizes[order]
        self.passing = np.cumsum(np.concatenate([s.weights for s in loading.stretches])[order])

    def at(self, ranks: np.ndarray) -> np.ndarray:
        """The lengths that no more than so many samples pass.

        Each cycle has a sample of its own at which it strays by its amplitude or more.
        """
        return self.sizes[np.searchsorted(self.passing[:-1], ranks)]

    def gains(self, weights: np.ndarray) -> np.ndarray:
        """[n] for the norm of k sums with these [n, cases, k] weights."""
        vectors = self.root @ weights
        return np.sqrt(np.linalg.eigvalsh(vectors.swapaxes(1, 2) @ vectors)[:, -1].clip(0))
