"""The limit criteria against published values and closed forms."""

import numpy as np
import pytest
from pytest import approx

from tests.methods.multiaxial_limit import limits
from tests.methods.multiaxial_limit.limits import (
    CRITERIA,
    MATAKE,
    STEEL,
    ULTIMATE,
    XX,
    XY,
    YY,
    ZZ,
    F,
    T,
    solve,
)

# Nishihara and Kawamoto's fatigue limits with Findley's error index in percent, from
# doi:10.1016/S0142-1123(00)00075-X, as transcribed in andreachiocca/multiaxial-fatigue.
# (f, t): rows of bending amplitude, torsion amplitude, phase, index.
CARPINTERI = {
    (313.9, 196.2): [
        (327.7, 0.0, 0, 4),
        (308.0, 63.9, 0, 5),
        (255.1, 127.5, 0, 8),
        (141.9, 171.3, 0, 3),
        (0.0, 201.1, 0, 2),
        (255.1, 127.5, 30, 7),
        (142.0, 171.2, 30, 3),
        (255.1, 127.5, 60, 3),
        (147.2, 177.6, 60, 7),
        (308.0, 63.9, 90, 0),
        (264.9, 132.4, 90, -1),
        (152.5, 184.2, 90, 10),
    ],
    (235.4, 137.3): [
        (245.3, 0.0, 0, 4),
        (235.6, 48.9, 0, 7),
        (187.3, 93.6, 0, 8),
        (101.3, 122.3, 0, 2),
        (0.0, 142.3, 0, 4),
        (194.2, 97.1, 60, 4),
        (108.9, 131.5, 60, 9),
        (235.6, 48.9, 90, 1),
        (208.1, 104.1, 90, 0),
        (112.6, 136.0, 90, 11),
    ],
    (96.1, 91.2): [
        (93.2, 0.0, 0, -3),
        (95.2, 19.7, 0, 3),
        (83.4, 41.6, 0, 6),
        (56.3, 68.0, 0, 8),
        (0.0, 94.2, 0, 3),
        (104.2, 21.6, 90, 13),
        (97.1, 48.6, 90, 19),
        (71.3, 86.1, 90, 17),
    ],
}
# Code_Aster's test SSLV135G: the angle between the critical plane's normal and z.
ASTER_ANGLES = [
    45.0, 45.716, 46.431, 47.145, 47.855, 48.563, 49.265, 49.963, 50.655, 51.34, 52.018, 52.688,
    53.35, 54.002, 54.645, 55.278, 55.901, 56.513, 57.114, 57.704, 58.283, 58.85, 59.405,
]  # fmt: skip


@pytest.mark.parametrize(("f", "t"), CARPINTERI)
def test_carpinteri_findley_indices(f, t):
    material = {"endurance_limit": f, "torsion_limit": t}
    for bending, torsion, phase, index in CARPINTERI[f, t]:
        found = solve("findley", [bending * XX, torsion * XY], limits.waves(0, phase), material)
        assert 100 * (found["utilisation"][0] - 1) == approx(index, abs=1)


@pytest.mark.parametrize(
    ("criterion", "ratio", "expected"), [("matake", 1, 300), ("dang-van", 5 / 6, 275)]
)
def test_aster_sslv135a(criterion, ratio, expected):
    """The ratio t/f gives a slope of 1. Code_Aster reports 1.5 times the criterion's stress."""
    material = {"endurance_limit": 240, "torsion_limit": 240 * ratio}
    found = solve(criterion, [100 * XX - 200 * YY], [0, 1, 0, -1, 0], material)
    assert 1.5 * 240 * ratio * found["utilisation"] == approx(expected, rel=1e-9)
    assert found["shear_amplitude"] == approx(150, rel=1e-9)
    assert found["normal_stress_max"] == approx(50, rel=1e-9)
    assert np.abs(found["plane_normal"][0]) == approx([0.5**0.5, 0.5**0.5, 0], abs=1e-8)


@pytest.mark.parametrize("searched", [False, True])
def test_aster_sslv135g(searched):
    """A slight second channel takes the same cycle through the search, not the closed form."""
    material = {"endurance_limit": 300, "torsion_limit": 150 * (1 + 0.05 / np.hypot(1, 0.05))}
    for alpha, angle in zip(np.arange(-1, 10.1, 0.5), ASTER_ANGLES, strict=True):
        history = [[alpha - 1, 0], [alpha + 1, 0], [alpha, searched]]
        found = solve("findley", [200 * (XX + YY), XY], history, material)
        assert np.degrees(np.arccos(abs(found["plane_normal"][0, 2]))) == approx(angle, abs=0.01)


