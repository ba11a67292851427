"""Loads that act together, on one clock."""

from collections.abc import Sequence

import numpy as np

from lifemap.data.history import Timing
from lifemap.data.notice import Notice
from lifemap.errors import InputError
from lifemap.signals.cycles import SLOPE, damage_ratio
from lifemap.signals.resampling import is_smooth, resampled
from lifemap.signals.track import Track

_SAME_RATE = 1e-3
_LEFT_OUT = 0.02
"""Of a channel, beyond which its loss to the alignment is a doubt."""
_KEPT_DAMAGE = 0.9
_MOST_SAMPLES = 1 << 28
_LOOKED_AT = 10_000


def bring_together(tracks: Sequence[Track]) -> None:
    """Align the loads by time if the job cuts or resamples any; otherwise pair them row by row."""
    varying = [track for track in tracks if track.values.ndim]
    _refuse_spectra(varying)
    timed = [track for track in varying if track.timing]
    shifts, windows = _shifts(timed), {t.load.window for t in timed if t.load.window}
    asked = bool(windows) or any(track.load.resample for track in timed)
    _require_one_rate(timed)
    if not (asked and len(windows) < 2 and _align(timed, shifts)):
        for track in timed:
            _resample(track, track.span[0], _end(track))
    for track in varying[1:]:
        if len(track.values) != len(varying[0].values):
            raise InputError(
                f"loads that act together differ in length: {len(varying[0].values)} samples in "
                f"{varying[0].origin}, {len(track.values)} in {track.origin}. Cut them to one "
                "length; `window` does that for histories with a time."
            )
    for other in timed[1:]:
        _compare(timed[0], other, shifts[other] - shifts[timed[0]], asked)
    for track in varying:
        track.gate()


def _refuse_spectra(varying: Sequence[Track]) -> None:
    if len(varying) > 1 and (spectra := [t for t in varying if t.counts is not None]):
        other = next(track for track in varying if track is not spectra[0])
        raise InputError(
            f"the spectrum {spectra[0].origin} has no phase, so it cannot act together with "
            f"{other.origin}. Give each an [[event]] of its own. Steady loads may act beside it."
        )


def _clock(track: Track) -> Timing:
    assert track.timing is not None
    return track.timing


def _shifts(timed: Sequence[Track]) -> dict[Track, float]:
    """What to add to each load's times. Among dated files, the earliest sets the zero."""
    origins = {track: origin for track in timed if (origin := _clock(track).origin) is not None}
    zero = min(origins.values(), default=0.0)
    return {track: round(origins.get(track, zero) - zero, 6) for track in timed}


def _step(track: Track) -> float:
    return 1 / track.load.resample if track.load.resample else _clock(track).interval


def _end(track: Track) -> float:
    """A sample lasts for one step."""
    return track.span[1] + _clock(track).interval


def _require_one_rate(timed: Sequence[Track]) -> None:
    if not timed:
        return
    fast, slow = min(timed, key=_step), max(timed, key=_step)
    if _step(slow) / _step(fast) - 1 > _SAME_RATE:
        raise InputError(
            f"loads that act together differ in sample rate: {1 / _step(fast):g} Hz in "
            f"{fast.origin}, {1 / _step(slow):g} Hz in {slow.origin}. Set resample = "
            f"{1 / _step(fast):.6g} on each of them."
        )


def _align(timed: Sequence[Track], shifts: dict[Track, float]) -> bool:
    """Keep the time that all share. False if there is none."""
    start = max(track.span[0] + shifts[track] for track in timed)
    stop = min(_end(track) + shifts[track] for track in timed)
    step = _step(timed[0])
    if stop - start < 2 * step:
        return False
    wholes = {track: (len(track.values), _end(track) - track.span[0]) for track in timed}
    for track in sorted(timed, key=lambda track: bool(track.load.resample)):
        if track.load.resample:
            _resample(track, start - shifts[track], stop - shifts[track])
        else:  # its own samples then set the times of those that are resampled
            track.cut(start - shifts[track] - step / 2, stop - shifts[track] - step / 2)
            start = track.span[0] + shifts[track]
    samples = min(len(track.values) for track in timed)
    for track, (before, length) in wholes.items():
        if len(track.values) <= samples + 2:  # rounding; clocks that drift apart are refused
            track.change(lambda values: values[:samples])
        lost = length - (stop - start)
        message = f"{lost:.4g} s of its {length:.4g} s were left out, where another load has none."
        if lost > 1.5 * max(_clock(t).interval for t in timed):
            track.record("align", message, seconds=lost, of_samples=before)
            if lost > _LEFT_OUT * length and lost > 1.5 * length / before:
                span = f"window = [{start - shifts[track]:.10g}, {stop - shifts[track]:.10g}]"
                advice = f"Their damage is not counted. If that is meant, set {span}."
                track.warnings.append(Notice("clocks", f"{track.origin}: {message} {advice}"))
    return True


def _resample(track: Track, start: float, stop: float) -> None:
    if not (rate := track.load.resample):
        return
    old, before = _clock(track), track.values
    new = Timing(1 / rate, start, None, old.origin)
    if not 2 <= (samples := np.ceil((stop - start) * rate - 1e-3)) <= _MOST_SAMPLES:
        raise InputError(f"resample = {rate:g} gives {track.origin} {samples:.4g} samples.")
    smooth, own = is_smooth(before, old), old.times(np.arange(len(before)))
    track.change(lambda values: resampled(values, old, new, int(samples)))
    track.timing, way = new, "band-limited" if smooth else "by straight lines, as it has no band"
    message = f"From {1 / old.interval:.6g} Hz to {rate:g} Hz, {way}."
    track.record("resample", message, rate=rate, samples=int(samples))
    if smooth and rate * old.interval > 2:
        return
    kept = damage_ratio(track.values, before[(start - old.interval < own) & (own < stop)])
    if kept < _KEPT_DAMAGE:
        message = (
            f"Resampled to {rate:g} Hz, {track.origin} loses {1 - kept:.0%} of its damage, at a "
            f"slope of {SLOPE:g}. Raise `resample`."
        )
        track.warnings.append(Notice("coarse-sampling", message, {"missed_damage": 1 - kept}))


def _compare(one: Track, other: Track, shift: float, asked: bool) -> None:
    """Raise a doubt if samples that are added were not taken together."""
    rows = np.linspace(0, len(one.values) - 1, _LOOKED_AT).astype(np.int64)
    apart = _clock(other).times(rows) + shift - _clock(one).times(rows)
    if (most := np.abs(apart).max()) <= 1.01 * _clock(one).interval:
        return
    if abs(apart[0]) > _clock(one).interval:
        cause = f"starts {abs(apart[0]):.6g} s {'after' if apart[0] > 0 else 'before'}"
        start, stop = max(one.span[0], one.span[0] + apart[0]), one.span[1] + min(apart[0], 0)
        remedy = f"To align them, set window = [{start:.10g}, {stop:.10g}] on '{one.name}'."
        remedy = "Check that they belong together." if asked or stop <= start else remedy
    else:
        cause = f"drifts up to {most:.4g} s away from"
        remedy = f"To align them, set resample = {1 / _clock(one).interval:.6g} on each."
    message = f"{other.origin} {cause} {one.origin}, and they were added row by row. {remedy}"
    other.warnings.append(Notice("clocks", message, {"seconds": float(most)}))
