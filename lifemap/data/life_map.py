"""The result of a run."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from lifemap.base.digits import number
from lifemap.data.mesh import Mesh

LIFE_CAP = 1e20
"""The life of a node without damage. A static failure has this damage, and its inverse as life."""
FACTOR_CAP = 1e6
"""The largest safety, yield or load factor that is written."""


class _Code(IntEnum):
    @property
    def words(self) -> str:
        return self.name.lower().replace("_", " ")


class Status(_Code):
    ANALYSED = 0
    NO_DAMAGE = 1
    STATIC_FAILURE = 2
    NOT_ANALYSED = 3


class Choice(_Code):
    """The map `criterion`: what gives a node its life, and why."""

    NORMAL_STRESS = 0
    SHEAR = 1
    OUT_OF_PHASE = 2
    """The shear criterion, since the axes turn."""
    BRITTLE = 3
    """The normal stress, since the material is."""


REGIMES = {1: "dynamic", 2: "static"}
"""The map `regime`."""


def undamaged(spot: Mapping[str, Any]) -> bool:
    """Whether people are told "no damage" of a node's row. A life beyond the cap counts as that."""
    return spot["status"] == Status.NO_DAMAGE.words or spot.get("life", 0) >= LIFE_CAP


def result_in_words(spot: Mapping[str, Any], name: str) -> str:
    """A life or a factor of a node's row, with no stand-in number."""
    if undamaged(spot) and name != "utilisation":
        return Status.NO_DAMAGE.words
    broken = spot["status"] == Status.STATIC_FAILURE.words and name.startswith("life")
    return Status.STATIC_FAILURE.words if broken else number(spot[name])


def survival_of(analysis: Mapping[str, Any], curve: object = None) -> str:
    """The probability that a result with these settings stands for, in words.

    A material's own curves are taken to be medians, and a code's lie two deviations lower.
    """
    if curve:
        return "about 97.7%" if isinstance(curve, str) else "the given curve's"
    own = 0.975 if analysis.get("sn_curve") == "fkm" else 0.5
    return f"{100 * analysis.get('survival', analysis.get('reliability', own)):.10g}%"


def life_unit_of(summary: Mapping[str, Any]) -> str:
    """The unit in which a job's life is told."""
    analysis = summary.get("settings", {}).get("analysis", {})
    return analysis.get("life_unit") or summary.get("life_in", "repeats")


@dataclass(eq=False, repr=False)
class LifeMap:
    """Results at the nodes of a mesh. Users get `api.LifeMap`, which can also save itself."""

    mesh: Mesh
    arrays: dict[str, np.ndarray]
    """The point arrays of life.vtu, in the input's node order."""
    summary: dict[str, Any]
    """The contents of summary.json."""

    @property
    def hotspots(self) -> list[dict[str, Any]]:
        """The worst distinct spots, worst first: each node's id, place and results."""
        return self.summary["hotspots"]

    @property
    def worst(self) -> dict[str, Any]:
        return self.summary["worst"]

    @property
    def warnings(self) -> list[str]:
        return self.summary["warnings"]

    @property
    def checks(self) -> list[dict[str, Any]]:
        """Each warning with its code and figures, the gravest first. Accepted ones are marked."""
        uncoded = [{"code": "uncoded", "message": text} for text in self.warnings]
        return self.summary.get("checks", uncoded)  # as release 0.1.0 saved them

    @property
    def passed(self) -> bool | None:
        """Whether `required_life` is met and no check in `fail_on` is raised; None if not asked."""
        return self.summary["passed"]

    @property
    def verdict(self) -> str:
        """The result in a sentence or two."""
        main, worst = self.summary["result"], self.worst
        analysis = self.summary["settings"]["analysis"]
        unit = life_unit_of(self.summary)
        place = f"at node {worst['node_id']}"
        place += f" of {worst['instance']}" if "instance" in worst else ""
        place += f", {worst['face']} face" if worst.get("face", "none") != "none" else ""
        place += f", on weld '{worst['weld']}'" if worst.get("weld") else ""
        place += f", in job '{worst['job']}'" if "job" in worst else ""
        if worst["status"] == Status.STATIC_FAILURE.words:
            text = f"Static failure {place}."
        elif undamaged(worst):
            text = "No damage at any analysed node."
        elif main == "life":
            text = (
                f"Shortest life: {number(worst.get(f'life_{unit}', worst[main]))} {unit}, {place}."
            )
        else:
            text = f"Worst {main.replace('_', ' ')}: {number(worst[main])}, {place}."
        if worst["status"] != Status.STATIC_FAILURE.words:
            text += (
                f" Probability of survival: {self.summary.get('survival', survival_of(analysis))}."
            )
        failed = dict.fromkeys(check["code"] for check in self.checks if check.get("fails"))
        outcome = "PASS" if self.passed else "FAIL"
        if "required_life" in analysis:
            text += f" The required life is {number(analysis['required_life'], 6)} {unit}"
            text += "." if failed else f": {outcome}."
        if failed:
            text += f" The job fails on {', '.join(failed)}: FAIL."
        return text

    def __getitem__(self, name: str) -> np.ndarray:
        return self.arrays[name]

    def __getattr__(self, name: str) -> np.ndarray:
        arrays = self.__dict__.get("arrays", {})
        if name not in arrays:
            raise AttributeError(f"no array '{name}'; there are: {', '.join(arrays)}")
        return arrays[name]

    def __repr__(self) -> str:
        main, worst = self.summary["result"], self.worst
        if undamaged(worst):
            return "<LifeMap: no damage>"
        return f"<LifeMap: worst {main} {worst[main]:.4g} at node {worst['node_id']}>"


def beyond_limit(main: str, spot: Mapping[str, Any]) -> bool:
    """Whether a node's row breaks at once, or has a `main` result on the wrong side of 1."""
    if spot["status"] == Status.STATIC_FAILURE.words:
        return True
    return main != "life" and bool(spot[main] > 1 if main == "utilisation" else spot[main] < 1)


def fails(result: LifeMap, spot: Mapping[str, Any]) -> bool:
    """Whether it does that, or misses the required life."""
    main = result.summary["result"]
    if beyond_limit(main, spot):
        return True
    if main != "life":
        return False
    required = result.summary["settings"]["analysis"].get("required_life")
    return bool(spot.get(f"life_{life_unit_of(result.summary)}", spot[main]) < (required or 0))
