"""Telling by content whether a job's folder holds its current result."""

import hashlib
import json
import os
import zlib
from pathlib import Path
from typing import Any

from lifemap.base.digests import Digests, build
from lifemap.batch.task import State, Task
from lifemap.output.results import FILES

STAMP = ".lifemap-job.json"
_DECKS = (".inp", ".bdf", ".dat", ".nas", ".fem", ".blk", ".bulk")
"""A reader may take a file of these kinds from beside the results."""


def fingerprint(task: Task, digests: Digests) -> str:
    """A digest of the program, the settings, and the names and contents of the files named."""
    job = task.job
    named = [*job.model.file, *filter(None, [job.model.mesh]), *job.load_files]
    files = {str(path): [path.name, digests[path]] for path in named}
    files |= {str(path): [path.name] for path in job.material_files}  # their keys are settings

    def portable(value: Any) -> Any:
        if isinstance(value, dict):
            return {name: portable(part) for name, part in value.items()}
        if isinstance(value, list):
            return [portable(part) for part in value]
        return files.get(value, value) if isinstance(value, str) else value

    nearby = (
        path.with_suffix(s) for path in job.model.file for d in _DECKS for s in (d, d.upper())
    )
    decks = [path.name for path in nearby if path.exists()]
    parts = [build(), portable(job.settings()), decks, task.entry.warnings]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def write_stamp(task: Task, folder: Path, digests: Digests) -> None:
    """Vouch for the results that have just been written into `folder`."""
    home = task.job.model.file[0].parent
    stamp = {
        "fingerprint": task.fingerprint,
        "sources": {_relative(path, home): digests[path] for path in task.sources},
        "mesh": task.mesh,
        "outputs": _checksums(folder),
    }
    (folder / STAMP).write_text(json.dumps(stamp, indent=2) + "\n", encoding="utf-8")


def reuse(task: Task, digests: Digests) -> bool:
    """Take over the result in the task's folder, if it is current and intact."""
    home = task.job.model.file[0].parent
    try:
        stamp = json.loads((task.folder / STAMP).read_bytes())
        if stamp["fingerprint"] != task.fingerprint:
            return False
        sources = {home / name: digest for name, digest in stamp["sources"].items()}
        if any(digests[path] != digest for path, digest in sources.items()):
            return False
        if stamp["outputs"] != _checksums(task.folder):
            return False
        task.sources, task.mesh = tuple(sources), stamp["mesh"]
        task.finish(State.UNCHANGED, json.loads((task.folder / "summary.json").read_bytes()))
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return False
    return True


def _relative(path: Path, home: Path) -> str:
    """Relative, so that a project that has been copied is judged by its own files."""
    try:
        return os.path.relpath(path.parent.resolve() / path.name, home.resolve())
    except ValueError:  # on another drive
        return str(path.absolute())


def _checksums(folder: Path) -> dict[str, int]:
    sums = dict.fromkeys(FILES, 0)
    for name in FILES:
        with (folder / name).open("rb") as file:
            while block := file.read(1 << 20):
                sums[name] = zlib.crc32(block, sums[name])
    return sums
