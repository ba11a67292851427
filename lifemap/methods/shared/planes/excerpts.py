"""A long history, cut down to the samples that matter to each node."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from lifemap.analysis.counting import starts_of
from lifemap.analysis.loading import Loading
from lifemap.data.tensors import ORTHONORMAL, matrices, von_mises
from lifemap.methods.shared.planes.workspace import Layout
from lifemap.signals.cycles import once
from lifemap_kernels.counting.rainflow import Timeline, allocate
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.lanes import WIDTH
from lifemap_kernels.planes.life import tuning
from lifemap_kernels.planes.life.damage import Criterion, Parameter
from lifemap_kernels.planes.life.excerpt import LEVELS, Editor, Excerpts, Room, Sites, excerpts
from lifemap_kernels.stress.six_signals import allocate_signals
from lifemap_kernels.stress.superposition import BLOCK, GROUP, Blocks

_TOGETHER = 6
_FROM_ORTHONORMAL = np.linalg.inv(ORTHONORMAL)


class Excerpt(NamedTuple):
    """One node's, as a loading of six cases."""

    units: np.ndarray
    """[1, 6, 6]."""
    blocks: Blocks
    layout: Layout
    source: np.ndarray
    """Each sample's place in the whole history."""
    left_out: float
    crowded: bool
    """Both as in `Excerpts`."""


class Cutter:
    """Makes the excerpts of one loading for one criterion."""

    def __init__(
        self,
        loading: Loading,
        blocks: Blocks,
        layout: Layout,
        modes: np.ndarray,
        method: Method,
        criterion: Criterion,
    ) -> None:
        self.layout, self.modes, self.cases = layout, modes, loading.cases
        self.shear = criterion.parameter >= Parameter.FATEMI_SOCIE
        stretches = loading.stretches
        self.editor = Editor(
            method,
            criterion,
            tuning.SPARED,
            tuning.OUTLIERS,
            blocks,
            starts_of(loading, BLOCK) // BLOCK,
            np.array([stretch.samples for stretch in stretches]),
            np.array([stretch.counts is not None for stretch in stretches]),
            np.array([stretch.repeats for stretch in stretches], float),
        )
        self.stretch_of = np.searchsorted(starts_of(loading), layout.elastic.start, "right") - 1
        room = loading.samples // (2 * BLOCK)
        self.blocks = Blocks(
            np.arange(room + 1) * 6 // GROUP,
            np.tile(np.arange(6), room).reshape(-1, GROUP),
            np.empty(0, np.float32),
            np.empty((0, GROUP * BLOCK)),
            np.full(room, BLOCK),
            np.zeros(room, bool),
        )

    def _sites(self, units: np.ndarray) -> Sites:
        vectors = units @ ORTHONORMAL
        swings = self.modes @ vectors
        axes = np.linalg.eigh(swings.swapaxes(1, 2) @ swings)[1][..., ::-1]
        scale = np.linalg.norm(vectors, axis=2).sum(axis=1).clip(1e-100)[:, None, None]
        tensors = scale * (axes.swapaxes(1, 2) @ _FROM_ORTHONORMAL)
        gains = np.abs(np.linalg.eigvalsh(matrices(tensors))).max(axis=2)
        gains = np.maximum(gains, von_mises(tensors)) if self.shear else gains
        return Sites(vectors @ axes / scale, tensors, gains)

    def _room(self) -> Room:
        blocks = -(-int(self.editor.samples.max()) // BLOCK)
        samples = blocks * BLOCK
        timeline = once(samples + WIDTH, False)
        marks, distance = np.empty(samples // WIDTH, np.uint16), np.empty(samples, np.float32)
        signals, levels = allocate_signals(blocks, self.cases), np.empty((2, LEVELS))
        return Room(signals, timeline, *allocate(timeline), marks, distance, levels)

    def of(self, units: np.ndarray, exact: bool) -> Iterator[Excerpt | None]:
        """For [n, cases, 6] tensors, each valid until the next. None if it is not much shorter."""
        editor, room, size = self.editor, self._room(), len(self.blocks.sizes)
        if exact:
            editor = editor._replace(spared=tuning.EXACT_SPARED, outliers=tuning.EXACT_OUTLIERS)
        signals = np.zeros((min(len(units), _TOGETHER), size, 6, BLOCK))
        source = np.empty((len(signals), size * BLOCK), np.uint32)
        for start in range(0, len(units), _TOGETHER):
            sites = self._sites(units[start : start + _TOGETHER])
            n = len(sites.gains)
            stops = np.zeros((n, len(editor.samples) + 1), int)
            ends = np.tile([np.inf, -np.inf], (n, 6, 1))
            out = Excerpts(
                signals, source, stops, np.zeros(n), np.zeros(n, bool), ends, np.zeros(n)
            )
            excerpts(editor, sites, room, out)
            for tensors, kept, places, stops, *doubts in zip(sites.tensors, *out[:5], strict=False):
                if stops[-1] > size * BLOCK:
                    yield None
                    continue
                sizes = np.diff(np.r_[: stops[-1] : BLOCK, stops[-1]])
                blocks = self.blocks._replace(double=kept.reshape(-1, GROUP * BLOCK), sizes=sizes)
                yield Excerpt(tensors[None], blocks, self._layout(np.diff(stops)), places, *doubts)

    def _layout(self, kept: np.ndarray) -> Layout:
        """From the samples that are kept of each stretch. A spectrum's cycles stay as they are."""
        elastic, counted, plays, owner = self.layout
        sizes = np.minimum(kept[self.stretch_of], elastic.stop - elastic.start)
        return Layout(_resized(elastic, sizes), _resized(counted, sizes[owner]), plays, owner)


def _resized(timeline: Timeline, sizes: np.ndarray) -> Timeline:
    stop = np.cumsum(sizes)
    return timeline._replace(start=stop - sizes, stop=stop)
