"""A whole method in one file: a safety factor on the range of the stress xx."""

import numpy as np

from lifemap.analysis.solver import Solver
from lifemap.base.schema import Positive, Table
from lifemap.data.chart import Axis, Chart, Level, Line
from lifemap.data.notice import Notice
from lifemap.explanation.evidence import Evidence
from lifemap.job.method import MethodEntry


class Keys(Table):
    allowed_range: Positive = 100.0


class Toy(Solver):
    result = "safety_factor"

    def solve(self, stresses, *, exact=False, brief=False, tick=None):
        stress = stresses.tensors()[..., 0] @ self.loading.matrix().T
        factor = self.analysis.own(Keys).allowed_range / np.ptp(stress, axis=1)
        return {"safety_factor": factor, "peak_stress": np.abs(stress).max(axis=1)}

    def review(self, stresses, fields, worst):
        return [Notice("toy", "These nodes are toys.", alone="This node is a toy.")]


def evidence(spot):
    stress = spot.solver.loading.matrix() @ spot.tensors[:, 0]
    layers = [Line(spot.clock.time, stress), Level(stress.max(), "top")]
    axes = spot.clock.axis, Axis("xx [MPa]")
    return Evidence([Chart("toy", "The toy's stress", "", *axes, layers, {"xx": stress})])


METHOD = MethodEntry("toy", Toy, evidence, shared_keys=set(), own_keys=Keys)
