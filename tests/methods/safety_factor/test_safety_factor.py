"""Safety factors against Osakue, Wang and Dixon, Szaroletta and a search of all load pairs."""

import math

import meshio
import numpy as np
import pytest
from pytest import approx

import lifemap
from tests import models, reference
from tests.methods import textbook
from tests.methods.textbook import LINES, SAE_1040, SE, SU, SY, command, summary, von_mises, warned

METHOD = {"method": "safety-factor"}
TENSION, SHEAR = [1, 0, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0]
EQUIVALENTS = pytest.mark.parametrize("equivalent", [None, "abs-max-principal"])


@pytest.fixture
def cycle(tmp_path):
    def of(amplitude, mean, material=SAE_1040, **analysis):
        return textbook.one_cycle(tmp_path, amplitude, mean, material, **METHOD, **analysis).worst

    return of


@pytest.mark.parametrize(
    ("moments", "line", "load_line", "expected", "regime"),
    [
        ((282448, 338938), "goodman", "proportional", 2.423, None),
        ((282448, 338938), "linearized-gerber", "proportional", 2.807, "dynamic"),
        ((282448, 338938), "gerber", "proportional", 2.963, None),
        ((282448, 338938), "gerber", "constant-mean", 3.293, None),
        ((112966.5, 508508), "goodman", "proportional", 3.458, None),
        ((112966.5, 508508), "linearized-gerber", "proportional", 4.013, "static"),
        ((112966.5, 508508), "gerber", "proportional", 4.175, None),
        ((112966.5, 508508), "gerber", "constant-mean", 8.100, None),
    ],
)
def test_osakues_brackets(cli, tmp_path, moments, line, load_line, expected, regime):
    alternating, mean = moments
    load = [{"history": [mean - alternating, mean + alternating], "reference": 5463.45}]
    analysis = METHOD | {"mean_stress": line, "load_line": load_line, "kf": 1.16}
    assert command(cli, tmp_path, SAE_1040, analysis, load).status == 0
    worst = summary(tmp_path)["worst"]
    assert worst["safety_factor"] == approx(expected, abs=6e-4)
    assert worst["yield_factor"] == approx(SY * 5463.45 / sum(moments))
    assert worst.get("regime") == regime


def test_osakues_sizing():
    """His section is half as wide as deep, and comes out 40.06 mm deep."""
    keys = {"endurance_limit": SE, "ultimate": SU, "safety_factor": 2.5, "kf": 1.3}
    assert (12 * lifemap.section_modulus(282448, 338938, **keys)) ** (1 / 3) == approx(40.06, 2e-4)


@pytest.mark.parametrize("moments", [(3e5, 3e5), (1e5, 5e5), (1e5, 0), (0, 1e5)])
def test_a_sized_section_has_the_factor_it_was_sized_for(cycle, moments):
    z = lifemap.section_modulus(*moments, endurance_limit=SE, ultimate=SU, safety_factor=2, kf=1.3)
    worst = cycle(moments[0] / z, moments[1] / z, mean_stress="linearized-gerber", kf=1.3)
    assert worst["safety_factor"] == approx(2)


@pytest.mark.parametrize("wrong", [{"ultimate": 100}, {"kf": 0}, {"safety_factor": math.nan}])
def test_sizing_refuses_impossible_numbers(wrong):
    keys = {"endurance_limit": SE, "ultimate": SU, "safety_factor": 2} | wrong
    with pytest.raises(lifemap.InputError):
        lifemap.section_modulus(1e5, 1e5, **keys)


@pytest.mark.parametrize(
    ("mean", "amplitude"), [(0, 200), (100, 176.72), (275, 129.12), (400, 85.71), (550, 0)]
)
def test_modified_findley_line(cli, tmp_path, mean, amplitude):
    analysis = METHOD | {"mean_stress": "modified-findley", "load_line": "constant-mean"}
    command(cli, tmp_path, SAE_1040, analysis, models.loads([mean - 10, mean + 10]))
    assert 10 * summary(tmp_path)["worst"]["safety_factor"] == approx(amplitude, abs=0.006)


