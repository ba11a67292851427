"""Reading a deck's run without parsing its mesh, which the FRD file holds already.

Parsing the mesh would double the time of a run. Skimming serves decks of solids, whose nodes and
elements CalculiX writes as they are.
"""

from dataclasses import replace

import numpy as np

from lifemap.data.mesh import Mesh
from lifemap.readers.results.abaqus.mesh.elements import element_type
from lifemap.readers.results.abaqus.mesh.keywords import Keyword, KeywordReader
from lifemap.readers.results.abaqus.mesh.numbering import Numbering
from lifemap.readers.results.abaqus.mesh.numbers import label, reals
from lifemap.readers.results.abaqus.mesh.sections import Section
from lifemap.readers.results.abaqus.mesh.sets import Sets
from lifemap.readers.results.abaqus.mesh.structure import Structure
from lifemap.readers.results.abaqus.mesh.survey import survey

_SAMPLES = 50
"""Lines of each *NODE that are compared with the results."""


def skim(reader: KeywordReader, mesh: Mesh) -> Structure | None:
    """The deck's run on the results' own mesh. None if the deck must be read in full."""

    def named(*names: str) -> list[Keyword]:
        return [keyword for keyword in reader.keywords if keyword.name in names]

    assert mesh.cell_ids is not None
    kinds = list(dict.fromkeys(element_type(k.choice("TYPE")) for k in named("ELEMENT")))
    kind_of = np.full(256, -1)
    kind_of[[kind.cell_type for kind in kinds]] = np.arange(len(kinds))
    uses = "".join(keyword.text for keyword in named("BOUNDARY", "CLOAD", "NSET")).upper()
    if (
        named("PART", "SYSTEM")
        or any(keyword.choice("GLOBAL") == "NO" for keyword in reader.keywords)
        or any(keyword.choice("NSET", "?") in uses for keyword in named("NODE"))
        or not all(kind.name.startswith("C3D") for kind in kinds)
        or np.count_nonzero(kind_of >= 0) < len(kinds)
        or (kind_of := kind_of[mesh.cell_types]).min() < 0
    ):
        return None
    nodes, cells = Numbering(mesh.node_ids), Numbering(mesh.cell_ids)
    sources, section_of = tuple(reader.reads), np.zeros_like(kind_of)
    deck = Structure(replace(mesh), nodes, cells, kinds, kind_of, section_of, sources)
    materials = [keyword.required("NAME") for keyword in named("MATERIAL")]
    of_material = {name.upper(): members for name, members in mesh.element_sets.items()}
    for name in materials:
        members = of_material.get(name.upper(), slice(None) if len(materials) == 1 else None)
        if members is not None:
            section_of[members] = len(deck.sections)
            deck.sections.append(Section(name))
    if not (section_of.all() and _same_nodes(named("NODE"), deck)):
        return None
    sets = Sets(("",))
    sets.resolve(deck)
    for keyword in named("NSET"):
        sets.read(keyword, 0)
    deck.run = survey(reader.keywords, deck, sets)
    return deck


def _same_nodes(cards: list[Keyword], deck: Structure) -> bool:
    """Whether nearly all of a sample are in the results, and in the same places."""
    rows, points = [], deck.mesh.points
    for text, *_ in (lines for card in cards for lines in card.data):
        starts = {
            text.rfind("\n", 0, at) + 1 for at in np.linspace(0, len(text), _SAMPLES, dtype=int)
        }
        lines = (text[start : start + 200].partition("\n")[0].split(",") for start in starts)
        rows += [[label(n.strip(), ""), *reals(rest, 3, "")] for n, *rest in lines if rest]
    table = np.reshape(rows, (-1, 4))
    found = deck.nodes.find(table[:, 0].astype(np.int64))
    same = np.abs(points[found] - table[:, 1:]).max(axis=1) <= 1e-4 * np.abs(points[found]).max(
        initial=0
    )
    return bool(np.count_nonzero(same & (found >= 0)) > 0.9 * len(rows))
