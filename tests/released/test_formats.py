"""Job files and results of every released format version go on opening."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest

import lifemap
from tests import reference

FIRST = Path(__file__).parent / "format-1"


def test_a_job_of_version_1_keeps_its_meaning():
    block = 1.2 * (500 * np.array([0, 1, -1, 0] * 3 + [0.1, 1.3]) + 20)
    life = 10 / reference.strain_life_damage(block, reference.STEEL)
    assert lifemap.run(FIRST / "job.toml").worst["life_km"] == pytest.approx(life, rel=1e-6)


def test_results_of_version_1_open_whole_and_no_name_has_gone():
    stored, now = lifemap.load(FIRST / "stored"), lifemap.run(FIRST / "job.toml")
    assert stored.summary == json.loads((FIRST / "stored/summary.json").read_text())
    assert stored.verdict == now.verdict
    assert stored.summary.keys() <= now.summary.keys()
    assert stored.arrays.keys() >= stored.worst.keys() - set("xyz")
    for name, values in stored.arrays.items():
        np.testing.assert_allclose(now[name], values, rtol=5e-3, err_msg=name)
    with (FIRST / "stored/hotspots.csv").open() as file:
        assert set(next(csv.reader(file))) <= {"rank", *now.worst}
