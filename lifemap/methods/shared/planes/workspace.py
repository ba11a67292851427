"""The layout of a node's paths, and the scratch space of a search over planes."""

from typing import NamedTuple

import numpy as np

from lifemap.analysis.counting import trace_for
from lifemap_kernels.counting.rainflow import Timeline, allocate
from lifemap_kernels.planes.life.climb import SearchWorkspace
from lifemap_kernels.planes.life.damage import PlaneCounter
from lifemap_kernels.planes.life.local_path import Memory
from lifemap_kernels.planes.life.nodes import Results, Workspace
from lifemap_kernels.planes.life.path import Path
from lifemap_kernels.planes.life.tuning import Strategy
from lifemap_kernels.stress.signal import aligned
from lifemap_kernels.stress.superposition import BLOCK

_PROBES = 10


class Layout(NamedTuple):
    elastic: Timeline
    counted: Timeline
    plays: np.ndarray
    """[passes, 2] the events of the two timelines, in the order that the material goes through.

    Empty if the elastic stress itself is counted."""
    owner: np.ndarray
    """For each counted event, the elastic one."""


def elastic_layout(timeline: Timeline) -> Layout:
    return Layout(timeline, timeline, np.zeros((0, 2), np.int64), np.arange(len(timeline.start)))


def local_layout(timeline: Timeline) -> Layout:
    """An event's first pass starts from another memory than its later ones, so it stands apart."""
    plays: list[tuple[int, int]] = []
    owner: list[int] = []
    repeats: list[float] = []
    for event, times in enumerate(timeline.repeats.tolist()):
        for part in [1.0, times - 1] if times >= 2 else [times]:
            plays += [(event, len(owner))] * (2 if 1 < times < 2 else 1)
            owner.append(event)
            repeats.append(part)
    samples = (timeline.stop - timeline.start)[owner]
    stop = np.cumsum(samples)
    counted = Timeline(stop - samples, stop, np.array(repeats), timeline.repeating)
    return Layout(timeline, counted, np.array(plays, np.int64), np.array(owner))


def _path(rows: int, timeline: Timeline) -> Path:
    width = -(-int(timeline.stop[-1]) // 8) * 8
    own = timeline._replace(start=timeline.start.copy(), stop=timeline.stop.copy())
    return Path(aligned(rows * width, np.float64).reshape(rows, width), own)


def workspace_for(layout: Layout, strategy: Strategy) -> Workspace:
    """Room for this search, and for any lesser one."""
    settings = strategy.sparse
    elastic = _path(6, layout.elastic)
    counted = _path(12, layout.counted) if len(layout.plays) else elastic
    samples = counted.tensors.shape[1]
    branches, scratch = allocate(layout.counted)
    signal, companion = (aligned(samples, np.float64) for _ in range(2))
    stresses, strains = np.zeros((2, len(branches.load), 2))
    words = np.zeros(samples // 8, np.uint64)
    search = SearchWorkspace(
        PlaneCounter(signal, companion, stresses, strains, branches, scratch, trace_for(branches)),
        _path(len(counted.tensors), layout.counted),
        words.view(np.uint8),
        words,
        np.empty(max(samples, 128), np.uint32),
        np.empty(2 * len(settings.grid) + _PROBES),
        np.empty((settings.starts + settings.lowered_cutoffs, 7)),
        np.empty((settings.lowered_cutoffs, 7)),
        np.empty((5, 3)),
    )
    depth = 2 * int((layout.elastic.stop - layout.elastic.start)[layout.plays[:, 0]].sum())
    memory = Memory(np.empty(depth), *(np.empty((depth, 6)) for _ in range(4)))
    return Workspace(aligned(6 * BLOCK, np.float64), elastic, counted, memory, search)


def results_for(nodes: int, events: int) -> Results:
    return Results(
        np.empty(nodes),
        np.zeros((nodes, 6)),
        np.empty(nodes, np.int64),
        np.empty((nodes, 2)),
        np.empty(nodes),
        np.empty(nodes, np.int64),
        np.empty((nodes, events)),
    )
