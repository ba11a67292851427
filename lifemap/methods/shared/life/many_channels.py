"""Life where each node has a history of its own."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from lifemap.analysis.counting import (
    Packed,
    loads_at,
    packed,
    spread_samples,
    timeline_of,
    trace_for,
)
from lifemap.analysis.equivalents import Reduction
from lifemap.analysis.solver import MOST_TURN, Fields, Solver, Stresses
from lifemap.analysis.threads import Tick, in_threads
from lifemap.data.notice import Notice
from lifemap.data.tensors import matrices
from lifemap.methods.shared.life.screen import SignedScreen
from lifemap.methods.shared.life.solver import LifeSolver, hidden_plane_warning
from lifemap_kernels.counting.rainflow import Timeline, allocate
from lifemap_kernels.counting.sweeps import allocate_turns
from lifemap_kernels.damage.channels import Results, Room, node_damages
from lifemap_kernels.stress.equivalent import Equivalent
from lifemap_kernels.stress.quick_signal import allocate_drafts
from lifemap_kernels.stress.signal import allocate_signal, make_signal, next_signs, take_node
from lifemap_kernels.stress.stress_state import stress_states
from lifemap_kernels.stress.superposition import BLOCK

_SUSPECTS = 24


class ManyChannels(LifeSolver):
    """Superposes, counts and sums node by node."""

    @cached_property
    def packed(self) -> Packed:
        return packed(self.loading)

    @cached_property
    def timeline(self) -> Timeline:
        return timeline_of(self.loading, self.repeating, BLOCK)

    @cached_property
    def spread(self) -> np.ndarray:
        return spread_samples(self.loading, BLOCK)

    def room(self) -> Room:
        branches, scratch = allocate(self.timeline)
        signal = allocate_signal(self.packed.blocks, self.loading.cases)
        drafts = allocate_drafts(self.packed.blocks, self.loading.cases)
        turns = allocate_turns(self.timeline)
        return Room(signal, branches, scratch, trace_for(branches), drafts, turns)

    def damages(
        self, tensors: np.ndarray, reduction: Reduction, room: Room, exact: bool, brief: bool
    ) -> Results:
        """Of [n, cases, 6] tensors. Doubtful nodes are done again: exactly, but gated."""
        out = self._counted(tensors, reduction, room, exact, not exact, brief)
        if not exact and (rows := np.flatnonzero(out.doubtful)).size:
            redone = self._counted(tensors[rows], reduction, room, True, True, brief)
            for array, better in zip(out, redone, strict=True):
                array[rows] = better
        return out

    def _counted(
        self,
        tensors: np.ndarray,
        reduction: Reduction,
        room: Room,
        exact: bool,
        gated: bool,
        brief: bool,
    ) -> Results:
        n, events = len(tensors), 0 if brief else len(self.loading.event_names)
        out = Results(
            np.empty(n),
            np.empty(n, bool),
            np.empty((n, 2)),
            np.empty(n, np.int64),
            np.empty(n),
            np.empty((n, events)),
        )
        target = 0.0 if brief else self.analysis.allowed_damage or 0.0
        method = self.exact if exact else self.fast
        blocks, peaks = self.packed
        units = np.ascontiguousarray(reduction.mapped(tensors) * peaks)
        node_damages(
            units, reduction.kind, blocks, self.timeline, method, exact, gated, target, room, out
        )
        return out

    def count(self, stresses: Stresses, exact: bool, brief: bool, tick: Tick) -> Fields:
        n = len(stresses)
        damage, factor, extremes = np.empty(n), np.empty(n), np.empty((n, 2))
        states = np.empty((0 if brief else n, 3))
        shares = np.empty((n, 0 if brief else len(self.loading.event_names)))
        blocks, peaks = self.packed
        spread = np.zeros(0, np.int64) if brief else self.spread
        _ = self.fast  # made once, before the threads start

        def work(slices: Iterator[slice]) -> None:
            room = self.room()
            for rows in slices:
                tensors = stresses.tensors(rows)
                out = self.damages(tensors, self.reduction, room, exact, brief)
                damage[rows], factor[rows] = out.damage, out.load_factor
                extremes[rows], shares[rows] = out.extremes, out.shares
                if not brief:
                    tensors *= peaks
                    stress_states(
                        tensors, blocks, out.peak_sample, spread, room.signal, states[rows]
                    )

        in_threads(n, (1_000 if exact else 100_000) // len(blocks.cases), work, tick)
        fields = {"damage": damage, "stress_min": extremes[:, 0], "stress_max": extremes[:, 1]}
        if brief:
            return fields
        fields |= dict(zip(("biaxiality", "axis_rotation", "_reach"), states.T, strict=True))
        if self.analysis.allowed_damage is not None:
            fields["load_factor"] = factor
        return fields | {"_shares": shares}

    def signals(self, site: Stresses) -> Iterator[tuple[np.ndarray, float, Timeline]]:
        """What one site counts, and its scale: once for each way to settle tied signs."""
        signal, (blocks, peaks) = self.room().signal, self.packed
        units = np.ascontiguousarray(self.reduction.mapped(site.tensors()[0]) * peaks)
        scale = take_node(units, signal)
        ties, ways = make_signal(self.reduction.kind, blocks, signal)
        for way in range(ways):
            next_signs(signal, ties, way)
            yield signal.values, scale, self.timeline

    def screen(self) -> Solver | None:
        return SignedScreen(self)

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        warnings = super().review(stresses, fields, worst)
        near_worst = (fields["damage"] >= worst / 2) & (fields["damage"] > 0)
        turning = (fields["axis_rotation"][near_worst] > MOST_TURN).any()
        if not turning and self.reduction.kind != Equivalent.COMPONENT:
            suspects = np.argsort(np.nan_to_num(fields["_reach"]))[-_SUSPECTS:]
            hidden = self._on_principal_planes(stresses.subset(suspects).tensors())
            if hidden > max(2 * worst, 1e-20):
                cause = "The largest principal stress changes plane or is near a tie"
                warnings.append(hidden_plane_warning(hidden, worst, cause))
        return warnings

    def _on_principal_planes(self, tensors: np.ndarray) -> float:
        """The most damage by normal stress on the principal planes of the nodes' widest cycles."""
        loads = loads_at(self.loading, BLOCK, self.spread if len(self.spread) else np.zeros(1, int))
        states = matrices(np.einsum("sc,nck->nsk", loads, tensors))
        changes = (states[:, :, None] - states[:, None]).reshape(len(tensors), -1, 3, 3)
        widest = np.square(changes).sum(axis=(2, 3)).argmax(axis=1)
        axes = np.linalg.eigh(changes[np.arange(len(tensors)), widest])[1]
        normal = np.zeros((len(tensors), 3, self.loading.cases, 6))
        normal[..., 0] = np.einsum("nip,ncij,njp->npc", axes, matrices(tensors), axes)
        on_planes = normal.reshape(-1, self.loading.cases, 6)
        component = Reduction(int(Equivalent.COMPONENT))
        out = self.damages(on_planes, component, self.room(), False, True)
        return out.damage[np.ptp(out.extremes, axis=1) >= self.recipe.harmless_range].max(initial=0)
