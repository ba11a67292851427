import numpy as np
import pytest

from lifemap import readers
from lifemap.data.model import Face
from lifemap.errors import InputError
from lifemap.readers.results.abaqus import is_report
from tests.readers.results.abaqus import made
from tests.readers.results.abaqus.made import field, report
from tests.readers.results.abaqus.samples import (
    AT_ELEMENT_NODES,
    AT_NODES,
    AT_POINTS,
    CARDS,
    CELLS,
    POINTS,
    SHELLS,
    SIX,
    bare,
    cae_csv,
)

LAYOUTS = [(["Node"], AT_NODES), (["Element", "Node"], AT_ELEMENT_NODES)]
LAYOUTS += [(["Element", "Int"], AT_POINTS)]
SHELL_COLUMNS = [(name, location) for name in ("S11", "S22", "S12") for location in (1, 2)]
FACES = (" : SNEG, (fraction = -1.0)", " : SPOS, (fraction = 1.0)")


@pytest.fixture
def read(tmp_path):
    def call(text, deck=CARDS, name="job.rpt"):
        made.write(tmp_path / "job.inp", deck)
        return readers.read(made.write(tmp_path / name, text))

    return call


@pytest.mark.parametrize(("labels", "rows"), LAYOUTS)
def test_every_position_in_every_form(read, labels, rows):
    models = [
        read(report(labels, SIX, rows)),
        read(cae_csv(labels, rows), name="job.csv"),
        read(cae_csv(labels, rows).replace(",", ";").replace(".", ","), name="job.csv"),
        read(bare(rows)),
    ]
    for model in models:
        np.testing.assert_allclose(model.case().stress, field(POINTS), atol=1e-6)
        assert "found beside" in model.warnings[0]
    assert "S11 S22 S33 S12 S13 S23" in models[-1].warnings[1]


def test_columns_go_by_name_and_may_wrap(read):
    text = """Field Output Report
   Element    Int    S.Mises  S.Max. Principal   S.S23    S.S13
     Label     Pt     @Loc 1            @Loc 1  @Loc 1   @Loc 1
---------------------------------------------------------------
     S.S12    S.S33    S.S22    S.S11
    @Loc 1   @Loc 1   @Loc 1   @Loc 1
-------------------------------------
  1  1  99.  98.  5.  6.
 -4.  3.  2.  1.
  2  1  99.  98.  5.  6.
 -4.  3.  2.  1.
"""
    model = read(text, CARDS.replace("C3D8", "C3D8R"))
    np.testing.assert_allclose(model.case().stress, [(1, 2, 3, -4, 5, 6)] * 12)


def test_frames_take_the_numbers_of_the_decks_steps(read):
    frames = [("Pull", "Increment 1: Step Time = 0.5"), ("Pull", "Increment 2: Step Time = 1.")]
    frames += [("Ring", "Mode   1: Value = 9. Freq = 0.5 (cycles/time)")]
    text = "".join(report(["Node"], SIX, AT_NODES, step=s, frame=f) for s, f in frames)
    steps = "".join(f"*Step, name={name}\n*End Step\n" for name in ("Bolt", "Pull", "Ring"))
    model = read(text, CARDS + steps)
    titles = [("2.1", "increment"), ("2", "load"), ("3.1", "mode")]
    assert [(case.name, case.kind) for case in model.cases] == titles
    assert model.case("Pull").name == "2"


def test_an_orientation_turns_with_its_instance(read):
    part = made.mesh_cards(*made.grid(size=(1, 1, 1)), "C3D8R")
    part += "*Orientation, name=O\n0, 1, 0, 0, 0, 1\n1, 90.\n"  # 1 = y, 2 = x, 3 = -z
    deck = f"*Part, name=P\n{part}*Solid Section, elset=E, material=M, orientation=O\n*End Part\n"
    deck += "*Instance, name=A, part=P\n*End Instance\n"
    deck += "*Instance, name=B, part=P\n5, 0, 0\n0, 0, 0, 1, 0, 0, 90\n*End Instance\n"
    text = "".join(
        report(["Element"], SIX, [(1, 1, 2, 3, 4, 5, 6)], owner=f"region: {name}.Region_1")
        for name in "AB"
    )
    model = read(text, deck)
    np.testing.assert_allclose(model.case().stress[:8], [(2, 1, 3, 4, -5, -6)] * 8)
    np.testing.assert_allclose(model.case().stress[8:], [(2, 3, 1, 6, 5, 4)] * 8)
    with pytest.raises(InputError, match="which instance"):
        read(bare([(1, 1, 2, 3, 4, 5, 6)]), deck)


@pytest.mark.parametrize("labels", [["Node"], ["Element", "Node"]])
@pytest.mark.parametrize("orientation", ["", ", orientation=O"])
def test_a_tube_keeps_its_hoop_stress_where_the_normal_is_x(read, labels, orientation):
    flat, cells = made.grid("quad8", (4, 1, 1))
    angle = np.radians(10 * flat[:, 0] - 20)
    points = np.column_stack([np.cos(angle), np.sin(angle), flat[:, 1]])
    deck = made.mesh_cards(points, cells, "S8R")
    deck += "*Orientation, name=O, system=CYLINDRICAL\n0, 0, 0, 0, 0, 1\n1, 0.\n"
    deck += f"*Shell Section, elset=E, material=M{orientation}\n0.1\n"
    places = {(e, n + 1)[-len(labels) :] for e, nodes in enumerate(cells, 1) for n in nodes}
    rows = [(*place, 100, -80, 10, 20, 0, 0) for place in sorted(places)]
    model = read(report(labels, SHELL_COLUMNS, rows, where=FACES), deck)
    sin, cos = np.sin(angle), np.cos(angle)
    for face, hoop, axial in ((Face.BOTTOM, 100, 10), (Face.TOP, -80, 20)):
        zero = 0 * sin
        expected = [hoop * sin**2, hoop * cos**2, zero + axial, -hoop * sin * cos, zero, zero]
        stress = model.case().stress[model.sites.face == face]
        np.testing.assert_allclose(stress, np.transpose(expected), atol=0.05)


