"""The cycles behind a site's damage, as the solver's own kernels count them."""

import numpy as np

from lifemap.analysis.counting import trace_for
from lifemap.explanation.cycles import Cycles
from lifemap.methods.shared.life.solver import local_responses
from lifemap.signals.cycles import counted
from lifemap_kernels.counting.rainflow import Branches, Timeline
from lifemap_kernels.damage.cycle import Method, cycle_damages
from lifemap_kernels.damage.miner import miner_sum


def summed(
    method: Method, values: np.ndarray, scale: float, timeline: Timeline
) -> tuple[float, Cycles]:
    """Miner's sum of a signal times a scale, and its loops. A static failure has no loops."""
    branches = counted(values, timeline)
    trace = trace_for(branches)
    damage = miner_sum(method, branches, len(branches.load), scale, 0.0, trace).damage
    change = scale * (branches.load - branches.load[branches.origin])
    loops = np.count_nonzero((branches.cycles > 0) & (change != 0)) * bool(np.isfinite(damage))
    rows = trace.loop_branch[:loops]
    amplitude, strain, mean = trace.loops[:loops].T
    local = {"stress_amplitude": method.amplitude_factor * amplitude, "stress_mean": mean}
    if strain.any():
        tips = _strains(method, branches, scale)[rows]
        local |= {"strain_amplitude": strain, "strain_mean": tips - np.sign(change[rows]) * strain}
    played = played_samples(timeline)
    ends = np.searchsorted(played, branches.sample[np.c_[branches.origin[rows], rows]])
    signal = scale * values[played]
    arrays = branches.cycles[rows], trace.damage[rows], lives_of(method, trace.loops[:loops])
    return damage, Cycles(signal, ends, signal[ends], *arrays, local).worst_first()


def lives_of(method: Method, loops: np.ndarray) -> np.ndarray:
    """Cycles to a crack for [n, 3] loops as the kernels hold them, before any cut-off."""
    each = np.empty(len(loops))
    cycle_damages(method, loops, each)
    with np.errstate(divide="ignore", over="ignore"):
        return 1 / each


def played_samples(timeline: Timeline) -> np.ndarray:
    """The places on a timeline that are not padding."""
    spans = zip(timeline.start, timeline.stop, strict=True)
    return np.concatenate([np.arange(start, stop) for start, stop in spans])


def _strains(method: Method, branches: Branches, scale: float) -> np.ndarray:
    """The local strain at the end of each branch. It places a loop, and plays no part in damage."""
    elastic = scale * method.factor * branches.load + method.residual
    on_curve = np.abs(elastic) >= np.maximum.accumulate(np.abs(elastic))
    strains = local_responses(method, elastic)[:, 1].tolist()
    steps = 2 * local_responses(method, (elastic - elastic[branches.origin]) / 2)[:, 1]
    origins, changes = branches.origin.tolist(), steps.tolist()
    for i in np.flatnonzero(~on_curve).tolist():
        strains[i] = strains[origins[i]] + changes[i]
    return np.array(strains)
