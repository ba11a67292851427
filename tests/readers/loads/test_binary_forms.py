import json
import zipfile
from datetime import datetime

import numpy as np
import pytest

from lifemap.errors import InputError
from lifemap.readers.loads import read_history
from lifemap.readers.tables import workbook
from tests.readers.loads.files import loads, npy_bytes, read, rpc_bytes, xlsx_bytes

STORED = [[(-1) ** i * i for i in range(12)], [100 - i for i in range(12)]]
SHEET = [["time [s]", "Fz [N]"], [0, 1.234], [0.5, -2.345], [1, 7]]


@pytest.mark.parametrize("dtype", ["<i2", ">i2", "<f4", ">f4"])
def test_rpc_groups_are_joined_and_the_padding_dropped(tmp_path, dtype):
    history = read(tmp_path, rpc_bytes(STORED, dtype), "run.rsp")
    first = STORED[0] if "f" in dtype else [value / 2 for value in STORED[0]]
    assert loads(history) == [first, STORED[1]]
    assert (history.interval, history.channel("F2").unit, history.warnings) == (0.0025, "kN", [])


def test_rpc_sample_count_and_time_channel(tmp_path):
    data = rpc_bytes(STORED, SAMPLES=10, **{"DESC.CHAN_1": "Time", "UNITS.CHAN_1": "s"})
    history = read(tmp_path, data, "run.tim")
    assert (loads(history), history.channel().column) == ([STORED[1][:10]], 2)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"FRAMES": 10**15}, "but it holds 64"),
        ({"CHANNELS": 10**9}, "but it holds 64"),
        ({"CHANNELS": 1}, "but it holds 64"),
        ({"NUM_HEADER_BLOCKS": 10**9}, "its header takes"),
        ({"PTS_PER_GROUP": 0}, "PTS_PER_GROUP"),
        ({"SAMPLES": 13}, "SAMPLES"),
        ({"SCALE.CHAN_2": None}, "no SCALE.CHAN_2"),
        ({"SCALE.CHAN_2": "nan"}, "not a number"),
        ({"FORMAT": "ASCII"}, "FORMAT is 'ASCII'"),
        ({"FILE_TYPE": "MATRIX"}, "FILE_TYPE is 'MATRIX'"),
    ],
)
def test_rpc_refusals(tmp_path, changes, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, rpc_bytes(STORED, **changes), "run.rsp")


@pytest.mark.parametrize(
    "array",
    [
        np.array([3, -1, 2], ">i2"),
        np.array([[3], [-1], [2]], "f4"),
        np.array([[3, -1, 2]]),
        np.array([[0, 3], [0.1, -1], [0.2, 2]]),
        np.asfortranarray([[0, 3], [0.1, -1], [0.2, 2]]),
        np.array([(3, 0), (-1, 1), (2, 2)], [("Fz", "f8"), ("time", "f4")]),
    ],
)
def test_npy_shapes(tmp_path, array):
    history = read(tmp_path, npy_bytes(array), "a.npy")
    assert loads(history) == [[3, -1, 2]]
    assert history.channel().values.dtype == np.float64


