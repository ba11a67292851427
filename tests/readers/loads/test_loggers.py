"""Loggers' formats: whole, in part, cut off and altered."""

import sys
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.io import savemat

from lifemap.errors import InputError
from lifemap.readers.loads import is_history, read_history
from tests.readers.loads import loggers

VALUES = np.random.default_rng(0).integers(-2000, 2000, (3, 60)) / 4
WRITERS = {
    "mdf 4": loggers.mdf,
    "mdf 4, compressed": partial(loggers.mdf, compression=2),
    "mdf 3": partial(loggers.mdf, version="3.30"),
    "tdms": partial(loggers.tdms, segment=25),
    "mat 5": loggers.mat5,
    "mat 5, struct": partial(
        loggers.mat5, wrap=lambda v: {"run": {"data": v}}, do_compression=True
    ),
    "mat 7.3": loggers.mat73,
    "mat 7.3, struct": partial(loggers.mat73, wrap=lambda v: {"run": v}),
    "parquet": loggers.parquet,
    "uff 58b": loggers.uff,
    "uff 58b, uneven": partial(loggers.uff, even=False),
    "uff 58": partial(loggers.uff, binary=False),
    "uff 58, uneven": partial(loggers.uff, binary=False, even=False),
    **{f"outb {kind}": partial(loggers.outb, kind=kind) for kind in (1, 2, 3, 4)},
    **{f"catman {code}": partial(loggers.catman, export=code) for code in (0, 1, 2)},
    "lvm": partial(loggers.lvm, segments=3),
    "lvm, commas": partial(loggers.lvm, x="Multi", separator=","),
    "lvm, no time column": partial(loggers.lvm, x="No", mark=","),
}


@pytest.fixture(scope="module", params=WRITERS)
def file(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("logger") / "log.bin"
    WRITERS[request.param](path, VALUES)
    path.with_name(request.param).touch()
    return path


def test_values_units_and_times(file):
    history = read_history(file)
    assert is_history(file) and history.warnings == []
    assert [channel.name for channel in history.channels] == ["F1", "F2", "F3"]
    for channel, values in zip(history.channels, VALUES, strict=True):
        assert channel.values == approx(values) and channel.timing[:2] == approx((0.01, 2))
        assert channel.unit == ("" if any(file.parent.glob("mat*")) else "kN")


def test_only_the_channel_that_is_used_is_loaded(file):
    history = read_history(file, ["f3"])
    assert history.channel("f3").values == approx(VALUES[2])
    assert [len(channel.values) for channel in history.channels] == [0, 0, 60]
    with pytest.raises(InputError, match="no load channel 'F4'"):
        read_history(file, ["F4"]).channel("F4")


@pytest.mark.parametrize("kept", [0.02, 0.31, 0.58, 0.83, 0.97])
def test_a_cut_off_file_is_refused(file, kept):
    data = file.read_bytes()
    file.with_name("cut.bin").write_bytes(data[: int(kept * len(data))])
    with pytest.raises(InputError, match=r"cut\.bin"):
        read_history(file.with_name("cut.bin"), ["F1"]).channel("F1")


@given(
    changes=st.lists(st.tuples(st.floats(0, 0.999), st.sampled_from([0, 1, 127, 255])), max_size=3)
)
def test_an_altered_copy_is_read_or_refused(file, changes):
    data = bytearray(file.read_bytes())
    for where, byte in changes:
        data[int(where * len(data))] = byte
    file.with_name("altered.bin").write_bytes(data)
    try:
        assert read_history(file.with_name("altered.bin")).channels
    except InputError as error:
        assert "altered.bin" in str(error)


@pytest.mark.parametrize("write", [loggers.mat5, loggers.mat73])
@pytest.mark.parametrize("turned", [False, True])
def test_a_matlab_matrix_with_its_time_first(tmp_path, write, turned):
    def wrap(variables):
        matrix = np.array(list(variables.values()))
        return {"data": matrix if turned else matrix.T}

    write(tmp_path / "m.mat", VALUES, wrap)
    history = read_history(tmp_path / "m.mat")
    assert history.channel("data(3)").values == approx(VALUES[1]) == history.channel(3).values
    assert history.interval == approx(0.01) and "taken for time" in history.warnings[0]


def test_channels_of_one_name_are_told_by_their_group(tmp_path):
    runs = {name: {"F": VALUES[n], "fs": 100.0, "note": "x"} for n, name in enumerate("ab")}
    savemat(tmp_path / "m.mat", runs)
    history = read_history(tmp_path / "m.mat")
    assert history.channel("b.F").values == approx(VALUES[1])
    with pytest.raises(InputError, match=r"a/F.*b/F"):
        history.channel("F")


def test_mdf_scales_and_marks_invalid_samples(tmp_path):
    from asammdf import MDF, Signal

    invalid = np.array([False, True, False])
    raw = Signal(
        np.array([1, 2, 3], "i2"),
        np.arange(3.0),
        "N",
        "F",
        invalidation_bits=invalid,
        conversion={"a": 0.5, "b": 1},
    )
    with MDF() as file:
        file.append([raw])
        file.save(tmp_path / "m.mf4")
    np.testing.assert_array_equal(
        read_history(tmp_path / "m.mf4").channel().values, [1.5, np.nan, 2.5]
    )


def test_a_psd_in_a_universal_file_is_no_history(tmp_path):
    loggers.uff(tmp_path / "psd.uff", VALUES, function=9)
    with pytest.raises(InputError, match="PSD"):
        read_history(tmp_path / "psd.uff")


@pytest.mark.parametrize(("write", "library"), [(loggers.mdf, "asammdf"), (loggers.tdms, "nptdms")])
def test_a_missing_extra_is_named(tmp_path, monkeypatch, write, library):
    write(tmp_path / "log", VALUES)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r'pip install "\.\[loggers\]"'):
        read_history(tmp_path / "log")


@pytest.mark.parametrize("command", ["info", "loads"])
def test_an_unknown_binary_file_gets_the_formats(tmp_path, cli, command):
    (tmp_path / "log.d7d").write_bytes(bytes(range(256)))
    outcome = cli(command, tmp_path / "log.d7d")
    assert outcome.status == 2 and "ASAM MDF, NI TDMS" in outcome.err


def test_a_long_lvm_file_keeps_its_lines(tmp_path):
    values = np.resize(VALUES, (3, 90_000))
    loggers.lvm(tmp_path / "long.lvm", values, segments=2)
    history = read_history(tmp_path / "long.lvm", ["F2"])
    assert (history.channel("F2").values == values[1]).all()
    line = int(history.where(history.channel("F2"), 89_000).rpartition(" ")[2])
    assert (tmp_path / "long.lvm").read_text().split("\n")[line - 1].startswith("892.0000")
