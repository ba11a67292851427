"""Critical-plane life against the signed equivalent, its search against denser ones, and `auto`.

Usage: python scripts/bench_critical_plane.py
"""

import tempfile
import warnings
from pathlib import Path

import numpy as np
import plain
import timing
from timing import at_least, at_most, seconds
from workloads import MATERIAL, MESHES, road_channels, unit_stresses, washboard

import lifemap
from lifemap.analysis.loading import Loading
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Stresses
from lifemap.analysis.surface import FreeSurface
from lifemap.api import LifeMap
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material

NODES = 100_000
GRID_SAMPLE, DENSE_SAMPLE = 24, 1000
"""The nodes on which the slow calculations are made."""
CRITICAL = {"equivalent": "critical-plane"}
CRITERIA = {"swt": 1.5, "fatemi-socie": 3, "brown-miller": 6}
"""Each may take so many times as long as the plain kernel."""
ARM_PEAKS = 36_000, 13_000, 9_000
"""N, as in the example's own three channels."""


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
    shares = ", ".join(f"{np.mean(errors <= most):.1%} within {most}%" for most in (0.5, 2, 5))
    print(f"  of {len(errors)} nodes, {shares} of {against}; at worst {errors.max():.1f}% short")


def each(stress: np.ndarray, history: np.ndarray, repeats: int = 1, **analysis: str) -> float:
    """Seconds for each node, once the kernels are loaded."""
    lifemap.damage(stress[:2], history, MATERIAL, **analysis)
    return seconds(lambda: lifemap.damage(stress, history, MATERIAL, **analysis), repeats) / len(
        stress
    )


def over_plain(stress: np.ndarray, history: np.ndarray, **analysis: str) -> float:
    """The median of five turns about."""
    plain.damage(stress[:2], history, MATERIAL)
    return np.median(
        [
            each(part, history, **analysis)
            * len(stress)
            / seconds(lambda: plain.damage(stress, history, MATERIAL), 1)
            for part in np.array_split(stress, 5)
        ]
    )


def normal_stress(stress: np.ndarray, history: np.ndarray) -> None:
    signed, planes = each(stress, history, 2), each(stress, history, **CRITICAL)
    print(f"{NODES:,} nodes x 6 channels x {len(history):,} samples, Neuber and SWT")
    print(f"signed equivalent {signed * NODES:.1f} s, critical plane {planes * NODES:.1f} s")
    at_most("  cost over the signed equivalent", planes / signed, 8)
    found = lifemap.damage(stress[:DENSE_SAMPLE], history, MATERIAL, **CRITICAL)
    expected = np.array([on_a_grid(units, history) for units in stress[:GRID_SAMPLE]])
    compare_searches(found[:GRID_SAMPLE], expected, "a 1-degree grid")
    dense = as_hot_spots(stress[:DENSE_SAMPLE], history, **CRITICAL)
    compare_searches(found, dense, "the hot spots' search")
    one = each(unit_stresses(NODES, 1), washboard(), **CRITICAL)
    print(f"  one channel {one * NODES:.2f} s")


def local_strain(
    stress: np.ndarray, history: np.ndarray, most: float | None, **analysis: str
) -> None:
    print(f"{', '.join(analysis.values())}, from {len(stress):,} nodes")
    ratio = over_plain(stress, history, **analysis)
    if most:
        at_most("  cost over the plain kernel", ratio, most)
    else:
        print(f"  cost over the plain kernel: {ratio:.3g}")
    found = lifemap.damage(stress, history, MATERIAL, **analysis)
    compare_searches(found, as_hot_spots(stress, history, **analysis), "the hot spots' search")
    one = each(unit_stresses(NODES, 1), washboard(), **analysis)
    print(f"  one channel, {NODES:,} nodes: {one * NODES:.2f} s")


def steering_arm(folder: Path) -> None:
    """Whole commands, with their reading, hot spots, checks and writing."""
    history = road_channels(3) * ARM_PEAKS
    np.savetxt(folder / "road.csv", history, delimiter=",")
    loads = [
        f'{{case = {c}, reference = 1000, history = "road.csv", channel = {c}}}' for c in "123"
    ]

    def run(analysis: str) -> tuple[float, LifeMap]:
        (folder / "arm.toml").write_text(
            f"model = {{file = '{MESHES / 'arm.frd'}'}}\nmaterial = '41CrS4'\n"
            f"load = [{', '.join(loads)}]\nanalysis = {{{analysis}}}\n"
        )
        cost = timing.lifemap("run", folder / "arm.toml", repeats=2)
        return cost.seconds, lifemap.load(folder / "arm-results")

    model = lifemap.read(MESHES / "arm.frd")
    stress = np.stack([case.stress for case in model.cases], 1)[FreeSurface(model.mesh).nodes] / 1e3
    baseline = seconds(lambda: plain.damage(stress, history, "41CrS4"), 2)
    auto, result = run('method = "auto"')
    print(f"The arm, {len(stress):,} nodes x 3 channels: plain kernel {baseline:.1f} s")
    at_most(f"  auto, {auto:.1f} s, over that", auto / baseline, 2)
    shear = 'method = "multiaxial-life", criterion = "fatemi-socie"'
    (whole, truth), (screened, result) = run(shear), run(f"{shear}, screening = 10")
    at_least(f"  Fatemi-Socie, {whole:.1f} s, over screening = 10", whole / screened, 3)
    bounded = (result.screened == 1) & np.isnan(result.stress_min) & (truth.damage > 0)
    excess = result.damage[bounded] / truth.damage[bounded]
    print(f"  {bounded.sum() / len(stress):.0%} are not solved, and their bounds are")
    print(f"  {excess.min():.3g} to {np.median(excess):.3g} (the median) times their damage")


def main() -> None:
    warnings.simplefilter("ignore", UserWarning)
    stress, history = unit_stresses(NODES), road_channels()
    normal_stress(stress, history)
    for criterion, most in CRITERIA.items():
        analysis = {"method": "multiaxial-life", "criterion": criterion}
        local_strain(stress[:DENSE_SAMPLE], history, most, **analysis)
    local_strain(stress[:DENSE_SAMPLE], history, None, method="auto")
    with tempfile.TemporaryDirectory() as folder:
        steering_arm(Path(folder))


if __name__ == "__main__":
    main()
