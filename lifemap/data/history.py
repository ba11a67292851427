"""Load histories: channels, each on its own clock."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.errors import InputError, listing, suggestion

Key = str | int | None
"""A channel's name or number; None for the only one."""
Keys = Collection[Key] | None
"""The channels that are to be loaded; None for all."""
UNREAD = np.empty(0)


class Timing(NamedTuple):
    """When the samples of a channel were taken, in seconds."""

    interval: float
    """The mean, if they are uneven."""
    start: float = 0.0
    uneven: np.ndarray | None = None
    """[samples] the times, if they stray from even steps by more than one."""
    origin: float | None = None
    """Where the file has dates or times of day: the one at which this clock reads zero."""

    def times(self, samples: np.ndarray) -> np.ndarray:
        return self.start + self.interval * samples if self.uneven is None else self.uneven[samples]


@dataclass(eq=False)
class Channel:
    """One signal."""

    name: str
    values: np.ndarray = field(default_factory=lambda: UNREAD)
    """[samples] float64, not finite where one is missing. Empty if it was not asked for."""
    unit: str = ""
    column: int = 1
    """Its place in the file, counted from 1 and with any time column included."""
    timing: Timing | None = None
    group: str = ""
    """Tells channels of one name apart."""
    place: Callable[[int], str] | None = None
    """The file and line of a sample, where it has lines. It can be pickled."""

    @property
    def path(self) -> str:
        return f"{self.group}/{self.name}" if self.group else self.name

    @property
    def headings(self) -> set[str]:
        """Its name as a header may have it, with and without the unit, in lower case."""
        name, unit = self.name.casefold(), self.unit.casefold()
        forms = (f"{name}{gap}{a}{unit}{b}" for gap in ("", " ") for a, b in ("[]", "()"))
        return {name, self.path.casefold(), f"{self.group}.{name}".casefold(), *forms}


def meant(channels: Sequence[Channel], key: Key) -> list[Channel]:
    """The channels that a key could mean."""
    if key is None:
        return list(channels)
    found = [c for c in channels if key in (c.name, c.path)]
    found = found or [c for c in channels if str(c.column) == str(key)]
    return found or [c for c in channels if str(key).casefold() in c.headings]


def chosen(channels: Sequence[Channel], keys: Keys) -> list[Channel]:
    """The channels to load. A key that means none or several is refused by `History.channel`."""
    if keys is None:
        return list(channels)
    sure = {found[0] for key in keys if len(found := meant(channels, key)) == 1}
    return [channel for channel in channels if channel in sure]


@dataclass(eq=False)
class History:
    """The load channels of one file, read or not. A time column is not among them."""

    channels: list[Channel]
    source: Path
    warnings: list[str] = field(default_factory=list)
    """What was assumed or left out."""

    @property
    def interval(self) -> float | None:
        """Seconds between samples, if the channels that were read agree on it."""
        steps = {c.timing and c.timing.interval for c in self.channels if len(c.values)}
        return (steps.pop() or None) if len(steps) == 1 else None

    def where(self, channel: Channel, sample: int) -> str:
        """To begin a message with."""
        return channel.place(sample) if channel.place else f"{self.source}, sample {sample + 1}"

    def gaps_in(self, channel: Channel) -> str:
        """A sentence on where a channel lacks values; empty if it is whole."""
        there = np.isfinite(channel.values)
        if not (count := len(there) - int(np.count_nonzero(there))):
            return ""
        more = f" here, nor at {count - 1:,} more sample{'s' * (count > 2)}" * (count > 1)
        return f"{self.where(channel, int(there.argmin()))}: '{channel.name}' has no value{more}."

    def refuse_gaps(self, channel: Channel, remedy: str) -> None:
        if gaps := self.gaps_in(channel):
            raise InputError(f"{gaps} {remedy}")

    def channel(self, key: Key = None) -> Channel:
        """The channel of this name or column number; with none, the only channel."""
        found = meant(self.channels, key)
        if len(found) == 1:
            return found[0]
        known = listing(f"{c.column} ({c.path})" for c in found or self.channels)
        if found:
            raise InputError(
                f"{self.source} holds several channels that could be meant: {known}. "
                "Choose one with `channel` in the job or --channel."
            )
        near = suggestion(str(key), (c.name for c in self.channels))
        if not str(key).isascii():
            near += "".join(f" {text}" for text in self.warnings if "not UTF-8" in text)
        raise InputError(f"{self.source} has no load channel '{key}'. It has: {known}.{near}")
