"""Time responses in universal files: datasets 58 and 58b.

pyuff holds the whole file in memory, and passes over a dataset that is cut off.
"""

import re
from collections.abc import Iterator
from io import BytesIO
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from lifemap.base.text import open_binary, to_utf8, wide_encoding
from lifemap.data.history import History, Keys
from lifemap.readers.loads.entries import Entry, damaged, decoded, evenly, from_entries
from lifemap.readers.tables.table import Report

_END = re.compile(rb"\n {0,4}-1 *(?:[\r\n]|$)")
_TOUCHING = re.compile(rb"(?<=\d)(?=-\d?\.)")
_FORTRAN = bytes.maketrans(b"dD", b"ee")
_LINE, _CHUNK = 200, 1 << 20
_DOUBLE = {2: False, 4: True}
"""By the type of real ordinates."""
_TIME_FUNCTIONS, _TIME_AXES = (0, 1), (0, 1, 17)
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")


class _Function(NamedTuple):
    entry: Entry
    start: int
    stop: int
    dtype: np.dtype | None
    """None for text."""
    even: bool


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path), "sample")
    with open_binary(path) as opened:
        wide = wide_encoding(opened.peek(512))  # type: ignore[attr-defined]
        file = BytesIO(to_utf8(opened.read(), path)) if wide else opened
        found = list(_functions(file, report))
        if not (functions := [function for function in found if function]):
            kinds = "only functions that are not of time, such as a PSD"
            raise report.error(None, f"it holds {kinds if found else 'no dataset 58'}.")
        if others := len(found) - len(functions):
            report.warn(None, f"{others} functions that are not of time were left out.")
        # The times of an uneven function are an entry of their own, after all the channels.
        parts = [(f, -1) for f in functions] + [(f, 0) for f in functions if not f.even]
        entries = [f.entry if part else f.entry._replace(clock=True) for f, part in parts]

        def load(picks: list[int]) -> Iterator[np.ndarray]:
            return (_columns(file, parts[pick][0], report)[parts[pick][1]] for pick in picks)

        return from_entries(entries, load, keys, report)


def _functions(file: BinaryIO, report: Report) -> Iterator[_Function | None]:
    """Each dataset 58; None if it is no time response."""
    number = 0
    while line := file.readline(_LINE):
        if not (mark := line.removeprefix(b"\xef\xbb\xbf").strip(b" \r\n\t\0\x1a")):
            continue
        number += 1
        title = file.readline(_LINE).split()
        if mark != b"-1" or not title:
            raise damaged(report, f"dataset {number} does not begin with -1 and its type")
        if title[0].lower() in (b"58", b"58b"):
            yield _function(file, title, number, report)
        else:
            _pass_text(file, number, report)


def _function(file: BinaryIO, title: list[bytes], number: int, report: Report) -> _Function | None:
    records = [file.readline(_LINE) for _ in range(11)]
    if not records[-1]:
        raise damaged(report, f"it ends in the header of dataset {number}")
    form = records[6].translate(_FORTRAN).split()
    kind, samples, even = map(int, form[:3])
    timely = int(records[5][:5]) in _TIME_FUNCTIONS and int(records[7][:10]) in _TIME_AXES
    timely &= kind in _DOUBLE and decoded(records[7][67:]).lower() != "hz"
    start, dtype = file.tell(), None
    if title[0].lower() == b"58b":
        if int(title[2]) != 2:
            raise report.error(None, f"dataset {number} is not in IEEE floats. Export it as text.")
        order, size = "<" if int(title[1]) == 1 else ">", int(title[4])
        value = f"{order}f{8 if _DOUBLE.get(kind) else 4}"
        if timely:
            times = f"{order}f4" if size == 12 * samples else value
            dtype = np.dtype([("x", times)] * (not even) + [("y", value)])
            size = samples * dtype.itemsize
        stop = file.seek(start + max(size, 0))
        if not (end := re.match(rb"\s*-1", file.read(_LINE))):
            raise damaged(report, f"dataset {number} does not end after its {samples} values")
        file.seek(stop + end.end())
    else:
        stop = _pass_text(file, number, report)
    if not timely:
        return None
    timing = evenly(float(form[4]), float(form[3])) if even else None
    if timing and decoded(records[7][67:]) == "ms":
        timing = evenly(timing.interval / 1000, timing.start / 1000)
    name, unit, place = _labels(records)
    entry = Entry(name, unit, samples, timing, place or f"dataset {number}")
    return _Function(entry, start, stop, dtype, bool(even))


def _labels(records: list[bytes]) -> tuple[str, str, str]:
    """A function's name, its unit, and its node and direction."""
    axis = decoded(b"." + records[8][1:])  # its columns count letters, which may be several bytes
    node, direction = (int(field.strip() or 0) for field in (records[5][41:51], records[5][51:55]))
    sense = "-+"[direction > 0] + _DIRECTIONS[abs(direction)] if 0 < abs(direction) < 7 else ""
    texts = decoded(records[0]), axis[25:46], decoded(records[5][30:41]), axis[46:]
    *names, unit = ("" if text.strip().upper() == "NONE" else text.strip() for text in texts)
    place = f"{node}{sense}" if node else ""
    return next(filter(None, names), place), unit, place


def _pass_text(file: BinaryIO, number: int, report: Report) -> int:
    """Go past the line that ends a dataset, and return where its data end."""
    at = file.tell() - 1
    while True:
        file.seek(at)
        chunk = file.read(_CHUNK) + file.readline(_LINE)
        if end := _END.search(chunk):
            file.seek(at + end.end())
            return at + end.start()
        if len(chunk) < _CHUNK:
            raise damaged(report, f"dataset {number} has no end")
        at += len(chunk) - 1


def _columns(file: BinaryIO, function: _Function, report: Report) -> list[np.ndarray]:
    """The times if they are uneven, and the values."""
    file.seek(function.start)
    data, samples = file.read(max(function.stop - function.start, 0)), function.entry.samples
    if function.dtype is not None:
        records = np.frombuffer(data, function.dtype)
        return [records[name] for name in function.dtype.names or ()]
    width, data = 1 if function.even else 2, data.translate(_FORTRAN)
    if len(fields := data.split()) < width * samples:
        fields = _TOUCHING.sub(b" ", data).split()
    values = np.array(fields, float)
    padding = values[width * samples :]
    if len(values) < width * samples or len(padding) > 5 or padding.any():
        cause = f"'{function.entry.name}' has {len(values) // width} values, not {samples}"
        raise damaged(report, cause)
    return list(values[: width * samples].reshape(samples, width).T)
