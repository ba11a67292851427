"""The settings against which the checks compare a life."""

from typing import Any

from lifemap.job.analysis import Analysis

FATEMI_SOCIE = {
    "method": "multiaxial-life",
    "criterion": "fatemi-socie",
    "mean_stress": None,
    "equivalent": None,
}
"""The criterion that comes closest to published tests in torsion and out of phase."""
IN_SHEAR: list[dict[str, Any]] = [FATEMI_SOCIE, {"method": "auto"}]
"""A doubt quotes the life by the first of such a list, and recommends the last."""


def life_rivals(
    analysis: Analysis, in_shear: list[dict[str, Any]], *mean_rules: str
) -> dict[str, list[dict[str, Any]]]:
    """For a life on an `equivalent`. Only one that follows a normal stress is blind to shear."""
    blind = analysis.equivalent == "critical-plane" or "principal" in str(analysis.equivalent)
    return {
        "shear-dominated": in_shear * (blind and analysis.load_type != "torsion"),
        "non-proportional": IN_SHEAR,
        "rule-sensitive": [{"mean_stress": rule} for rule in mean_rules],
    }
