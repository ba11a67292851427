"""Stress-life against published values, closed forms and a slow count."""

import math

import numpy as np
import pytest
from pytest import approx

import lifemap
from lifemap import InputError
from tests import models, reference
from tests.methods import textbook
from tests.methods.textbook import LINES, SE, SN_STEEL, SU, command, one_cycle, summary, warned

METHOD = {"method": "stress-life"}
TABLE = {"ultimate": 900, "sn_cycles": [1e3, 1e5, 1e7], "sn_amplitude": [640, 320, 240]}
BASQUIN = {"ultimate": 900, "sigma_f": 1200, "b": -0.1}


@pytest.fixture
def life(tmp_path):
    def of(amplitude, material, mean=0, **analysis):
        return one_cycle(tmp_path, amplitude, mean, material, **METHOD, **analysis).worst["life"]

    return of


@pytest.mark.parametrize("form", ["basquin", "table"])
def test_code_aster_szlz101(cli, tmp_path, form):
    a, beta = 1.001730939e-14, 4.065  # damage = a·amplitude^beta
    material = {
        "basquin": {"sigma_f": (2 / a) ** (1 / beta), "b": -1 / beta},
        "table": {"sn_amplitude": [900, 100], "sn_cycles": [900**-beta / a, 100**-beta / a]},
    }[form]
    analysis = METHOD | {"mean_stress": "none"}
    assert command(cli, tmp_path, material, analysis, models.loads([0, 1000, 0])).status == 0
    assert summary(tmp_path)["worst"]["damage"] == approx(0.0009377005, rel=1e-5)


def test_shigley_problem_6_15(tmp_path):
    """Reversed torsion of 207 MPa with Su 551 and Se 276: 45,800 cycles."""
    steel, analysis = (
        {"ultimate": 551, "endurance_limit": 276},
        {"equivalent": "signed-von-mises"},
    )
    load = models.loads([207, -207])
    result = models.run(tmp_path, [[0, 0, 0, 1, 0, 0]], steel, METHOD | analysis, load=load)
    assert result.worst["life"] == approx(45_800, rel=3e-3)


@pytest.mark.parametrize("cases", [1, 3])
@pytest.mark.parametrize("miner", ["original", "elementary", "haibach"])
@pytest.mark.parametrize("rule", ["none", *LINES, "swt", "walker"])
def test_random_histories(cases, miner, rule):
    rng = np.random.default_rng(5)
    stress, history = rng.normal(size=(10, cases, 6)), rng.normal(0.3, 1, size=(50, cases))
    peaks = np.abs(reference.signals(stress, history)).max(axis=1)
    stress *= (np.linspace(100, 330, 10) / peaks)[:, None, None]
    residual = 0.0 if rule == "none" else 25.0
    expected = [
        textbook.damage(signal, rule, miner, 1.3, residual)
        for signal in reference.signals(stress, history)
    ]
    keys = {"mean_stress": rule, "miner": miner, "kf": 1.3, "residual_stress": residual}
    assert max(expected) > 1e-6
    assert lifemap.damage(stress, history, SN_STEEL, **METHOD, **keys) == approx(
        expected, rel=2e-3, abs=0
    )


@pytest.mark.parametrize("peak", [300, 410, 545])
@pytest.mark.parametrize("rule", ["goodman", "gerber", "linearized-gerber", "walker"])
def test_many_small_cycles_under_a_high_peak_count(rule, peak):
    ripples = np.c_[np.zeros(200), -np.geomspace(1, 300, 200)].ravel()
    history = np.c_[np.r_[ripples, -340], np.ones(401)]
    stress = models.uniaxial(1, peak)[None]
    keys = METHOD | {"mean_stress": rule, "miner": "elementary"}
    expected = textbook.damage(history @ [1, peak], rule, "elementary")
    assert lifemap.damage(stress, history, SN_STEEL, **keys) == approx([expected], rel=1e-3, abs=0)


def test_table_is_straight_on_log_axes_in_either_order(life):
    turned = TABLE | {key: TABLE[key][::-1] for key in ("sn_cycles", "sn_amplitude")}
    for table in (TABLE, turned):
        assert life(320, table) == approx(1e5)
        assert life(math.sqrt(640 * 320), table) == approx(1e4)
        assert life(180, table) == approx(1e9)  # another factor of 3/4


