"""The numbers of an explanation, against the map, closed forms and the slow reference."""

import numpy as np
import pytest
from pytest import approx

from lifemap.explanation import explain_node
from lifemap.materials.library import STEELS
from lifemap.output.plots import picture as draw
from tests import models, reference
from tests.explanation.stories import STEEL, planned, table, told

RQC = reference.STEEL
PULL = models.uniaxial(100.0)
TWIST = np.array([[0, 0, 0, 100.0, 0, 0]])
HISTORY = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2]) * 1.5
ANALYSES = [
    {},
    {"notch": "glinka", "mean_stress": "morrow", "equivalent": "signed-von-mises", "kf": 1.3},
    {"counting": "half-cycles", "residual_stress": -150},
    {"notch": "hoffmann-seeger"},
    {"equivalent": "critical-plane", "kf": 1.2},
    {"method": "stress-life", "kf": 1.2},
    {"method": "safety-factor"},
    {"method": "multiaxial-limit", "criterion": "dang-van"},
    {"method": "multiaxial-life", "criterion": "fatemi-socie"},
]


def life_of(signal, material=RQC, **rules):
    return 1 / reference.strain_life_damage(signal, material, **rules)


def duty_cycle(channels):
    random = np.random.default_rng(channels)
    return [
        {
            "name": name,
            "repeats": n,
            "load": models.loads(size * random.normal(size=(25, channels))),
        }
        for name, n, size in (("road", 40, 0.7), ("kerb", 1, 1.0), ("yard", 2.5, 0.9))
    ]


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("analysis", ANALYSES, ids=lambda a: "-".join(map(str, a.values())))
def test_the_story_adds_up_to_the_map(tmp_path, analysis, channels):
    cases = np.array([[200.0, 40, 0, 60, 0, 0], [30, 0, 0, 110, 0, 0]])[:channels]
    prepared = planned(tmp_path, cases, analysis=analysis, event=duty_cycle(channels))
    result = prepared.run()
    node = list(result.node_id).index(result.worst["node_id"])
    story, main = explain_node(prepared.plan, node), result.summary["result"]
    assert story.summary["result"][main] == approx(result.worst[main], rel=1e-9)
    assert table(story, "load-scale")[main][9] != table(story, "load-scale")[main][10]
    if main == "life":
        damage, events = result.worst["damage"], table(story, "events")
        assert story.tables["cycles"]["damage"].sum() == approx(damage, rel=1e-6)
        assert table(story, "damage-histogram")["damage"].sum() == approx(damage, rel=1e-6)
        assert table(story, "damage-time")["cumulative_damage"][-1] == approx(damage, rel=1e-6)
        shares = [result.worst[f"damage_share_{name}"] for name in events["event"]]
        assert events["share"] == approx(shares, abs=1e-6)


def test_cycles_are_those_of_astm_e1049(tmp_path):
    story = told(tmp_path, PULL, analysis={"counting": "half-cycles"}, load=models.loads(HISTORY))
    cycles = story.tables["cycles"]
    ranges = (cycles["range"] / 150).round().astype(int)
    counts = {size: cycles["count"][ranges == size].sum() for size in ranges}
    assert counts == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}
    assert table(story, "cycle-histogram")["cycles"].sum() == 4


def test_loops_follow_neuber_and_masing(tmp_path):
    story = told(tmp_path, PULL, RQC, load=models.loads([9, -6, 2, -3]))
    peak = reference.notch_stress(900, RQC)
    outer, rise, inner = (reference.notch_stress(half, RQC) for half in (750, 400, 250))
    valley = peak - 2 * outer, reference.strain_of(peak, RQC) - 2 * reference.strain_of(outer, RQC)
    top = valley[0] + 2 * rise, valley[1] + 2 * reference.strain_of(rise, RQC)
    loops = table(story, "loops")
    first, second = (loops["loop"] == number for number in (1, 2))
    assert (loops["stress"][first].min(), loops["strain"][first].min()) == approx(valley)
    assert (loops["stress"][second].max(), loops["strain"][second].max()) == approx(top)
    assert np.ptp(loops["stress"][second]) == approx(2 * inner)
    assert "between 900 MPa at sample 1 and -600 MPa at sample 2" in " ".join(story.findings)


