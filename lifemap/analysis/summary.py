"""The contents of summary.json."""

from typing import Any

import numpy as np

from lifemap.analysis.execute import Outcome
from lifemap.analysis.plan import Plan
from lifemap.data.life_map import FACTOR_CAP, LIFE_CAP, Status
from lifemap.data.model import Face
from lifemap.data.notice import Notice, messages
from lifemap.version import FORMAT_VERSION, __version__

_REGIMES = {1: "dynamic", 2: "static"}


def summarise(plan: Plan, outcome: Outcome, inputs: list[dict[str, str]]) -> dict[str, Any]:
    analysis, status = plan.job.analysis, outcome.arrays["status"]
    result = plan.regions[0].solver.result
    hotspots = [node_row(plan, outcome, node) for node in outcome.hotspots]
    counts = np.bincount(status, minlength=len(Status))
    warnings = plan.warnings + outcome.warnings
    if failed := counts[Status.STATIC_FAILURE]:
        message = f"Static failure at {failed} nodes: one application of the load breaks them."
        warnings.append(Notice("static-failure", message, {"nodes": int(failed)}))
    if all(np.ptp(plan.loading.channel(case)) == 0 for case in range(plan.loading.cases)):
        message = "No load varies, so there is no cycle to do damage."
        warnings.append(Notice("no-load", message))
    passed = None
    if analysis.required_life is not None:
        passed = hotspots[0]["life"] * (analysis.units_per_repeat or 1) >= analysis.required_life
    return {
        "format_version": FORMAT_VERSION,
        "lifemap_version": __version__,
        "result": "life" if result == "damage" else result,
        "passed": passed,
        "worst": hotspots[0],
        "warnings": messages(warnings),
        "estimates": estimates(plan),
        "nodes": {"total": len(status), **{s.name.lower(): int(counts[s]) for s in Status}},
        "skipped_elements": plan.model.skipped,
        "hotspots": hotspots,
        "settings": plan.job.settings(),
        "regions": [
            {"group": r.number, "name": r.name, "sites": len(r.stresses), **r.solver.derived}
            for r in plan.regions
        ],
        "loading": {
            "cases": [case.name for case in plan.cases],
            "samples": plan.loading.samples,
            "proportional": plan.loading.proportional is not None,
        },
        "legend": {
            "status": {int(s): s.words for s in Status},
            "life_cap": LIFE_CAP,
            "factor_cap": FACTOR_CAP,
        },
        "inputs": inputs,
    }


def estimates(plan: Plan) -> list[str]:
    """The names of the material data that are estimates, not measurements."""
    names: list[str] = []
    for region in plan.regions:
        names += region.solver.material.estimated
        names += ["sn_curve"] * (region.solver.derived.get("sn_curve") == "estimate")
    return list(dict.fromkeys(names))


def node_row(plan: Plan, outcome: Outcome, node: int) -> dict[str, Any]:
    """One node's id, place and results, with codes put into words."""
    mesh = plan.model.mesh
    row: dict[str, Any] = {name: values[node].tolist() for name, values in outcome.arrays.items()}
    row = {name: None if value != value else value for name, value in row.items()}
    row["status"] = Status(row["status"]).words
    if "instance" in row:
        row["instance"] = mesh.instances[row["instance"]]
    if "face" in row:
        row["face"] = Face(int(row["face"])).name.lower()
    if "group" in row:
        row["group"] = plan.job.group[int(row["group"]) - 1].title if row["group"] else ""
    if "regime" in row:
        row["regime"] = _REGIMES[int(row["regime"])]
    return row | dict(zip("xyz", mesh.points[node].tolist(), strict=True))