def test_beyond_the_top_of_a_table_warns(tmp_path):
    result = one_cycle(tmp_path, 640 * math.sqrt(2), 0, TABLE | {"ultimate": 950}, **METHOD)
    assert result.worst["life"] == approx(100)
    assert warned(result, "top of the S-N table")


def test_table_that_ends_level_has_an_endurance_limit(life, tmp_path):
    table = {"ultimate": 900, "sn_cycles": [1e3, 1e6, 1e8], "sn_amplitude": [600, 300, 300]}
    assert life(299, table) == 1e20
    assert life(300, table) == approx(1e6)
    assert life(150, table, miner="elementary") == approx(1e9)
    assert life(150, table, miner="haibach") == approx(1e6 * 1e6 / 2)
    assert warned(one_cycle(tmp_path, 1, 0, table | {"endurance_limit": 250}, **METHOD), "level")


def test_knee_inside_a_table_says_what_it_replaces(tmp_path):
    result = one_cycle(tmp_path, 300, 0, TABLE | {"knee_cycles": 1e5}, **METHOD, miner="original")
    assert result.worst["status"] == "no damage"
    assert warned(result, "replaces the S-N table")


def test_basquin_knee_and_second_slope(life):
    knee = 1200 * 2e6**-0.1
    assert life(400, BASQUIN) == approx(3**10 / 2)
    assert life(100, BASQUIN) == approx(12**10 / 2)
    given = {"knee_cycles": 1e6}, {"endurance_limit": knee}
    for keys in (*given, given[0] | given[1]):
        assert life(400, BASQUIN | keys) == approx(3**10 / 2)
        assert life(knee / 2, BASQUIN | keys) == approx(1e6 * 2**19)
        assert life(knee / 2, BASQUIN | keys | {"sn_slope_2": 22}) == approx(1e6 * 2**22)
        assert life(0.99 * knee, BASQUIN | keys, miner="original") == 1e20


def test_built_in_cutoff_is_not_silent(tmp_path, life):
    result = one_cycle(tmp_path, 400, 0, "41Cr4V", **METHOD)
    assert result.worst["status"] == "no damage"
    assert warned(result, "cutoff_reversals")
    steel = {"name": "41Cr4V", "cutoff_reversals": math.inf}
    assert life(400, steel) == approx((400 / 840) ** (-1 / 0.041) / 2)


@pytest.mark.parametrize(("ultimate", "limit"), [(600, 300), (1800, 700)])
def test_estimate_from_the_ultimate(life, ultimate, limit):
    assert life(0.9 * ultimate, {"ultimate": ultimate}) == approx(1e3)
    assert life(limit, {"ultimate": ultimate}) == approx(1e6)


def test_survival_shortens_life_and_lowers_the_limit(life):
    """97.725% is two standard deviations."""
    steel, keys = SN_STEEL | {"sn_scatter": 0.15}, {"survival": 0.97725}
    assert life(300, steel, **keys) == approx(1e6 / 1.5**6 / 10**0.3, rel=1e-5)
    assert life(300, steel, survival=0.5) == approx(1e6 / 1.5**6)
    limit = SE / 10 ** (0.3 / 6)
    assert life(1.01 * limit, steel, miner="original", **keys) == approx(1e6 / 1.01**6, rel=1e-5)
    assert life(0.99 * limit, steel, miner="original", **keys) == 1e20
    assert life(limit / 2, steel, **keys) == approx(1e6 * 2**11, rel=1e-4)


def test_marin_factors_act_at_the_knee_and_not_at_a_thousand_cycles(life):
    assert life(540, {"ultimate": 600}, marin_factor=0.6) == approx(1e3)
    assert life(180, {"ultimate": 600}, marin_factor=0.6) == approx(1e6)
    assert life(90, {"ultimate": 600}, marin_factor=0.6) == approx(
        1e6 * 2 ** (2 * 3 / math.log10(3) - 1)
    )
    assert life(0.6 * SE, SN_STEEL | {"knee_cycles": 5e6}, finish=0.6) == approx(5e6)
    assert life(0.6 * 1200 * 2e6**-0.1, BASQUIN, finish=0.6) == approx(1e6)
    assert life(700, BASQUIN, finish=0.6) == approx((12 / 7) ** 10 / 2)


@pytest.mark.parametrize("miner", ["elementary", "original", "haibach"])
def test_long_table_does_not_dilute_marin_factors(life, miner):
    assert life(0.6 * math.sqrt(320 * 240), TABLE, finish=0.6, miner=miner) == approx(1e6)
    assert life(0.6 * 240, TABLE, finish=0.6, miner=miner) == approx(1e7)


