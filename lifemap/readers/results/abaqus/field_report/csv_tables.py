"""The tables of a field report saved as CSV, by Abaqus/CAE or by a script."""

import csv
import re
import warnings
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lifemap.errors import InputError
from lifemap.readers.results.abaqus.field_report.frames import Report, component, section_point
from lifemap.readers.results.abaqus.mesh.numbers import real
from lifemap.readers.results.abaqus.printed import NO_VALUE, Printout, rows_of
from lifemap.readers.results.abaqus.rows import NAMES, tensors

_LABELS = {
    "element": ("elementlabel", "elementid", "element", "elem", "eid"),
    "node": ("nodelabel", "nodeid", "node", "nid"),
    "point": ("intpt", "ipointid", "ipoint", "integrationpoint", "ip"),
}
_WORDS = {
    "odb": ("odbname",),
    "step": ("step", "stepname"),
    "frame": ("frame", "increment"),
    "instance": ("partinstancename", "instance", "instancename"),
    "section": ("sectionpoint",),
}
_ROLES = {name: role for role, names in (_LABELS | _WORDS).items() for name in names}
_NAMES_A_LABEL = re.compile(
    r'[\n,;\t][ "]*(?:' + "|".join(("element", "elem", "node", "eid", "nid"))
    + r')(?:[ _]?(?:label|id))?[ "]*(?=[,;\t])',
    re.IGNORECASE,
)  # fmt: skip
_SNIFFED = 65_536


def _headers(text: str) -> Iterator[tuple[int, int, str, list[str]]]:
    """The start, end, separator and headings of each header line. All start as the first does."""
    found = _NAMES_A_LABEL.search(text, 0, _SNIFFED)
    if found is None:
        return
    start = text.rfind("\n", 0, found.start() + 1)
    opening = text[start : found.end()][:12]
    while start >= 0:
        end = text.find("\n", start + 1)
        end = len(text) if end < 0 else end
        line = text[start + 1 : end][:_SNIFFED]
        separator = max(",;\t", key=line.count)
        yield start, end, separator, [word.strip() for word in _fields(line, separator)]
        start = text.find(opening, end)


def _fields(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _role(heading: str) -> str:
    """What a column is for: a key of `_LABELS` or `_WORDS`, a component, or "" for nothing."""
    name = component(heading)
    return name if name in NAMES else _ROLES.get(re.sub(r"[\s_]", "", heading).lower(), "")


def has_header(text: str) -> bool:
    return next(_headers(text), None) is not None


def is_csv(text: str) -> bool:
    """Whether the first header is Abaqus's, and not that of a plain table of nodes."""
    for _, _, _, headings in _headers(text):
        roles = set(map(_role, headings))
        if "odb" in roles or any(re.fullmatch(r"S[-.]S\d\d", heading) for heading in headings):
            return True
        return "S11" in roles and bool(roles & {"element", "instance", "section"})
    return False


def read_tables(printout: Printout, report: Report) -> None:
    headers = [*_headers(printout.text), (len(printout.text), 0, "", [])]
    for (line, start, separator, headings), (end, *_) in pairwise(headers):
        roles = [_role(heading) for heading in headings]
        report.note_columns([component(h) for h in headings if h and _role(h) in ("", *NAMES)])
        if not set(roles) & set(NAMES):
            continue
        if twice := next((role for role in roles if role and roles.count(role) > 1), None):
            raise InputError(f"{printout.place(line)}: two columns give {twice}. Keep one.")
        _add_table(printout, report, _columns(printout, start, end, separator, roles))


def _columns(
    printout: Printout, start: int, end: int, separator: str, roles: list[str]
) -> dict[str, np.ndarray]:
    """The columns that have a role: numbers as floats, words as objects."""
    lines = printout.text[start:end].split("\n")
    kinds = [
        (role or f"unused {index}", object if role in _WORDS else float if role else "U1")
        for index, role in enumerate(roles)
    ]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            table = np.loadtxt(lines, kinds, None, separator, ndmin=1, quotechar='"')
        if all(np.isfinite(table[role]).all() for role, kind in kinds if kind is float):
            return {role: table[role] for role in roles if role}
    except (ValueError, Warning):
        pass
    first = printout.text.count("\n", 0, start)
    rows = [
        _checked_row(fields, roles, separator, f"{printout.path}, line {number}")
        for number, line in enumerate(lines, first)
        if "".join(fields := _fields(line, separator)).strip() and not line.startswith("#")
    ]
    return {
        role: np.array([row[index] for row in rows], dtype=object if role in _WORDS else float)
        for index, role in enumerate(roles)
        if role
    }


def _checked_row(
    fields: list[str], roles: list[str], separator: str, place: str
) -> list[str | float]:
    needed = max(index for index, role in enumerate(roles) if role) + 1
    if len(fields) < needed or "".join(fields[len(roles) :]).strip():
        raise InputError(
            f"{place}: this row has {len(fields)} fields and the header {len(roles)}. "
            "The file is cut off or damaged; write it again."
        )
    row: list[str | float] = []
    for role, word in zip(roles, map(str.strip, fields), strict=False):
        if not role or role in _WORDS:
            row.append(word)
        elif word in ("", NO_VALUE):
            if role in _LABELS:
                raise InputError(f"{place}: this row has no {role} number.")
            row.append(np.nan)
        else:
            row.append(real(word if separator == "," else word.replace(",", "."), place))
    return row


def _add_table(printout: Printout, report: Report, columns: dict[str, np.ndarray]) -> None:
    """Split a table by its words: frame, instance and section point."""
    names = [name for name in NAMES if name in columns]
    values = tensors(names, np.column_stack([columns[name] for name in names]))
    words = [columns.get(role, np.full(len(values), "", dtype=object)) for role in _WORDS]
    groups: dict[tuple[str, ...], int] = {}
    group = np.array([groups.setdefault(key, len(groups)) for key in zip(*words, strict=True)], int)
    order = np.argsort(group, kind="stable")
    for key, chosen in zip(groups, np.split(order, np.cumsum(np.bincount(group))), strict=False):
        odb, step, frame, instance, section = (word.strip(' "') for word in key)
        labels = {role: columns[role][chosen] for role in _LABELS if role in columns}
        labels["section"] = np.full(len(chosen), section_point(section))
        report.add((odb, step, frame), rows_of(printout.path, labels, values[chosen], instance))
