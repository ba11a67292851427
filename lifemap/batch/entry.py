"""A job as a batch lists it."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from lifemap.job.tables import Job


@dataclass(eq=False)
class Entry:
    """A job of a batch, as yet unchecked."""

    name: str
    origin: str
    """Where it comes from, for messages."""
    file: Path
    """The job file, or the base job."""
    tables: dict[str, Any] | None = None
    """None if they are the file's own."""
    varied: dict[str, Any] = field(default_factory=dict)
    """The keys that the batch set, as summary.csv shows them."""
    warnings: list[str] = field(default_factory=list)

    changes: str = ""
    """What messages call the source of the varied keys."""

    def job(self) -> Job:
        if self.tables is None:
            return Job.from_file(self.file)
        return Job.checked(self.tables, f"{self.file} with {self.changes}", self.file.parent)
