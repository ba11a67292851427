"""Find the elements, nodes and shell faces that rows of stresses belong to."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.errors import InputError, listing
from lifemap.readers.results.abaqus.mesh.elements import ElementType, Family
from lifemap.readers.results.abaqus.mesh.numbering import Numbering, instances_of, keys, numbers_of
from lifemap.readers.results.abaqus.mesh.structure import Structure
from lifemap.readers.results.abaqus.rows import NAMES, PRINTED_ORDER, SNEG, SPOS, Position, Rows

_NEEDED = {Family.SOLID: PRINTED_ORDER, Family.PLANE_STRAIN: PRINTED_ORDER[:4]}
_IN_PLANE = ("S11", "S22", "S12")


class Located(NamedTuple):
    """`Rows` by index into the mesh. `place` is a node's index, or a point's number from 1."""

    cell: np.ndarray
    place: np.ndarray
    section: np.ndarray
    values: np.ndarray
    local: np.ndarray

    def where(self, chosen: np.ndarray) -> "Located":
        return self if chosen.all() else Located(*(column[chosen] for column in self))


class Matcher:
    """Joins the results in one file to a mesh, and collects what had to be assumed."""

    def __init__(self, path: Path, structure: Structure) -> None:
        self.path, self.structure = path, structure
        self.notes: dict[str, None] = {}
        self.composite = self._of_sections("composite")
        self.analysable = ~self.of_family(Family.OTHER) & ~self.composite
        self._flat_instance = ""
        self._scopes = {name.upper(): index for index, name in enumerate(structure.instances)}
        self._stressed_scopes = np.flatnonzero(
            np.bincount(instances_of(structure.cells.keys[self.analysable]))
        )

    def of_family(self, *families: Family) -> np.ndarray:
        """[cells] bool."""
        chosen = np.array([kind.family in families for kind in self.structure.kinds])
        return chosen[self.structure.kind_of]

    def mismatch(self, cause: str) -> InputError:
        if self.structure.path == self.path:
            return InputError(f"{self.path} is cut off or damaged: {cause}. Write it again.")
        return InputError(
            f"{self.path} does not match the mesh in {self.structure.path}, or is cut off: "
            f"{cause}. Give the deck of the run that wrote these results."
        )

    def element(self, cell: int) -> str:
        return f"element {self.structure.describe(self.structure.cells.keys[cell])}"

    def locate(self, tables: list[Rows]) -> Located:
        """All rows of one position. At `Position.NODES`, `cell` is -1."""
        parts = [self._locate(rows) for rows in tables]
        return parts[0] if len(parts) == 1 else Located(*map(np.concatenate, zip(*parts)))  # noqa: B905

    def _locate(self, rows: Rows) -> Located:
        nodes, cells = self.structure.nodes, self.structure.cells
        if rows.position is Position.NODES:
            place = self._find(nodes, "node", rows.owner, rows.instance)
            cell = np.full(len(place), -1)
        else:
            cell, place = self._find(cells, "element", rows.owner, rows.instance), rows.place
            if rows.position is Position.ELEMENT_NODES:
                place = nodes.find(keys(instances_of(cells.keys[cell]), place))
            elif rows.position is Position.CENTROID:
                place = np.ones_like(cell)
        return Located(cell, place, rows.section, rows.values, np.full(len(cell), rows.local))

    def _find(self, known: Numbering, what: str, numbers: np.ndarray, instance: str) -> np.ndarray:
        scope = self._scope(instance)
        if scope is None:
            known = Numbering(numbers_of(known.keys))
            if np.isin(known.repeated(), numbers).any():
                raise InputError(
                    f"{self.path} does not say which instance its rows belong to, and {what} "
                    f"numbers repeat between the instances of {self.structure.path.name}. "
                    "Write a field report from Abaqus/CAE and keep its header."
                )
        found = known.find(keys(scope, numbers) if scope else numbers)
        if (found < 0).any():
            number = f"{numbers[found.argmin()]}{f' of {instance}' if instance else ''}"
            raise self.mismatch(f"it has stresses at {what} {number}, which the mesh lacks")
        return found

    def _scope(self, instance: str) -> int | None:
        """The index of an instance; None if the rows could belong to several."""
        if not instance:
            return int(self._stressed_scopes[0]) if len(self._stressed_scopes) == 1 else None
        if instance.upper() in self._scopes:
            return self._scopes[instance.upper()]
        if instance.upper() == "ASSEMBLY":
            return 0
        if len(self._scopes) == 1 and self._flat_instance in ("", instance):
            self._flat_instance = instance  # Abaqus makes one instance of a deck without parts
            return 0
        has = listing(self.structure.instances[1:]) or "none"
        raise self.mismatch(f"it has stresses of the instance {instance}, and the mesh has {has}")

    def faces(self, rows: Located) -> tuple[np.ndarray, np.ndarray]:
        """[n] which rows of shells lie on the top face, and which on the bottom."""
        top = self._of_sections("top_point")
        if (guessed := (top[rows.cell] == 0) & (rows.section > 1)).any():
            np.maximum.at(top, rows.cell[guessed], rows.section[guessed])
            self.notes[
                "The number of section points of some shells is not known, so the highest one "
                "in the results was taken for the top face, and each shell for a single ply."
            ] = None
        if self._of_sections("gauss")[rows.cell].any():
            self.notes[
                "Some shells have SECTION INTEGRATION=GAUSS. Their outer section points lie below "
                "the surface, which understates bending stress. Use Simpson's rule, the default."
            ] = None
        on_top = (rows.section == SPOS) | ((rows.section == top[rows.cell]) & (rows.section > 0))
        on_bottom = (rows.section == SNEG) | (rows.section == 1)
        for face, chosen in (("top (SPOS)", on_top), ("bottom (SNEG)", on_bottom)):
            if not (has := np.isin(rows.cell, rows.cell[chosen])).all():
                raise InputError(
                    f"{self.path} has no stresses on the {face} face of the shell "
                    f"{self.element(rows.cell[has.argmin()])}, and either face can be the worse. "
                    "Write both section points (in a field report: Section point, All)."
                )
        return on_top, on_bottom

    def completed(self, kind: ElementType, values: np.ndarray) -> np.ndarray:
        """[n, 6] with 0 for the components that this type of element does not have."""
        if np.isfinite(values).all():
            return values
        lacking = ~np.isfinite(values).all(axis=0)
        needed = _NEEDED.get(kind.family, _IN_PLANE)
        if missing := [name for name in needed if lacking[NAMES.index(name)]]:
            raise InputError(
                f"{self.path} lacks {listing(missing)} of some {kind.name} elements, so their "
                "stress tensor is not known. Write all components of S in one table, and check "
                "that the mesh belongs to these results."
            )
        return np.where(np.isnan(values), 0.0, values)

    def _of_sections(self, attribute: str) -> np.ndarray:
        """[cells] an attribute of each cell's section."""
        values = [getattr(section, attribute) for section in self.structure.sections]
        return np.array(values)[self.structure.section_of]
