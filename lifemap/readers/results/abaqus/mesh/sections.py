"""What a deck's sections and orientations say about the stresses of their elements."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from lifemap.readers.results.abaqus.mesh.keywords import Keyword
from lifemap.readers.results.abaqus.mesh.numbers import is_label

SECTION_KEYWORDS = {"SOLIDSECTION", "SHELLSECTION", "SHELLGENERALSECTION", "MEMBRANESECTION"}


class Placement(NamedTuple):
    """Where an instance lies: a point x of its part goes to `rotation @ x + shift`."""

    rotation: np.ndarray = np.eye(3)
    shift: np.ndarray = np.zeros(3)

    def apply(self, points: np.ndarray) -> np.ndarray:
        return points @ self.rotation.T + self.shift


class Orientation(NamedTuple):
    """An *ORIENTATION, which is looked into only when there are stresses to rotate."""

    name: str
    keyword: Keyword | None
    """None if the deck does not define the name, as when it is a distribution's."""
    placement: Placement


@dataclass(eq=False)
class Section:
    material: str = ""
    thickness: str = ""
    """Of a shell: stresses jump where it changes."""
    orientation: Orientation | None = None
    composite: bool = False
    top_point: int = 0
    """The number of the section point on a shell's top face; 0 if not known."""
    gauss: bool = False
    """Whether a shell's outer section points lie inside it."""


def read_section(keyword: Keyword, orientation: Orientation | None) -> Section:
    section = Section(
        material=keyword.parameters.get("MATERIAL", ""),
        orientation=orientation,
        composite="COMPOSITE" in keyword.parameters,
    )
    if keyword.name == "SOLIDSECTION":
        return section
    first = [*next(keyword.rows(), ("", []))[1], "", ""]
    try:
        section.thickness = repr(float(first[0]))
    except ValueError:
        section.thickness = first[0]
    if keyword.name == "SHELLSECTION":
        section.gauss = keyword.choice("SECTIONINTEGRATION") == "GAUSS"
        section.top_point = int(first[1]) if is_label(first[1]) else 3 if section.gauss else 5
    return section
