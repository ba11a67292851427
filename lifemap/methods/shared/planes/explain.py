"""What the count on a critical plane has to show of a spot."""

import numpy as np

from lifemap.data.chart import Chart
from lifemap.explanation.evidence import Evidence
from lifemap.explanation.spot import Spot
from lifemap.methods.shared.life.cycles import summed
from lifemap.methods.shared.life.explain import counted_evidence
from lifemap.methods.shared.planes.count import PlaneCount
from lifemap.methods.shared.planes.principal import PrincipalPlanes
from lifemap.methods.shared.planes.solver import CriticalPlane as PlaneSolver
from lifemap.methods.shared.shear_path import shear_path, vector


def normal_stress_evidence(spot: Spot) -> Evidence:
    assert isinstance(spot.solver, PlaneSolver | PrincipalPlanes)
    count = spot.solver.on_plane(spot.stresses)
    cycles = summed(count.method, count.normal_stress, 1.0, count.timeline)[1]
    caption = "The elastic normal stress on the critical plane, without Kf."
    evidence = counted_evidence(spot, cycles, caption)
    evidence.charts.append(life_path(spot, count))
    return evidence


def life_path(spot: Spot, count: PlaneCount) -> Chart:
    samples, rows = np.unique(count.source, return_index=True)
    axes = np.array([count.direction, np.cross(count.normal, count.direction)])
    caption = f"Elastic, without Kf. What is counted on this plane is the {count.name}."
    finding = f"The critical plane has the normal {vector(count.normal)}."
    stresses = count.shear[rows], count.normal_stress[rows]
    return shear_path(spot, axes, stresses, samples, [], (caption.replace(", MPa", ""), finding))
