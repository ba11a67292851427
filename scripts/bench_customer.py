"""A job as a customer would bring it, from the files to the report. All of it is synthetic.

The example's arm is repeated to 1,000,000 nodes. It has 12 correlated channels, 10 events and
500,000 samples, and is judged by `auto`.

Usage: python scripts/bench_customer.py [FOLDER]

With a folder, the files are kept there.
"""

import json
import sys
import tempfile
from pathlib import Path

import numpy as np
import timing
from workloads import MESHES, RATE, road_channels

import lifemap
from lifemap.data.mesh import Mesh
from lifemap.output.vtu import write_vtu

COPIES, CHANNELS, EVENTS, SAMPLES = 45, 12, 10, 500_000
STAGES = """
import json, sys, time
import lifemap.prepared, lifemap.reporting, lifemap.output.results, lifemap.rehearsal
import lifemap.cluster.spread
from lifemap.cli import main
spent = {}
def stage_of(solver, stresses, tick):
    counts = getattr(solver, "counts", None)
    stage = {None: "solving", False: "first bound", True: "second bound"}[counts]
    spent[f"nodes in {stage}"] = spent.get(f"nodes in {stage}", 0) + len(stresses)
    return stage
def clock(module, name, stage=None):
    inner = getattr(sys.modules[module], name)
    def timed(*given, **named):
        start, key = time.perf_counter(), stage or stage_of(*given)
        found = inner(*given, **named)
        spent[key] = spent.get(key, 0) + time.perf_counter() - start
        return found
    setattr(sys.modules[module], name, timed)
clock("lifemap.rehearsal", "prepare_quickly", "reading and planning")
clock("lifemap.cluster.spread", "solve_here")
clock("lifemap.analysis.execute", "_exact_hotspots", "exact hot spots")
clock("lifemap.prepared", "examine", "checks")
clock("lifemap.output.results", "write_results", "writing")
clock("lifemap.reporting", "illustrate", "explanations and report")
log, sys.argv = sys.argv[1], ["lifemap", *sys.argv[2:]]
try:
    main()
finally:
    json.dump(spent, open(log, "w"))
"""


def write_model(path: Path, copies: int, rng: np.random.Generator) -> None:
    """Each channel is a mix of the arm's three cases. The copies carry 50 to 100% of the load."""
    job = lifemap.Job.from_file(MESHES / "arm-three-channels.toml")
    arm = lifemap.read(job.model.file[0])
    loads = np.loadtxt(job.load[0].history, delimiter=",", skiprows=2)[:, -3:]
    cases = [arm.case(load.case).stress / load.reference for load in job.load]
    cases = np.abs(loads).max(axis=0)[:, None, None] * cases
    mesh, nodes = arm.mesh, len(arm.mesh.points)
    steps, shares = np.arange(copies)[:, None], np.linspace(1, 0.5, copies)[:, None, None]
    places = np.c_[0 * steps, steps % 5, steps // 5] * 1.2 * np.ptp(mesh.points, axis=0)
    whole = Mesh(
        (mesh.points + places[:, None]).reshape(-1, 3),
        np.arange(1, copies * nodes + 1),
        np.tile(mesh.cell_types, copies),
        np.r_[0, np.cumsum(np.tile(np.diff(mesh.offsets), copies))],
        (mesh.connectivity + nodes * steps).ravel(),
    )
    mixes = np.tile(np.eye(3), (CHANNELS // 3, 1)) + 0.3 * rng.normal(size=(CHANNELS, 3))
    stresses = {
        f"stress_{n}": (shares * np.tensordot(0.4 * mix, cases, 1)).reshape(-1, 6).astype("f4")
        for n, mix in enumerate(mixes, 1)
    }
    write_vtu(path, whole, stresses)


def write_job(folder: Path, rng: np.random.Generator) -> Path:
    """Half of each channel's variance comes from three sources that all share."""
    text = 'material = "41CrS4"\nmodel = {file = "arms.vtu"}\nanalysis = {method = "auto"}\n'
    for event in range(EVENTS):
        noise = road_channels(CHANNELS + 3, SAMPLES // EVENTS, seed=event)
        loads = noise[:, :CHANNELS] + noise[:, CHANNELS:] @ rng.normal(size=(3, CHANNELS)) / 3**0.5
        loads *= (1 - 0.06 * event) / np.abs(loads).max(axis=0)
        names = ",".join(["time", *(f"F{n}" for n in range(1, CHANNELS + 1))])
        table = np.c_[np.arange(len(loads)) / RATE, loads]
        np.savetxt(folder / f"road{event}.csv", table, "%.6f", ",", header=names, comments="")
        text += f'[[event]]\nname = "road{event}"\nrepeats = {1 + 3 * event}\n'
        for n in range(1, CHANNELS + 1):
            text += f'[[event.load]]\ncase = "stress_{n}"\nhistory = "road{event}.csv"\n'
            text += f'channel = "F{n}"\n'
    (folder / "job.toml").write_text(text)
    return folder / "job.toml"


def main(folder: Path) -> None:
    rng, log = np.random.default_rng(4), folder / "stages.json"
    write_model(folder / "arms.vtu", COPIES, rng)
    job = write_job(folder, rng)
    timing.lifemap("compile", repeats=1)
    cost = timing.python("-c", STAGES, log, "report", job, repeats=1)
    summary, spent = (json.loads(f.read_text()) for f in (folder / "job-results/summary.json", log))
    print(f"{CHANNELS} channels, {EVENTS} events, {SAMPLES:,} samples; nodes: {summary['nodes']}")
    print(f"From the files to the report: {cost.seconds:.0f} s, {cost.megabytes:,.0f} MB")
    for stage, seconds in spent.items():
        if not stage.startswith("nodes"):
            nodes = spent.get(f"nodes in {stage}")
            print(f"  {stage}: {seconds:.1f} s" + (f", {nodes:,} nodes" if nodes else ""))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else scratch))
