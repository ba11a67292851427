"""The factor on each stress case over time: a job's loads and events, as numbers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

from lifemap.data.history import History
from lifemap.data.model import Case, Model
from lifemap.data.notice import Notice
from lifemap.errors import InputError, listing
from lifemap.job.tables import MPA_PER_UNIT, Job, Load

_PROPORTIONAL = 2e-7
"""Channels this close to multiples of one signal differ by single-precision rounding alone."""


@dataclass(eq=False)
class Stretch:
    """One event of a duty cycle, or the whole of a plain history."""

    cases: np.ndarray
    """[k] the cases that are loaded, as indices into the loading's cases."""
    factors: np.ndarray
    """[k, samples] MPa for each unit of the case's stress."""
    name: str = ""
    repeats: float = 1.0
    interval: float | None = None

    @property
    def samples(self) -> int:
        return self.factors.shape[1]


@dataclass(eq=False)
class Loading:
    """Stress over time is the sum, over the cases, of the case's stress times its factor."""

    events: list[Stretch]
    steady: np.ndarray
    """[cases] the part of the factors that steady loads give in every event: the preload."""
    warnings: list[Notice] = field(default_factory=list)

    @classmethod
    def plain(cls, factors: np.ndarray, steady: np.ndarray | None = None) -> "Loading":
        """One history, from [cases, samples] factors."""
        stretch = Stretch(np.arange(len(factors)), factors.astype(float, copy=False))
        return cls([stretch], np.zeros(len(factors)) if steady is None else steady)

    @property
    def cases(self) -> int:
        return len(self.steady)

    @property
    def samples(self) -> int:
        return sum(event.samples for event in self.events)

    @property
    def event_names(self) -> list[str]:
        """Empty unless this is a duty cycle."""
        return [event.name for event in self.events if event.name]

    @cached_property
    def peaks(self) -> np.ndarray:
        """[cases] the largest magnitude of each factor."""
        peaks = np.zeros(self.cases)
        for event in self.events:
            largest = np.maximum(event.factors.max(axis=1), -event.factors.min(axis=1))
            peaks[event.cases] = np.maximum(peaks[event.cases], largest)
        return peaks

    def channel(self, case: int) -> np.ndarray:
        """[samples] one case's factor through all the events, each played once."""
        return np.concatenate([e.factors[e.cases == case].sum(axis=0) for e in self.events])

    def matrix(self) -> np.ndarray:
        """[samples, cases] every factor through all the events, each played once."""
        return np.stack([self.channel(case) for case in range(self.cases)], axis=1)

    @cached_property
    def proportional(self) -> tuple[np.ndarray, np.ndarray] | None:
        """[cases] weights and the [samples] signal that they multiply, if one signal serves all."""
        lead = int(np.argmax(self.peaks > 0))
        signal = self.channel(lead)
        peak = int(np.argmax(np.abs(signal)))
        weights = np.zeros(self.cases)
        for case in np.flatnonzero(self.peaks).tolist():
            factors = self.channel(case)
            weights[case] = factors[peak] / signal[peak]
            if np.abs(factors - weights[case] * signal).max() > _PROPORTIONAL * self.peaks[case]:
                return None
        return weights, signal


class _Term(NamedTuple):
    case: Case
    factors: np.ndarray
    """[samples], or a single number for a steady load."""
    origin: str = ""
    interval: float | None = None


