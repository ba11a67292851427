"""NI TDMS, through npTDMS, which applies the file's scaling."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from lifemap.base.text import open_binary
from lifemap.data.history import History, Keys
from lifemap.readers.library_log import logged
from lifemap.readers.loads.entries import Entry, damaged, evenly, from_entries, no_extra
from lifemap.readers.tables.names import name_and_unit
from lifemap.readers.tables.table import Report

_LEAD_IN = 28
_INTERLEAVED, _BIG_ENDIAN, _DAQMX = 1 << 5, 1 << 6, 1 << 7
_PIECE_BYTES = 1 << 25
_SECOND = np.timedelta64(1, "s")


def read(path: Path, keys: Keys) -> History:
    try:
        from nptdms import TdmsFile
    except ImportError:
        raise no_extra(path, "npTDMS") from None

    report = Report(str(path), "sample")
    # An open file keeps the library from trusting an index file beside it, which may be stale.
    with open_binary(path) as file, logged("nptdms") as log:
        mixed = _survey(file, report)
        channels = [c for group in TdmsFile.open(file).groups() for c in group.channels()]
        if log or any(len(channel) > path.stat().st_size for channel in channels):
            raise damaged(report, log[0] if log else "it claims more samples than it has bytes")
        for other in (channel for channel in channels if len(channel) and not _is_signal(channel)):
            report.warn(None, f"'{other.name}' is no signal in time and was left out.")
        starts = [c.properties["wf_start_time"] for c in channels if _is_dated(c)]
        entries = [_entry(channel, min(starts, default=None)) for channel in channels]
        pieces = 1 + mixed * path.stat().st_size // _PIECE_BYTES

        def load(picks: list[int]) -> Iterator[np.ndarray]:
            for pick in picks:
                values = _values(channels[pick], pieces)
                if log:  # such as a scale that it does not know, and has left out
                    raise report.error(None, f"'{entries[pick].name}' cannot be read: {log[0]}.")
                yield values

        return from_entries(entries, load, keys, report)


def _survey(file: BinaryIO, report: Report) -> bool:
    """Refuse segments that do not fill the file. Returns whether any interleaves its channels."""
    size, at, mixed = file.seek(0, 2), 0, False
    while at < size:
        file.seek(at)
        lead = file.read(_LEAD_IN)
        if lead.startswith(b"TDSh"):
            raise report.error(None, "it is only an index. Give the .tdms file beside it.")
        if len(lead) < _LEAD_IN or not lead.startswith(b"TDSm"):
            raise damaged(report, f"there is no segment at byte {at}")
        length, head = struct.unpack_from(">QQ" if lead[4] & _BIG_ENDIAN else "<QQ", lead, 12)
        if head > length or at + _LEAD_IN + length > size:
            raise damaged(report, f"the segment at byte {at} was not written to its end")
        at, mixed = at + _LEAD_IN + length, mixed or bool(lead[4] & (_INTERLEAVED | _DAQMX))
    file.seek(0)
    return mixed


def _is_signal(channel: Any) -> bool:
    along = str(channel.properties.get("wf_xunit_string", "")).lower()
    return len(channel) > 0 and channel.dtype.kind in "fiuM" and along != "hz"


def _is_dated(channel: Any) -> bool:
    """LabVIEW writes its epoch, 1904, for a time that is relative."""
    start = channel.properties.get("wf_start_time")
    return isinstance(start, np.datetime64) and bool(start > np.datetime64("1971"))


def _entry(channel: Any, first: np.datetime64 | None) -> Entry:
    told = channel.properties
    name, unit = name_and_unit(channel.name)
    unit = str(told.get("unit_string") or told.get("NI_UnitDescription") or unit).strip()
    start = float(told.get("wf_start_offset", 0))
    start += (told["wf_start_time"] - first) / _SECOND if _is_dated(channel) else 0
    timing = evenly(float(told.get("wf_increment", 0)), start)
    samples = len(channel) * _is_signal(channel)
    dated = bool(samples) and channel.dtype.kind == "M"
    return Entry(name, unit, samples, timing, channel.group_name, dated)


def _values(channel: Any, pieces: int) -> np.ndarray:
    """The library reads all channels of interleaved data at once, so those are taken in pieces."""
    step = -(-len(channel) // pieces)
    parts = [channel.read_data(at, step) for at in range(0, len(channel), step)]
    values = parts[0] if len(parts) == 1 else np.concatenate(parts)
    return (values - values[0]) / _SECOND if values.dtype.kind == "M" else values
