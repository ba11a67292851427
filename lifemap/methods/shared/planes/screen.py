"""A bound on the damage of every plane."""

from collections.abc import Callable, Sequence

import numpy as np

from lifemap.analysis.counting import packed, timeline_of
from lifemap.analysis.loading import Loading
from lifemap.data.tensors import ORTHONORMAL, matrices
from lifemap.methods.shared.bounds import Bound, Screen
from lifemap.methods.shared.life.solver import LifeSolver
from lifemap.methods.shared.planes.pilots import load_modes
from lifemap.methods.shared.planes.workspace import path_for
from lifemap_kernels.counting.rainflow import allocate
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.planes.life.damage import Criterion
from lifemap_kernels.screen.bound import Judge, plane_bounds
from lifemap_kernels.screen.outline import BINS, Outlines, Room, outline_nodes
from lifemap_kernels.stress.signal import aligned
from lifemap_kernels.stress.superposition import BLOCK


class PlaneScreen(Screen):
    """For the worst of some searches over planes, which go through the same loading."""

    def __init__(
        self,
        solver: LifeSolver,
        played: Loading,
        unit_tensors: Callable[[np.ndarray], np.ndarray],
        searches: Sequence[tuple[Criterion, Method, float]],
    ) -> None:
        """`searches` has each one's criterion, method and Poisson's ratio."""
        super().__init__(solver, played, solver.exact.steepness)
        self.unit_tensors = unit_tensors
        self.judges = [Judge(*search, self.ranks) for search in searches]
        self.blocks, self.modes = packed(self.played).blocks, load_modes(self.played)[0]
        self.timeline = timeline_of(self.played, solver.repeating)
        self.slice_size = max(1, 10_000_000 // (self.played.samples + 3000))

    def _signals(self, tensors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The weights that `outline_nodes` takes, and the circles that `plane_bounds` does."""
        units = self.unit_tensors(tensors) * self.played.peaks[:, None] @ ORTHONORMAL
        deviators, means = units[..., :5], units[..., 5] / np.sqrt(3)
        swings = self.modes @ deviators
        axes = np.linalg.eigh(swings.swapaxes(1, 2) @ swings)[1][..., ::-1]
        signals = deviators @ axes
        first, mean = (np.einsum("mc,nc->nm", self.modes, x) for x in (signals[..., 0], means))
        power = np.square(first).sum(axis=1) + 1e-6 * np.square(mean).sum(axis=1)
        slope = (first * mean).sum(axis=1) / power.clip(1e-300)
        rest = means - slope[:, None] * signals[..., 0]
        tensor = np.einsum("nk,jk->nj", axes[..., 0], ORTHONORMAL[:, :5]) / [1, 1, 1, 2, 2, 2]
        circles = np.c_[np.linalg.eigvalsh(matrices(tensor))[:, ::2], slope]
        return np.concatenate([signals, rest[..., None]], axis=2), np.ascontiguousarray(circles)

    def bound_of(self, tensors: np.ndarray) -> Bound:
        (weights, circles), n = self._signals(tensors), len(tensors)
        outlines = Outlines(np.zeros((n, 3, len(self.ranks) - 1)), np.zeros((n, 6)))
        path, block = path_for(6, self.timeline), aligned(6 * BLOCK, np.float64)
        room = Room(block, path, *allocate(self.timeline), np.empty(BINS + 1))
        outline_nodes(weights, self.blocks, self.ranks, room, outlines)

        def bound(rows: np.ndarray, scales: np.ndarray) -> np.ndarray:
            some = Outlines(*(array[rows] for array in outlines))
            out = np.empty((len(self.judges), len(rows)))
            for judge, each in zip(self.judges, out, strict=True):
                plane_bounds(judge, circles[rows], some, scales, self.room(), each)
            return out.max(axis=0)

        return bound
