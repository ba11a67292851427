"""OpenFAST's binary output. Its own package needs pandas, and loads every channel.

A header, then a row of all channels for each time step: doubles, or 16-bit integers with a slope
and an offset for each channel.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from lifemap.base.text import open_binary
from lifemap.data.history import History, Keys
from lifemap.readers.loads.entries import (
    Cursor,
    Entry,
    damaged,
    decoded,
    evenly,
    from_entries,
    interleaved,
)
from lifemap.readers.tables.table import Report

_WITH_TIME, _DOUBLES, _WITH_NAME_LENGTH = 1, 3, 4


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path), "sample")
    with open_binary(path) as file:
        head = Cursor(file, report)
        (kind,) = head.numbers("h")
        (letters,) = head.numbers("h") if kind == _WITH_NAME_LENGTH else (10,)
        width, steps, one, other = head.numbers("iidd")
        dtype = np.dtype("<f8" if kind == _DOUBLES else "<i2")
        packing = head.take(0 if kind == _DOUBLES else 8 * width)
        slopes, offsets = np.frombuffer(packing, "<f4").reshape(2, -1)
        head.counted("i")  # a description
        labels = head.take(2 * (width + 1) * letters)
        time_bytes = 4 * steps * (kind == _WITH_TIME)
        start, wanted = file.tell(), time_bytes + steps * width * dtype.itemsize
        if wanted != head.size - start:
            sizes = f"{width} channels of {steps} steps take {wanted} bytes"
            raise damaged(report, f"{sizes}, but it holds {head.size - start}")
        texts = [decoded(labels[at : at + letters]) for at in range(0, len(labels), letters)]
        timing = None if time_bytes else evenly(other, one)
        entries = [
            Entry(name, unit.removeprefix("(").removesuffix(")"), steps, timing)
            for name, unit in zip(texts[: width + 1], texts[width + 1 :], strict=True)
        ]
        entries[0] = Entry("Time", "s", steps if time_bytes else 0)

        def load(picks: list[int]) -> Iterator[np.ndarray]:
            file.seek(start if picks == [0] else start + time_bytes)
            if picks == [0]:
                yield (np.fromfile(file, "<i4", steps) - other) / one
                return
            columns = [pick - 1 for pick in picks]
            arrays = interleaved(file, dtype, (steps, width, 1), columns)
            for column, values in zip(columns, arrays, strict=True):
                if kind != _DOUBLES:
                    values -= offsets[column]
                    values /= slopes[column]
                yield values

        with np.errstate(all="ignore"):
            return from_entries(entries, load, keys, report)
