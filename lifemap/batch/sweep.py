"""Jobs made from a base job by a sweep or a table."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from lifemap.base.schema import read_toml
from lifemap.batch.entry import Entry
from lifemap.batch.job_table import read_job_table
from lifemap.batch.keys import Key, names_file, parse_key
from lifemap.batch.names import LONGEST, joined, labels_of
from lifemap.batch.paths import anchored, matches, shown
from lifemap.errors import InputError, listing, located
from lifemap.job.analysis import Analysis
from lifemap.job.method import DEFAULT_METHOD, methods

MOST_JOBS = 10_000


class Choice(NamedTuple):
    """One value of a swept key, or one row of a table."""

    label: str
    origin: str
    values: dict[Key, Any]
    row: str = ""


def limit_jobs(jobs: int, detail: str) -> None:
    if jobs > MOST_JOBS:
        raise InputError(
            f"there would be {jobs:,} jobs{detail}, and the most is {MOST_JOBS:,}. Split the batch."
        )


def swept_keys(sweep: Mapping[str, Any], above: str = "") -> Iterator[tuple[Key, Any]]:
    for name, values in sweep.items():
        if isinstance(values, Mapping):
            yield from swept_keys(values, f"{above}{name}.")
            continue
        with located("[sweep]: "):
            key = parse_key(f"{above}{name}")
        yield key, values


def axis_of_key(key: Key, given: Any, folder: Path, output: Path) -> list[Choice]:
    several = isinstance(given, list | tuple | range) or getattr(given, "ndim", 0) > 0
    values: list[Any] = []
    for value in given if several else [given]:
        if isinstance(value, Path) or names_file(key.field, value):
            values += matches(folder.absolute(), str(value), output)
        else:
            values.append(value)
    if not values:
        raise InputError(f"[sweep]: `{key}` has no values. Give it some, or remove it.")
    values = anchored(key.field, values, folder)
    return [
        Choice(label, f"value {number} of `{key}`", {key: value})
        for number, (label, value) in enumerate(zip(labels_of(key, values), values, strict=True), 1)
    ]


def axis_of_table(path: Path, warnings: list[str]) -> list[Choice]:
    rows = read_job_table(path, warnings)
    values = [{k: anchored(k.field, v, path.parent) for k, v in r.values.items()} for r in rows]
    labels: list[list[str]] = [[] for _ in rows]
    for key in dict.fromkeys(key for row in values for key in row):
        given = [index for index, row in enumerate(values) if key in row]
        for index, label in zip(
            given, labels_of(key, [values[i][key] for i in given]), strict=True
        ):
            labels[index].append(label)
    return [
        Choice(row.name or joined(parts), row.place, own, row.place)
        for row, parts, own in zip(rows, labels, values, strict=True)
    ]


def combined(base: Path, axes: list[list[Choice]], folder: Path) -> list[Entry]:
    """A job for each way to take one choice from every axis."""
    limit_jobs(math.prod(map(len, axes)), f" ({' x '.join(str(len(axis)) for axis in axes)})")
    keys = [key for axis in axes for key in {key for item in axis for key in item.values}]
    if twice := [key for key in keys if keys.count(key) > 1]:
        raise InputError(f"`{twice[0]}` is set twice, by the table or the sweep. Keep one.")
    original, entries = read_toml(base), []
    for choices in product(*axes):
        values = {key: value for item in choices for key, value in item.values.items()}
        tables = dict(original)
        for key in sorted(values, key=lambda key: key.depth):
            key.set(tables, values[key])
        labels = [item.label for item in choices]
        entries.append(
            Entry(
                labels[0] if len(labels) == 1 and len(labels[0]) <= LONGEST else joined(labels),
                " with ".join(item.origin for item in choices),
                base,
                tables,
                {str(key): shown(key.field, value, folder) for key, value in values.items()},
                _fit_method(tables, original, set(map(str, values))),
                " and ".join(dict.fromkeys(item.row or "[sweep]" for item in choices)),
            )
        )
    return entries


def _fit_method(tables: dict[str, Any], base: dict[str, Any], varied: set[str]) -> list[str]:
    """Where the batch changes the method, leave out the base's keys that it cannot use."""
    if "analysis.method" not in varied or "analysis" in varied:
        return []
    analysis = tables["analysis"]
    uses = methods().get(str(analysis["method"]))
    if uses is None or analysis["method"] == base.get("analysis", {}).get("method", DEFAULT_METHOD):
        return []
    choices = {"mean_stress": uses.mean_rules, "criterion": uses.criteria}
    useless = [
        name
        for name, value in analysis.items()
        if f"analysis.{name}" not in varied
        and name in Analysis.fields()
        and (name not in uses.keys or value not in choices.get(name, [value]))
    ]
    left_out = listing(f"{name} = {analysis.pop(name)!r}" for name in useless)
    text = f"{analysis['method']} cannot use the base job's {left_out}, so it ran without."
    return [text] if useless else []
