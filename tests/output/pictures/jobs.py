"""Jobs that give every kind of result on every kind of mesh."""

from pathlib import Path

import meshio
import numpy as np

import lifemap
from tests.models import brick, uniaxial, write_job

STEEL = {"name": "41Cr4V", "endurance_limit": 400, "torsion_limit": 250}
PEAK = np.array([5.0, 0.0, 2.0])
"""Where the bar's stress is highest."""
HOSTILE = "<img src=x onerror=alert(1)></script><!--\"'&{{7*7}} $\\frac$ | Ø€"


def _falling(points, centre, width=3.0):
    return uniaxial(*np.exp(-np.sum((points - centre) ** 2, axis=1) / width**2) * 0.6 + 0.4)


def bar(folder, peak=PEAK):
    """16 x 4 x 4 cubes. Those beyond x = 12 have `part` 2."""
    points, cells = brick(16, 4, 4)
    part = 1 + (points[cells].mean(axis=1)[:, 0] > 12)
    mesh = meshio.Mesh(
        points, [("hexahedron", cells)], {"stress": _falling(points, peak)}, {"part": [part]}
    )
    return _written(folder, mesh)


def plate(folder, bent=False):
    """A quarter ring of eight-node quadrilaterals in the x-y plane, or bent into a cone."""
    index = np.arange(13 * 25).reshape(13, 25)
    places = [(0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1)]
    cells = np.stack([index[i : i + 11 : 2, j : j + 23 : 2].ravel() for i, j in places], axis=1)
    used, cells = np.unique(cells, return_inverse=True)
    radius, turn = 4 + used // 25 / 2, used % 25 * np.pi / 48
    points = np.column_stack([radius * np.cos(turn), radius * np.sin(turn), radius * bent])
    stress = _falling(points, points[12])
    return _written(
        folder, meshio.Mesh(points, [("quad8", cells.reshape(-1, 8))], {"stress": stress})
    )


def frame(folder):
    """Beams, and nodes of no cell."""
    turn = np.linspace(0, 4 * np.pi, 60)
    points = np.column_stack([3 * np.cos(turn), 3 * np.sin(turn), turn / 2])
    lines = np.column_stack([np.arange(44), np.arange(1, 45)])
    return _written(
        folder, meshio.Mesh(points, [("line", lines)], {"stress": _falling(points, points[20])})
    )


def _written(folder, mesh):
    meshio.write(folder / "model.vtu", mesh)
    return {"file": "model.vtu"}


def _job(model, amplitude=600, material=STEEL, analysis=None, **tables):
    load = {} if "event" in tables else {"load": [{"history": [amplitude, -amplitude]}]}
    return {"model": model, "material": material, "analysis": analysis or {}, **load, **tables}


_IN_KM = {"life_unit": "km", "units_per_repeat": 2.5, "required_life": 250_000}
_ESTIMATED = {"estimate": "steel", "ultimate": 700, "E": 210_000}
_PART_2 = {"cell_array": "part", "value": 2}

JOBS = {
    "required": lambda f: _job(bar(f), analysis=_IN_KM),
    "passing": lambda f: _job(bar(f), 460, analysis=_IN_KM),
    "safety": lambda f: _job(bar(f), 500, analysis={"method": "safety-factor"}),
    "utilisation": lambda f: _job(bar(f), 450, analysis={"method": "multiaxial-limit"}),
    "static": lambda f: _job(
        bar(f), 800, {"ultimate": 700}, {"method": "stress-life", "sn_curve": "estimate"}
    ),
    "undamaged": lambda f: _job(bar(f), 50),
    "excluded": lambda f: _job(bar(f), material=_ESTIMATED, group=[_PART_2 | {"exclude": True}]),
    "inside": lambda f: _job(bar(f, np.array([5.0, 2, 2])) | {"nodes": "all"}, 700),
    "plane": lambda f: _job(plate(f), 700),
    "shell": lambda f: _job(plate(f, bent=True), 700),
    "beams": lambda f: _job(frame(f), 1000),
    "hostile": lambda f: _job(
        bar(f),
        material={"name": HOSTILE, "source": HOSTILE, **_ESTIMATED},
        group=[_PART_2 | {"name": HOSTILE, "kf": 3.0}],
        event=[
            {"name": HOSTILE, "repeats": 10, "load": [{"history": [600, -600]}]},
            {"name": "road", "repeats": 1000, "load": [{"history": [300, -300]}]},
        ],
    ),
}


def write(name: str, folder: Path) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    return write_job(folder / "job.toml", **JOBS[name](folder))


def result(name: str, folder: Path) -> lifemap.LifeMap:
    return lifemap.run(write(name, folder))
