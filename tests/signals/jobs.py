"""Jobs in which a cycle of amplitude a does the damage (a / 100)^5 / 1e6, and synthetic loads."""

import numpy as np

import lifemap
from tests.models import uniaxial, write_model
from tests.reference import closed_loops

MATERIAL = {"ultimate": 2000, "endurance_limit": 100, "knee_cycles": 1e6, "sn_slope": 5}
ANALYSIS = {"method": "stress-life", "mean_stress": "none", "miner": "elementary"}
TIME = np.arange(2000) / 100


def wave(time, phase=0.0):
    """Nothing in it lies above 1.3 Hz."""
    parts = ((90, 0.25), (60, 0.7), (40, 1.3))
    return sum(size * np.sin(2 * np.pi * hz * time + phase + hz) for size, hz in parts)


def band(samples, low, high, seed=0):
    """Periodic noise between two shares of the sample rate, of 60 rms, and at 32 times the rate."""
    rng, hz = np.random.default_rng(seed), np.fft.rfftfreq(samples)
    lines = np.exp(2j * np.pi * rng.random(len(hz))) * ((low <= hz) & (hz <= high))
    fine = np.fft.irfft(lines, 32 * samples)
    fine *= 60 / fine.std()
    return fine[::32], fine


def by_hand(amplitudes, counts=1.0):
    return float(np.sum(np.multiply(counts, (np.asarray(amplitudes) / 100) ** 5)) / 1e6)


def damage_of(signal):
    return by_hand([amplitude for amplitude, _ in closed_loops(signal)])


def table(path, columns):
    """A CSV file. NaN is written as an empty cell."""
    rows = [
        ["" if v != v else repr(float(v)) for v in row]
        for row in zip(*columns.values(), strict=True)
    ]
    path.write_text("\n".join(map(",".join, [list(columns), *rows])) + "\n", encoding="utf-8")
    return path


def timed(path, values, time=TIME, unit="N"):
    return table(path, {"time [s]": time, f"F [{unit}]": values})


def job(folder, *load, **tables):
    model = {"file": write_model(folder / "cube.vtu", [uniaxial(1.0)]), "shear_order": "xy,yz,xz"}
    return lifemap.run(dict(model=model, material=MATERIAL, analysis=ANALYSIS, load=load, **tables))


def damage(folder, *load, **tables):
    return job(folder, *load, **tables).worst["damage"]


def doubts(result):
    return {check["code"]: check["message"] for check in result.checks}
