"""Reducing a history to the few wide cycles of which one sets its safety factor."""

from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lifemap.analysis.counting import Packed, packed, timeline_of
from lifemap.analysis.equivalents import Reduction
from lifemap.analysis.loading import Loading
from lifemap_kernels.damage.safety import allocate_path, far_samples
from lifemap_kernels.stress.extremes import signal_extremes
from lifemap_kernels.stress.signal import allocate_signal
from lifemap_kernels.stress.superposition import BLOCK

_FLAT = 2e-7
"""Loads this close to a line or a plane leave it by single-precision rounding alone."""
_ROOT3 = np.sqrt(3)
_DEVIATOR = np.zeros((6, 5))
"""From a tensor to five coordinates whose length is its von Mises stress."""
_DEVIATOR[:3, :2] = np.array([[2, 0], [-1, _ROOT3], [-1, -_ROOT3]]) / 2
_DEVIATOR[3:, 2:] = _ROOT3 * np.eye(3)


class Cycle(NamedTuple):
    """A cycle at each site, in MPa and without Kf."""

    amplitude: np.ndarray
    mean: np.ndarray
    preload: np.ndarray
    low: np.ndarray
    high: np.ndarray
    """`low` and `high` bound the stress over the history."""


class VonMisesCycles:
    """The longest chord of the stress path, and the longest from the highest stress.

    In a duty cycle both are found for the whole and for each event, so that a wide cycle about a
    low mean cannot hide a slightly narrower one about a high mean.
    """

    def __init__(self, loading: Loading, preload: np.ndarray) -> None:
        whole = np.ascontiguousarray(loading.matrix().T)
        self.spans, self.preload = [_pruned(whole)], preload
        if len(loading.stretches) > 1 and self.spans[0].shape[1] > 2:
            stops = np.cumsum([event.samples for event in loading.stretches])
            self.spans += map(_pruned, np.split(whole, stops[:-1], axis=1))
        self.batch = 4_000_000 // (sum(span.size for span in self.spans) + 200)
        """How many sites to take at a time."""

    def of(self, tensors: np.ndarray) -> list[Cycle]:
        """The cycles of [sites, cases, 6] tensors."""
        units = np.einsum("nck,kd->ncd", tensors, _DEVIATOR, order="C")
        chords = [chord for span in self.spans for chord in _chords(units, span)]
        high = np.max([_length(end) for chord in chords for end in chord], axis=0)
        fixed = np.einsum("ncd,c->nd", units, self.preload)
        preload, cycles = _length(fixed), []
        for p, q in chords:
            cycle = Cycle(_length(p - q) / 2, _length(p + q) / 2, preload, -high, high)
            cycles.append(cycle)
            if self.preload.any():
                # Von Mises has no sign, so it cannot tell that a load undoes the preload and goes
                # on past zero. Along the preload's own direction that shows.
                along = np.einsum("nd,nd->n", p + q, fixed) / np.maximum(2 * preload, 1e-300)
                cycles.append(cycle._replace(mean=-along, preload=-preload))
        return cycles


def _length(vectors: np.ndarray) -> np.ndarray:
    return np.sqrt(np.einsum("nd,nd->n", vectors, vectors))


def _pruned(loads: np.ndarray) -> np.ndarray:
    """Of [cases, samples] loads, those that can end a longest chord, with neighbours together.

    Von Mises is convex, so only the corners of the loads' convex hull can. Beyond three
    dimensions the hull costs more than it saves.
    """
    scaled = (loads - loads[:, :1]) / np.maximum(np.abs(loads).max(axis=1, keepdims=True), 1e-300)
    directions, sizes, _ = np.linalg.svd(scaled.T, full_matrices=False)
    rank = np.count_nonzero(sizes > _FLAT * sizes[0])
    if rank <= 1:
        return loads[:, [directions[:, 0].argmin(), directions[:, 0].argmax()]]
    from scipy.spatial import ConvexHull, KDTree, QhullError

    kept = np.unique(loads, axis=1, return_index=True)[1]
    if rank <= 3:
        with suppress(QhullError):  # every sample is then searched
            kept = kept[ConvexHull(directions[kept, :rank]).vertices]
    return np.ascontiguousarray(loads[:, kept[KDTree(scaled[:, kept].T).indices]])


def _chords(units: np.ndarray, loads: np.ndarray) -> list[tuple[np.ndarray, np.ndarray]]:
    """Pairs of [sites, 5] stress states."""
    if loads.shape[1] == 2:
        ends = [np.einsum("ncd,c->nd", units, load) for load in loads.T]
    else:
        samples = np.empty((len(units), 4), np.int64)
        far_samples(units, loads, allocate_path(loads.shape[1]), samples)
        ends = [np.einsum("ncd,cn->nd", units, loads[:, at]) for at in samples.T]
    return list(zip(ends[::2], ends[1::2], strict=True))


class SignedCycles:
    """From the lowest to the highest signed equivalent; twice, since signs can tie."""

    def __init__(self, loading: Loading, preload: np.ndarray, reduction: Reduction) -> None:
        self.loading, self.preload, self.reduction = loading, preload, reduction
        samples = 2 if loading.proportional else loading.samples
        self.batch = 4_000_000 // (loading.cases * samples + 200)
        """How many sites to take at a time."""

    @cached_property
    def _packed(self) -> Packed:
        return packed(self.loading)

    def of(self, tensors: np.ndarray) -> list[Cycle]:
        """The cycles of [sites, cases, 6] tensors."""
        preload = np.zeros(len(tensors))
        if self.preload.any():
            value, rival, _ = self.reduction.of(np.einsum("nck,c->nk", tensors, self.preload))
            preload[:] = np.where(rival == -value, np.abs(value), value)
        return [
            Cycle((high - low) / 2, (high + low) / 2, preload, low, high)
            for low, high in self._extremes(tensors)
        ]

    def _extremes(self, tensors: np.ndarray) -> np.ndarray:
        """[2, 2, sites] two candidates for the low and the high."""
        if self.loading.proportional:
            weights, signal = self.loading.proportional
            value, rival, _ = self.reduction.of(np.einsum("nck,c->nk", tensors, weights))
            scales = np.stack([value, np.where(rival == -value, rival, value)])
            ends = scales * signal.min(), scales * signal.max()
            return np.stack([np.minimum(*ends), np.maximum(*ends)], axis=1)
        (blocks, peaks), timeline = self._packed, timeline_of(self.loading, True, BLOCK)
        units = np.ascontiguousarray(self.reduction.mapped(tensors) * peaks)
        room, out = allocate_signal(blocks, self.loading.cases), np.empty((len(tensors), 2, 2))
        signal_extremes(units, self.reduction.kind, blocks, timeline, room, out)
        return out.transpose(1, 2, 0)
