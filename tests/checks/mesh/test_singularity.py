"""Places whose elastic stress has no finite value, solved by CalculiX."""

import numpy as np
import pytest
from pytest import approx

from tests.checks.parts import SOLID, STEEL, Part, found, needs_ccx, run

pytestmark = needs_ccx


def clamped(folder, kind="C3D20R"):
    """A bar at about 300 MPa, which cannot contract at x = 0."""
    bar = Part(kind, (16, 4, 4), (8, 2, 2))
    return bar, bar.solve(folder, STEEL + SOLID + bar.hold("1,3", x=0), bar.hold("1,1", 0.012, x=8))


@pytest.mark.parametrize("with_deck", [True, False])
@pytest.mark.parametrize("kind", ["C3D20R", "C3D10"])
def test_a_clamp(tmp_path, kind, with_deck):
    _, frd = clamped(tmp_path, kind)
    if not with_deck:
        frd.with_suffix(".inp").unlink()
    result = run(frd)
    (check,) = found(result).values()
    assert check["code"] == "singularity" and "support" in check["message"]
    assert result.worst["x"] == 0 and result.worst["doubts"] == "singularity"
    (other,) = result.peak_stress[result.node_id == check["next_node_id"]]
    assert other == approx(300, rel=0.08)


def test_excluding_all_within_a_distance_ends_the_doubt(tmp_path):
    bar, frd = clamped(tmp_path)
    result = run(frd, group=[{"node_id": bar.at(x=0).tolist(), "within": 1.9, "exclude": True}])
    assert not found(result)
    assert result.worst["peak_stress"] == approx(300, rel=0.03)
    assert result.mesh.points[np.isfinite(result.life), 0].min() == 2


def test_a_clamp_does_not_break_a_section_that_holds(tmp_path):
    """The bar has 0.9 of Man-Ten's ultimate strength, and the clamp's edges much more."""
    bar = Part("C3D20R", (12, 6, 2), (12, 6, 1))
    model = bar.elements("END", lambda x, y, z: x > 11) + STEEL + SOLID + bar.hold("1,3", x=0)
    frd = bar.solve(tmp_path, model, "*DLOAD\nEND,P4,-510\n")
    result = run(frd, (1, 0), "Man-Ten")
    assert result.worst["peak_stress"] > 700 and result.worst["status"] == "analysed"
    assert found(result)["gross-yield"]["membrane"] == approx(510, rel=0.05)


@pytest.mark.parametrize("kind", ["CPS8", "CAX8"])
def test_a_point_load(tmp_path, kind):
    plate = Part(kind, (8, 8, 1))
    model = STEEL + SOLID + "1.\n" + plate.hold("2,2", y=0) + plate.hold("1,1", x=0)
    result = run(plate.solve(tmp_path, model, plate.force(2, 100, x=4, y=8)))
    assert "point load" in found(result)["singularity"]["message"]


@pytest.mark.parametrize("kind", ["CPE8", "C3D20R"])
def test_a_sharp_step(tmp_path, kind):
    step = Part(kind, (16, 8, 1))
    centres = step.box[step.cells].mean(axis=1)
    step.cells = step.cells[(centres[:, 0] < 8) | (centres[:, 1] < 4)]
    model = STEEL + SOLID + step.hold("1,1", x=0) + step.hold("2,2", y=0)
    model += step.hold("3,3", z=0) * (kind == "C3D20R")
    result = run(step.solve(tmp_path, model, step.hold("1,1", 0.01, x=16)))
    assert (result.worst["x"], result.worst["y"]) == (8, 4)
    assert "sharp inner corner" in found(result)["singularity"]["message"]


def test_a_lesser_singular_spot_is_only_marked(tmp_path):
    """A waist at x = 20 has four times the stress of the clamped end."""

    def waist(x, y, z):
        return x, (y - 2) * (1 - 0.75 * np.exp(-(((x - 20) / 7) ** 2))), z

    bar = Part("CPE8", (40, 4, 1), bend=waist)
    model = STEEL + SOLID + bar.hold("1,2", x=0)
    result = run(bar.solve(tmp_path, model, bar.hold("1,1", 0.035, x=40)))
    assert not found(result) and result.worst["x"] == approx(20, abs=1)
    assert {spot["doubts"] for spot in result.hotspots if spot["x"] == 0} == {"singularity"}


@pytest.mark.parametrize("with_deck", [True, False])
def test_a_spot_on_a_plane_of_symmetry(tmp_path, with_deck):
    """A quarter of a block under a patch of pressure, below which von Mises's stress peaks."""
    block = Part("C3D20R", (6, 6, 8), bend=lambda *p: [c * (1 + c**2 / 10) / 4 for c in p])
    top = block.box[block.cells].mean(axis=1)
    top = np.flatnonzero(top[:, 2] < 1)
    squares = (block.points[block.cells[top]].mean(axis=1)[:, :2] ** 2).sum(axis=1)
    load = "".join(
        f"{n + 1},P1,{900 * np.exp(-r / 1.5):.6f}\n" for n, r in zip(top, squares, strict=True)
    )
    held = block.hold("1,1", x=0) + block.hold("2,2", y=0) + block.hold("3,3", z=8)
    frd = block.solve(tmp_path, STEEL + SOLID + held, "*DLOAD\n" + load)
    if not with_deck:
        frd.with_suffix(".inp").unlink()
    analysis = {"method": "stress-life", "equivalent": "signed-von-mises"}
    result = run(frd, analysis=analysis)
    assert result.worst["z"] > 0 and "cut-plane" in found(result)
    assert "cut-plane" not in found(run(frd, model={"nodes": "all"}, analysis=analysis))
