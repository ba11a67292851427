"""The lowest and highest equivalent stress of each node, without counting."""

import numpy as np

from lifemap_kernels.compile import kernel
from lifemap_kernels.counting.rainflow import Timeline
from lifemap_kernels.stress.signal import Signal, make_signal, next_signs, take_node
from lifemap_kernels.stress.superposition import Blocks


@kernel
def signal_extremes(
    tensors: np.ndarray,
    kind: int,
    blocks: Blocks,
    timeline: Timeline,
    signal: Signal,
    out: np.ndarray,
) -> None:
    """[nodes, 2, 2] (low, high) for [nodes, cases, 6] tensors, in double precision.

    Tied signs give several answers. The first pair has the widest range and the second the
    highest peak; one of them is the worst on any mean-stress line.
    """
    for node in range(len(tensors)):
        scale = take_node(tensors[node], signal)
        ties, ways = make_signal(kind, blocks, signal)
        widest = highest = (-np.inf, -np.inf)
        for way in range(ways):
            next_signs(signal, ties, way)
            low, high = np.inf, -np.inf
            for event in range(len(timeline.start)):
                for value in signal.values[timeline.start[event] : timeline.stop[event]]:
                    low, high = min(low, value), max(high, value)
            if (high - low, high) > widest:
                widest = (high - low, high)
            if (high, high - low) > highest:
                highest = (high, high - low)
        out[node, 0, 0], out[node, 0, 1] = scale * (widest[1] - widest[0]), scale * widest[1]
        out[node, 1, 0], out[node, 1, 1] = scale * (highest[0] - highest[1]), scale * highest[0]
