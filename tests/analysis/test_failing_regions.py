"""A long bar with fourteen notches, each a cross-section with more stress than its neighbours."""

import numpy as np
import pytest

import lifemap
from tests import models

NOTCHES = np.arange(1, 15) * 3


@pytest.fixture
def run(tmp_path):
    stress = np.full(301, 100.0)
    stress[NOTCHES] = 600 + NOTCHES
    cases, halves = [models.uniaxial(*np.repeat(stress, 4))], 1 + (np.arange(300) > 19)
    file = models.write_model(tmp_path / "bar.vtu", cases, (300, 1, 1), property_id=halves)
    job = {"model": {"file": file}, "material": "41CrS4", "load": models.loads([1, -1])}
    return lambda **tables: lifemap.run(job | tables)


def test_every_failing_region_is_listed_though_they_are_close_and_many(run):
    result = run(analysis={"required_life": 1e6})
    failing = result.summary["failing"]
    assert failing["nodes"] == 4 * 14
    assert [(row["x"], row["nodes"]) for row in failing["regions"]] == [
        (x, 4) for x in NOTCHES[::-1]
    ]
    assert {spot["x"] for spot in result.hotspots} >= set(NOTCHES[-10:])


def test_the_number_of_hot_spots(run):
    assert len(run(analysis={"hotspots": 1}).hotspots) == 1
    assert len(run(analysis={"hotspots": 14, "required_life": 1e6}).hotspots) == 14


def test_the_worst_node_of_each_group(run):
    groups = [{"name": name, "property_id": n} for n, name in enumerate(("front", "rear"), 1)]
    rows = run(analysis={"required_life": 1e6}, group=groups).summary["groups"]
    assert [(row["name"], row["x"], row["failing_nodes"]) for row in rows] == [
        ("front", 18, 4 * 6),
        ("rear", 42, 4 * 8),
    ]


def test_a_group_takes_all_within_a_distance(run):
    result = run(group=[{"node_id": 4 * 42 + 1, "within": 3.5, "exclude": True}])
    away = np.linalg.norm(result.mesh.points - (42, 0, 0), axis=1)
    assert (np.isnan(result.life) == (away <= 3.5)).all()
    assert result.worst["x"] == 36