@pytest.mark.parametrize("history", [[6, 0], [-6, 0], [[-6, 0], [0, 0], [-1, 1e-3]]])
def test_pure_shear_is_told_with_its_worse_sign(tmp_path, history):
    cases = np.r_[TWIST, TWIST][: np.ndim(history)]
    story = told(tmp_path, cases, RQC, load=models.loads(history))
    assert table(story, "history")["stress"].max() == approx(600)
    assert 1 / story.tables["cycles"]["damage"].sum() == approx(life_of([600, 0]))


def test_changes_match_the_reference(tmp_path):
    story = told(tmp_path, PULL, RQC, {"kf": 1.2}, load=models.loads(HISTORY))
    signal = 100 * HISTORY
    sweep = table(story, "load-scale")
    assert sweep["life"] == approx([life_of(s * signal, kf=1.2) for s in sweep["load_scale"]])
    sweep = table(story, "kf")
    assert sweep["life"] == approx([life_of(signal, kf=kf) for kf in sweep["kf"]])
    changes = dict(zip(*table(story, "changes").values(), strict=True))
    assert changes["Kf = 1"] == approx(life_of(signal))
    assert changes["20% less load"] == approx(life_of(0.8 * signal, kf=1.2))
    assert changes["steel Man-Ten"] == approx(life_of(signal, STEELS["Man-Ten"], kf=1.2))
    rules = table(story, "mean-stress")
    assert rules["life"] == approx(
        [life_of(signal, kf=1.2, mean_stress=r) for r in rules["mean_stress"]]
    )


def test_rules_side_by_side_match_the_reference(tmp_path):
    tensor = np.array([[100.0, 30, 0, 25, 0, 0]])
    rules = table(told(tmp_path, tensor, RQC, load=models.loads(HISTORY)), "rules")
    assert len(rules["life"]) == 10
    for name, notch, life in zip(*rules.values(), strict=True):
        name = name.replace("critical-plane", "abs-max-principal")
        signal = HISTORY * reference.equivalent_stress(tensor[0], name)
        assert life == approx(life_of(signal, notch=notch), rel=5e-3)


def test_steels_are_not_offered_for_an_aluminium_part(tmp_path):
    alloy = {"E": 70_000, "ultimate": 450, "estimate": "aluminium"}
    changes = table(told(tmp_path, PULL, alloy, load=models.loads([3, -3])), "changes")
    assert list(changes["change"]) == ["as analysed", "10% less load", "20% less load"]


def test_loads_in_phase_share_as_their_stresses_do(tmp_path):
    cases = models.uniaxial(600, 200, -100)
    loads = table(told(tmp_path, cases, RQC, load=models.loads([[1] * 3, [-1] * 3])), "channels")
    assert loads["share"] == approx(np.array([6, 2, -1]) / 7, abs=2e-3)
    assert loads["life_without"] == approx([life_of([s, -s]) for s in (100, 500, 800)])
    assert loads["life_alone"][:2] == approx([life_of([s, -s]) for s in (600, 200)])


def test_the_event_to_blame_is_named_and_left_out(tmp_path):
    events = [
        {"name": "road", "repeats": 1000, "load": models.loads([3, -3])},
        {"name": "kerb", "repeats": 10, "load": models.loads([8, -8])},
    ]
    story = told(tmp_path, PULL, RQC, event=events)
    assert story.findings[1].startswith("Event 'kerb' does")
    changes = dict(zip(*table(story, "changes").values(), strict=True))
    assert changes["'kerb' left out"] == approx(life_of([300, -300]) / 1000)


def test_load_to_strain_has_the_steering_arms_exact_values(tmp_path):
    """355 MPa at 20 kN, in a model whose stresses are in Pa."""
    file = models.write_model(tmp_path / "arm.vtu", [models.uniaxial(355e6)])
    load = {"case": "stress_1", "reference": 20, "history": [40, -40]}
    model = {"file": file, "stress_unit": "Pa"}
    story = told(tmp_path, PULL, "41Cr4V", load=[load], model=model)
    curve, fit = table(story, "load-strain"), story.summary["load_strain"]
    loads = np.arange(20, 41, 5)
    neuber, glinka = [1671, 2186, 2839, 3623, 4520], [1656, 2089, 2557, 3071, 3637]
    assert 1e6 * np.interp(loads, curve["load"], curve["strain_neuber"]) == approx(neuber, abs=2)
    assert 1e6 * np.interp(loads, curve["load"], curve["strain_glinka"]) == approx(glinka, abs=2)
    assert fit["C1"] == approx(214_800 * 20 / 355)
    strains = loads / fit["C1"] + (loads / fit["C2"]) ** (1 / fit["d"])
    assert fit["largest_error"] < 0.03
    assert 1e6 * strains == approx(neuber, rel=fit["largest_error"] + 1e-3)


