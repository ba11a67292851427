"""Loads on different clocks and in different units, and the edits that a job can ask for."""

import numpy as np
import pytest
from pytest import approx

from lifemap import InputError
from lifemap.signals.editing import gated
from lifemap.signals.units import converted
from tests.reference import closed_loops
from tests.signals.jobs import (
    TIME,
    band,
    by_hand,
    damage,
    damage_of,
    doubts,
    job,
    table,
    timed,
    wave,
)


@pytest.fixture
def fast(tmp_path):
    return {"history": timed(tmp_path / "fast.csv", wave(TIME))}


def other(folder, time, **keys):
    return {"history": timed(folder / "other.csv", wave(time, 2), time), **keys}


def edits(result):
    return [edit["edit"] for edit in result.summary["loading"]["edits"]]


@pytest.mark.parametrize("time", [TIME[::10], np.arange(256) / 12.8, np.arange(5120) / 256 + 0.001])
def test_another_rate_is_refused_or_resampled(tmp_path, fast, time):
    with pytest.raises(InputError, match="Set resample"):
        job(tmp_path, fast, other(tmp_path, time))
    result = job(tmp_path, fast, other(tmp_path, time, resample=100))
    assert result.worst["damage"] == approx(damage_of(wave(TIME) + wave(TIME, 2)), rel=0.01)
    assert edits(result) == ["resample"] and not result.warnings


def test_a_late_start_is_flagged_and_its_remedy_aligns(tmp_path, fast):
    late = other(tmp_path, TIME + 5)
    assert "window = [5, 19.99]" in doubts(job(tmp_path, fast, late))["clocks"]
    result = job(tmp_path, fast | {"window": [5, 19.99]}, late | {"window": [5, 19.99]})
    assert result.worst["damage"] == approx(damage_of((wave(TIME) + wave(TIME, 2))[500:]))
    assert not result.warnings
    assert "left out" in doubts(job(tmp_path, fast | {"resample": 100}, late))["clocks"]


def test_dated_files_are_aligned_by_their_dates(tmp_path):
    loads = []
    for name, time in (("a", TIME), ("b", TIME + 3)):
        stamps = np.datetime64("2024-03-01T23:59:50") + np.round(1000 * time).astype("m8[ms]")
        rows = "".join(f"{s},{v}\n" for s, v in zip(stamps, wave(time), strict=True))
        (tmp_path / name).write_text("time,F\n" + rows)
        loads.append({"history": tmp_path / name})
    assert "starts 3 s after" in doubts(job(tmp_path, *loads))["clocks"]
    aligned = job(tmp_path, loads[0] | {"window": [3, 19.99]}, loads[1] | {"window": [0, 16.99]})
    assert aligned.worst["damage"] == approx(damage_of(2 * wave(TIME[300:])))
    assert not aligned.warnings


def test_a_dropout_in_one_clock_is_flagged(tmp_path, fast):
    time = np.r_[np.linspace(0, 5, 1000), np.linspace(10, 19.99, 1000)]
    assert "drifts" in doubts(job(tmp_path, fast, other(tmp_path, time)))["clocks"]


@pytest.mark.parametrize("layout", ["blanks", "side by side", "times last", "times first"])
def test_each_column_keeps_its_own_time(tmp_path, layout):
    slow, padded = wave(TIME[::10], 2), np.full((3, 2000), np.nan)
    padded[0, ::10], padded[1, :200], padded[2, :200] = slow, TIME[::10], slow
    columns = {
        "blanks": {"time": TIME, "F": wave(TIME), "M": padded[0]},
        "side by side": {"t1 [s]": padded[1], "M": padded[2], "t2 [s]": TIME, "F": wave(TIME)},
        "times last": {"F": wave(TIME), "t1 [s]": TIME, "M": padded[2], "t2 [s]": padded[1]},
        "times first": {"time_F": TIME, "time_M": padded[1], "F": wave(TIME), "M": padded[2]},
    }
    file = table(tmp_path / "both.csv", columns[layout])
    result = job(tmp_path, *({"history": file, "channel": c, "resample": 100} for c in "FM"))
    assert result.worst["damage"] == approx(damage_of(wave(TIME) + wave(TIME, 2)), rel=0.01)
    assert not result.warnings


def test_a_slow_channel_that_ends_early_is_told(tmp_path):
    slow = np.full(2000, np.nan)
    slow[:600:10] = wave(TIME[:600:10])
    file = table(tmp_path / "f.csv", {"time": TIME, "F": wave(TIME), "M": slow})
    assert "line 592: 'M' ends here" in job(tmp_path, {"history": file, "channel": "M"}).warnings[0]


def test_resampling_keeps_the_band_and_flags_a_loss(tmp_path):
    values, fine = band(2000, 0.2, 0.4)
    load = {"history": timed(tmp_path / "f.csv", values)}
    result = job(tmp_path, load | {"resample": 3200})
    assert result.worst["damage"] == approx(damage_of(fine), rel=0.01) and not result.warnings
    assert list(doubts(job(tmp_path, load | {"resample": 50, "scale": 5}))) == ["coarse-sampling"]


@pytest.mark.parametrize("values", [[100, -60] * 1000, ([100] * 20 + [-60] * 20) * 50])
def test_peaks_and_square_waves_do_not_ring(tmp_path, values):
    load = {"history": timed(tmp_path / "f.csv", values), "resample": 800}
    assert damage(tmp_path, load) == approx(damage_of(values))


