"""Synthetic stresses, histories and meshes that the benchmarks share. All are seeded."""

from pathlib import Path

import numpy as np

MESHES = Path(__file__).resolve().parent.parent / "meshes"
SAMPLES = 13_705
RATE = 370.4
MATERIAL = "41Cr4V"


def washboard() -> np.ndarray:
    """[13705, 1] the example's history, scaled to a largest magnitude of 1."""
    from lifemap.readers.loads import read_history

    values = read_history(MESHES / "washboard.csv").channel().values
    return values[:, None] / np.abs(values).max()


def road_channels(channels: int = 6, samples: int = SAMPLES, seed: int = 1) -> np.ndarray:
    """[samples, channels] independent noise from 1 to 25 Hz, each with a largest magnitude of 1."""
    rng = np.random.default_rng(seed)
    frequency = np.fft.rfftfreq(samples, 1 / RATE)
    history = np.empty((samples, channels))
    for channel in range(channels):
        spectrum = np.fft.rfft(rng.normal(size=samples)) * ((frequency > 1) & (frequency < 25))
        signal = np.fft.irfft(spectrum, samples)
        history[:, channel] = signal / np.abs(signal).max()
    return history


def unit_stresses(nodes: int, channels: int = 6, seed: int = 2) -> np.ndarray:
    """[nodes, channels, 6] random tensors, so large that most nodes of `MATERIAL` take damage."""
    rng = np.random.default_rng(seed)
    stress = rng.normal(size=(nodes, channels, 6))
    stress *= rng.uniform(220, 480, (nodes, 1, 1)) / np.sqrt(channels)
    return stress


def write_block(path: Path, side: int, stress: np.ndarray) -> None:
    """A VTU of side³ nodes in hexahedra. Its [nodes, cases, 6] stresses are named stress_N."""
    import pyvista

    grid = pyvista.ImageData(dimensions=(side,) * 3).to_hexahedra()
    grid.points = grid.points + np.random.default_rng(3).uniform(-0.2, 0.2, grid.points.shape)
    for case in range(stress.shape[1]):
        grid.point_data[f"stress_{case + 1}"] = stress[:, case]
    grid.save(path)
