"""The circle against brute force, and the search against a refined 1-degree grid."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import minimize

from lifemap.methods.multiaxial_limit.grid import plane_grid
from scripts import plain_planes as plain
from tests.methods.multiaxial_limit import limits
from tests.methods.multiaxial_limit.limits import (
    CRITERIA,
    MATAKE,
    MATRIX,
    ULTIMATE,
    XZ,
    YZ,
    F,
    T,
    solve,
)

RANDOM = np.random.default_rng(11)
ANGLE = np.arange(40) * np.pi / 20
PATHS = {
    "triangle": RANDOM.normal(size=(3, 3)),
    "ellipse": limits.waves(0, 60, 130, samples=40) + np.array([0.5, 0, -0.3]),
    "harmonics": np.c_[np.sin(ANGLE), np.cos(2 * ANGLE + 1), np.sin(3 * ANGLE) + 0.4],
    "steady and alternating": np.array([[1.0, 1], [-0.5, 1]]),
    "proportional": np.array([[1.0], [-0.2], [0.4]]),
    "five channels": RANDOM.normal(size=(12, 5)),
    "nine channels": RANDOM.normal(size=(14, 9)),
}


def brute_circle(points):
    """The smallest of the circles about the middle of any two points or through any three."""
    centres = [(a + b) / 2 for a, b in combinations(points, 2)]
    for a, b, c in combinations(points, 3):
        sides = np.array([b - a, c - a])
        if abs(np.linalg.det(sides)) > 1e-9:
            centres.append(a + np.linalg.solve(sides, (sides**2).sum(axis=1) / 2))
    radii = np.linalg.norm(points - np.array(centres)[:, None], axis=2).max(axis=1)
    return radii.min(), centres[radii.argmin()]


SHAPES = {
    "collinear": np.outer([0.3, -1, 2, 0.5, 2, 1], [3, 4]) + np.array([5, -1]),
    "repeated": np.array([[1, 2], [1, 2], [4, 0], [1, 2], [4, 0], [2, 5], [2, 5]]),
    "equilateral": np.array([[2, 0], [-1, 3**0.5], [-1, -(3**0.5)]]) + 1,
    "right-angled": np.array([[0, 0], [4, 0], [0, 3]]),
    "obtuse": np.array([[0, 0], [10, 0], [4, 1]]),
    "thin": np.array([[0, 0], [10, 1e-4], [10, -1e-4], [5, 0]]),
    "square": np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0.5, 0.5]]),
    "on a circle": limits.waves(0, 90, samples=15) + 3,
    **{f"random {n}": RANDOM.normal(size=(n, 2)) for n in (4, 7, 12, 20)},
}


@pytest.mark.parametrize("shape", SHAPES)
def test_circle_against_brute_force(shape):
    """The path is the shear on the z plane, and no other plane sees more of it."""
    path = 10.0 * SHAPES[shape]
    radius, centre = brute_circle(path)
    found = solve("matake", limits.rotated([XZ, YZ], 8), path)
    assert found["shear_amplitude"] == approx(radius, rel=1e-8)
    plane = limits.solver("matake", path).critical_plane(limits.stresses([XZ, YZ]))
    if abs(plane.normal[2]) > 0.9:  # otherwise the plane across the longest chord won the tie
        assert plane.centre @ plane.axes[:, :2] == approx(centre, abs=1e-5)
    assert plain.circle(*plain.shuffled(path))[2] == approx(radius**2)


@pytest.mark.parametrize("criterion", ["findley", "matake", "dang-van"])
@pytest.mark.parametrize("shape", SHAPES)
def test_reported_stresses_are_those_of_the_reported_plane(shape, criterion):
    history = np.c_[SHAPES[shape], np.ones(len(SHAPES[shape]))]
    units = np.random.default_rng(1).normal(size=(3, 3, 6)) * 10
    found = solve(criterion, units, history)
    for site, normal in enumerate(found["plane_normal"]):
        force = (history @ units[site])[:, MATRIX] @ normal
        radius, centre = brute_circle(force @ np.linalg.svd(normal[None])[2][1:].T)
        assert found["shear_amplitude"][site] == approx(radius, rel=1e-9)
        assert found["shear_mean"][site] == approx(np.hypot(*centre), rel=1e-6)
        assert found["normal_stress_max"][site] == approx((force @ normal).max())
        assert found["normal_stress_amplitude"][site] == approx(np.ptp(force @ normal) / 2)


def slow_dang_van(stress):
    """With the sphere's centre from a general optimiser."""
    tensors = stress[:, MATRIX]
    hydrostatic = stress[:, :3].mean(axis=1)
    points = (tensors - hydrostatic[:, None, None] * np.eye(3)).reshape(-1, 9) / 100
    inside = {"type": "ineq", "fun": lambda x: x[9] - ((points - x[:9]) ** 2).sum(axis=1)}
    start = np.r_[points.mean(axis=0), 1e3]
    best = minimize(lambda x: x[9], start, constraints=inside, tol=1e-13, options={"maxiter": 500})
    principal = np.linalg.eigvalsh(tensors - 100 * best.x[:9].reshape(3, 3))
    return (np.ptp(principal, axis=1) / 2 + (3 * T / F - 1.5) * hydrostatic).max() / T


def slow(stress):
    shear, _, low, high = plain.largest_shear(stress).T
    return {
        "findley": plain.findley(stress, limits.FINDLEY) / limits.FINDLEY_LIMIT,
        "matake": (shear + MATAKE * high).max() / T,
        "mcdiarmid": (shear / T + high / (2 * ULTIMATE)).max(),
        "mcdiarmid-power": (shear + (T - F / 2) * ((high - low) / F) ** 1.5).max() / T,
        "dang-van": slow_dang_van(stress),
    }


