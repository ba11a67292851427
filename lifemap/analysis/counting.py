"""A loading laid out for the counter and for the superposition kernel."""

from typing import NamedTuple

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap_kernels.counting.rainflow import Branches, Timeline, allocate, count
from lifemap_kernels.damage.miner import Trace, allocate_trace
from lifemap_kernels.stress.signal import aligned
from lifemap_kernels.stress.superposition import BLOCK, GROUP, Blocks


def timeline_of(loading: Loading, repeating: bool, block: int = 1) -> Timeline:
    """The events one after another, each starting on a multiple of `block` samples."""
    samples = np.array([event.samples for event in loading.events], dtype=np.int64)
    padded = -(-samples // block) * block
    start = np.cumsum(padded) - padded
    repeats = np.array([event.repeats for event in loading.events], dtype=float)
    return Timeline(start, start + samples, repeats, repeating)


def counted(signal: np.ndarray, timeline: Timeline) -> Branches:
    """The branches of one signal."""
    branches, scratch = allocate(timeline)
    size = count(np.ascontiguousarray(signal, dtype=float), timeline, branches, scratch)
    return Branches(*(array[:size].copy() for array in branches))


def trace_for(branches: Branches) -> Trace:
    return allocate_trace(len(branches.load))


class Packed(NamedTuple):
    blocks: Blocks
    peaks: np.ndarray
    """[cases, 1] what each channel was divided by, and each case is to be multiplied by."""


def packed(loading: Loading) -> Packed:
    """The loading in blocks, on the timeline of `timeline_of(loading, ..., BLOCK)`."""
    peaks = loading.peaks
    pieces = [
        (event, slice(start, start + BLOCK))
        for event in loading.events
        for start in range(0, event.samples, BLOCK)
    ]
    active = [np.flatnonzero(event.factors[:, span].any(axis=1)) for event, span in pieces]
    rows = np.cumsum([0, *(max(1, -(-len(channels) // GROUP)) for channels in active)])
    cases = np.zeros(rows[-1] * GROUP, dtype=np.int64)
    double = aligned(len(cases) * BLOCK, np.float64).reshape(-1, BLOCK)
    for (event, span), channels, row in zip(pieces, active, rows * GROUP, strict=False):
        here = slice(row, row + len(channels))
        cases[here] = event.cases[channels]
        factors = event.factors[channels, span]
        double[here, : factors.shape[1]] = factors / peaks[cases[here], None]
    single = aligned(double.size, np.float32)
    single[:] = double.ravel()
    shape = (rows[-1], GROUP * BLOCK)
    blocks = Blocks(rows, cases.reshape(-1, GROUP), single.reshape(shape), double.reshape(shape))
    return Packed(blocks, peaks[:, None])


def spread_samples(loading: Loading, timeline: Timeline, most: int = 32) -> np.ndarray:
    """Places on the timeline of a few load states that lie far out and far from each other."""
    places, states = [], []
    for event, start in zip(loading.events, timeline.start, strict=True):
        scaled = event.factors / np.maximum(loading.peaks[event.cases, None], 1e-300)
        centred = scaled - scaled.mean(axis=1, keepdims=True)
        farthest = np.argsort(np.einsum("ij,ij->j", centred, centred))[-2000:]
        outer = np.unique(np.r_[farthest, scaled.argmax(axis=1), scaled.argmin(axis=1)])
        outer = np.union1d(outer, np.arange(0, event.samples, max(1, event.samples // 1000)))
        state = np.zeros((len(outer), loading.cases))
        state[:, event.cases] = scaled[:, outer].T
        places.append(start + outer)
        states.append(state)
    state = np.concatenate(states)
    distance = np.einsum("ij,ij->i", state, state)
    chosen: list[int] = []
    while len(chosen) < most and distance.max() > 0:
        chosen.append(int(distance.argmax()))
        away = state - state[chosen[-1]]
        distance = np.minimum(distance, np.einsum("ij,ij->i", away, away))
    return np.concatenate(places)[chosen].astype(np.int64)


def loads_at(loading: Loading, timeline: Timeline, samples: np.ndarray) -> np.ndarray:
    """[samples, cases] the factors at these places on a timeline."""
    loads = np.zeros((len(samples), loading.cases))
    events = np.searchsorted(timeline.stop, samples, side="right")
    for index in np.unique(events):
        event, rows = loading.events[index], np.flatnonzero(events == index)
        loads[np.ix_(rows, event.cases)] = event.factors[:, samples[rows] - timeline.start[index]].T
    return loads


def extreme_loads(loading: Loading, most: int) -> np.ndarray:
    """[states, cases] a few load states that lie far out, the farthest first."""
    if loading.proportional is not None:
        weights, signal = loading.proportional
        return np.outer(max(signal.min(), signal.max(), key=abs), weights)
    timeline = timeline_of(loading, True)
    return loads_at(loading, timeline, spread_samples(loading, timeline, most))