@pytest.mark.parametrize("ratio", [0.3, 0.4, 0.5])
def test_modified_findley_lies_between_goodman_and_gerber(tmp_path, ratio):
    cases = [models.uniaxial(*np.linspace(0.02, 0.7, 8) * SU), TENSION]
    steel, load = SAE_1040 | {"endurance_limit": ratio * SU}, models.loads([[1, 9], [1, -9]])
    goodman, findley, gerber = (
        models.run(
            tmp_path,
            cases,
            steel,
            METHOD | {"mean_stress": line, "load_line": "constant-mean"},
            load=load,
        ).safety_factor
        for line in ("goodman", "modified-findley", "gerber")
    )
    assert (goodman < findley).all() and (findley < gerber).all()


@pytest.mark.parametrize(
    ("history", "expected"),
    [
        ([-40, 40], SE / 40),
        ([0, 80], 1 / (40 / SE + 40 / SU)),
        ([40, 120], SE * (SU - 40) / (40 * SU + 40 * SE)),
        ([-40, -120], SE * (SU - 40) / (40 * SU + 40 * SE)),
    ],
)
def test_szarolettas_load_patterns(cli, tmp_path, history, expected):
    analysis = METHOD | {"load_line": "preload"}
    assert "preload" in command(cli, tmp_path, SAE_1040, analysis, models.loads(history)).err
    assert summary(tmp_path)["worst"]["safety_factor"] == approx(expected)


def test_preload_equation_on_tensors(tmp_path):
    """A shaft with a steady torque and a pulsating bending moment."""
    load = [{"case": "stress_1", "history": [0, 120]}, {"case": "stress_2", "scale": 70}]
    analysis = METHOD | {"load_line": "preload", "kf": 1.5}
    worst = models.run(tmp_path, [TENSION, SHEAR], SAE_1040, analysis, load=load).worst
    pre, mean = math.sqrt(3) * 70, math.sqrt(60**2 + 3 * 70**2)
    assert worst["safety_factor"] == approx(SE * (SU - pre) / (90 * SU + (mean - pre) * SE))
    assert worst["yield_factor"] == approx(SY / math.sqrt(120**2 + 3 * 70**2))
    assert (worst["stress_amplitude"], worst["stress_preload"]) == approx((90, pre))


@EQUIVALENTS
def test_load_that_reverses_its_preload(tmp_path, equivalent):
    """At n the mean is 110n - 50. Unsigned stresses would give 1.6."""
    load = [{"history": [0, 220]}, {"scale": -50}]
    analysis = METHOD | {"load_line": "preload", "equivalent": equivalent}
    worst = models.run(tmp_path, [TENSION], SAE_1040, analysis, load=load).worst
    assert worst["safety_factor"] == approx((1 + 50 / SU) / (110 / SE + 110 / SU))


@EQUIVALENTS
@pytest.mark.parametrize("load_line", ["proportional", "constant-mean", "preload"])
@pytest.mark.parametrize("line", ["none", *LINES])
def test_every_line_and_load_line(tmp_path, line, load_line, equivalent):
    load = [{"history": [10, 130, 40, 90]}, {"scale": 100}]
    keys = {"mean_stress": line, "load_line": load_line, "equivalent": equivalent, "kf": 1.2}
    worst = models.run(tmp_path, [TENSION], SAE_1040, METHOD | keys, load=load).worst
    fixed = {"proportional": 0, "constant-mean": 170, "preload": 100}[load_line]
    assert worst["safety_factor"] == approx(textbook.factor(line, 72, 170, fixed))


def test_compressive_mean(cycle):
    assert cycle(50, -110)["safety_factor"] == approx(1 / (50 / SE + 110 / SU))
    assert cycle(50, -110, equivalent="xx")["safety_factor"] == approx(SE / 50)
    assert cycle(50, -110, equivalent="xx")["yield_factor"] == approx(SY / 160)


