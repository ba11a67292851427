"""NumPy's .npy arrays."""

import math
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from lifemap.base.text import open_binary
from lifemap.data.history import UNREAD, History, Keys
from lifemap.errors import InputError
from lifemap.readers.loads.columns import to_history
from lifemap.readers.loads.entries import interleaved
from lifemap.readers.loads.roles import needed
from lifemap.readers.tables.names import name_and_unit
from lifemap.readers.tables.table import Column, Report, Table

_FEW_CHANNELS = 16
_CHUNK_BYTES = 1 << 22


def read(path: Path, keys: Keys) -> History:
    """An array [samples] or [samples, channels] of real numbers, or a record array [samples]."""
    report = Report(str(path), "sample")
    with open_binary(path) as file:
        shape, by_columns, dtype = _checked_header(file, path)
        sizes = [size for size in shape if size > 1] or [1]
        samples, width, across = _orientation(sizes, report)
        names = dtype.names or [""] * width
        columns = [Column(*name_and_unit(name), n, UNREAD) for n, name in enumerate(names, 1)]
        wanted, start = needed(columns, keys), file.tell()
        if dtype.names:
            arrays = _fields(file, dtype, samples, [names[c.number - 1] for c in wanted])
        elif width == 1 or by_columns != across:  # each channel is in one piece
            places = (start + (c.number - 1) * samples * dtype.itemsize for c in wanted)
            arrays = [np.fromfile(path, dtype, samples, offset=place) for place in places]
        else:
            arrays = interleaved(file, dtype, (samples, width, 1), [c.number - 1 for c in wanted])
    with np.errstate(all="ignore"):
        for column, values in zip(wanted, arrays, strict=True):
            column.values = values.astype(float, copy=False)
    return to_history(Table(columns, path, report.at_row, report.warnings), keys)


def _fields(file: BinaryIO, dtype: np.dtype, samples: int, names: list[str]) -> list[np.ndarray]:
    out, step = [np.empty(samples) for _ in names], max(1, _CHUNK_BYTES // dtype.itemsize)
    for start in range(0, samples, step):
        records = np.fromfile(file, dtype, step)
        for values, name in zip(out, names, strict=True):
            values[start : start + step] = records[name]
    return out


def _checked_header(file: BinaryIO, path: Path) -> tuple[tuple[int, ...], bool, np.dtype]:
    shape, by_columns, dtype = _read_header(file, path)
    fields = [dtype[name] for name in dtype.names] if dtype.names else [dtype]
    if any(field.kind not in "fiu" for field in fields):
        raise InputError(f"{path} holds values of type {dtype}. Save an array of real numbers.")
    if min(shape, default=0) < 1 or sum(size > 1 for size in shape) > (1 if dtype.names else 2):
        raise InputError(
            f"{path} holds an array of shape {shape}. Save [samples] or [samples, channels]."
        )
    wanted, present = math.prod(shape) * dtype.itemsize, path.stat().st_size - file.tell()
    if wanted != present:
        raise InputError(
            f"{path} should hold {wanted} bytes for its shape {shape}, but holds {present}. "
            "It is cut off, damaged or has several arrays: save it again with one numpy.save."
        )
    return shape, by_columns, dtype


def _read_header(file: BinaryIO, path: Path) -> tuple[tuple[int, ...], bool, np.dtype]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            if npy_format.read_magic(file) == (1, 0):
                return npy_format.read_array_header_1_0(file)
            start = file.tell()
            if int.from_bytes(file.read(4), "little") > path.stat().st_size:
                raise ValueError("the header is longer than the file")
            file.seek(start)
            return npy_format.read_array_header_2_0(file)
    except Exception:  # NumPy passes on whatever Python's own parser raises
        raise InputError(f"{path} has a damaged .npy header. Save the array again.") from None


def _orientation(sizes: list[int], report: Report) -> tuple[int, int, bool]:
    """The samples, the channels, and whether each row is a channel."""
    rows, columns = (*sizes, 1)[:2]
    across = columns > max(rows, _FEW_CHANNELS)
    if columns > rows:
        taken = "channel" if across else "sample"
        report.warn(None, f"each row of the {rows} x {columns} array was taken for a {taken}.")
    return (columns, rows, True) if across else (rows, columns, False)
