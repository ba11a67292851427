import meshio
import numpy as np
import pytest
import pyvista as pv
from numpy.testing import assert_array_equal

from lifemap.data.model import Face
from lifemap.output.vtu import write_vtu
from lifemap.readers import read
from lifemap.readers.blocks import mesh_from_blocks
from lifemap.readers.nodal import nodal_model
from lifemap.readers.raw import CaseTitle, ElementStress
from lifemap.readers.results.converted import to_arrays
from tests.readers.results.meshes.samples import CUBE, IDS, STRESS, bar, frd, saved


@pytest.fixture
def result(tmp_path):
    (tmp_path / "bar.frd").write_bytes(frd([(1, 1, 1.0, 0, STRESS), (2, 1, 9.0, 2, 2 * STRESS)]))
    return tmp_path / "bar.frd"


@pytest.fixture
def folded_shell(tmp_path):
    """Two shells at a right angle and a beam. The faces carry 10 and -30, or 20 and -5."""
    blocks = [("quad", [[0, 1, 2, 3], [0, 4, 5, 1]]), ("line", [[5, 6]])]
    faces = [
        ElementStress(np.arange(2), [np.multiply.outer(xx, np.eye(6)[:1])], face=face)
        for face, xx in ((Face.TOP, [10.0, 20]), (Face.BOTTOM, [-30.0, -5]))
    ]
    model = nodal_model(mesh_from_blocks(CUBE[:7], blocks), faces, [CaseTitle('a<"b">')])
    arrays, field_data = to_arrays(model)
    write_vtu(tmp_path / "shell.vtu", model.mesh, arrays, field_data=field_data)
    return model, tmp_path / "shell.vtu"


def test_the_arrays_and_their_way_back(cli, result, tmp_path):
    assert cli("convert", result, "-o", tmp_path / "out.vtu").status == 0
    arrays = meshio.read(tmp_path / "out.vtu").point_data
    assert_array_equal(arrays["node_id"], IDS)
    assert_array_equal(arrays["stress_1"], STRESS)
    model = read(tmp_path / "out.vtu")
    assert [(case.name, case.kind) for case in model.cases] == [("1", "load"), ("2.1", "mode")]
    assert_array_equal(model.case("stress_2.1").stress, 2 * STRESS)
    assert model.mesh.element_sets["STEEL"].tolist() == [0, 1]


def test_only_the_chosen_case(cli, result, tmp_path):
    cli("convert", result, "-o", tmp_path / "out.vtu", "--case", 1)
    assert [case.name for case in read(tmp_path / "out.vtu").cases] == ["1"]


def test_every_site_of_a_shell_comes_back(folded_shell):
    model, path = folded_shell
    assert_array_equal(pv.read(path)['stress_a<"b">'][:, 0], [-30, -30, -30, -30, 20, 20, np.nan])
    back = read(path)
    assert_array_equal(back.case('a<"b">').stress, model.case().stress)
    for name in ("node", "face", "normal", "of_corner"):
        assert_array_equal(getattr(back.sites, name), getattr(model.sites, name))


def test_a_stress_that_was_edited_afterwards_is_used_and_told(folded_shell):
    grid = pv.read(folded_shell[1])
    grid['stress_a<"b">'] *= 2
    model = read(grid)
    assert model.case().stress.min() == -60
    assert "changed after the conversion" in model.warnings[-1]


@pytest.mark.parametrize(("name", "cause"), [("bar.vtu", "is an input"), ("bar.csv", ".vtu")])
def test_bad_outputs(cli, tmp_path, name, cause):
    path = saved(bar(S=STRESS), tmp_path / "bar.vtu")
    before = path.read_bytes()
    outcome = cli("convert", path, "-o", tmp_path / name)
    assert (outcome.status, path.read_bytes()) == (2, before)
    assert cause in outcome.err
