"""HBM catman's binary files. The library for them needs OpenCV, and may ask questions.

A header for the file and one for each channel, then all the values of each channel in turn.
"""

from collections.abc import Iterator
from itertools import accumulate
from pathlib import Path
from struct import unpack_from

import numpy as np

from lifemap.base.text import open_binary
from lifemap.data.history import History, Keys
from lifemap.readers.loads.entries import Cursor, Entry, damaged, decoded, evenly, from_entries
from lifemap.readers.tables.table import Report

_FIRST_VERSION = 5012
_EXPORT_FORMAT = 140
"""The byte of a channel's extended header that tells the type of its values."""
_TYPES: dict[int, np.dtype] = {0: np.dtype("<f8"), 1: np.dtype("<f4"), 2: np.dtype("<u2")}
_OVERFLOW = -1e6


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path), "sample")
    with open_binary(path) as file:
        head = Cursor(file, report)
        version, start = head.numbers("hi")
        if version < _FIRST_VERSION:
            message = f"catman's format {version} is not read. Save it with catman 5 or later."
            raise report.error(None, message)
        for _ in range(33):  # a comment, and reserved texts
            head.counted()
        count, _ = head.numbers("hi")
        head.take(4 * count + 4)
        channels = [_channel(head) for _ in range(count)]
        sizes = (
            e.samples * t.itemsize + 16 * (t.kind == "u" and e.samples > 0) for e, t in channels
        )
        starts = list(accumulate(sizes, initial=start))
        if start < file.tell() or starts[-1] > head.size:
            raise damaged(report, f"its data end at byte {starts[-1]}, but it has {head.size}")

        def load(picks: list[int]) -> Iterator[np.ndarray]:
            for pick in picks:
                entry, dtype = channels[pick]
                file.seek(starts[pick])
                low, high = head.numbers("dd") if dtype.kind == "u" else (0.0, 0.0)
                values = np.fromfile(file, dtype, entry.samples).astype(float, copy=False)
                if dtype.kind == "u":
                    values *= (high - low) / 32767
                    values += low
                if values[0] == _OVERFLOW and (values == _OVERFLOW).all():
                    report.warn(None, f"'{entry.name}' holds only -1e6, the mark of an overflow.")
                yield values

        with np.errstate(all="ignore"):
            return from_entries([entry for entry, _ in channels], load, keys, report)


def _channel(head: Cursor) -> tuple[Entry, np.dtype]:
    _, samples = head.numbers("hI")
    name, unit, _ = (decoded(head.counted()) for _ in range(3))
    content, _, _ = head.numbers("hhd")
    extended = head.counted("i")
    head.take(8 * head.numbers("bbB")[2] + 2)  # how it was scaled, which has been done
    head.counted()
    head.counted("i")
    code = extended[_EXPORT_FORMAT] if len(extended) > _EXPORT_FORMAT else 0
    if samples and (content or code not in _TYPES):
        message = f"'{name}' holds text, or values of an unknown type. Export it without that."
        raise head.report.error(None, message)
    timing = evenly(unpack_from("<d", extended, 8)[0] / 1000) if len(extended) >= 16 else None
    return Entry(name, unit, samples, timing), _TYPES.get(code, _TYPES[0])
