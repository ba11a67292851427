"""The cycles behind a site's damage, as the solver's own kernels count them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lifemap.analysis.counting import counted, trace_for
from lifemap.explanation.spot import Spot
from lifemap.methods.shared.life.many_channels import ManyChannels
from lifemap.methods.shared.life.one_channel import OneChannel
from lifemap.methods.shared.life.solver import local_responses
from lifemap_kernels.counting.rainflow import Branches, Timeline
from lifemap_kernels.damage.cycle import Method, cycle_damages
from lifemap_kernels.damage.miner import miner_sum
from lifemap_kernels.stress.signal import make_signal, next_signs, take_node


@dataclass(eq=False)
class Cycles:
    """A counted signal. The arrays after `signal` have a row for each loop, the worst first."""

    signal: np.ndarray
    """[samples] what was counted, without Kf."""
    ends: np.ndarray
    """[loops, 2] the samples of the two reversals."""
    tips: np.ndarray
    """[loops, 2] the values there."""
    count: np.ndarray
    """How often the loop occurs in one repeat."""
    damage: np.ndarray
    """Of all those occurrences."""
    life: np.ndarray
    """Cycles to a crack under this loop alone, before any cut-off."""
    local: dict[str, np.ndarray]
    """The loop's stresses and strains, by their names in the table."""
    quantity: str = "Stress"
    unit: str = "MPa"

    @property
    def range(self) -> np.ndarray:
        return np.ptp(self.tips, axis=1)

    @property
    def mean(self) -> np.ndarray:
        return self.tips.mean(axis=1)

    @property
    def share(self) -> np.ndarray:
        return self.damage / (self.damage.sum() or 1.0)

    def worst_first(self) -> "Cycles":
        """In order, and with one row for a loop that is alike in every pass of its event."""
        keys = np.column_stack([self.life, -self.range, np.sort(self.ends), *self.local.values()])
        _, rows, merged = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        count, damage = (np.bincount(merged.ravel(), a) for a in (self.count, self.damage))
        order = np.argsort(-damage, kind="stable")
        rows = rows[order]
        local = {name: values[rows] for name, values in self.local.items()}
        arrays = self.ends[rows], self.tips[rows], count[order], damage[order], self.life[rows]
        return Cycles(self.signal, *arrays, local, self.quantity, self.unit)


def equivalent_cycles(spot: Spot) -> Cycles:
    """For a solver that counts a signed equivalent. Where signs tie, the worst way stands."""
    solver = spot.solver
    assert isinstance(solver, OneChannel | ManyChannels)
    ways = _shared(solver, spot) if isinstance(solver, OneChannel) else _own(solver, spot)
    counts = (summed(spot.method, *way) for way in ways)
    return max(counts, key=lambda pair: pair[0])[1]


def _shared(solver: OneChannel, spot: Spot) -> Iterator[tuple[np.ndarray, float, Timeline]]:
    assert solver.loading.proportional is not None
    scale, rival, _ = solver.scales(spot.stresses)[:, 0]
    for each in (scale, rival) if rival == -scale else (scale,):
        yield solver.loading.proportional[1], each, solver.curve.timeline


def _own(solver: ManyChannels, spot: Spot) -> Iterator[tuple[np.ndarray, float, Timeline]]:
    signal, (blocks, peaks) = solver.room().signal, solver.packed
    scale = take_node(np.ascontiguousarray(solver.reduction.mapped(spot.tensors) * peaks), signal)
    ties, ways = make_signal(solver.reduction.kind, blocks, True, signal)
    for way in range(ways):
        next_signs(signal, ties, way)
        yield signal.values, scale, solver.timeline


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
