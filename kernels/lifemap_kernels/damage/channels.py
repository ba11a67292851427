"""Damage node by node, where each node has a history of its own."""

from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel, part
from lifemap_kernels.counting.rainflow import (
    Branches,
    Scratch,
    Timeline,
    count_reversals,
    gate_reversals,
    most_cycles,
    pick_reversals,
    survey,
)
from lifemap_kernels.counting.sweeps import Turns, hang_swept, pick_turns, sweep_turns
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.gate import harmless_range
from lifemap_kernels.damage.load_factor import scale_for_damage
from lifemap_kernels.damage.miner import Trace, miner_sum, share_among_events
from lifemap_kernels.scans import extremes_of
from lifemap_kernels.stress.quick_signal import TOGETHER, Drafts, draft_signals, finish_draft
from lifemap_kernels.stress.signal import Signal, make_signal, next_signs, take_node
from lifemap_kernels.stress.single import NOISE
from lifemap_kernels.stress.superposition import Blocks


class Room(NamedTuple):
    """One thread's scratch space."""

    signal: Signal
    branches: Branches
    scratch: Scratch
    trace: Trace
    drafts: Drafts
    turns: Turns


class Results(NamedTuple):
    """Arrays with a row for each node."""

    damage: np.ndarray
    doubtful: np.ndarray
    extremes: np.ndarray
    """[nodes, 2] the lowest and the highest equivalent stress."""
    peak_sample: np.ndarray
    load_factor: np.ndarray
    shares: np.ndarray
    """[nodes, events], or no columns if they are not wanted."""


@part
def _note_extremes(branches: Branches, size: int, scale: float, node: int, out: Results) -> None:
    low = high = 0
    for i in range(size):
        low = i if branches.load[i] < branches.load[low] else low
        high = i if branches.load[i] > branches.load[high] else high
    out.extremes[node, 0] = scale * branches.load[low]
    out.extremes[node, 1] = scale * branches.load[high]
    peak = high if branches.load[high] >= -branches.load[low] else low
    out.peak_sample[node] = branches.sample[peak]


@part
def _gate(
    method: Method,
    timeline: Timeline,
    low: float,
    high: float,
    scale: float,
    target: float,
    room: Room,
) -> float:
    """The range below which cycles cannot matter, under the load and at the `target` damage."""
    branches, cycles = room.branches, most_cycles(timeline, room.scratch)
    gate = harmless_range(method, scale * low, scale * high, cycles) / scale
    if target == 0.0:
        return gate
    for i, load in enumerate((low, high, low)):
        branches.load[i], branches.origin[i], branches.cycles[i] = load, max(i - 1, 0), 0.0
    branches.cycles[2] = min(extremes_of(timeline.first)[0], 1.0)
    # The widest cycle alone does the target damage at this scale. The whole needs less.
    most = scale_for_damage(method, branches, np.intp(3), scale, target, room.trace)
    if not 0.0 < most < np.inf:
        return 0.0
    return min(gate, harmless_range(method, most * low, most * high, cycles) / most)


@part
def _count(
    method: Method, timeline: Timeline, gated: bool, scale: float, target: float, room: Room
) -> int:
    values, scratch = room.signal.values, room.scratch
    pick_reversals(values, timeline, scratch)
    if gated:
        low, high, _ = survey(values, timeline, scratch)
        gate_reversals(values, _gate(method, timeline, low, high, scale, target, room), scratch)
    return count_reversals(values, timeline, room.branches, scratch)


@part
def _count_quickly(
    method: Method,
    timeline: Timeline,
    gated: bool,
    scale: float,
    target: float,
    room: Room,
    values: np.ndarray,
) -> int:
    signal, branches, scratch, trace, _, turns = room
    low, high = pick_turns(values, timeline, turns, scratch.bounds)
    gate = _gate(method, timeline, low, high, scale, target, room) if gated else 0.0
    sweep_turns(gate, timeline.repeating, turns, scratch, signal.values)
    size = count_reversals(signal.values, timeline, branches, scratch)
    if timeline.repeating:
        trace.hung[0] = hang_swept(values, timeline, turns, branches, size)
    return size + trace.hung[0]


@kernel
def node_damages(
    tensors: np.ndarray,
    kind: int,
    blocks: Blocks,
    timeline: Timeline,
    method: Method,
    precise: bool,
    gated: bool,
    target: float,
    room: Room,
    out: Results,
) -> None:
    """Superpose, reduce, count and sum for each of [nodes, cases, 6] tensors.

    `gated` drops the cycles that cannot matter. Where signs tie, the worst way to sign them stands.
    With a `target` damage above zero, the factor on load that reaches it is found too.
    """
    signal, branches, _, trace, drafts, _ = room
    # Beside a residual stress, less load may do more harm, and a gate holds for one scale only.
    gated &= timeline.repeating and (target == 0.0 or method.residual == 0.0)
    for node in range(len(tensors)):
        scale = take_node(tensors[node], signal)
        noise, quick = 0.0 if precise else NOISE * scale, drafts.values[node % TOGETHER]
        if precise:
            ties, ways = make_signal(kind, blocks, signal)
        else:
            if node % TOGETHER == 0:
                draft_signals(kind, blocks, tensors[node : node + TOGETHER], drafts)
            ties, ways = finish_draft(kind, blocks, quick, drafts.delicate[node % TOGETHER], signal)
        out.damage[node], out.doubtful[node], out.load_factor[node] = -1.0, False, np.inf
        for way in range(ways):
            next_signs(signal, ties, way)
            if precise:
                size = _count(method, timeline, gated, scale, target, room)
            else:
                for sample in signal.tie_sample[:ties]:
                    quick[sample] = signal.values[sample]
                size = _count_quickly(method, timeline, gated, scale, target, room, quick)
            damage, _, doubtful = miner_sum(method, branches, size, scale, noise, trace)
            out.doubtful[node] |= doubtful
            if damage > out.damage[node]:
                out.damage[node] = damage
                share_among_events(timeline, branches, size, trace, damage, out.shares[node])
                _note_extremes(branches, 2 if timeline.repeating else size, scale, node, out)
            if target > 0.0:
                reached = scale_for_damage(method, branches, size, scale, target, trace)
                out.load_factor[node] = min(out.load_factor[node], reached / scale)
            trace.hung[0] = 0
