import json

import numpy as np
import pytest

from lifemap import readers
from lifemap.data.model import Face
from lifemap.errors import InputError
from lifemap.readers.results.abaqus import assemble, read_deck
from tests.readers.results.abaqus import made
from tests.readers.results.abaqus.made import ABAQUS_ORDER


@pytest.fixture
def expected(corpus):
    return json.loads((corpus / "expected.json").read_text())


@pytest.fixture
def raw(monkeypatch):
    """The element stresses that the reader hands on, before any extrapolation."""
    seen, nodal_model = [], assemble.nodal_model
    monkeypatch.setattr(
        assemble, "nodal_model", lambda *given: seen.extend(given[1]) or nodal_model(*given)
    )
    return seen


def assert_peak(model, block, peak, case=0):
    row = model.mesh.cell_ids[block.cells].tolist().index(peak["element"])
    given = block.values[case][row, peak["point"] - 1, ABAQUS_ORDER]
    np.testing.assert_allclose(given[: len(peak["components"])], peak["components"], 1e-6, 1e-9)


@pytest.mark.parametrize("name", ["hex_C3D8", "quad_CPS4", "discontinuous_numbering_2D"])
def test_results_files(corpus, expected, raw, name):
    model, peak = readers.read(corpus / f"abaqus/{name}.fil"), expected[f"abaqus/{name}.fil"]
    assert (len(model.mesh.points), len(model.cases)) == (peak["nodes"], 1)
    assert_peak(model, raw[0], peak)


def test_the_named_deck_restores_its_numbers(corpus):
    path = corpus / "abaqus/discontinuous_numbering_2D.fil"
    model = readers.read(path, mesh=path.with_suffix(".inp"))
    assert model.mesh.node_ids.tolist() == [1, 2, 3, 4, 7, 8]


def test_the_plate_from_its_integration_points(corpus, expected, raw):
    name = "calculix/plate_hole_3lc.dat"
    model, nodal = (readers.read((corpus / name).with_suffix(end)) for end in (".dat", ".frd"))
    assert (model.mesh.node_ids == nodal.mesh.node_ids).all()
    for index, peak in enumerate(expected[name]["cases"]):
        assert_peak(model, raw[0], peak, index)
        ours, theirs = model.case(index + 1).stress, nodal.case(index + 1).stress
        assert np.abs(ours - theirs).max() < 2e-3 * np.abs(theirs).max()


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("TenBarArea.fil", "10 × T2D2 truss"),
        ("TenBarArea.dat", "only S11.*T2D2 truss"),
        ("indentation_core_step0_frame1_S11_nodes.rpt", "only S11"),
        ("indentation_core_step0_frame1_S11_element-nodal.rpt", "only S11"),
        ("weldPlate.rpt", "no mesh"),
        ("manifold_1.rpt", "no mesh"),
        ("pylife_odb/stress_element_nodal.csv", "no mesh"),
        ("pylife_odb/stress_integration_point.csv", "no mesh"),
    ],
)
def test_refusals(corpus, name, cause):
    with pytest.raises(InputError, match=cause):
        readers.read(corpus / "abaqus" / name)


@pytest.mark.parametrize("name", ["weldPlate.rpt", "manifold_1.rpt", "quad_CPS4.fil"])
def test_another_deck_is_refused(corpus, name):
    with pytest.raises(InputError, match="does not match"):
        readers.read(corpus / "abaqus" / name, mesh=corpus / "abaqus/hex_C3D8.inp")


@pytest.mark.parametrize(
    ("name", "nodes", "cells"), [("box", 2651, 500), ("box_rigid", 603, 618), ("UUea", 66, 50)]
)
def test_decks(corpus, name, nodes, cells):
    mesh = read_deck(corpus / f"abaqus/decks/{name}.inp")
    assert (len(mesh.points), len(mesh.cell_types)) == (nodes, cells)


def test_exported_tables_agree_with_abaqus_own_extrapolation(corpus, expected, raw, tmp_path):
    folder = corpus / "abaqus/pylife_odb"
    points = np.loadtxt(folder / "node_coordinates.csv", delimiter=",", skiprows=1)[:, 1:]
    elements = json.loads((folder / "connectivity.json").read_text()).values()
    cells = np.array([element["connectivity"] for element in elements]) - 1
    deck = made.write(tmp_path / "beam.inp", made.mesh_cards(points, cells, "C3D20"))
    inner = readers.read(folder / "stress_integration_point.csv", mesh=deck)
    nodal = readers.read(folder / "stress_element_nodal.csv", mesh=deck)
    assert_peak(inner, raw[0], expected["abaqus/pylife_odb/stress_integration_point.csv"])
    peak = expected["abaqus/pylife_odb/stress_element_nodal.csv"]
    assert_peak(nodal, raw[1], peak | {"point": 1})
    corners = np.unique(cells[:, :8])
    np.testing.assert_allclose(
        inner.case().stress[corners], nodal.case().stress[corners], atol=0.01
    )


def test_the_shell_report_on_a_made_up_flat_mesh(corpus, expected, raw, tmp_path):
    """The report has no deck. Its nodes are scattered over a plane, and the raw values compared."""
    path = corpus / "abaqus/weldPlate.rpt"
    pairs = np.loadtxt(path, skiprows=22)[:, :2].astype(int).reshape(-1, 8, 2)
    places = np.random.default_rng(1).random((pairs.max() + 1, 2))
    lines = ["*Node", *(f"{n}, {x}, {y}" for n, (x, y) in enumerate(places) if n)]
    lines.append("*Element, type=S8R")
    for element, nodes in zip(pairs[:, 0, 0], pairs[:, :, 1], strict=True):
        lines.append(", ".join(map(str, (element, *nodes))))
    model = readers.read(path, mesh=made.write(tmp_path / "plate.inp", "\n".join(lines)))
    for block in raw:
        peak = expected["abaqus/weldPlate.rpt"]["SPOS" if block.face == Face.TOP else "SNEG"]
        nodes = pairs[pairs[:, 0, 0] == peak["element"], :, 1][0].tolist()
        assert_peak(model, block, peak | {"point": nodes.index(peak["node"]) + 1})
    assert len(raw) == 2


def test_the_headerless_report_on_a_made_up_mesh(corpus, expected, tmp_path):
    path, peak = corpus / "abaqus/manifold_1.rpt", expected["abaqus/manifold_1.rpt"]
    cells = np.arange(21_556).reshape(-1, 4)
    deck = made.mesh_cards(np.random.default_rng(1).random((cells.size, 3)), cells, "C3D4")
    model = readers.read(path, mesh=made.write(tmp_path / "manifold.inp", deck))
    stress = model.case().stress[model.mesh.node_ids[model.site_nodes] == peak["id"]]
    np.testing.assert_allclose(stress[0, ABAQUS_ORDER], peak["components"])
    assert len(model.site_nodes) == peak["rows"]
