"""`lifemap.load`."""

import numpy as np
import pytest

import lifemap
from tests import models


@pytest.fixture
def result(tmp_path):
    made = models.run(tmp_path, [models.uniaxial(400, 500)], "RQC-100", load=models.loads([1, -1]))
    made.save(tmp_path / "out")
    return made


@pytest.mark.parametrize("name", ["out", "out/life.vtu", "out/summary.json"])
def test_saved_results_open_as_they_were(result, tmp_path, name):
    saved = lifemap.load(str(tmp_path / name))
    assert isinstance(saved, lifemap.LifeMap) and saved.verdict == result.verdict
    assert saved.hotspots == result.hotspots and saved.arrays.keys() == result.arrays.keys()
    for array, values in result.arrays.items():
        np.testing.assert_array_equal(saved[array], values, strict=True)


def test_opened_results_save_again_unchanged(result, tmp_path):
    lifemap.load(tmp_path / "out").save(tmp_path / "again")
    for file in (tmp_path / "out").iterdir():
        assert (tmp_path / "again" / file.name).read_bytes() == file.read_bytes()


def test_a_folder_without_results_is_named_with_those_that_have_some(result, tmp_path):
    with pytest.raises(lifemap.InputError, match=r"holds no life\.vtu\. These do: .*out"):
        lifemap.load(tmp_path)
