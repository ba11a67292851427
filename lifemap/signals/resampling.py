"""A history at other times than its own, and what its own samples miss."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from lifemap.data.history import Timing
from lifemap.signals.cycles import damage_ratio
from lifemap.signals.shape import has_corners, is_peak_list
from lifemap_kernels.stress.resampling import STEPS, ZEROS, filtered_at

FINER = 8
_KAISER = 8.0
"""With `ZEROS`, this keeps all up to 0.46 of the lower rate to 0.01%."""
_KNOWN, _ORDER, _MARGIN = 512, 16, 4 * ZEROS
_PIECE, _PIECES = 4096, 8
_WORTH_A_LOOK = 1.1
_ALIASED = 0.01
_UNEVEN = 1.5


@cache
def _taps() -> np.ndarray:
    """One side of a sinc in a Kaiser window."""
    places = np.arange(ZEROS * STEPS + 1) / STEPS
    window = np.i0(_KAISER * np.sqrt(1 - (places / ZEROS) ** 2)) / np.i0(_KAISER)
    return np.r_[np.sinc(places) * window, 0.0, 0.0]


def _foreseen(values: np.ndarray) -> np.ndarray:
    """How a history would go on, by Burg's linear prediction, which never grows without bound."""
    known = values[-_KNOWN:] - (level := values[-_KNOWN:].mean())
    ahead, behind, weights = known[1:], known[:-1], np.ones(1)
    for _ in range(min(_ORDER, len(known) // 3)):
        turn = -2 * (ahead @ behind) / (ahead @ ahead + behind @ behind + 1e-300)
        ahead, behind = (ahead + turn * behind)[1:], (behind + turn * ahead)[:-1]
        weights = np.r_[weights, 0] + turn * np.r_[0, weights[::-1]]
    out = np.r_[known, np.empty(_MARGIN)]
    for at in range(len(known), len(out)):
        out[at] = -weights[:0:-1] @ out[at - len(weights) + 1 : at]
    return level + out[-_MARGIN:]


def _between(values: np.ndarray, places: np.ndarray, band: float = 1.0) -> np.ndarray:
    """The filter reaches beyond the ends, where a mirror or a repeat would make it ring."""
    first, stop = max(int(places[0] - ZEROS / band), 0), int(places[-1] + ZEROS / band) + 2
    part, out = values[first:stop], np.empty(len(places))
    padded = np.r_[_foreseen(part[::-1])[::-1], part, _foreseen(part)]
    filtered_at(padded, places - first + _MARGIN, band, _taps(), out)
    return out


def is_smooth(values: np.ndarray, timing: Timing) -> bool:
    """Whether a history has a band to keep. Otherwise its samples are joined by straight lines."""
    if timing.uneven is not None and np.diff(timing.uneven).max() > _UNEVEN * timing.interval:
        return False
    return not is_peak_list(values, timed=True) and not has_corners(values)


def resampled(values: np.ndarray, old: Timing, new: Timing, samples: int) -> np.ndarray:
    times = new.times(np.arange(samples))
    if old.uneven is None:
        places = (times - old.start) / old.interval
    else:
        places = np.interp(times, old.uneven, np.arange(len(values)))
    if is_smooth(values, old):
        return _between(values, places, min(1.0, old.interval / new.interval))
    return np.interp(places, np.arange(len(values)), values)


def excerpts(channels: Sequence[np.ndarray]) -> list[slice]:
    """All of a short history; of a long one, pieces spread over it and those with its extremes."""
    samples = len(channels[0])
    if samples <= _PIECE * _PIECES:
        return [slice(0, samples)]
    extremes = [at for values in channels for at in (values.argmin(), values.argmax())]
    spread = np.linspace(0, samples - 1, _PIECES - 2)
    pieces = np.unique(np.r_[extremes[:_PIECES], spread].astype(int) // _PIECE)
    return [slice(at, min(at + _PIECE, samples)) for at in (pieces * _PIECE).tolist()]


def finer(values: np.ndarray, parts: Sequence[slice], smooth: bool = True) -> np.ndarray:
    """These parts of a history at `FINER` times its rate."""
    pieces = []
    for part in parts:
        places = (np.arange(FINER * part.start, FINER * part.stop) / FINER).clip(0, len(values) - 1)
        own = values[part.start : part.stop + 1]
        line = np.interp(places - part.start, np.arange(len(own)), own)
        pieces.append(_between(values, places) if smooth else line)
    return np.concatenate(pieces)


def seems_coarse(values: np.ndarray, timing: Timing | None) -> bool:
    """Whether peaks between the samples may add to the damage, by a parabola through each three."""
    values = np.concatenate([values[part] for part in excerpts([values])])
    if not (is_smooth(values, timing) if timing else _is_filtered(values)):
        return False
    steps = np.diff(values)
    turns = np.flatnonzero(steps[:-1] * steps[1:] < 0)
    before, after, peaks = steps[turns], steps[turns + 1], values[turns + 1]
    gain = (before + after) ** 2 / (8 * (before - after))
    if len(turns) < 2 or np.abs(gain).max() < np.ptp(values) / 400:
        return False
    return damage_ratio(peaks + gain, peaks) > _WORTH_A_LOOK


def _is_filtered(values: np.ndarray) -> bool:
    """With no clock, only an empty top of the band shows that a history was sampled evenly."""
    if is_peak_list(values, timed=False) or has_corners(values):
        return False
    power = np.abs(np.fft.rfft(np.diff(values) * np.hanning(len(values) - 1))) ** 2
    return bool(power[len(power) * 9 // 10 :].sum() < _ALIASED * power.sum())
