"""The element tables in Abaqus/Standard's printed output."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifemap.data.model import Model
from lifemap.errors import InputError, listing
from lifemap.readers.options import ReadOptions
from lifemap.readers.results.abaqus.assemble import assemble, checked_matcher, mesh_for
from lifemap.readers.results.abaqus.matching import Matcher
from lifemap.readers.results.abaqus.mesh.elements import Family, element_type
from lifemap.readers.results.abaqus.mesh.numbering import Numbering, numbers_of
from lifemap.readers.results.abaqus.printed import Printout, rows_of
from lifemap.readers.results.abaqus.rows import (
    NAMES,
    Frame,
    Position,
    Rows,
    require_tensors,
    tensors,
)

HEADING = re.compile(
    r"\n[ \t]*((?:ELEMENT|NODE)(?:[ \t]+(?:PT|SEC|ND|NODE))*)[ \t]+FOOT-([^\n]*)\n[^\n]*NOTE[^\n]*"
)
_LABELS = {"ELEMENT": "element", "PT": "point", "SEC": "section", "ND": "node", "NODE": "node"}
_TITLE = "THE FOLLOWING TABLE"
_EVENT = re.compile(
    r"S T E P +(?P<step>\d{1,9}) +(?P<procedure>[^\n]*)|INCREMENT +(?P<increment>\d{1,9}) SUMMARY"
    r"|E I G E N V A L U E +N U M B E R +(?P<mode>\d{1,9})"
)
_SPECTRAL = re.compile("STEADYSTATE(?!TRANSPORT|HEAT)|SPECTRUM|RANDOM|COMPLEX")
_FOOTNOTE = re.compile(r"(?<= )[A-Z]{2}(?= )")
_MAP_ROWS = re.compile(r"(?:\n[ \t]*\d+[ \t]+\d+[ \t]+\S[^\n]*)+")


class _Tables:
    """The stress tables of a printout, by frame."""

    def __init__(self, printout: Printout) -> None:
        self._printout = printout
        self._frame = Frame("1", 1, "step 1, increment 1")
        self._is_spectral = False
        self.titles: dict[Frame, list[str]] = {}
        self.types: dict[str, None] = {}
        self.other_columns: list[str] = []
        self.spectral: dict[str, None] = {}
        self.oriented = False
        end = 0
        while heading := HEADING.search(printout.text, end):
            before = printout.text[end : heading.start()]
            self._follow(before)
            end = printout.end_of_rows(heading.end())
            self._read(heading, end, " ".join(before.rpartition(_TITLE)[2].split()))

    def _follow(self, text: str) -> None:
        for event in _EVENT.finditer(text):
            step = event["step"] or self._frame.step
            if event["step"]:
                self._is_spectral = bool(_SPECTRAL.search(event["procedure"].replace(" ", "")))
            number, is_mode = int(event["increment"] or event["mode"] or 1), bool(event["mode"])
            label = f"step {step}, {'mode' if is_mode else 'increment'} {number}"
            self._frame = Frame(step, number, label, is_mode)

    def _read(self, heading: re.Match[str], end: int, title: str) -> None:
        printout, names = self._printout, heading[2].split()
        if not set(names) & set(NAMES) or re.search(r"FOR REBAR\b|\bREBAR NAME", title):
            self.other_columns += names
            return
        if self._is_spectral:
            self.spectral[self._frame.step] = None
            return
        if not printout.text[end : end + 10_000].strip():
            raise InputError(
                f"{printout.path} is cut off in its last table. Check that the analysis finished."
            )
        labels = [_LABELS[word] for word in heading[1].split()]
        body = printout.text[heading.end() : end]
        self.oriented |= " OR " in body
        table = printout.table(heading.end(), end, len(labels + names), _FOOTNOTE.sub("", body))
        values = tensors(names, table[:, len(labels) :])
        self._frame.add(rows_of(printout.path, dict(zip(labels, table.T, strict=False)), values))
        self.titles.setdefault(self._frame, []).append(title)
        self.types |= dict.fromkeys(re.findall(r"\bTYPE (\w+)", title))


def read(printout: Printout, options: ReadOptions) -> Model:
    path, tables = printout.path, _Tables(printout)
    frames = list(tables.titles)
    left_out = [
        f"Steps {listing(tables.spectral)} are steady-state, spectrum or random responses, whose "
        "stresses are not those of one instant, and were left out."
    ] * bool(tables.spectral)
    if left_out and not frames:
        raise InputError(f"{path} holds no stresses to analyse. {left_out[0]}")
    kinds = [element_type(name) for name in tables.types]
    try:
        require_tensors(path, frames, tables.other_columns)
    except InputError as error:
        if not kinds or any(kind.family is not Family.OTHER for kind in kinds):
            raise
        raise InputError(
            f"{str(error).rpartition(' Write')[0]} Its tables are of "
            f"{listing(kind.title for kind in kinds)} elements only, and lifemap needs solids, "
            "plane elements or shells, not trusses or beams."
        ) from None
    matcher = checked_matcher(path, mesh_for(path, options))
    structure = matcher.structure
    if structure.path.suffix.lower() == ".inp":
        if absent := set(tables.types) - {kind.name for kind in structure.kinds}:
            raise matcher.mismatch(f"it has {listing(sorted(absent))} elements, and the deck none")
        if tables.oriented and not any(section.orientation for section in structure.sections):
            raise matcher.mismatch("its stresses are in an *ORIENTATION that the deck lacks")
    if all(titles == tables.titles[frames[0]] for titles in tables.titles.values()):
        _restore_zeros(frames)
    _use_deck_numbers(printout, matcher, frames)
    for frame in frames:
        frame.step_name = structure.step_name(int(frame.step))
    return assemble(matcher, frames, left_out)


def _restore_zeros(frames: list[Frame]) -> None:
    """Abaqus does not print a row of zeros. Add those that other frames show to be missing."""
    for position in Position:
        tables = [[rows for rows in frame.rows if rows.position is position] for frame in frames]
        places = [_places(own) for own in tables]
        if all(np.array_equal(own, places[0]) for own in places):
            continue
        every, first, index = np.unique(np.vstack(places), True, True, axis=0)
        zeros = 0 * np.vstack([rows.values for own in tables for rows in own])[first]
        owned = np.split(index.ravel(), np.cumsum([len(own) for own in places]))
        for frame, present in zip(frames, owned, strict=False):
            missing = np.setdiff1d(np.arange(len(every)), present)
            if len(missing):
                owner, place, section = every[missing].T
                frame.rows.append(Rows(position, owner, place, section, zeros[missing]))


def _places(tables: list[Rows]) -> np.ndarray:
    columns = [np.column_stack([rows.owner, rows.place, rows.section]) for rows in tables]
    return np.vstack([np.zeros((0, 3), dtype=np.int64), *columns])


def _use_deck_numbers(printout: Printout, matcher: Matcher, frames: list[Frame]) -> None:
    """Abaqus numbers an assembly's nodes and elements afresh, and prints those numbers."""
    structure = matcher.structure
    if len(structure.instances) == 1:
        return
    start = printout.text.find("GLOBAL TO LOCAL NODE AND ELEMENT MAPS")
    blocks = _MAP_ROWS.finditer(printout.text, start) if start >= 0 else iter(())
    maps = [_NumberMap(block[0]) for _, block in zip(range(2), blocks, strict=False)]
    if len(maps) == 2:
        for frame in frames:
            frame.rows = [part for rows in frame.rows for part in _mapped(matcher, rows, *maps)]
        return
    for rows in (rows for frame in frames for rows in frame.rows):
        used = [] if rows.position is Position.NODES else [(structure.cells, rows.owner)]
        if rows.position in (Position.NODES, Position.ELEMENT_NODES):
            used.append((structure.nodes, rows.place))
        if not all(_keeps_numbers(*pair) for pair in used):
            raise InputError(
                f"{printout.path} has Abaqus's internal numbers for the instances of "
                f"{structure.path.name}, and no map to the deck's. Solve with *PREPRINT, "
                "MODEL=YES, or give a .fil or a field report."
            )


