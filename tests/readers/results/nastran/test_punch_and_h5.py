import h5py
import numpy as np
import pytest

from lifemap.errors import InputError
from lifemap.readers import read
from tests.readers.results.nastran.models import (
    CELLS,
    IDS,
    POINTS,
    brick_entries,
    brick_rows,
    field,
    grid_entries,
    write_deck,
)
from tests.readers.results.nastran.writers import punch_block, shell_rows, write_h5, write_punch

EXACT = field(POINTS)


def punch(folder, *blocks):
    write_deck(folder / "run.bdf", *brick_entries())
    return write_punch(folder / "run.pch", *blocks)


def h5_tables(name="STRESS/HEXA"):
    """The two cubes with a static subcase and a mode."""
    grids = np.pad(np.tile(IDS[CELLS], (2, 1)), ((0, 0), (1, 0)))
    stress = np.pad(np.concatenate([EXACT[CELLS], -EXACT[CELLS]]), ((0, 0), (1, 0), (0, 0)))
    columns = dict(
        zip(("X", "Y", "Z", "TXY", "TYZ", "TZX"), np.moveaxis(stress, 2, 0), strict=True)
    )
    head = {"EID": [7, 8, 7, 8], "CID": [0] * 4, "CTYPE": [b"GRID"] * 4, "GRID": grids}
    domains = {"ID": [1, 2], "SUBCASE": [4, 5], "ANALYSIS": [1, 2], "MODE": [0, 1]}
    return {
        "INPUT/NODE/GRID": {"ID": IDS, "CP": 0 * IDS, "X": POINTS},
        "INPUT/ELEMENT/CHEXA": {
            "EID": [7, 8],
            "PID": [1, 1],
            "G": np.pad(IDS[CELLS], ((0, 0), (0, 12))),
        },
        "INPUT/ELEMENT/RBE2/RB": {"EID": [1, 2, 3]},
        "INPUT/PROPERTY/PSOLID": {"PID": [1], "MID": [1]},
        "RESULT/DOMAINS": domains | {"TIME_FREQ_EIGR": [0.0, 50.0]},
        f"RESULT/ELEMENTAL/{name}": head | columns | {"DOMAIN_ID": [1, 1, 2, 2]},
    }


def test_punched_solids(tmp_path):
    strain = punch_block(67, brick_rows(1e-3), what="STRAINS")
    mode = punch_block(67, brick_rows(2), 2, extra=["$EIGENVALUE =  1.0E+03  MODE =     4"])
    model = read(punch(tmp_path, strain, punch_block(67, brick_rows()), mode))
    assert [(case.name, case.kind) for case in model.cases] == [("1", "load"), ("2.4", "mode")]
    np.testing.assert_allclose(model.case(1).stress, EXACT)


def test_punched_shell_corners(tmp_path):
    square = grid_entries([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    write_deck(tmp_path / "run.bdf", *square, "CQUAD4,1,1,1,2,3,4")
    stress = np.arange(12.0).reshape(1, 4, 3)
    block = punch_block(144, shell_rows([1], -stress, stress, grids=[1, 2, 3, 4]))
    model = read(write_punch(tmp_path / "run.pch", block))
    np.testing.assert_allclose(model.case().stress[::2, [0, 1, 3]], stress[0], atol=1e-12)


@pytest.mark.parametrize(
    ("keywords", "cause"),
    [
        ({"what": "STRAINS"}, "only strains"),
        ({"what": "STRESSES - PSDF"}, "only random"),
        ({"output": "REAL-IMAGINARY"}, "only complex"),
        ({"what": "FORCES"}, "holds no stresses"),
    ],
)
def test_other_punched_results_are_refused(tmp_path, keywords, cause):
    with pytest.raises(InputError, match=cause):
        read(punch(tmp_path, punch_block(67, brick_rows(), **keywords)))


def test_a_lost_line_is_reported_with_its_row(tmp_path):
    lines = punch_block(67, brick_rows())
    with pytest.raises(InputError, match="line 72: this row has 190 values"):
        read(punch(tmp_path, lines[:-1]))


def test_h5_cases(tmp_path):
    model = read(write_h5(tmp_path / "run.h5", h5_tables()))
    assert [(case.name, case.kind) for case in model.cases] == [("4", "load"), ("5.1", "mode")]
    assert model.skipped == {"RBE2": 3}
    np.testing.assert_allclose(model.case("5.1").stress, -EXACT)


@pytest.mark.parametrize(
    ("table", "cause"), [("STRAIN/HEXA", "only strains"), ("STRESS/HEXA_CPLX", "only complex")]
)
def test_other_h5_results_are_refused(tmp_path, table, cause):
    with pytest.raises(InputError, match=cause):
        read(write_h5(tmp_path / "run.h5", h5_tables(table)))


def test_an_h5_table_larger_than_its_file_is_refused(tmp_path):
    path = write_h5(tmp_path / "run.h5", h5_tables())
    with h5py.File(path, "a") as file:
        file.create_dataset("NASTRAN/RESULT/ELEMENTAL/STRESS/TETRA", (10**12,), "f8", chunks=True)
    with pytest.raises(InputError, match="claims 8000000000000 bytes"):
        read(path)
