"""The integration-point stresses in CalculiX's printed output."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from lifemap.data.cells import SHAPES
from lifemap.data.model import Model
from lifemap.errors import InputError
from lifemap.readers.options import ReadOptions
from lifemap.readers.results.abaqus.assemble import assemble, checked_matcher, mesh_for
from lifemap.readers.results.abaqus.matching import Matcher
from lifemap.readers.results.abaqus.mesh.elements import ON_SURFACE
from lifemap.readers.results.abaqus.mesh.numbers import labels, real
from lifemap.readers.results.abaqus.mesh.structure import Step
from lifemap.readers.results.abaqus.printed import Printout
from lifemap.readers.results.abaqus.rows import PRINTED_ORDER, Frame, Position, Rows, tensors

HEADING = re.compile(
    r"stresses \(elem, integ\.pnt\.,sxx,syy,szz,sxy,sxz,syz\) for set (\S+) +and time +(\S+)[^\n]*"
)
_EVENT = re.compile(
    r"S T E P +(?P<step>\d{1,9})|E I G E N V A L U E +N U M B E R +(?P<mode>\d{1,9})"
)
_LAYERS = {1: 1, 2: 2, 8: 2, 9: 3, 27: 3}
"""Layers of integration points by their number, in the solid that stands for a plane element."""
_WITHOUT_TIME = ("FREQUENCY", "BUCKLE")
_SPECTRAL = ("STEADYSTATEDYNAMICS", "COMPLEXFREQUENCY")
_PRINTED_DIGITS = 1e-6


@dataclass
class _Instant:
    """The tables printed at one time or for one mode, by element set."""

    time: float
    step: int
    mode: int
    tables: dict[str, np.ndarray] = field(default_factory=dict)
    """[rows, 9] element, point, six components, and 1 where they are in an orientation's axes."""


def read(printout: Printout, options: ReadOptions) -> Model:
    instants = _instants(printout)
    matcher = checked_matcher(printout.path, mesh_for(printout.path, options))
    steps = matcher.structure.steps
    if any(step.procedure in _SPECTRAL for step in steps):
        raise InputError(
            f"{printout.path} is of a run with a steady-state or complex frequency step, whose "
            "real and imaginary stresses cannot be told from load cases. Solve without that step."
        )
    warnings: list[str] = []
    frames = _frames(instants, steps, warnings)
    for frame, instant in zip(frames, instants, strict=True):
        for name, table in instant.tables.items():
            frame.rows += _rows(matcher, name, table)
    return assemble(matcher, frames, warnings)


def _instants(printout: Printout) -> list[_Instant]:
    text = printout.text
    instants: list[_Instant] = []
    end = step = 0
    while heading := HEADING.search(text, end):
        mode = 0
        for event in _EVENT.finditer(text, end, heading.start()):
            step, mode = int(event["step"] or step), int(event["mode"] or 0)
        name, time = heading[1], real(heading[2], str(printout.path))
        last = instants[-1] if instants else None
        if mode or not last or (last.time, last.step) != (time, step) or name in last.tables:
            instants.append(_Instant(time, step, mode))
        end = printout.end_of_rows(heading.end())
        instants[-1].tables[name] = _table(printout, heading.end(), end)
    return instants


def _table(printout: Printout, start: int, end: int) -> np.ndarray:
    body = printout.text[start:end]
    if not body.strip():
        raise InputError(f"{printout.place(start - 1)}: this table is cut off after its heading.")
    oriented: np.ndarray | bool = False
    if body.encode().translate(None, b"0123456789+-.E \n"):
        lines = [line for line in body.split("\n") if line.strip()]
        oriented = np.array([len(line.split()) > 8 for line in lines])
        body = "\n".join(" ".join(line.split()[:8]) for line in body.split("\n"))
    table = printout.table(start, end, 8, body)
    return np.column_stack([table, np.broadcast_to(oriented, len(table))])


