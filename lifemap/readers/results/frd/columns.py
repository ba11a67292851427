"""Numbers in fixed columns that may touch, parsed for many lines at once."""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lifemap.errors import InputError

REAL_WIDTH = 12
_CHUNK_BYTES = 1 << 18  # small enough for the processor's cache
_LOWEST = np.frombuffer(b" 0.00000E+00", np.uint8)[:, None]
_SPAN = np.frombuffer(b"-9.99999E-99", np.uint8)[:, None] - _LOWEST
# Dividing by an exact power of ten rounds as float() does; multiplying by its inverse does not.
_POWERS = np.arange(-99, 100) - 5
_TIMES, _OVER = 10.0 ** _POWERS.clip(min=0), 10.0 ** (-_POWERS).clip(min=0)
_REAL = re.compile(rb"[-+]?(?:\d\.\d+E[-+]\d+?(?=[-+\s]|\d\.|$)|NAN|INF)")


def line_spans(text: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The start of each line of these bytes, and its length without the line end."""
    ends = np.flatnonzero(text == ord("\n"))
    starts = np.concatenate([[0], ends + 1])[:-1]
    return starts, ends - starts - (text[ends - 1] == ord("\r"))


def line_rows(text: np.ndarray, starts: np.ndarray, width: int) -> np.ndarray:
    """[lines, width] the bytes that follow each start."""
    return sliding_window_view(text, width)[starts]


def integers(rows: np.ndarray, width: int) -> np.ndarray:
    """[lines, fields] whole numbers from [lines, fields * width] bytes. A blank field is 0."""
    values = np.zeros((len(rows), rows.shape[1] // width), dtype=np.int64)
    for part in _chunks(rows):
        columns = _by_column(rows[part], width)
        if not ((columns - ord("0") < 10) | (columns == ord(" "))).all():
            raise InputError("a node or element number is damaged. Run the solver again.")
        values[part] = _number(columns).reshape(-1, values.shape[1])
    return values


def reals(rows: np.ndarray) -> np.ndarray | None:
    """[lines, fields] from bytes in the layout ` 1.23456E+01`; None if any is in another."""
    values = np.empty((len(rows), rows.shape[1] // REAL_WIDTH))
    for part in _chunks(rows):
        columns = _by_column(rows[part], REAL_WIDTH)
        negative = columns[0] == ord("-")
        if not (columns - _LOWEST <= _SPAN).all() or not (negative | (columns[0] == 32)).all():
            return None
        exponent_sign = ord(",") - columns[9].astype(np.intp)  # "," lies between "+" and "-"
        if not exponent_sign.all():
            return None
        power = _number(columns[10:]) * exponent_sign + 99
        digits = _number(columns[[1, 3, 4, 5, 6, 7]]) * (1 - 2 * negative.view(np.int8))
        values[part] = (digits * _TIMES[power] / _OVER[power]).reshape(-1, values.shape[1])
    return values


def loose_reals(line: bytes, count: int) -> list[float]:
    """The numbers of one line in any spelling, such as NaN or exponents of three digits."""
    line = line.rstrip().upper().replace(b"D", b"E")
    fixed = [line[at : at + REAL_WIDTH] for at in range(0, len(line), REAL_WIDTH)]
    matched = [] if _REAL.sub(b"", line).strip() else _REAL.findall(line)
    for fields in (matched, fixed if len(line) == count * REAL_WIDTH else [], line.split()):
        if len(fields) == count:
            try:
                return [float(field) for field in fields]
            except ValueError:
                continue
    shown = line.decode(errors="replace")[:80]
    raise InputError(f"{shown!r} is not {count} numbers. The file is damaged; write it again.")


def _chunks(rows: np.ndarray) -> list[slice]:
    step = _CHUNK_BYTES // max(rows.shape[1], 1)
    return [slice(start, start + step) for start in range(0, len(rows), step)]


def _by_column(rows: np.ndarray, width: int) -> np.ndarray:
    return np.ascontiguousarray(rows.reshape(-1, width).T)


def _number(digits: np.ndarray) -> np.ndarray:
    """The value of each column of [places, n] digits, in which a space counts as 0."""
    while len(digits) > 1 and digits[0].max() == ord(" "):
        digits = digits[1:]
    value: np.ndarray = np.zeros(digits.shape[1], dtype=np.int32 if len(digits) < 10 else np.int64)
    for place in digits & 0x0F:
        value *= 10
        value += place
    return value
