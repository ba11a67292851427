"""A bound on the damage of every plane."""

from collections.abc import Callable, Sequence
from copy import copy

import numpy as np

from lifemap.analysis.counting import packed, timeline_of
from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Solver
from lifemap.data.tensors import ORTHONORMAL, matrices
from lifemap.methods.shared.bounds import Bound, Screen
from lifemap.methods.shared.life.solver import LifeSolver
from lifemap.methods.shared.magnitudes import Magnitudes
from lifemap.methods.shared.planes.pilots import load_modes
from lifemap_kernels.counting.rainflow import allocate
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.lanes import WIDTH
from lifemap_kernels.planes.life.damage import Criterion
from lifemap_kernels.planes.life.tuning import LONG_HISTORY
from lifemap_kernels.screen.bound import Judge, plane_bounds
from lifemap_kernels.screen.outline import BINS, PIECE, TOGETHER, Outlines, Room, outline_nodes
from lifemap_kernels.stress.six_signals import allocate_signals, rounding
from lifemap_kernels.stress.superposition import BLOCK

_MINOR = 0.02
"""A signal with this share of the first one's gain is bounded by the loads' magnitudes alone."""


class PlaneScreen(Screen):
    """For the worst of some searches over planes, which go through the same loading."""

    counts = True
    """Whether it goes through the history for each node."""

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
        self.timeline = timeline_of(self.played, solver.repeating, BLOCK)
        self.loads = Magnitudes(self.played, centred=True)
        self.slice_size = max(1, 100_000_000 // (self.played.samples + 15_000))

    def screen(self) -> Solver | None:
        if not self.counts or self.played.samples < LONG_HISTORY:
            return None
        rough = copy(self)
        rough.counts, rough.slice_size = False, Screen.slice_size
        return rough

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

    def _guessed(self, weights: np.ndarray) -> Outlines:
        """From the magnitudes of the loads."""
        groups = (slice(0, 1), slice(5, 6), slice(1, 5), slice(0, 5))
        gains = np.stack([self.loads.gains(weights[..., group]) for group in groups], axis=1)
        sizes, middle = self.loads.at(self.ranks[:-1]), self.loads.centre @ weights
        norms = [np.linalg.norm(middle[:, group], axis=1) for group in groups[2:]]
        extremes = np.c_[middle[:, [0, 0, 5, 5]], *norms]
        extremes += sizes[0] * gains[:, [0, 0, 1, 1, 2, 3]] * [-1, 1, -1, 1, 1, 1]
        return Outlines(2 * gains[:, [0, 2, 1], None] * sizes, extremes)

    def _room(self) -> Room:
        branches, scratch = allocate(self.timeline)
        samples, events = len(scratch.points), len(self.timeline.start)
        return Room(
            allocate_signals(PIECE, self.played.cases),
            np.empty((2, PIECE * BLOCK + 2 * WIDTH), np.uint32),
            np.empty((TOGETHER, 6, samples + 2 * WIDTH), np.float32),
            np.empty((TOGETHER, 6, events + 1), np.int64),
            np.empty((TOGETHER, 6, BINS + 1)),
            branches,
            scratch._replace(points=np.arange(samples, dtype=np.uint32)),
        )

    def _counted(self, weights: np.ndarray) -> Outlines:
        """From the signals themselves, widened by what single precision may have cost."""
        scale = np.linalg.norm(weights, axis=2).sum(axis=1).clip(1e-150)[:, None, None]
        weights, error, room = weights / scale, 2 * rounding(self.played.cases), self._room()
        gains = np.linalg.norm(self.loads.root @ weights, axis=1)
        most = 2 * gains[..., None] * self.loads.at(self.ranks[:-1])
        widest = (most[..., 0] + error) * (gains > _MINOR * gains[:, :1])
        ranges, outward = most.copy(), np.array([-1, 1, -1, 1, 1, 1])
        extremes = np.tile(-np.inf * outward, (len(weights), 1))
        for start in range(0, len(weights), TOGETHER):
            at, room.tally[:], room.bounds[:] = slice(start, start + TOGETHER), 0, 0
            given = weights[at], widest[at], self.blocks, self.timeline, self.ranks
            outline_nodes(*given, room, ranges[at], extremes[at])
        ranges, extremes[:, 4:] = np.minimum(ranges + error, most), np.sqrt(extremes[:, 4:])
        ranges = np.stack([ranges[:, 0], np.linalg.norm(ranges[:, 1:5], axis=1), ranges[:, 5]], 1)
        return Outlines(scale * ranges, scale[:, 0] * (extremes + error * outward))

    def bound_of(self, tensors: np.ndarray) -> Bound:
        weights, circles = self._signals(tensors)
        outlines = self._counted(weights) if self.counts else self._guessed(weights)

        def bound(rows: np.ndarray, scales: np.ndarray) -> np.ndarray:
            some = Outlines(*(np.ascontiguousarray(array[rows]) for array in outlines))
            out = np.empty((len(self.judges), len(rows)))
            for judge, each in zip(self.judges, out, strict=True):
                plane_bounds(judge, circles[rows], some, scales, self.room(), each)
            return out.max(axis=0)

        return bound
