"""`screening`: solving only the sites that might come near the worst damage."""

import numpy as np

from lifemap.analysis.solver import Fields, Solve, Solver, Stresses
from lifemap.analysis.threads import Tick, no_tick

_BATCHES = (64, 256, 1280)
"""The sites of the highest bounds go first, since they raise the threshold for the others."""
_UNDER = 0.99
"""Keeps a bound under the threshold when the worst damage is made exact."""


def screened(solver: Solver, stresses: Stresses, solve: Solve, tick: Tick) -> Fields:
    """The solver's fields, with bounds for damage and NaN for the rest where `screened` is 1.

    A site that the first bound cannot clear, and that then proves to be under the threshold, is
    shown at the threshold. Otherwise the bounds further out would stand above it, as a false ring.
    """
    if not solver.analysis.screening or (screen := solver.screen()) is None:
        return solve(solver, stresses, tick)
    rough, n = screen.screen(), len(stresses)
    fields = solve(rough or screen, stresses, no_tick)
    strained = fields["peak_stress"] >= (solver.material.ultimate or np.inf)
    first = np.where(strained, np.inf, fields["damage"])  # a whole section may break there
    bounds, solved, limit, told = first.copy(), np.zeros(n, bool), -1.0, 0

    def waiting() -> np.ndarray:
        nonlocal told
        rows = np.flatnonzero(~solved & (bounds > limit))
        tick(n - len(rows) - told)
        told = n - len(rows)
        return rows

    def take(by: Solver, rows: np.ndarray, tick: Tick) -> None:
        for name, values in solve(by, stresses.subset(rows), tick).items():
            if name not in fields:
                fields[name] = np.full((n, *values.shape[1:]), np.nan)
            fields[name][rows] = values

    for size in (*_BATCHES, n):
        if not len(rows := waiting()):
            break
        rows = np.sort(rows[np.lexsort((-fields["peak_stress"][rows], -bounds[rows]))[:size]])
        take(solver.above(limit) if limit > 0 and not strained[rows].any() else solver, rows, tick)
        solved[rows], told = True, told + len(rows)
        limit = _threshold(solver, fields["damage"][solved])
        if rough and len(rows := np.setdiff1d(waiting(), np.flatnonzero(strained))):
            take(screen, rows, no_tick)
            bounds[rows] = np.minimum(bounds[rows], fields["damage"][rows])
        rough = None
    marked = np.where(solved, (1 + solver.slack) * fields["damage"] < limit, True) & ~strained
    shown = np.maximum(np.minimum(first, limit), np.where(solved, fields["damage"], 0.0))
    fields["damage"] = np.where(marked, shown, fields["damage"])
    return fields | {"screened": marked.astype(float)}


def _threshold(solver: Solver, damage: np.ndarray) -> float:
    """Sites that break at once, or within one repeat, do not hide the others."""
    analysis = solver.analysis
    worst = min(damage[np.isfinite(damage)].max(initial=0.0), analysis.miner_sum)
    return _UNDER * min(worst / (analysis.screening or 1.0), analysis.allowed_damage or np.inf)
