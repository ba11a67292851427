"""The search against a 1-degree grid, and what its result must not depend on."""

import pickle

import numba
import numpy as np
import pytest
from pytest import approx
from scipy.spatial.transform import Rotation

import lifemap
from lifemap.analysis.loading import Loading, Stretch
from tests import reference
from tests.methods.multiaxial_life import reference as planes
from tests.methods.multiaxial_life.helpers import (
    CRITICAL,
    XX,
    XY,
    XZ,
    YY,
    YZ,
    ZZ,
    damage,
    multiaxial,
    noise,
    sites,
    solve,
    solver_for,
)
from tests.methods.multiaxial_life.reference import CRITERIA, ELASTIC, PLASTIC

NORMALS = planes.normals(1.0)
TURNS = Rotation.random(3, random_state=4).as_matrix()
ALL = [CRITICAL, *map(multiaxial, CRITERIA)]
NAMES = ["critical-plane", *CRITERIA]
SN = {"ultimate": 1500.0, "sn_amplitude": [700.0, 200.0], "sn_cycles": [1e3, 1e7]}
PHASE = np.linspace(0, 2 * np.pi, 24, endpoint=False)
TIES = [
    ([400 * (XX - YY), 400 * XY], np.c_[np.cos(PHASE), np.sin(PHASE)]),  # every plane about z
    ([400 * XX, 200 * XY], np.c_[np.cos(PHASE), np.sin(PHASE)]),
    ([400 * XX, 400 * YY, 400 * ZZ], np.r_[np.eye(3), -np.eye(3)][[0, 3, 1, 4, 2, 5]]),
    ([300 * XY, 300 * YZ, 300 * XZ], np.r_[np.eye(3), -np.eye(3)][[0, 3, 1, 4, 2, 5]]),
]


def random_stress(nodes, channels, seed):
    """Every other node is in plane stress."""
    stress = np.random.default_rng(seed).normal(size=(nodes, channels, 6)) * 330 / channels**0.5
    stress[::2, :, [2, 4, 5]] = 0
    return stress


def on_every_plane(units, history, material, **analysis):
    """The most damage on a 1-degree grid, with each plane's normal stress as a uniaxial one."""
    normal = np.einsum("pi,cij,pj->pc", NORMALS, reference.matrices(units), NORMALS)
    return lifemap.damage(
        normal[..., None] * XX, history, material, equivalent="xx", **analysis
    ).max()


@pytest.mark.parametrize(
    ("material", "analysis", "samples"),
    [
        (PLASTIC, {}, 30),
        (PLASTIC, {"mean_stress": "morrow", "counting": "half-cycles", "kf": 1.3}, 1500),
        (PLASTIC, {"notch": "glinka", "residual_stress": 120.0}, 1500),
        (SN, {"method": "stress-life", "miner": "elementary"}, 1500),
    ],
)
def test_critical_plane_against_a_one_degree_grid(material, analysis, samples):
    stress, history = random_stress(6, 3, samples), noise(samples, 3, 5) + np.r_[0.2, 0, -0.1]
    expected = [on_every_plane(units, history, material, **analysis) for units in stress]
    for tensors in (stress, reference.rotated(stress, TURNS[0])):
        found = lifemap.damage(tensors, history, material, **CRITICAL, **analysis)
        assert found == approx(expected, rel=0.01)
    assert damage(stress, history, material, CRITICAL | analysis, True) == approx(
        expected, rel=5e-3
    )


def test_the_damage_belongs_to_the_reported_plane():
    stress, history = random_stress(4, 3, 6), noise(600, 3, 7)
    found = solve(stress, history, PLASTIC, CRITICAL, exact=True)
    for units, normal, value in zip(stress, found["plane_normal"], found["damage"], strict=True):
        signal = history @ (reference.matrices(units) @ normal @ normal)
        assert value == approx(reference.strain_life_damage(signal, PLASTIC), rel=1e-6)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_a_criterion_against_a_one_degree_grid(criterion):
    curve = planes.elastic_curve(criterion)
    rng = np.random.default_rng(8)
    paths = [(units, rng.uniform(-1, 1, (12, 3))) for units in random_stress(2, 3, 9)]
    for units, history in paths + TIES[1:3]:
        expected = planes.searched(criterion, history @ np.array(units), curve, NORMALS, 2.0)
        turned = [units, *(reference.rotated(units, turn) for turn in TURNS)]
        found = damage(turned, history, ELASTIC, multiaxial(criterion))
        assert found == approx(expected, rel=0.02)


