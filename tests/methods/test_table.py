"""The table of methods is all that the rest of the program needs to know of one."""

import ast
import json
import pickle
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest

import lifemap
from lifemap.methods import METHODS
from tests.methods import toy
from tests.models import uniaxial, write_job, write_model

ROOT = Path(__file__).parents[2]
SOURCE = [file for top in ("lifemap", "kernels") for file in (ROOT / top).rglob("*.py")]


@pytest.fixture
def job(tmp_path, monkeypatch):
    monkeypatch.setitem(METHODS, "toy", toy.METHOD)
    monkeypatch.chdir(tmp_path)
    write_model(tmp_path / "part.vtu", [uniaxial(100, 200)])
    return write_job(
        tmp_path / "job.toml",
        model={"file": "part.vtu"},
        material="RQC-100",
        analysis={"method": "toy", "allowed_range": 450},
        load=[{"history": [1, -0.5]}],
    )


def test_a_toy_method_runs_is_reported_and_is_explained(job, cli):
    assert cli("report", job, "-o", "out").status == 0
    saved = lifemap.load("out")
    assert saved.worst["safety_factor"] == pytest.approx(450 / 300)
    assert saved.summary["settings"]["analysis"] == {"method": "toy", "allowed_range": 450}
    assert "These nodes are toys." in saved.warnings
    assert "The toy&#39;s stress" in Path("out/report.html").read_text(encoding="utf-8")
    assert cli("explain", job, "--node", 2, "-o", "why").status == 0
    told = json.loads(Path("why/explanation.json").read_text())
    assert "toy.png" in told["files"] and "This node is a toy." in told["warnings"]


def test_its_own_key_is_checked_and_can_be_swept(job):
    tables = {"model": {"file": "part.vtu"}, "material": "RQC-100", "load": [{"history": [1]}]}
    with pytest.raises(lifemap.InputError, match=r"analysis\.allowed_range: must be greater"):
        lifemap.run(tables | {"analysis": {"method": "toy", "allowed_range": -1}})
    with pytest.raises(lifemap.InputError, match="ignore `allowed_range`, which is for toy"):
        lifemap.run(tables | {"analysis": {"allowed_range": 1}})
    batch = lifemap.run_batch({"base": job, "sweep": {"allowed_range": [150, 600]}}, "sweep")
    assert [row["safety_factor"] for row in batch.rows] == pytest.approx([0.5, 2])


def test_own_keys_survive_copying_and_pickling():
    analysis = {"method": "safety-factor", "load_line": "preload"}
    job = lifemap.Job(model={"file": "a.vtu"}, material="Man-Ten", analysis=analysis, load=[{}])
    for copy in (
        pickle.loads(pickle.dumps(job)),
        job.model_copy(deep=True),
        lifemap.Job(**dict(job)),
    ):
        assert copy == job and copy.analysis.load_line == "preload"


def test_nothing_outside_the_methods_compares_with_the_name_of_one():
    for file in (file for file in SOURCE if "methods" not in file.relative_to(ROOT).parts):
        nodes = ast.walk(ast.parse(file.read_text(encoding="utf-8")))
        names = {node.value for node in nodes if isinstance(node, ast.Constant)} & set(METHODS)
        assert names == ({"strain-life"} if file.name == "method.py" else set()), file


def test_the_table_loads_no_numba():
    code = "import sys, lifemap.methods; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"


def test_no_folder_is_crowded_and_each_package_says_what_it_is_for():
    folders = Counter(file.parent for file in (*SOURCE, *(ROOT / "tests").rglob("*.py")))
    assert [folder for folder, files in folders.items() if files > 20] == []
    for folder in {file.parent for file in SOURCE}:
        assert ast.get_docstring(ast.parse((folder / "__init__.py").read_text(encoding="utf-8")))