def build_loading(
    job: Job, model: Model, histories: Mapping[Path, History]
) -> tuple[Loading, list[Case]]:
    """The job's loading, and the model's cases that its factors multiply."""
    warnings: list[Notice] = []

    def terms_of(loads: Sequence[Load], place: str) -> list[_Term]:
        terms = []
        for number, load in enumerate(loads, 1):
            try:
                terms += _terms(load, model, histories, warnings)
            except InputError as error:
                raise InputError(f"{place}load[{number}]: {error}") from None
        _check_together(terms, place)
        return terms

    common = terms_of(job.load, "")
    played = [("", 1.0, common)] if not job.event else []
    for event in job.event:
        terms = common + terms_of(event.load, f"event '{event.name}', ")
        if event.repeats:
            played.append((event.name, event.repeats, terms))
        else:
            message = f"Event '{event.name}' has `repeats = 0` and was left out."
            warnings.append(Notice("unused-input", message))

    cases = list(dict.fromkeys(term.case for _, _, terms in played for term in terms))
    index = {case: place for place, case in enumerate(cases)}
    unit = MPA_PER_UNIT[job.model.stress_unit]
    events = [_stretch(terms, index, unit, name, repeats) for name, repeats, terms in played]
    steady = np.zeros(len(cases))
    for term in common:
        steady[index[term.case]] += unit * term.factors if term.factors.ndim == 0 else 0.0
    if modes := [case.name for case in cases if case.kind == "mode"]:
        message = (
            f"These cases are modes, whose stresses have an arbitrary scale: {listing(modes)}. "
            "The result holds only if their histories are the matching modal coordinates."
        )
        warnings.append(Notice("modes", message))
    return Loading(events, steady, warnings), cases


def _terms(
    load: Load, model: Model, histories: Mapping[Path, History], warnings: list[Notice]
) -> list[_Term]:
    if load.sequence is not None:
        steps = model.cases if load.sequence == "all" else list(map(model.case, load.sequence))
        if load.sequence == "all" and any(step.kind == "mode" for step in steps):
            raise InputError(f"{model.name} holds modes, which are not steps in time. List steps.")
        places: dict[Case, list[int]] = {}
        for place, step in enumerate(steps):
            places.setdefault(step, []).append(place)
        size = load.scale / load.reference
        return [
            _Term(step, size * np.bincount(at, minlength=len(steps)), "the sequence")
            for step, at in places.items()
        ]
    case = model.case(load.case)
    origin, interval = f"the numbers for case {case.name}", None
    if isinstance(load.history, Path):
        history = histories[load.history]
        channel = history.channel(load.channel)
        values, interval = channel.values, history.interval
        origin = f"'{channel.name}' of {history.source}"
    else:
        values = np.array(1.0 if load.history is None else load.history)
    factors = np.asarray((load.scale * values + load.offset) / load.reference)
    if not np.isfinite(factors).all():
        raise InputError("`scale`, `offset` and `reference` give a load too large to hold.")
    if load.steady and "scale" not in load.model_fields_set and factors != 1.0:
        message = (
            f"The steady load on case {case.name} is {factors:g} times the FE load, since its "
            "history counts as 1. Set `scale` to the steady load itself."
        )
        warnings.append(Notice("steady-load", message, {"factor": float(factors)}))
    return [_Term(case, factors, origin, interval)]


def _check_together(terms: list[_Term], place: str) -> None:
    """Loads that act together must have the same samples."""
    varying = [term for term in terms if term.factors.ndim]
    for term in varying[1:]:
        if len(term.factors) != len(varying[0].factors):
            raise InputError(
                f"{place}loads that act together differ in length: {len(varying[0].factors)} "
                f"samples in {varying[0].origin}, {len(term.factors)} in {term.origin}. "
                "Cut or resample them to one length."
            )
    timed = [(term.interval, term.origin) for term in varying if term.interval]
    for interval, origin in timed[1:]:
        if abs(interval / timed[0][0] - 1) > 1e-3:
            raise InputError(
                f"{place}loads that act together differ in sample rate: {1 / timed[0][0]:g} Hz in "
                f"{timed[0][1]}, {1 / interval:g} Hz in {origin}. Resample them to one rate."
            )


def _stretch(
    terms: list[_Term], index: Mapping[Case, int], unit: float, name: str, repeats: float
) -> Stretch:
    cases = np.unique([index[term.case] for term in terms])
    factors = np.zeros((len(cases), max(term.factors.size for term in terms)))
    for term in terms:
        factors[np.searchsorted(cases, index[term.case])] += unit * term.factors
    interval = next((term.interval for term in terms if term.interval), None)
    return Stretch(cases, factors, name, repeats, interval)
