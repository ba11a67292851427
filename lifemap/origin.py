"""Where a result came from, so that it can be explained later without holding its stresses."""

import zlib
from collections.abc import Iterator, Mapping
from contextlib import chdir, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from lifemap.analysis.plan import Plan
from lifemap.base.digests import Digests
from lifemap.base.schema import read_toml
from lifemap.data.life_map import LifeMap
from lifemap.data.model import Model
from lifemap.errors import InputError
from lifemap.job.tables import Job
from lifemap.output.report.settings import with_relative_paths
from lifemap.prepared import Prepared, prepare
from lifemap.readers.for_job import named_cases
from lifemap.readers.results.dispatch import read_with_frames
from lifemap.readers.validation import check_model

_AGAIN = "Run the job again."


@dataclass(eq=False)
class Origin:
    job: Job
    file: Path | None = None
    model: Model | None = None
    """If it was given in memory."""
    home: Path = field(default_factory=Path.cwd)
    """What the job's paths are relative to."""

    def __post_init__(self) -> None:
        self._stresses = _checksum(self.model)

    @classmethod
    def of(cls, job: Job | Mapping[str, Any] | str | Path, model: Any) -> "Origin":
        file = None if isinstance(job, Job | Mapping) else Path(job)
        tables: Any = read_toml(file) if file else job
        if isinstance(tables, Mapping) and isinstance(source := tables.get("model", {}), Mapping):
            given = source.get("file")
            if model is None and (isinstance(given, Model) or hasattr(given, "points")):
                model = given
            if model is not None:
                tables = {**tables, "model": {**source, "file": "in memory"}}
        checked = Job.checked(tables, file or "the job", file.parent if file else Path())
        if model is None:
            return cls(checked, file)
        source = checked.model.model_copy(update={"file": (), "mesh": None})
        found = _told_of(checked.model.mesh, _model_of(model, checked))
        return cls(checked.model_copy(update={"model": source}), file, found)

    def prepared(self) -> Prepared:
        found = prepare(self.job, self.file, self.model)
        if self.model:  # the files that it once came from may have changed or gone
            found.files = [file for file in found.files if file not in self.model.sources]
        return found

    @staticmethod
    @contextmanager
    def plan_of(result: LifeMap, origin: "Origin | None") -> Iterator[Plan]:
        """The plan of a result, if all that it was made from is as it was."""
        inputs, digests = result.summary["inputs"], Digests()
        for each in inputs:
            if not (path := Path(each["path"])).is_file() or digests[path] != each["sha256"]:
                raise InputError(f"{path.name} has changed or gone since the run. {_AGAIN}")
        origin = origin or _of_saved(result.summary)
        if origin._stresses != _checksum(origin.model):
            raise InputError(f"The model has changed since the run. {_AGAIN}")
        with nullcontext() if origin.home == Path.cwd() else chdir(origin.home):
            yield origin.prepared().plan


def _model_of(given: Any, job: Job) -> Model:
    if isinstance(given, str | Path | list | tuple):
        raise InputError("`model` is for a model in memory. Name a file under [model] in the job.")
    if not isinstance(given, Model):
        return read_with_frames(given, None, named_cases(job), job.model.shear_order)
    if job.model.shear_order:
        raise InputError("A `Model` has its order already. Give `shear_order` to lifemap.read.")
    check_model(given)
    return given


def _told_of(deck: Path | None, model: Model) -> Model:
    """The job's deck is not read for a model in memory, and some checks rest on it."""
    if deck is None or deck.resolve() in map(Path.resolve, model.sources):
        return model
    text = (
        f"{deck} was not used for the model in memory, so plasticity or contact in it goes "
        "unnoticed. Give it to lifemap.read as `mesh`."
    )
    return replace(model, warnings=[*model.warnings, text])


def _of_saved(summary: Mapping[str, Any]) -> Origin:
    """A batch's job, or one from Python or from flags, has settings that no file holds."""
    files = [Path(each["path"]) for each in summary["inputs"][:1]]
    if files and files[0].suffix.lower() == ".toml" and summary["settings"]["model"]["file"]:
        job = Job.from_file(files[0])
        now, then = (with_relative_paths(summary, s) for s in (job.settings(), summary["settings"]))
        if _as_lists(now) == then:
            return Origin(job, files[0])
    raise InputError(f"These saved results were not made from a job file as it stands. {_AGAIN}")


def _as_lists(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _as_lists(item) for key, item in value.items()}
    return list(map(_as_lists, value)) if isinstance(value, list | tuple) else value


def _checksum(model: Model | None) -> list[int]:
    arrays = [model.mesh.points, *(case.stress for case in model.cases)] if model else []
    return [zlib.crc32(np.ascontiguousarray(array).data) for array in arrays]
