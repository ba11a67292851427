"""The load-factor map, and pass or fail against a required life."""

import numpy as np
import pytest
from pytest import approx

from lifemap import InputError
from tests import models
from tests.methods.textbook import SE, SN_STEEL, SU, command, one_cycle, summary

STRESS_LIFE = {"method": "stress-life"}
JOBS = {
    "swt": ("RQC-100", {"kf": 1.2}),
    "morrow": ("Man-Ten", {"mean_stress": "morrow", "notch": "glinka", "residual_stress": 80}),
    "strain on planes": ("RQC-100", {"equivalent": "critical-plane"}),
    "stress on planes": (SN_STEEL, STRESS_LIFE | {"equivalent": "critical-plane"}),
    "brown-miller": ("RQC-100", {"method": "multiaxial-life"}),
    "fatemi-socie": ("Man-Ten", {"method": "multiaxial-life", "criterion": "fatemi-socie"}),
    "goodman": (SN_STEEL, STRESS_LIFE | {"residual_stress": -40, "finish": "machined"}),
    "walker": (SN_STEEL, STRESS_LIFE | {"mean_stress": "walker", "counting": "half-cycles"}),
    "findley": (SN_STEEL, STRESS_LIFE | {"mean_stress": "modified-findley", "miner_sum": 0.3}),
}


def random_loading(kind):
    """Cases, and the tables of a job whose loads are all multiplied by a factor."""
    rng = np.random.default_rng(11)
    cases = 1 if kind == "one channel" else 3
    stress, history = 30 * rng.normal(size=(cases, 8, 6)), rng.normal(0.2, 1, size=(60, cases))

    def tables(factor):
        def loads(samples):
            return [load | {"scale": factor} for load in models.loads(samples)]

        if kind != "duty cycle":
            return {"load": loads(history)}
        events = [("a", 1, history[:30]), ("b", 40, history[30:] / 2)]
        return {
            "event": [{"name": n, "repeats": r, "load": loads(h)} for n, r, h in events],
            "load": [{"case": "stress_1", "scale": factor}],
        }

    return stress, tables


@pytest.mark.parametrize("kind", ["one channel", "three channels", "duty cycle"])
@pytest.mark.parametrize("job", JOBS)
def test_a_job_at_its_load_factor_has_the_required_life(tmp_path, job, kind):
    (material, analysis), (stress, tables) = JOBS[job], random_loading(kind)
    required = analysis | {"required_life": 3e5}
    factors = models.run(tmp_path, stress, material, required, **tables(1.0)).load_factor
    for node in (factors.argmin(), factors.argmax()):
        scaled = tables(factors[node]) | {"checks": {"accept": "gross-yield"}}  # at other nodes
        again = models.run(tmp_path, stress, material, analysis, **scaled)
        assert again.life[node] == approx(3e5, rel=0.01)


def test_closed_form_on_goodman(tmp_path):
    worst = one_cycle(tmp_path, 50, 110, SN_STEEL, **STRESS_LIFE, required_life=1e6).worst
    assert worst["load_factor"] == approx(1 / (50 / SE + 110 / SU), rel=1e-4)


@pytest.mark.parametrize("history", [[[1], [-1]], [[1, 1], [-1, 1]]])
@pytest.mark.parametrize(
    ("keys", "stress"),
    [({"miner": "original", "required_life": 1e9}, SE), ({"required_life": 1}, SU)],
)
def test_where_life_jumps_the_factor_is_that_of_the_jump(tmp_path, history, keys, stress):
    cases = [models.uniaxial(100), np.zeros(6)][: len(history[0])]
    result = models.run(tmp_path, cases, SN_STEEL, STRESS_LIFE | keys, load=models.loads(history))
    assert 0.9999 * stress < 100 * result.worst["load_factor"] <= stress * (1 + 1e-6)


def test_unloaded_and_broken_nodes_have_factors(tmp_path):
    analysis, load = STRESS_LIFE | {"required_life": 1e6}, models.loads([1, -1])
    result = models.run(tmp_path, [models.uniaxial(0, 800)], SN_STEEL, analysis, load=load)
    assert result.load_factor[:2] == approx([1e6, SE / 800], rel=1e-4)
    assert result.passed is False


@pytest.mark.parametrize(("share", "status", "word"), [(0.999, 0, "PASS"), (1.001, 1, "FAIL")])
@pytest.mark.parametrize("unit", [{}, {"life_unit": "km", "units_per_repeat": 0.25}])
def test_exit_status(cli, tmp_path, share, status, word, unit):
    life = 1e6 / 1.5**6 * unit.get("units_per_repeat", 1)
    analysis = STRESS_LIFE | unit | {"required_life": share * life}
    outcome = command(cli, tmp_path, SN_STEEL, analysis, models.loads([300, -300]))
    assert outcome.status == status and word in outcome.out
    assert summary(tmp_path)["passed"] is (status == 0)
    assert summary(tmp_path)["worst"]["load_factor"] == approx(share ** (-1 / 6), rel=2e-5)


def test_safety_factor_has_no_required_life(tmp_path):
    with pytest.raises(InputError, match="would ignore `required_life`"):
        one_cycle(tmp_path, 50, 0, SN_STEEL, method="safety-factor", required_life=1e6)
