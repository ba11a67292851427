"""Counts in a grid, whose corner names its two axes: `mean\\range` or `from\\to`."""

import re
from pathlib import Path

import numpy as np

from lifemap.base.text import read_start, read_text
from lifemap.readers.loads.spectra.headings import cycles_per_count, meaning
from lifemap.readers.tables import is_workbook
from lifemap.readers.tables.cells import Kind, is_number
from lifemap.readers.tables.dialect import find_dialect, split_rows
from lifemap.readers.tables.layout import Heading
from lifemap.readers.tables.names import name_and_unit
from lifemap.readers.tables.table import Column, Report, Row, Table
from lifemap.readers.tables.values import Converter

_BETWEEN = re.compile(r"\s*(?:\\+|[/|](?![^\[(]*[\])])|\bvs\b\.?|\bby\b|-(?=to\b))\s*", re.I)
_CORNER = re.compile(r"(?i)(mean|mittel|range|amp|from|to|min|max)[^,;\t\n]*([\\/|-]|vs|by)")


def read_matrix(path: Path) -> Table | None:
    """The cells as a table with a row for each; None if the file is no matrix."""
    rows, report, separator, mark = _rows(path)
    start = next((i for i, row in enumerate(rows) if _axes(row)), None)
    if start is None:
        return None
    head, *body = (Row(r.line, _trimmed(r.cells)) for r in rows[start:])
    down, across = _axes(head)
    if start:
        report.warn(rows[0].line, "what stands above the matrix was skipped as a title.")
    if not body or not all(cell.strip() for cell in (*head.cells, *(r.cells[0] for r in body))):
        raise report.error(head.line, "each row and column of a matrix needs its load as a label.")
    width = len(head.cells)
    if short := next((r for r in rows[start:] if separator and len(r.cells) < width), None):
        raise report.error(short.line, f"the row has {len(short.cells)} of {width} cells.")
    cells = [Row(head.line, ["0", *head.cells[1:]])]
    cells += [
        Row(r.line, [c.strip() or "0" for c in r.cells + [""] * (width - len(r.cells))])
        for r in body
    ]
    converter = Converter([Heading("", "", Kind.NUMBER)] * width, report, separator, mark)
    grid = np.column_stack(converter.convert(cells))
    labels, counts = np.meshgrid(grid[1:, 0], grid[0, 1:], indexing="ij"), grid[1:, 1:]
    share = cycles_per_count(re.sub(r"[\W\d]", " ", head.cells[0]), path)
    if meaning(down[0]) == "from" and not re.search("(?i)cycle", head.cells[0]) and share == 1:
        _warn_if_transitions(grid, report, head.line)
    unit = down[1] or across[1]
    columns = [
        Column(name, own or unit, number, values.ravel())
        for number, ((name, own), values) in enumerate(zip((down, across), labels, strict=True), 1)
    ]
    columns.append(Column("count", "", 3, share * counts.ravel()))
    return Table(columns, path, lambda at: report.at(body[at // (width - 1)].line), report.warnings)


def _rows(path: Path) -> tuple[list[Row], Report, str | None, str | None]:
    if is_workbook(path):
        from lifemap.readers.tables.workbook import sheet_with_table

        return *sheet_with_table(path), None, None
    report = Report(str(path))
    if not _CORNER.search(read_start(path, 4096)) or path.stat().st_size > 1 << 24:
        return [], report, None, None
    lines = read_text(path, report.warnings).split("\n")
    separator, mark = find_dialect(lines, report)
    return split_rows(lines, 1, separator)[0], report, separator, mark


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(i for i, cell in enumerate(cells) if cell.strip() or not i) + 1]


def _axes(row: Row) -> list[tuple[str, str]]:
    """The name and unit of the rows' loads and of the columns', if this row heads a matrix."""
    corner = re.sub(r"(?i)\W*(half.?)?(cycles|reversals|transitions)\W*$", "", row.cells[0].strip())
    axes = [name_and_unit(part) for part in _BETWEEN.split(corner)]
    named = len(axes) == 2 and all(meaning(name) not in ("", "count") for name, _ in axes)
    return axes if named and any(map(is_number, row.cells[1:])) else []


def _warn_if_transitions(grid: np.ndarray, report: Report, line: int) -> None:
    """A history leaves each level as often as it reaches it. Its rainflow cycles need not."""
    if np.array_equal(np.sort(grid[1:, 0]), np.sort(grid[0, 1:])):
        leaving = grid[1:, 1:].sum(axis=1)[np.argsort(grid[1:, 0])]
        if np.abs(leaving - grid[1:, 1:].sum(axis=0)[np.argsort(grid[0, 1:])]).max() <= 1:
            message = (
                "each count was taken for a whole cycle. If they are transitions, which are half "
                "cycles, write 'from\\to transitions' in the corner; or else 'from\\to cycles'."
            )
            report.warn(line, message)
