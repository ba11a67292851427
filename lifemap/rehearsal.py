"""Small synthetic jobs, which load or compile the kernels before real ones need them.

The analysis is imported late, so that a model is being read by then.
"""

from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from lifemap.base.digests import Digests
from lifemap.data.dynamics import Mode
from lifemap.data.mesh import Mesh
from lifemap.data.model import Case, Model
from lifemap.job.analysis import Analysis
from lifemap.job.method import methods
from lifemap.job.tables import Job
from lifemap.readers.for_job import read_model
from lifemap.readers.loads import read_loads

if TYPE_CHECKING:
    from lifemap.prepared import Prepared

_WORTHWHILE = 20_000_000
"""Bytes. A smaller model is read before anything could be loaded meanwhile."""
_HISTORIES = ([1, -1, 0.5, -0.3, 0.8, 0], [0.2, 1, -0.6, -1, 0.4, 0.7])
_MATERIAL = {
    "name": "41Cr4V",
    "family": "steel",
    "endurance_limit": 400,
    "torsion_limit": 250,
    "critical_distance": 0.2,
}
_SIDE, _HEXAHEDRON = 5, 12


def prepare_quickly(job: Job, job_file: Path | None) -> "Prepared":
    """As `prepare`. While a large model is read, the job's method is run on a stand-in."""
    model, histories, digests = None, read_loads(job), Digests()
    if sum(file.stat().st_size for file in job.model.file if file.is_file()) >= _WORTHWHILE:
        with ThreadPoolExecutor(1) as pool:
            reading = pool.submit(read_model, job)
            with suppress(Exception):  # what is wrong with the job shows on its own model
                _rehearse(job, reading)
                digests.listed(job.model.file)
        # Two threads that import one library can trip each other, so a failure is tried again.
        model = None if reading.exception() else reading.result()
    from lifemap.prepared import prepare

    return replace(prepare(job, job_file, model, histories), digests=digests)


def _rehearse(job: Job, reading: Future[Model]) -> None:
    """Without the checks, whose trials on the stand-in could compile other methods."""
    from lifemap.analysis.execute import execute
    from lifemap.prepared import prepare

    signals = {(load.history, load.spectrum, load.channel) for load in job.loads}
    many = len(signals) > 1 or any(load.sequence or load.modal for load in job.loads)
    small = _job(job.analysis.used(), job.materials[0], many)
    plan = prepare(small, model=_stand_in(small)).plan
    if reading.done():
        reading.result()  # so that a bad file does not wait for the compiler
    execute(plan)


def rehearse_all() -> Iterator[str]:
    """Run every method in every way that has kernels of its own. Yields each name first."""
    from lifemap.prepared import prepare
    from lifemap_kernels.planes.life.tuning import LONG_HISTORY

    for name, entry in methods().items():
        yield name
        for keys, many, real in product(entry.rehearsals, (0, 1), (float, np.float32)):
            verdict = {"required_life": 1000} if "required_life" in entry.keys else {}
            job = _job({"method": name} | verdict | keys, _MATERIAL, bool(many))
            prepare(job, model=_stand_in(job, real)).run()
    yield "long histories"
    noise = np.random.default_rng(0).uniform(-1, 1, (2, LONG_HISTORY))
    planes = Analysis(equivalent="critical-plane", screening=10).used()
    job = _job(planes, _MATERIAL, True, noise.tolist())
    prepare(job, model=_stand_in(job)).run()


def _job(analysis: dict[str, Any], material: Any, many: bool, histories: Any = _HISTORIES) -> Job:
    loads: list[dict[str, Any]] = [
        {"case": f"1.{n}", "history": history} for n, history in enumerate(histories[: 1 + many], 1)
    ]
    if methods()[analysis["method"]].spectral:
        signal = {"sine": [100, 1]} if many else {"psd": [[20, 0.1], [500, 0.1]]}
        loads = [{"base": "z", **signal}, {"case": "steady"}]
        analysis = analysis | {"damping": 0.02, "duration": 1}
    else:
        analysis = {key: value for key, value in analysis.items() if key != "damping"}
    return Job(model={"file": "stand-in"}, material=material, analysis=analysis, load=loads)  # type: ignore[arg-type]


def _stand_in(job: Job, real: type = float) -> Model:
    """A block of hexahedra, whose stresses peak in the middle of one face."""
    points = np.indices((_SIDE,) * 3).reshape(3, -1).T * 5.0
    corners = np.array([0, _SIDE**2, _SIDE**2 + _SIDE, _SIDE])
    first = np.flatnonzero(points.max(axis=1) < points.max())
    nodes = (first[:, None] + np.r_[corners, corners + 1]).ravel()
    cells = np.full(len(first), _HEXAHEDRON, np.uint8), 8 * np.arange(len(first) + 1), nodes
    size = 450 / (1 + np.linalg.norm(points - [10, 10, 0], axis=1) / 8)
    shapes = {"1.1": [1, 0.1, 0, 0.2, 0, 0], "1.2": [0.1, 0, 0, 0.5, 0, 0], "steady": [0.1] * 6}
    cases = [Case(name, np.outer(size, shape).astype(real)) for name, shape in shapes.items()]
    for number, case in enumerate(cases[: 2 * job.analysis.entry.spectral], 1):
        case.kind, case.mode = "mode", Mode(100.0 * number, 1.0, (0.0, 0.0, 1.0))
    return Model(Mesh(points, np.arange(1, len(points) + 1), *cells), cases)