def _keeps_numbers(numbering: Numbering, printed: np.ndarray) -> bool:
    """Whether numbering afresh from 1 changes nothing, or evidently did not take place."""
    numbers = numbers_of(numbering.keys)
    if np.array_equal(numbers, np.arange(1, len(numbers) + 1)):
        return True
    return printed.max() > len(numbers) and bool(np.isin(printed, numbers).all())


class _NumberMap:
    """Rows of an internal number, the deck's number and the instance."""

    def __init__(self, text: str) -> None:
        rows = [line.split(maxsplit=2) for line in text.strip().split("\n")]
        numbers = np.array([[int(word[:10]) for word in row[:2]] for row in rows])
        self.internal, self.own = Numbering(numbers[:, 0]), numbers[:, 1]
        self.instance = np.array([row[2].strip(' "') for row in rows])

    def find(self, matcher: Matcher, numbers: np.ndarray) -> np.ndarray:
        found = self.internal.find(numbers)
        if (found < 0).any():
            raise matcher.mismatch(f"its map of numbers lacks {numbers[found.argmin()]}")
        return found


def _mapped(matcher: Matcher, rows: Rows, nodes: _NumberMap, cells: _NumberMap) -> Iterator[Rows]:
    owners = nodes if rows.position is Position.NODES else cells
    found, place = owners.find(matcher, rows.owner), rows.place
    if rows.position is Position.ELEMENT_NODES:
        place = nodes.own[nodes.find(matcher, place)]
    names, group = np.unique(owners.instance[found], return_inverse=True)
    for index, name in enumerate(names):
        own = group == index
        owner, section, values = owners.own[found[own]], rows.section[own], rows.values[own]
        yield replace(
            rows, owner=owner, place=place[own], section=section, values=values, instance=str(name)
        )
