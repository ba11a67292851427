import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

from lifemap.analysis.threads import in_threads

ENDLESS = """
import numpy as np, lifemap
from lifemap.analysis.loading import Loading
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Stresses
from lifemap.job.analysis import Analysis
rng = np.random.default_rng(0)
loading = Loading.plain(rng.normal(size=(2, 2_000_000)))
solver = make_solver(Analysis(), lifemap.Material(name="RQC-100"), loading)
stresses = Stresses(list(30 * rng.normal(size=(2, 1, 6))), np.zeros(1_000_000, int))
try:
    solver.solve(stresses, tick=lambda rows: rows and print("working", flush=True))
except KeyboardInterrupt:
    print("stopped")
"""


@pytest.mark.parametrize(("rows", "most"), [(0, 5), (1, 5), (1000, 7), (50, 0)])
def test_every_row_is_handed_out_and_reported_once(rows, most):
    seen, ticks = np.zeros(rows, int), []

    def work(slices):
        for here in slices:
            seen[here] += 1

    in_threads(rows, most, work, ticks.append)
    assert (seen == 1).all()
    assert sum(ticks) == rows


def test_an_error_in_one_thread_stops_the_others():
    """Without the stop, the other threads would have hours of waiting left."""

    def work(slices):
        for here in slices:
            if here.start == 3:
                raise ZeroDivisionError
            threading.Event().wait(0.01)

    with pytest.raises(ZeroDivisionError):
        in_threads(10**7, 1, work)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_ctrl_c_stops_a_run_of_many_hours():
    def restore():  # a test runner in the background passes on an ignored SIGINT
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    command = [sys.executable, "-c", ENDLESS]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=restore) as run:
        try:
            assert run.stdout.readline() == "working\n"
            run.send_signal(signal.SIGINT)
            assert run.communicate(timeout=120)[0].endswith("stopped\n")
        finally:
            run.kill()
