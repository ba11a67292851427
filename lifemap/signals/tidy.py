"""From a channel to a track: the edits that concern one load alone, and its outliers."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lifemap.base.digits import number
from lifemap.data.history import Channel, History
from lifemap.data.notice import Notice
from lifemap.data.spectrum import Spectrum
from lifemap.errors import InputError, listing
from lifemap.job.loads import Load
from lifemap.signals.editing import bridged, without_spikes
from lifemap.signals.outliers import outliers_in
from lifemap.signals.track import Track
from lifemap.signals.units import unit_of

_LONGEST_GAP, _ALL_GAPS, _ALWAYS_SHORT = 0.02, 0.1, 5
"""What may be bridged, as shares of the history; and so many samples in any case."""
_MOST_PLACES = 3


def track_of(load: Load, source: History | Spectrum | None) -> Track:
    """The gate is left for after the resampling."""
    if source is None:
        return Track(load, np.array(1.0 if load.history is None else load.history))
    if isinstance(source, Spectrum):
        name, values = source.source.name, source.ends.ravel()
        return Track(load, values, name, str(source.source), source.unit, counts=source.counts)
    channel = source.channel(load.channel)
    origin = f"'{channel.name}' of {source.source}"
    track = Track(load, channel.values, channel.name, origin, unit_of(channel), channel.timing)
    if channel.timing is None and (load.window or load.resample):
        key = "window" if load.window else "resample"
        raise InputError(f"`{key}` needs times that never fall, and {origin} has none.")
    first = 0
    if load.window:
        first = track.cut(*load.window).start
        (start, stop), kept = track.span, len(track.values)
        message = f"{kept:,} of {len(channel.values):,} samples were kept, from {start:.10g} to "
        track.record("window", f"{message}{stop:.10g} s.", samples=kept, start=start, stop=stop)

    def where(sample: int) -> str:
        return source.where(channel, first + sample)

    _mend_gaps(track, source, replace(channel, place=where))
    if load.spike:
        _remove_spikes(track, where)
    _note_outliers(track, where)
    return track


def _places(where: Callable[[int], str], samples: np.ndarray) -> str:
    """Such as "line 7, line 90 and 2 more"."""
    shown = [where(sample).rpartition(", ")[2] for sample in samples[:_MOST_PLACES].tolist()]
    return listing([*shown, *samples[_MOST_PLACES:]], _MOST_PLACES)


def _samples(count: int) -> str:
    return f"{count:,} sample{'s' * bool(count != 1)}"


def _mend_gaps(track: Track, history: History, channel: Channel) -> None:
    values, mark = track.values, track.load.missing
    if mark is not None:  # it may have been stored in single precision
        values = np.where(np.abs(values - mark) <= 1e-7 * abs(mark), np.nan, values)
    if track.load.gaps != "bridge":
        remedy = 'Fill the gap, cut it off with `window`, or set gaps = "bridge".'
        history.refuse_gaps(replace(channel, values=values), remedy)
    if not len(lost := np.flatnonzero(~np.isfinite(values))):
        return
    starts = np.flatnonzero(np.diff(lost, prepend=-2) > 1)
    lengths = np.diff(starts, append=len(lost))
    longest = int(lost[starts[lengths.argmax()]])
    long = lengths.max() > max(_ALWAYS_SHORT, _LONGEST_GAP * len(values))
    if long or len(lost) > min(max(_ALWAYS_SHORT, _ALL_GAPS * len(values)), len(values) - 2):
        raise InputError(
            f"{history.where(channel, longest)}: '{channel.name}' has a "
            f"gap of {_samples(lengths.max())}, and lacks {len(lost):,} of {len(values):,} in all. "
            "That is too much to bridge: take a part with `window`, or make each part an event."
        )
    track.values = bridged(values, lost)
    places = _places(lambda sample: history.where(channel, sample), lost[starts])
    message = f"Straight lines bridge the {_samples(len(lost))} missing from {places}."
    track.record("gaps", message, samples=len(lost), gaps=len(starts))
    track.warnings.append(Notice("history-file", f"{track.origin}: {message}"))


def _remove_spikes(track: Track, where: Callable[[int], str]) -> None:
    assert track.load.spike is not None
    spikes = without_spikes(track.load.scale * track.values, track.load.spike, "`spike`")[1]
    track.values = bridged(track.values, spikes)
    places = f", in {_places(where, spikes)}" if len(spikes) else ""
    track.record("spike", f"{_samples(len(spikes))} went{places}.", samples=len(spikes))


def _note_outliers(track: Track, where: Callable[[int], str]) -> None:
    if not (found := outliers_in(track.values, track.timing is not None)):
        return
    samples, mended = found.samples, bridged(track.values, found.samples)
    worst = track.values[samples[np.abs(track.values - mended)[samples].argmax()]]
    what = "like a mark for a missing value" if found.mark is not None else "far off its neighbours"
    remedies = [f"spike = {found.limit * abs(track.load.scale):g}"] if found.limit else []
    if found.mark is not None:
        remedies.append(f'missing = {found.mark:.9g} with gaps = "bridge"')
    message = (
        f"{track.origin} has {_samples(len(samples))} of {'up to ' * (found.mark is None)}"
        f"{worst:.7g}, {what}: {_places(where, samples)}. The rest lies between "
        f"{number(mended.min(), 4)} and {number(mended.max(), 4)}."
    )
    remedy = f"If that is no load, set {', or '.join(remedies)}." if remedies else "Check the file."
    track.outliers = Notice("spike", message, {"samples": len(samples)}, remedy)
    track.mended = mended
