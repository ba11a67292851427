"""The arrays of a MATLAB file as channels. The longer side of a matrix runs along time."""

import math
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.data.history import History, Keys
from lifemap.readers.loads.entries import Entry, from_entries
from lifemap.readers.tables.table import Report
from lifemap.readers.validation import MOST_COMPRESSION, require_room

_DEEPEST = 8


class Array(NamedTuple):
    name: str
    """With the structs and cells that hold it: `run(2).Fz`."""
    shape: tuple[int, ...]
    """As MATLAB has it."""
    read: Callable[[list[int], bool], Iterable[np.ndarray]]
    """Some of its columns or, if told, of its rows. Sides of length 1 do not count."""

    @property
    def sides(self) -> list[int]:
        return [side for side in self.shape if side != 1]


def too_deep(name: str) -> bool:
    return name.count(".") + name.count("(") > _DEEPEST


def left_out(name: str, kind: str, report: Report) -> None:
    report.warn(
        None, f"{name} is {kind} and was left out. Save a load as an array of real numbers."
    )


def to_history(arrays: Iterable[Array], keys: Keys, report: Report) -> History:
    entries, sources = [], []
    for array in arrays:
        require_room(Path(report.source), math.prod(array.shape), MOST_COMPRESSION)
        group, _, name = array.name.rpartition(".")
        if len(array.sides) > 2:
            left_out(array.name, "of more than two dimensions", report)
        elif array.sides and all(array.sides):
            samples, width = sorted([*array.sides, 1], reverse=True)[:2]
            for column in range(width):
                title, leads = (
                    name if width == 1 else f"{name}({column + 1})",
                    column == 0 < width - 1,
                )
                entries.append(Entry(title, "", samples, group=group, first=leads))
                sources.append((array, column))

    def load(picks: list[int]) -> Iterator[np.ndarray]:
        for array, own in groupby((sources[pick] for pick in picks), lambda source: source[0]):
            yield from array.read([column for _, column in own], array.sides[0] < array.sides[-1])

    return from_entries(entries, load, keys, report)
