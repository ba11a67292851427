"""Truncated and altered files give a model or an InputError from the reader itself."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given

from lifemap.errors import InputError
from lifemap.readers.options import ReadOptions
from lifemap.readers.results import abaqus
from tests.readers.results.abaqus import made, samples
from tests.readers.results.abaqus.samples import EDITS, SHARES, altered

RECORDS = samples.MESH + made.increment(made.hex_stresses(samples.POINTS, samples.CELLS))
ROWS = samples.AT_POINTS
FILES = {
    "binary": (abaqus.read_fil, made.binary_fil(RECORDS)),
    "ascii": (abaqus.read_fil, made.ascii_fil(RECORDS)),
    "report": (abaqus.read_report, made.report(["Element", "Int"], samples.SIX, ROWS).encode()),
    "bare": (abaqus.read_report, samples.bare(ROWS).encode()),
    "csv": (abaqus.read_report, samples.cae_csv(["Element", "Int"], ROWS).encode()),
    "abaqus": (abaqus.read_dat, samples.printed(ROWS).encode()),
    "calculix": (abaqus.read_dat, samples.calculix(ROWS).encode()),
    "deck": (lambda path, _: abaqus.read_deck(path), samples.ASSEMBLY.encode()),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("damaged")
    options = ReadOptions(mesh=made.write(folder / "deck.inp", samples.CARDS))

    def call(name, data):
        (folder / "file").write_bytes(data)
        return FILES[name][0](folder / "file", options)

    return call


@pytest.mark.parametrize("name", FILES)
@given(edits=EDITS)
def test_altered(read, name, edits):
    with suppress(InputError):
        assert read(name, altered(FILES[name][1], edits)) is not None


@pytest.mark.parametrize("name", [name for name in FILES if name not in ("deck", "csv")])
@given(share=SHARES)
def test_a_truncated_file_is_right_or_says_what_it_lacks(read, name, share):
    data = FILES[name][1]
    with suppress(InputError):
        model = read(name, data[: int(share * len(data))])
        points = model.mesh.points[model.site_nodes]
        np.testing.assert_allclose(model.case().stress, made.field(points), atol=1e-3)
        assert len(points) == 12 or any("no stresses for" in text for text in model.warnings)
