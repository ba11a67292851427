"""Cut and altered copies give the right stresses, or an `InputError` that we worded ourselves."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lifemap.errors import InputError
from lifemap.readers import read
from tests.readers.results.nastran.models import (
    POINTS,
    brick_entries,
    brick_op2,
    brick_rows,
    field,
    write_deck,
)
from tests.readers.results.nastran.test_punch_and_h5 import h5_tables
from tests.readers.results.nastran.writers import punch_block, write_h5, write_punch

SUFFIXES = [".op2", ".pch", ".bdf", ".h5"]


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("nastran")
    paths = [
        brick_op2().stresses(67, brick_rows()).write(folder / "run.op2"),
        write_punch(folder / "run.pch", punch_block(67, brick_rows())),
        write_deck(folder / "run.bdf", *brick_entries()),
        write_h5(folder / "run.h5", h5_tables()),
    ]
    return {path.suffix: (path, path.read_bytes()) for path in paths}


def outcome(samples, suffix, data):
    """The model that the changed file gives; None if it is refused."""
    path, original = samples[suffix]
    path.write_bytes(data)
    try:
        return read(samples[".pch"][0] if suffix == ".bdf" else path)
    except InputError as error:
        assert "run." in str(error)
        cause = error
        while isinstance(cause, InputError):
            cause = cause.__cause__
        assert cause is None or suffix == ".h5", repr(cause)
        return None
    finally:
        path.write_bytes(original)


@pytest.mark.parametrize("suffix", SUFFIXES)
@given(data=st.data())
def test_a_cut_file_never_gives_other_stresses(samples, suffix, data):
    whole = samples[suffix][1]
    model = outcome(samples, suffix, whole[: data.draw(st.integers(0, len(whole) - 1))])
    if model is not None:
        np.testing.assert_allclose(model.cases[0].stress, field(POINTS)[model.site_nodes])
        assert model.sites is None or model.warnings


@pytest.mark.parametrize("suffix", SUFFIXES)
@settings(max_examples=100)
@given(data=st.data())
def test_an_altered_file_is_read_or_refused(samples, suffix, data):
    altered = bytearray(samples[suffix][1])
    for _ in range(data.draw(st.integers(1, 3))):
        altered[data.draw(st.integers(0, len(altered) - 1))] = data.draw(st.integers(0, 255))
    model = outcome(samples, suffix, bytes(altered))
    assert model is None or np.isfinite(model.cases[0].stress).all()


@pytest.mark.parametrize(
    ("suffix", "cause"), [(".op2", "not a binary OP2"), (".pch", "not a punch"), (".h5", "H5")]
)
def test_a_file_of_another_kind_is_refused(tmp_path, suffix, cause):
    with pytest.raises(InputError, match=cause):
        read(write_deck(tmp_path / f"deck{suffix}", *brick_entries()))
