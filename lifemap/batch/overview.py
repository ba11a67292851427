"""overview.html: the jobs of a batch on one page, the worst first."""

from collections.abc import Sequence
from pathlib import Path

from lifemap.batch.envelope import measure, severity
from lifemap.batch.task import State, Task
from lifemap.data.life_map import beyond_limit, result_in_words
from lifemap.job.checks import doubts_in
from lifemap.output.report.pages import write_tables
from lifemap.output.report.table import Cell, Table, words

OVERVIEW = "overview.html"


def write_overview(path: Path, tasks: Sequence[Task], notes: Sequence[str]) -> None:
    good = [task for task in tasks if task.state is not State.FAILED]
    bad = (task for task in tasks if task.state is State.FAILED)
    errors = [[Cell(task.entry.name, failing=True), Cell(task.error)] for task in bad]
    tables = [Table("Jobs that could not be run", ["Job", "Cause"], errors)] if errors else []
    for title in dict.fromkeys(map(_title, good)):
        tables.append(_table(title, sorted((t for t in good if _title(t) == title), key=severity)))
    counts = {
        "could not be run": len(errors),
        "fell short": sum(map(_fails, good)),
        "passed": sum(task.brief["passed"] is True and not _fails(task) for task in good),
        "had no required life": sum(t.brief["passed"] is None and not _fails(t) for t in good),
    }
    tone = "pass" if counts["passed"] == len(tasks) else "open"
    tone = "fail" if errors or counts["fell short"] else tone
    told = ", ".join(f"{count:,} {what}" for what, count in counts.items() if count)
    headline = f"Of {len(tasks):,} job{'s' * (len(tasks) != 1)}, {told}."
    write_tables(path, "Batch overview", headline, tone, notes, tables)


def _fails(task: Task) -> bool:
    return task.brief["passed"] is False or beyond_limit(task.brief["result"], task.brief["worst"])


def _title(task: Task) -> str:
    if task.brief["result"] != "life":
        return str(task.brief["result"].replace("_", " ").capitalize())
    return f"Life, {task.brief['life_unit'] or task.brief['life_in']}"


def _table(title: str, tasks: list[Task]) -> Table:
    keys = list(dict.fromkeys(key for task in tasks for key in task.entry.varied))
    rows = []
    for task in tasks:
        worst, fails = task.brief["worst"], _fails(task)
        rows.append(
            [
                Cell(task.entry.name, link=f"{task.entry.name}/"),
                *(Cell(words(task.entry.varied.get(key))) for key in keys),
                Cell(result_in_words(worst, measure(task)), True, failing=fails),
                Cell("FAIL" if fails else "PASS" if task.brief["passed"] else "", failing=fails),
                Cell(str(worst["node_id"]), True),
                *(Cell(f"{worst[axis]:.4g}", True) for axis in "xyz"),
                Cell(", ".join(doubts_in(task.brief["checks"]))),
                Cell(str(len(task.brief["warnings"]) or ""), True),
            ]
        )
    header = ["Job", *keys, title, "Verdict", "Node", *"xyz", "Doubts", "Warnings"]
    return Table("The worst first", header, rows)
