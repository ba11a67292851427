"""Catching stresses that cannot be meant for the material."""

from collections.abc import Sequence

import numpy as np

from lifemap.analysis.loading.build import Applied
from lifemap.analysis.solver import Solver, Stresses
from lifemap.data.notice import Notice
from lifemap.errors import InputError

_ADVICE = "The unit (`stress_unit`) or `reference` is probably wrong."
_SHEAR_TWICE = np.array([1, 1, 1, 2, 2, 2])


def refuse_absurd(solver: Solver, stresses: Stresses, loads: Sequence[Applied]) -> None:
    """Raise if most of the model is far beyond the material's strength. A singularity is not."""
    sample = stresses.subset(slice(None, None, max(1, len(stresses) // 1000)))
    with np.errstate(over="ignore"):
        sizes = np.sqrt(np.square(sample.tensors()) @ _SHEAR_TWICE) * solver.loading.peaks
    loaded = sizes.max(axis=1)[sizes.any(axis=1)]
    if len(loaded) and (typical := np.median(loaded)) > 50 * solver.strength:
        odd = [f"{n.message} {n.alone}" for load in loads if (n := load.track.outliers)]
        raise InputError(
            f"Half of the nodes see {typical:.3g} MPa or more, and the strength of "
            f"{solver.material.title} is {solver.strength:.4g} MPa. {(*odd, _ADVICE)[0]}"
        )


def doubts(peak: float, strength: float) -> list[Notice]:
    """A warning if the highest stress is far above or below the material's strength."""
    if peak == 0:
        return [Notice("no-load", "The stress is zero at every analysed node.")]
    if peak > 3 * strength:
        cause = _ADVICE[:-1] + ", unless that node is a singularity or a sharp notch."
    elif peak < strength / 300:
        cause = _ADVICE
    else:
        return []
    message = (
        f"The highest elastic stress is {peak:.3g} MPa, {peak / strength:.3g} times the "
        f"material's strength. {cause}"
    )
    return [Notice("units", message, {"peak_stress": peak})]
