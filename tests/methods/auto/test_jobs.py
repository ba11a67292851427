"""`auto` in a job: its maps, its warnings and its explanation."""

import numpy as np
import pytest
from pytest import approx

from tests import models
from tests.checks.parts import found
from tests.explanation.stories import table, told
from tests.methods.multiaxial_life import reference
from tests.methods.multiaxial_life.helpers import XX, XY
from tests.methods.multiaxial_life.reference import PLASTIC

AUTO = {"method": "auto"}
TURN = np.linspace(0, 2 * np.pi, 72, endpoint=False)
CIRCLE = models.loads(np.c_[np.sin(TURN), np.cos(TURN)])
COMPLETE = PLASTIC | {"out_of_phase_alpha": 0.2}


def test_the_map_tells_what_was_chosen(tmp_path):
    cases = [[450 * XX, 300 * XY, 450 * XX], [0 * XX, 0 * XX, 260 * XY]]
    result = models.run(tmp_path, cases, COMPLETE, AUTO | {"screening": False}, load=CIRCLE)
    assert result.criterion[:3].tolist() == [0, 1, 2]
    assert result.out_of_phase[:3] == approx([0, 0, 1], abs=0.02)
    assert result.worst["criterion"] == "out of phase"
    assert result.summary["legend"]["criterion"][1] == "shear"
    assert not found(result).keys() - {"gross-yield"}


@pytest.mark.parametrize(("tensor", "told_of"), [(400 * XX, False), (250 * XY, True)])
def test_assumed_constants_are_listed_and_warned_of_in_shear(tmp_path, tensor, told_of):
    result = models.run(tmp_path, [tensor], "41CrS4", AUTO, load=models.loads([1, -1]))
    assumed = result.summary["regions"][0]["assumed_constants"]
    assert assumed.keys() == {"nu", "out_of_phase_alpha", "fatemi_socie_k", "yield_strength"}
    assert list(found(result)) == ["assumed-constant"] * told_of


def test_events_share_the_damage_of_the_criterion_that_was_chosen(tmp_path):
    twist = [
        {"name": n, "repeats": r, "load": models.loads([1, -1])} for n, r in (("a", 30), ("b", 10))
    ]
    result = models.run(
        tmp_path, [np.outer(np.linspace(200, 300, 8), XY)], COMPLETE, AUTO, event=twist
    )
    assert result.damage_share_a == approx(0.75, abs=0.02)


def test_explain_draws_the_loop_of_torsion(tmp_path):
    story = told(tmp_path, [350 * XY], COMPLETE, AUTO, load=models.loads([1, -1]))
    stress, strain = reference.local_state(350, -350, PLASTIC, "neuber")
    loop = table(story, "loops")
    on_mohrs_circle = stress[0] / (strain[0] - strain[1])
    assert np.ptp(loop["stress"]) / np.ptp(loop["strain"]) == approx(on_mohrs_circle, rel=0.002)
    assert 0.9 < np.ptp(loop["stress"]) / 2 / stress[0] < 1  # the plane leans towards tension
    assert np.trapezoid(loop["stress"], loop["strain"]) > 0.1  # a loop, not a line
    assert "largely shear" in " ".join(story.notes)
    assert story.summary["result"]["criterion"] == "shear"
    assert len(table(story, "shear-path")["shear_1"])


@pytest.mark.parametrize(
    ("cases", "material", "words"),
    [
        ([400 * XX, 230 * XY], COMPLETE, "axes turn (F = 1.00)"),
        ([400 * XX, 0 * XY], COMPLETE, "little shear"),
        ([400 * XX, 230 * XY], COMPLETE | {"brittle": True}, "brittle"),
    ],
)
def test_explain_tells_why(tmp_path, cases, material, words):
    story = told(tmp_path, cases, material, AUTO, load=CIRCLE)
    assert words in " ".join(story.notes)
    assert len(table(story, "loops")["stress"])


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"equivalent": "signed-von-mises"}, "auto would ignore `equivalent`"),
        ({"notch": "hoffmann-seeger"}, '"neuber" or "glinka"'),
        ({"screening": True}, "must be above 1, not true"),
        ({"screening": 0.01}, "must be above 1, not 0.01"),
    ],
)
def test_keys_that_it_cannot_take(tmp_path, cli, keys, words):
    file = models.write_model(tmp_path / "cube.vtu", [XX])
    tables = {"model": {"file": file.name}, "material": "41CrS4", "load": models.loads([1, -1])}
    status, _, error = cli(
        "run", models.write_job(tmp_path / "j.toml", analysis=AUTO | keys, **tables)
    )
    assert (status, words in error) == (2, True)


def test_it_can_be_asked_for_on_the_command_line(tmp_path, cli):
    file = models.write_model(tmp_path / "cube.vtu", [250 * XY])
    (history := tmp_path / "load.csv").write_text("1\n-1\n")
    status, out, _ = cli(
        "run", file, "--history", history, "--material", "41CrS4", "--method", "auto"
    )
    assert (status, "shear" in out) == (0, True)
