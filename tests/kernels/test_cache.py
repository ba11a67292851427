"""The kernels' cache on disk. A fault here runs an earlier release's equations in silence."""

import io
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
OUTER = """from lifemap_kernels.compile import kernel
{}
@kernel
def answer(pair):
    return pair[0] * number()
"""
INNER = """from typing import NamedTuple
from lifemap_kernels.compile import part
class {name}(NamedTuple):
    first: int
Argument = {name}
@part
def number():
    return {number}
"""
ASK = """
from lifemap_kernels.a.outer import answer
from lifemap_kernels.b.c.inner import Argument
print(answer(Argument(1)), "cached" if answer.stats.cache_hits else "compiled")
"""
PATCH = "from numba.core import caching\ndef fail(*_): raise OSError(28, 'No space left')\n"
NO_FOLDER = PATCH + "caching._CacheLocator.ensure_cache_path = fail\n"


def python(folder, *arguments):
    settings = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    line = [sys.executable, "-B", *map(str, arguments)]
    return subprocess.check_output(line, cwd=folder, env=settings, text=True).strip()


def small_package(folder, importing="from lifemap_kernels.b.c.inner import number"):
    """A kernel that calls into another sub-package. Returns a function that edits and runs it."""
    package = folder / "lifemap_kernels"
    for name in ("", "a", "b", "b/c"):
        (package / name).mkdir()
        (package / name / "__init__.py").touch()
    for name in (
        "__init__.py",
        "compile.py",
        "cache.py",
        "linking.py",
        "by_address.py",
        "locks.py",
    ):
        shutil.copy(ROOT / "kernels/lifemap_kernels" / name, package)
    (package / "a/outer.py").write_text(OUTER.format(importing))
    (package / "b/between.py").write_text("from .c.inner import number")

    def ask(number, name="Pair", before=""):
        (package / "b/c/inner.py").write_text(INNER.format(number=number, name=name))
        return python(folder, "-c", before + ASK)

    return ask


@pytest.mark.parametrize(
    "importing",
    [
        "from lifemap_kernels.b.between import (\n    number,\n)",
        "from lifemap_kernels.b.c import inner\nnumber = inner.number",
        "import lifemap_kernels.b.c.inner as inner\nnumber = inner.number",
    ],
)
def test_an_edit_in_another_sub_package_recompiles_its_callers(tmp_path, importing):
    ask = small_package(tmp_path, importing)
    assert [ask(1), ask(1), ask(2)] == ["1 compiled", "1 cached", "2 compiled"]
    assert len(list(tmp_path.rglob("*.nb[ic]"))) == 2  # the stale pair has gone


def test_a_renamed_named_tuple_does_no_harm(tmp_path):
    ask = small_package(tmp_path)
    assert [ask(1), ask(1, "Couple")] == ["1 compiled", "1 compiled"]


def test_a_failed_save_does_not_bring_the_old_code_back(tmp_path):
    ask, full_disk = small_package(tmp_path), PATCH + "caching.IndexDataCacheFile._save_data = fail"
    answers = [ask(1), ask(2, before=full_disk), ask(2), ask(2)]
    assert answers == ["1 compiled", "2 compiled", "2 compiled", "2 cached"]


@pytest.mark.parametrize("change", [NO_FOLDER, PATCH + "del caching.CacheImpl.filename_base"])
def test_with_no_folder_or_another_numba_nothing_is_cached(tmp_path, change):
    ask = small_package(tmp_path)
    assert [ask(1, before=change), ask(2, before=change)] == ["1 compiled", "2 compiled"]
    assert list(tmp_path.rglob("*.nb[ic]")) == []


def test_every_kernel_loads_where_no_folder_can_be_written_to():
    walk = """
import importlib, pkgutil, lifemap_kernels as k
print(*(importlib.import_module(m.name).__name__
        for m in pkgutil.walk_packages(k.__path__, "lifemap_kernels.")))
"""
    loaded = {name.rpartition(".")[2] for name in python(ROOT, "-c", NO_FOLDER + walk).split()}
    assert loaded >= {"averaging", "fil_words", "rst_records"}


def test_the_first_release_once_run_and_then_upgraded_runs(tmp_path):
    """An upgrade replaces the source files, and leaves Numba's files where they are."""
    line = ["git", "archive", "981d35d", "lifemap", "kernels"]
    first = subprocess.run(line, cwd=ROOT, capture_output=True) if shutil.which("git") else None
    if not first or first.returncode:
        pytest.skip("the first release is not in this checkout's history")
    with tarfile.open(fileobj=io.BytesIO(first.stdout)) as archive:
        archive.extractall(tmp_path, filter="data")
    (tmp_path / "kernels/lifemap_kernels").rename(tmp_path / "lifemap_kernels")
    run = "import lifemap, sys; print(lifemap.__version__, lifemap.run(sys.argv[1]).worst['life'])"
    job = ROOT / "tests/released/format-1/job.toml"
    version, life = python(tmp_path, "-c", run, job).split()
    assert version == "0.1.0" and list(tmp_path.rglob("*.nbi"))
    for file in tmp_path.rglob("*.py"):
        file.unlink()
    for source in (ROOT / "lifemap", ROOT / "kernels/lifemap_kernels"):
        fresh = shutil.ignore_patterns("__pycache__")
        shutil.copytree(source, tmp_path / source.name, ignore=fresh, dirs_exist_ok=True)
    version, again = python(tmp_path, "-c", run, job).split()
    assert version != "0.1.0" and float(again) == pytest.approx(float(life), rel=1e-9)
