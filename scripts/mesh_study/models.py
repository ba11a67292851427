"""The list of models, and making those that a folder still lacks."""

import json
import random
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import pairwise
from pathlib import Path

import numpy as np
from shapes import FITTED, HELD_OUT, Part
from solve import Meshing, solve

import lifemap
from lifemap.data.tensors import matrices

_SOLIDS = ("C3D20R", "C3D20", "C3D10", "C3D10", "C3D15", "C3D8", "C3D8I", "C3D8R", "C3D4")
_PLANE = ("CPS8", "CPE8R", "CPS6", "CPE4", "CPS4R", "CPS3", "S8R", "S6", "S4")
_ROUND = ("CAX8", "CAX8R", "CAX6", "CAX4", "CAX3")


def meshings(part: Part) -> Iterator[Meshing]:
    """Seeded: for each element type, meshes from far too coarse to fine."""
    rng = random.Random(part.name)
    elements = ("C3D10", "C3D10", "C3D4") if part.round else _SOLIDS
    if not part.sideways:
        elements += _ROUND if part.round else _PLANE
    if part.name.startswith(("beam", "bracket")):
        # CalculiX turns a moment on a shell's edge into point loads, which then hold the peak.
        elements = tuple(element for element in elements if not element.startswith("S"))
    for element in elements:
        how = Meshing(element, 1)
        finest = (8 if how.quadratic else 16) if not how.solid or not how.free else 6
        finest = min(finest, 3) if part.round and how.solid else finest
        finest = min(finest, 8) if part.name.startswith("beam") else finest
        bands = np.geomspace(0.7, finest, 3 if part.singular else 4)
        for low, high in pairwise(bands.tolist()):
            yield how._replace(
                fineness=round(low * (high / low) ** rng.random(), 2),
                layers=rng.choice((2, 3, 4)),
                growth=rng.choice((0.2, 0.3, 0.5)),
                expanded=how.solid or element.startswith("S") or rng.random() < 0.4,
            )


def converged(part: Part, how: Meshing) -> Meshing:
    """The fine mesh that gives the true peak for this idealisation."""
    if part.round and not part.sideways:
        return Meshing("CAX8", 40, growth=0.1)
    if part.round:
        return Meshing("C3D10", 4.5, growth=0.45)
    if how.solid:
        return Meshing("C3D20R", 5 if part.name.startswith("beam") else 20, 8, 0.25)
    element = "S8" if how.element.startswith("S") else f"{how.element[:3]}8"
    return Meshing(element, 5 if part.name.startswith("beam") else 40, growth=0.1)


def _peak(folder: Path, part: Part, how: Meshing) -> tuple[str, float | None]:
    """The file's name and its largest principal stress; None if it could not be solved."""
    name = "_".join([part.name, *map(str, how)]).replace(".", "p")
    frd = folder / f"{name}.frd"
    if not frd.exists() and not solve(part, how, frd.with_suffix(".inp")):
        frd.unlink(missing_ok=True)
        return name, None
    stress = lifemap.read(frd).cases[0].stress
    return name, float(np.abs(np.linalg.eigvalsh(matrices(stress))).max())


def _models_of(folder: Path, part: Part) -> list[dict]:
    rows, true = [], {}
    for how in meshings(part):
        name, peak = _peak(folder, part, how)
        fine = None if part.singular else converged(part, how)
        if fine and fine not in true:
            true[fine] = _peak(folder, part, fine)[1]
        if peak:
            row = {"name": name, "part": part.name, "element": how.element, "peak": peak}
            row["resolved"] = how.fineness >= (2.5 if how.quadratic else 6)
            rows.append(row | {"true": true.get(fine), "fitted": part in FITTED})
    print(f"{part.name}: {len(rows)} models, true peaks {list(true.values())}", flush=True)
    return rows


def _by_number(folder: Path, number: int) -> list[dict]:
    return _models_of(folder, [*FITTED, *HELD_OUT][number])


def make_models(folder: Path) -> list[dict]:
    """A row for each model. A singular one has no true peak."""
    listed, parts = folder / "models.json", len(FITTED) + len(HELD_OUT)
    if not listed.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with ProcessPoolExecutor() as pool:
            rows = [
                r for some in pool.map(_by_number, [folder] * parts, range(parts)) for r in some
            ]
        listed.write_text(json.dumps(rows))
    return json.loads(listed.read_text())
