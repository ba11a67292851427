"""The script beside life.vtu, in real ParaView."""

import ast
import json
import os
import shutil
import subprocess

import numpy as np
import pytest

from lifemap.output.paraview import SCRIPT, write_script
from tests.output.pictures import jobs, pixels

INSPECTOR = """
import json, runpy, sys
from paraview import simple

views = {}
for folder in sys.argv[1:]:
    script = runpy.run_path(folder + "/open_in_paraview.py")
    view, results = script["view"], simple.GetActiveSource()
    views[folder] = view
    display, glyphs = simple.GetDisplayProperties(results, view), simple.FindSource("plane_normal")
    seen = {"array": display.ColorArrayName[1], "log": display.LookupTable.UseLogScale}
    seen["glyphs"] = glyphs.GetDataInformation().GetNumberOfCells() if script["GLYPH_RANGE"] else 0
    json.dump(seen, open(folder + "/seen.json", "w"))
for folder, view in views.items():  # later results must not have changed the earlier ones
    view.ViewSize = [900, 600]
    simple.SaveScreenshot(folder + "/paraview.png", view)
"""
EXPECTED = {
    "required": ("life_km", 1, pixels.RED),
    "safety": ("safety_factor", 0, pixels.RED),
    "utilisation": ("utilisation", 0, pixels.RED),
    "static": ("life", 1, pixels.MAGENTA),
    "excluded": ("life", 1, pixels.DARK_GREY),
    "shell": ("life", 1, pixels.RED),
    "undamaged": ("life", 1, None),
}


@pytest.fixture(scope="module")
def pvpython(display):
    if not shutil.which("pvpython"):
        pytest.skip("ParaView is not installed")
    # Debian's ParaView must find the system's Python, not this one.
    path = os.pathsep.join([os.defpath, os.environ["PATH"]])
    environment = {k: v for k, v in os.environ.items() if not k.startswith("PYTHON")}
    environment |= {"DISPLAY": display, "PATH": path}

    def call(*arguments):
        command = [shutil.which("pvpython"), "--dr", *map(str, arguments)]
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=300)

    return call


@pytest.fixture(scope="module")
def opened(pvpython, tmp_path_factory):
    root = tmp_path_factory.mktemp("it's Ø")
    for name in EXPECTED:
        jobs.result(name, root / name).save(root / name)
    (root / "inspect_them.py").write_text(INSPECTOR)
    done = pvpython(root / "inspect_them.py", *(root / name for name in EXPECTED))
    assert (done.returncode, done.stderr) == (0, "")
    return root


@pytest.mark.parametrize("name", EXPECTED)
def test_array_scale_and_colours(opened, name):
    array, log, colour = EXPECTED[name]
    seen = json.loads((opened / name / "seen.json").read_text())
    assert (seen["array"], seen["log"]) == (array, log)
    assert (seen["glyphs"] >= 20) == (name == "utilisation")
    model = pixels.read(opened / name / "paraview.png")[60:450, 150:740]
    assert pixels.where(model, colour).sum() > 20 if colour else not pixels.coloured(model).any()


def test_a_moved_folder_gives_a_picture(opened, pvpython, tmp_path):
    moved = shutil.copytree(opened / "required", tmp_path / "moved")
    assert pvpython(moved / SCRIPT, tmp_path / "picture.png").returncode == 0
    assert pixels.where(pixels.read(tmp_path / "picture.png")[:, :1150], pixels.RED).sum() > 50


def test_names_stay_text(tmp_path):
    result = jobs.result("required", tmp_path)
    name = '"""\'\n\\\nimport os # SETTINGS $x$'
    result.mesh.instances, result.arrays["instance"] = (name,), np.zeros(425, int)
    write_script(result, tmp_path / SCRIPT)
    assignments = [
        n for n in ast.parse((tmp_path / SCRIPT).read_text()).body if hasattr(n, "targets")
    ]
    title = next(n.value.value for n in assignments if n.targets[0].id == "TITLE")
    assert name.replace("$", "＄") in title
