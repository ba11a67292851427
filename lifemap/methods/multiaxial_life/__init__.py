"""Finite life from the local strains and stresses on the critical plane."""

from collections.abc import Mapping
from typing import Any

from lifemap.job.analysis import LIFE_KEYS, SURFACE_KEYS, Analysis
from lifemap.job.method import MethodEntry, late
from lifemap.methods.shared.rivals import IN_SHEAR


def _defaults(given: Mapping[str, Any]) -> dict[str, Any]:
    usual = {"criterion": "brown-miller", "mean_stress": "morrow"}
    return usual if given.get("criterion", "brown-miller") == "brown-miller" else {}


def _check(analysis: Analysis) -> None:
    if analysis.criterion in ("fatemi-socie", "swt") and analysis.mean_stress is not None:
        raise ValueError(
            f"{analysis.criterion} allows for mean stress itself, and would ignore `mean_stress`. "
            "Remove it."
        )


def _rivals(analysis: Analysis) -> dict[str, list[dict[str, Any]]]:
    if analysis.criterion == "swt":
        return {"shear-dominated": IN_SHEAR, "non-proportional": IN_SHEAR}
    rules = ("morrow", "manson-halford") if analysis.mean_stress else ()
    return {"rule-sensitive": [{"mean_stress": rule} for rule in rules]}


METHOD = MethodEntry(
    "multiaxial-life",
    solver=late(f"{__name__}.choice:solver_for"),
    evidence=late(f"{__name__}.explain:evidence"),
    shared_keys={"criterion", "mean_stress", "notch", *LIFE_KEYS, *SURFACE_KEYS},
    defaults=_defaults,
    check=_check,
    rivals=_rivals,
    mean_rules=("none", "morrow", "manson-halford"),
    criteria=("brown-miller", "fatemi-socie", "swt"),
)
