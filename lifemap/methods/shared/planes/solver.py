"""Life on the plane of most damage: critical-plane under many channels, and multiaxial-life."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np

from lifemap.analysis.required_factor import factor_for_damage
from lifemap.analysis.solver import Fields, Solver, Stresses
from lifemap.analysis.threads import Tick, in_threads
from lifemap.data.notice import Notice
from lifemap.methods.shared.life.nonproportional import yield_warnings
from lifemap.methods.shared.planes.count import PlaneCount, plane_count
from lifemap.methods.shared.planes.excerpts import Cutter
from lifemap.methods.shared.planes.frames import in_global_axes
from lifemap.methods.shared.planes.long_search import LongSearch
from lifemap.methods.shared.planes.maps import StateMaps
from lifemap.methods.shared.planes.screen import PlaneScreen
from lifemap.methods.shared.planes.search import PlaneSearch
from lifemap.methods.shared.planes.sketch import sketched
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.planes.life.damage import NORMAL_STRESS
from lifemap_kernels.planes.life.nodes import Results, Workspace
from lifemap_kernels.planes.life.tuning import (
    EXACT_OVERSHOOT,
    HOT_SPOT_SLACK,
    LONG_HISTORY,
    MOST_SEARCHES,
    OVERSHOOT,
)


class CriticalPlane(PlaneSearch):
    """Counts the elastic normal stress on each plane, and keeps the most damaged."""

    slack = HOT_SPOT_SLACK
    searches = True
    shows_planes = True

    def searched(
        self, units: np.ndarray, exact: bool, workspace: Workspace, rival: Any = 0.0
    ) -> Results:
        """As `in_full`, by way of a sketch or an excerpt where there is one."""
        if sketch := self._sketches[exact]:
            planes = sketch.searched(units, exact, sketch.workspace(exact), rival).planes
            return self.on_planes(units, planes, exact, workspace)
        if self._cutter:
            return LongSearch(self, self._cutter).searched(units, exact, workspace, rival)
        return self.in_full(units, exact, workspace, rival)

    @cached_property
    def _cutter(self) -> Cutter | None:
        """For a long history."""
        if self.loading.proportional is not None or self.played.samples < LONG_HISTORY:
            return None
        blocks = self._assessment.blocks
        return Cutter(self.played, blocks, self.layout, self.modes[0], self.fast, self.criterion)

    @cached_property
    def _sketches(self) -> list[Self | None]:
        """This solver under shortened spectra: for the map, and for hot spots."""
        own = {k: v for k, v in vars(self).items() if not _is_cached(type(self), k)}
        sketches: list[Self | None] = []
        for exact in (False, True):
            sketch = None
            if self.loading.proportional is None and (loading := sketched(self.loading, exact)):
                sketch = object.__new__(type(self))
                vars(sketch).update(own, loading=loading, _sketches=[None, None])
            sketches.append(sketch)
        return sketches

    def damage_on(
        self, units: np.ndarray, planes: np.ndarray, exact: bool, workspace: Workspace
    ) -> np.ndarray:
        return self.on_planes(units, planes, exact, workspace).damage

    def load_factors(
        self, units: np.ndarray, out: Results, exact: bool, workspace: Workspace, rival: Fields
    ) -> np.ndarray:
        """The factor is found on one plane, and again if another plane is worse at that load.

        Where a rival does more damage, its factor is tried first, and stands if it holds.
        """
        target, planes = self.analysis.allowed_damage or 0.0, out.planes.copy()
        factor = np.where(out.peak != 0, 1.0, np.inf)
        todo = np.flatnonzero(out.peak)
        if rival:
            led = np.flatnonzero(
                (rival["damage"] >= out.damage) & np.isfinite(rival["load_factor"])
            )
            factor[led] = rival["load_factor"][led]
            tried = self.searched(units[led] * factor[led, None, None], exact, workspace, target)
            planes[led], todo = tried.planes, np.setdiff1d(todo, led[tried.damage <= target])
        for _ in range(MOST_SEARCHES):

            def damage_at(rows: np.ndarray, at: np.ndarray, sites: np.ndarray = todo) -> np.ndarray:
                scaled = units[sites[rows]] * at[:, None, None]
                return self.damage_on(scaled, planes[sites[rows]], exact, workspace)

            factor[todo] = factor_for_damage(damage_at, factor[todo], target, self.exact.steepness)
            todo = todo[np.isfinite(factor[todo]) & (factor[todo] > 0)]
            again = self.searched(units[todo] * factor[todo, None, None], exact, workspace)
            planes[todo] = again.planes
            todo = todo[again.damage > target * (EXACT_OVERSHOOT if exact else OVERSHOOT)]
        return factor

    @cached_property
    def _maps(self) -> StateMaps:
        return StateMaps(self.played, self._assessment.blocks)

    def described(self, axes: np.ndarray, units: np.ndarray, out: Results) -> Fields:
        """The maps that go beside the damage."""
        fields = {"_shares": out.shares}
        if self.shows_planes:
            fields["plane_normal"] = in_global_axes(out.planes[:, :3], axes)
        fields |= self._maps.stress(units, out.peak_sample)
        if self.recipe.yields:
            fields |= self._maps.yielding(self.fast, units, out.peak_sample)
        return fields

    def slice_size(self, exact: bool) -> int:
        """About a quarter of a second's nodes."""
        cost = (int(self.layout.counted.stop[-1]) + 3000) * (30 if len(self.layout.plays) else 1)
        return max(
            10_000_000 // (cost * (50 if exact else 1)), 24 if self._cutter and not exact else 1
        )

    def count(
        self, stresses: Stresses, exact: bool, brief: bool, tick: Tick, rival: Fields | None = None
    ) -> Fields:
        """`rival` has the `damage` and the `load_factor` by a criterion that stands beside this."""
        parts: dict[int, Fields] = {}
        _ = (
            self._assessment,
            self._sketches,
            self._cutter,
            self.strategy(exact),
            self.strategy(False),
            brief or self._maps,
        )  # made before the threads start

        def work(slices: Iterator[slice]) -> None:
            workspace = self.workspace(exact)
            for rows in slices:
                axes, units = self.own_axes(stresses.subset(rows))
                other = {name: values[rows] for name, values in (rival or {}).items()}
                known = np.maximum(other.get("damage", 0.0), self.floor if self._cutter else 0.0)
                out = self.searched(units, exact, workspace, known)
                fields = {"damage": out.damage, "_peak": np.abs(out.peak)}
                fields["stress_min"], fields["stress_max"] = out.extremes.T
                if not brief:
                    fields |= self.described(axes, units, out)
                    if self.analysis.allowed_damage is not None:
                        fields["load_factor"] = self.load_factors(
                            units, out, exact, workspace, other
                        )
                parts[rows.start] = fields

        in_threads(len(stresses), self.slice_size(exact), work, tick)
        ordered = [parts[start] for start in sorted(parts)]
        return {name: np.concatenate([part[name] for part in ordered]) for name in ordered[0]}

    def screen(self, *rivals: Method) -> Solver | None:
        """It bounds the damage of the normal stress by the `rivals` too."""
        searches = [(self.criterion, self.fast, self.flow.nu)]
        searches += [(NORMAL_STRESS, method, 0.0) for method in rivals]
        return PlaneScreen(self, self.played, self.unit_tensors, searches)

    def review(self, stresses: Stresses, fields: Fields, worst: float) -> list[Notice]:
        return super().review(stresses, fields, worst) + yield_warnings(fields, worst)

    def on_plane(self, site: Stresses) -> PlaneCount:
        """The exact count on the critical plane of one site."""
        axes, units = self.own_axes(site)
        workspace = self.workspace(True)
        out = self.on_planes(units, self.searched(units, True, workspace).planes, True, workspace)
        return plane_count(self.assessment(True), self.layout, workspace, out, axes[0])

    def on_given_plane(self, site: Stresses, normal: np.ndarray) -> PlaneCount:
        """The exact count of one site on the plane of this normal."""
        across = np.cross(normal, np.eye(3)[np.abs(normal).argmin()])
        plane = np.r_[normal, across / np.linalg.norm(across)][None]
        workspace = self.workspace(False)
        out = self.on_planes(site.tensors() * self.played.peaks[:, None], plane, True, workspace)
        return plane_count(self.assessment(True), self.layout, workspace, out, np.eye(3))


def _is_cached(kind: type, name: str) -> bool:
    return isinstance(getattr(kind, name, None), cached_property)
