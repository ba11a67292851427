"""`screening`: solving only the sites that might come near the worst damage."""

import numpy as np

from lifemap.analysis.solver import Fields, Solve, Solver, Stresses
from lifemap.analysis.threads import Tick, no_tick

_BATCHES = (64, 320, 1600)
"""The sites of the highest bounds go first, since they raise the threshold for the others."""
_UNDER = 0.99
"""Keeps a bound under the threshold when the worst damage is made exact."""


def screened(solver: Solver, stresses: Stresses, solve: Solve, tick: Tick) -> Fields:
    """The solver's fields, with bounds for damage and NaN for the rest where `screened` is 1.

    A site that has to be solved and then proves to be under the threshold is shown at the
    threshold. Otherwise the bounds further out would stand above it, as a false ring.
    """
    if not solver.analysis.screening or (screen := solver.screen()) is None:
        return solve(solver, stresses, tick)
    fields, n = solve(screen, stresses, no_tick), len(stresses)
    bounds, solved, limit, start = fields["damage"].copy(), np.zeros(n, bool), 0.0, 0
    strained = fields["peak_stress"] >= (solver.material.ultimate or np.inf)
    bounds[strained] = np.inf  # a whole section may break there, which is checked at hot spots
    order = np.lexsort((-fields["peak_stress"], -bounds))
    for stop in (*_BATCHES, n):
        rows = np.sort(order[start:stop])
        rows = rows[bounds[rows] > limit] if start else rows
        if not len(rows):
            break
        for name, values in solve(solver, stresses.subset(rows), tick).items():
            if name not in fields:
                fields[name] = np.full((n, *values.shape[1:]), np.nan)
            fields[name][rows] = values
        solved[rows], start = True, stop
        limit = _threshold(solver, fields["damage"][solved])
    tick(int(n - solved.sum()))
    marked = np.where(solved, (1 + solver.slack) * fields["damage"] < limit, True) & ~strained
    shown = np.where(solved, np.maximum(np.minimum(bounds, limit), fields["damage"]), bounds)
    fields["damage"] = np.where(marked, shown, fields["damage"])
    return fields | {"screened": marked.astype(float)}


def _threshold(solver: Solver, damage: np.ndarray) -> float:
    """Sites that break at once, or within one repeat, do not hide the others."""
    analysis = solver.analysis
    worst = min(damage[np.isfinite(damage)].max(initial=0.0), analysis.miner_sum)
    return _UNDER * min(worst / (analysis.screening or 1.0), analysis.allowed_damage or np.inf)
