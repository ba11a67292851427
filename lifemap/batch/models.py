"""Reading each model once for all the jobs that use it."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.analysis.loading.build import Sources
from lifemap.analysis.surface import FreeSurface
from lifemap.batch.task import Task
from lifemap.data.mesh import Mesh
from lifemap.data.model import Model
from lifemap.job.tables import Job
from lifemap.prepared import Prepared, prepare
from lifemap.readers.for_job import named_cases, read_cases


@dataclass(eq=False)
class Shared:
    """A model with the cases of several jobs, and what is worked out from it only once."""

    model: Model
    surface: FreeSurface

    def prepare(self, job: Job, file: Path, histories: Sources) -> Prepared:
        """The job, on the model as it would have read it alone."""
        model = self.model
        if (names := named_cases(job)) is not None:
            cases = list(dict.fromkeys(map(model.case, names)))
            others = tuple(f"'{case.name}'" for case in model.cases if case not in cases)
            warnings = [text for text in model.warnings if not text.startswith(others)]
            model = replace(model, cases=cases, warnings=warnings)
        return prepare(job, file, model, histories, self.surface)

    @property
    def size(self) -> int:
        """Roughly, in bytes."""
        mesh = self.model.mesh
        arrays = (mesh.points, mesh.connectivity, *(case.stress for case in self.model.cases))
        return sum(array.nbytes for array in arrays)


class Reading(NamedTuple):
    """A model and its jobs, or why they have none."""

    tasks: Sequence[Task]
    model: Model | Exception


def by_model(tasks: Sequence[Task]) -> list[list[Task]]:
    """The tasks that one reading of a model can serve."""
    groups: dict[object, list[Task]] = {}
    for task in tasks:
        source = task.job.model
        files = tuple(
            path and path.parent.resolve() / path.name for path in (*source.file, source.mesh)
        )
        key = (files, source.shear_order, named_cases(task.job) is None)
        groups.setdefault(key, []).append(task)
    return list(groups.values())


def readings(tasks: Sequence[Task]) -> Iterator[Reading]:
    """Read the model with the cases of all these jobs.

    If one job names a case that is missing, damaged or unlike the others, the rest must still
    run, and on the stresses that they would have alone. The jobs are then halved until the
    cause is cornered.
    """
    yield from _cornered(_read(tasks))


def _cornered(whole: Reading) -> Iterator[Reading]:
    kinds = list(dict.fromkeys(named_cases(task.job) for task in whole.tasks))
    if (isinstance(whole.model, Model) and not whole.model.mixed) or len(kinds) == 1:
        yield whole
        return
    first = set(kinds[: len(kinds) // 2])
    halves = [[t for t in whole.tasks if (named_cases(t.job) in first) == side] for side in (1, 0)]
    left, right = map(_read, halves)
    apart = not set(_cases(left.tasks) or ()) & set(_cases(right.tasks) or ())
    failed = isinstance(left.model, Exception) and isinstance(right.model, Exception)
    if failed and apart and str(left.model) == str(right.model):  # the file itself is at fault
        yield whole
        return
    yield from _cornered(left)
    yield from _cornered(right)


def _cases(tasks: Sequence[Task]) -> list[str] | None:
    return list(dict.fromkeys(n for task in tasks for n in named_cases(task.job) or ())) or None


def _read(tasks: Sequence[Task]) -> Reading:
    try:
        return Reading(tasks, read_cases(tasks[0].job.model, _cases(tasks)))
    except Exception as error:
        return Reading(tasks, error)


def mesh_digest(mesh: Mesh) -> str:
    """Equal for results on the same nodes and cells, from whichever file."""
    digest = hashlib.sha256()
    for array in (mesh.points, mesh.node_ids, mesh.cell_types, mesh.connectivity):
        digest.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    return digest.hexdigest()
