"""Rows of text to columns of numbers, refusing every cell that is not one."""

import math
import re
from dataclasses import dataclass, replace
from itertools import islice, zip_longest

import numpy as np

from lifemap.readers.tables.cells import Kind, is_gap, is_number, kind_of, to_number
from lifemap.readers.tables.layout import VALUES, Heading
from lifemap.readers.tables.stamps import to_seconds
from lifemap.readers.tables.table import Choose, Column, Report, Row, column_label, quoted

_MARK_NAME = {".": "point", ",": "comma"}
_OTHER_MARK = {".": ",", ",": "."}
_NOT_PLAIN = {mark: re.compile(rf"[^-+0-9eEdD \t\n{mark}]") for mark in _MARK_NAME}
_CUSTOM = 10
_TO_PYTHON = str.maketrans(",dD", ".ee")


@dataclass
class Converter:
    """Converts the data rows of one table, a batch at a time and in order."""

    headings: list[Heading]
    report: Report
    separator: str | None = None
    mark: str | None = None
    """The decimal mark, once the file has shown it."""
    choose: Choose | None = None
    """Given for a history, whose columns may have gaps."""

    def __post_init__(self) -> None:
        self.columns = [
            Column(heading.name, heading.unit, number, np.empty(0), heading.kind is Kind.STAMP)
            for number, heading in enumerate(self.headings, 1)
            if heading.kind in VALUES
        ]
        self.used = [column.number - 1 for column in (self.choose or list)(self.columns)]
        """The indices of the columns that are converted."""

    def convert(self, rows: list[Row]) -> list[np.ndarray]:
        """One array [rows] for each used column."""
        cells = list(zip_longest(*(row.cells for row in rows), fillvalue=""))
        cells += [("",) * len(rows)] * (len(self.headings) - len(cells))
        lines = [row.line for row in rows]
        numeric = [c.number - 1 for c in self.columns if not c.stamped]
        self.mark = self.mark or self._find_mark([cells[i] for i in numeric], lines)
        arrays = [
            self._numbers(cells[i], lines) if i in numeric else to_seconds(list(cells[i]))
            for i in self.used
        ]
        faults = self._surplus(cells) + self._short(rows)
        for i, array in zip(self.used, arrays, strict=True):
            odd = np.flatnonzero(~np.isfinite(array)).tolist()
            faults += islice(((r, i) for r in odd if not (self.choose and is_gap(cells[i][r]))), 1)
        if faults:
            row, i = min(faults)
            raise self.report.error(lines[row], self._fault(i, cells[i][row].strip()))
        return arrays

    def filled(self, arrays: list[np.ndarray]) -> list[Column]:
        """The columns, given all the values of those that are used."""
        values = dict(zip(self.used, arrays, strict=True))
        return [replace(c, values=values.get(c.number - 1, c.values)) for c in self.columns]

    def _short(self, rows: list[Row]) -> list[tuple[int, int]]:
        """A row with too few cells may be cut off or shifted, unless that is the file's custom."""
        width = self.columns[-1].number if self.columns and self.separator is not None else 0
        short = [(row, len(cells)) for row, (_, cells) in enumerate(rows) if len(cells) < width]
        custom = self.separator != " " and len(short) >= min(_CUSTOM, max(len(rows) // 2, 2))
        return [] if custom else short[:1]

    def _find_mark(self, columns: list[tuple[str, ...]], lines: list[int]) -> str | None:
        """The mark of the first cell that can be read in one way only."""
        marked = [column for column in columns if re.search("[.,．，]", "".join(column))]
        doubtful = None
        for line, cells in zip(lines, zip(*marked, strict=True), strict=False):
            for column, cell in zip(marked, cells, strict=True):
                point, comma = to_number(cell, "."), to_number(cell, ",")
                if (point is None) != (comma is None):
                    return self._settle("." if comma is None else ",", line, cell)
                if point != comma:
                    doubtful = doubtful or (line, cell.strip(), column)
        return self._assume_mark(*doubtful) if doubtful else None

    def _settle(self, mark: str, line: int, cell: str) -> str:
        if mark == "," and self.separator == "":
            self.report.warn(
                line,
                f"{quoted(cell)} was read as one number with a decimal comma. If it is two "
                "columns, begin the file with the line sep=,",
            )
        return mark

    def _assume_mark(self, line: int, cell: str, column: tuple[str, ...]) -> str:
        """With only numbers like 1.234 to go by, follow the custom of the separator or refuse."""
        mark = "," if "," in cell else "."
        if mark == "." and self.separator == ",":
            return mark
        doubt = (
            f"the {_MARK_NAME[mark]} in {quoted(cell)} could mark decimals or thousands, and no "
            "other number tells which."
        )
        remedy = "Begin the file with the line decimal=. or decimal=, to name the decimal mark."
        if self.separator is None:
            remedy = "Store the cells as numbers, not as text."
        if (mark == ",") != (self.separator == ";") or _looks_grouped(column, mark):
            raise self.report.error(line, f"{doubt} {remedy}")
        self.report.warn(line, f"{doubt} It was read as a decimal {_MARK_NAME[mark]}. {remedy}")
        return mark

    def _numbers(self, cells: tuple[str, ...], lines: list[int]) -> np.ndarray:
        """NaN where a cell is no number."""
        mark = self.mark or "."
        joined = "\n".join(cells)
        if not _NOT_PLAIN[mark].search(joined):
            try:
                plain = joined.translate(_TO_PYTHON).split("\n")
                return np.array(plain, dtype=float).reshape(len(cells))
            except ValueError:
                pass
        values = np.array([to_number(cell, mark) for cell in cells], dtype=float)
        if _OTHER_MARK[mark] in joined and mark not in joined:
            row = next(i for i, cell in enumerate(cells) if _OTHER_MARK[mark] in cell)
            message = f"{quoted(cells[row])} was read as {values[row]:.15g}, with thousands marked."
            self.report.warn(lines[row], message, topic="thousands")
        elif _OTHER_MARK[mark] in joined:
            self._refuse_mixed_marks(cells, lines, mark)
        return values

    def _refuse_mixed_marks(self, cells: tuple[str, ...], lines: list[int], mark: str) -> None:
        """Among 0,5 and 2,25 a lone 1.234 may be a slip, unless a 1.234,5 shows the custom."""
        grouped = [i for i, cell in enumerate(cells) if _OTHER_MARK[mark] in cell]
        if not any(mark in cells[i] for i in grouped) and is_number(cells[grouped[0]]):
            raise self.report.error(lines[grouped[0]], self._mark_clash(cells[grouped[0]]))

    def _surplus(self, cells: list[tuple[str, ...]]) -> list[tuple[int, int]]:
        """The row and column of the first value in each column that should have none."""
        found = []
        for i, column in enumerate(cells):
            heading = self.headings[i] if i < len(self.headings) else Heading("", "", Kind.EMPTY)
            if heading.kind is Kind.EMPTY and any(column) and not (heading.name and self.choose):
                stray = is_number if heading.name else str.strip
                found += [(row, i) for row, cell in enumerate(column) if stray(cell)][:1]
        return found

    def _fault(self, index: int, cell: str) -> str:
        if index >= len(self.headings):
            return (
                f"{quoted(cell)} stands in column {index + 1}, but the table has only "
                f"{len(self.headings)}. Check the header, the separators and the decimal marks."
            )
        name, _, kind = self.headings[index]
        label = column_label(index + 1, name)
        if kind is Kind.EMPTY:
            return f"{label} holds {quoted(cell)} but is empty above. Fill or delete the column."
        if not cell:
            return f"{label} has no value. Fill the gap or delete the row."
        if kind is Kind.NUMBER and is_number(cell):
            if math.isinf(to_number(cell, self.mark or ".") or 0):
                return f"{label} holds {quoted(cell)}, which is too large. Correct it."
            return self._mark_clash(cell)
        wanted = "a date or time" if kind is Kind.STAMP else "a plain number"
        remark = ", or begin it with # if it is a remark" if kind_of(cell) is Kind.TEXT else ""
        return f"{label} holds {quoted(cell)}, which is not {wanted}. Correct the row{remark}."

    def _mark_clash(self, cell: str) -> str:
        return (
            f"{quoted(cell)} does not agree with the decimal {_MARK_NAME[self.mark or '.']} of the "
            "other numbers. Use one decimal mark throughout, and no thousands separators."
        )


def _looks_grouped(column: tuple[str, ...], mark: str) -> bool:
    """A writer that pads 1.200 to three decimals would not leave 950 without any."""
    cells = [cell.strip() for cell in column]
    padded = any(mark in cell and cell.endswith("0") for cell in cells)
    return padded and any(mark not in cell and cell.strip("+-0") for cell in cells)