@pytest.mark.parametrize("criterion", CRITERIA)
def test_companions_are_taken_over_each_cycle_of_a_long_history(criterion):
    stress, history = random_stress(2, 3, 10), noise(900, 3, 11)
    curve, found = (
        planes.elastic_curve(criterion),
        solve(stress, history, ELASTIC, multiaxial(criterion)),
    )
    for units, normal, value in zip(stress, found["plane_normal"], found["damage"], strict=True):
        tensors = history @ units
        assert value == approx(
            planes.searched(criterion, tensors, curve, normal[None], 0.05), rel=0.01
        )
        assert value > 0.99 * planes.searched(criterion, tensors, curve, planes.normals(9), 9.0)


@pytest.mark.parametrize(("units", "history"), TIES)
def test_critical_plane_where_planes_tie(units, history):
    expected = on_every_plane(np.array(units), history, PLASTIC)
    turned = [units, *(reference.rotated(units, turn) for turn in TURNS)]
    for repeats in (1, 100):
        found = damage(turned, np.tile(history, (repeats, 1)), PLASTIC, CRITICAL)
        assert found == approx(repeats * expected, rel=0.01)


@pytest.mark.parametrize("analysis", ALL, ids=NAMES)
def test_a_turned_model_gives_the_same_life_on_the_turned_plane(analysis):
    stress, history = 1.5 * random_stress(6, 3, 12), noise(700, 3, 13)
    found = solve(stress, history, PLASTIC, analysis)
    turned = solve(reference.rotated(stress, TURNS[1]), history, PLASTIC, analysis)
    assert turned["damage"] == approx(found["damage"], rel=1e-4)
    cosines = np.einsum("ni,ij,nj->n", turned["plane_normal"], TURNS[1], found["plane_normal"])
    assert np.abs(cosines[1::2]) == approx(1, abs=1e-4)  # plane stress has mirrored twins


@pytest.mark.parametrize("analysis", [*ALL[:3], {"notch": "hoffmann-seeger"}])
def test_results_do_not_depend_on_threads_or_neighbours(analysis):
    stress, history = random_stress(40, 2, 14), noise(450, 2, 15)
    solver = solver_for(history, PLASTIC, analysis | {"required_life": 1e4})
    together, threads = solver.solve(sites(stress)), numba.get_num_threads()
    numba.set_num_threads(1)
    try:
        copy = pickle.loads(pickle.dumps(solver))
        parts = [copy.solve(sites(part)) for part in (stress[:1], stress[1:17], stress[17:])]
    finally:
        numba.set_num_threads(threads)
    for name, values in together.items():
        assert np.array_equal(np.concatenate([part[name] for part in parts]), values), name


def test_many_small_cycles_are_not_lost_behind_one_large_one():
    time = np.arange(8000)
    history = np.c_[np.sin(0.9 * time), np.exp(-(((time - 1000) / 30) ** 2)) - 0.5]
    units = np.array([330 * YY, 1000 * XX])
    expected = reference.strain_life_damage(330 * history[:, 0], PLASTIC)
    assert expected > 2 * reference.strain_life_damage(1000 * history[:, 1], PLASTIC)
    found = damage([reference.rotated(units, turn) for turn in TURNS], history, PLASTIC, CRITICAL)
    assert found == approx(expected, rel=5e-3)


