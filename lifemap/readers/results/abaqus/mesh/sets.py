"""The node and element sets of a deck. Their names are not case-sensitive."""

import numpy as np

from lifemap.errors import InputError, listing
from lifemap.readers.results.abaqus.mesh.keywords import Keyword
from lifemap.readers.results.abaqus.mesh.numbering import Numbering, keys
from lifemap.readers.results.abaqus.mesh.numbers import (
    LARGEST_LABEL,
    is_label,
    label,
    labels,
    plain_table,
)
from lifemap.readers.results.abaqus.mesh.structure import Structure


class Sets:
    """Collects sets by kind ("NSET" or "ELSET") and by name: INSTANCE.SET within an instance.

    A `scope` is the index of an instance, or 0 outside them. Sets hold keys until `resolve`
    is called, and indices from then on.
    """

    def __init__(self, instances: tuple[str, ...]) -> None:
        self._instances = instances
        self._scope_of = {name.upper(): index for index, name in enumerate(instances) if name}
        self._pieces: dict[tuple[str, str], list[np.ndarray]] = {}
        self._spelling: dict[tuple[str, str], str] = {}
        self._incomplete: dict[str, None] = {}

    def declare(self, kind: str, keyword: Keyword, scope: int, members: np.ndarray) -> None:
        """Add to the set that a keyword names in its parameter `kind`, if it names one."""
        if name := keyword.parameters.get(kind):
            full = self._qualified(name, scope)
            self._spelling.setdefault((kind, full.upper()), full)
            self._pieces.setdefault((kind, full.upper()), []).append(members)

    def resolve(self, structure: Structure) -> None:
        self._structure = structure
        for (kind, _), pieces in self._pieces.items():
            pieces[:] = [self._numbering(kind).find(np.concatenate(pieces))]

    def node_key(self, word: str, scope: int, place: str) -> int:
        """The key of a node written as NUMBER or INSTANCE.NUMBER; 0 for the ground."""
        instance, _, number = word.replace('"', "").rpartition(".")
        value = label(number or "0", place)
        scope = self._scope(instance, place) if instance else scope
        return value and int(keys(scope, np.array(value)))

    def members(self, kind: str, name: str, scope: int, place: str) -> np.ndarray:
        """The sorted indices in a set."""
        pieces = self._pieces.get((kind, self._qualified(name.replace('"', ""), scope).upper()))
        if pieces is None:
            raise InputError(
                f"{place}: the {'node' if kind == 'NSET' else 'element'} set '{name[:80]}' is not "
                "defined. Define it first, or add the missing *INCLUDE."
            )
        pieces[:] = [_distinct(pieces)]
        return pieces[0]

    def read(self, keyword: Keyword, scope: int) -> None:
        """Read an *NSET or *ELSET."""
        name, inner = keyword.required(keyword.name), scope
        if "INSTANCE" in keyword.parameters:
            inner = self._scope(keyword.parameters["INSTANCE"], keyword.place)
        if keyword.name == "NSET" and "ELSET" in keyword.parameters:
            cells = self.members("ELSET", keyword.parameters["ELSET"], inner, keyword.place)
            mesh = self._structure.mesh
            pieces = [mesh.connectivity[mesh.corners_of(cells)]]
        elif any(word.startswith("GEN") for word in keyword.parameters):
            pieces = [self._generated(keyword.name, *row, inner) for row in keyword.rows()]
        else:
            pieces = self._listed(keyword, inner)
        members = _distinct(pieces)
        if len(members) and members[0] < 0:
            self._incomplete[name], members = None, members[1:]
        self.declare(keyword.name, keyword, scope, members)

    def label_mesh(self) -> None:
        """Give the mesh its sets, and one element set for each instance and each material."""
        structure, mesh = self._structure, self._structure.mesh
        for kind, sets in (("NSET", mesh.node_sets), ("ELSET", mesh.element_sets)):
            for (of_kind, _), name in self._spelling.items():
                if of_kind == kind:
                    sets[name] = self.members(kind, name, 0, "")
        for scope, name in enumerate(self._instances[1:], 1):
            first, last = keys(scope, np.array([0, LARGEST_LABEL]))
            mesh.element_sets.setdefault(name, np.sort(structure.cells.span(first, last)))
        label_materials(structure)
        if self._incomplete:
            structure.warnings.append(
                f"{structure.path.name}: the sets {listing(self._incomplete)} list nodes or "
                "elements that are not defined, which were left out of them."
            )

    def _generated(self, kind: str, place: str, fields: list[str], scope: int) -> np.ndarray:
        numbers = [label(word or "1", place) for word in fields[:3]]
        if len(numbers) < 2 or numbers[1] < numbers[0]:
            raise InputError(f"{place}: GENERATE needs a first number, a last one and a step.")
        first, last = keys(scope, np.array(numbers[:2]))
        return self._numbering(kind).span(first, last, [*numbers, 1][2] or 1)

    def _listed(self, keyword: Keyword, scope: int) -> list[np.ndarray]:
        numbering = self._numbering(keyword.name)
        words = keyword.text.replace(",", " ").replace("\n", " ")
        if (table := plain_table([words], dtype=np.int64)) is not None:
            return [numbering.find(keys(scope, labels(table[0], keyword.place)))]
        named: dict[str, np.ndarray] = {}
        numbered = []
        for place, fields in keyword.rows():
            for word in filter(None, fields):
                instance, _, last = word.replace('"', "").rpartition(".")
                if is_label(last) and (not instance or instance.upper() in self._scope_of):
                    numbered.append(self.node_key(word, scope, place))
                elif word.upper() not in named:
                    named[word.upper()] = self.members(keyword.name, word, scope, place)
        return [*named.values(), numbering.find(np.array(numbered, dtype=np.int64))]

    def _numbering(self, kind: str) -> Numbering:
        return self._structure.nodes if kind == "NSET" else self._structure.cells

    def _qualified(self, name: str, scope: int) -> str:
        return f"{self._instances[scope]}.{name}" if scope else name

    def _scope(self, instance: str, place: str) -> int:
        if instance.upper() not in self._scope_of:
            raise InputError(f"{place}: the instance '{instance[:80]}' is not defined.")
        return self._scope_of[instance.upper()]


def _distinct(pieces: list[np.ndarray]) -> np.ndarray:
    members = np.sort(np.concatenate([np.zeros(0, dtype=np.int64), *pieces]))
    return members[np.diff(members, prepend=-2) != 0]


def label_materials(structure: Structure) -> None:
    """Number the materials from 1 as `material_id`, and make the set material:NAME of each."""
    spelling: dict[str, str] = {"": ""}
    for section in structure.sections:
        spelling.setdefault(section.material.upper(), section.material)
    if len(spelling) == 1:
        return
    number = {name: index for index, name in enumerate(spelling)}
    of_section = np.array([number[section.material.upper()] for section in structure.sections])
    ids = structure.mesh.cell_data["material_id"] = of_section[structure.section_of]
    for name in filter(None, spelling):
        cells = np.flatnonzero(ids == number[name])
        structure.mesh.element_sets[f"material:{spelling[name]}"] = cells
