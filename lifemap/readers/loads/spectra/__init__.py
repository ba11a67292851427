"""Tables and matrices of counted cycles to `Spectrum`."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from lifemap.data.spectrum import Spectrum
from lifemap.errors import InputError, listing
from lifemap.readers.loads.spectra.headings import cycles_per_count, meaning
from lifemap.readers.loads.spectra.matrix import read_matrix
from lifemap.readers.tables import Column, Table, read_table
from lifemap.readers.tables.names import INDEX_WORDS, words

_OF_MEAN_AND_AMPLITUDE = {
    "min": (1, -1),
    "max": (1, 1),
    "range": (0, 2),
    "amplitude": (0, 1),
    "mean": (1, 0),
}
_AGREEMENT = 0.02
"""Columns that say the same must agree to this share of the largest load, for their rounding."""
_LABELS = INDEX_WORDS | {"block", "level", "bin", "stufe", "class", "case"}
_OUR_RESULTS = "cycles_to_crack"
"""A heading of lifemap's own cycles.csv, whose other columns are results."""
_LAYOUTS = (
    "A spectrum has a column `cycles`, and `amplitude` or `range` (with `mean` or `R`), `min` and "
    "`max`, or `from` and `to`. A matrix names its axes in its corner, as `mean\\range`."
)


def read_spectrum(path: Path) -> Spectrum:
    table = read_matrix(path) or read_table(path, _telling)
    columns = _by_meaning(table)
    values = {key: column.values for key, column in columns.items()}
    for key, column in columns.items():
        _require(table, np.isfinite(column.values), f"{column.label} has no value")
        if key in ("count", "range", "amplitude"):
            _require(table, column.values >= 0, f"{column.label} is below zero")
    if "count" not in values:
        raise _unknown(table, "no column of applied cycles (cumulative ones do not serve)")
    heading = f"{columns['count'].name} {columns['count'].unit}"
    counts = values.pop("count") * cycles_per_count(heading, path)
    units = {c.unit for key, c in columns.items() if c.unit and key not in ("count", "ratio")}
    if len(units) > 1:
        raise InputError(f"{path}: its loads are in {listing(sorted(units))}. Use one unit.")
    ends = _ends(table, values)
    if not counts.any():
        raise InputError(f"{path}: every count is zero.")
    return Spectrum(ends[counts > 0], counts[counts > 0], "".join(units), path, table.warnings)


def _telling(columns: Sequence[Column]) -> list[Column]:
    if any(column.name == _OUR_RESULTS for column in columns):
        return [column for column in columns if column.name in ("range", "mean", "count")]
    return [column for column in columns if meaning(column.name, column.unit)] or list(columns[:1])


def _by_meaning(table: Table) -> dict[str, Column]:
    found: dict[str, Column] = {}
    telling = _telling(table.columns)
    for column in table.columns:
        key = meaning(column.name, column.unit) if column in telling else ""
        if key in found:
            both = f"{found[key].label} and {column.label}"
            raise InputError(f"{table.source}: {both} could both be the {key}. Keep one.")
        if key:
            found[key] = column
        elif all(c.name != _OUR_RESULTS for c in table.columns) and (
            not set(words(column.name)) <= _LABELS
        ):
            table.warnings.append(f"{table.source}: {column.label} plays no part in a spectrum.")
    return found


def _unknown(table: Table, lack: str) -> InputError:
    names = listing(column.label for column in table.columns)
    return InputError(f"{table.source} has {lack}, among: {names}. {_LAYOUTS}")


def _require(table: Table, sound: np.ndarray, cause: str) -> None:
    if not sound.all():
        raise InputError(f"{table.place(int(sound.argmin()))}: {cause}. Correct the row.")


@np.errstate(all="ignore")
def _ends(table: Table, values: dict[str, np.ndarray]) -> np.ndarray:
    """[rows, 2] from any two columns that tell the size and the level of a cycle."""
    for key in ("range", "amplitude", "mean"):
        if {f"{key}_from", f"{key}_to"} <= set(values):
            values[key] = (values.pop(f"{key}_from") + values.pop(f"{key}_to")) / 2
            table.warnings.append(f"{table.source}: each {key} was taken at the middle of its bin.")
    if {"from", "to"} <= set(values):
        values["min"], values["max"] = np.sort([values.pop("from"), values.pop("to")], axis=0)
    ratio = values.pop("ratio", None)
    if odd := set(values) - set(_OF_MEAN_AND_AMPLITUDE):
        raise _unknown(table, f"a column `{min(odd)}` without its partner")
    given = [
        (_OF_MEAN_AND_AMPLITUDE[key], values[key])
        for key in _OF_MEAN_AND_AMPLITUDE
        if key in values
    ]
    if not given or (set(values) in ({"min"}, {"max"}, {"mean"}) and ratio is None):
        raise _unknown(table, "nothing that tells an amplitude from a range")
    (a, b), one = given[0]
    # R ties the mean to the amplitude: mean (1 - R) = amplitude (1 + R). With neither, it is -1.
    tie = ((1, 0), 0.0) if ratio is None else ((1 - ratio, -1 - ratio), 0.0)
    (c, d), other = next((g for g in given[1:] if a * g[0][1] != b * g[0][0]), tie)
    mean, amplitude = (
        (one * d - b * other) / (a * d - b * c),
        (a * other - c * one) / (a * d - b * c),
    )
    _require(table, np.isfinite(mean + amplitude), "the load is too large, or R gives no cycle")
    _require(table, amplitude >= 0, "the lowest load lies above the highest")
    slack = _AGREEMENT * (np.abs(mean) + amplitude).max()
    for (a, b), stated in given + [tie] * (ratio is not None):
        _require(table, np.abs(a * mean + b * amplitude - stated) <= slack, "its columns disagree")
    return np.c_[mean - amplitude, mean + amplitude]