def test_a_window_cuts_and_needs_a_time(tmp_path, fast):
    assert damage(tmp_path, fast | {"window": [2, 7]}) == approx(damage_of(wave(TIME[200:701])))
    with pytest.raises(InputError, match=r"runs from 0 to 19.99 s"):
        job(tmp_path, fast | {"window": [2000, 7000]})
    with pytest.raises(InputError, match="needs times"):
        job(tmp_path, {"history": table(tmp_path / "f.csv", {"F": [1, 2]}), "window": [0, 1]})


def test_gaps(tmp_path):
    holed, longer = wave(TIME), wave(TIME)
    holed[700:705] = longer[700:900] = np.nan
    file = table(tmp_path / "f.csv", {"time": TIME, "F": wave(TIME), "M": holed, "P": longer})
    assert not job(tmp_path, {"history": file, "channel": "F"}).warnings
    with pytest.raises(InputError, match=r"line 702: 'M' has no value.*bridge"):
        job(tmp_path, {"history": file, "channel": "M"})
    result = job(tmp_path, {"history": file, "channel": "M", "gaps": "bridge"})
    assert result.worst["damage"] == approx(damage_of(holed[~np.isnan(holed)]))
    assert "line 702" in result.warnings[0] and edits(result) == ["gaps"]
    with pytest.raises(InputError, match="too much to bridge"):
        job(tmp_path, {"history": file, "channel": "P", "gaps": "bridge"})
    assert not job(tmp_path, {"history": file, "channel": "P", "window": [9, 20]}).warnings


def test_spike_and_gate_are_in_the_unit_after_scale(tmp_path):
    values = np.tile([0, 50, 100, 97, 100, 50], 50) / 10
    values[99] = 90
    load = {"history": table(tmp_path / "f.csv", {"F": values}), "scale": 10}
    result = job(tmp_path, load | {"spike": 300, "gate": 5})
    assert result.worst["damage"] == approx(by_hand(50, 50), rel=1e-9)
    assert edits(result) == ["spike", "gate"]


@pytest.mark.parametrize("seed", range(5))
def test_a_gate_moves_no_sample_by_its_width_and_keeps_the_other_cycles(seed):
    values = wave(TIME) + np.random.default_rng(seed).normal(0, 4, 2000)
    held, _ = gated(values, 30, True, "gate")
    ranges = [sorted(2 * size for size, _ in closed_loops(s)) for s in (values, held)]
    assert [r for r in ranges[1] if r] == approx([r for r in ranges[0] if r >= 30])
    assert np.abs(held - values).max() < 30


@pytest.mark.parametrize(
    ("unit", "to", "factor"),
    [
        ("kN", "N", 1e3),
        ("KN", "Newtons", 1e3),
        ("daN", "MN", 1e-5),
        ("Nm", "N mm", 1e3),
        ("kN-m", "N·m", 1e3),
        ("kNm", "Nmm", 1e6),
        ("lbs", "N", 4.4482216152605),  # NIST SP 811, as are the next three
        ("ft-lb", "N.m", 1.355818),
        ("ksi", "N/mm²", 6.894757),
        ("g", "m/s^2", 9.80665),
        ("mg", "g", 1e-3),
        ("Mpa", "bar", 10),
        ("µε", "mm/m", 1e-3),
        ("%", "microstrain", 1e4),
        ("°", "rad", np.pi / 180),
        ("furlong/x?", "furlong/x?", 1),
    ],
)
def test_units_as_loggers_spell_them(unit, to, factor):
    assert converted(unit, to) == approx(factor, rel=1e-6)


@pytest.mark.parametrize("units", ["N m|N", "kg|N", "deg|%", "degC|K", "counts?|N", "9**9**9|N"])
def test_units_that_do_not_convert(units):
    with pytest.raises(InputError):
        converted(*units.split("|"))


def test_a_reference_converts_and_a_bare_one_is_doubted(tmp_path, fast):
    kilo = {"history": timed(tmp_path / "kilo.csv", wave(TIME) / 1000, unit="kN")}
    result = job(tmp_path, fast, kilo | {"reference": "1 N"})
    assert result.worst["damage"] == approx(damage_of(2 * wave(TIME)))
    assert edits(result) == ["unit"] and not result.warnings
    assert "converts nothing" in doubts(job(tmp_path, fast, kilo))["units"]
    for mended in ({"scale": 1000}, {"reference": 0.001}):
        assert not job(tmp_path, fast, kilo | mended).warnings
    with pytest.raises(InputError, match="differ in dimension"):
        job(tmp_path, fast | {"reference": "1 kN m"})
    with pytest.raises(InputError, match="has no unit"):
        job(tmp_path, {"history": table(tmp_path / "f.csv", {"F": [1, 2]}), "reference": "1 N"})


def test_a_unit_at_the_end_of_a_name(tmp_path):
    file = table(tmp_path / "f.csv", {"Fx_N": [100, -100], "Fz_kN": [0.1, -0.1]})
    loads = [{"history": file, "channel": name} for name in ("Fx_N", "Fz_kN")]
    assert "units" in doubts(job(tmp_path, *loads))
    assert damage(tmp_path, *(load | {"reference": "1 N"} for load in loads)) == approx(
        by_hand(200)
    )


@pytest.mark.parametrize("text", ["1000", "1,5 kN", "kN", "0 kN", "1e3", "1e999 N", "1 000 N"])
def test_a_reference_that_is_no_measure(tmp_path, fast, text):
    with pytest.raises(InputError, match="reference"):
        job(tmp_path, fast | {"reference": text})
