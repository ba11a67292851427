"""Where the data begin in a table's first rows, and what its columns are called and hold."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from lifemap.readers.tables.cells import Kind, kind_of, kinds_in
from lifemap.readers.tables.header import commented_header, is_ruler, is_unit_row, take_header
from lifemap.readers.tables.names import TIME_WORDS, name_and_unit
from lifemap.readers.tables.table import Report, Row, column_label, quoted

Item = TypeVar("Item")
Pattern = tuple[Kind, ...]
VALUES = (Kind.NUMBER, Kind.STAMP)
_SAMPLE_ROWS = 30


class Heading(NamedTuple):
    name: str
    unit: str
    kind: Kind
    """NUMBER, STAMP, TEXT or EMPTY."""


class Layout(NamedTuple):
    start: int
    """The index of the first row of data."""
    headings: list[Heading]


def late_sample(items: Sequence[Item], wanted: Callable[[Item], object]) -> list[Item]:
    """The last few wanted items, from the later half of them: data, if anything is."""
    found = []
    for item in reversed(items):
        if wanted(item):
            found.append(item)
            if len(found) == 2 * _SAMPLE_ROWS:
                break
    return found[: (len(found) + 1) // 2]


def holds_number(row: Row) -> bool:
    return Kind.NUMBER in kinds_in(row)


def find_layout(
    rows: list[Row],
    report: Report,
    comments: Sequence[Row] = (),
    regroup: Callable[[Row, int], Row] = lambda row, _: row,
) -> Layout:
    """Tell the titles, names and units from the data in `rows`, none of which is empty.

    A row that could be damaged data counts as data, so that it is refused and not skipped.
    `comments` may hold the names. `regroup` splits a header into a given number of cells, if it
    can, in a file where spaces both separate columns and occur in names.
    """
    late = late_sample(rows, holds_number)
    if not late:
        raise _no_numbers(rows, report)
    counts = Counter(map(kinds_in, late))
    usual = max(counts, key=lambda p: (counts[p], p.count(Kind.NUMBER)))
    start = next(i for i, row in enumerate(rows) if _fits(row, usual))
    while start and _could_be_data(rows[start - 1], usual):
        start -= 1
    sample = rows[start : start + _SAMPLE_ROWS]
    sample += [row for row in late if row.line > sample[-1].line]
    [(width, _)] = Counter(len(kinds_in(row)) for row in sample).most_common(1)

    above = [regroup(row, width) for row in rows[:start] if not is_ruler(row)]
    remarks = [regroup(row, width) for row in comments if row.line < rows[start].line]
    names, units = take_header(above, width, report)
    if not names:
        names, units = commented_header(remarks, width)
    elif any(kind is Kind.NUMBER for kind in kinds_in(sample[0])[len(names) :]):
        width = len(names)  # the surplus cells are refused with their line
    if above:
        report.warn(
            above[0].line,
            f"{quoted(' '.join(filter(None, above[0].cells)))}"
            + (f" and {len(above) - 1} more were" if above[1:] else " was")
            + f" skipped as a title. The data begin in {report.row_word} {rows[start].line}.",
        )
    headings = [_heading(i, names, units, sample) for i in range(max(width, len(names)))]
    for i in (i for i, heading in enumerate(headings) if heading.kind is Kind.EMPTY):
        filled = [row for row in rows[start:] if "".join(row.cells[i : i + 1]).strip()]
        if headings[i].name:  # a slow channel may have no value among the sample
            headings[i] = _heading(i, names, units, filled[:_SAMPLE_ROWS])
    _report_unused(headings, report)
    return Layout(start, headings)


def _fits(row: Row, usual: Pattern) -> bool:
    kinds = dict(enumerate(kinds_in(row)))
    return all(kinds.get(i) is kind for i, kind in enumerate(usual) if kind in VALUES)


def _could_be_data(row: Row, usual: Pattern) -> bool:
    kinds, first = kinds_in(row), row.cells[0].strip()
    if is_ruler(row) or first.endswith((":", "=")) or _has_numbered_names(row):
        return False
    if set(kinds) <= {Kind.NUMBER, Kind.FAULTY, Kind.EMPTY}:
        return not is_unit_row(row) or Kind.NUMBER in kinds or len(kinds) <= 1
    agree = [own is kind for own, kind in zip(kinds, usual, strict=False) if kind in VALUES]
    wanted = sum(kind in VALUES for kind in usual)
    return any(agree[:1]) or (2 * sum(agree) >= wanted and len(kinds) <= len(usual))


def _has_numbered_names(row: Row) -> bool:
    """`time,1,2` names its channels by number, and pandas writes `,0,1`."""
    first, *rest = (cell.strip() for cell in row.cells)
    if not first:
        return bool(rest) and rest == [str(i) for i in range(len(rest))]
    name = name_and_unit(first)[0]
    return name.lower() in TIME_WORDS and all(cell.isdigit() for cell in rest if cell)


def _heading(index: int, names: list[str], units: list[str], sample: list[Row]) -> Heading:
    name, unit = name_and_unit(names[index]) if index < len(names) else ("", "")
    if index < len(units):
        bare, bracketed = name_and_unit(units[index])
        unit = unit or bracketed or (bare[1:-1] if bare[:1] + bare[-1:] == "()" else bare)
    kinds = Counter(kind_of(row.cells[index]) for row in sample if index < len(row.cells))
    if kinds[Kind.STAMP] > max(kinds[Kind.NUMBER], kinds[Kind.TEXT]):
        return Heading(name, unit, Kind.STAMP)
    if kinds[Kind.NUMBER] or kinds[Kind.FAULTY] > kinds[Kind.TEXT]:
        return Heading(name, unit, Kind.NUMBER)
    return Heading(name, unit, Kind.TEXT if kinds[Kind.TEXT] else Kind.EMPTY)


def _report_unused(headings: list[Heading], report: Report) -> None:
    for number, (name, _, kind) in enumerate(headings, 1):
        if kind is Kind.TEXT or (kind is Kind.EMPTY and name):
            report.warn(None, f"{column_label(number, name)} holds no numbers and was left out.")


def _no_numbers(rows: list[Row], report: Report) -> Exception:
    if not rows:
        return report.error(None, "there are no data. Export the file again.")
    return report.error(
        rows[-1].line,
        f"no row up to {quoted(' '.join(rows[-1].cells))} holds a plain number. A table needs "
        "columns of numbers, with any units in the header.",
    )
