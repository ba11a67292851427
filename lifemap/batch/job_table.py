"""A table with a row for each job: CSV as spreadsheets save it, or .xlsx."""

import math
import re
import tomllib
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from lifemap.base.text import open_binary, read_text
from lifemap.batch.keys import Key, parse_key
from lifemap.errors import InputError, listing
from lifemap.readers.tables.cells import SPREADSHEET_ERROR, to_number
from lifemap.readers.tables.dialect import split_rows
from lifemap.readers.tables.table import Report, Row, quoted

NAME, NOTE = "name", "note"
_OWN = {"name": NAME, "job": NAME, "description": NOTE} | {
    word + end: NOTE for word in (NOTE, "comment", "remark") for end in ("", "s")
}
_SUMS = ("total", "totals", "sum", "average", "mean")
_DIRECTIVE = re.compile(r'"?(sep|decimal) ?=(.)"?[,;\s]*', re.IGNORECASE)
_STORED_FLOAT = re.compile(r"-?\d\.\d{16}e[-+]\d+")
_TITLE_LINES = 20
_MOST_BYTES = 20_000_000


class JobRow(NamedTuple):
    place: str
    name: str
    """Empty if the table gives none."""
    values: dict[Key, Any]
    """Without the empty cells."""


def read_job_table(path: Path, warnings: list[str]) -> list[JobRow]:
    with open_binary(path) as file:
        start = file.read(_MOST_BYTES + 1)
    if len(start) > _MOST_BYTES:
        raise InputError(f"{path} is larger than 20 MB, which no table of jobs is.")
    workbook = start.startswith(b"PK\x03\x04")
    report = Report(str(path), "row" if workbook else "line", warnings)
    rows, separator, mark = (_sheet(path), "", None) if workbook else _text_rows(path, report)
    rows = [Row(row.line, [cell.strip() for cell in row.cells]) for row in rows]
    first = _header_index(rows)
    if first:
        report.warn(rows[0].line, f"{quoted(' '.join(rows[0].cells))} was skipped as a title.")
    if len(rows) < first + 2:
        raise report.error(None, "there is no job. It needs a header of keys, and a row for each.")
    columns, body = _columns(rows[first], report), rows[first + 1 :]
    for row in body:
        _check_width(row, columns, report, short=workbook)
    marks = _marks(body, columns, mark, separator)
    jobs = [_job(row, columns, marks, report) for row in body]
    if empty := next((job for job in jobs if not job.name and not job.values), None):
        raise InputError(f"{empty.place}: the row has no name and sets no key. Remove it.")
    return jobs


def _sheet(path: Path) -> list[Row]:
    from lifemap.readers.tables.workbook import sheets_of

    sheets = {name: rows for name, rows in sheets_of(path).items() if rows}
    tables = [name for name, rows in sheets.items() if _score(rows)] or list(sheets)[:1]
    if len(tables) > 1:
        raise InputError(f"{path} has jobs on several sheets: {listing(tables)}. Hide all but one.")
    return sheets[tables[0]] if tables else []


def _text_rows(path: Path, report: Report) -> tuple[list[Row], str, str | None]:
    """The rows, the separator that shows the most keys, and the decimal mark if it is declared."""
    lines, declared = read_text(path, report.warnings).split("\n"), {}
    for index, line in enumerate(lines[:5]):
        if found := _DIRECTIVE.fullmatch(line):
            declared[found[1].lower()], lines[index] = found[2], ""
    if declared.get("decimal", ".") not in ".," or declared.get("sep", ",") not in ",;\t| ":
        raise report.error(
            None, "sep= takes one of , ; | or a tab, and decimal= a point or a comma."
        )
    head = lines[: 5 * _TITLE_LINES]
    separator = declared.get("sep") or max(",;\t|", key=lambda s: _score(split_rows(head, 1, s)[0]))
    rows, comments = split_rows(lines, 1, separator)
    for row in comments:
        if rows and row.line > rows[0].line and len(row.cells) >= len(rows[0].cells) > 1:
            report.warn(row.line, "the row begins with a comment mark, and was left out.", str(row))
    return rows, separator, declared.get("decimal")


def _known(row: Row) -> int:
    """How many of a row's cells could head a column."""
    count = 0
    for cell in row.cells[:200]:
        with suppress(InputError):
            count += bool(_column(cell.strip()))
    return count


def _score(rows: Sequence[Row]) -> int:
    return max(map(_known, rows[:_TITLE_LINES]), default=0)


