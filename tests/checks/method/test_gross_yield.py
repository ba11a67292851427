"""Sections whose membrane and bending stresses are known in closed form."""

import numpy as np
import pytest
from pytest import approx

import lifemap
from tests.checks.parts import SOLID, STEEL, Part, found, holed_plate, kirsch, needs_ccx, run

MILD = {"name": "Man-Ten", "yield_strength": 320}  # and an ultimate strength of 565 MPa
PEAKS = ((400, 8, 0), (300, 22, 10))
"""Heights and places: one at an edge, and one in the middle."""
BAR = Part("C3D20", (3, 2, 4))


def askew(x, y, z):
    return 0.6 * x - 0.8 * y, 0.8 * x + 0.6 * y, z


@pytest.mark.parametrize("kind", ["C3D8", "C3D10", "C3D20"])
@pytest.mark.parametrize(
    ("membrane", "bending", "verdict"),
    [
        *((310, 0, None), (330, 0, "yields"), (580, 0, "breaks")),
        *((0, 470, None), (0, 490, "yields"), (0, 860, "breaks"), (250, 250, "yields")),
    ],
)
def test_a_bar_in_tension_and_bending(tmp_path, kind, membrane, bending, verdict):
    def field(x, y, z):
        along = membrane + bending * (z / 2 - 1)
        return 0.36 * along, 0.64 * along, 0, 0.48 * along

    bar = Part(kind, (3, 2, 4), bend=askew).write(tmp_path, field)
    result = run(bar, (1, 0), MILD, analysis={"required_life": 1})
    check = found(result).get("gross-yield")
    assert result.passed is (verdict != "breaks")
    assert (result.worst["status"] == "static failure") is (verdict == "breaks")
    assert (check is None) is (verdict is None)
    if check:
        assert verdict in check["message"]
        figures = [check["membrane"], check["membrane_plus_bending"]]
        assert figures == approx([membrane, membrane + bending], rel=0.02, abs=5)


@pytest.mark.parametrize("kind", ["CPS8", "C3D20"])
@pytest.mark.parametrize(("far", "gross"), [(280, False), (340, True)])
def test_a_notch_that_yields_only_locally_stays_as_it_is(tmp_path, kind, far, gross):
    result = run(holed_plate(kind, 30, 12).write(tmp_path, kirsch), (far, 0), MILD)
    assert ("gross-yield" in found(result)) is gross
    assert result.worst["damage"] == approx(
        lifemap.damage(np.eye(6)[:1], [3 * far, 0], MILD)[0], 0.01
    )


def test_channels_add_up_only_when_they_act_together(tmp_path):
    file = BAR.write(tmp_path, lambda x, y, z: [200], lambda x, y, z: [200])
    for second, gross in (([0, 1, 0], False), ([1, 1, 0], True)):
        load = [{"case": 1, "history": [1, 0, 0]}, {"case": 2, "history": second}]
        load = [each | {"case": f"stress_{each['case']}"} for each in load]
        assert ("gross-yield" in found(run(file, material=MILD, load=load))) is gross


def test_an_accepted_section_keeps_its_life(tmp_path):
    file = BAR.write(tmp_path, lambda x, y, z: [600])
    result = run(file, (1, 0), MILD, checks={"accept": "gross-yield"})
    assert result.worst["status"] == "analysed" and found(result)["gross-yield"]["accepted"]


@needs_ccx
@pytest.mark.parametrize("imposed", [True, False])
def test_an_imposed_displacement_breaks_nothing(tmp_path, imposed):
    model = BAR.elements("END", lambda x, y, z: x > 2) + STEEL + SOLID + BAR.mirrors()
    load = BAR.hold("1,1", 0.009, x=3) if imposed else "*DLOAD\nEND,P4,-600\n"
    result = run(BAR.solve(tmp_path, model, load), (1, 0), MILD)
    assert found(result)["gross-yield"]["membrane"] == approx(600, rel=0.01)
    assert result.worst["status"] == ("analysed" if imposed else "static failure")


@needs_ccx
@pytest.mark.parametrize("pressure", [230, 300])
def test_a_thick_pipe_by_lame(tmp_path, pressure):
    """Radii 10 and 20, in plane strain. At 230 MPa the bore has 1.7 times the yield strength."""
    pipe = Part("CAX8", (8, 2, 1), (10, 2, 1), lambda x, y, z: (x + 10, y, z))
    model = pipe.elements("IN", lambda x, y, z: x < 1.25) + STEEL + SOLID
    model += pipe.hold("2,2", y=0) + pipe.hold("2,2", y=2)
    checks = found(run(pipe.solve(tmp_path, model, f"*DLOAD\nIN,P4,{pressure}\n"), (1, 0), MILD))
    hoop, radial, axial = pressure * np.array([1, -1 / 3, 0.2])
    membrane = np.sqrt(((hoop - radial) ** 2 + (radial - axial) ** 2 + (axial - hoop) ** 2) / 2)
    assert checks.get("gross-yield", {}).get("membrane") == (
        approx(membrane, 0.01) if membrane > 320 else None
    )


@pytest.mark.parametrize(("far", "gross"), [(280, False), (340, True)])
def test_a_flat_model_whose_coordinates_are_rounded(tmp_path, far, gross):
    plate = holed_plate("CPS8", 30, 12)
    plate.points[:, 2] = 1e-9 * plate.points[:, 1]
    assert ("gross-yield" in found(run(plate.write(tmp_path, kirsch), (far, 0), MILD))) is gross


@needs_ccx
@pytest.mark.parametrize("mirrored", [True, False])
def test_rollers_at_the_far_side_are_a_mirror_but_one_anchor_is_not(tmp_path, mirrored):
    """A strip whose stress rises from 0 at y = 0 to 600 MPa. Mirrored, it has no bending."""
    strip = Part("CPS8", (1, 4, 1), (0.2, 4, 1))
    model = STEEL.replace("0.3", "0") + SOLID + "1.\n" + strip.hold("1,1", x=0)
    model += strip.hold("2,2", y=0) if mirrored else strip.hold("2,2", x=0, y=0)
    load = "".join(strip.hold("1,1", f"{1.5e-4 * y:.6f}", x=0.2, y=y) for y in np.arange(9) / 2)
    group = [{"node_id": strip.at(x=0.2).tolist(), "exclude": True}]
    result = run(strip.solve(tmp_path, model, load), (1, 0), MILD, group=group)
    assert ("gross-yield" in found(result)) is not mirrored


def test_a_lesser_peak_on_the_face_of_a_plate_is_no_section(tmp_path):
    def field(x, y, z):
        return [200 + sum(a * np.exp(-((x - at) ** 2 + (y - on) ** 2) / 8) for a, at, on in PEAKS)]

    assert not found(run(Part("C3D20", (30, 20, 1)).write(tmp_path, field), (1, 0), MILD)).get(
        "gross-yield"
    )


def test_a_broken_section_behind_many_sharper_notches(tmp_path):
    def field(x, y, z):
        notches = sum(900 * np.exp(-((x - at) ** 2 + 4 * y**2)) for at in range(2, 27, 4))
        return [200 + notches + 450 * np.exp(-(((x - 35) / 3) ** 2))]

    result = run(Part("C3D20", (40, 2, 2)).write(tmp_path, field), (1, 0), MILD)
    assert result.worst["status"] == "static failure" and result.worst["x"] == 35
    assert found(result)["gross-yield"]["membrane"] == approx(650, rel=0.01)
