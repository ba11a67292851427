"""The local stress against the local strain on the critical plane, through the worst cycles."""

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap.analysis.measure import number
from lifemap.data.chart import Axis, Chart
from lifemap.data.tensors import matrices
from lifemap.explanation.spot import Spot
from lifemap.methods.multiaxial_life.solver import MultiaxialLife
from lifemap.methods.shared.life.charts import LOOPS, MICRO, loop_layers
from lifemap.methods.shared.planes.count import PlaneCount
from lifemap.methods.shared.planes.workspace import local_layout, path_for
from lifemap_kernels.planes.life.local_path import REMEMBERED, local_path

_SAMPLES, _MOST_STEPS = 30_000, 40
"""A short history gets steps between its samples, so that the loops come out curved."""


def plane_loops(spot: Spot, count: PlaneCount) -> Chart:
    solver, branches = spot.solver, count.branches
    assert isinstance(solver, MultiaxialLife)
    steps = int(np.clip(_SAMPLES // len(count.signal), 1, _MOST_STEPS))
    points = _on_plane(solver, spot, count, steps)
    ranges = np.abs(branches.load - branches.load[branches.origin]) * (branches.cycles > 0)
    rows = np.lexsort((-ranges, -count.damage))[:LOOPS]
    rows = rows[ranges[rows] > 0]
    ends = branches.sample[np.c_[branches.origin[rows], rows]].astype(int)
    loops = [points[_cycle(count, points[:, 1], a, b, steps)] for a, b in ends]
    stress, strain = np.ptp(loops[0], axis=0) / 2
    kind = count.name.split()[1]
    layers, table = loop_layers(loops)
    caption = (
        f"On the critical plane. The worst loop has a {kind} strain amplitude of "
        f"{number(MICRO * strain)} µε at {stress:.0f} MPa. Under turning axes it may not close."
    )
    axes = Axis(f"Local {kind} strain [µε]"), Axis(f"Local {kind} stress [MPa]")
    return Chart("loops", "Hysteresis loops", caption, *axes, layers, table)


def _on_plane(solver: MultiaxialLife, spot: Spot, count: PlaneCount, steps: int) -> np.ndarray:
    """[samples * steps, 2] stress and strain, with the steps that lead up to each sample."""
    (axes,), (units,) = solver.own_axes(spot.stresses)
    played = solver.played
    loads = (played.matrix() / played.peaks.clip(1e-300))[solver.layout.source]
    before = np.r_[loads[-1:] * solver.repeating, loads[:-1]]
    along = np.arange(1, steps + 1)[:, None] / steps
    fine = (before[:, None] + along * (loads - before)[:, None]).reshape(-1, played.cases)
    layout = local_layout(Loading.plain(fine.T), solver.repeating)
    elastic, local = (path_for(rows, layout.elastic) for rows in (6, 12))
    elastic.tensors[:, : len(fine)] = (fine @ units).T
    memory = np.empty((len(fine) + 2, REMEMBERED))
    local_path(solver.flow, solver.fast, elastic, layout.plays, memory, local)
    shear = "shear" in count.name
    normal, direction = axes @ count.normal, axes @ (count.direction if shear else count.normal)
    strain, stress = matrices(local.tensors[:, : len(fine)].reshape(2, 6, -1).swapaxes(1, 2))
    return np.c_[stress @ normal @ direction, (1 + shear) * strain @ normal @ direction]


def _cycle(count: PlaneCount, strain: np.ndarray, start: int, turn: int, steps: int) -> np.ndarray:
    """The steps from a cycle's first reversal, past its second, and back to the first's level.

    Those of smaller cycles on the way are left out.
    """
    timeline = count.timeline
    event, other = np.searchsorted(timeline.stop, [start, turn], side="right")
    first, stop = 0, len(strain)
    if own := event == other and timeline.repeats[event] > timeline.first[event]:
        first, stop = steps * timeline.start[event], steps * timeline.stop[event]
    start, turn = steps * (start + 1) - 1, steps * (turn + 1) - 1
    size = stop - first + 1 if own or timeline.repeating else stop - start
    places = first + (start - first + np.arange(size)) % (stop - first)
    half = (turn - start) % (stop - first)
    back = (strain[places[half:]] - strain[start]) * (strain[turn] - strain[start]) <= 1e-20
    way = np.sign(strain[turn] - strain[start])
    halves = (places[: half + 1], way), (places[half + 1 : half + back.argmax() + 1], -way)
    return np.concatenate([at[_advancing(sign * strain[at])] for at, sign in halves])


def _advancing(values: np.ndarray) -> np.ndarray:
    return values >= np.maximum.accumulate(values)
