"""Results that CalculiX writes here and now, for a strip that is clamped at one end."""

import shutil
import subprocess

import numpy as np
import pytest

from lifemap import readers
from lifemap.errors import InputError
from tests.readers.results.abaqus import made

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="CalculiX is not installed")

SHELL = "*SHELL SECTION,ELSET=E,MATERIAL=M\n0.1\n"


def solve(folder, shape, kind, section=SHELL, load=(3, 0.3), law="", output="*EL FILE"):
    """The strip is 4 long and 1 wide. `load` is a direction and the whole force at its tip."""
    points, cells = made.grid(shape, (4, 1, 1))
    deck = (
        made.mesh_cards(points, cells, kind) + f"*MATERIAL,NAME=M\n*ELASTIC\n2e5,0\n{law}{section}"
    )
    root, tip = (np.flatnonzero(points[:, 0] == x) + 1 for x in (0, 4))
    deck += "*BOUNDARY\n" + "".join(f"{n},1,{6 if kind[0] == 'S' else 2}\n" for n in root)
    deck += "*STEP\n*STATIC\n*CLOAD\n" + "".join(
        f"{n},{load[0]},{load[1] / len(tip)}\n" for n in tip
    )
    made.write(folder / "job.inp", f"{deck}{output}\nS,PEEQ\n*EL PRINT,ELSET=E\nS\n*END STEP\n")
    subprocess.run(["ccx", "job"], cwd=folder, check=True, capture_output=True)
    return folder / "job.frd"


@pytest.mark.parametrize("output", ["*EL FILE", "*ELEMENT OUTPUT"])
@pytest.mark.parametrize(("shape", "kind"), [("quad", "S4"), ("quad8", "S8R")])
def test_both_faces_of_a_bent_shell(tmp_path, shape, kind, output):
    model = readers.read(solve(tmp_path, shape, kind, output=output))
    x, _, z = model.mesh.points.T
    beam_theory = -0.3 * (4 - x) * z / (0.1**3 / 12)
    np.testing.assert_allclose(model.case(1).stress[x == 2, 0], beam_theory[x == 2], 0.02, 1e-3)
    assert not model.warnings


def test_shells_that_show_no_bending_are_told(tmp_path):
    (warning,) = readers.read(solve(tmp_path, "quad", "S4R")).warnings
    assert warning.startswith("4 bricks")


def test_composite_shells_are_refused_as_such(tmp_path):
    path = solve(tmp_path, "quad8", "S8R", "*SHELL SECTION,ELSET=E,COMPOSITE\n.05,,M\n.05,,M\n")
    with pytest.raises(InputError, match="composite plies"):
        readers.read(path)


@pytest.mark.parametrize("suffix", [".frd", ".dat"])
def test_a_run_with_plasticity_is_told(tmp_path, suffix):
    section, law = "*SOLID SECTION,ELSET=E,MATERIAL=M\n1.\n", "*PLASTIC\n100,0\n1000,.1\n"
    model = readers.read(
        solve(tmp_path, "quad", "CPS4", section, (1, 120), law).with_suffix(suffix)
    )
    assert sum("linear-elastic" in text for text in model.warnings) == 1
