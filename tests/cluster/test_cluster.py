"""A real scheduler and worker processes, all on loopback."""

import json
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import lifemap
import lifemap_kernels
from lifemap.batch import check, models, remote
from lifemap.batch.entry import Entry
from lifemap.batch.runner import Watcher, conduct
from lifemap.batch.task import Task
from lifemap.cluster import open_cluster, spread
from lifemap.cluster.spread import solver_on
from lifemap.output.results import save
from lifemap.prepared import prepare
from tests.batch.project import (
    assert_as_alone,
    command,
    job_file,
    make_project,
    states,
    sweep_file,
    two_channels,
)

distributed = pytest.importorskip("distributed")
psutil = pytest.importorskip("psutil")
from lifemap.cluster import connection, disk, launch, tasks  # noqa: E402

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Dask:
    """`dask scheduler` and `dask worker`, started in a folder that holds no input."""

    def __init__(self, folder):
        self.folder, self.workers = folder, []
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", "s.json")
        deadline = time.monotonic() + 120
        while not (folder / "s.json").exists() or not (folder / "s.json").read_text().endswith("}"):
            assert time.monotonic() < deadline and self.scheduler.poll() is None
            time.sleep(0.1)
        self.address = json.loads((folder / "s.json").read_text())["address"]

    def _start(self, *arguments):
        line = [sys.executable, "-m", "dask", *arguments, *LOOPBACK]
        return subprocess.Popen(line, cwd=self.folder, stderr=subprocess.DEVNULL)

    def client(self):
        return distributed.Client(self.address, set_as_default=False)

    def staff(self):
        """Make sure of two workers, one of them with two threads."""
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < 2:
            threads = str(2 - len(self.workers))
            self.workers.append(
                self._start("worker", self.address, "--no-nanny", "--nthreads", threads)
            )
        with self.client() as client:
            client.wait_for_workers(2, timeout=120)
        return self

    def kill_a_busy_worker(self):
        """One that holds the shared data, if there is any."""
        with self.client() as client:
            pids = client.run(lambda: __import__("os").getpid())
            held = [a for key, at in client.who_has().items() if "hold" in key for a in at]
            held += [address for address, keys in client.processing().items() if keys] + list(pids)
        [worker] = [worker for worker in self.workers if worker.pid == pids[held[0]]]
        worker.kill()
        worker.wait()

    def stop(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    dask = Dask(tmp_path_factory.mktemp("dask"))
    yield dask
    dask.stop()


@pytest.fixture
def dask(running):
    return running.staff()


@pytest.fixture
def big(tmp_path, monkeypatch):
    monkeypatch.chdir(make_project(tmp_path, roads=12, shape=(9, 9, 9), samples=2000))
    job_file(tmp_path / "two.toml", load=two_channels())
    return tmp_path


@pytest.mark.parametrize("job", ["base.toml", "two.toml"])
def test_one_model_spread_over_workers_gives_the_numbers_of_a_lone_run(dask, big, cli, job):
    assert cli("run", job, "-o", "out", "--scheduler", dask.address).status == 0
    assert_as_alone(big / "out", lifemap.run(job))


@pytest.mark.parametrize("roads", ["r[12]", "*"], ids=["nodes-shared-out", "whole-jobs"])
def test_a_batch_needs_no_shared_disk(dask, big, roads, monkeypatch):
    monkeypatch.setattr(disk, "_identity", lambda file: (0, 0, 0))  # the workers have other files
    batch = sweep_file(big, f'"load[*].history" = "roads/{roads}.csv"', "two.toml")
    here = lifemap.run_batch(batch, "here")

    class TakesTheInputsAway(Watcher):
        def checked(self, tasks):
            shutil.rmtree("roads")
            Path("part.vtu").unlink()

    there = conduct(batch, Path("there"), None, dask.address, TakesTheInputsAway())
    assert there.ok and there.rows == here.rows
    for file in Path("here").rglob("*.*"):
        assert Path("there", *file.parts[1:]).read_bytes() == file.read_bytes()


def test_workers_that_see_the_files_do_all_the_reading_and_writing(dask, big, monkeypatch):
    batch = sweep_file(big, '"load[*].history" = "roads/*.csv"', "two.toml")
    (big / "roads/r3.csv").write_text("no numbers\n")
    here = lifemap.run_batch(batch, "here")
    for module, name in (models, "read_cases"), (check, "read_load"), (remote, "worst_over"):
        monkeypatch.setattr(module, name, None)
    there = lifemap.run_batch(batch, "there", scheduler=dask.address)
    assert there.rows == here.rows and [row["state"] for row in there.rows].count("failed") == 1
    files = list(Path("here").rglob("*"))
    assert len(files) == len(list(Path("there").rglob("*")))
    for file in filter(Path.is_file, files):
        assert Path("there", *file.parts[1:]).read_bytes() == file.read_bytes()
    again = lifemap.run_batch(batch, "there", scheduler=dask.address)
    assert [row["state"] for row in again.rows].count("unchanged") == 11


def test_files_that_change_after_the_check_give_their_own_result(dask, big):
    class Edits(Watcher):
        def checked(self, tasks):
            shutil.copy("roads/r2.csv", "roads/r1.csv")

    conduct(sweep_file(big), Path("out"), None, dask.address, Edits())
    rows = lifemap.run_batch("batch.toml", "out").rows
    assert {row["state"] for row in rows} == {"unchanged"}
    assert [r["life"] for r in rows] == [
        r["life"] for r in lifemap.run_batch("batch.toml", "b").rows
    ]


def test_a_worker_writes_nothing_for_a_command_that_has_gone(big, monkeypatch):
    task = Task(entry := Entry("base", "", Path("base.toml")), 1, Path("out"))
    task.job = entry.job()
    answers = iter([True, False])
    monkeypatch.setattr(disk.View, "wanted", property(lambda view: next(answers)))
    assert remote._run(disk.View.of(task.named_files, big), [task]) is None
    assert not list(Path("out").iterdir())


def test_slices_come_from_a_folder_that_the_workers_see(dask, big, monkeypatch):
    expected = lifemap.run("two.toml")
    monkeypatch.setattr(spread, "solve_slice", None)
    with open_cluster(None, dask.address) as cluster:
        save(prepare(lifemap.Job.from_file("two.toml")).run(solver_on(cluster, big)), Path("out"))
    assert_as_alone(big / "out", expected)


def test_a_task_runs_on_one_thread_and_on_writable_arrays(dask):
    import numba
    import numpy as np

    with open_cluster(None, dask.address) as cluster:
        assert cluster.slots == 3
        assert cluster.result(cluster.submit(numba.get_num_threads), lambda: None) == 1
        call = cluster.submit(np.copyto, cluster.share(np.zeros(100_000)), 1.0)
        assert cluster.result(call, lambda: None) is None


def test_a_worker_with_other_code_of_the_same_version_is_refused(dask, project, tmp_path):
    batch, other = sweep_file(project), tmp_path / "other"
    for package in (lifemap, lifemap_kernels):
        source = Path(package.__file__).parent
        shutil.copytree(source, other / source.name, ignore=shutil.ignore_patterns("__pycache__"))

    edited = other / "lifemap_kernels" / "table.py"
    edited.write_text(edited.read_text() + "# edited\n")
    line = [sys.executable, "-m", "lifemap", "batch", batch, "--scheduler", dask.address]
    refused = subprocess.run(line, cwd=other, capture_output=True, text=True)
    assert refused.returncode == 2 and "Install the same code everywhere" in refused.stderr


def test_a_worker_whose_files_changed_after_it_started_is_refused(monkeypatch):
    monkeypatch.setattr(tasks, "build_on_disk", lambda: "0.2.0+later")
    with pytest.raises(tasks.ClusterError, match="start the workers again"):
        tasks.greet(tasks.build())


@pytest.mark.parametrize("scratch", [None, Path()])
def test_a_worker_killed_during_a_run_loses_nothing(dask, big, scratch):
    done = []

    def tick(sites):
        if sites and not done:
            dask.kill_a_busy_worker()
        done.extend([sites] * bool(sites))

    with open_cluster(None, dask.address) as cluster:
        save(
            prepare(lifemap.Job.from_file("two.toml")).run(solver_on(cluster, scratch), tick),
            Path("out"),
        )
    assert len(done) > 10 and sum(done) == 1000
    assert_as_alone(big / "out", lifemap.run("two.toml"))


def test_a_worker_killed_during_a_batch_loses_nothing(dask, big):
    class Kills(Watcher):
        def ended(self, task):
            if all(worker.poll() is None for worker in dask.workers):
                dask.kill_a_busy_worker()

    result = conduct(sweep_file(big), Path("out"), None, dask.address, Kills())
    assert result.rows == lifemap.run_batch("batch.toml", "here").rows and result.ok


def test_a_scheduler_without_workers_or_one_that_dies_is_an_error(big, monkeypatch):
    own = Dask(big / "roads")

    class Kills(Watcher):
        def ended(self, task):
            own.scheduler.kill()

    try:
        with monkeypatch.context() as patch, pytest.raises(lifemap.InputError, match="no worker"):
            patch.setattr(connection, "NO_WORKER_SECONDS", 0.1)
            lifemap.run_batch(sweep_file(big), "out", scheduler=own.address)
        with pytest.raises(lifemap.InputError, match="stopped answering"):
            conduct("batch.toml", Path("out"), None, own.staff().address, Kills())
    finally:
        own.stop()
    assert set(states(lifemap.run_batch("batch.toml", "out")).values()) == {"done", "unchanged"}


def test_local_workers_listen_on_loopback_and_end_with_a_killed_command(big):
    batch = sweep_file(big, 'history = "roads/*.csv"\nscale = [1, 1.1, 1.2]')
    with command("batch", batch, "-o", "out", "--workers", "2") as process:
        next(line for line in process.stderr if line.startswith("[2/"))
        family = [psutil.Process(process.pid), *psutil.Process(process.pid).children(True)]
        hosts = {c.laddr.ip for p in family for c in p.net_connections()}
        process.kill()
    assert len(family) >= 3 and hosts == {"127.0.0.1"}
    _, alive = psutil.wait_procs(family[1:], timeout=5)
    assert not [p for p in alive if p.status() != psutil.STATUS_ZOMBIE]
    result = lifemap.run_batch(batch, "out", workers=1)
    expected = lifemap.run_batch(batch, "here")
    assert [row["life"] for row in result.rows] == [row["life"] for row in expected.rows]


@pytest.mark.parametrize("listens", [False, True], ids=["closed", "silent"])
def test_a_scheduler_that_does_not_answer(project, cli, monkeypatch, listens):
    monkeypatch.setattr(launch, "ANSWER_SECONDS", 0.5)
    with socket.socket() as port:
        port.bind(("127.0.0.1", 0))
        if listens:
            port.listen()
        address = f"tcp://127.0.0.1:{port.getsockname()[1]}"
        status, _, err = cli("batch", sweep_file(project), "-o", "out", "--scheduler", address)
    assert status == 2 and f"No Dask scheduler answered at {address} within 0.5 seconds" in err
    assert "Traceback" not in err and not (project / "out").exists()


@pytest.mark.parametrize(
    ("status", "error"), [("finished", lifemap.InputError), ("error", ConnectionResetError)]
)
def test_a_scheduler_that_dies_while_a_result_is_fetched(status, error):
    def result(timeout):
        raise ConnectionResetError

    future = SimpleNamespace(done=lambda: True, result=result, status=status)
    with pytest.raises(error):
        connection.Cluster(None, "nowhere").result(future, lambda: None)
