"""The frames of a field report, and the words that it uses for them and for section points."""

import re
from collections.abc import Sequence
from pathlib import PureWindowsPath

from lifemap.readers.results.abaqus.mesh.structure import Step
from lifemap.readers.results.abaqus.rows import INNER, NAMES, SNEG, SPOS, Frame, Rows

Source = tuple[str, str, str]
"""The output database, the step and the frame, as the report names them."""

_FRACTION = re.compile(r"fraction\s*=\s*([-+]?\d+(?:\.\d*)?)")
_NUMBERED = re.compile(r"(Increment|Mode)?\s*(\d{1,9})\b", re.IGNORECASE)


def component(heading: str) -> str:
    """S11 for the headings S11, S.S11 and S-S11; any other heading as it is."""
    match = re.fullmatch(r"(?:S[-._: ]\s*)?S_?(\d\d)", heading.strip().upper())
    return f"S{match[1]}" if match and f"S{match[1]}" in NAMES else heading.strip()


def section_point(words: str) -> int:
    """The code of `Rows.section` for a report's description of a location."""
    words = words.rpartition(">")[2].strip()  # past the names of the material and the section
    if words.isascii() and words.isdigit():
        return int(words[:6])
    fraction = _FRACTION.search(words)
    height = float(fraction[1]) if fraction else 0
    if "SNEG" in words.upper() or height == -1:
        return SNEG
    if "SPOS" in words.upper() or height == 1:
        return SPOS
    return INNER if fraction else 0


class Report:
    """Collects the tables of a report by frame."""

    def __init__(self) -> None:
        self._frames: dict[Source, Frame] = {}
        self.other_columns: dict[str, None] = {}
        self.has_components = False
        self.warnings: list[str] = []

    def add(self, source: Source, rows: list[Rows]) -> None:
        if rows:
            if source not in self._frames:
                self._frames[source] = _frame(*source[1:], len(self._frames) + 1)
            self._frames[source].add(rows)

    def note_columns(self, names: Sequence[str]) -> None:
        self.has_components |= any(name in NAMES for name in names)
        self.other_columns |= dict.fromkeys(name for name in names if name not in NAMES)

    def frames(self) -> list[Frame]:
        return list(self._frames.values())

    def number_steps(self, steps: Sequence[Step]) -> None:
        """Number steps as the deck does, as ODB/STEP for several runs. Warn of harmonics."""
        numbers = {
            (step.name or f"Step-{number}").upper(): str(number)
            for number, step in enumerate(steps, 1)
        }
        runs = {odb: PureWindowsPath(odb).stem for odb, _, _ in self._frames}
        if len(set(runs.values())) < len(runs):
            runs = {odb: odb for odb in runs}
        for (odb, _, _), frame in self._frames.items():
            frame.step = numbers.get(frame.step_name.upper(), frame.step)
            if len(runs) > 1:
                frame.step = f"{runs[odb]}/{frame.step}"
                frame.step_name = frame.step_name and f"{runs[odb]}/{frame.step_name}"
        if any(re.search(r"Frequency\s*=", frame.label) for frame in self._frames.values()):
            self.warnings.append(
                "Some frames are of a steady-state response. A report holds one part of their "
                "complex stresses, which is not the amplitude."
            )


def _frame(step: str, words: str, place: int) -> Frame:
    words = " ".join(words.split())
    label = ", ".join(filter(None, (step, words))) or "the report's only frame"
    numbered = _NUMBERED.match(words)
    frame = Frame(step or "1", int(numbered[2]) if numbered else place, label, step_name=step)
    frame.is_mode = words.lower().startswith("mode")
    if words.lower().startswith("load case:"):
        frame.name = re.split(r"[;:]", words)[1].strip()
    return frame
