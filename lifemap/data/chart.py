"""Charts as data: what an explanation says, apart from how it is drawn."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

Columns = Mapping[str, Any]
"""A table, as sequences of one length by name."""


class Role(Enum):
    """What a layer stands for. It decides the colour."""

    MAIN = "main"
    WORST = "worst"
    LIMIT = "limit"
    FAINT = "faint"
    SERIES = "series"
    """One of several equals, which take colours in turn."""


class Axis(NamedTuple):
    label: str = ""
    log: bool = False
    limits: tuple[float | None, float | None] = (None, None)


class Line(NamedTuple):
    """A NaN breaks the line."""

    x: Any
    y: Any
    label: str = ""
    role: Role = Role.MAIN
    dashed: bool = False


class Points(NamedTuple):
    x: Any
    y: Any
    label: str = ""
    role: Role = Role.MAIN


class Level(NamedTuple):
    """A line right across the chart, at a value of y or, if upright, of x."""

    value: float
    label: str = ""
    upright: bool = False


class Spans(NamedTuple):
    """Named stretches of x, such as events."""

    edges: np.ndarray
    names: Sequence[str]


class Bars(NamedTuple):
    """Rows from the top down. A value of NaN has its text and no bar."""

    names: Sequence[str]
    values: np.ndarray
    texts: Sequence[str]
    roles: Sequence[Role]
    base: float = 0.0


class Cells(NamedTuple):
    """A histogram over x and y. Empty cells are left blank."""

    x_edges: np.ndarray
    y_edges: np.ndarray
    values: np.ndarray
    """[x, y]."""
    label: str
    role: Role = Role.MAIN


Layer = Line | Points | Level | Spans | Bars | Cells


@dataclass(eq=False)
class Chart:
    """One picture and the numbers behind it."""

    name: str
    """The stem of its files."""
    title: str
    caption: str
    """How to read it."""
    x: Axis
    y: Axis
    layers: list[Layer]
    table: Columns = field(default_factory=dict)
    finding: str = ""
    """What it shows of this spot, if that belongs among the first things to read."""
    same_scale: bool = False


class Picture(NamedTuple):
    name: str
    title: str
    caption: str
    png: bytes
