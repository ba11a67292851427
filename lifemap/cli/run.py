"""`lifemap run`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING

import typer

import lifemap.cli.options as flags

if TYPE_CHECKING:
    from lifemap.analysis.plan import Plan
    from lifemap.data.life_map import LifeMap
    from lifemap.job.tables import Job


def run(
    file: flags.JobFile,
    output: flags.Output = None,
    history: flags.History = None,
    material: flags.Material = None,
    reference: flags.Reference = None,
    case: flags.Case = None,
    channel: flags.Channel = None,
    mesh: flags.Mesh = None,
    stress_unit: flags.StressUnit = None,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    method: flags.Method = None,
    csv: flags.AllNodes = False,
) -> None:
    """Analyse a job, and write life.vtu, summary.json and hotspots.csv."""
    job = flags.job_of(file, history, material, reference, case, channel, mesh, stress_unit, method)
    run_job(*job, output or flags.default_folder(file), workers, scheduler, csv)


def run_job(
    job: "Job",
    job_file: Path | None,
    folder: Path,
    workers: int | None = None,
    scheduler: str | None = None,
    csv: bool = False,
) -> None:
    """Run, save and print. Exits with status 1 if a required life is missed."""

    with analysed(job, job_file, folder, workers, scheduler, csv) as (_, result, files):
        written = names_in(files)
    conclude(result, written, folder)


@contextmanager
def analysed(
    job: "Job",
    job_file: Path | None,
    folder: Path,
    workers: int | None,
    scheduler: str | None,
    csv: bool,
    more: Sequence[str] = (),
) -> Iterator[tuple["Plan", "LifeMap", Path]]:
    """Yield the plan, the result, and a folder with its files, to which `more` can be added."""
    from lifemap.cluster import check_choice, open_cluster
    from lifemap.rehearsal import prepare_quickly

    check_choice(workers, scheduler)
    prepared = prepare_quickly(job, job_file)

    from concurrent.futures import ThreadPoolExecutor

    from lifemap.cli.terminal import progress
    from lifemap.cluster.spread import solver_on
    from lifemap.output.nodes import ALL_NODES, write_nodes
    from lifemap.output.results import FILES, write_results
    from lifemap.output.staging import check_writable, locked, shared_scratch, staged
    from lifemap.output.vtu import encode_mesh

    check_writable(folder, (*FILES, *more, *[ALL_NODES] * csv), prepared.files)
    with locked(folder), ThreadPoolExecutor(1) as pool:
        pool.submit(getattr, prepared.plan.surface, "nodes")  # for the checks
        geometry = pool.submit(encode_mesh, prepared.plan.model.mesh)
        with open_cluster(workers, scheduler) as cluster:
            room = shared_scratch(folder) if cluster else nullcontext()
            with room as scratch, progress("Analysing", prepared.plan.sites) as tick:
                result = prepared.run(solver_on(cluster, scratch), tick)
        with staged(folder, prepared.files) as files:
            write_results(result, files, geometry.result())
            if csv:
                write_nodes(result, files / ALL_NODES)
            yield prepared.plan, result, files


def names_in(folder: Path) -> list[str]:
    from lifemap.output.results import FILES
    from lifemap.output.staging import DERIVED

    return [name for name in (*DERIVED, *FILES) if (folder / name).exists()]


def conclude(
    result: "LifeMap", written: Sequence[str], folder: Path, notices: Sequence[str] = ()
) -> None:
    from lifemap.cli.terminal import plain, print_result, print_warnings

    print_result(result)
    print_warnings(list(notices))
    print(plain(f"Wrote {', '.join(written)} in {folder}"))
    if result.passed is False:
        raise typer.Exit(1)