def _frames(instants: list[_Instant], steps: list[Step], warnings: list[str]) -> list[Frame]:
    """Older releases print only the total time, from which the deck's periods tell the step."""
    printed = [instant.step for instant in instants]
    numbers = printed if all(printed) else _step_numbers(instants, steps)
    if numbers is None:
        numbers = list(range(1, len(instants) + 1))
        warnings.append(
            "The printed times do not fit the steps of the deck, so the cases are numbered in "
            "the order of their tables. Check their times."
        )
    frames: list[Frame] = []
    for instant, step in zip(instants, numbers, strict=True):
        goes_on = frames and frames[-1].step == str(step)
        number = instant.mode or (frames[-1].number + 1 if goes_on else 1)
        which = f"mode {number}" if instant.mode else f"time {instant.time:g}"
        frames.append(Frame(str(step), number, f"step {step}, {which}", bool(instant.mode)))
    total = _ends(steps)[-1] if steps else 0
    if total > max(instant.time for instant in instants) * (1 + _PRINTED_DIGITS):
        warnings.append(
            f"The deck runs to time {total:g}, and the stresses end at {instants[-1].time:g}. "
            "The run may have stopped early."
        )
    return frames


def _ends(steps: list[Step]) -> np.ndarray:
    """The total time at the end of each step."""
    return np.cumsum([0 if step.procedure in _WITHOUT_TIME else step.period for step in steps])


def _step_numbers(instants: list[_Instant], steps: list[Step]) -> list[int] | None:
    ends = _ends(steps)
    numbers: list[int] = []
    at, last = 0, _Instant(0.0, 0, 0)
    for instant in instants:
        if instant.mode:
            at += 0 < instant.mode <= last.mode
            while at < len(steps) and steps[at].procedure not in _WITHOUT_TIME:
                at += 1
        elif not last.mode and numbers and instant.time <= last.time:
            at += 1  # the reference state of a buckling step
            if at == len(steps) or steps[at].procedure != "BUCKLE":
                return None
        else:
            while at < len(steps) and (
                steps[at].procedure in _WITHOUT_TIME
                or not instant.time <= ends[at] * (1 + _PRINTED_DIGITS)
            ):
                at += 1
        if at >= len(steps):
            return None
        numbers.append(at + 1)
        last = instant
    return numbers


def _rows(matcher: Matcher, name: str, table: np.ndarray) -> Iterator[Rows]:
    element, point = (labels(column, str(matcher.path)) for column in table.T[:2])
    values, none = tensors(PRINTED_ORDER, table[:, 2:8]), np.zeros_like(element)
    cell = matcher.locate([Rows(Position.POINTS, element, point, none, values)]).cell
    _check_elements(matcher, name, cell)
    structure, oriented = matcher.structure, table[:, 8] > 0
    has_axes = np.array([section.orientation is not None for section in structure.sections])
    if (oriented & matcher.analysable[cell] & ~has_axes[structure.section_of[cell]]).any():
        raise matcher.mismatch("its stresses are in an *ORIENTATION that the deck lacks")
    group = np.where(matcher.analysable[cell], 2 * structure.kind_of[cell] + oriented + 1, 0)
    for number in np.flatnonzero(np.bincount(group)[1:]):
        own = group == number + 1
        rows = Rows(Position.POINTS, element[own], point[own], none[own], values[own])
        rows.local = bool(number % 2)
        is_plane = SHAPES[structure.kinds[number // 2].cell_type].dimension == 2
        yield _mid_plane(matcher, rows) if is_plane else rows


def _check_elements(matcher: Matcher, name: str, cell: np.ndarray) -> None:
    if matcher.of_family(*ON_SURFACE)[cell].any():
        raise InputError(
            f"{matcher.path} has stresses inside CalculiX's shells, and none on their faces. "
            "Give the .frd of the run (*EL FILE with S)."
        )
    sets = {key.upper(): cells for key, cells in matcher.structure.mesh.element_sets.items()}
    if name.upper() in sets:
        members = sets[name.upper()][matcher.analysable[sets[name.upper()]]]
        if len(absent := members[~np.isin(members, cell)]):
            element = matcher.element(absent[0])
            raise matcher.mismatch(f"a table of the set {name} lacks {element}")


def _mid_plane(matcher: Matcher, rows: Rows) -> Rows:
    """CalculiX solves a plane element as a thin solid. Take the mean through its thickness."""
    count = int(rows.place.max())
    whole = count in _LAYERS and len(rows.place) % count == 0
    if not whole or (rows.place.reshape(-1, count) != np.arange(1, count + 1)).any():
        raise matcher.mismatch("a plane element lacks stresses at some of its integration points")
    kept = rows.place <= count // _LAYERS[count]
    values = rows.values.reshape(-1, _LAYERS[count], count // _LAYERS[count], 6).mean(axis=1)
    owner, place, section = rows.owner[kept], rows.place[kept], rows.section[kept]
    return Rows(Position.POINTS, owner, place, section, values.reshape(-1, 6), local=rows.local)
