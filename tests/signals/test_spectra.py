"""Spectra and rare events, against sums by hand and against histories that are written out."""

import numpy as np
import pytest
from pytest import approx

import lifemap
from lifemap import InputError
from lifemap.readers.loads import read_history
from tests.models import run, uniaxial, write_job, write_model
from tests.readers.loads.files import xlsx_bytes
from tests.reference import closed_loops
from tests.signals.jobs import (
    ANALYSIS,
    MATERIAL,
    TIME,
    by_hand,
    damage,
    damage_of,
    job,
    table,
    timed,
    wave,
)

HAND = by_hand([300, 100], [2.5, 1000])
FORMS = {
    "amplitude": "amplitude [MPa],cycles\n300,2.5\n100,1000\n",
    "range and mean": "Block;Stress range;Mean;n\n1;600;50;2,5\n2;200;-20;1000\n",
    "from-to": "from,to,count\n350,-250,2.5\n-120,80,1000\n",
    "extremes": "S_max\tS_min\tNumber of cycles\n350\t-250\t2.5\n80\t-120\t1000\n9e9\t0\t0\n",
    "peak to peak": "peak-to-peak amplitude,reversals\n600,5\n200,2000\n",
    "with times": "peak amplitude,cycles,duration [h]\n300,2.5,1\n100,1000,2\n",
    "half range": "Half range [MPa],cycles\n300,2.5\n100,1000\n",
    "range over two": "Δσ/2,cycles\n300,2.5\n100,1000\n",
    "ratio": "max,R,cycles\n600,0,2.5\n100,-1,1000\n",
    "redundant": "min,max,range,mean,cycles\n-300,300,600,0,2.5\n0,200,200,100,1000\n",
    "matrix": "mean\\range,200,600\n-20,1000,0\n50,,2.5\n",
    "turned matrix": "Title\namplitude/mean [kN];-20;50\n100;1000;0\n300;0;2,5\n",
    "from-to matrix": "from\\to,-250,80\n-120,0,1000\n350,2.5,0\n",
    "workbook": xlsx_bytes(a=[["mean\\range", 200, 600], [-20, 1000], [50, None, 2.5]]),
}


