"""Read an Abaqus or CalculiX input deck (.inp): parts, instances, sets and sections."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lifemap.data.mesh import Mesh
from lifemap.errors import InputError, suggestion
from lifemap.readers.results.abaqus.mesh import geometry
from lifemap.readers.results.abaqus.mesh.elements import ElementType, element_type, outline
from lifemap.readers.results.abaqus.mesh.keywords import Keyword, KeywordReader
from lifemap.readers.results.abaqus.mesh.numbering import keys
from lifemap.readers.results.abaqus.mesh.numbers import label
from lifemap.readers.results.abaqus.mesh.sections import (
    SECTION_KEYWORDS,
    Orientation,
    Placement,
    read_section,
)
from lifemap.readers.results.abaqus.mesh.sets import Sets
from lifemap.readers.results.abaqus.mesh.structure import (
    ElementBlock,
    Step,
    Structure,
    build_structure,
)
from lifemap.readers.results.abaqus.mesh.survey import survey

MOST_NODES = 50_000_000
"""Instances multiply a part, so a small deck can describe a mesh too large for memory."""

_GENERATORS = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY", "IMPORT", "IMPERFECTION"}
_GENERATORS |= {"ADJUST", "SYMMETRICMODELGENERATION"}
_PROCEDURES = {"STATIC", "DYNAMIC", "MODALDYNAMIC", "VISCO", "FREQUENCY", "BUCKLE", "HEATTRANSFER"}
_PROCEDURES |= {"COUPLEDTEMPERATURE-DISPLACEMENT", "UNCOUPLEDTEMPERATURE-DISPLACEMENT"}
_PROCEDURES |= {"STEADYSTATEDYNAMICS", "COMPLEXFREQUENCY", "RESPONSESPECTRUM", "RANDOMRESPONSE"}


@dataclass(eq=False)
class _Scope:
    """An instance with the keywords of its part, or all that lies outside parts and instances."""

    name: str = ""
    keywords: list[Keyword] = field(default_factory=list)
    placement: Placement = field(default_factory=Placement)

    def named(self, *names: str) -> Iterator[Keyword]:
        return (keyword for keyword in self.keywords if keyword.name in names)


def read_deck(path: Path) -> Mesh:
    """The mesh of a deck, with its instances in place, its sets and its materials."""
    return load_deck(Path(path)).mesh


def load_deck(path: Path, reader: KeywordReader | None = None) -> Structure:
    reader = reader or KeywordReader(path)
    scopes = _scopes(reader.keywords)
    names = tuple(scope.name for scope in scopes)
    sets = Sets(names)
    with np.errstate(over="ignore", invalid="ignore"):
        node_keys, points = _nodes(scopes, sets)
    blocks = list(_elements(scopes, sets))
    structure = build_structure(node_keys, points, blocks, tuple(reader.reads), names)
    sets.resolve(structure)
    for index in (*range(1, len(scopes)), 0):
        for keyword in scopes[index].named("NSET", "ELSET"):
            sets.read(keyword, index)
    _assign_sections(structure, scopes, sets)
    sets.label_mesh()
    structure.steps = _steps(scopes[0])
    structure.run = survey(scopes[0].keywords, structure, sets)
    structure.warnings += filter(None, [structure.run.inelastic])
    outputs = scopes[0].named("ELFILE", "ELEMENTOUTPUT")
    structure.local_output = [keyword.choice("GLOBAL") == "NO" for keyword in outputs]
    return structure


def _scopes(keywords: list[Keyword]) -> list[_Scope]:
    scopes = [_Scope()]
    parts: dict[str, list[Keyword]] = {}
    names: set[str] = set()
    current, opened = scopes[0].keywords, None
    for keyword in keywords:
        _refuse_generator(keyword)
        if keyword.name in ("PART", "INSTANCE") and opened:
            break
        if keyword.name == "PART":
            current, opened = parts.setdefault(keyword.required("NAME").upper(), []), keyword
        elif keyword.name == "INSTANCE":
            scopes.append(_instance(keyword, parts, names))
            current, opened = scopes[-1].keywords, keyword
        elif keyword.name in ("ENDPART", "ENDINSTANCE"):
            current, opened = scopes[0].keywords, None
        else:
            current.append(keyword)
    if opened:
        raise InputError(
            f"{opened.place}: this *{opened.name} has no *END {opened.name}. The deck is cut off."
        )
    if len(parts) == 1 and len(scopes) == 1:  # as mesh generators write: a part and no assembly
        scopes[0].keywords[:0] = next(iter(parts.values()))
    return scopes


def _refuse_generator(keyword: Keyword) -> None:
    imported = keyword.name == "INSTANCE" and "INSTANCE" in keyword.parameters
    if keyword.name in _GENERATORS or imported:
        raise InputError(
            f"{keyword.place}: *{keyword.name} generates, imports or moves nodes or elements, "
            "which lifemap does not do. Write the mesh out in full (import the deck or its .odb "
            "into Abaqus/CAE and write it again), or read a .fil, which holds its own mesh."
        )


def _instance(keyword: Keyword, parts: dict[str, list[Keyword]], names: set[str]) -> _Scope:
    name, part = keyword.required("NAME"), keyword.required("PART")
    if part.upper() not in parts:
        raise InputError(
            f"{keyword.place}: the part '{part}' is not defined.{suggestion(part, parts)}"
        )
    if name.upper() in names:
        raise InputError(f"{keyword.place}: there are two instances '{name}'. Rename one.")
    names.add(name.upper())
    return _Scope(name, list(parts[part.upper()]), geometry.instance_placement(keyword))


def _nodes(scopes: list[_Scope], sets: Sets) -> tuple[np.ndarray, np.ndarray]:
    """The keys and the global coordinates of all nodes."""
    cards = [keyword for scope in scopes for keyword in scope.named("NODE")]
    parsed = {keyword: geometry.read_nodes(keyword) for keyword in dict.fromkeys(cards)}
    if sum(len(parsed[keyword][0]) for keyword in cards) > MOST_NODES:
        raise InputError(f"{cards[0].place}: the deck has more than {MOST_NODES:,} nodes.")
    all_keys, all_points = [np.zeros(0, dtype=np.int64)], [np.zeros((0, 3))]
    for index, scope in enumerate(scopes):
        system = Placement()
        for keyword in scope.named("NODE", "SYSTEM"):
            if keyword.name == "SYSTEM":
                system = geometry.node_system(keyword)
                continue
            numbers, points = parsed[keyword]
            all_keys.append(keys(index, numbers))
            all_points.append(scope.placement.apply(system.apply(points)))
            sets.declare("NSET", keyword, index, all_keys[-1])
    return np.concatenate(all_keys), np.concatenate(all_points)


def _elements(scopes: list[_Scope], sets: Sets) -> Iterator[ElementBlock]:
    parsed: dict[Keyword, np.ndarray] = {}
    for index, scope in enumerate(scopes):
        for keyword in scope.named("ELEMENT"):
            kind = element_type(keyword.required("TYPE").upper())
            if kind.cell_type and (index or "." not in keyword.text):
                if keyword not in parsed:
                    parsed[keyword] = geometry.read_elements(keyword, kind)
                tables = [keys(index, parsed[keyword])]
            else:
                tables = _loose_elements(keyword, kind, index, sets)
            for table in filter(len, tables):
                sets.declare("ELSET", keyword, index, table[:, 0])
                yield ElementBlock(kind, table[:, 0], table[:, 1:])


def _loose_elements(
    keyword: Keyword, kind: ElementType, scope: int, sets: Sets
) -> list[np.ndarray]:
    """Tables of keys for elements whose nodes vary in number, or are named as INSTANCE.NUMBER."""
    tables: dict[int, list[list[int]]] = {}
    continued = False
    for place, fields in keyword.rows():
        if not continued:
            nodes = [sets.node_key(word, scope, place) for word in fields[1:]]
            nodes = nodes if kind.cell_type else outline(kind.name, nodes)
            if not nodes or (kind.cell_type and len(nodes) != kind.nodes):
                raise InputError(f"{place}: this {kind.name} has the wrong number of nodes.")
            number = int(keys(scope, np.array(label(fields[0], place))))
            tables.setdefault(len(nodes), []).append([number, *nodes])
        continued = len(fields) >= 16  # a full line, which only elements of many nodes fill
    return [np.array(rows, dtype=np.int64) for rows in tables.values()]


def _assign_sections(structure: Structure, scopes: list[_Scope], sets: Sets) -> None:
    defined = [
        {
            keyword.required("NAME").upper(): (keyword, scope.placement)
            for keyword in scope.named("ORIENTATION")
        }
        for scope in scopes
    ]
    for index, scope in enumerate(scopes):
        for keyword in scope.named(*SECTION_KEYWORDS):
            orientation = None
            if name := keyword.parameters.get("ORIENTATION"):
                found = defined[index].get(name.upper()) or defined[0].get(name.upper())
                orientation = Orientation(name, *(found or (None, Placement())))
            cells = sets.members("ELSET", keyword.required("ELSET"), index, keyword.place)
            structure.section_of[cells] = len(structure.sections)
            structure.sections.append(read_section(keyword, orientation))


def _steps(scope: _Scope) -> list[Step]:
    steps: list[Step] = []
    for keyword in scope.named("STEP", *_PROCEDURES):
        if keyword.name == "STEP":
            steps.append(Step(keyword.parameters.get("NAME", ""), "", math.nan))
        elif steps:
            fields = [*next(keyword.rows(), ("", []))[1], "", ""]
            try:
                period = float(fields[1].upper().replace("D", "E") or 1) or 1.0
            except ValueError:
                period = math.nan
            steps[-1] = Step(steps[-1].name, keyword.name, period)
    return steps