@pytest.mark.parametrize("name", PATHS)
def test_against_a_one_degree_search_in_rotated_models(name):
    history = PATHS[name]
    for units in np.random.default_rng(2).normal(size=(6, history.shape[1], 6)) * 40:
        for criterion, expected in slow(history @ units).items():
            found = solve(criterion, limits.rotated(units, 10), history)["utilisation"]
            assert found == approx(expected, rel=2e-3), criterion


@pytest.mark.parametrize("kf", [0.6, 2.5])
@pytest.mark.parametrize("name", ["harmonics", "steady and alternating"])
def test_findley_with_kf_against_a_one_degree_search(name, kf):
    history = PATHS[name]
    for units in np.random.default_rng(3).normal(size=(4, history.shape[1], 6)) * 40:
        expected = plain.findley(history @ units, limits.FINDLEY, kf) / limits.FINDLEY_LIMIT
        found = solve("findley", limits.rotated(units, 5), history, kf=kf)
        assert found["utilisation"] == approx(expected, rel=2e-3)


@pytest.mark.parametrize("channels", [2, 3, 4, 6, 8])
def test_long_histories_lose_no_point(channels):
    """Hidden in 3000 lesser instants, 20 decide alone. The lesser ones are mixtures of them."""
    random = np.random.default_rng(channels)
    corners = random.normal(size=(20, channels)) + 0.5
    mixtures = random.dirichlet(np.full(20, 0.2), 3000) @ corners
    history = random.permutation(np.r_[corners, mixtures, corners[:5]])
    units = random.normal(size=(40, channels, 6)) * 30
    units[0], units[1, 1:] = 0, 0
    for criterion in ("findley", "matake", "dang-van"):
        found = limits.solver(criterion, history).solve(limits.stresses(units), exact=True)
        short = limits.solver(criterion, corners).solve(limits.stresses(units), exact=True)
        assert found["utilisation"] == approx(short["utilisation"], rel=1e-5)
    principal = np.linalg.eigvalsh((corners @ units)[..., MATRIX])
    assert found["peak_stress"] == approx(np.abs(principal).max(axis=(1, 2)))


@pytest.mark.parametrize("channels", [5, 10])
def test_long_noise_against_every_point(channels):
    random = np.random.default_rng(channels)
    history, units = random.normal(size=(5000, channels)), random.normal(size=(20, channels, 6))
    found = solve("findley", units, history)
    for site, normal in enumerate(found["plane_normal"]):
        stress = plain.shuffled(history @ units[site])
        radius, mean, _, high = plain.on_planes(stress, normal[None])[0]
        names = ("shear_amplitude", "shear_mean", "normal_stress_max")
        assert [found[name][site] for name in names] == approx([radius, mean, high])


@pytest.mark.parametrize("criterion", ["findley", "matake", "dang-van"])
@pytest.mark.parametrize("size", [1e-30, 1e-3, 1e25])
def test_units_of_load_and_size_of_stress_do_not_matter(criterion, size):
    history, units = PATHS["harmonics"], np.random.default_rng(4).normal(size=(5, 3, 6))
    material = {"endurance_limit": F, "torsion_limit": T}
    load = np.array([1e6, 1, 1e-6])
    found = solve(criterion, size * units / load[:, None], history * load, material)
    expected = solve(criterion, units, history, material)["utilisation"]
    assert found["utilisation"] / size == approx(expected, rel=1e-6)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_site_depends_on_nothing_else(criterion):
    units = np.random.default_rng(5).normal(size=(600, 9, 6)) * 20
    units[::7] = 0
    solver = limits.solver(criterion, PATHS["nine channels"])
    together = solver.solve(limits.stresses(units))
    backwards = pickle.loads(pickle.dumps(solver)).solve(limits.stresses(units[::-1]))
    for name, values in together.items():
        assert np.array_equal(values, backwards[name][::-1]), name


def test_the_grids_lead_to_every_plane():
    """Keeping only the planes within each level's radius, as the bound does, never loses one."""
    grid, starts = plane_grid(), np.r_[0, np.cumsum(plane_grid().sizes)]
    targets = np.random.default_rng(6).normal(size=(3000, 3))
    for target in targets / np.linalg.norm(targets, axis=1, keepdims=True):
        planes = np.arange(grid.sizes[0])
        for level, radius in enumerate(grid.radii):
            planes = planes[np.abs(grid.normals[planes] @ target) >= np.cos(radius)]
            assert len(planes)
            if level + 1 < len(grid.radii):
                middle, other = grid.edges[starts[level] + planes].transpose(2, 0, 1)
                angles = [
                    np.arccos(np.abs(grid.normals[p] @ target)) for p in (planes[:, None], other)
                ]
                near = angles[0] ** 2 + angles[1] ** 2 <= 2 * radius**2
                planes = np.union1d(planes, middle[near & (middle >= 0)])


@pytest.mark.parametrize("harmonics", [(1, 1), (1, 2, 3), (1, 1, 2, 2)])
def test_a_long_periodic_history_that_never_repeats_a_sample(harmonics):
    history = np.sin(np.outer(0.123 * np.arange(20_000), harmonics) + np.arange(len(harmonics)))
    units = np.random.default_rng(8).normal(size=(4, len(harmonics), 6))
    found = solve("matake", units, history)
    for site, normal in enumerate(found["plane_normal"]):
        radius, _, _, high = plain.on_planes(plain.shuffled(history @ units[site]), normal[None])[0]
        assert found["shear_amplitude"][site] == approx(radius, rel=1e-5)
        assert found["normal_stress_max"][site] == approx(high, rel=1e-5)
