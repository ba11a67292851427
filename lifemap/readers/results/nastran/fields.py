"""The fields of many entries of one kind, as numbers."""

import re
from collections.abc import Sequence

import numpy as np

from lifemap.errors import InputError
from lifemap.readers.results.nastran.bulk import Entry

_WIDEST = 40
_BARE_EXPONENT = re.compile(rb"(?<=[\d.])(?=[+-])")


def to_reals(text: bytes) -> np.ndarray:
    """Numbers between blanks, in any of Fortran's forms: 1.5E-3, 1.5D-3 or 1.5-3."""
    try:
        return np.array(text.split(), dtype=np.float64)
    except ValueError:
        return np.array(_BARE_EXPONENT.sub(b"E", text.replace(b"D", b"E")).split(), np.float64)


class Fields:
    """The first `count` fields of each entry."""

    def __init__(self, card: str, entries: Sequence[Entry], count: int) -> None:
        self._card = card
        self._entries = entries
        if all(isinstance(entry.fields, str) for entry in entries):
            width = 8
            rows = [str(entry.fields)[: 8 * count].ljust(8 * count) for entry in entries]
        else:
            split = [entry.split()[:count] for entry in entries]
            width = min(max(len(field) for fields in split for field in fields) + 1, _WIDEST)
            rows = [_aligned(fields, width).ljust(width * count) for fields in split]
        text = "".join(rows).encode("ascii", "replace")
        self._text = np.strings.strip(np.frombuffer(text, f"S{width}").reshape(-1, count))

    def text(self, column: int) -> np.ndarray:
        """[n] bytes, stripped and in upper case."""
        return self._text[:, column]

    def blank_from(self, word: bytes) -> None:
        """Blank each field that holds this word, and the fields after it."""
        self._text[np.logical_or.accumulate(self._text == word, axis=1)] = b""

    def integers(self, column: int, default: np.ndarray | int | None = 0) -> np.ndarray:
        """[n] int64. A blank field has the `default`; with None it is an error."""
        given = self.text(column) != b""
        if default is None and not given.all():
            raise self._error(int(given.argmin()), column, "an integer")
        values = np.full(len(given), default if default is not None else 0, np.int64)
        values[given] = self._parsed(column, given, "an integer")
        return values

    def reals(self, column: int, default: float = 0.0) -> np.ndarray:
        """[n] float64. A blank field has the `default`."""
        given = self.text(column) != b""
        values = np.full(len(given), default)
        values[given] = self._parsed(column, given, "a number")
        return values

    def _parsed(self, column: int, given: np.ndarray, kind: str) -> np.ndarray:
        values = _numbers(self.text(column)[given], kind)
        if values is None:
            rows = np.flatnonzero(given)
            while len(rows) > 1:
                first, second = np.array_split(rows, 2)
                rows = first if _numbers(self.text(column)[first], kind) is None else second
            raise self._error(int(rows[0]), column, kind)
        return values

    def _error(self, row: int, column: int, kind: str) -> InputError:
        entry, found = self._entries[row], self.text(column)[row].decode()
        return InputError(
            f"{entry.path}, line {entry.line}: data field {column + 1} of this {self._card} is "
            f"{repr(found) if found else 'blank'}, where {kind} is expected. Check the entry's "
            "columns and commas, and that the deck is not cut off."
        )


def _aligned(fields: list[str], width: int) -> str:
    """Fields of one width. One that is too long is cut so that it reads as no number."""
    return "".join(f.ljust(width) if len(f) < width else f[: width - 1] + "~" for f in fields)


def _numbers(texts: np.ndarray, kind: str) -> np.ndarray | None:
    try:
        if kind == "an integer":
            return texts.astype(np.int64)
        values = to_reals(b" ".join(texts.tolist()))
    except (ValueError, OverflowError):
        return None
    return values if len(values) == len(texts) and np.isfinite(values).all() else None
