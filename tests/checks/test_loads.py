"""`spike` and `coarse-sampling`, on synthetic histories and on the public ones."""

import re

import numpy as np
import pytest
from pytest import approx

from lifemap import InputError
from lifemap.readers.loads import read_history
from tests.signals.jobs import TIME, band, damage_of, doubts, job, table, timed, wave

NOISE = np.random.default_rng(1).normal(0, 1, 2000)


def with_(values, at, odd):
    values = np.array(values, float)
    values[at] = odd
    return values


FAULTY = {
    "one spike": (700, 900),
    "two in a row": ([700, 701], [900, 700]),
    "up and down": ([700, 701], [900, -900]),
    "two close together": ([700, 704], [900, 800]),
    "marks": (slice(700, 720), -999.25),
    "overflow": ([700, 1200], 1e6),
    "the first sample": (0, -800),
    "the last sample": (-1, 800),
}


@pytest.mark.parametrize("kind", FAULTY)
def test_the_line_the_effect_and_a_remedy_that_works(tmp_path, kind):
    at, odd = FAULTY[kind]
    clean = wave(TIME) + NOISE
    load = {"history": timed(tmp_path / "f.csv", with_(clean, at, odd))}
    try:
        check = next(c for c in job(tmp_path, load).checks if c["code"] == "spike")
        message = check["message"]
        assert check["life_without"] == approx(1 / damage_of(clean), rel=0.03)
    except InputError as error:
        message = str(error)
    assert f"line {np.arange(2000)[at].ravel()[0] + 2}" in message
    key, value = re.search(r"set (\w+) = (-?[\d.e+]*\d)", message).groups()
    mended = job(tmp_path, load | {key: float(value), "gaps": "bridge"})
    assert mended.worst["damage"] == approx(damage_of(clean), rel=0.03)
    assert set(doubts(mended)) <= {"history-file"}


def test_a_dropout_to_zero_and_a_mark_among_peaks(tmp_path):
    dropped = timed(tmp_path / "f.csv", with_(wave(TIME) + 600, slice(500, 510), 0))
    assert "missing = 0" in doubts(job(tmp_path, {"history": dropped}))["spike"]
    listed = table(tmp_path / "f.csv", {"F": [100, -50, 80, -999.25, 120, -70]})
    assert "line 5" in doubts(job(tmp_path, {"history": listed}))["spike"]


def test_a_spike_in_a_slow_signal_of_few_digits(tmp_path):
    file = timed(tmp_path / "f.csv", with_(10 * np.round(10 * np.sin(TIME / 3)), 470, 400))
    assert "line 472" in doubts(job(tmp_path, {"history": file}))["spike"]


def ringing(hz, decay):
    after = (TIME - 7.003).clip(0)
    return 900 * np.sin(2 * np.pi * hz * after) * np.exp(-decay * after)


SOUND = {
    "pothole": wave(TIME) + ringing(8, 6),
    "damped pothole": wave(TIME) + NOISE + ringing(6, 25),
    "half sine": with_(wave(TIME), slice(700, 707), 900 * np.sin(np.arange(1, 8) * np.pi / 8)),
    "peaks with an overload": with_([100, -100] * 1000, 700, 900),
    "typed blocks with an overload": with_([0, 100, 0, -100] * 500, 701, 900),
    "random peaks": np.abs(60 * NOISE) * np.resize([1, -1], 2000),
    "pulses": with_(np.zeros(2000), slice(0, 2000, 100), 300),
    "square wave": np.resize([100] * 15 + [-100] * 15, 2000) + NOISE,
    "sawtooth": 400 * (TIME % 0.5),
    "step": wave(TIME) + 500 * (TIME > 9),
    "start from rest": with_(wave(TIME) + 600, 0, 0),
    "ten samples a cycle": 100 * np.sin(np.arange(2000) * 2 * np.pi / 10.03),
    "sensor noise": wave(TIME) + 5 * NOISE,
    "a spike that does no harm": with_(300 * np.sin(TIME * 8), 785, 200),
}


@pytest.mark.parametrize("clock", [True, False])
@pytest.mark.parametrize("kind", SOUND)
def test_sound_histories_raise_nothing(tmp_path, kind, clock):
    file = table(tmp_path / "f.csv", ({"time": TIME} if clock else {}) | {"F [N]": SOUND[kind]})
    assert job(tmp_path, {"history": file}).warnings == []


@pytest.mark.parametrize(("samples", "clock"), [(2000, True), (2000, False), (100_000, True)])
def test_coarse_sampling_tells_the_damage_that_is_missed(tmp_path, samples, clock):
    values, fine = band(samples, 0.2, 0.4)
    time = {"time": np.arange(samples) / 100} if clock else {}
    result = job(tmp_path, {"history": table(tmp_path / "f.csv", time | {"F [N]": values})})
    [check] = result.checks
    peaks = fine[np.flatnonzero(np.diff(np.diff(fine) > 0)) + 1]
    assert check["code"] == "coarse-sampling"
    assert check["missed_damage"] == approx(1 - damage_of(values) / damage_of(peaks), abs=0.03)


def test_a_sine_of_four_samples_a_cycle(tmp_path):
    file = timed(tmp_path / "f.csv", 100 * np.sin(np.pi * np.arange(2000) / 2 + 0.6))
    [check] = job(tmp_path, {"history": file}).checks
    assert check["missed_damage"] == approx(1 - np.cos(0.6) ** 5, abs=0.02)


def test_the_public_histories_raise_nothing(tmp_path, corpus):
    for file in (corpus / "loads").iterdir():
        for channel in read_history(file).channels:
            load = {"history": file, "channel": channel.column}
            result = job(tmp_path, load | {"scale": 400 / np.abs(channel.values).max()})
            assert set(doubts(result)) <= {"history-file"}, (file, channel.name)
