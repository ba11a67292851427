"""`lifemap explain`."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from lifemap.errors import InputError

if TYPE_CHECKING:
    from lifemap.data.story import Story


def explain(
    job_file: Annotated[Path, typer.Argument(metavar="JOB", help="A job file (.toml).")],
    node: Annotated[
        str | None,
        typer.Option(metavar="ID", help="A node's number, or INSTANCE.ID. Default: the worst."),
    ] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The folder for the files. Default: NAME-explain."),
    ] = None,
) -> None:
    """Show why a node fails and what a change would gain, as plots and CSV."""
    from lifemap.analysis.execute import execute
    from lifemap.api import prepare
    from lifemap.cli.terminal import progress
    from lifemap.explanation.node import explain_named, explain_worst
    from lifemap.job.tables import Job
    from lifemap.output.staging import check_writable

    if job_file.suffix.lower() != ".toml":
        raise InputError(
            f"{job_file} is not a job file (.toml). `lifemap info` prints a job for a result "
            "file, and `lifemap point` explains a measured history."
        )
    folder = output or job_file.parent / f"{job_file.stem}-explain"
    prepared = prepare(Job.from_file(job_file), job_file)
    check_writable(folder, [], prepared.files)
    plan = prepared.plan
    if node is None:
        with progress("Finding the worst node", plan.sites) as tick:
            outcome = execute(plan, tick=tick)
        story = explain_worst(plan, outcome)
    else:
        story = explain_named(plan, node)
    print_story(story, folder, prepared.files)


def print_story(story: "Story", folder: Path, inputs: Sequence[Path]) -> None:
    """Save the files, and print the findings."""
    from lifemap.cli.terminal import plain, print_warnings
    from lifemap.output.explained import OVERVIEW, save_story

    names = save_story(story, folder, inputs)
    print(plain("\n- ".join([story.title, *story.findings])), flush=True)
    print_warnings(story.warnings)
    print(plain(f"Wrote {len(names) + 1} files in {folder}. Start with {OVERVIEW}."))
