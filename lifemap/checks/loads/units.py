"""`units`: bare numbers as `reference`, beside channels whose units say that they do not fit."""

import re
from collections.abc import Iterator
from itertools import combinations

from lifemap.analysis.loading.build import Applied
from lifemap.checks.subject import Subject
from lifemap.data.notice import Notice
from lifemap.job.tables import MPA_PER_UNIT
from lifemap.signals.units import comparable, has_unit

_APART = 30.0
"""Two FE runs of one kind of load seldom differ by more."""
_TINY = 0.02
_PREFIXED = re.compile(r"[kKM]N|kip|klb")
_REMEDY = 'A bare number converts nothing: give `reference` its unit, as in "1 kN".'


def check(subject: Subject) -> Iterator[Notice]:
    loads = [load for load in subject.plan.loads if has_unit(load.track.unit)]
    distinct = {
        (x.case, x.track.unit, x.track.load.reference, x.track.load.scale): x for x in loads
    }
    for one, other in combinations(distinct.values(), 2):
        if (_is_bare(one) or _is_bare(other)) and _clash(one, other):
            told = (
                f"{t.origin} is in {t.unit}, with reference = {t.load.reference}"
                for t in (one.track, other.track)
            )
            yield Notice("units", f"{', and '.join(told)}. {_REMEDY}")
            return
    unit = MPA_PER_UNIT[subject.plan.job.model.stress_unit]
    for load in filter(_is_bare, loads):
        track, share = load.track, subject.plan.loading.peaks[load.case] / unit
        if 0 < share < _TINY and _PREFIXED.match(track.unit) and _size(load) >= 100:
            message = (
                f"{track.origin} is in {track.unit}, so reference = {track.load.reference:g} means "
                f"{track.load.reference:g} {track.unit}, of which it reaches {share:.2%}. {_REMEDY}"
            )
            yield Notice("units", message)
            return


def _is_bare(load: Applied) -> bool:
    return not load.track.load.measured_reference[1]


def _size(load: Applied) -> float:
    """The load of the FE run as it was typed, allowing for a `scale` that converts."""
    return abs(load.track.load.measured_reference[0] / (load.track.load.scale or 1.0))


def _clash(one: Applied, other: Applied) -> bool:
    """Whether the two numbers are nearer each other than the loads that they stand for."""
    units = [x.track.load.measured_reference[1] or x.track.unit for x in (one, other)]
    if units[0] == units[1] or (factor := comparable(*units)) in (None, 1):
        return False
    typed = _size(one) / _size(other)
    typed, meant = (max(ratio, 1 / ratio) for ratio in (typed, typed * factor))
    return meant > typed and (meant > _APART or (one.case == other.case and typed == 1))
