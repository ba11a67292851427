"""What rigs write among their data and below them: the header again, and closing lines."""

import re

from lifemap.readers.tables.cells import Kind, kind_of, kinds_in
from lifemap.readers.tables.table import Report, Row, quoted

_MOST_CLOSING = 20
_PROSE = re.compile(r"(?:[^\W\d]{2,}\W+){2}[^\W\d]{2}|[*=_<\[-]*end\b.*|eof", re.IGNORECASE)


class Asides:
    def __init__(self, above: list[Row], first_column: Kind, report: Report) -> None:
        """`above` are the rows above the data. The last two must come again word for word."""
        self.report, self.first_column = report, first_column
        self.header = {_cells(row) for row in above if Kind.TEXT in kinds_in(row)}
        self.titles = {_title(row) for row in above[:-2]} - {_title(row) for row in above[-2:]}
        self.titles = {title for title in self.titles if kind_of(title) is Kind.TEXT}

    def without_headers(self, rows: list[Row]) -> list[Row]:
        kept = [row for row in rows if row.cells[0][-1:].isdigit() or not self._repeats(row)]
        if len(kept) < len(rows):
            line = min({row.line for row in rows} - {row.line for row in kept})
            message = "the header comes again. The blocks were joined into one history."
            self.report.warn(line, message)
        return kept

    def without_closing(self, rows: list[Row]) -> list[Row]:
        """Only a sentence or a word for the end counts, since a stray word may be a lost value."""
        end = len(rows)
        while self.first_column is not Kind.TEXT and end > max(len(rows) - _MOST_CLOSING, 0):
            cells = rows[end - 1].cells
            if kind_of(cells[0]) is not Kind.TEXT or not _PROSE.match(" ".join(cells).strip()):
                break
            end -= 1
        if end < len(rows):
            text = quoted(" ".join(filter(None, rows[end].cells)))
            self.report.warn(rows[end].line, f"{text} was skipped as a closing line.")
        return rows[:end]

    def _repeats(self, row: Row) -> bool:
        return bool(self.header) and (_cells(row) in self.header or _title(row) in self.titles)


def _cells(row: Row) -> str:
    return "\t".join(cell.strip() for cell in row.cells).strip()


def _title(row: Row) -> str:
    return re.sub(r"\d", "", row.cells[0]).strip()
