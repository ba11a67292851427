"""One load of a job as numbers, with its clock, its unit and a record of its edits."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lifemap.data.history import Timing
from lifemap.data.notice import Notice
from lifemap.errors import InputError, located
from lifemap.job.loads import Load
from lifemap.signals.editing import gated
from lifemap.signals.units import converted, has_unit

_ROUNDING = 1e-3
"""Of a step, in comparing times."""


@dataclass(eq=False)
class Track:
    load: Load
    values: np.ndarray
    """[samples] before `scale`, in the file's unit; a single number for a steady load."""
    name: str = ""
    origin: str = "the numbers"
    unit: str = ""
    timing: Timing | None = None
    counts: np.ndarray | None = None
    """For a spectrum: each pair of values is a cycle that occurs so often."""
    outliers: Notice | None = None
    """Where they lie; `mended` holds the values without them."""
    mended: np.ndarray | None = None
    edits: list[dict[str, Any]] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)

    @property
    def sound(self) -> np.ndarray:
        """The values without any outliers."""
        return self.values if self.mended is None else self.mended

    def change(self, edit: Callable[[np.ndarray], np.ndarray]) -> None:
        self.values = edit(self.values)
        self.mended = None if self.mended is None else edit(self.mended)

    def record(self, key: str, message: str, **figures: float) -> None:
        self.edits.append({"edit": key, "channel": self.origin, "message": message, **figures})

    def cut(self, start: float, stop: float) -> slice:
        """Keep the samples between two times."""
        assert self.timing is not None
        interval, begin, uneven, origin = self.timing
        slack, size = _ROUNDING * interval, len(self.values)
        if uneven is None:
            places = (np.array([start - slack, stop + slack]) - begin) / interval
            first, end = np.ceil(places).clip(0, size).astype(int).tolist()
        else:
            first, end = np.searchsorted(uneven, [start - slack, stop + slack]).tolist()
        if end - first < 2:
            span = "from {:.10g} to {:.10g} s".format(*self.span)
            raise InputError(f"{self.origin} runs {span}, so `window` leaves no history.")
        self.change(lambda values: values[first:end])
        begin = float(self.timing.times(np.array(first)))
        self.timing = Timing(interval, begin, None if uneven is None else uneven[first:end], origin)
        return slice(first, end)

    @property
    def span(self) -> tuple[float, float]:
        """The times of the first and the last sample."""
        assert self.timing is not None
        first, last = self.timing.times(np.array([0, len(self.values) - 1])).tolist()
        return first, last

    def gate(self) -> None:
        if gate := self.load.gate:
            scale = abs(self.load.scale) or 1.0
            held, cycles = gated(scale * self.values, gate, True, "`gate`")
            self.values = held / scale
            self.record("gate", f"{cycles:,} cycles of a range below {gate:g} went.", cycles=cycles)


def reference_of(track: Track) -> float:
    """The load of the FE run, in the history's unit."""
    size, unit = track.load.measured_reference
    if not unit:
        return size
    given, remedy = f'reference = "{track.load.reference}"', "a bare number in the history's unit"
    if not has_unit(track.unit):
        raise InputError(
            f"{given} cannot convert {track.origin}, which has no unit. Give {remedy}."
        )
    with located(f"{given} cannot convert {track.origin}: "):
        factor = converted(unit, track.unit)
    if factor != 1:
        message = f"Converted from {track.unit} to {unit}."
        track.record("unit", message, factor=1 / factor)
        if track.load.offset:
            message = (
                f"offset = {track.load.offset:g} was taken in {track.unit}, as {track.origin} is, "
                f"and not in {unit}. Give `reference` in {track.unit} to confirm that."
            )
            track.warnings.append(Notice("units", message))
    return size * factor
