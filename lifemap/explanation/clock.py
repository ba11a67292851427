"""The time axis of a loading: its stretches one after another."""

from typing import NamedTuple

import numpy as np

from lifemap.analysis.loading import Loading
from lifemap.data.chart import Axis, Layer, Spans


class Clock(NamedTuple):
    time: np.ndarray
    """[samples] seconds from the first sample, or else the sample's number from 1."""
    in_seconds: bool
    starts: np.ndarray
    """[events] the first sample of each event."""
    names: list[str]
    """Empty unless this is a duty cycle."""
    plain: bool
    """False where rare events or spectra have some loads played twice."""

    @classmethod
    def of(cls, loading: Loading) -> "Clock":
        sizes = np.array([event.samples for event in loading.stretches])
        intervals = np.array([event.interval or 0.0 for event in loading.stretches])
        starts, time = np.cumsum(sizes) - sizes, np.arange(1, sizes.sum() + 1)
        if in_seconds := bool(intervals.all()):
            begins = np.cumsum(sizes * intervals) - sizes * intervals
            spans = zip(begins, intervals, sizes, strict=True)
            time = np.concatenate([t + step * np.arange(n) for t, step, n in spans]).round(9)
        names = [f"{s.name}, {s.part}" if s.part else s.name for s in loading.stretches if s.name]
        plain = all(stretch.first == 1 for stretch in loading.stretches)
        return cls(time, in_seconds, starts, names, plain)

    @property
    def key(self) -> str:
        return "time" if self.in_seconds else "sample"

    @property
    def axis(self) -> Axis:
        label = "Time [s]" if self.in_seconds else "Sample"
        shown = ", with each event shown once" * bool(self.names)
        return Axis(label + (shown if self.plain else ", in the order of counting"))

    @property
    def spans(self) -> list[Layer]:
        return [Spans(self.time[[*self.starts, -1]], self.names)] if self.names else []

    def events(self, samples: np.ndarray) -> np.ndarray:
        """The index of each sample's event."""
        return np.searchsorted(self.starts, samples, side="right") - 1

    def event_names(self, samples: np.ndarray) -> np.ndarray:
        return np.array(self.names, dtype=object)[self.events(samples)]

    def columns(self) -> dict[str, np.ndarray]:
        """What a table of all the samples starts with."""
        events = {"event": self.event_names(np.arange(len(self.time)))} if self.names else {}
        return {self.key: self.time} | events

    def moment(self, sample: int) -> str:
        """Such as "3.2 s", or "sample 7 of 'kerb'": counted from the start of its event."""
        event = int(self.events(np.array(sample)))
        start = self.starts[event]
        text = f"sample {sample - start + 1}"
        if self.in_seconds:
            text = f"{self.time[sample] - self.time[start]:.6g} s"
        return f"{text} of '{self.names[event]}'" if self.names else text
