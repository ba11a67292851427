"""A table of numbers with named columns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.errors import InputError


class Row(NamedTuple):
    """The cells of one line, as text."""

    line: int
    cells: list[str]


@dataclass(eq=False)
class Column:
    name: str
    """Empty where the file has no header."""
    unit: str
    number: int
    """Its place in the file, counted from 1."""
    values: np.ndarray
    """[rows] float64; empty if not read. Only a history's may have gaps, which are not finite."""
    stamped: bool = False
    """The cells are dates or times of day, and the values are seconds."""

    @property
    def label(self) -> str:
        return column_label(self.number, self.name)


@dataclass(eq=False)
class Table:
    """The columns that hold numbers. Columns of text are left out, with a warning."""

    columns: list[Column]
    source: Path
    place: Callable[[int], str]
    """The file and line of a row (counted from 0), to begin a message with. It can be pickled."""
    warnings: list[str] = field(default_factory=list)

    @property
    def rows(self) -> int:
        return max(len(column.values) for column in self.columns)


Choose = Callable[[Sequence[Column]], Sequence[Column]]
"""From the headings of a history's columns to those that are to be read."""


@dataclass
class Report:
    """Words the errors and warnings of one file or sheet."""

    source: str
    row_word: str = "line"
    warnings: list[str] = field(default_factory=list)
    _topics: set[str] = field(default_factory=set)

    def at(self, line: int | None) -> str:
        return self.source if line is None else f"{self.source}, {self.row_word} {line}"

    def at_row(self, row: int) -> str:
        """For a file that has no lines, with its rows counted from 0."""
        return self.at(row + 1)

    def at_listed(self, lines: Sequence[int] | np.ndarray, row: int) -> str:
        return self.at(int(lines[row]))

    def error(self, line: int | None, message: str) -> InputError:
        return InputError(f"{self.at(line)}: {message}")

    def warn(self, line: int | None, message: str, topic: str = "") -> None:
        """Add a warning, unless one with the same topic was given already."""
        if (topic or message) not in self._topics:
            self._topics.add(topic or message)
            self.warnings.append(f"{self.at(line)}: {message}")

    def warn_of_empty_row(self, line: int) -> None:
        """In a table of one column, an empty row looks the same as a lost value."""
        self.warn(line, "empty rows were skipped. Check that no value is missing there.")


def column_label(number: int, name: str) -> str:
    return f"column {number} ({name})" if name else f"column {number}"


def quoted(text: str, most: int = 40) -> str:
    """A user's text for a message: cut short, with control characters escaped."""
    return repr(text if len(text) <= most else text[:most] + "...")
