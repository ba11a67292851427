"""What the commands print: progress, hot spots and warnings."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from lifemap.base.digits import number

if TYPE_CHECKING:
    from lifemap.data.life_map import LifeMap

_COLUMNS = ("damage", "load_factor", "yield_factor", "regime", "stress_range", "face", "group")
_SPOTS = 5
_LOG_SECONDS = 10.0


def plain(text: object) -> str:
    """Users' text without the control characters that a terminal would act on."""
    return "".join(c if c.isprintable() or c == "\n" else "?" for c in str(text))


@contextmanager
def progress(title: str, total: int) -> Iterator[Callable[[int], None]]:
    """Yield a function to call with each step done: a bar on a terminal, or else log lines."""
    if sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True) as bar:
            task = bar.add_task(title, total=total)
            yield lambda steps: bar.advance(task, steps)
        return
    done, due = 0, time.monotonic() + _LOG_SECONDS / 2

    def log(steps: int) -> None:
        nonlocal done, due
        done += steps
        if time.monotonic() > due:
            due = time.monotonic() + _LOG_SECONDS
            print(f"{title}: {done / total:.0%} of {total:,}", file=sys.stderr, flush=True)

    yield log


def print_table(header: list[str], rows: list[list[Any]]) -> None:
    """Columns padded to fit, never wrapped or cut; numbers go to the right."""
    cells = [[_cell(value) for value in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    words = [any(isinstance(value, str) for value in column) for column in zip(*rows, strict=True)]
    for row in cells:
        padded = zip(row, widths, words, strict=True)
        print("  ".join(c.ljust(w) if left else c.rjust(w) for c, w, left in padded).rstrip())


def _cell(value: Any) -> str:
    return number(value) if isinstance(value, float) else plain("" if value is None else value)


def print_warnings(warnings: list[str]) -> None:
    for warning in warnings:
        print(f"warning: {plain(warning)}", file=sys.stderr)


def print_result(result: "LifeMap") -> None:
    """The worst spots, the warnings and the verdict."""
    summary = result.summary
    spots = result.hotspots[:_SPOTS]
    in_unit = [name for name in spots[0] if name.startswith("life_")]
    names = ["node_id", "instance", summary["result"], *in_unit, *_COLUMNS, "x", "y", "z"]
    names += ["status"] * any(spot["status"] != "analysed" for spot in spots)
    names = [name for name in names if name in spots[0]]
    print_table(names, [[spot[name] for name in names] for spot in spots])
    nodes = summary["nodes"]
    print(f"\n{nodes['total'] - nodes['not_analysed']:,} of {nodes['total']:,} nodes analysed.")
    print(plain(result.verdict), flush=True)
    print_warnings(result.warnings)
