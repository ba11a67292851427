"""Synthetic files of Nastran, Abaqus and Ansys."""

import numpy as np
import pytest

from lifemap.readers.results.ansys.elements import ElementType
from tests.checks.parts import found, run
from tests.readers.results.abaqus import made
from tests.readers.results.nastran.models import (
    CELLS,
    IDS,
    brick_entries,
    brick_op2,
    write_deck,
)
from tests.readers.results.nastran.writers import solid_rows

PULL = np.array([400.0, 0, 0, 0, 0, 0])
YIELDS = ("MATS1", 1, "", "PLASTIC", 0.0, 1, 1, 250.0)


@pytest.mark.parametrize(
    ("control", "entries", "codes"),
    [
        ("NLPARM = 1", [YIELDS], {"not-elastic"}),
        ("", [YIELDS], set()),  # a linear solution ignores the law
        ("NLPARM = 1", ["$ MATS1 was here"], set()),
        ("  bcset = 100", [], {"contact"}),
        ("BGSET = 100", [], set()),
        ("BCSET = 100", [("GRID", 999, "", 9.0, 9.0, 9.0)], set()),  # another model's deck
    ],
)
def test_a_nastran_deck_beside_its_results(tmp_path, control, entries, codes):
    rows = solid_rows([7, 8], IDS[CELLS], np.tile(PULL, (2, 8, 1)))
    results = brick_op2().stresses(67, rows).write(tmp_path / "run.op2")
    write_deck(tmp_path / "run.bdf", *brick_entries(), *entries, control=control)
    assert set(found(run(results))) == codes


@pytest.mark.parametrize(
    ("cards", "codes"),
    [
        ("*Plastic\n250., 0.\n", {"not-elastic"}),
        ("*Contact Pair, interaction=I\nA, B\n", {"contact"}),
        ("*Contact\n*Contact Inclusions, ALL EXTERIOR\n", {"contact"}),
        ("*Contact Pair, interaction=I, tied, adjust=0.\nA, B\n", set()),
        ("** *Plastic\n", set()),
    ],
)
def test_an_abaqus_deck_beside_its_report(tmp_path, cards, codes):
    points, cells = made.grid()
    deck = made.mesh_cards(points, cells, "C3D8") + "*Solid Section, elset=E, material=M\n"
    made.write(tmp_path / "job.inp", deck + "*Material, name=M\n*Elastic\n2e5, 0.3\n" + cards)
    columns = [(name, 1) for name in ("S11", "S22", "S33", "S12", "S13", "S23")]
    text = made.report(["Node"], columns, [(n, *PULL) for n in range(1, 13)])
    assert set(found(run(made.write(tmp_path / "job.rpt", text)))) == codes


@pytest.mark.parametrize(("behaviour", "opens"), [(0, True), (1, True), (3, False), (5, False)])
def test_an_ansys_contact_opens_unless_it_is_bonded(behaviour, opens):
    assert ElementType(174, (0,) * 11 + (behaviour,), 8, 0).opens is opens
