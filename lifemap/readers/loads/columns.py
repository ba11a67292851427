"""A table's columns as channels, each with the rows and the times that are its own."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lifemap.data.history import Channel, History, Keys, Timing, chosen
from lifemap.errors import InputError, listing
from lifemap.readers.loads.roles import Role, as_channel, clocks_of, is_time, roles_in, seconds_in
from lifemap.readers.loads.spectra.headings import refuse_other_than_history
from lifemap.readers.loads.timing import timing_of, usual_step
from lifemap.readers.tables.table import Column, Table

_DAY = 86400.0
_FIRST = 1 << 16
_SLOWER = 1.25
"""Among gaps, a channel whose usual step is this many times that of the rows has its own rate."""


@np.errstate(all="ignore")  # steps between absurd times may overflow
def to_history(table: Table, keys: Keys = None) -> History:
    """The loads of a table in which at least the `needed` columns have their values."""
    warnings = list(table.warnings)
    refuse_other_than_history(table, any(map(is_time, table.columns)))
    if table.rows == 1:
        return _from_one_row(table, warnings)
    roles = roles_in(table, warnings)
    loads, times, indices = ([column for column in roles if roles[column] is role] for role in Role)
    for column in [c for c in loads if len(c.values) and _has_no_number(c.values)]:
        warnings.append(f"{table.source}: {column.label} holds no numbers and was left out.")
        loads.remove(column)
    if not loads:
        raise InputError(
            f"{table.source} has no load, only time or a count of the rows: "
            f"{listing(column.label for column in roles)}. If one of these is the load, "
            "give it a heading such as 'load [N]'."
        )
    columns = {as_channel(column): column for column in loads}
    order = [column for column in roles if roles[column] is not Role.INDEX]
    clocks = _Clocks(table, warnings, bool(times))
    for channel in chosen([*columns], keys):
        axes = clocks_of(columns[channel], order, times) if times else indices
        clocks.set(channel, [axis for axis in axes if len(axis.values)])
    return History([*columns], table.source, warnings)


def _has_no_number(values: np.ndarray) -> bool:
    return not np.isfinite(values[0]) and not np.isfinite(values).any()


def _from_one_row(table: Table, warnings: list[str]) -> History:
    if len(table.columns) < 3 or any(column.name or column.stamped for column in table.columns):
        raise InputError(
            f"{table.place(0)}: this is the only row of numbers. A history needs two samples or "
            "more, one below the other, with a column for each channel."
        )
    values = np.full(table.columns[-1].number, np.nan)
    for column in table.columns:
        values[column.number - 1] = column.values[0]
    warnings.append(f"{table.place(0)}: the only row was read as {len(values)} samples of a load.")
    return History([Channel("row 1", values)], table.source, warnings)


class _Clocks:
    """Channels that fill all the rows of a time column share its timing."""

    def __init__(self, table: Table, warnings: list[str], timed: bool) -> None:
        self.table, self.warnings, self.timed = table, warnings, timed
        self.whole: dict[Column, Timing | None] = {}

    def set(self, channel: Channel, axes: list[Column]) -> None:
        axis = max(axes, key=_fineness, default=None)
        self._compare(channel, axis, axes)
        rows = self._own_rows(channel, axis)
        channel.place = self.table.place
        if rows is not None:
            channel.values = channel.values[rows]
            channel.place = partial(_of_row, self.table.place, rows)
            if axis:
                channel.timing = self._timing(axis, axis.values[rows], channel.place)
        elif axis:
            if axis not in self.whole:
                self.whole[axis] = self._timing(axis, axis.values, self.table.place)
            channel.timing = self.whole[axis]

    def _compare(self, channel: Channel, axis: Column | None, axes: list[Column]) -> None:
        steps = {
            usual_step(a.values) * (seconds_in(a.name, a.unit) or np.nan)
            for a in axes
            if not a.stamped
        }
        steps = {step for step in steps if np.isfinite(step)}
        if axis and self.timed and steps and max(steps) > _SLOWER * min(steps):
            self.warnings.append(
                f"{self.table.source}: '{channel.name}' was timed by {axis.label}, but the time "
                "column beside that has other steps. Put each time just before its channels."
            )

    def _own_rows(self, channel: Channel, axis: Column | None) -> np.ndarray | None:
        """The rows that hold samples of a channel, or gaps in it; None for all."""
        table, values = self.table, channel.values
        if np.isfinite(values.sum()) and (axis is None or np.isfinite(axis.values.sum())):
            return None
        there = ~np.isnan(values)
        times = axis.values if axis else np.arange(len(values), dtype=float)
        timed = np.isfinite(times)
        if axis and (lost := there & ~timed).any():
            raise InputError(
                f"{table.place(int(lost.argmax()))}: {axis.label} has no value, though "
                f"'{channel.name}' has one. Fill in the time or delete the row."
            )
        rows, last = np.flatnonzero(timed), np.flatnonzero(there)[-1]
        if not timed[:last].all():
            self.warnings.append(
                f"{table.place(int(timed.argmin()))}: '{channel.name}' has neither a time nor a "
                f"value here. {np.count_nonzero(~timed[:last])} such rows were left out."
            )
        if 2 < np.count_nonzero(there) < len(rows) / _SLOWER and (
            usual_step(times[there]) > _SLOWER * usual_step(times[rows])
        ):
            own = np.flatnonzero(there)
            if times[rows[-1]] - times[last] > 2 * usual_step(times[own]):
                self.warnings.append(f"{table.place(last)}: '{channel.name}' ends here, early.")
            return own
        if not self.timed and len(table.columns) > 1 and last < len(values) - 2:
            self.warnings.append(f"{table.place(last)}: '{channel.name}' ends here, before others.")
            return rows[rows <= last]
        return rows if len(rows) < len(values) else None

    def _timing(
        self, axis: Column, times: np.ndarray, place: Callable[[int], str]
    ) -> Timing | None:
        seconds = seconds_in(axis.name, axis.unit) if self.timed else None
        if not axis.stamped:
            return timing_of(times, axis.label, place, self.warnings, seconds)
        if times.max() <= _DAY:  # a time of day starts again at midnight
            times = np.unwrap(times, period=_DAY)
        origin = float(axis.values[np.isfinite(axis.values).argmax()])
        timing = timing_of((times - origin).round(6), axis.label, place, self.warnings)
        return timing and timing._replace(origin=origin)


def _fineness(axis: Column) -> int:
    return int(np.count_nonzero(np.abs(np.diff(axis.values[:_FIRST])) > 0))


def _of_row(place: Callable[[int], str], rows: np.ndarray, sample: int) -> str:
    return place(int(rows[sample]))
