"""`coarse-sampling`: the peaks of a history lie between its samples."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lifemap.analysis.measure import number, percent
from lifemap.checks.subject import Subject
from lifemap.data.notice import Notice
from lifemap.errors import listing
from lifemap.signals.resampling import FINER, excerpts, finer, seems_coarse

_OF_DAMAGE, _OF_FACTOR = math.log(1.25), math.log(1.05)
"""Ten samples to a cycle, the usual rule, stay within the first up to a slope of 13."""


def check(subject: Subject) -> Iterator[Notice]:
    coarse = [
        load
        for load in subject.plan.loads
        if load.track.counts is None and seems_coarse(load.track.sound, load.track.timing)
    ]
    if not coarse:
        return
    sampled, whole = list(subject.plan.loading.events), list(subject.plan.loading.events)
    for index in {load.event for load in coarse}:
        event, own = sampled[index], [load for load in coarse if load.event == index]
        parts = excerpts([load.track.sound for load in own])
        factors = np.concatenate([event.factors[:, part] for part in parts], axis=1)
        fine = np.array([finer(row, parts, smooth=False) for row in event.factors])
        for track, _, case in own:
            missed = finer(track.sound, parts) - finer(track.sound, parts, smooth=False)
            fine[np.searchsorted(event.cases, case)] += missed
        repeats = event.repeats * event.samples / factors.shape[1]
        sampled[index] = replace(event, factors=factors, repeats=repeats)
        whole[index] = replace(event, factors=fine, repeats=repeats)
    (rank, value), (fine_rank, fine_value) = subject.under(sampled), subject.under(whole)
    harmless = subject.measure.is_life and math.isinf(fine_value)
    if harmless or fine_rank - rank < (_OF_DAMAGE if subject.measure.is_life else _OF_FACTOR):
        return
    if 0 < value < math.inf and 0 < subject.value(subject.worst) < math.inf:
        fine_value *= subject.value(subject.worst) / value
    missed_damage = -math.expm1(rank - fine_rank)
    figures = {"missed_damage": missed_damage} if subject.measure.is_life else {}
    share = f", and about {percent(missed_damage)} of the damage" * bool(figures)
    steps = [load.track.timing.interval for load in coarse if load.track.timing]
    remedy = (
        f"Set resample = {FINER / min(steps):.6g}" if steps else "Give it a time, and `resample`"
    )
    message = (
        f"The samples of {listing(dict.fromkeys(load.track.origin for load in coarse), 3)} miss "
        f"the peaks between them{share}. "
        f"At {number(FINER)} times the rate {subject.name(subject.worst)} has about "
        f"{subject.measure.words(fine_value)}. {remedy}, unless this is a list of peaks."
    )
    yield Notice("coarse-sampling", message, figures)
