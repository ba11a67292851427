"""LabVIEW's text files. lvm_read loads every channel, and reads a faulty cell as NaN.

After the file's header come segments: a header with a column for each channel, a row of names that
begins with X_Value, and the data.
"""

from functools import partial
from pathlib import Path

import numpy as np

from lifemap.base.text import to_utf8
from lifemap.data.history import History, Keys
from lifemap.readers.loads.columns import to_history
from lifemap.readers.loads.entries import damaged, evenly
from lifemap.readers.loads.roles import needed
from lifemap.readers.tables.cells import Kind
from lifemap.readers.tables.delimited import open_lines
from lifemap.readers.tables.layout import Heading
from lifemap.readers.tables.names import name_and_unit
from lifemap.readers.tables.table import Report, Row, Table
from lifemap.readers.tables.values import Converter

_BLOCK_BYTES = 1 << 20
_TIME = "X_Value"
_KEYS = ("Channels", "Notes", "Test_Name", "Test_Series", "Test_Numbers", "UUT_Name", "***")
"""A segment's header begins with one of these, if no empty line stands before it."""


class _Segments:
    """Joins the segments of a file, which must have the same channels."""

    def __init__(self, report: Report, keys: Keys) -> None:
        self.report, self.keys = report, keys
        self.header: dict[str, list[str]] = {}
        self.converter: Converter | None = None
        self.parts: list[list[np.ndarray]] = []
        self.lines: list[np.ndarray] = []
        self.example: list[str] = []
        self.in_data, self.special, self.owed = False, False, 0

    def add(self, block: bytes, first: int, separator: str) -> None:
        """Whole lines, from line number `first`."""
        if self.in_data and self.converter and self.example and not self.special:
            from lifemap.readers.tables.compiled import parse_block

            arrays = parse_block(block, self.converter, self.example)
            if arrays and len(arrays[0]) == block.count(b"\n"):
                self.owed -= len(arrays[0])
                return self._keep(arrays, np.arange(first, first + len(arrays[0])))
        lines = enumerate(block.decode().split("\n"), first)
        rows = [Row(number, line.split(separator)) for number, line in lines if line.strip(" \t,")]
        data = []
        for row in rows:
            key = row.cells[0]
            if key.startswith(("***Start_Special", "***End_Special")) or self.special:
                self.special = not key.startswith("***End")
            elif key == _TIME:
                self._begin(row, separator)
            elif self.in_data and not key.startswith(_KEYS):
                data.append(row)
                self.owed -= 1
            else:
                self.header[key], self.in_data = row.cells, False
        if data and self.converter:
            self.example = data[-1].cells if self.converter.used else []
            self._keep(self.converter.convert(data), np.array([row.line for row in data]))

    def _keep(self, arrays: list[np.ndarray], lines: np.ndarray) -> None:
        self.parts.append(arrays)
        self.lines.append(lines.astype(np.uint32))

    def stated(self, key: str, column: int) -> str:
        return "".join(self.header.get(key, [])[column : column + 1]).strip()

    def number(self, key: str, column: int) -> float:
        return float(self.stated(key, column).replace(",", ".") or 0)

    def require_whole(self) -> None:
        if self.owed > 0:
            raise damaged(self.report, f"a segment has {self.owed} rows fewer than its `Samples`")

    def _begin(self, names: Row, separator: str) -> None:
        self.require_whole()
        cells = (
            names.cells[: names.cells.index("Comment")] if "Comment" in names.cells else names.cells
        )
        if self.stated("X_Dimension", 1) not in ("", "Time"):
            message = f"its X is {self.stated('X_Dimension', 1)}, so it is no history in time."
            raise self.report.error(names.line, message)
        headings = [self._heading(column, name) for column, name in enumerate(cells)]
        headings.append(Heading("Comment", "", Kind.TEXT))
        if self.converter is None:
            mark = self.stated("Decimal_Separator", 1) or None
            choose = partial(needed, keys=self.keys)
            self.converter = Converter(headings, self.report, separator, mark, choose)
        elif headings != self.converter.headings:
            message = (
                "this segment has other channels than the first. Save it as a file of its own."
            )
            raise self.report.error(names.line, message)
        self.in_data, self.owed = True, int(self.number("Samples", 1))

    def _heading(self, column: int, cell: str) -> Heading:
        if cell == _TIME:
            untimed = self.stated("X_Columns", 1) == "No"
            return Heading(_TIME, "s", Kind.EMPTY if untimed else Kind.NUMBER)
        name, unit = name_and_unit(cell)
        empty = not cell or self.stated("Samples", column) == "0"
        unit = self.stated("Y_Unit_Label", column) or unit
        return Heading(name, unit, Kind.EMPTY if empty else Kind.NUMBER)


def read(path: Path, keys: Keys) -> History:
    report = Report(str(path))
    segments = _Segments(report, keys)
    separator, first = "", 1
    with open_lines(path) as file:
        file.seek(0)
        while block := file.read(_BLOCK_BYTES) + file.readline(_BLOCK_BYTES):
            block = to_utf8(block, path, report.warnings if first == 1 else None, first)
            separator = separator or ("," if b"\nSeparator,Comma" in block else "\t")
            segments.add(block, first, separator)
            first += block.count(b"\n")
    segments.require_whole()
    if not segments.parts or segments.converter is None:
        raise damaged(report, "it has no data")
    arrays = [np.concatenate(parts) for parts in zip(*segments.parts, strict=True)]
    place = partial(report.at_listed, np.concatenate(segments.lines))
    history = to_history(
        Table(segments.converter.filled(arrays), path, place, report.warnings), keys
    )
    for channel in history.channels if segments.stated("X_Columns", 1) == "No" else ():
        channel.timing = evenly(
            *(segments.number(k, channel.column - 1) for k in ("Delta_X", "X0"))
        )
    return history