def test_regions_at_a_node_stay_apart(read):
    text = "".join(
        report(["Node"], SIX, [(n + 1, *[e] * 6) for n in nodes], owner=f"region: P-1.Region_{e}")
        for e, nodes in enumerate(CELLS, 1)
    )
    model = read(text)
    assert model.case().stress[model.sites.node == CELLS[0, 1], 0].tolist() == [1, 2]


def test_a_part_of_the_model_is_counted(read):
    model = read(report(["Element", "Int"], SIX, AT_POINTS[:8]))
    assert model.skipped == {"C3D8": 1}
    assert "no stresses for 1 of 2" in model.warnings[1]


NODAL = report(["Node"], SIX, AT_NODES)
SHELL_REPORT = report(["Element"], SHELL_COLUMNS, [(1, 1, 2, 3, 4, 5, 6)], where=FACES)
BY_NODES = "*Orientation, name=O, definition=NODES\n1, 2\n*Solid Section, elset=E, orientation=O\n"


@pytest.mark.parametrize(
    ("text", "deck", "cause"),
    [
        (report(["Node"], SIX[:1], [(1, 5.0)]), CARDS, "only S11"),
        (report(["Node"], SIX[:4], [row[:5] for row in AT_NODES]), CARDS, "lacks S13, S23"),
        (report(["Node"], SIX, [(99, *[1] * 6)]), CARDS, "node 99 of PART-1-1, which"),
        (report(["Element", "Node"], SIX, [(1, 12, *[1] * 6)]), CARDS, "not one of its nodes"),
        (report(["Element", "Int"], SIX, AT_POINTS[:-1]), CARDS, "element 2 lacks stresses"),
        (report(["Element", "Int"], SIX, AT_POINTS[:4]), CARDS, "4 integration points in C3D8"),
        (report(["Element"], SIX, [(1, *[1] * 6), (1, *[2] * 6)]), CARDS, "two different"),
        (NODAL.replace(" 109 ", " 1o9 "), CARDS, "line 19: '1o9' is not a number"),
        (NODAL.replace("     2  ", " stray  ", 1), CARDS, "line 19: 'stray'"),
        (NODAL[: NODAL.index("\n\n\n  Min") - 1], CARDS, "cut off"),
        (cae_csv(["Node"], []), CARDS, "no rows"),
        (NODAL, CARDS + BY_NODES, "defined by nodes"),
        (SHELL_REPORT.replace("SPOS, (fraction = 1.0", "(fraction = 0.0"), SHELLS, "top \\(SPOS"),
        (SHELL_REPORT, SHELLS + "*Shell Section, elset=E, composite\n1, 3, M\n", "composite"),
        ("Dear reader,\nthis is a letter.\n", CARDS, "not an Abaqus field report"),
    ],
    ids=lambda value: value if len(value) < 40 else "",
)
def test_refusals(read, text, deck, cause):
    with pytest.raises(InputError, match=cause):
        read(text, deck)


def test_which_tables_are_reports():
    assert is_report(NODAL)
    assert is_report("node_id,element_id,S11,S22,S33,S12,S13,S23\n")
    assert not is_report("node_id,S11,S22,S33,S12,S13,S23\n")
    assert not is_report("time,Fx\n0,1\n")


@pytest.mark.parametrize("width", [16, 24])
def test_invariants_whose_names_hold_blanks_and_are_cut_short(read, width):
    names = ["Mises", "Max. Prin(a", "Max. In-Plane", "Out-of-Plane ", "Third Invaria", "Mid. Prin"]
    columns = [(name.strip(), 1) for name in names] + SIX
    rows = [(node, *[1] * len(names), *stress) for node, *stress in AT_NODES]
    lines = report(["Node"], columns, rows).split("\n")
    for at, line in enumerate(lines):
        if len(line) == 20 * (1 + len(columns)) and not line.startswith("-"):
            cells = (line[left : left + 20].strip() for left in range(0, len(line), 20))
            lines[at] = "".join(cell.rjust(width) for cell in cells)
    np.testing.assert_allclose(read("\n".join(lines)).case().stress, field(POINTS))


def test_tables_that_were_appended_to_one_file(read):
    whole = report(["Node"], SIX, AT_NODES)
    direct = report(["Node"], SIX[:3], [row[:4] for row in AT_NODES])
    shears = report(["Node"], SIX[3:], [(row[0], *row[4:]) for row in AT_NODES])
    for text in (whole + whole, direct + shears):
        np.testing.assert_allclose(read(text).case().stress, field(POINTS))
    doubled = report(["Node"], SIX, [(node, *2 * np.array(rest)) for node, *rest in AT_NODES])
    with pytest.raises(InputError, match="Append to file"):
        read(whole + doubled)
    model = read(whole + doubled.replace("job.odb", "C:/runs/twice.odb"))
    assert [(case.name, case.kind) for case in model.cases] == [
        ("job/Step-1", "load"),
        ("twice/Step-1", "load"),
    ]
    np.testing.assert_allclose(model.cases[1].stress, 2 * field(POINTS))
