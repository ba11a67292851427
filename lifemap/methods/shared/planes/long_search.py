"""The search under a long history, which first looks at each node's excerpt of it.

The plane of a normal stress is sought there, and then counted on the whole. A strain's damage
depends too much on the path between the reversals for that, so its excerpt only shows where it
cannot matter. All other nodes, and those whose excerpt proves poor, are searched in full.
"""

import math
from typing import Any

import numpy as np

from lifemap.analysis.counting import timeline_of, trace_for
from lifemap.data.tensors import matrices
from lifemap.methods.shared.planes.excerpts import Cutter
from lifemap.methods.shared.planes.search import PlaneSearch
from lifemap.methods.shared.planes.workspace import put_rows, results_for, shortened
from lifemap_kernels.counting.rainflow import allocate
from lifemap_kernels.planes.life import tuning
from lifemap_kernels.planes.life.damage import Parameter
from lifemap_kernels.planes.life.nodes import Results, Workspace
from lifemap_kernels.planes.life.normals import Room, normal_damages
from lifemap_kernels.stress.six_signals import allocate_signals, rounding
from lifemap_kernels.stress.superposition import BLOCK


class LongSearch:
    def __init__(self, solver: PlaneSearch, cutter: Cutter) -> None:
        self.solver, self.cutter = solver, cutter
        self.normal = solver.criterion.parameter == Parameter.NORMAL_STRESS

    def searched(self, units: np.ndarray, exact: bool, workspace: Workspace, rival: Any) -> Results:
        """As `PlaneSearch.in_full`."""
        solver, rival = self.solver, np.broadcast_to(rival, len(units))
        out = results_for(len(units), len(solver.loading.event_names))
        left_out, crowded = self._on_excerpts(units, exact and self.normal, workspace, rival, out)
        shown = out.damage.copy()
        done = self._doubt(exact) * shown + tuning.LEFT_OUT_DOUBT * left_out < rival
        counted = self.normal & ~done & np.isfinite(left_out + shown)
        if counted.any():
            count = self._polish if exact else self._recount
            count(units, np.flatnonzero(counted), workspace, out)
            sound = ~crowded & (left_out <= tuning.MOST_LEFT_OUT * shown)
            sound &= out.damage <= (1 + tuning.MOST_MISSING) * shown
            done |= counted & sound & (out.damage > tuning.FEW_CUTOFFS * solver.exact.cutoff)
        if len(rows := np.flatnonzero(~done)):
            full = solver.in_full(units[rows], exact, workspace, rival[rows])
            better = ~counted[rows] | (full.damage >= out.damage[rows])
            put_rows(out, rows, full, better)
        return out

    def _doubt(self, exact: bool) -> float:
        strain = tuning.EXACT_STRAIN_DOUBT if exact else tuning.STRAIN_DOUBT
        return tuning.STRESS_DOUBT if self.normal else strain

    def _on_excerpts(
        self, units: np.ndarray, exact: bool, workspace: Workspace, rival: np.ndarray, out: Results
    ) -> tuple[np.ndarray, np.ndarray]:
        """Fill `out`, and return each node's `left_out` (or infinity) and `crowded`."""
        solver, rows = self.solver, np.flatnonzero(self.normal | (rival > 0))
        left_out, crowded = np.full(len(units), np.inf), np.zeros(len(units), bool)
        if not len(rows):
            return left_out, crowded
        usual, strategy = solver.assessment(False), solver.strategy(exact)
        lenient = usual.method._replace(cutoff=usual.method.cutoff / self._doubt(False))
        usual = usual._replace(method=lenient, gate_safety=math.inf)
        if not self.normal:
            usual = usual._replace(model=usual.model._replace(cutoff=lenient.cutoff))
        settings = tuning.excerpt_settings(strategy.usual)
        strategy = tuning.Strategy(settings, settings)
        pilots = solver.pilots(units[rows], strategy)
        for at, excerpt in enumerate(self.cutter.of(units[rows], exact)):
            if excerpt:
                row, room = rows[[at]], shortened(workspace, excerpt.layout)
                assessment = usual._replace(blocks=excerpt.blocks)
                found = solver.search(
                    excerpt.units, pilots[[at]], assessment, strategy, room, rival[row]
                )
                put_rows(out, row, found._replace(peak_sample=excerpt.source[found.peak_sample]))
                left_out[row], crowded[row] = excerpt.left_out, excerpt.crowded
        return left_out, crowded

    def _polish(self, units: np.ndarray, rows: np.ndarray, room: Workspace, out: Results) -> None:
        """Climb from the planes of these rows, on the whole history."""
        assessment, none = self.solver.assessment(True), np.empty((1, 0, 6))
        dense = self.solver.strategy(True).usual
        for row in rows[:, None]:
            settings = tuning.polishing_settings(dense, out.planes[row])
            strategy = tuning.Strategy(settings, settings)
            put_rows(out, row, self.solver.search(units[row], none, assessment, strategy, room))

    def _recount(self, units: np.ndarray, rows: np.ndarray, room: Workspace, out: Results) -> None:
        """Count the planes of these rows on the whole history."""
        counts, out.shares[rows] = self.normal_damages(units[rows], out.planes[rows, :3])
        out.damage[rows], out.extremes[rows] = counts[:, 0], counts[:, 1:]
        if len(rows := rows[np.isnan(counts[:, 0])]):
            put_rows(out, rows, self.solver.on_planes(units[rows], out.planes[rows], False, room))

    def normal_damages(self, units: np.ndarray, normals: np.ndarray) -> tuple[np.ndarray, ...]:
        """As the kernel of that name gives them, for any number of planes."""
        solver, (n, cases, _) = self.solver, units.shape
        blocks = solver.assessment(False).blocks
        timeline = timeline_of(solver.played, solver.repeating, BLOCK)
        weights = np.zeros((n + 5, cases))
        weights[:n] = np.einsum("ni,ncij,nj->nc", normals, matrices(units), normals)
        scales = np.abs(weights).sum(axis=1).clip(1e-150)
        counts, shares = np.empty((n, 3)), np.empty((n, len(solver.loading.event_names)))
        branches, scratch = allocate(timeline)
        signals = allocate_signals(len(blocks.sizes), cases)
        room = Room(signals, branches, scratch, trace_for(branches))
        for start in range(0, n, 6):
            at = slice(start, start + 6)
            normal_damages(
                np.ascontiguousarray(weights[at].T / scales[at]),
                scales[:n][at],
                rounding(cases),
                blocks,
                timeline,
                solver.fast,
                room,
                counts[at],
                shares[at],
            )
        return counts, shares