def test_npy_with_channels_in_rows(tmp_path):
    array = np.sin(np.arange(60)).reshape(3, 20)
    history = read(tmp_path, npy_bytes(array), "a.npy")
    assert loads(history) == array.tolist()
    assert "taken for a channel" in history.warnings[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (npy_bytes(np.array([1, None])), "type object"),
        (npy_bytes(np.array([1j, 2])), "type complex"),
        (npy_bytes(np.ones((2, 2, 2))), "shape"),
        (npy_bytes(np.ones(0)), "shape"),
        (npy_bytes(np.array([1, np.nan, 2])), "sample 2: 'column 1' has no value"),
        (npy_bytes(np.ones(4))[:-1], "should hold 32 bytes"),
        (npy_bytes(np.ones(4)).replace(b"(4,), }" + b" " * 12, b"(4000000000000,), }"), "holds 32"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_npy_refusals(tmp_path, data, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, data, "a.npy")


@pytest.mark.parametrize(
    "sheets",
    [
        {"data": SHEET},
        {"data": [["Rig 4"], [], *([None, *row] for row in SHEET)]},
        {"data": [[str(cell) for cell in row] for row in SHEET]},
        {"notes": [["Driver's notes"], ["Version", 2]], "data": SHEET},
        {"data": SHEET, "old": SHEET[:3], "hidden": ["old"]},
        {
            "data": [SHEET[0]]
            + [[datetime(2024, 3, 1, 0, 0, int(t), int(t % 1 * 1e6)), f] for t, f in SHEET[1:]]
        },
    ],
)
def test_workbooks(tmp_path, sheets):
    history = read(tmp_path, xlsx_bytes(**sheets), "a.xlsx")
    assert (loads(history), history.interval) == ([[1.234, -2.345, 7]], 0.5)
    assert history.channel("Fz").unit == "N"


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"a": SHEET, "b": SHEET}, "several sheets: 'a', 'b'"),
        ({"a": [["words"]]}, "no visible sheet with numbers"),
        ({"a": [*SHEET, [1.5, None], [2, 1]]}, "sheet 'a', row 5: 'Fz' has no value"),
        ({"a": [*SHEET, [1.5, "#DIV/0!"]]}, "row 5"),
        ({"a": [*SHEET, [1.5, True]]}, "row 5"),
        ({"a": [["load"], [1], [2], ["=A2*2"], [3]]}, "row 4.*formula"),
    ],
)
def test_workbook_refusals(tmp_path, sheets, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, xlsx_bytes(**sheets), "a.xlsx")


@pytest.mark.parametrize("limit", ["MOST_ROWS", "MOST_CELLS", "MOST_UNPACKED_BYTES"])
def test_workbook_limits(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(workbook, limit, 3)
    with pytest.raises(InputError, match="as CSV"):
        read(tmp_path, xlsx_bytes(a=SHEET), "a.xlsx")


def test_other_archives_and_old_workbooks(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.npz", "w") as archive:
        archive.writestr("a.npy", npy_bytes(np.ones(3)))
    with pytest.raises(InputError, match=r"not an \.xlsx"):
        read_history(tmp_path / "a.npz")
    with pytest.raises(InputError, match=r"old \.xls"):
        read(tmp_path, b"\xd0\xcf\x11\xe0" + bytes(60), "a.xls")


@pytest.mark.parametrize(
    "name", ["long_series.csv", "wafo_sea.dat", "history_variable_amplitude.dat", "ncode_5ch.rsp"]
)
def test_corpus(corpus, name):
    expected = json.loads((corpus / "expected.json").read_text())[f"loads/{name}"]
    history = read_history(corpus / "loads" / name)
    for channel, wanted in zip(history.channels, expected.get("channels", [expected]), strict=True):
        assert len(channel.values) == expected["samples"]
        assert channel.values.max() == pytest.approx(wanted["max"], rel=1e-6)
        assert channel.values.min() == pytest.approx(wanted["min"], rel=1e-6)
        if "name" in wanted:
            assert (channel.name, channel.unit) == (wanted["name"], wanted["unit"])
            assert history.interval == expected["dt"]


@pytest.mark.parametrize("frames", [3, 4])
@pytest.mark.parametrize("group", [4, 8, 32])
def test_rpc_half_frames_whether_or_not_they_are_counted(tmp_path, frames, group):
    stored = [0, 0, *range(1, 13), 0, 0] + [0] * (-16 % group)
    data = rpc_bytes([stored], group=group, HALF_FRAMES=1, FRAMES=frames)
    expected = [n / 2 for n in range(1, 13)]
    assert loads(read(tmp_path, data)) == [expected]


def test_rpc_padding_is_no_load_but_a_taper_is(tmp_path):
    padded = read(tmp_path, rpc_bytes([[9] * 5 + [0] * 3, [4] * 5 + [0] * 3]))
    assert loads(padded) == [[4.5] * 5, [4] * 5] and "3 zeros" in padded.warnings[0]
    tapered = read(tmp_path, rpc_bytes([[900] * 4 + [300, 1, 0, 0]]))
    assert len(loads(tapered)[0]) == 8 and not tapered.warnings


@pytest.mark.parametrize(
    ("kind", "cause"), [("MULT_RESP", "multiplexed"), ("CONFIG_RESP", "no data")]
)
def test_rpc_of_another_time_type(tmp_path, kind, cause):
    with pytest.raises(InputError, match=f"{kind}.*{cause}"):
        read(tmp_path, rpc_bytes([range(8)], TIME_TYPE=kind))
