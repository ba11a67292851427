"""Tables in Excel workbooks."""

import io
import warnings
import zipfile
from collections.abc import Iterable
from datetime import timedelta
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from lifemap.base.text import open_binary
from lifemap.errors import InputError, listing
from lifemap.readers.tables.layout import find_layout, holds_number, late_sample
from lifemap.readers.tables.table import Choose, Report, Row, Table, quoted
from lifemap.readers.tables.values import Converter

MOST_ROWS = 1 << 20  # Excel's own limit
MOST_CELLS = 20_000_000
MOST_UNPACKED_BYTES = 1 << 30
_FORMULA = "a formula with no stored value"


def read_workbook(path: Path, choose: Choose | None = None) -> Table:
    rows, report = sheet_with_table(path)
    start, headings = find_layout(rows, report)
    converter = Converter(
        headings, report, choose=choose if len(rows) > start + 1 else choose and list
    )
    lines = [row.line for row in rows[start:]]
    gap = next((a + 1 for a, b in pairwise(lines) if b > a + 1), None)
    if gap and len(converter.columns) == 1:
        report.warn_of_empty_row(gap)
    columns = converter.filled(converter.convert(rows[start:]))
    return Table(columns, path, partial(report.at_listed, lines), report.warnings)


def sheet_with_table(path: Path) -> tuple[list[Row], Report]:
    """The one visible sheet that holds a table of numbers."""
    sheets = {
        name: rows for name, rows in sheets_of(path).items() if late_sample(rows, holds_number)
    }
    tables = [name for name, rows in sheets.items() if late_sample(rows, holds_number)[1:]]
    tables = tables or list(sheets)
    if not tables:
        raise InputError(
            f"{path} has no visible sheet with numbers. If a program wrote formulas into it, "
            "open and save it in a spreadsheet so that their values are stored."
        )
    if len(tables) > 1:
        raise InputError(
            f"{path} has numbers on several sheets: {listing(map(quoted, tables))}. "
            "Hide the others, or save the one that you mean as CSV."
        )
    report = Report(f"{path}, sheet {quoted(tables[0])}", "row")
    if others := [quoted(name) for name in sheets if name != tables[0]]:
        report.warn(None, f"the few numbers on {listing(others)} were left out.")
    return sheets[tables[0]], report


def sheets_of(path: Path) -> dict[str, list[Row]]:
    with open_binary(path) as file:
        packed = io.BytesIO(file.read())
    try:
        with zipfile.ZipFile(packed) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise InputError(f"{path} unpacks to more than 1 GB. Save the sheet as CSV.")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            return _visible_rows(packed, path)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(
            f"{path} is damaged, cut off or not an .xlsx workbook ({quoted(str(error), 100)}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _visible_rows(packed: io.BytesIO, path: Path) -> dict[str, list[Row]]:
    """A workbook gives either formulas or their values, so one with formulas is read twice."""
    sheets = {sheet.title: _rows(sheet.rows, path) for sheet in _visible(packed, values=False)}
    if any(_FORMULA in row.cells for rows in sheets.values() for row in rows):
        for sheet in _visible(packed, values=True):
            sheets[sheet.title] = _rows(sheet.rows, path, dict(sheets[sheet.title]))
    return sheets


def _visible(packed: io.BytesIO, values: bool) -> list[Any]:
    from openpyxl import load_workbook

    book = load_workbook(packed, read_only=True, data_only=values, keep_links=False)
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    return sheets


def _rows(
    sheet: Iterable[tuple[Any, ...]], path: Path, formulas: dict[int, list[str]] | None = None
) -> list[Row]:
    """`formulas` holds the same sheet's cells by row, to show where a value was never stored."""
    rows: list[Row] = []
    widest = 0
    for line, values in enumerate(sheet, 1):
        widest = max(widest, len(values))
        if line > MOST_ROWS or widest * len(rows) > MOST_CELLS:
            raise InputError(
                f"{path} has a sheet of more than {MOST_ROWS:,} rows or {MOST_CELLS:,} cells. "
                "Save it as CSV."
            )
        cells = [_FORMULA if cell.data_type == "f" else _text(cell.value) for cell in values]
        for index, text in enumerate(formulas.get(line, ()) if formulas else ()):
            if text == _FORMULA and not cells[index] and values[index].data_type == "n":
                cells[index] = _FORMULA
        if "".join(cells).strip() and not cells[0].startswith("# "):
            rows.append(Row(line, cells))
    return rows


def _text(value: object) -> str:
    if isinstance(value, timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return f"{value:.16e}"  # exact, and never mistaken for thousands
    return "" if value is None else str(value)
