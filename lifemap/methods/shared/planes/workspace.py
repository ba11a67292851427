"""The layout of a node's paths, and the scratch space of a search over planes."""

from typing import Any, NamedTuple

import numpy as np

from lifemap.analysis.counting import starts_of, timeline_of, trace_for
from lifemap.analysis.loading import Loading
from lifemap_kernels.counting.companion import Companions
from lifemap_kernels.counting.rainflow import Timeline, allocate
from lifemap_kernels.planes.life.climb import SearchWorkspace
from lifemap_kernels.planes.life.damage import Criterion, PlaneCounter
from lifemap_kernels.planes.life.local_path import REMEMBERED
from lifemap_kernels.planes.life.nodes import Results, Workspace
from lifemap_kernels.planes.life.path import Path
from lifemap_kernels.planes.life.shape import MOMENTS
from lifemap_kernels.planes.life.tuning import Strategy
from lifemap_kernels.stress.signal import aligned
from lifemap_kernels.stress.superposition import BLOCK

_PROBES = 10
_NO_MOMENTS = np.zeros((0, MOMENTS))


class Layout(NamedTuple):
    elastic: Timeline
    counted: Timeline
    plays: np.ndarray
    """[passes, 3] as `follow_path` takes them. Empty if the elastic stress itself is counted."""
    owner: np.ndarray
    """For each counted event, the elastic one."""

    @property
    def source(self) -> np.ndarray:
        """For each counted sample, the elastic one."""
        shifts = self.elastic.start[self.owner] - self.counted.start
        sizes = self.counted.stop - self.counted.start
        return shifts.repeat(sizes) + np.arange(self.counted.stop[-1])


def elastic_layout(timeline: Timeline) -> Layout:
    return Layout(timeline, timeline, np.zeros((0, 3), np.int64), np.arange(len(timeline.start)))


def local_layout(loading: Loading, repeating: bool) -> Layout:
    """An event's first pass starts from another memory than its later ones, so it stands apart."""
    elastic = timeline_of(loading, repeating)
    first, later = elastic.first, elastic.repeats - elastic.first
    apart = (later > 0) & (later >= first)
    owner = np.arange(len(first)).repeat(1 + apart)
    leads = np.searchsorted(owner, np.arange(len(first)))
    repeats = np.where(apart, later, elastic.repeats)[owner]
    repeats[leads[apart]] = first[apart]
    samples = (elastic.stop - elastic.start)[owner]
    stop = np.cumsum(samples)
    counted = Timeline(stop - samples, stop, repeats, first[owner], elastic.owner[owner], repeating)
    twins = np.arange(len(owner))
    own = leads[np.searchsorted(elastic.start, starts_of(loading))]
    last = {stretch.number: lead for stretch, lead in zip(loading.stretches, own, strict=True)}
    twins[own] = [last[stretch.number] for stretch in loading.stretches]
    passes = 1 + ((later > 0) & ~apart)[owner]
    plays = np.c_[owner, np.arange(len(owner)), twins].repeat(passes, axis=0)
    return Layout(elastic, counted, plays, owner)


def path_for(rows: int, timeline: Timeline, moments: np.ndarray = _NO_MOMENTS) -> Path:
    width = -(-int(timeline.stop[-1]) // 8) * 8
    own = timeline._replace(start=timeline.start.copy(), stop=timeline.stop.copy())
    tensors = aligned(rows * width, np.float64).reshape(rows, width)
    return Path(tensors, own, np.arange(width, dtype=np.uint32), moments)


def workspace_for(layout: Layout, strategy: Strategy, criterion: Criterion) -> Workspace:
    """Room for this search, and for any lesser one."""
    settings = strategy.sparse
    rows = int(layout.counted.stop[-1]) + len(layout.owner) + 1
    moments = np.empty((rows if criterion.alpha or criterion.fades else 0, MOMENTS))
    elastic = path_for(6, layout.elastic, moments)
    counted = path_for(12, layout.counted, moments) if len(layout.plays) else elastic
    samples = counted.tensors.shape[1]
    branches, scratch = allocate(layout.counted)
    signal, one, other = (aligned(samples, np.float64) for _ in range(3))
    size, trace = len(branches.load), trace_for(branches)
    companions = Companions(one, other, np.zeros((size, 4)), np.zeros((size, 3)))
    words = np.zeros(samples // 8, np.uint64)
    search = SearchWorkspace(
        PlaneCounter(
            signal,
            companions,
            np.zeros(size),
            np.empty(MOMENTS),
            branches,
            scratch,
            trace,
            np.zeros(1),
        ),
        path_for(len(counted.tensors), layout.counted, moments),
        words.view(np.uint8),
        words,
        np.empty(2),
        np.empty(128, np.uint32),
        np.empty(2 * len(settings.grid) + _PROBES),
        np.empty((settings.starts + settings.lowered_cutoffs, 7)),
        np.empty((settings.lowered_cutoffs, 7)),
        np.empty((5, 3)),
    )
    depth = int((layout.elastic.stop - layout.elastic.start)[layout.plays[:, 0]].sum())
    memory = np.empty((depth + 2, REMEMBERED))
    return Workspace(aligned(6 * BLOCK, np.float64), elastic, counted, memory, search)


def shortened(workspace: Workspace, layout: Layout) -> Workspace:
    """The same room, for a layout with fewer samples in each event."""
    moments = workspace.counted.moments[: int(layout.counted.stop[-1]) + len(layout.owner) + 1]
    return workspace._replace(
        elastic=workspace.elastic._replace(timeline=layout.elastic, moments=moments),
        counted=workspace.counted._replace(timeline=layout.counted, moments=moments),
        search=workspace.search._replace(
            reduced=workspace.search.reduced._replace(moments=moments)
        ),
    )


def results_for(nodes: int, events: int) -> Results:
    return Results(
        np.zeros(nodes),
        np.zeros((nodes, 6)),
        np.empty(nodes, np.int64),
        np.empty((nodes, 2)),
        np.empty(nodes),
        np.empty(nodes, np.int64),
        np.empty((nodes, events)),
        np.zeros(nodes),
    )


def put_rows(out: Results, rows: np.ndarray, found: Results, better: Any = slice(None)) -> None:
    """Put `found`, or its `better` rows, in these rows of `out`."""
    for array, values in zip(out, found, strict=True):
        array[rows[better]] = values[better]
