"""Critical-plane life against the signed equivalent, and its search against a 1-degree grid.

Usage: python scripts/bench_critical_plane.py
"""

import warnings

import numpy as np
from timing import at_most, seconds
from workloads import MATERIAL, road_channels, unit_stresses, washboard

import lifemap
from lifemap.analysis.loading import Loading
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Stresses
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material

NODES = 100_000
GRID_SAMPLE, DENSE_SAMPLE, CRITERION_SAMPLE, CRITERION_DENSE_SAMPLE = 24, 1000, 300, 60
"""The nodes on which the slow calculations are made."""
CRITICAL = {"equivalent": "critical-plane"}
CRITERIA = ("swt", "fatemi-socie", "brown-miller")


def on_a_grid(units: np.ndarray, history: np.ndarray) -> float:
    """One node's most damage on 20,800 planes, each counted in full as a uniaxial stress."""
    rings = []
    for polar in np.radians(np.arange(91)):
        turn = np.linspace(0, 2 * np.pi, max(1, round(360 * np.sin(polar))), endpoint=False)
        x, y, z = np.sin(polar) * np.cos(turn), np.sin(polar) * np.sin(turn), np.cos(polar)
        rings.append(np.c_[x * x, y * y, z * z + 0 * x, 2 * x * y, 2 * y * z, 2 * x * z])
    uniaxial = (np.concatenate(rings) @ units.T)[..., None] * np.eye(6)[0]
    return lifemap.damage(uniaxial, history, MATERIAL, equivalent="xx").max()


def as_hot_spots(stress: np.ndarray, history: np.ndarray, **analysis: str) -> np.ndarray:
    """The damage by the dense search that hot spots get."""
    solver = make_solver(Analysis(**analysis), Material(name=MATERIAL), Loading.plain(history.T))
    sites = Stresses(list(stress.swapaxes(0, 1)), np.arange(len(stress)))
    return solver.solve(sites, exact=True, brief=True)["damage"]


def shortfalls(found: np.ndarray, expected: np.ndarray) -> np.ndarray:
    """In percent, beyond the damage of one cycle at the cut-off, at the damaged nodes."""
    step = 2 / Material(name=MATERIAL).cutoff_reversals
    damaged = expected > 0
    return 100 * (expected - found - step).clip(0)[damaged] / expected[damaged]


def compare_searches(found: np.ndarray, expected: np.ndarray, against: str) -> None:
    errors = shortfalls(found, expected)
    print(f"  {np.mean(errors <= 0.5):.1%} of {len(errors)} nodes within 0.5% of {against}")
    at_most("  largest shortfall, %", errors.max(), 5)


def each(stress: np.ndarray, history: np.ndarray, repeats: int = 1, **analysis: str) -> float:
    """Seconds for each node, once the kernels are loaded."""
    lifemap.damage(stress[:2], history, MATERIAL, **analysis)
    return seconds(lambda: lifemap.damage(stress, history, MATERIAL, **analysis), repeats) / len(
        stress
    )


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    stress, history = unit_stresses(NODES), road_channels()
    signed, planes = each(stress, history, 2), each(stress, history, **CRITICAL)
    print(f"{NODES:,} nodes x 6 channels x {len(history):,} samples, Neuber and SWT")
    print(f"signed equivalent {signed * NODES:.1f} s, critical plane {planes * NODES:.1f} s")
    at_most("  cost over the signed equivalent", planes / signed, 8)
    found = lifemap.damage(stress[:DENSE_SAMPLE], history, MATERIAL, **CRITICAL)
    expected = np.array([on_a_grid(units, history) for units in stress[:GRID_SAMPLE]])
    compare_searches(found[:GRID_SAMPLE], expected, "a 1-degree grid")
    dense = as_hot_spots(stress[:DENSE_SAMPLE], history, **CRITICAL)
    compare_searches(found, dense, "the hot spots' search")

    single, one_channel = unit_stresses(NODES, 1), washboard()
    print(f"critical plane, one channel: {each(single, one_channel, **CRITICAL) * NODES:.2f} s")
    for criterion in CRITERIA:
        analysis = {"method": "multiaxial-life", "criterion": criterion}
        six = each(stress[:CRITERION_SAMPLE], history, **analysis)
        one = each(single[: NODES // 10], one_channel, **analysis)
        print(
            f"{criterion}, from a sample of the nodes: {six * NODES:.0f} s, {six / signed:.0f} "
            f"times the signed equivalent; one channel {one * NODES:.1f} s"
        )
        few = stress[:CRITERION_DENSE_SAMPLE]
        found = lifemap.damage(few, history, MATERIAL, **analysis)
        compare_searches(found, as_hot_spots(few, history, **analysis), "the hot spots' search")


if __name__ == "__main__":
    main()