def spectrum(folder, content, name="blocks.csv"):
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / name


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_sum_by_hand_and_is_no_history(tmp_path, form):
    file = spectrum(tmp_path, FORMS[form])
    result = job(tmp_path, {"spectrum": file})
    assert result.worst["damage"] == approx(HAND, rel=1e-9)
    assert len(result.warnings) == (form in ("turned matrix", "with times"))
    with pytest.raises(InputError, match="give it as `spectrum`"):
        job(tmp_path, {"history": file, "channel": 2})


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("stress,cycles\n300,10\n", "amplitude from a range"),
        ("amplitude,cumulative cycles\n300,10\n200,30\n", "no column of applied cycles"),
        ("amplitude,cycles to failure\n300,10\n200,30\n", "no column of applied cycles"),
        ("amplitude,cycles [1e6]\n300,10\n", "plain numbers of cycles"),
        ("amplitude,cycles\n300,10\n200,-1\n", "line 3: column 2 .* below zero"),
        ("amplitude,cycles\n300,10\n,5\n", "line 3: column 1 .* no value"),
        ("amplitude,cycles [kcycles]\n300,10\n", "plain numbers of cycles"),
        ("amplitude,cycles (M)\n300,10\n", "plain numbers of cycles"),
        ("range,counts above\n300,10\n", "no column of applied cycles"),
        ("amplitude,cycles\n300,0\n", "every count is zero"),
        ("min,max,cycles\n300,100,1\n", "line 2: the lowest load lies above"),
        ("range,amplitude,cycles\n300,300,1\n", "line 2: its columns disagree"),
        ("range [kN],mean [N],cycles\n300,300,1\n", "one unit"),
        ("amplitude,n,N\n300,10,1000\n", "could both be the count"),
        ("mean\\range,100,200\n0,5,6\n50,7", "line 3: the row has 2 of 3"),
    ],
)
def test_what_could_be_misread_is_refused(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        job(tmp_path, {"spectrum": spectrum(tmp_path, text)})


@pytest.mark.parametrize("head", ["Frequency [Hz],PSD [MPa^2/Hz]", "f [Hz],amplitude", "freq,Gxx"])
def test_a_psd_is_no_history(tmp_path, head):
    with pytest.raises(InputError, match="over frequency"):
        job(tmp_path, {"history": spectrum(tmp_path, f"{head}\n5,1\n10,3\n20,2\n"), "channel": 2})


def test_an_exceedance_table_is_no_history(tmp_path):
    file = spectrum(tmp_path, "cumulative cycles,amplitude\n1,300\n10,200\n1000,100\n")
    with pytest.raises(InputError, match="counted cycles"):
        job(tmp_path, {"history": file, "channel": 2})


def test_a_history_that_numbers_its_cycles_is_one(tmp_path):
    file = spectrum(tmp_path, "cycle,amplitude\n1,100\n1,-100\n2,50\n2,-50\n")
    assert damage(tmp_path, {"history": file}) == approx(by_hand([100, 50]))


def test_transitions_are_half_cycles_and_a_balanced_matrix_is_asked_about(tmp_path):
    grid = ",-100,100\n-100,0,50\n100,50,0\n"
    halves = job(tmp_path, {"spectrum": spectrum(tmp_path, "from\\to transitions" + grid)})
    assert halves.worst["damage"] == approx(by_hand(100, 50)) and not halves.warnings
    assert "half" in job(tmp_path, {"spectrum": spectrum(tmp_path, "from\\to" + grid)}).warnings[0]


def test_our_own_cycles_come_back(tmp_path, cli):
    file = timed(tmp_path / "wave.csv", wave(TIME), unit="MPa")
    assert cli("point", "--history", file, "--material", "41CrS4").status == 0
    assert cli("loads", file).status == 0
    for cycles in ("wave-point/cycles.csv", "wave-loads/1-F-cycles.csv"):
        result = job(tmp_path, {"spectrum": tmp_path / cycles})
        assert result.worst["damage"] == approx(damage_of(wave(TIME))) and not result.warnings


@pytest.mark.parametrize("counting", ["repeating", "half-cycles"])
@pytest.mark.parametrize("count", [1e-7, 0.5, 1e12])
def test_no_cycle_is_added_between_the_blocks(tmp_path, count, counting):
    file = spectrum(tmp_path, f"from,to,cycles\n300,320,{count}\n-300,-310,{count}\n")
    analysis = ANALYSIS | {"counting": counting}
    result = run(tmp_path, [uniaxial(1.0)], MATERIAL, analysis, load=[{"spectrum": file}])
    assert result.worst["damage"] == approx(by_hand([10, 5], count), rel=1e-9)


def test_a_spectrum_has_no_phase(tmp_path):
    blocks = {"spectrum": spectrum(tmp_path, FORMS["amplitude"])}
    for other in (blocks, {"history": [1, -1, 1, -1]}):
        with pytest.raises(InputError, match=r"no phase.*\[\[event\]\]"):
            job(tmp_path, blocks, other)


def test_as_events_spectra_add_up_with_the_cycle_that_spans_them(tmp_path):
    def event(name, text, repeats):
        return {
            "name": name,
            "repeats": repeats,
            "load": {"spectrum": spectrum(tmp_path, text, name)},
        }

    drive = {"name": "drive", "load": {"history": [-50, 50]}}
    result = job(tmp_path, event=[drive, event("a", FORMS["amplitude"], 0.1)])
    assert result.worst["damage"] == approx(by_hand(50) + HAND / 10)
    assert result.worst["damage_share_drive"] == approx(by_hand(50) / result.worst["damage"], 1e-3)
    apart = [
        event(n, f"amplitude,mean,cycles\n10,{m},100\n", 3) for n, m in (("a", 200), ("b", -200))
    ]
    assert damage(tmp_path, event=apart) == approx(by_hand([10, 210], [599 - 1, 1]), rel=1e-6)


STATES = np.random.default_rng(3).normal(0, 0.35, (3, 8, 6)) * [1, 1, 0, 1, 0, 0]
METHODS = [
    {"method": "strain-life"},
    {"method": "strain-life", "notch": "hoffmann-seeger"},
    {"method": "stress-life", "miner": "elementary"},
    {"method": "strain-life", "equivalent": "critical-plane"},
    {"method": "multiaxial-life", "criterion": "fatemi-socie"},
    {"method": "multiaxial-life", "criterion": "swt"},
    {"method": "auto", "screening": 3},
]


def _named(analysis):
    return "-".join(map(str, analysis.values()))


def _damages(folder, analysis, **tables):
    result = run(folder, STATES, "41CrS4", analysis, **tables)
    screened = result.arrays.get("screened", 0 * result.damage) > 0
    return result.damage, screened


def _agree(found, expected, rel):
    (own, bounded), (other, other_bounded) = found, expected
    solved = ~bounded & ~other_bounded
    assert own[solved] == approx(other[solved], rel=rel) and 0 < own[solved].max() < 1e3
    assert (own[bounded & ~other_bounded] >= other[bounded & ~other_bounded]).all()


@pytest.mark.parametrize("steady", [False, True])
@pytest.mark.parametrize("analysis", METHODS, ids=_named)
def test_every_method_takes_a_block_as_its_history(tmp_path, analysis, steady):
    beside = [{"case": "stress_2", "scale": 150}] * steady
    file = spectrum(tmp_path, "min,max,cycles\n-300,450,0.25\n450,450,3\n-300,450,1\n")
    found = _damages(tmp_path, analysis, load=[{"case": "stress_1", "spectrum": file}, *beside])
    one, bounded = _damages(
        tmp_path, analysis, load=[{"case": "stress_1", "history": [-300, 450]}, *beside]
    )
    _agree(found, (1.25 * one, bounded), 0.03)


@pytest.mark.parametrize("cases", [1, 3])
@pytest.mark.parametrize("analysis", METHODS, ids=_named)
def test_a_rare_event_gives_the_laps_written_out(tmp_path, analysis, cases):
    def event(name, case, history, repeats=1):
        load = {"case": f"stress_{case % cases + 1}", "history": history}
        return {"name": name, "repeats": repeats, "load": load}

    lap = [("a", 0, [0, 350, 100, 300], 3), ("b", 1, [-50, -380, -100], 1)]
    kerb = ("kerb", 2, [0, 600, -200, 0])
    found = _damages(tmp_path, analysis, event=[*(event(*e) for e in lap), event(*kerb, 0.125)])
    laps = [event(f"{name}{i}", *rest) for i in range(8) for name, *rest in lap]
    whole, bounded = _damages(tmp_path, analysis, event=[*laps, event(*kerb)])
    _agree(found, (whole / 8, bounded), 0.03)


@pytest.mark.parametrize("seed", range(5))
def test_events_of_three_frequencies(tmp_path, seed):
    a, b, c = np.random.default_rng(seed).normal(0, [[50], [100], [150]], (3, 7)).tolist()
    listed = zip("cab", (c, a, b), (1 / 12, 2, 1 / 3), strict=True)
    events = [{"name": n, "repeats": r, "load": {"history": h}} for n, h, r in listed]
    assert damage(tmp_path, event=events) == approx(damage_of((a * 6 + b) * 4 + c) / 12)


def test_many_frequencies_keep_each_events_own_cycles(tmp_path):
    repeats = 0.6 ** np.arange(1, 12)
    load = [{"history": [0, size]} for size in np.linspace(100, 600, 11)]
    events = [{"name": str(r), "repeats": r, "load": x} for r, x in zip(repeats, load, strict=True)]
    assert damage(tmp_path, event=events) == approx(by_hand(np.linspace(50, 300, 11), repeats))


def test_the_loops_hang_alike_under_either_sign(tmp_path):
    file = spectrum(tmp_path, "amplitude,cycles\n1100,1\n450,1000\n")
    result = run(tmp_path, [uniaxial(1.0, -1.0)], "41CrS4", load=[{"spectrum": file}])
    assert result.damage[0] == approx(result.damage[1])
    ways = [[s * 1100, *[-s * 450, s * 450] * 1000, -s * 1100] for s in (1, -1)]
    ends = [run(tmp_path, [uniaxial(1.0)], "41CrS4", load=[{"history": h}]).damage[0] for h in ways]
    assert result.damage[0] == approx(np.mean(ends), rel=1e-3) and max(ends) > 1.5 * min(ends)


@pytest.mark.parametrize(
    ("history", "repeats", "counts"),
    [
        ("runs/*.csv", 3, [3, 3]),
        ("runs/*.csv", [5, 0.5], [5, 0.5]),
        (["runs/r10.csv", "runs/r2.csv"], [5, 0], [0, 5]),
        ("runs/r*.csv", {"r10": 7, '"r2.csv"': 2}, [2, 7]),
    ],
)
def test_an_event_of_several_files(tmp_path, history, repeats, counts):
    (tmp_path / "runs").mkdir()
    for name, size in (("r2", 100), ("r10", 200)):
        timed(tmp_path / f"runs/{name}.csv", [0, size], [0, 1])
    model = {"file": write_model(tmp_path / "cube.vtu", [uniaxial(1.0)]).name}
    event = [{"name": "wind", "repeats": repeats, "load": [{"history": history}]}]
    file = write_job(
        tmp_path / "j.toml", model=model, material=MATERIAL, analysis=ANALYSIS, event=event
    )
    result = lifemap.run(file)
    assert result.worst["damage"] == approx(by_hand([50, 100], counts))
    assert result.worst["damage_share_wind"] == approx(1) and len(result.summary["inputs"]) == 4


@pytest.mark.parametrize(
    ("repeats", "cause"), [([1], "1 numbers"), ({"a": 1}, "must name"), ([1, -1], "above 0")]
)
def test_occurrences_must_fit_the_files(tmp_path, repeats, cause):
    load = {"history": ["a.csv", "b.csv"]}
    with pytest.raises(InputError, match=cause):
        job(tmp_path, event=[{"name": "e", "repeats": repeats, "load": load}])
    with pytest.raises(InputError, match=r"goes in an \[\[event.load"):
        job(tmp_path, load)


@pytest.mark.parametrize("name", ["ncode_5ch.rsp", "wafo_sea.dat"])
@pytest.mark.parametrize("rule", ["swt", "morrow"])
def test_a_measured_history_and_its_spectrum_agree_in_strain_life(tmp_path, corpus, name, rule):
    values = read_history(corpus / "loads" / name).channels[0].values
    values = values / np.abs(values).max()
    size, mean = np.array(closed_loops(values)).T
    file = table(tmp_path / "s.csv", {"amplitude": size, "mean": mean, "cycles": 0 * size + 1})
    cases = [uniaxial(500, 700, 900, 1100, -500, -700, -900, -1100)]
    counted, played = (
        run(tmp_path, cases, "41CrS4", {"mean_stress": rule}, load=[load]).damage
        for load in ({"spectrum": file}, {"history": values.tolist()})
    )
    assert counted == approx(played, rel=0.04) and played.max() < 1


@pytest.mark.parametrize("analysis", METHODS[3:5], ids=_named)
def test_a_long_spectrum_beside_a_steady_load_finds_its_planes(tmp_path, analysis):
    rng = np.random.default_rng(1)
    low, high = np.sort(rng.uniform(-600, 600, (2, 30)), axis=0)
    file = table(tmp_path / "s.csv", {"min": low, "max": high, "cycles": 0 * low + 1e4})
    analysis, steady = (
        analysis | {"mean_stress": "none"} if "equivalent" in analysis else analysis,
        {"case": "stress_2", "scale": 150},
    )
    found = _damages(tmp_path, analysis, load=[{"case": "stress_1", "spectrum": file}, steady])
    blocks = [
        {"name": str(row), "repeats": 1e4, "load": {"case": "stress_1", "history": ends}}
        for row, ends in enumerate(np.c_[low, high].tolist())
    ]
    _agree(found, _damages(tmp_path, analysis, load=[steady], event=blocks), 0.05)
