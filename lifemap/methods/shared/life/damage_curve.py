"""Damage as a function of one signed number, the scale on a history that all nodes share."""

from collections.abc import Iterator

import numpy as np

from lifemap.analysis.counting import trace_for
from lifemap.analysis.threads import in_threads
from lifemap.signals.cycles import counted
from lifemap_kernels.counting.rainflow import Timeline
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.load_factor import scale_for_damage
from lifemap_kernels.damage.miner import NEGLIGIBLE, TOLERANCE
from lifemap_kernels.damage.proportional import CYCLES, DAMAGE, SHARES, SLOTS, interpolate, sums_at

_CELLS_PER_OCTAVE = 16
_NARROWEST = 2.0**-14
_STEP_WIDTH = 2.0**-6
"""A cell this narrow, 0.07% in stress, may hold the step of one cycle at the cut-off..."""
_STEP_SHARE = 0.05
"""...if that is at most this share of the damage."""
_MOST_TRACED = 30_000_000
"""Branches in all threads together, which take 1 GB. Two threads run in any case."""


class DamageCurve:
    """A history, counted once.

    The curve is sampled on a grid in the logarithm of the scale. A cell that holds a node is
    halved until its middle lies on its chord and the cut-off's steps in it are too small to
    matter. Nodes in a cell that never gets there are summed on their own. The grid is fixed, so a
    node's damage does not depend on which other nodes are asked for.
    """

    def __init__(
        self, signal: np.ndarray, timeline: Timeline, fast: Method, exact: Method, events: int
    ) -> None:
        self.branches = counted(signal, timeline)
        self.timeline, self.exact, self.events = timeline, exact, events
        self.fast = fast._replace(unsettled_share=_STEP_SHARE)

    def sums(self, scales: np.ndarray, exact: bool = False) -> np.ndarray:
        """[scales, 2 + events] the damage, the damaging cycles and the events' shares."""
        out = np.empty((len(scales), SHARES + self.events))
        method = self.exact if exact else self.fast

        def work(slices: Iterator[slice]) -> None:
            trace = trace_for(self.branches)
            for rows in slices:
                at = scales[rows]
                sums_at(method, self.exact, self.timeline, self.branches, at, trace, out[rows])

        size = len(self.branches.load)
        most, threads = (200_000 if exact else 2_000_000) // size, max(2, _MOST_TRACED // size)
        in_threads(len(scales), most, work, most_threads=threads)
        return out

    def at(self, scales: np.ndarray, exact: bool = False) -> tuple[np.ndarray, np.ndarray]:
        """[n] damages and [n, events] shares."""
        if exact:
            distinct, back = np.unique(scales, return_inverse=True)
            sums = self.sums(distinct, exact)[back]
            return sums[:, DAMAGE].copy(), sums[:, SHARES:]
        damage, shares = np.zeros(len(scales)), np.zeros((len(scales), self.events))
        for sign in (1.0, -1.0):
            side = np.flatnonzero(scales > 0 if sign > 0 else scales < 0)
            if len(side):
                damage[side], shares[side] = self._one_side(sign, scales[side])
        return damage, shares

    def scale_for(self, damage: float, sign: float) -> float:
        """The largest magnitude of a scale of this sign that does no more than this damage."""
        peak = np.abs(self.branches.load).max() or 1.0
        size, trace = len(self.branches.load), trace_for(self.branches)
        return scale_for_damage(self.exact, self.branches, size, sign * 256 / peak, damage, trace)

    def _one_side(self, sign: float, scales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        places = _CELLS_PER_OCTAVE * np.log2(sign * scales)
        knots, sums, rough = self._sample(sign, np.sort(places))
        slots = np.arange(SLOTS * knots[0], SLOTS * knots[-1] + 1) / SLOTS
        first = np.searchsorted(knots, slots, side="right") - 1
        with np.errstate(divide="ignore"):
            curve = np.column_stack([np.log(sums[:, DAMAGE]), sums[:, SHARES:]])
        out = np.empty((len(scales), 1 + self.events))

        def work(slices: Iterator[slice]) -> None:
            for rows in slices:
                interpolate(places[rows], first, knots, rough, curve, out[rows])

        in_threads(len(scales), 50_000, work)
        alone = np.flatnonzero(np.isnan(out[:, 0]))
        distinct, back = np.unique(scales[alone], return_inverse=True)
        out[alone] = np.delete(self.sums(distinct), CYCLES, axis=1)[back]
        return out[:, 0], out[:, 1:]

    def _sample(self, sign: float, places: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The knots around sorted places, their sums, and which start a rough stretch."""

        def sums(knots: np.ndarray) -> np.ndarray:
            return self.sums(sign * np.exp2(knots / _CELLS_PER_OCTAVE))

        def occupied(left: np.ndarray, width: float) -> np.ndarray:
            return np.searchsorted(places, left) < np.searchsorted(places, left + width)

        left, width = np.arange(np.floor(places[0]), np.floor(places[-1]) + 1), 1.0
        left = left[occupied(left, width)]
        knots = [np.union1d(left, left + 1)]
        rows = [sums(knots[0])]
        low, high = (rows[0][np.searchsorted(knots[0], end)] for end in (left, left + 1))
        trusted = np.zeros(len(left), bool)
        while len(left) and width > _NARROWEST:
            width /= 2
            middle = sums(left + width)
            knots.append(left + width)
            rows.append(middle)
            straight, done = self._judge(width, trusted, low, middle, high)
            trusted, again = np.tile(straight, 2), np.tile(~done, 2)
            left, low, high = np.r_[left, left + width], np.r_[low, middle], np.r_[middle, high]
            again &= occupied(left, width)
            left, low, high, trusted = left[again], low[again], high[again], trusted[again]
        every = np.concatenate(knots)
        order = np.argsort(every)
        return every[order], np.concatenate(rows)[order], np.isin(every[order], left)

    def _judge(
        self, width: float, trusted: np.ndarray, *ends: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Which pairs of cells are straight and which can be interpolated, from their three knots.

        A corner of the life curve can cancel the bend at one middle by chance. So a pair must
        also be `trusted`: half of a pair that was straight.
        """
        sums = np.stack(ends)
        damage = sums[..., DAMAGE]
        with np.errstate(divide="ignore", invalid="ignore"):
            curves = np.concatenate([np.log(damage)[..., None], sums[..., SHARES:]], axis=-1)
            bend = np.abs(curves[1] - (curves[0] + curves[2]) / 2).max(axis=-1)
        steps = self.exact.cutoff * np.abs(np.diff(sums[..., CYCLES], axis=0)).sum(axis=0)
        least = damage.min(axis=0)
        straight = bend < TOLERANCE
        smooth = trusted & straight & (steps <= TOLERANCE * least)
        if width <= _STEP_WIDTH and self.exact.cutoff:
            with np.errstate(divide="ignore"):
                share = self.exact.cutoff / least
            lone = (steps == self.exact.cutoff) & (share <= _STEP_SHARE)
            smooth |= lone & (bend < TOLERANCE + share / 2)
        return straight, smooth | (damage.max(axis=0) < NEGLIGIBLE) | np.isinf(least)