def test_a_plane_that_barely_passes_the_cutoff_is_found():
    material = ELASTIC | {"cutoff_reversals": 1e7}
    limit = np.sqrt(1160**2 * 1e7**-0.15 + 1160 * 1.06 * 1e7**-0.825 * planes.E)
    history = np.tile([[1, 0], [-1, 0], [0, 1], [0, -1]], (150, 1))
    stress = [
        reference.rotated([f * limit * XX, 0.9 * limit * YY], TURNS[2]) for f in (1.002, 0.998)
    ]
    above, below = damage(stress, history, material, CRITICAL)
    assert above == approx(
        150 * reference.strain_life_damage([1.002 * limit, -1.002 * limit], material), rel=0.01
    )
    assert below == 0


@pytest.mark.parametrize("analysis", [*ALL, multiaxial("brown-miller", mean_stress="morrow")])
def test_no_damaged_node_is_passed_over_as_below_the_cutoff(analysis):
    """Constant amplitudes, on which the bound is tightest, from just above the cut-off up."""
    material, history = PLASTIC | {"cutoff_reversals": 1e7}, np.tile(TIES[0][1], (20, 1))
    shapes = np.array([[XX, 0 * XX], [XY, 0 * XX], [XX + YY, 0 * XX], [XX, 0.5 * XY]])
    factor = solve(shapes, history[:24], material, analysis | {"required_life": 1e9})["load_factor"]
    for size, damaged in ((1.01, True), (0.99, False)):
        found = damage(size * factor[:, None, None] * shapes, history, material, analysis)
        assert ((found > 0) == damaged).all()


def test_a_repeated_event_that_passes_the_cutoff_between_the_planes_of_the_grid():
    material = ELASTIC | {"cutoff_reversals": 1e7}
    events = [
        Stretch(np.array([i]), np.array([[1.0, -1.0]]), name, repeats)
        for i, (name, repeats) in enumerate([("rare", 1), ("often", 1e4)])
    ]
    rare, often = (reference.strain_life_damage([s, -s], material) for s in (480.0, 349.0))
    assert often > 0 == reference.strain_life_damage([346.0, -346.0], material)
    turns = Rotation.random(30, random_state=5).as_matrix()
    stress = [[480 * XX, reference.rotated(349 * XX, turn)] for turn in turns]
    found = damage(
        stress, Loading(events, np.zeros(2)), material, CRITICAL | {"mean_stress": "none"}
    )
    assert (
        found.min()
        > 0.8e4 * reference.strain_life_damage([349.0, -349.0], material, mean_stress="none")
        > 10 * rare
    )


def test_a_repeated_cycle_just_over_the_cutoff_is_found_among_many_just_under_it():
    """On other planes those add up to more, so one lowered cut-off would lead the search there."""
    rng, cases = np.random.default_rng(1), np.arange(3)
    rare, often = (f / np.abs(f).max() for f in (rng.normal(size=(3, n)) for n in (60, 200)))
    events = [Stretch(cases, rare, "rare"), Stretch(cases, 0.7 * often, "often", 1e5)]
    loading, steel = Loading(events, np.zeros(3)), {"name": "41Cr4V"}
    units = (rng.normal(size=(300, 3, 6)) * rng.uniform(170, 260, (300, 1, 1)))[144]
    normal = np.einsum("pi,cij,pj->pc", NORMALS, reference.matrices(units), NORMALS)
    expected = damage(normal[..., None] * XX, loading, steel, {"equivalent": "xx"}).max()
    assert expected > 1e5 * 2e-7
    assert damage([units], loading, steel, CRITICAL) == approx(expected, rel=0.02)


@pytest.mark.parametrize("analysis", [CRITICAL, multiaxial("swt"), multiaxial("fatemi-socie")])
def test_a_period_written_out_many_times_does_so_many_times_the_damage(analysis):
    turn = np.arange(12) * np.pi / 6
    period = np.c_[np.sin(turn), np.cos(turn), np.sin(2 * turn)]
    stress = 100 * np.random.default_rng(5).normal(size=(40, 3, 6))
    once, often = (damage(stress, np.tile(period, (n, 1)), PLASTIC, analysis) for n in (1, 60))
    assert often == approx(60 * once, rel=0.03)
