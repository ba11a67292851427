"""Cut-off and altered copies of our own files are refused or read, and never crash."""

import meshio
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from lifemap.errors import InputError
from lifemap.readers import read
from tests.readers.results.meshes import samples
from tests.readers.results.meshes.samples import HEXES, POINTS, STRESS, bar, frd


def _xdmf(path):
    meshio.Mesh(POINTS, [("hexahedron", HEXES)], {"S": STRESS}).write(path, data_format="XML")


WRITERS = {
    "text.frd": lambda path: path.write_bytes(frd()),
    "binary.frd": lambda path: path.write_bytes(frd(form="binary")),
    "text.vtu": lambda path: bar(S=STRESS).save(path, binary=False),
    "binary.vtu": lambda path: bar(S=STRESS).save(path),
    "text.vtk": lambda path: bar(S=STRESS).save(path, binary=False),
    "binary.vtk": lambda path: bar(S=STRESS).save(path),
    "bar.xdmf": _xdmf,
    "bar.e": lambda path: samples.write_exodus(path, on_cells=False),
    "bar.med": lambda path: samples.write_med(path, {"SIGM_NOEU": "NOEU"}),
}


@pytest.fixture(scope="module", params=WRITERS)
def original(request, tmp_path_factory):
    path = tmp_path_factory.mktemp("damaged") / request.param
    WRITERS[request.param](path)
    return path


def read_copy(original, data):
    """The model, or None if the copy is refused by its name."""
    path = original.with_stem("copy")
    path.unlink(missing_ok=True)
    path.write_bytes(data)
    try:
        return read(path)
    except InputError as error:
        assert path.name in str(error)
        return None


@given(share=st.floats(0, 1))
def test_a_cut_off_file_is_never_half_read(original, share):
    data = original.read_bytes()
    model = read_copy(original, data[: int(share * len(data))])
    if model is not None:
        sure = slice(-1 if any("last number" in text for text in model.warnings) else None)
        ours, whole = (each.cases[-1].stress.ravel()[sure] for each in (model, read(original)))
        assert_array_equal(ours, whole)


@given(share=st.floats(0, 1, exclude_max=True), sign=st.sampled_from(b"9-x \n\0\xff"))
def test_an_altered_file_is_refused_or_sound(original, share, sign):
    data = bytearray(original.read_bytes())
    data[int(share * len(data))] = sign
    if (model := read_copy(original, data)) is not None:
        assert np.isfinite(model.cases[0].stress).all()
        assert (model.mesh.connectivity < len(model.mesh.points)).all()
