"""From a job's loads and events to a `Loading`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from lifemap.analysis.loading import Loading, Stretch
from lifemap.data.history import History
from lifemap.data.model import Case, Model
from lifemap.data.notice import Notice
from lifemap.data.spectrum import Spectrum
from lifemap.errors import InputError, listing, located
from lifemap.job.loads import Load, Run
from lifemap.job.tables import MPA_PER_UNIT, Job
from lifemap.signals.clocks import bring_together
from lifemap.signals.tidy import track_of
from lifemap.signals.track import Track, reference_of

Sources = Mapping[Path, History | Spectrum]


class Applied(NamedTuple):
    """A load that varies, as the checks look at it."""

    track: Track
    """Its `values` and `mended` have become factors on the case's stress."""
    event: int
    case: int
    """Indices into the loading's events and cases."""


@dataclass(eq=False)
class Built:
    loading: Loading
    cases: list[Case]
    """The model's cases that its factors multiply."""
    applied: list[Applied]
    warnings: list[Notice]
    edits: list[dict[str, Any]]


def tracks_of(run: Run, sources: Sources, model: Model | None = None) -> list[Track]:
    """The loads that act together, edited and on one clock. A sequence needs the model."""
    tracks = []
    for number, load in enumerate(run.loads, 1):
        with located(f"{run.place}load[{number}]: "):
            if model and load.sequence is not None:
                tracks.append(Track(load, np.ones(len(_steps(load, model))), origin="the sequence"))
            else:
                tracks.append(track_of(load, sources[load.file] if load.file else None))
    with located(run.place):
        bring_together(tracks)
    return tracks


def build_loading(job: Job, model: Model, sources: Sources) -> Built:
    unit, index = MPA_PER_UNIT[job.model.stress_unit], dict[Case, int]()
    warnings = [
        Notice("unused-input", f"Event {run.title} has `repeats = 0` and was left out.")
        for run in job.runs
        if not run.repeats
    ]

    def terms_of(run: Run) -> list[tuple[Case, Track]]:
        terms = []
        for number, track in enumerate(tracks_of(run, sources, model), 1):
            with located(f"{run.place}load[{number}]: "):
                terms += _terms(track, model, unit)
        return terms

    common = terms_of(Run("", "", 1.0, job.load)) if job.event else []
    checked = [(run, common + terms_of(run)) for run in job.runs]
    played = [(run, terms) for run, terms in checked if run.repeats]
    for case in (case for _, terms in played for case, _ in terms):
        index.setdefault(case, len(index))
    steady = np.zeros(len(index))
    for case, track in common if job.event else played[0][1]:
        steady[index[case]] += 0.0 if track.values.ndim else track.values
    loading = Loading([_stretch(run, terms, index) for run, terms in played], steady)
    applied = [
        Applied(track, event, index[case])
        for event, (_, terms) in enumerate(played)
        for case, track in terms
        if track.load.file
    ]
    edits = [
        ({"event": played[event][0].name} if job.event else {}) | edit
        for track, event, _ in applied
        for edit in track.edits
    ]
    warnings += [notice for _, terms in played for _, track in terms for notice in track.warnings]
    if modes := [case.name for case in index if case.kind == "mode"]:
        message = (
            f"These cases are modes, whose stresses have an arbitrary scale: {listing(modes)}. "
            "The result holds only if their histories are the matching modal coordinates."
        )
        warnings.append(Notice("modes", message))
    return Built(loading, list(index), applied, warnings, edits)


def _steps(load: Load, model: Model) -> list[Case]:
    if isinstance(load.sequence, tuple):
        return list(map(model.case, load.sequence))
    if any(step.kind == "mode" for step in model.cases):
        raise InputError(f"{model.name} holds modes, which are not steps in time. List steps.")
    return model.cases


def _terms(track: Track, model: Model, unit: float) -> list[tuple[Case, Track]]:
    """The cases that a load acts on, with its values turned into their factors."""
    load = track.load
    reference = reference_of(track)
    if load.sequence is not None:
        places: dict[Case, list[int]] = {}
        for place, step in enumerate(_steps(load, model)):
            places.setdefault(step, []).append(place)
        size, steps = load.scale / reference, len(track.values)
        return [
            (step, replace(track, values=unit * (size * np.bincount(at, minlength=steps))))
            for step, at in places.items()
        ]
    case = model.case(load.case)

    def factors_of(values: np.ndarray) -> np.ndarray:
        factors = np.asarray(load.scale * values)
        factors += load.offset
        factors /= reference
        factors *= unit
        return factors

    with np.errstate(over="ignore", invalid="ignore"):
        track.change(factors_of)
    if not np.isfinite(track.values).all():
        raise InputError("`scale`, `offset` and `reference` give a load too large to hold.")
    if load.steady and "scale" not in load.model_fields_set and track.values != unit:
        factor = float(track.values / unit)
        message = (
            f"The steady load on case {case.name} is {factor:g} times the FE load, since its "
            "history counts as 1. Set `scale` to the steady load itself."
        )
        track.warnings.append(Notice("steady-load", message, {"factor": factor}))
    return [(case, track)]


def _stretch(run: Run, terms: Sequence[tuple[Case, Track]], index: Mapping[Case, int]) -> Stretch:
    cases, tracks = np.unique([index[case] for case, _ in terms]), [track for _, track in terms]
    if len(tracks) == 1:
        factors = tracks[0].values.reshape(1, -1)
    else:
        factors = np.zeros((len(cases), max(track.values.size for track in tracks)))
        for case, track in terms:
            factors[np.searchsorted(cases, index[case])] += track.values
    interval = next((track.timing.interval for track in tracks if track.timing), None)
    counts = next((track.counts for track in tracks if track.counts is not None), None)
    return Stretch(cases, factors, run.name, run.repeats, interval, counts, run.part)
