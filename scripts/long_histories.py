"""Long loadings of kinds that could fool an excerpt. All are synthetic and seeded."""

import numpy as np
from workloads import RATE, road_channels

from lifemap.analysis.loading import Loading, Stretch

CHANNELS, SAMPLES = 4, 60_000


def _duty(*events: tuple[np.ndarray, float]) -> Loading:
    cases = np.arange(CHANNELS)
    stretches = [Stretch(cases, loads.T, f"e{n}", times) for n, (loads, times) in enumerate(events)]
    return Loading(stretches, np.zeros(CHANNELS))


def loadings() -> dict[str, Loading]:
    rng, time = np.random.default_rng(5), np.arange(SAMPLES)[:, None] / RATE
    road, other = (road_channels(CHANNELS, SAMPLES, seed) for seed in (1, 2))
    slow = np.sin(2 * np.pi * time * [0.021, 0.034, 0.013, 0.055] + [0, 1, 2, 3])
    tones = np.sin(2 * np.pi * time * [2, 3.0137, 2, 5.3] + [0, 1, 1.5, 3])
    turns = np.sin(2 * np.pi * np.arange(SAMPLES)[:, None] / 600 * [1, 1, 2, 3] + [0, 1.5, 1, 2])
    bursts = road * np.exp(2.5 * road_channels(1, SAMPLES // 100, 3)).repeat(100, axis=0)
    thirds, means = np.split(road, 3), rng.uniform(-0.4, 0.4, (3, CHANNELS))
    single = {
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
        "rare event": _duty((0.6 * road[:30_000], 3), (other[:20_000] + means[0], 0.01)),
    }


def tensors(nodes: int) -> np.ndarray:
    """[nodes, CHANNELS, 6]: by turns near uniaxial, in a plane, and with all six components."""
    rng = np.random.default_rng(6)
    kinds = np.array([[2, 0.15, 0, 0.15, 0, 0], [1.3, 1.3, 0, 1, 0, 0], [1, 1, 1, 0.7, 0.7, 0.7]])
    sizes = kinds[np.arange(nodes) % 3, None] * rng.uniform(70, 170, (nodes, 1, 1))
    return sizes * rng.normal(size=(nodes, CHANNELS, 6))
