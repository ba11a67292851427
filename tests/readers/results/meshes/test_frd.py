import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from lifemap.errors import InputError
from lifemap.readers import read
from lifemap.readers.results.frd import columns
from tests.readers.results.meshes.samples import (
    CUBE,
    HEXES,
    IDS,
    POINTS,
    STRESS,
    frd,
    linear_stress,
)

FORMS = ("long", "short", "binary")


@pytest.fixture
def load(tmp_path):
    def call(data, **options):
        (tmp_path / "bar.frd").write_bytes(data)
        return read(tmp_path / "bar.frd", **options)

    return call


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_mesh_and_the_tensors(load, form):
    model = load(frd(form=form))
    assert_array_equal(model.case(1).stress, STRESS)
    assert_array_equal(model.mesh.points, POINTS)
    assert_array_equal(model.mesh.node_ids, IDS)
    assert_array_equal(model.mesh.connectivity, HEXES.ravel())
    assert model.mesh.cell_ids.tolist() == [51, 52]
    assert model.mesh.element_sets["STEEL"].tolist() == [0, 1]


@pytest.mark.parametrize(
    "change",
    [
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"  \n"),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: data.decode().encode("utf-16"),
        lambda data: b"\xef\xbb\xbf" + data.rstrip(),
    ],
)
def test_text_as_editors_save_it(load, change):
    assert_array_equal(load(change(frd())).case().stress, STRESS)


def test_exponents_of_three_digits_that_touch():
    line = b"1.25000E+001-2.00000E-0023.00000E+000"
    assert columns.loose_reals(line, 3) == [12.5, -0.02, 3.0]


@given(st.lists(st.floats(-1e15, 1e15).filter(lambda v: v == 0 or abs(v) > 1e-15), min_size=1))
def test_numbers_are_those_of_float(values):
    texts = [f"{value:12.5E}" for value in values]
    rows = np.frombuffer("".join(texts).encode(), np.uint8)[None]
    assert columns.reals(rows)[0].tolist() == [float(text) for text in texts]


@pytest.mark.parametrize("form", FORMS)
def test_midside_nodes_of_mixed_elements_come_in_vtk_order(load, form):
    ring = [(0, 1), (1, 2), (2, 3), (3, 0)]
    upright, top = [(n, n + 4) for n in range(4)], [(a + 4, b + 4) for a, b in ring]
    points = np.vstack([CUBE, CUBE[ring + upright + top].mean(axis=1)])
    ids = np.arange(1, 21)
    elements = [(3, [1, 2, 4, 5]), (4, ids)]
    frames = [(1, 1, 1.0, 0, linear_stress(points))]
    mesh = load(frd(frames, points=points, ids=ids, elements=elements, form=form)).mesh
    assert mesh.cell_types.tolist() == [10, 25]
    assert_allclose(mesh.points[mesh.connectivity[12:]], CUBE[ring + top + upright].mean(axis=1))


def test_increments_and_modes_are_not_load_cases(load):
    frames = [
        (1, 1, 0.5, 0),
        (1, 2, 1, 0),
        (2, 1, 50, 2),
        (2, 1, 80, 2),
        (1, 1, 0, 4),
        (1, 1, 9, 4),
    ]
    data = frd([(*frame, STRESS * n) for n, frame in enumerate(frames, start=1)])
    model = load(data)
    assert [(case.name, case.kind) for case in model.cases] == [
        ("1.1", "increment"),
        ("1", "load"),
        ("2.1", "mode"),
        ("2.2", "mode"),
        ("3", "load"),
        ("3.1", "mode"),
    ]
    assert_array_equal(load(data, cases=[1]).case().stress, 2 * STRESS)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("components", [slice(None), 2])
def test_a_missing_or_nan_stress_names_its_node(load, form, components):
    stress = STRESS.copy()
    stress[3, components] = np.nan
    with pytest.raises(InputError, match=f"case '1'.*node {IDS[3]}"):
        load(frd([(1, 1, 1.0, 0, stress)], form=form))


def test_nodes_of_beams_are_not_analysed(load):
    model = load(frd(elements=[(1, IDS[:8]), *((11, IDS[[1, n]]) for n in range(8, 12))]))
    assert model.site_nodes.tolist() == list(range(8))
    assert model.skipped == {"beam or line": 4}


def test_strain_is_not_stress(load):
    with pytest.raises(InputError, match="no stresses, only TOSTRAIN"):
        load(frd(name="TOSTRAIN"))


def test_sets_come_from_the_deck_and_another_deck_is_refused(load, tmp_path):
    def deck(points):
        nodes = "".join(f"{n}, {x}, {y}, {z}\n" for n, (x, y, z) in zip(IDS, points, strict=True))
        cells = "".join(f"{51 + n}, {', '.join(map(str, IDS[HEXES[n]]))}\n" for n in (1, 0))
        text = f"*NODE\n{nodes}*ELEMENT, TYPE=C3D8\n{cells}*ELSET, ELSET=TIP\n52\n"
        (tmp_path / "bar.inp").write_text(text)
        return tmp_path / "bar.inp"

    assert load(frd(), mesh=deck(POINTS)).mesh.element_sets["TIP"].tolist() == [1]
    with pytest.raises(InputError, match="other nodes or elements"):
        load(frd(), mesh=deck(2 * POINTS))
