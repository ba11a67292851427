"""Which columns of a table are loads, which tell the time of each, and which count the rows."""

from collections.abc import Collection, Sequence
from enum import Enum, auto
from itertools import groupby

import numpy as np

from lifemap.data.history import Channel, Keys, meant
from lifemap.readers.loads.timing import step_range
from lifemap.readers.tables.names import (
    DATE_WORDS,
    INDEX_WORDS,
    SECONDS_IN,
    TIME_WORDS,
    says_load,
    words,
)
from lifemap.readers.tables.table import Column, Table

_FIRST = 1 << 16


class Role(Enum):
    LOAD = auto()
    TIME = auto()
    INDEX = auto()


def is_named_time(name: str, unit: str) -> bool:
    """Whether a heading says time beyond doubt. `T` may be a torque and `S` a stress."""
    if unit in SECONDS_IN or (len(unit) > 1 and unit.lower() in SECONDS_IN):
        return unit != "min" or not says_load(name, "")
    named = [word for word in words(name) if word != "in"]
    if len(named) > 1 and named[-1] in SECONDS_IN:
        return named[-2] in TIME_WORDS | DATE_WORDS | {"t"}
    timely = name == "X_Value" or (bool(named) and set(named) <= TIME_WORDS | DATE_WORDS)
    return timely and not says_load("", unit)  # X_Value is LabVIEW's


def may_be_time(name: str, unit: str) -> bool:
    """Whether a heading says time, if the values never fall."""
    timely = name == "t" or not (TIME_WORDS | DATE_WORDS).isdisjoint(words(name))
    return timely and not says_load("", unit)


def seconds_in(name: str, unit: str) -> float | None:
    """The length of a time column's unit; None where a number could be days or milliseconds."""
    named = words(name)
    if unit or (named and named[-1] in SECONDS_IN):
        return SECONDS_IN.get(unit.lower() or named[-1])
    return None if DATE_WORDS.intersection(named) else 1.0


def needed(columns: Sequence[Column], keys: Keys) -> list[Column]:
    """The columns whose values it takes to make these channels, from the headings alone."""
    if keys is None:
        return list(columns)
    sure = [column for column in columns if is_time(column)]
    likely = [c for c in columns if c not in sure and _role_if_rising(c) is not Role.LOAD]
    loads = [column for column in columns if column not in sure and column not in likely]
    by_channel = {as_channel(column): column for column in columns if column not in sure}
    wanted = [by_channel[c] for key in keys if key is not None for c in meant([*by_channel], key)]
    wanted += loads[:3] + likely if None in keys else []
    first = [column for column in loads[:1] if not says_load(column.name, column.unit)]
    clocks = [
        clock
        for times in (sure, sure + likely)
        for column in wanted
        for clock in clocks_of(column, [c for c in columns if c not in likely or c in times], times)
    ]
    taken = {*wanted, *likely, *first, *clocks}
    return [column for column in columns if column in taken]


def as_channel(column: Column) -> Channel:
    return Channel(column.name or column.label, column.values, column.unit, column.number)


def roles_in(table: Table, warnings: list[str]) -> dict[Column, Role]:
    """The role of each column, with a warning about what was inferred."""
    roles = {column: _declared_role(column) for column in table.columns}
    loads = [column for column in roles if roles[column] is Role.LOAD]
    if len(loads) > 1 and (role := _inferred_role(loads[0], roles)) is not Role.LOAD:
        roles[first := loads.pop(0)] = role
        meaning = "a count of the rows" if role is Role.INDEX else "time in seconds"
        warnings.append(
            f"{table.source}: {first.label} only rises, so it was taken for {meaning} and is no "
            "load channel. If it is a load, give it a heading such as 'load [N]'."
        )
    for column in loads:
        if not says_load(column.name, column.unit) and _rises_evenly(column.values):
            warnings.append(
                f"{table.source}: {column.label} rises in even steps, as time does, but was kept "
                "as a load channel. If it is time, give it the heading 'time'."
            )
    return roles


def clocks_of(load: Column, columns: Sequence[Column], times: Collection[Column]) -> list[Column]:
    """The time columns of a load: one that bears its name, or else the nearest run of them.

    Times stand before their loads, unless the table begins with a load and ends with a time.
    """
    own = "".join(filter(str.isalnum, load.name.casefold()))
    if named := [c for c in times if words(load.name) and _subject(c) == own]:
        return named
    runs = [list(run) for timely, run in groupby(columns, times.__contains__) if timely]
    before = [run for run in runs if run[0].number < load.number][-1:]
    after = [run for run in runs if run[0].number > load.number][:1]
    trailing = columns[0] not in times and columns[-1] in times
    return next(iter(after + before if trailing else before + after), [])


def _subject(column: Column) -> str:
    """What is left of a name without its word for time: `fz` of `Time_Fz`."""
    name = column.name.casefold()
    for word in (TIME_WORDS | {"t"}).intersection(words(column.name)):
        name = name.replace(word, "", 1)
    return "".join(filter(str.isalnum, name))


def is_time(column: Column) -> bool:
    first = column.name == "t" and column.number == 1 and not says_load("", column.unit)
    return first or column.stamped or is_named_time(column.name, column.unit)


def _role_if_rising(column: Column) -> Role:
    if may_be_time(column.name, column.unit):
        return Role.TIME
    named = set(words(column.name))
    counts = column.name == "#" or (named and named <= INDEX_WORDS)
    return Role.INDEX if counts and not says_load("", column.unit) else Role.LOAD


def _declared_role(column: Column) -> Role:
    if is_time(column):
        return Role.TIME
    role = _role_if_rising(column)
    return role if role is Role.LOAD or never_falls(column.values) else Role.LOAD


def _inferred_role(first: Column, roles: dict[Column, Role]) -> Role:
    """The first of several undeclared columns is time or a count, if it behaves so."""
    values = first.values
    if says_load(first.name, first.unit) or not len(values):
        return Role.LOAD
    counts = values[0] in (0, 1) and step_range(values) == (1, 1)
    if Role.TIME in roles.values():
        axis = counts and first is next(iter(roles))
    elif first.name and first.name.lower() not in ("t", "s", "x"):
        axis = _rises_evenly(values)
    else:
        axis = never_falls(values)
    return (Role.INDEX if counts else Role.TIME) if axis else Role.LOAD


def never_falls(values: np.ndarray) -> bool:
    """Whether the values that are there rise, and never fall."""
    if len(values) and np.isnan(values.min()):
        values = values[~np.isnan(values)]
    return bool(len(values) and values[-1] > values[0]) and all(
        step_range(part)[0] >= 0 for part in (values[:_FIRST], values)
    )


def _rises_evenly(values: np.ndarray) -> bool:
    if len(values) < 3 or not never_falls(values[:_FIRST]):
        return False
    least, most = step_range(values)
    return most <= 1.1 * least
