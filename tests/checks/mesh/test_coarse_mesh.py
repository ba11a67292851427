"""Kirsch's hole has three times the far stress, and a bent bar has E times its curvature."""

import numpy as np
import pytest
from pytest import approx

from tests.checks.parts import SOLID, STEEL, Part, found, holed_plate, kirsch, needs_ccx, run


def holed(folder, kind, along, around):
    """At 150 MPa, so the peak is 450 MPa."""
    plate = holed_plate(kind, along, around)
    rim = plate.at(x=1)[plate.points[plate.at(x=1) - 1, 0] > 39.99]
    load = "*BOUNDARY\n" + "".join(f"{n},1,1,0.03\n" for n in rim)
    model = STEEL + SOLID + "0.1\n" + plate.hold("2,2", y=0) + plate.hold("1,1", y=1)
    return plate.solve(folder, model, load)


@needs_ccx
@pytest.mark.parametrize(("kind", "cells"), [("CPS8R", (4, 2)), ("CPS4", (5, 4)), ("CPS3", (8, 4))])
def test_a_coarse_hole(tmp_path, kind, cells):
    result = run(holed(tmp_path, kind, *cells))
    error = 450 / result.worst["peak_stress"] - 1
    check = found(result)["coarse-mesh"]
    assert error > 0.1 and error / 3 < check["stress_error"] < 3 * error
    assert check["life_with_error"] < result.worst["life"]
    assert result.worst["doubts"] == "coarse-mesh"


@needs_ccx
@pytest.mark.parametrize(("kind", "cells"), [("CPS8", (30, 12)), ("CPS8R", (40, 12))])
def test_a_fine_hole(tmp_path, kind, cells):
    result = run(holed(tmp_path, kind, *cells))
    assert result.worst["peak_stress"] == approx(450, rel=0.02)
    assert not result.checks and result.worst["stress_error"] < 0.03


@pytest.mark.parametrize("kind", ["CPS8", "C3D20", "C3D10"])
def test_exact_stresses_on_a_fine_mesh(tmp_path, kind):
    result = run(holed_plate(kind, 30, 12).write(tmp_path, kirsch), (150, -150))
    assert not found(result)
    assert np.nanmax(result.stress_error[result.peak_stress > 400]) < 0.03


def bent(folder, kind):
    """Half a bar, 2 deep, whose end is turned so that the outer fibres have 500 MPa."""
    bar = Part(kind, (4, 1, 2), (12, 2, 2))
    load = "".join(bar.hold("1,1", 0.03 * (z - 1), x=12, z=z) for z in np.unique(bar.box[:, 2]))
    model = STEEL + SOLID + bar.hold("1,1", x=0) + bar.hold("2,2", x=0, y=0, z=1)
    return bar.solve(
        folder, model + bar.hold("3,3", x=0, y=0, z=1) + bar.hold("2,2", x=0, y=0), load
    )


@needs_ccx
@pytest.mark.parametrize("kind", ["C3D4", "C3D8R"])
def test_elements_with_one_stress_in_bending(tmp_path, kind):
    assert "quadratic" in found(run(bent(tmp_path, kind)))["coarse-mesh"]["message"]


@needs_ccx
@pytest.mark.parametrize("kind", ["C3D20R", "C3D10", "C3D8I"])
def test_elements_that_bend_exactly(tmp_path, kind):
    bar = Part(kind, (4, 1, 2), (12, 2, 2))
    assert not found(run(bar.write(tmp_path, lambda x, y, z: [500 * (z - 1)])))


@needs_ccx
def test_a_coarse_mesh_is_told_where_it_hides_all_damage(tmp_path):
    result = run(holed(tmp_path, "CPS3", 8, 4), (0.9, -0.9), "41Cr4V")
    assert result.worst["status"] == "no damage" and "coarse-mesh" in found(result)


def test_a_rough_spot_that_cannot_be_the_worst_is_let_be(tmp_path):
    def field(x, y, z):
        return [np.where(x < 20, 500 - 0.5 * (x - 10) ** 2, 100 + 60 * (x == 30))]

    bar = Part("C3D20", (40, 1, 1))
    assert not found(run(bar.write(tmp_path, field)))
