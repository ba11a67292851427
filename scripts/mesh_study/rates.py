"""How often the mesh checks miss an error, and how often they cry wolf, on synthetic models.

Usage: python scripts/mesh_study/rates.py FOLDER

It needs gmsh and CalculiX, and takes a quarter of an hour to make the models, which stay in FOLDER.
Each is run as a user would run it, with its deck beside it and without. Its error is that of its
highest stress against a converged mesh of the same part. A mesh is called resolved with 2.5
quadratic or 6 linear elements to the notch's radius; a coarser one is right by luck.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from models import make_models

import lifemap

CODES = {"coarse-mesh", "singularity", "cut-plane"}
KINDS = {
    "quadratic": (
        *("C3D20", "C3D20R", "C3D10", "C3D15", "CPS8", "CPE8R", "CPS6"),
        *("S8R", "S6", "CAX8", "CAX8R", "CAX6"),
    ),
    "linear bricks and quadrilaterals": ("C3D8", "C3D8I", "CPE4", "CAX4", "S4"),
    "one stress to an element": ("C3D8R", "CPS4R", "C3D4", "CPS3", "CAX3"),
}


def judge(frd: Path, peak: float) -> dict:
    load = [{"history": [450 / peak, -450 / peak]}]
    result = lifemap.run({"model": {"file": frd}, "material": "41CrS4", "load": load})
    codes = CODES & {check["code"] for check in result.checks}
    return {"codes": codes, "estimate": result.worst["stress_error"]}


def share(rows: list[dict], code: str | None = None) -> str:
    flagged = sum(code in row["codes"] if code else bool(row["codes"]) for row in rows)
    return f"{flagged} of {len(rows)} ({flagged / len(rows):.0%})" if rows else ""


def rates(title: str, rows: list[dict]) -> None:
    finite = [row | {"error": abs(row["true"] / row["peak"] - 1)} for row in rows if row["true"]]
    bands = ((0.1, np.inf), (0.03, 0.1), (0, 0.03))
    cells = [share([row for row in finite if low <= row["error"] < high]) for low, high in bands]
    cells.append(share([row for row in finite if row["error"] < 0.03 and row["resolved"]]))
    singular = [row for row in rows if not row["true"]]
    cells += [share(singular), share(singular, "singularity"), share(finite, "singularity")]
    print(f"| {title} | {' | '.join(cells)} |")


def judged(folder: Path, with_deck: bool) -> list[dict]:
    rows = []
    with tempfile.TemporaryDirectory() as alone:
        for row in make_models(folder):
            frd = folder / f"{row['name']}.frd"
            if not with_deck:
                (frd := Path(alone, frd.name)).symlink_to(folder / frd.name)
            rows.append(row | judge(frd, row["peak"]))
    return rows


def main(folder: Path) -> None:
    print("| Error | over 10% | 3-10% | under 3% | and resolved | singular | named so | wrongly |")
    for title, with_deck in (("with the deck", True), ("without", False)):
        rows = judged(folder, with_deck)
        held_out = [row for row in rows if not row["fitted"]]
        rates(f"Fitted, {title}", [row for row in rows if row["fitted"]])
        rates(f"Held out, {title}", held_out)
        for kind, elements in KINDS.items():
            rates(f"  {kind}", [row for row in held_out if row["element"] in elements])
        large = [row for row in held_out if row["true"] and row["true"] > 1.05 * row["peak"]]
        ratios = [row["estimate"] / (row["true"] / row["peak"] - 1) for row in large]
        print(
            "Estimate over error above 5%; 10th, 50th, 90th:", np.percentile(ratios, [10, 50, 90])
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
