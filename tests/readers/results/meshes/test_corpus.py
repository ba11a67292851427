"""Public solver files against values that were read from them independently."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

from lifemap.readers import read
from lifemap.readers.results.arrays import on_cells
from tests.readers.results.meshes.samples import ABAQUS_ORDER


@pytest.fixture(scope="module")
def expected(corpus):
    return json.loads((corpus / "expected.json").read_text())


@pytest.fixture
def raw_blocks(monkeypatch):
    """The element stresses that the readers hand over for averaging."""
    seen, average = [], on_cells.nodal_model

    def watch(mesh, blocks, cases):
        seen.extend(blocks)
        return average(mesh, blocks, cases)

    monkeypatch.setattr(on_cells, "nodal_model", watch)
    return seen


def assert_among(rows, peak, order=slice(None)):
    tensor = np.pad(peak["components"], (0, 6 - len(peak["components"])))[order]
    assert np.abs(np.reshape(rows, (-1, 6)) - tensor).max(axis=1).min() < 1e-6 * abs(tensor).max()


def test_frd_files(corpus, expected):
    for path in sorted(corpus.glob("calculix/*.frd")):
        model = read(path)
        for case, peak in zip(model.cases, expected[f"calculix/{path.name}"]["cases"], strict=True):
            assert_among(case.stress[model.mesh.node_ids == peak["node"]], peak)


def test_vtk_files(corpus, expected, raw_blocks):
    for path in sorted(corpus.glob("vtu/*.vt[uk]")):
        peak, case = expected[f"vtu/{path.name}"], read(path).case()
        assert case.name == peak["array"]
        if peak["kind"] == "cell data":
            assert_among(raw_blocks[-1].values[0][peak["index0"]], peak, ABAQUS_ORDER)
        else:
            assert_among(case.stress[peak["index0"]], peak)


def test_med_files(corpus, expected, raw_blocks):
    for path in sorted(corpus.glob("med/*.rmed")):
        for name, (peak,) in expected[f"med/{path.name}"]["fields"].items():
            read(path, cases=name)
            assert_among(raw_blocks[-1].values[0][peak["cell_index0"]], peak, ABAQUS_ORDER)


def test_gauss_points_extrapolate_as_code_aster_does(corpus):
    path = corpus / "med/static_solid_cantilever_code_aster.rmed"
    ours, theirs = read(path, cases=["result__SIEF_ELGA", "result__SIEF_ELNO"]).cases
    assert_allclose(ours.stress, theirs.stress, atol=1e-8 * theirs.stress.max())


def test_exodus_and_xdmf_files(corpus, expected, raw_blocks):
    name = "exodus/EqualValueEmbeddedConstraint_out.e"
    assert len(read(corpus / name).cases) == expected[name]["time_steps"]
    assert_among(raw_blocks[-1].values[-1][0], expected[name])
    name = "xdmf/felupe_shear.xdmf"
    read(corpus / name)
    for values, peak in zip(raw_blocks[-1].values, expected[name]["cases"], strict=True):
        assert_among(values[peak["cell_index0"]], peak)


def test_the_plate_is_the_same_from_its_frd_and_its_collection(corpus):
    paths = (corpus / "calculix/plate_hole_3lc.frd", corpus / "vtu/plate_hole_3lc.pvd")
    for from_frd, from_vtu in zip(*(read(path).cases for path in paths), strict=True):
        assert from_frd.name == from_vtu.name
        assert_allclose(from_frd.stress, from_vtu.stress, atol=1e-9)
