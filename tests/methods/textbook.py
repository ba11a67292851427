"""Stress-life and safety factors as textbooks write them. It shares no code with lifemap."""

import json
import math

import numpy as np
from scipy.optimize import brentq

from tests import models, reference

SE, SU, SY = 200.0, 550.0, 414.0
SAE_1040 = {"endurance_limit": SE, "ultimate": SU, "yield_strength": SY}
"""The steel of Osakue's brackets."""
SN_STEEL = SAE_1040 | {"sn_slope": 6, "knee_cycles": 1e6, "walker_gamma": 0.65}
LINES = ["goodman", "gerber", "soderberg", "linearized-gerber", "modified-findley"]


def allowed(line, mean, se=SE):
    """The amplitude on a line at this mean."""
    mean = max(mean, 0)
    if line == "modified-findley":
        root = math.sqrt(max(se**2 + 4 * (SU - se) * (SU - mean), 0))
        return se / (2 * (SU - se)) * (root - se)
    heights = {
        "none": 1,
        "goodman": 1 - mean / SU,
        "soderberg": 1 - mean / SY,
        "gerber": 1 - (mean / SU) ** 2,
        "linearized-gerber": np.interp(mean, [0, SU / 2, SU, 2 * SU], [1, 0.75, 0, -1.5]),
    }
    return se * heights[line]


def factor(line, amplitude, mean, fixed=0.0):
    """The factor on the amplitude, and on the mean beyond `fixed`, that reaches a line."""
    return brentq(lambda n: n * amplitude - allowed(line, fixed + n * (mean - fixed)), 0, 1e6)


def reversed_amplitude(rule, amplitude, mean):
    if rule in ("swt", "walker"):
        gamma = 0.5 if rule == "swt" else SN_STEEL["walker_gamma"]
        return max(mean + amplitude, 0) ** (1 - gamma) * amplitude**gamma
    return brentq(lambda se: allowed(rule, mean, se) - amplitude, 1e-9, SU - 1e-6, xtol=1e-13)


def damage(signal, rule="goodman", miner="haibach", kf=1.0, residual=0.0):
    """Miner's sum for `SN_STEEL`."""
    total = 0.0
    for amplitude, mean in reference.closed_loops(signal):
        ratio = reversed_amplitude(rule, kf * amplitude, mean + residual) / SE
        below = {"original": 0, "elementary": ratio**6, "haibach": ratio**11}[miner]
        total += (ratio**6 if ratio >= 1 else below) / 1e6
    return total


def von_mises(tensors):
    return np.abs(reference.equivalent_stress(tensors, "signed-von-mises"))


def one_cycle(folder, amplitude, mean, material, **analysis):
    """Run a cube under one uniaxial cycle."""
    load = models.loads([mean + amplitude, mean - amplitude])
    return models.run(folder, [models.uniaxial(1)], material, analysis, load=load)


def command(cli, folder, material, analysis, load, cases=None, **tables):
    """`lifemap run` on a cube. The results go to the folder `out`."""
    models.write_model(folder / "cube.vtu", [models.uniaxial(1)] if cases is None else cases)
    tables |= {"model": {"file": "cube.vtu"}, "material": material, "analysis": analysis}
    job = models.write_job(folder / "job.toml", **tables, load=load)
    return cli("run", job, "-o", folder / "out")


def summary(folder):
    return json.loads((folder / "out" / "summary.json").read_text())


def warned(result, words):
    return any(words in warning for warning in result.warnings)