def _header_index(rows: Sequence[Row]) -> int:
    """The first row with the most keys; without any, the first of the widest."""
    ranks = [(_known(row), sum(map(bool, row.cells))) for row in rows[:_TITLE_LINES]]
    return max(
        range(len(ranks)), key=lambda i: (ranks[i][0], ranks[i][0] or ranks[i][1]), default=0
    )


def _column(heading: str) -> Key | str:
    return heading and (_OWN.get(heading.casefold()) or parse_key(heading))


def _columns(header: Row, report: Report) -> list[Key | str]:
    try:
        columns = [_column(cell) for cell in header.cells]
    except InputError as error:
        remedy = f"A column headed `{NOTE}` may hold remarks."
        raise report.error(header.line, f"{error} {remedy}") from None
    if twice := [c for c in columns if c and c != NOTE and columns.count(c) > 1]:
        raise report.error(header.line, f"two columns set `{twice[0]}`. Keep one.")
    return columns


def _check_width(row: Row, columns: list[Key | str], report: Report, short: bool) -> None:
    """A lost or a stray separator would put values under the wrong keys."""
    for number, cell in enumerate(row.cells):
        if cell and not (number < len(columns) and columns[number]):
            raise report.error(
                row.line,
                f"{quoted(cell)} in column {number + 1} has no heading. Name the column, or put "
                "a cell that holds the separator between double quotes.",
            )
    needed = [column for column in columns[len(row.cells) :] if isinstance(column, Key)]
    if needed and not short:
        raise report.error(
            row.line, f"there is no cell for `{needed[0]}`. Give every column one, empty or not."
        )


def _marks(rows: list[Row], columns: list[Key | str], declared: str | None, separator: str) -> str:
    """The decimal marks that the table may have, to judge by the numbers that allow only one."""
    cells = [
        cell
        for row in rows
        for column, cell in zip(columns, row.cells, strict=False)
        if isinstance(column, Key) and float in column.kinds and not _STORED_FLOAT.fullmatch(cell)
    ]
    possible = ["".join(m for m in ".," if to_number(cell, m) is not None) for cell in cells]
    sure = {marks for marks in possible if len(marks) == 1}
    if declared or len(sure) == 1:
        return declared or sure.pop()
    return "." if separator == "," and not any("," in cell for cell in cells) else ".,"


def _job(row: Row, columns: list[Key | str], marks: str, report: Report) -> JobRow:
    name, values = "", {}
    for column, cell in zip(columns, row.cells, strict=False):
        if re.match(SPREADSHEET_ERROR, cell) and column != NOTE:
            raise report.error(row.line, f"`{column}` is {cell}. Mend the formula.")
        if column == NAME:
            name = f"{float(cell):.12g}" if _STORED_FLOAT.fullmatch(cell) else cell
        elif isinstance(column, Key) and cell:
            try:
                values[column] = _value(cell, column, marks)
            except InputError as error:
                raise report.error(
                    row.line, f"`{column}` is {quoted(cell)}, which {error}"
                ) from None
    if row.cells[0].casefold() in _SUMS:
        report.warn(row.line, f"the row {quoted(row.cells[0])} was taken for a job.")
    return JobRow(report.at(row.line), name, values)


def _value(cell: str, key: Key, marks: str) -> Any:
    """What a cell spells, given the types that its key takes. The job's own checks follow."""
    if cell[0] + cell[-1] in ("[]", "{}"):
        try:
            return tomllib.loads(f"value = {cell}")["value"]
        except (tomllib.TOMLDecodeError, RecursionError):
            raise InputError("is not a list or a table as a job file would have it.") from None
    if bool in key.kinds and cell.lower() in ("true", "false"):
        return cell.lower() == "true"
    stored = _STORED_FLOAT.fullmatch(cell)
    if int in key.kinds and (re.fullmatch(r"[1-9][0-9]{0,17}(\.0+)?", cell) or stored):
        whole = float(cell).is_integer() and (stored or "." not in cell or cell.endswith(".0"))
        return int(float(cell)) if whole else f"{float(cell):.12g}" if stored else cell
    if float not in key.kinds or Path in key.kinds:
        return cell
    if stored:
        return float(cell)
    numbers = {to_number(cell, mark) for mark in marks} - {None}
    if len(numbers) > 1:
        raise InputError(
            "could have a decimal mark or a mark for thousands. Begin the file with the line "
            "decimal=. or decimal=, to say which is the decimal mark."
        )
    return numbers.pop() if numbers else math.inf if cell.lower() == "inf" else cell