@pytest.mark.parametrize("rule", LINES)
def test_compressive_mean_counts_as_zero_on_a_line(life, rule):
    assert life(250, SN_STEEL, -200, mean_stress=rule) == approx(1e6 / 1.25**6)


def test_swt_and_walker_in_compression(life):
    assert life(400, SN_STEEL, -144, mean_stress="swt") == approx(1e6 / 1.6**6)  # √(256·400)
    for rule in ("swt", "walker"):
        assert life(250, SN_STEEL, -250, mean_stress=rule) == 1e20


def test_kf_acts_on_the_mean_only_if_brittle(life):
    assert life(100, SN_STEEL, 110, kf=2) == approx(1e6 / (200 / 0.8 / SE) ** 6)
    assert life(100, SN_STEEL | {"brittle": True}, 110, kf=2) == approx(1e6 * 0.6**6)


@pytest.mark.parametrize(("mean", "regime"), [(270, "dynamic"), (280, "static")])
def test_regime_of_linearized_gerber(tmp_path, mean, regime):
    result = one_cycle(tmp_path, 100, mean, SN_STEEL, **METHOD, mean_stress="linearized-gerber")
    assert result.worst["regime"] == regime


@pytest.mark.parametrize("channels", [1, 2])
@pytest.mark.parametrize("rule", ["none", *LINES, "swt", "walker"])
def test_mean_above_the_ultimate_is_static_failure(tmp_path, rule, channels):
    history = [[SU + 20], [SU + 22]] if channels == 1 else [[SU + 20, -1], [SU + 20, 1]]
    cases, analysis = [models.uniaxial(1)] * channels, METHOD | {"mean_stress": rule}
    result = models.run(tmp_path, cases, SN_STEEL, analysis, load=models.loads(history))
    assert result.worst["status"] == "static failure"
    assert (result.life == 1e-20).all()


def test_local_mean_above_the_ultimate_is_static_failure_in_strain_life(tmp_path):
    """Man-Ten reaches its ultimate of 565 MPa at an elastic stress of 1720 MPa."""
    for mean, status in ((1900, "static failure"), (1600, "analysed")):
        notch = {"load": models.loads([mean + 5, mean - 5]), "checks": {"accept": "gross-yield"}}
        result = models.run(tmp_path, [models.uniaxial(1)], "Man-Ten", **notch)
        assert result.worst["status"] == status


@pytest.mark.parametrize(
    ("material", "analysis", "words"),
    [
        ({"E": 2e5}, {}, "`ultimate`"),
        ({"sigma_f": 900}, {}, "`b`"),
        ({"sigma_f": 900, "b": -0.1}, {}, 'goodman" needs `ultimate`'),
        ({"sn_slope": 5}, {}, "`endurance_limit`, `knee_cycles`"),
        (BASQUIN, {"mean_stress": "soderberg"}, "`yield_strength`"),
        (BASQUIN, {"mean_stress": "walker"}, "`walker_gamma`"),
        (BASQUIN, {"survival": 0.9}, "`sn_scatter`"),
        (BASQUIN, {"sn_curve": "table"}, "`sn_cycles`, `sn_amplitude`"),
        (BASQUIN, {"miner": "haibach"}, "needs a knee"),
        (BASQUIN | {"knee_cycles": 1e6, "endurance_limit": 200}, {}, "281.2 MPa at `knee_cycles`"),
        ({"ultimate": 300, "E": 7e4}, {}, "steel only.*`endurance_limit`"),
        ({"ultimate": 300, "brittle": True}, {}, "steel only.*`endurance_limit`"),
        ({"ultimate": 300, "E": 7e4, "endurance_limit": 90}, {}, "steel only.*`knee_cycles`"),
        (BASQUIN, {"mean_stress": "none", "residual_stress": 50}, "would ignore it"),
        (BASQUIN, {"residual_stress": -2e8}, "always in MPa"),
        (BASQUIN, {"load_type": "axial", "diameter": 30}, "`diameter` would be ignored"),
        (BASQUIN, {"notch": "neuber"}, "would ignore `notch`"),
        (BASQUIN, {"mean_stress": "morrow"}, "not 'morrow'"),
    ],
)
def test_what_is_missing_or_unused_is_named(life, material, analysis, words):
    with pytest.raises(InputError, match=words):
        life(100, material, **analysis)
