"""The local strain that multiaxial-life counts at a spot, and its cycles."""

import numpy as np

from lifemap.explanation.cycles import Cycles
from lifemap.explanation.evidence import Evidence
from lifemap.explanation.history import tensor_history
from lifemap.explanation.spot import Spot
from lifemap.methods.multiaxial_life.loops import plane_loops
from lifemap.methods.multiaxial_life.solver import MultiaxialLife
from lifemap.methods.shared.life.charts import MICRO
from lifemap.methods.shared.life.cycles import lives_of
from lifemap.methods.shared.life.explain import counted_evidence
from lifemap.methods.shared.planes.count import PlaneCount
from lifemap.methods.shared.planes.explain import life_path


def evidence(spot: Spot) -> Evidence:
    assert isinstance(spot.solver, MultiaxialLife)
    count = spot.solver.on_plane(spot.stresses)
    if len(count.branches.load):
        caption = f"The {count.name} on the critical plane, after Kf and the notch rule."
        found = counted_evidence(spot, strain_cycles(spot, count), caption)
        if found.cycles is not None and len(found.cycles.count):
            found.charts.append(plane_loops(spot, count))
    else:
        found = Evidence([tensor_history(spot)])
    found.charts.append(life_path(spot, count))
    return found


def strain_cycles(spot: Spot, count: PlaneCount) -> Cycles:
    """The cycles of multiaxial-life, in microstrain. An event shows its settled, later pass."""
    branches = count.branches
    tips = np.c_[branches.load[branches.origin], branches.load]
    rows = np.flatnonzero((branches.cycles > 0) & (tips[:, 0] != tips[:, 1]))
    ends = count.source[branches.sample[np.c_[branches.origin[rows], rows]]]
    samples, last = np.unique(count.source[::-1], return_index=True)
    signal = np.interp(np.arange(len(spot.clock.time)), samples, count.signal[::-1][last])
    loops = count.loops[rows]
    local = dict(zip(("stress_amplitude", "strain_amplitude", "stress_mean"), loops.T, strict=True))
    arrays = branches.cycles[rows], count.damage[rows], lives_of(count.method, loops)
    quantity = count.name.removeprefix("local ").capitalize()
    cycles = Cycles(MICRO * signal, ends, MICRO * tips[rows], *arrays, local, quantity, "µε")
    return cycles.worst_first()