def test_kf_acts_on_the_mean_only_if_brittle(cycle):
    ductile, brittle = cycle(25, 55, kf=2), cycle(25, 55, SAE_1040 | {"brittle": True}, kf=2)
    assert (ductile["safety_factor"], ductile["yield_factor"]) == approx((1 / 0.35, SY / 80))
    assert (brittle["safety_factor"], brittle["yield_factor"]) == approx((1 / 0.45, SY / 160))


@EQUIVALENTS
def test_residual_stress_is_not_scaled(cycle, equivalent):
    worst = cycle(50, 55, residual_stress=110, equivalent=equivalent)
    assert worst["safety_factor"] == approx(0.8 / 0.35)
    assert worst["yield_factor"] == approx(SY / 215)


@EQUIVALENTS
@pytest.mark.parametrize("load_line", ["proportional", "constant-mean", "preload"])
@pytest.mark.parametrize("line", ["none", *LINES])
def test_mean_above_the_ultimate_is_static_failure(cycle, line, load_line, equivalent):
    worst = cycle(2, SU + 20, mean_stress=line, load_line=load_line, equivalent=equivalent)
    assert worst["status"] == "static failure"
    assert 0 <= worst["safety_factor"] < 1


@pytest.mark.parametrize("line", ["none", "goodman", "linearized-gerber"])
def test_no_stress_gives_finite_factors(cycle, line):
    worst = cycle(0, 0, mean_stress=line, equivalent="xx")
    assert (worst["safety_factor"], worst["yield_factor"]) == (1e6, 1e6)


def test_shigley_problem_6_15(tmp_path):
    """Reversed torsion of 207 MPa: 0.77 against fatigue and 1.15 against yield."""
    steel = {"ultimate": 551, "yield_strength": 413, "endurance_limit": 276}
    worst = models.run(tmp_path, [SHEAR], steel, METHOD, load=models.loads([207, -207])).worst
    assert (worst["safety_factor"], worst["yield_factor"]) == approx((0.77, 1.15), abs=0.005)


@pytest.mark.parametrize("sign", [1, -1])
def test_pulsating_shear_takes_the_tensile_sign(tmp_path, sign):
    analysis, load = METHOD | {"equivalent": "abs-max-principal"}, models.loads([0, sign * 100])
    worst = models.run(tmp_path, [SHEAR], SAE_1040, analysis, load=load).worst
    assert worst["safety_factor"] == approx(1 / (50 / SE + 50 / SU))


@pytest.mark.parametrize("sign", [1, -1])
def test_shear_from_two_channels_takes_the_tensile_sign(tmp_path, sign):
    analysis = METHOD | {"equivalent": "abs-max-principal"}
    load = models.loads(sign * np.array([[-20, 0], [40, 60], [0, 10]]))
    worst = models.run(tmp_path, [SHEAR, SHEAR], SAE_1040, analysis, load=load).worst
    assert worst["safety_factor"] == approx(1 / (60 / SE + 40 / SU))


def random_job(seed, cases):
    rng = np.random.default_rng(seed)
    return 12 * rng.normal(size=(cases, 8, 6)), rng.normal(0.4, 1, size=(300, cases))


