"""Which columns of a table are loads, and which only tell the time or count the rows."""

import math
from enum import Enum, auto

import numpy as np

from lifemap.data.history import Channel, History
from lifemap.errors import InputError, listing
from lifemap.readers.tables.names import (
    DATE_WORDS,
    INDEX_WORDS,
    SECONDS_IN,
    TIME_WORDS,
    says_load,
    words,
)
from lifemap.readers.tables.table import Column, Table

_DAY = 86400.0
_JUMP = 1.75
"""A step this many times the usual one has lost a sample. Rounded times stay below it."""
_CHUNK = 1 << 16


class Role(Enum):
    LOAD = auto()
    TIME = auto()
    INDEX = auto()


@np.errstate(all="ignore")  # steps between absurd times may overflow
def to_history(table: Table) -> History:
    """The loads of a table, with warnings about what was inferred and about irregular time."""
    if len(table.columns[0].values) < 2:
        raise InputError(
            f"{table.place(0)}: this is the only row of numbers. A history needs two samples or "
            "more, one below the other, with a column for each channel."
        )
    warnings = list(table.warnings)
    roles = {column: _declared_role(column) for column in table.columns}
    _infer_time(table, roles, warnings)
    loads, times, indices = ([column for column in roles if roles[column] is role] for role in Role)
    if not loads:
        raise InputError(
            f"{table.source} has no load, only time or a count of the rows: "
            f"{listing(column.label for column in roles)}. If one of these is the load, "
            "give it a heading such as 'load [N]'."
        )
    for column in loads:
        if not says_load(column.name, column.unit) and _rises_evenly(column.values):
            warnings.append(
                f"{table.source}: {column.label} rises in even steps, as time does, but was kept "
                "as a load channel. If it is time, give it the heading 'time'."
            )
    interval = _check_axis(table, times or indices, warnings)
    channels = [Channel(c.name or c.label, c.values, c.unit, c.number) for c in loads]
    return History(channels, table.source, interval if times else None, warnings)


def is_named_time(name: str, unit: str) -> bool:
    """Whether a heading says time beyond doubt. `T` may be a torque and `S` a stress."""
    if unit in SECONDS_IN or (len(unit) > 1 and unit.lower() in SECONDS_IN):
        return unit != "min" or not says_load(name, "")
    named = [word for word in words(name) if word != "in"]
    if len(named) > 1 and named[-1] in SECONDS_IN:
        return named[-2] in TIME_WORDS | DATE_WORDS | {"t"}
    return bool(named) and set(named) <= TIME_WORDS | DATE_WORDS and not says_load("", unit)


def _declared_role(column: Column) -> Role:
    if column.stamped or is_named_time(column.name, column.unit):
        return Role.TIME
    if says_load("", column.unit):
        return Role.LOAD
    if column.name == "t" and column.number == 1:
        return Role.TIME
    named = set(words(column.name))
    if (column.name == "t" or named & (TIME_WORDS | DATE_WORDS)) and _never_falls(column.values):
        return Role.TIME
    if (column.name == "#" or (named and named <= INDEX_WORDS)) and _never_falls(column.values):
        return Role.INDEX
    return Role.LOAD


def _infer_time(table: Table, roles: dict[Column, Role], warnings: list[str]) -> None:
    """Take the first of several undeclared columns for time or a count, if it behaves so."""
    loads = [column for column in roles if roles[column] is Role.LOAD]
    if len(loads) < 2 or says_load(loads[0].name, loads[0].unit):
        return
    first, values = loads[0], loads[0].values
    counts = values[0] in (0, 1) and _step_range(values) == (1, 1)
    if Role.TIME in roles.values():
        axis = counts and first is table.columns[0]
    elif first.name and first.name.lower() not in ("t", "s", "x"):
        axis = _rises_evenly(values)
    else:
        axis = _never_falls(values)
    if axis:
        roles[first] = Role.INDEX if counts else Role.TIME
        meaning = "a count of the rows" if counts else "time in seconds"
        warnings.append(
            f"{table.source}: {first.label} only rises, so it was taken for {meaning} and is no "
            "load channel. If it is a load, give it a heading such as 'load [N]'."
        )


def _check_axis(table: Table, axes: list[Column], warnings: list[str]) -> float | None:
    """Report where the finest axis runs backwards or jumps. Returns its mean step in seconds."""
    if not axes:
        return None
    axis = max(axes, key=lambda column: np.count_nonzero(np.diff(column.values[:_CHUNK])))
    values = axis.values
    if axis.stamped and values.max() <= _DAY:  # a time of day starts again at midnight
        values = np.unwrap(values, period=_DAY)
    least, most = _step_range(values)
    first_steps = np.diff(values[:_CHUNK])
    rises = first_steps[first_steps > 0]
    usual = float(np.sort(rises)[(len(rises) - 1) // 2]) if len(rises) else math.inf
    if least < 0:
        rows = np.flatnonzero(np.diff(values) < 0)
        warnings.append(
            f"{table.place(rows[0] + 1)}: {axis.label} runs backwards{_in_all(rows)}. "
            "The samples are used in the order of the file."
        )
    if most > _JUMP * usual:
        rows = np.flatnonzero(np.diff(values) > _JUMP * usual)
        step = values[rows[0] + 1] - values[rows[0]]
        warnings.append(
            f"{table.place(rows[0] + 1)}: {axis.label} jumps by {step:.6g} where the usual step "
            f"is {usual:.6g}{_in_all(rows)}. Any load that was not recorded is not counted."
        )
    seconds = _seconds_in(axis)
    if least < 0 or not 0 < most < 1e12 or seconds is None:
        return None
    span = round(values[-1] - values[0], 6 if values[0] > 1e8 else 15)  # dates blur below 1 µs
    return float(f"{span * seconds / (len(values) - 1):.12g}")


def _seconds_in(axis: Column) -> float | None:
    """The length of a time column's unit; None where a number could be days or milliseconds."""
    if axis.stamped:
        return 1.0
    named = words(axis.name)
    if axis.unit or (named and named[-1] in SECONDS_IN):
        return SECONDS_IN.get(axis.unit.lower() or named[-1])
    return None if DATE_WORDS.intersection(named) else 1.0


def _in_all(rows: np.ndarray) -> str:
    return f" ({len(rows)} places in all)" if len(rows) > 1 else ""


def _step_range(values: np.ndarray) -> tuple[float, float]:
    """The least and the greatest step, found in pieces that stay in the processor's cache."""
    least, most = math.inf, -math.inf
    for start in range(0, len(values) - 1, _CHUNK):
        steps = np.diff(values[start : start + _CHUNK + 1])
        least, most = min(least, steps.min()), max(most, steps.max())
    return least, most


def _never_falls(values: np.ndarray) -> bool:
    return bool(values[-1] > values[0]) and all(
        _step_range(part)[0] >= 0 for part in (values[:_CHUNK], values)
    )


def _rises_evenly(values: np.ndarray) -> bool:
    if len(values) < 3 or not _never_falls(values):
        return False
    least, most = _step_range(values)
    return most <= 1.1 * least
