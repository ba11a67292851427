"""What loggers' binary formats share: an index of channels, of which only some are loaded."""

import struct
from collections.abc import Callable, Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import IO, Any, BinaryIO, NamedTuple

import numpy as np

from lifemap.data.history import Channel, History, Keys, Timing, chosen
from lifemap.errors import InputError, listing
from lifemap.readers.loads.roles import is_named_time, may_be_time, never_falls, seconds_in
from lifemap.readers.loads.spectra.headings import is_density, over_frequency_error
from lifemap.readers.loads.timing import timing_of
from lifemap.readers.tables.table import Report

_CHUNK_BYTES = 1 << 20


class Entry(NamedTuple):
    name: str
    unit: str
    samples: int
    timing: Timing | None = None
    """It serves if the group has no time channel."""
    group: str = ""
    clock: bool = False
    """It is time in seconds, whatever its name."""
    first: bool = False
    """It leads the nameless columns of a matrix, and so may be time."""


Load = Callable[[list[int]], Iterable[np.ndarray]]
"""The values of the entries at some indices."""


def from_entries(entries: Sequence[Entry], load: Load, keys: Keys, report: Report) -> History:
    """Each channel takes the nearest time channel of its length, from its own group if it can."""

    @cache
    def times(index: int) -> np.ndarray:
        return _real(*load([index]))

    def is_clock(index: int, entry: Entry) -> bool:
        if entry.clock or is_named_time(entry.name, entry.unit):
            return True
        rises = (entry.first or may_be_time(entry.name, entry.unit)) and never_falls(times(index))
        if rises and entry.first:
            report.warn(None, f"{entry.name} only rises, so it was taken for time in seconds.")
        return rises

    @cache
    def timing(index: int) -> Timing | None:
        name, unit = entries[index][:2]
        seconds = 1.0 if entries[index].clock else seconds_in(name, unit)
        found = timing_of(times(index), f"'{name}'", report.at_row, report.warnings, seconds)
        if found is None and not np.isfinite(times(index)).all():
            raise report.error(None, f"its time channel '{name}' has gaps. Export it again.")
        return found

    filled = [(index, entry) for index, entry in enumerate(entries) if entry.samples > 1]
    clocks = [index for index, entry in filled if is_clock(index, entry)]
    channels = [
        Channel(e.name or f"channel {i + 1}", unit=e.unit, column=i + 1, group=e.group)
        for i, e in filled
        if i not in clocks
    ]
    if not channels:
        held = listing(entry.name for entry in entries) or "nothing"
        raise report.error(None, f"it has no load of two samples or more. It holds: {held}.")
    wanted = chosen(channels, keys)
    if wanted and all(is_density(channel.name, channel.unit) for channel in wanted):
        raise over_frequency_error(report.source)
    for channel, values in zip(wanted, load([c.column - 1 for c in wanted]), strict=True):
        entry, channel.values = entries[channel.column - 1], _real(values)
        if len(values) != entry.samples:
            raise damaged(report, f"'{entry.name}' has {len(values)} of {entry.samples} samples")
        clock = _clock_of(channel.column - 1, entries, clocks)
        channel.timing = (None if clock is None else timing(clock)) or entry.timing
    return History(channels, Path(report.source), report.warnings)


def _clock_of(index: int, entries: Sequence[Entry], clocks: list[int]) -> int | None:
    own = entries[index]
    fitting = [i for i in clocks if entries[i].samples == own.samples]
    near = [i for i in fitting if entries[i].group == own.group]
    if not near and own.timing is None and len(fitting) == 1:
        near = fitting
    return min(near, key=lambda i: (not entries[i].clock, i > index, abs(i - index)), default=None)


def _real(values: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return np.require(values, float, "C")


def damaged(report: Report, cause: str) -> InputError:
    return InputError(f"{report.source} is damaged or cut off: {cause}. Copy or export it again.")


def no_extra(path: Path, library: str) -> InputError:
    return InputError(
        f"Reading {path} takes {library}, from lifemap's extra `loggers`. "
        'Install it in lifemap\'s folder with: pip install ".[loggers]"'
    )


def evenly(interval: float, start: float = 0.0) -> Timing | None:
    """The timing that a header states, if it is one."""
    sound = 0 < interval < np.inf and np.isfinite(start)
    return Timing(float(interval), float(start)) if sound else None


def decoded(field: bytes) -> str:
    """A name in a binary header."""
    raw = field.partition(b"\0")[0]
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
    return "".join(filter(str.isprintable, text)).strip()


class Cursor:
    """Reads a little-endian header, and never more than the file holds."""

    def __init__(self, file: BinaryIO, report: Report) -> None:
        self.file, self.report, self.size = file, report, file.seek(0, 2)
        file.seek(0)

    def take(self, size: int) -> bytes:
        if not 0 <= size <= self.size - (at := self.file.tell()):
            cause = f"it claims {size} bytes from byte {at}, but has {self.size} in all"
            raise damaged(self.report, cause)
        return self.file.read(size)

    def numbers(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(f"<{layout}", self.take(struct.calcsize(f"<{layout}")))

    def counted(self, layout: str = "h") -> bytes:
        """A field that begins with its length."""
        return self.take(*self.numbers(layout))


def interleaved(
    file: IO[bytes], dtype: np.dtype, shape: tuple[int, int, int], picks: list[int]
) -> list[np.ndarray]:
    """Some channels of the [records, channels, samples] array at the file's position, as floats."""
    records, channels, run = shape
    out = [np.empty((records, run)) for _ in picks]
    size = channels * run * dtype.itemsize
    step = max(1, _CHUNK_BYTES // size)
    for start in range(0, records if picks else 0, step):
        count = min(step, records - start)
        part = np.frombuffer(file.read(count * size), dtype).reshape(count, channels, run)
        with np.errstate(all="ignore"):
            for values, pick in zip(out, picks, strict=True):
                values[start : start + count] = part[:, pick]
    return [values.ravel() for values in out]