@pytest.mark.parametrize("shape", ["noise", "harmonics", "blocks"])
@pytest.mark.parametrize("cases", [1, 2, 3, 5])
def test_von_mises_cycle_against_all_pairs(tmp_path, cases, shape):
    stress, noise = random_job(cases, cases)
    angles = np.outer(0.37 * np.arange(len(noise)), 1 + np.arange(cases) // 2) + 9 * noise[0]
    history = {"noise": noise, "harmonics": np.cos(angles), "blocks": np.tile(noise[:4], (9, 1))}[
        shape
    ]
    result = models.run(tmp_path, stress, SAE_1040, METHOD, load=models.loads(history))
    for node, path in enumerate(np.einsum("cnk,tc->ntk", stress, history)):
        apart, peak = von_mises(path[:, None] - path), von_mises(path).argmax()
        pairs = np.unravel_index(apart.argmax(), apart.shape), (peak, apart[peak].argmax())
        usage = max(apart[p, q] / SE + von_mises(path[p] + path[q]) / SU for p, q in pairs) / 2
        assert result.safety_factor[node] == approx(1 / usage, rel=1e-4)
        assert result.yield_factor[node] == approx(SY / von_mises(path[peak]))


@pytest.mark.parametrize("cases", [1, 4])
@pytest.mark.parametrize("equivalent", ["abs-max-principal", "signed-von-mises", "yz"])
def test_signed_cycle_of_a_random_history(tmp_path, cases, equivalent):
    stress, history = random_job(7, cases)
    analysis = METHOD | {"equivalent": equivalent}
    result = models.run(tmp_path, stress, SAE_1040, analysis, load=models.loads(history))
    signals = reference.signals(stress.swapaxes(0, 1), history, equivalent)
    expected = [textbook.factor("goodman", np.ptp(s) / 2, (s.max() + s.min()) / 2) for s in signals]
    assert result.safety_factor == approx(expected)


def test_out_of_phase_loads_about_zero_have_no_mean(tmp_path):
    angle = np.linspace(0, 2 * np.pi, 360, endpoint=False)
    load = models.loads(np.c_[100 * np.cos(angle), 50 * np.sin(angle)])
    result = models.run(tmp_path, [TENSION, SHEAR], SAE_1040, METHOD, load=load)
    assert result.worst["safety_factor"] == approx(2)


def test_wider_event_cannot_hide_one_with_a_high_mean(tmp_path):
    cases = [TENSION, np.divide(SHEAR, math.sqrt(3)), [0, 0, 0, 0, 1 / math.sqrt(3), 0]]
    wide = {"name": "wide", "load": models.loads([100, -100])}
    high = {"name": "high", "load": models.loads([[0, 140, 99], [0, 140, -99]])}
    result = models.run(tmp_path, cases, SAE_1040, METHOD, event=[wide, high])
    assert result.worst["safety_factor"] == approx(1 / (99 / SE + 140 / SU))


@EQUIVALENTS
def test_cycle_spans_events(tmp_path, equivalent):
    events = [{"name": f"{s}", "load": [{"history": [s, s + 10]}]} for s in (-60, 100)]
    analysis = METHOD | {"equivalent": equivalent}
    result = models.run(tmp_path, [TENSION], SAE_1040, analysis, event=events)
    assert result.worst["safety_factor"] == approx(1 / (85 / SE + 25 / SU))


def test_signed_equivalent_that_hides_the_range_warns(tmp_path):
    cases, analysis = [[0, 1, 0, 0, 0, 0], TENSION], METHOD | {"equivalent": "abs-max-principal"}
    load = models.loads([[-150, 100], [-150, -100]])
    assert warned(models.run(tmp_path, cases, SAE_1040, analysis, load=load), "factor of 2.")


def test_first_cycle_yield_warns(tmp_path):
    assert warned(textbook.one_cycle(tmp_path, 20, 400, SAE_1040, **METHOD), "8 nodes yield")


def test_without_a_yield_strength_there_is_no_yield_factor(cli, tmp_path):
    steel = {"ultimate": SU, "endurance_limit": SE}
    outcome = command(cli, tmp_path, steel, METHOD, models.loads([50, -50]))
    assert outcome.status == 0 and "yield was not checked" in outcome.err
    assert "yield_factor" not in meshio.read(tmp_path / "out" / "life.vtu").point_data


def test_endurance_limit_is_estimated_only_on_request(cli, tmp_path):
    steel, load = {"ultimate": SU}, models.loads([55, -55])
    outcome = command(cli, tmp_path, steel, METHOD, load)
    assert outcome.status == 2 and "`endurance_limit`" in outcome.err
    assert command(cli, tmp_path, steel, METHOD | {"sn_curve": "estimate"}, load).status == 0
    assert summary(tmp_path)["worst"]["safety_factor"] == approx(5)
    assert summary(tmp_path)["estimates"] == ["sn_curve"]
