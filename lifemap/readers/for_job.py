"""Reading as much of a model as a job needs."""

from collections.abc import Iterable
from typing import Any

from lifemap.data.model import Model
from lifemap.job.tables import Job, Source
from lifemap.readers.results.dispatch import read_with_frames


def read_model(job: Job) -> Model:
    """The job's model, with only the cases that it names, if it names them all."""
    return read_cases(job.model, named_cases(job))


def named_cases(job: Job) -> tuple[str, ...] | None:
    """The cases that the job needs; None if it takes the file's own."""
    names: list[Any] = []
    for each in job.loads:
        if each.spectral or each.modal:
            return None
        names += each.sequence if isinstance(each.sequence, tuple) else [each.case]
    return None if None in names else tuple(dict.fromkeys(map(str, names)))


def read_cases(source: Source, cases: Iterable[str] | None) -> Model:
    files = source.file[0] if len(source.file) == 1 else list(source.file)
    return read_with_frames(files, source.mesh, cases, source.shear_order)
