"""`lifemap loads`."""

import math
from pathlib import Path
from typing import Annotated

import typer

from lifemap.cli.explain import print_story
from lifemap.errors import InputError, located

_SLOPES = (3.0, 4.0, 5.0, 10.0)
_SLOPE = "Of the S-N curve, for the equivalent load. Can be repeated. Default: 3, 4, 5 and 10."
_CYCLES = "Of the equivalent load. Default: one a second, or a million where there is no time."


def loads(
    file: Annotated[Path, typer.Argument(help="A history, a spectrum or a job file (.toml).")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The folder for the files. Default: NAME-loads."),
    ] = None,
    channel: Annotated[
        list[str] | None, typer.Option(help="Only this channel of a history. Can be repeated.")
    ] = None,
    slope: Annotated[list[float] | None, typer.Option(help=_SLOPE)] = None,
    cycles: Annotated[float | None, typer.Option(help=_CYCLES)] = None,
) -> None:
    """Plot loads, and give their statistics, rainflow matrices and damage-equivalent loads."""
    from lifemap.explanation.loads import Asked, loads_of_file, loads_of_job
    from lifemap.job.tables import Job
    from lifemap.readers.loads import read_either, read_loads

    if not all(1 <= each <= 100 for each in slope or ()):
        raise InputError("--slope is the m of N = C / range^m, and must lie between 1 and 100.")
    if cycles is not None and not 0 < cycles < math.inf:
        raise InputError(f"--cycles must be above zero, not {cycles:g}.")
    asked, inputs = Asked(slope or _SLOPES, cycles), [file]
    if file.suffix.lower() != ".toml":
        story = loads_of_file(read_either(file, channel), channel or (), asked)
    elif channel:
        raise InputError(f"--channel is for a history file. {file} names its own channels.")
    else:
        job = Job.from_file(file)
        sources, inputs = read_loads(job), [file, *job.load_files]
        with located(f"{file}: "):
            story = loads_of_job(job, file.name, sources, asked)
    print_story(story, output or file.parent / f"{file.stem}-loads", inputs)
