"""Strain-life under any stress state: the worse of a normal stress and a shear criterion."""

from lifemap.job.analysis import LIFE_KEYS, SURFACE_KEYS, Analysis
from lifemap.job.method import MethodEntry, late

_RULES = ("swt", "morrow", "manson-halford")


def _check(analysis: Analysis) -> None:
    if analysis.notch == "hoffmann-seeger":
        raise ValueError(
            '`notch` for auto is "neuber" or "glinka". For hoffmann-seeger, use method = '
            '"multiaxial-life" or "strain-life".'
        )


METHOD = MethodEntry(
    "auto",
    solver=late(f"{__name__}.solver:Auto"),
    evidence=late(f"{__name__}.explain:evidence"),
    shared_keys={"mean_stress", "notch", *LIFE_KEYS, *SURFACE_KEYS},
    defaults=lambda given: {"mean_stress": "swt", "screening": 100},
    check=_check,
    mean_rules=("none", *_RULES),
    rivals=lambda analysis: {"rule-sensitive": [{"mean_stress": rule} for rule in _RULES]},
)
