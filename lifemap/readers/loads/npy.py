"""NumPy's .npy arrays."""

import math
import warnings
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from lifemap.base.text import open_binary
from lifemap.errors import InputError
from lifemap.readers.tables.names import name_and_unit
from lifemap.readers.tables.table import Column, Report, Table

MAGIC = b"\x93NUMPY"
_FEW_CHANNELS = 16


def read_npy(path: Path) -> Table:
    """An array [samples] or [samples, channels] of real numbers, or a record array [samples]."""
    report = Report(str(path), "sample")
    with open_binary(path) as file:
        array = _read_array(file, path)
    if array.dtype.names:
        named = [(name, array[name].ravel()) for name in array.dtype.names]
    else:
        named = [("", values) for values in _by_channel(array, report)]
    with np.errstate(all="ignore"):
        columns = [
            Column(*name_and_unit(name), number, np.ascontiguousarray(values, dtype=float))
            for number, (name, values) in enumerate(named, 1)
        ]
    for column in columns:
        require_finite(column.values, column.label, report)
    return Table(columns, path, lambda row: report.at(row + 1), report.warnings)


def require_finite(values: np.ndarray, label: str, report: Report) -> None:
    finite = np.isfinite(values)
    if not finite.all():
        row = int(finite.argmin())
        raise report.error(row + 1, f"{label} holds {values[row]}. Fill or cut out the gap.")


def _read_array(file: BinaryIO, path: Path) -> np.ndarray:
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
    sizes = [size for size in shape if size > 1] or [1]
    return np.fromfile(file, dtype).reshape(sizes, order="F" if by_columns else "C")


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


def _by_channel(array: np.ndarray, report: Report) -> np.ndarray:
    """[channels, samples]."""
    if array.ndim == 1:
        return array[None]
    rows, columns = array.shape
    across = columns > max(rows, _FEW_CHANNELS)
    if columns > rows:
        taken = "channel" if across else "sample"
        report.warn(None, f"each row of the {rows} x {columns} array was taken for a {taken}.")
    return array if across else array.T
