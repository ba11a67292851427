"""Multiaxial-life under proportional loading, where the history is counted only once."""

from functools import cached_property
from typing import Any

import numpy as np

from lifemap.analysis.counting import timeline_of, trace_for
from lifemap.methods.multiaxial_life.solver import MultiaxialLife
from lifemap.methods.shared.planes.workspace import results_for
from lifemap.signals.cycles import counted
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.planes.life.mohr import Loops, Shared, mohr_damages
from lifemap_kernels.planes.life.nodes import Results, Workspace
from lifemap_kernels.planes.life.tuning import EXACT_MOHR_TOLERANCE, MOHR_TOLERANCE


class MohrCircles(MultiaxialLife):
    """For a loading whose `proportional` is not None, with no residual stress."""

    @cached_property
    def _signal(self) -> np.ndarray:
        return self.played.channel(0) / self.played.peaks[0].clip(1e-300)

    @cached_property
    def shared(self) -> Shared:
        timeline = timeline_of(self.played, self.repeating)
        branches = counted(self._signal, timeline)
        return Shared(self.criterion, self.fast, self.flow, timeline, branches, MOHR_TOLERANCE)

    def _summed(self, units: np.ndarray, out: Results, exact: bool, tolerance: float) -> Results:
        shared = self.shared._replace(tolerance=tolerance)
        shared = shared._replace(method=self.exact) if exact else shared
        size = len(shared.branches.load) + 1
        workspace = Loops(
            np.empty((size, 3)), np.empty((size, 9)), trace_for(shared.branches), np.ones(1)
        )
        principal = units[:, 0, :3]
        with_kf = np.ascontiguousarray(self.exact.factor * principal)
        mohr_damages(with_kf, shared, workspace, out.damage, out.planes, out.shares)
        normal = np.einsum("nk,nk->n", np.square(out.planes[:, :3]), principal)
        out.extremes[:] = np.sort(np.outer(normal, [self._signal.min(), self._signal.max()]))
        out.peak[:] = np.abs(principal).max(axis=1) * self._signal.any()
        out.peak_sample[:] = np.abs(self._signal).argmax()
        return out

    def screen(self, *rivals: Method) -> None:
        return None

    def slice_size(self, exact: bool) -> int:
        return 2_000_000 // ((len(self.shared.branches.load) + 200) * (50 if exact else 1))

    def searched(
        self, units: np.ndarray, exact: bool, workspace: Workspace, rival: Any = 0.0
    ) -> Results:
        out = results_for(len(units), len(self.loading.event_names))
        return self._summed(units, out, exact, EXACT_MOHR_TOLERANCE if exact else MOHR_TOLERANCE)

    def damage_on(
        self, units: np.ndarray, planes: np.ndarray, exact: bool, workspace: Workspace
    ) -> np.ndarray:
        out = results_for(len(units), 0)._replace(planes=planes)
        return self._summed(units, out, exact, 0.0).damage
