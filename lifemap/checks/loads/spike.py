"""`spike`: a history has marks for missing values, or lone outliers, and they matter."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifemap.checks.subject import Subject
from lifemap.data.notice import Notice

_OF_LIFE, _OF_FACTOR = np.log(1.1), np.log(1.02)
"""The least change of the result that is told."""
_MOST_TOLD = 5


def check(subject: Subject) -> Iterator[Notice]:
    events, found = list(subject.plan.loading.events), []
    for track, event, case in subject.plan.loads:
        if track.outliers and track.mended is not None:
            factors = events[event].factors.copy()
            row = np.searchsorted(events[event].cases, case)
            factors[row] = factors[row] - track.values + track.mended
            events[event] = replace(events[event], factors=factors)
            found.append(track.outliers)
    if not found:
        return
    (before, own), (rank, value) = subject.under(subject.plan.loading.events), subject.under(events)
    if abs(before - rank) < (_OF_LIFE if subject.measure.is_life else _OF_FACTOR):
        return
    words, rest = subject.measure.words, len(found) - _MOST_TOLD
    effect = (
        f"Without such samples {subject.name(subject.worst)} has {words(value)}, not {words(own)}."
    )
    effect += f" {rest} more channels have some." * (rest > 0)
    for notice in found[:_MOST_TOLD]:
        figures = {**notice.figures, f"{subject.measure.key}_without": value}
        yield Notice("spike", f"{notice.message} {effect} {notice.alone}", figures)
