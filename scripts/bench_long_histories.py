"""The search that starts from an excerpt, against the search in full, on loads that could fool it.

All are synthetic and seeded.

Usage: python scripts/bench_long_histories.py
"""

import time

import numpy as np
from workloads import MATERIAL, RATE, road_channels

from lifemap import Material
from lifemap.analysis.loading import Loading, Stretch
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Stresses
from lifemap.job.analysis import Analysis
from lifemap.methods.shared.planes import solver as planes

CHANNELS, SAMPLES = 4, 120_000


def _duty(*events: tuple[np.ndarray, float]) -> Loading:
    cases = np.arange(CHANNELS)
    stretches = [Stretch(cases, loads.T, f"e{n}", times) for n, (loads, times) in enumerate(events)]
    return Loading(stretches, np.zeros(CHANNELS))


def loadings() -> dict[str, Loading]:
    rng, clock = np.random.default_rng(5), np.arange(SAMPLES)[:, None] / RATE
    road, other = (road_channels(CHANNELS, SAMPLES, seed) for seed in (1, 2))
    slow = np.sin(2 * np.pi * clock * [0.021, 0.034, 0.013, 0.055] + [0, 1, 2, 3])
    tones = np.sin(2 * np.pi * clock * [2, 3.0137, 2, 5.3] + [0, 1, 1.5, 3])
    turns = np.sin(2 * np.pi * np.arange(SAMPLES)[:, None] / 600 * [1, 1, 2, 3] + [0, 1.5, 1, 2])
    bursts = road * np.exp(2.5 * road_channels(1, SAMPLES // 100, 3)).repeat(100, axis=0)
    thirds, means = np.split(road, 3), rng.uniform(-0.4, 0.4, (3, CHANNELS))
    hum = np.sin(2 * np.pi * clock * 20 + [0, 1.5, 0.7, 2.2]) * (slow[:, :1] > 0.8)
    single = {
        "a hum now and then": road * [1.5, 0, 0, 0] + 0.25 * hum,
        "noise": road,
        "bursts": bursts / np.abs(bursts).max(axis=0),
        "ripple on plateaus": 0.6 * np.tanh(8 * slow) + 0.5 * road,
        "slow": 0.8 * slow,
        "tones": 0.6 * tones,
        "periodic": 0.6 * turns,
        "steady and noise": np.c_[np.ones(SAMPLES), 0.8 * road[:, 1:]],
        "slow beside fast": np.c_[slow[:, :2], 0.7 * other[:, 2:]],
    }
    return {name: Loading.plain(loads.T) for name, loads in single.items()} | {
        "duty cycle": _duty(
            (thirds[0] * [1, 1, 0.2, 0.2] + means[0], 1),
            (thirds[1] * [0.2, 0.2, 0.7, 0.7] + means[1], 50),
            (thirds[2] * 0.35 + means[2], 1e4),
        ),
        "rare event": _duty((0.6 * road[:60_000], 3), (other[:40_000] + means[0], 0.01)),
    }


def tensors(nodes: int) -> np.ndarray:
    """[nodes, CHANNELS, 6]: by turns near uniaxial, less so, in a plane, and full."""
    rng = np.random.default_rng(6)
    kinds = np.array([[2, x, 0, x, 0, 0] for x in (0.1, 0.3, 1.5)] + [[1, 1, 1, 0.7, 0.7, 0.7]])
    sizes = kinds[np.arange(nodes) % 4, None] * rng.uniform(70, 170, (nodes, 1, 1))
    return sizes * rng.normal(size=(nodes, CHANNELS, 6))


def solved(loading: Loading, steel: str, keys: dict, nodes: int, long_from: float) -> tuple:
    """The damage, with that of one cycle at the cut-off added; and the seconds."""
    planes.LONG_HISTORY, material = long_from, Material(name=steel)
    solver = make_solver(Analysis(**keys), material, loading)
    stresses = Stresses(list(tensors(nodes).swapaxes(0, 1)), np.arange(nodes))
    start = time.perf_counter()
    damage = solver.solve(stresses, brief=True)["damage"]
    return damage + 2 / (material.cutoff_reversals or 1e30), time.perf_counter() - start


def main() -> None:
    usual = planes.LONG_HISTORY
    for keys, nodes in (({"equivalent": "critical-plane"}, 200), ({"method": "auto"}, 48)):
        ratios, speeds = [], []
        for loading in loadings().values():
            for steel in (MATERIAL, "41CrS4"):
                (ours, quick), (full, slow) = (
                    solved(loading, steel, keys, nodes, samples) for samples in (usual, np.inf)
                )
                ratios += list(ours[np.isfinite(full)] / full[np.isfinite(full)])
                speeds.append(slow / quick)
        ratios = np.array(ratios)
        print(
            f"{keys}, {len(ratios):,} nodes: {min(speeds):.1f} to {max(speeds):.1f} times as fast"
        )
        for word, ratio in (("less", ratios), ("more", 1 / ratios)):
            over = [int(np.sum(ratio < 1 - share)) for share in (0.02, 0.05)]
            print(f"  over 2% and 5% {word} damage: {over}; at most {1 - ratio.min():.1%}")


if __name__ == "__main__":
    main()
