"""The search under a long history: planes are sought on an excerpt, and counted on the whole."""

from typing import TYPE_CHECKING, Any

import numpy as np

from lifemap.analysis.counting import timeline_of, trace_for
from lifemap.data.tensors import matrices
from lifemap.methods.shared.planes.excerpts import Cutter
from lifemap.methods.shared.planes.workspace import results_for, shortened
from lifemap_kernels.counting.rainflow import allocate
from lifemap_kernels.planes.life.damage import Parameter
from lifemap_kernels.planes.life.nodes import Results, Workspace
from lifemap_kernels.planes.life.normals import Room, normal_damages
from lifemap_kernels.planes.life.tuning import EXCERPT_DOUBT, LEAST_SHOWN, LEFT_OUT_DOUBT
from lifemap_kernels.stress.six_signals import allocate_signals, rounding
from lifemap_kernels.stress.superposition import BLOCK

if TYPE_CHECKING:
    from lifemap.methods.shared.planes.solver import CriticalPlane


class LongSearch:
    def __init__(self, solver: "CriticalPlane") -> None:
        self.solver, self.parameter = solver, solver.criterion.parameter
        self.blocks, played = solver.assessment(False).blocks, solver.played
        shear = self.parameter >= Parameter.FATEMI_SOCIE
        self.cutter = Cutter(played, self.blocks, solver.layout, solver.modes[0], solver.fast, shear)
        self.timeline = timeline_of(played, solver.repeating, BLOCK)

    def searched(self, units: np.ndarray, exact: bool, workspace: Workspace, rival: Any) -> Results:
        """As `CriticalPlane.searched`. A node whose excerpt fails it is searched in full."""
        solver, n = self.solver, len(units)
        out, rival = results_for(n, len(solver.loading.event_names)), np.broadcast_to(rival, n)
        usual, left_out = solver.assessment(exact), np.full(n, np.nan)
        lenient = {
            name: method._replace(cutoff=method.cutoff / EXCERPT_DOUBT)
            for name, method in (("method", usual.method), ("exact", usual.exact))
        }
        pilots = solver.pilots(units, exact)
        for node, excerpt in enumerate(self.cutter.of(units, exact)):
            if excerpt:
                assessment = usual._replace(blocks=excerpt.blocks, **lenient)
                room, own = shortened(workspace, excerpt.layout), [p[[node]] for p in pilots]
                found = solver.best_of(excerpt.units, own, assessment, room, rival[node])
                _put(out, [node], found._replace(peak_sample=excerpt.source[found.peak_sample]))
                left_out[node] = excerpt.left_out
        shown = out.damage.copy()
        beaten = EXCERPT_DOUBT * shown + LEFT_OUT_DOUBT * left_out <= rival
        rows = np.flatnonzero(~(beaten & (rival > 0)) & ~np.isnan(left_out))
        self._recount(units, rows, exact, workspace, out)
        failed = np.isnan(left_out) | ((shown < LEAST_SHOWN * out.damage) & ~_far(out.damage, rival))
        if len(rows := np.flatnonzero(failed)):
            own = [p[rows] for p in pilots]
            _put(out, rows, solver.best_of(units[rows], own, usual, workspace, rival[rows]))
        return out

    def _recount(
        self, units: np.ndarray, rows: np.ndarray, exact: bool, workspace: Workspace, out: Results
    ) -> None:
        """Count the planes of these rows of `out` on the whole history."""
        if self.parameter == Parameter.NORMAL_STRESS and not exact:
            whole = rows[np.isfinite(out.damage[rows])]
            counts, out.shares[whole] = self.normal_damages(units[whole], out.planes[whole, :3])
            out.damage[whole], out.extremes[whole] = counts[:, 0], counts[:, 1:]
            rows = rows[~np.isfinite(out.damage[rows])]
        if len(rows):
            _put(out, rows, self.solver.on_planes(units[rows], out.planes[rows], exact, workspace))

    def normal_damages(self, units: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, ...]:
        """As the kernel of that name gives them, for any number of planes."""
        solver, (n, cases, _) = self.solver, units.shape
        weights = np.zeros((n + 5, cases))
        weights[:n] = np.einsum("ni,ncij,nj->nc", normals, matrices(units), normals)
        scales = np.abs(weights).sum(axis=1).clip(1e-150)
        counts, shares = np.empty((n, 3)), np.empty((n, len(solver.loading.event_names)))
        branches, scratch = allocate(self.timeline)
        signals = allocate_signals(len(self.blocks.sizes), cases)
        room = Room(signals, branches, scratch, trace_for(branches))
        for start in range(0, n, 6):
            at = slice(start, start + 6)
            normal_damages(
                np.ascontiguousarray(weights[at].T / scales[at]),
                scales[:n][at],
                rounding(cases),
                self.blocks,
                self.timeline,
                solver.fast,
                room,
                counts[at],
                shares[at],
            )
        return counts, shares


def _far(damage: np.ndarray, rival: np.ndarray) -> np.ndarray:
    return EXCERPT_DOUBT * damage <= rival


def _put(out: Results, rows: Any, found: Results) -> None:
    for array, values in zip(out, found, strict=True):
        array[rows] = values
