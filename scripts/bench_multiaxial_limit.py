"""Findley and Matake on 100,000 nodes, against a plain threaded search of a 5-degree grid.

    python scripts/bench_multiaxial_limit.py [NODES]

Three channels of 256 samples act on random stresses. The baseline is compiled by Numba, uses
the same threads and finds the exact circle on each of 1,261 planes; it is timed on 1,500 of the
nodes. The errors of both are taken on 20 nodes, against a 1-degree grid refined at its peaks.
"""

import sys
from functools import partial

import numpy as np
import plain_planes as plain
import workloads
from timing import at_least, at_most, seconds

from lifemap.analysis.loading import Loading
from lifemap.analysis.solver import Stresses
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.multiaxial_limit.solver import MultiaxialLimit

SAMPLES, TIMED, CHECKED = 256, 1500, 20
MATERIAL = Material(endurance_limit=313.9, torsion_limit=196.2)


def histories() -> dict[str, np.ndarray]:
    """[samples, 3] each."""
    angle = np.arange(SAMPLES)[:, None] * 2 * np.pi / SAMPLES
    phase, mean = np.radians([0, 60, 120]), np.array([0.3, 0.0, -0.2])
    harmonics = np.sin(angle * [1, 2, 3] + phase) + 0.4 * np.cos(angle * [2, 1, 5])
    return {
        "sines out of phase": np.sin(angle + phase) + mean,
        "harmonics (no ellipse)": harmonics + mean,
        "road noise": workloads.road_channels(3, SAMPLES),
    }


def utilisation(criterion: str, units: np.ndarray, history: np.ndarray) -> np.ndarray:
    """All that lifemap does between the arrays and the result, the set-up included."""
    stresses = Stresses(list(units.transpose(1, 0, 2)), np.arange(len(units)))
    return solver(criterion, history).solve(stresses)["utilisation"]


def solver(criterion: str, history: np.ndarray) -> MultiaxialLimit:
    analysis = Analysis(method="multiaxial-limit", criterion=criterion)
    return MultiaxialLimit(analysis, MATERIAL, Loading.plain(history.T))


def reference(criterion: str, stress: np.ndarray, slope: float) -> float:
    if criterion == "findley":
        return plain.findley(stress, slope)
    tied = plain.largest_shear(stress)
    return (tied[:, plain.RADIUS] + slope * tied[:, plain.HIGH]).max()


def compare(title: str, criterion: str, units: np.ndarray, history: np.ndarray) -> None:
    constants, few, sample = solver(criterion, history).criterion, units[:CHECKED], units[:TIMED]
    grid, loads = plain.grid(5), plain.shuffled(history)

    def baseline(some: np.ndarray) -> np.ndarray:
        return plain.search(some, loads, grid, constants.slope, criterion == "findley")

    exact = np.array([reference(criterion, history @ node, constants.slope) for node in few])
    error = np.abs(constants.limit * utilisation(criterion, few, history) / exact - 1).max()
    plain_error = np.abs(baseline(few) / exact - 1).max()
    ours = seconds(partial(utilisation, criterion, units, history), repeats=2)
    theirs = seconds(partial(baseline, sample), repeats=2) * len(units) / len(sample)
    print(f"{title}: {ours:.2f} s, against {theirs:.0f} s for the plain search")
    at_least("  times as fast, aiming for 100", theirs / ours, 20)
    at_most(
        "  largest error in %, against the plain search's", 100 * error, round(100 * plain_error, 3)
    )


def main(nodes: int = 100_000) -> None:
    units = workloads.unit_stresses(nodes, 3) / 3
    for name, history in histories().items():
        for criterion in ("findley", "matake"):
            compare(f"{criterion}, {name}", criterion, units, history)
    print(f"Without a baseline, on {nodes // 10:,} nodes:")
    for channels in (1, 3, 6):
        history = workloads.road_channels(channels)
        some = workloads.unit_stresses(nodes // 10, channels) / 3
        for criterion in ("findley", "matake", "dang-van"):
            utilisation(criterion, some[:2], history)
            taken = seconds(partial(utilisation, criterion, some, history), repeats=1)
            print(f"  {criterion}, {channels} x {len(history):,} samples: {taken:.2f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
