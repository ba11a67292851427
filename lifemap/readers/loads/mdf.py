"""ASAM MDF, through asammdf, which applies the file's conversions."""

import gc
import struct
from collections.abc import Iterator
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from lifemap.base.text import open_binary
from lifemap.data.history import History, Keys
from lifemap.readers.library_log import logged
from lifemap.readers.loads.entries import Entry, damaged, from_entries, no_extra
from lifemap.readers.tables.table import Report
from lifemap.readers.validation import MOST_COMPRESSION

_FIRST_BLOCK, _BLOCK_HEAD = 64, 24
_CHAINS = (b"DG", b"CG", b"CN", b"DL", b"LD", b"FH", b"AT", b"EV", b"CH", b"SR")
"""The first link of these blocks leads to the next of their kind."""
_UNFINISHED = slice(60, 62)
_TIME_MASTER = 1
_NO_NUMBERS = {"4": range(6, 256), "3": (7, 8)}
"""The data types of text, bytes, dates and complex numbers."""
_FRAGMENT_BYTES = 1 << 22


def read(path: Path, keys: Keys) -> History:
    try:
        from asammdf import MDF
    except ImportError:
        raise no_extra(path, "asammdf") from None

    report = Report(str(path), "sample")
    with open_binary(path) as file, logged("asammdf") as log, redirect_stdout(StringIO()):
        start = file.read(_FIRST_BLOCK)
        if start.startswith(b"UnFinMF"):
            report.warn(None, "its logger did not close it, so its end may be missing.")
        elif start[8:9] == b"4":
            _check_blocks(file, report)
        # By its name the library maps the whole file, but only so can it mend a copy of it.
        with _opened(MDF, path if any(start[_UNFINISHED]) else file, report) as mdf:
            mdf.configure(read_fragment_size=_FRAGMENT_BYTES)
            places, entries = _index(mdf, report)

            def load(picks: list[int]) -> Iterator[np.ndarray]:
                if picks and entries[picks[0]].clock:
                    return iter([mdf.get_master(places[picks[0]][1])])
                options = {"copy_master": False, "ignore_value2text_conversions": True}
                signals = mdf.select([places[pick] for pick in picks], **options) if picks else []
                return (_values(signal, report) for signal in signals)

            history = from_entries(entries, load, keys, report)
    if lost := [
        message for message in log if "outside the file" in message or "expected" in message
    ]:
        raise damaged(report, lost[0])
    return history


def _opened(reader: Any, source: Path | BinaryIO, report: Report) -> Any:
    """A file that the library fails to open prints a traceback as it is collected."""
    with redirect_stderr(StringIO()):
        try:
            return reader(source, process_bus_logging=False, use_display_names=False)
        except Exception as error:
            cause = " ".join(str(error).split())[:200] or type(error).__name__
        gc.collect()
    raise damaged(report, cause)


def _index(mdf: Any, report: Report) -> tuple[list[tuple[None, int, int]], list[Entry]]:
    places, entries, others = [], [], 0
    for number, group in enumerate(mdf.groups):
        records = group.channel_group
        if records.cycles_nr > MOST_COMPRESSION * Path(report.source).stat().st_size:
            raise damaged(report, f"it claims {records.cycles_nr} records")
        title = getattr(records, "acq_name", "") or f"group {number + 1}"
        for index, channel in enumerate(group.channels):
            master = mdf.masters_db.get(number) == index
            if channel.data_type in _NO_NUMBERS.get(mdf.version[0], _NO_NUMBERS["3"]):
                others += 1
            elif not master or getattr(channel, "sync_type", _TIME_MASTER) == _TIME_MASTER:
                unit = mdf.get_channel_unit(group=number, index=index)
                places.append((None, number, index))
                entries.append(Entry(channel.name, unit, records.cycles_nr, None, title, master))
    if others:
        report.warn(
            None, f"{others} channels of text or bytes, as of a raw bus log, were left out."
        )
    return places, entries


def _values(signal: Any, report: Report) -> np.ndarray:
    """A sample that is marked invalid is a gap."""
    values = signal.samples
    if values.dtype.kind not in "fiub" or values.ndim != 1:
        raise report.error(None, f"'{signal.name}' holds no plain numbers. Choose another channel.")
    invalid = signal.invalidation_bits
    return values if invalid is None else np.where(invalid, np.nan, values)


def _check_blocks(file: BinaryIO, report: Report) -> None:
    """The library reads what it can of a cut-off file, and follows a circle of links for ever."""
    size, seen, waiting = file.seek(0, 2), set(), [_FIRST_BLOCK]
    following: dict[int, int] = {}
    while waiting:
        if (at := waiting.pop()) in seen:
            continue
        seen.add(at)
        file.seek(min(at, size))
        head = file.read(_BLOCK_HEAD).ljust(_BLOCK_HEAD)
        mark, kind, length, count = struct.unpack("<2s2s4xQQ", head)
        if mark != b"##" or not _BLOCK_HEAD + 8 * count <= length <= size - at:
            raise damaged(report, f"the block at byte {at} is missing or not whole")
        links = struct.unpack(f"<{count}Q", file.read(8 * count))
        if kind == b"DZ" and struct.unpack("<8xQ", file.read(16))[0] > MOST_COMPRESSION * length:
            raise damaged(report, f"the block at byte {at} claims more than it can hold")
        if kind in _CHAINS and links:
            following[at] = links[0]
        waiting += filter(None, links)
    while following:
        chain, at = set(), next(iter(following))
        while at in following:
            chain.add(at)
            at = following.pop(at)
        if at in chain:
            raise damaged(report, f"the block at byte {at} is linked in a circle")
