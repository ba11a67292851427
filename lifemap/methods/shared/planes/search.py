"""The kernel's search over planes, and what it is given."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from lifemap.analysis.counting import packed, timeline_of
from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Stresses
from lifemap.methods.shared.life.solver import LifeSolver
from lifemap.methods.shared.planes.frames import in_axes, node_axes
from lifemap.methods.shared.planes.grid import fixed, strategy_for
from lifemap.methods.shared.planes.pilots import load_modes, pilot_planes
from lifemap.methods.shared.planes.workspace import (
    Layout,
    elastic_layout,
    put_rows,
    results_for,
    workspace_for,
)
from lifemap_kernels.notch.hoffmann_seeger import Flow
from lifemap_kernels.planes.life.climb import DamageModel
from lifemap_kernels.planes.life.damage import NORMAL_STRESS
from lifemap_kernels.planes.life.nodes import Assessment, Results, Workspace, plane_damages
from lifemap_kernels.planes.life.tuning import (
    Strategy,
)
from lifemap_kernels.table import EMPTY, Table


class PlaneSearch(LifeSolver):
    """Goes through the whole history. Tensors are [n, cases, 6], as `own_axes` gives them."""

    criterion = NORMAL_STRESS
    flow = Flow(0.0, False)

    @cached_property
    def played(self) -> Loading:
        """The loading that the kernels go through."""
        return self.loading

    def unit_tensors(self, tensors: np.ndarray) -> np.ndarray:
        """The [n, cases, 6] tensors that `played` multiplies, from those of the loading."""
        return tensors

    @cached_property
    def layout(self) -> Layout:
        return elastic_layout(timeline_of(self.played, self.repeating))

    @cached_property
    def shortcut(self) -> Table:
        """As `Criterion.shortcut`."""
        return EMPTY

    def strategy(self, exact: bool) -> Strategy:
        return strategy_for(self.criterion.parameter, self.layout.counted, exact)

    def workspace(self, exact: bool) -> Workspace:
        return workspace_for(self.layout, self.strategy(exact), self.criterion)

    @cached_property
    def _assessment(self) -> Assessment:
        criterion = self.criterion._replace(shortcut=self.shortcut)
        model = DamageModel(criterion, self.fast._replace(cutoff=0.0), self.exact.cutoff)
        gate_safety = 1.0 if self.repeating else math.inf
        blocks = packed(self.played).blocks
        return Assessment(
            model,
            self.criterion,
            self.fast,
            self.exact,
            gate_safety,
            self.flow,
            blocks,
            self.layout.plays,
        )

    @cached_property
    def modes(self) -> np.ndarray:
        return load_modes(self.played)

    def assessment(self, exact: bool) -> Assessment:
        return (
            self._assessment._replace(method=self.exact, gate_safety=math.inf)
            if exact
            else self._assessment
        )

    def own_axes(self, stresses: Stresses) -> tuple[np.ndarray, np.ndarray]:
        """Each site's [3, 3] axes, and in them its [cases, 6] tensors at the loads' peaks."""
        tensors = self.unit_tensors(stresses.tensors()) * self.played.peaks[:, None]
        axes = node_axes(tensors, stresses.normals)
        return axes, in_axes(tensors, axes)

    def in_full(self, units: np.ndarray, exact: bool, workspace: Workspace, rival: Any) -> Results:
        """The results on the critical planes. An exact search keeps the quick one's, if better.

        Where the damage is far under the `rival` one, it may be too low.
        """
        assessment, strategies = (
            self.assessment(exact),
            map(self.strategy, (False, True)[: 1 + exact]),
        )
        out, *others = (
            self.search(units, self.pilots(units, strategy), assessment, strategy, workspace, rival)
            for strategy in strategies
        )
        for dense in others:
            better = dense.damage >= out.damage * (1 - 1e-7)
            put_rows(out, np.arange(len(units)), dense, better)
        return out

    def pilots(self, units: np.ndarray, strategy: Strategy) -> np.ndarray:
        settings = strategy.usual
        return pilot_planes(units, self.modes, settings.grid, settings.angles == 3, settings.pilots)

    def search(
        self,
        units: np.ndarray,
        pilots: np.ndarray,
        assessment: Assessment,
        strategy: Strategy,
        workspace: Workspace,
        rival: Any = 0.0,
    ) -> Results:
        out = results_for(len(units), len(self.loading.event_names))
        out.damage[:] = rival
        plane_damages(units, pilots, assessment, strategy, workspace, out)
        return out

    def on_planes(
        self, units: np.ndarray, planes: np.ndarray, exact: bool, workspace: Workspace
    ) -> Results:
        out = results_for(len(units), len(self.loading.event_names))._replace(planes=planes.copy())
        pilots = np.empty((len(units), 0, 6))
        plane_damages(
            units, pilots, self.assessment(exact), fixed(self.strategy(False)), workspace, out
        )
        return out
