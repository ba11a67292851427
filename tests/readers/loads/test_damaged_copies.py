"""A cut or altered copy gives sound channels or an InputError, and nothing else."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lifemap.errors import InputError
from tests.readers.loads.files import loads, npy_bytes, read, rpc_bytes, xlsx_bytes

ROWS = [[i / 4, (-1.5) ** i] for i in range(12)]
TEXT = "time [s],Fz [N]\n" + "".join(f"{t},{f}\n" for t, f in ROWS)
BINARY = {
    "npy": npy_bytes(np.array(ROWS)),
    "rpc": rpc_bytes([range(12), range(12, 0, -1)]),
    "xlsx": xlsx_bytes(a=[["time", "Fz"], *ROWS]),
}
FILES = BINARY | {
    "csv": TEXT.encode(),
    "spaces": TEXT.replace(",", "  ").encode(),
    "utf-16": TEXT.replace(",", ";").replace(".", ",").encode("utf-16"),
    "one column": "".join(f"{f}\n" for _, f in ROWS).encode(),
}
BYTES = st.one_of(st.sampled_from(b'0019,,;.. \t\n\r"#-e:'), st.integers(0, 255))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("copies")


@pytest.mark.parametrize("form", FILES)
@given(changes=st.lists(st.tuples(st.floats(0, 0.999), BYTES), max_size=4), kept=st.floats(0, 3))
def test_altered_copy(folder, form, changes, kept):
    data = bytearray(FILES[form])
    for where, byte in changes:
        data[int(where * len(data))] = byte
    try:
        history = read(folder, bytes(data[: int(kept * len(data))]))
    except InputError as error:
        assert "history.csv" in str(error)
    else:
        assert len({len(channel.values) for channel in history.channels}) == 1
        assert all(np.isfinite(channel.values).all() for channel in history.channels)


@pytest.mark.parametrize("form", BINARY)
@given(kept=st.floats(0, 0.9999))
def test_cut_binary_file_is_refused(folder, form, kept):
    with pytest.raises(InputError):
        read(folder, BINARY[form][: int(kept * len(BINARY[form]))])


@given(
    values=st.lists(st.floats(-1e9, 1e9), min_size=2, max_size=20),
    dialect=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,", "|."]),
    style=st.sampled_from(["{!r}", "{:+.17e}", "{:.17g}"]),
)
def test_numbers_come_back_exactly(folder, values, dialect, style):
    separator, mark = dialect
    rows = [f"{i}.5{separator}{style.format(value)}" for i, value in enumerate(values)]
    text = "\n".join([f"time{separator}load", *rows]).replace(".", mark)
    assert loads(read(folder, text)) == [values]
