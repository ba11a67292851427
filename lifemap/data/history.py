"""Load histories: channels sampled together."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from lifemap.errors import InputError, listing, suggestion


@dataclass(eq=False)
class Channel:
    """One signal."""

    name: str
    values: np.ndarray
    """[samples] float64, all finite."""
    unit: str = ""
    column: int = 1
    """Its column in the file, counted from 1 and with any time column included."""

    @property
    def headings(self) -> set[str]:
        """Its name as a header may have it, with and without the unit, in lower case."""
        name, unit = self.name.casefold(), self.unit.casefold()
        return {name, *(f"{name}{gap}{a}{unit}{b}" for gap in ("", " ") for a, b in ("[]", "()"))}


@dataclass(eq=False)
class History:
    """The load channels of one file. A time column is not among them."""

    channels: list[Channel]
    source: Path
    interval: float | None = None
    """Seconds between samples, where the file tells (the mean, if they are uneven)."""
    warnings: list[str] = field(default_factory=list)
    """What was assumed or left out."""

    def channel(self, key: str | int | None = None) -> Channel:
        """The channel of this name or column number; with none, the only channel."""
        if key is None:
            found = self.channels
        else:
            found = [c for c in self.channels if isinstance(key, str) and c.name == key]
            found = found or [c for c in self.channels if str(c.column) == str(key)]
            found = found or [c for c in self.channels if str(key).casefold() in c.headings]
        if len(found) == 1:
            return found[0]
        known = listing(f"{c.column} ({c.name})" for c in found or self.channels)
        if found:
            raise InputError(
                f"{self.source} holds several channels that could be meant: {known}. "
                "Choose one with `channel` in the job or --channel."
            )
        near = suggestion(str(key), (c.name for c in self.channels))
        raise InputError(f"{self.source} has no load channel '{key}'. It has: {known}.{near}")