def test_haigh_diagram_of_osakues_bracket(tmp_path):
    material = {"endurance_limit": 200, "ultimate": 550, "yield_strength": 414}
    history = models.loads([0.62037 + 0.59969, 0.62037 - 0.59969])
    story = told(tmp_path, PULL, material, {"method": "safety-factor"}, load=history)
    line = table(story, "haigh")
    assert line["allowed_amplitude"] == approx(200 * (1 - line["stress_mean"] / 550), abs=1e-9)
    rules = dict(zip(*table(story, "mean-stress").values(), strict=True))
    names = ("goodman", "linearized-gerber", "gerber")
    assert [rules[name] for name in names] == approx([2.423, 2.807, 2.963], abs=1e-3)


def test_the_shear_path_of_a_turning_shear_is_its_circle(tmp_path):
    turn = np.linspace(0, 2 * np.pi, 72, endpoint=False)
    cases = 100 * np.eye(6)[4:]
    history = models.loads(np.c_[np.cos(turn), np.sin(turn)])
    analysis = {"method": "multiaxial-limit", "criterion": "mcdiarmid"}
    story = told(tmp_path, cases, STEEL, analysis, load=history)
    path = table(story, "shear-path")
    assert np.hypot(path["shear_1"], path["shear_2"]).max() == approx(100, rel=1e-3)
    line = table(story, "criterion")
    assert line["allowed_shear"] == approx(250 * (1 - line["normal_stress_max"] / (2 * 820)))


def test_an_undamaged_node_says_where_damage_begins(tmp_path):
    story = told(tmp_path, PULL, "41Cr4V", {"mean_stress": "none"}, load=models.loads([1, -1]))
    assert story.verdict.startswith("No damage: every cycle lies beyond")
    steel = STEELS["41Cr4V"]
    factor = float(story.notes[0].split()[3])
    below, above = (100 * factor * side * np.array([1, -1]) for side in (0.995, 1.005))
    assert reference.strain_life_damage(below, steel, mean_stress="none") == 0
    assert reference.strain_life_damage(above, steel, mean_stress="none") > 0


@pytest.mark.parametrize(
    ("stress", "history", "analysis", "words"),
    [
        (0, [1, -1], {}, "No damage: the stress does not vary"),
        (300, [1], {}, "No damage: the stress does not vary"),
        (300, [-1, -0.5], {}, "No damage: no cycle reaches into tension"),
        (1e-3, [1, -1], {}, "Life: over 1e20 repeats"),
        (1640, [1, 0], {"method": "stress-life"}, "Static failure begins at 0.5 times"),
        (1640, [1, 0], {"method": "safety-factor"}, "Static failure"),
        (0, [1, -1], {"method": "safety-factor"}, "No damage"),
        (0, [1, -1], {"method": "multiaxial-limit"}, "No damage"),
        (3e4, [1, -1], {"method": "multiaxial-life"}, "Static failure"),
    ],
)
@pytest.mark.filterwarnings("error")
def test_extreme_nodes_are_told_and_drawn(tmp_path, stress, history, analysis, words):
    story = told(tmp_path, models.uniaxial(stress), STEEL, analysis, load=models.loads(history))
    assert words in " ".join(story.findings)
    assert all(picture.png.startswith(b"\x89PNG") for picture in map(draw, story.charts))


def test_a_node_between_two_groups_is_told_by_the_worse(tmp_path):
    file = models.write_model(tmp_path / "two.vtu", [PULL], (2, 1, 1), part=[1, 2])
    group = {"name": "weld", "cell_array": "part", "value": 2, "kf": 1.5}
    prepared = planned(
        tmp_path, PULL, RQC, model={"file": file}, group=[group], load=models.loads([5, -5])
    )
    story = explain_node(prepared.plan, 4, brief=True)
    assert "in group 'weld'" in story.title
    assert story.summary["result"]["life"] == approx(life_of([500, -500], kf=1.5))
