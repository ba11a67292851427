"""The damage of the normal stress on given planes, six at a time, in single precision."""

import math
from typing import NamedTuple

import numpy as np

from lifemap_kernels.compile import kernel
from lifemap_kernels.counting.rainflow import (
    Branches,
    Scratch,
    Timeline,
    count_reversals,
    gate_reversals,
    pick_reversals,
    survey,
)
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.gate import harmless_range
from lifemap_kernels.damage.miner import Trace, miner_sum, share_among_events
from lifemap_kernels.stress.six_signals import Signals, fill_signals
from lifemap_kernels.stress.superposition import Blocks


class Room(NamedTuple):
    """One thread's scratch space."""

    signals: Signals
    branches: Branches
    scratch: Scratch
    trace: Trace


@kernel
def normal_damages(
    weights: np.ndarray,
    scales: np.ndarray,
    noise: float,
    blocks: Blocks,
    timeline: Timeline,
    method: Method,
    room: Room,
    out: np.ndarray,
    shares: np.ndarray,
) -> None:
    """[cases, 6] weights make six signals, and `scales` turn the first so many into MPa.

    `out` is [planes, 3]: the damage, or NaN if it is in doubt, and the signal's extremes.
    """
    signals, branches, scratch, trace = room
    fill_signals(weights, blocks, 0, len(blocks.sizes), signals)
    for k, scale in enumerate(scales):
        signal = signals.values[k]
        pick_reversals(signal, timeline, scratch)
        low, high, cycles = survey(signal, timeline, scratch)
        low, high = scale * low, scale * high
        if timeline.repeating:
            gate_reversals(signal, harmless_range(method, low, high, cycles) / scale, scratch)
        size = count_reversals(signal, timeline, branches, scratch)
        damage, _, doubtful = miner_sum(method, branches, size, scale, noise * scale, trace)
        out[k, 0], out[k, 1], out[k, 2] = math.nan if doubtful else damage, low, high
        share_among_events(timeline, branches, size, trace, damage, shares[k])
