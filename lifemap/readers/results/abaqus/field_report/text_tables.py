"""The tables of a field report in Abaqus/CAE's annotated format."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from lifemap.errors import InputError
from lifemap.readers.results.abaqus.field_report.frames import (
    Report,
    Source,
    component,
    section_point,
)
from lifemap.readers.results.abaqus.printed import Printout, rows_of
from lifemap.readers.results.abaqus.rows import NAMES, tensors

_HEADING = re.compile(
    r"\n[ \t]*(?:Element|Node)\b[^\n,;]*\n(?:[^\n]*@Loc[^\n]*\n)?[ \t]*-{10,}[ \t]*(?=\n|\Z)"
)
_MORE_HEADING = re.compile(r"\s*\n[ \t]*[A-Za-z][^\n]*\n[^\n]*@Loc[^\n]*\n[ \t]*-{5,}[ \t]*(?=\n)")
_LABELS = re.compile(r"\s*(?:(Element|Node|Int)\b(?: ?(?:Label|Pt)\b)?)")
_LABEL_NAMES = {"Element": "element", "Node": "node", "Int": "point"}
_LOCATION = re.compile(r"@Loc\s*(\d+)")
_SETTING = re.compile(
    r"^[ \t]*(?:Source (?P<source>\d+)[ \t]*$|(?P<item>ODB|Step|Frame):(?P<value>.*)"
    r"|Loc (?P<location>\d+) ?:(?P<where>.*)"
    r"|Field Output reported at .{0,40}? for (?P<kind>part|region|[\w ]{1,20}):(?P<owner>.*))",
    re.MULTILINE,
)


@dataclass
class _Context:
    """What the lines above a table have said about it."""

    sources: dict[str, dict[str, str]] = field(default_factory=dict)
    current: str = "1"
    locations: dict[str, str] = field(default_factory=dict)
    instance: str = ""

    def read(self, text: str) -> None:
        for line in _SETTING.finditer(text):
            if line["source"]:
                self.current = line["source"]
            elif line["item"]:
                self.sources.setdefault(self.current, {})[line["item"]] = line["value"].strip()
            elif line["location"]:
                self.locations[line["location"]] = line["where"]
            else:
                instance, dot, _ = line["owner"].strip().partition(".")
                self.instance = instance if dot or line["kind"] == "part" else ""

    def source(self, location: str) -> Source:
        named = re.search(r"from source (\d+)", self.locations.get(location, ""))
        items = self.sources.get(named[1] if named else self.current, {})
        return items.get("ODB", ""), items.get("Step", ""), items.get("Frame", "")


def has_table(text: str) -> bool:
    return _HEADING.search(text) is not None


def read_tables(printout: Printout, report: Report) -> None:
    text, context, end = printout.text, _Context(), 0
    while heading := _HEADING.search(text, end):
        context.read(text[end : heading.start()])
        parts, start = [heading[0]], heading.end()
        while more := _MORE_HEADING.match(text, start):  # a narrow page wraps heading and rows
            parts.append(more[0])
            start = more.end()
        labels, names, locations = _columns(parts)
        end = printout.end_of_rows(start, wrapped=len(parts) > 1)
        report.note_columns(names)
        if not set(names) & set(NAMES):
            continue
        if len(locations) != len(names):
            raise InputError(
                f"{printout.place(heading.start())}: these column headings are not understood. "
                "Report S as Abaqus stored it, without a transformation or an envelope."
            )
        table = printout.table(start, end, len(labels) + len(names), span=len(parts))
        if not len(table) and not text[end:].strip():
            raise InputError(f"{printout.place(start)}: the file is cut off after this heading.")
        columns = dict(zip(labels, table.T, strict=False))
        for location in dict.fromkeys(locations):
            own = [
                name if at == location else "" for name, at in zip(names, locations, strict=True)
            ]
            if any(own.count(name) > 1 for name in NAMES):
                raise InputError(
                    f"{printout.place(heading.start())}: a component has two columns, and the "
                    "headings do not say how they differ. Keep the report's whole header."
                )
            section = section_point(context.locations.get(location, ""))
            columns["section"] = np.full(len(table), section)
            values = tensors(own, table[:, len(labels) :])
            rows = rows_of(printout.path, columns, values, context.instance)
            report.add(context.source(location), rows)
    if end and re.search("Field Output [Rr]eport", text[end:]):
        raise InputError(f"{printout.path} is cut off in the header of its last table.")


def _columns(parts: list[str]) -> tuple[list[str], list[str], list[str]]:
    """The columns of labels, and the name and location of each column of values."""
    labels: list[str] = []
    names: list[str] = []
    for part in parts:
        line, below, *_ = (line for line in part.split("\n") if line.strip())
        at = 0
        while found := _LABELS.match(line, at):
            labels.append(_LABEL_NAMES[found[1]])
            at = found.end()
        names += map(component, _names(line.rstrip(), at, below))
    return labels, names, _LOCATION.findall("".join(parts)) or ["1"] * len(names)


def _names(line: str, start: int, below: str) -> list[str]:
    """Names may hold blanks. Each ends above its location, unless the spacing was changed."""
    ends = [found.end() for found in _LOCATION.finditer(below)]
    word_ends = {found.end() for found in re.finditer(r"\S+", line) if found.start() >= start}
    if ends and ends[-1] == len(line) and word_ends >= set(ends):
        return [line[left:right] for left, right in pairwise([start, *ends])]
    return re.split(r"\s{2,}|\t|(?<!\.) (?!Prin|Inv|\(|In-|Out-)", line[start:].strip())
