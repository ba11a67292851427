"""The planes whose full counts tell a search which samples matter.

They are those on which the counted signal varies most, each in a way that the earlier ones do not
show. So they find the many cycles that add up; rare large ones are picked out as outliers.
"""

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap_kernels.planes.life.tuning import PILOT_DEFLATION, REPEATS_POWER


def load_modes(loading: Loading) -> np.ndarray:
    """[2, modes, cases] roots of the covariance of the scaled loads, and of their steps."""
    covariance = np.zeros((2, loading.cases, loading.cases))
    for event in loading.events:
        scaled = event.factors / loading.peaks[event.cases, None].clip(1e-300)
        changes = scaled - scaled.mean(axis=1, keepdims=True), np.diff(scaled)
        for total, change in zip(covariance, changes, strict=True):
            products = np.einsum("it,jt->ij", change, change)
            total[np.ix_(event.cases, event.cases)] += event.repeats**REPEATS_POWER * products
    values, vectors = np.linalg.eigh(covariance)
    return np.sqrt(values.clip(0))[..., None] * vectors.swapaxes(1, 2)


def pilot_planes(
    units: np.ndarray, modes: np.ndarray, grid: np.ndarray, shear: bool, count: int
) -> np.ndarray:
    """[n, count, 6] planes of the grid for [n, cases, 6] tensors, by pivoted Cholesky steps."""
    u, v = grid[:, :3], grid[:, 3:] if shear else grid[:, :3]
    first, second = [0, 1, 0], [1, 2, 2]
    weights = np.hstack([u * v, u[:, first] * v[:, second] + u[:, second] * v[:, first]])
    roots = modes @ units[:, None]
    roots /= np.sqrt(np.square(roots).sum(axis=(2, 3), keepdims=True)).clip(1e-150)
    covariance = (roots.swapaxes(2, 3) @ roots).sum(axis=1)
    pilots = np.empty((len(units), count, 6))
    for pilot in range(count):
        variance = np.einsum("ngk,gk->ng", weights @ covariance, weights)
        best = np.round(variance, 9).argmax(axis=1)  # so that rounding does not settle ties
        pilots[:, pilot] = grid[best]
        shown = np.einsum("nij,nj->ni", covariance, weights[best])
        size = variance.max(axis=1).clip(1e-12)[:, None, None]
        covariance -= PILOT_DEFLATION * shown[:, :, None] * shown[:, None] / size
    return pilots