@pytest.mark.parametrize("criterion", CRITERIA)
@pytest.mark.parametrize("ratio", [0.5, 0.58, 0.8, 0.99])
def test_one_at_the_calibrating_limits(criterion, ratio):
    t = ratio * F
    units = np.concatenate([limits.rotated([F * XX], 5), limits.rotated([t * XY], 5)])
    found = solve(criterion, units, [1, -1], STEEL | {"torsion_limit": t})["utilisation"]
    # McDiarmid's linear form is calibrated by torsion and the ultimate strength, not by bending.
    bending = F / 2 * (1 / t + 1 / (2 * ULTIMATE)) if criterion == "mcdiarmid" else 1
    assert found == approx([bending] * 5 + [1] * 5, rel=1e-7)


@pytest.mark.parametrize("precision", [float, np.float32])
@pytest.mark.parametrize(
    ("units", "history", "shear", "normal"),
    [
        # Two planes tie, and one carries the steady tension.
        ([100 * XY, 80 * XX], [[1, 1], [-1, 1]], 100, 80),
        ([100 * XY, -80 * XX], [[1, 1], [-1, 1]], 100, 0),
        # A cone ties, and steady torsion opens one side of it.
        ([200 * XX, 70 * XY], [[1, 1], [-1, 1]], 100, 170),
        ([200 * (XX + YY), 60 * YY], [[1, 1], [-1, 1]], 100, 130),
        # The same, where a third instant hides that the shear is proportional.
        ([200 * XX, 70 * XY, 9 * ZZ], [[1, 1, 0], [-1, 1, 0], [0, 1, 1]], 100, 170),
        # Every plane across the surface ties.
        ([200 * XX, 100 * XY], limits.waves(0, 90), 100, 200),
        ([200 * XX, 100 * XY], limits.waves(0, 90, samples=36), 100, 200),
        ([100 * (XX - YY), 100 * XY, 50 * YY], np.c_[limits.waves(0, 90), np.ones(256)], 100, 150),
    ],
)
def test_ties_go_to_the_larger_normal_stress(units, history, shear, normal, precision):
    found = solve("matake", limits.rotated(units, 12).astype(precision), history)
    assert found["shear_amplitude"] == approx(shear, rel=1e-5)
    assert found["utilisation"] == approx((shear + MATAKE * normal) / T, rel=2e-4)


def test_ties_survive_a_history_of_four_decimals():
    history = limits.waves(0, 90).round(4)
    found = solve("matake", limits.rotated([200 * XX, 100 * XY], 4), history)
    assert found["utilisation"] == approx((100 + MATAKE * 200) / T, rel=2e-3)


@pytest.mark.parametrize("mean", [-900, -150, 0, 120])
@pytest.mark.parametrize("kf", [0.7, 1, 1.8])
def test_uniaxial_closed_forms(mean, kf):
    amplitude, k = 100 * kf, limits.FINDLEY
    peak = mean + amplitude
    expected = {
        "findley": (k * peak + np.hypot(amplitude, k * peak)) / 2 / limits.FINDLEY_LIMIT,
        "matake": (amplitude + MATAKE * peak) / 2 / T,
        "mcdiarmid": amplitude / 2 / T + peak / 4 / ULTIMATE,
        "mcdiarmid-power": (amplitude / 2 + (T - F / 2) * (amplitude / F) ** 1.5) / T,
        "dang-van": (amplitude / 2 + (3 * T / F - 1.5) * peak / 3) / T,
    }
    for criterion, value in expected.items():
        found = solve(criterion, limits.rotated([XX], 3), [mean + 100, mean - 100], kf=kf)
        assert found["utilisation"] == approx(max(value, 0), rel=1e-6), criterion
        assert found["peak_stress"] == approx(abs(mean) + 100)
        if criterion != "findley":
            assert found["shear_mean"] == approx(abs(mean) / 2, abs=1e-4)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_without_alternating_shear(criterion):
    """Nothing at all, a steady tension, and an alternating pressure."""
    pressure = XX + YY + ZZ
    units = [[0 * XX, 0 * XX], [0 * XX, 90 * YY], [90 * pressure, 0 * XX]]
    found = solve(criterion, units, [[1, 1], [-1, 1]])
    steady, alternating = {
        "findley": [90 * limits.FINDLEY * T / limits.FINDLEY_LIMIT] * 2,
        "matake": [90 * MATAKE] * 2,
        "mcdiarmid": [90 * T / 2 / ULTIMATE] * 2,
        "mcdiarmid-power": [0, (T - F / 2) * (180 / F) ** 1.5],
        "dang-van": [30 * (3 * T / F - 1.5), 90 * (3 * T / F - 1.5)],
    }[criterion]
    assert found["utilisation"] * T == approx([0, steady, alternating])
    assert np.linalg.norm(found["plane_normal"], axis=1) == approx(1)
    assert solve(criterion, [90 * YY], [1, 1])["utilisation"] * T == approx(steady)
