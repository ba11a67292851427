"""The files in meshes/."""

from pathlib import Path

import numpy as np
import pytest

import lifemap
from lifemap.readers.loads import read_history

MESHES = Path(__file__).parents[2] / "meshes"
UNIT_LOAD = 1000.0


@pytest.fixture(scope="module")
def arm():
    """Points [nodes, 3] and the stress of the three steps [nodes, 3, 6]."""
    model = lifemap.read(MESHES / "arm.frd")
    assert [case.name for case in model.cases] == ["1", "2", "3"]
    return model.mesh.points, np.stack([case.stress for case in model.cases], axis=1)


def largest_principal(stress):
    return abs(np.linalg.eigvalsh(stress[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])).max(axis=-1)


def in_hub_fillet(point):
    """The hub's wall has a radius of 50 mm, and the fillet one of 7 mm."""
    x, y, z = point
    return x > 0 and 50 < np.hypot(x, y) < 57 and abs(z) < 30


def test_example_is_small():
    assert sum(path.stat().st_size for path in MESHES.iterdir() if path.is_file()) < 4_000_000


def test_washboard_has_the_published_statistics():
    history = read_history(MESHES / "washboard.csv")
    load = history.channel().values
    strain = load * 2734 / 33000
    assert (len(load), load.max(), history.channel().unit) == (13705, 33000, "N")
    assert 1 / history.interval == pytest.approx(370.4, abs=0.05)
    assert [strain.min(), strain.mean(), strain.std()] == pytest.approx(
        [-3846, -368, 1559], abs=0.5
    )
    assert np.count_nonzero((load > np.roll(load, 1)) & (load >= np.roll(load, -1))) == 442
    assert history.warnings == []


def test_three_channels_are_not_proportional():
    channels = read_history(MESHES / "three-channels.csv").channels
    assert [channel.name for channel in channels] == ["Fy", "Fx", "Fz"]
    correlation = np.corrcoef([channel.values for channel in channels])
    assert abs(correlation[np.triu_indices(3, 1)]).max() < 0.6


@pytest.mark.parametrize("step", range(3))
def test_each_load_peaks_in_the_fillet(arm, step):
    points, stress = arm
    assert in_hub_fillet(points[largest_principal(stress[:, step]).argmax()])


def test_the_loads_together_peak_in_the_fillet(arm):
    points, stress = arm
    loads = np.array([c.values for c in read_history(MESHES / "three-channels.csv").channels]).T
    tensors = np.einsum("tc,nck->tnk", loads[extreme_samples(loads)] / UNIT_LOAD, stress)
    # The principal stress of largest magnitude is at least the norm over the root of three.
    norms = np.sqrt((tensors**2 * [1, 1, 1, 2, 2, 2]).sum(axis=-1))
    sample, node = np.nonzero(norms >= norms.max() / np.sqrt(3))
    assert in_hub_fillet(points[node[largest_principal(tensors[sample, node]).argmax()]])


def extreme_samples(loads):
    """A convex function of the loads peaks at a corner of their hull."""
    from scipy.spatial import ConvexHull

    return ConvexHull(loads).vertices


def test_shank_agrees_with_beam_theory(arm):
    """At x = 105 mm the section is an ellipse of 28 by 20.5 mm, 155 mm from the load."""
    points, stress = arm
    flank = np.linalg.norm(points - [105, 28, -9], axis=1).argmin()
    bending = UNIT_LOAD * 155 / (np.pi / 4 * 28**2 * 20.5)
    assert largest_principal(stress[flank, 0]) == pytest.approx(bending, rel=0.1)
