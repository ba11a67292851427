"""Tables of numbers in printed output, between lines of other text."""

import re
from pathlib import Path

import numpy as np

from lifemap.base.text import read_text
from lifemap.errors import InputError
from lifemap.readers.results.abaqus.mesh.numbers import labels, plain_table, real
from lifemap.readers.results.abaqus.rows import Position, Rows

NO_VALUE = "NoValue"

_NOT_A_ROW = re.compile(r"\n(?![ \t]*(?:[-+]?\d[^ \t\n]*[ \t]+\S|\n|\Z))")
_NOT_A_WRAPPED_ROW = re.compile(r"\n(?![ \t]*(?:[-+]?\d|NoValue|\n|\Z))")
_NEXT_ROW = re.compile(r"\n[^\n]*\n[ \t]*\d+[ \t][-+.\dE \t]+(?=\n|\Z)")
_NEXT_LINE = re.compile(r"\n[ \t]*(\S+)")


class Printout:
    """The text of a file. Offsets count from a line end that is put before it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.text = "\n" + read_text(path).replace("\N{MINUS SIGN}", "-").replace("\xa0", " ")

    def place(self, offset: int) -> str:
        """The line that starts at the line end at `offset`, or that holds `offset`."""
        line = self.text.count("\n", 0, offset + 1)
        return f"{self.path}, line {line}"

    def end_of_rows(self, start: int, wrapped: bool = False) -> int:
        """Where the rows of numbers that follow the line end at `start` stop."""
        found = (_NOT_A_WRAPPED_ROW if wrapped else _NOT_A_ROW).search(self.text, start)
        end = found.start() if found else len(self.text)
        word = _NEXT_LINE.match(self.text, end)
        is_summary = word and word[1].upper() in ("MINIMUM", "MAXIMUM", "TOTAL")
        if word and not is_summary and _NEXT_ROW.match(self.text, end):
            raise InputError(f"{self.place(end)}: '{word[1][:40]}' stands in a table of numbers.")
        return end

    def table(
        self, start: int, end: int, width: int, body: str | None = None, span: int = 1
    ) -> np.ndarray:
        """[rows, width] the numbers between two offsets, or in `body`, a cleaned copy of those.

        A row takes `span` lines. `NO_VALUE` gives NaN.
        """
        self._require_last_line(start, end)
        lines = (self.text[start:end] if body is None else body).split("\n")
        rows = lines
        if span > 1:
            rows = [line for line in lines if line.strip()]
            rows = [" ".join(rows[at : at + span]) for at in range(0, len(rows), span)]
        table = plain_table(rows)
        if table is not None and table.shape[1] == width:
            return table
        return self._checked_table(lines, start, width, span)

    def _checked_table(self, lines: list[str], start: int, width: int, span: int) -> np.ndarray:
        numbers: list[float] = []
        count = 0
        for index, line in enumerate(lines):
            if not (words := line.split()):
                continue
            count += 1
            try:
                numbers += [np.nan if word == NO_VALUE else real(word, "") for word in words]
                if count % span == 0 and len(numbers) != count // span * width:
                    raise InputError(f": this row does not have {width} numbers. It is cut off.")
            except InputError as error:
                offset = start + sum(map(len, self.text[start:].split("\n")[:index])) + index
                raise InputError(f"{self.place(offset)}{error}") from None
        if count % span:
            raise InputError(f"{self.place(start)}: the last row of this table is cut off.")
        return np.reshape(numbers, (-1, width))

    def _require_last_line(self, start: int, end: int) -> None:
        """In columns of fixed width, a short and unfinished last line has lost digits."""
        if end < len(self.text) or self.text.endswith("\n"):
            return
        *before, last = self.text[max(start, end - 2000) :].split("\n")
        widths = {len(line.rstrip()) for line in before[-3:] if line.strip()}
        if len(widths) == 1 and "  " in last.strip() and len(last.rstrip()) < widths.pop():
            raise InputError(f"{self.place(end)}: the file is cut off in this row. Write it again.")


def position_of(columns: dict[str, np.ndarray]) -> Position | None:
    """What a table's columns of numbers, "element", "node" and "point", say it lists."""
    if "element" not in columns:
        return Position.NODES if "node" in columns else None
    if "node" in columns:
        return Position.ELEMENT_NODES
    return Position.POINTS if "point" in columns else Position.CENTROID


def rows_of(
    path: Path, columns: dict[str, np.ndarray], values: np.ndarray, instance: str = ""
) -> list[Rows]:
    """The rows of a table that have any component. `columns` may also have "section"."""
    given = ~np.isnan(values).all(axis=1)
    position = position_of(columns)
    if position is None or not given.any():
        return []
    if not given.all():
        columns, values = {name: column[given] for name, column in columns.items()}, values[given]
    owner = labels(columns.get("element", columns.get("node", given)), str(path))
    place = labels(columns.get("node", columns.get("point", owner)), str(path))
    section = columns.get("section", np.zeros(len(owner))).clip(-9, 2**20).astype(np.int64)
    return [Rows(position, owner, place, section, values, instance)]
