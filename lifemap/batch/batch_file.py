"""From a batch file to the list of its jobs."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import model_validator

from lifemap.base.schema import OneOrMore, Table, choice, read_toml
from lifemap.batch.entry import Entry
from lifemap.batch.names import check_names
from lifemap.batch.paths import beside, matches
from lifemap.batch.sweep import axis_of_key, axis_of_table, combined, limit_jobs, swept_keys
from lifemap.errors import InputError, located
from lifemap.version import FORMAT_VERSION


class BatchFile(Table):
    format_version: Annotated[int, choice(Literal[1])] = FORMAT_VERSION
    jobs: Annotated[tuple[Path, ...], *OneOrMore] | None = None
    base: Path | None = None
    table: Path | None = None
    sweep: dict[str, Any] | None = None

    @model_validator(mode="before")
    @classmethod
    def _not_a_job(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and "model" in data and not {"jobs", "base"} & set(data):
            raise ValueError("this is a job, not a batch. Use `lifemap run`, or list it in `jobs`.")
        return data

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.jobs and (self.base or self.table or self.sweep is not None):
            raise ValueError(
                "`jobs` lists whole jobs, and cannot go with `base`, `table` or [sweep]"
            )
        if not self.jobs and not (self.base and (self.table or self.sweep)):
            raise ValueError(
                "a batch needs `jobs = [...]`, or `base` with a [sweep] or a `table`. "
                "`base` and `table` must stand above [sweep]."
            )
        return self


class Batch(NamedTuple):
    entries: list[Entry]
    files: list[Path]
    """The batch file and its table."""
    warnings: list[str]


def read_batch(batch: Mapping[str, Any] | str | Path, output: Path) -> Batch:
    """Raises InputError for a fault of the batch itself. Faults of single jobs show later."""
    file = None if isinstance(batch, Mapping) else Path(batch)
    folder = file.parent if file else Path()
    keys = BatchFile.checked(read_toml(file) if file else batch, file or "the batch")
    files = [file] if file else []
    warnings: list[str] = []
    with located(f"{file}: "):
        if keys.jobs:
            entries = _listed(keys.jobs, folder, output, file)
        else:
            axes = []
            if keys.table:
                files.append(beside(folder, keys.table))
                axes.append(axis_of_table(files[-1], warnings))
            axes += [axis_of_key(*pair, folder, output) for pair in swept_keys(keys.sweep or {})]
            entries = combined(beside(folder, str(keys.base)), axes, folder)
        check_names(((entry.name, entry.origin) for entry in entries), output)
    return Batch(entries, files, warnings)


def _listed(
    patterns: tuple[Path, ...], folder: Path, output: Path, own: Path | None
) -> list[Entry]:
    found: dict[Path, Path] = {}
    for pattern in patterns:
        paths = matches(folder, str(pattern), output)
        if not (paths := [path for path in paths if not own or path.resolve() != own.resolve()]):
            raise InputError(f"'{pattern}' matches only the batch file itself.")
        for path in paths:
            found.setdefault(path.parent.resolve() / path.name, path)
    limit_jobs(len(found), "")
    return [Entry(path.stem, str(path), path) for path in found.values()]
