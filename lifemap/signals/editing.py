"""Taking gaps, spikes and noise out of a measured history."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from lifemap.errors import InputError
from lifemap.signals.cycles import counted, once

_WINDOW = 5
_MOST_SPIKES = 0.02
"""Beyond this share of the samples, the limit cuts into the signal itself."""
_CHUNK = 1 << 16


def bridged(values: np.ndarray, lost: np.ndarray) -> np.ndarray:
    """The history with a line between their neighbours in place of the `lost` samples."""
    beside = np.setdiff1d(np.r_[lost - 1, lost + 1].clip(0, len(values) - 1), lost)
    mended = values.copy()
    if len(lost):
        mended[lost] = np.interp(lost, beside, values[beside])
    return mended


def from_median(values: np.ndarray) -> np.ndarray:
    """How far each sample lies from the median of the five around it."""
    windows = sliding_window_view(values, _WINDOW)
    parts = [np.median(windows[at : at + _CHUNK], axis=1) for at in range(0, len(windows), _CHUNK)]
    return np.abs(values - np.pad(np.concatenate(parts), _WINDOW // 2, "edge"))


def without_spikes(values: np.ndarray, limit: float, key: str) -> tuple[np.ndarray, np.ndarray]:
    """The history without the samples further than `limit` from their median, and those samples.

    `key` is what the user knows the limit by.
    """
    if len(values) < _WINDOW:
        raise InputError(f"{key} needs {_WINDOW} samples or more, and there are {len(values)}.")
    spikes = np.flatnonzero(from_median(values) > limit)
    if len(spikes) > max(1, _MOST_SPIKES * len(values)):
        raise InputError(
            f"{key} {limit:g} would remove {len(spikes):,} of {len(values):,} samples, so it "
            "would cut real peaks. Raise it, or leave it out for a history of peaks and valleys."
        )
    return bridged(values, spikes), spikes


def gated(values: np.ndarray, gate: float, repeating: bool, key: str) -> tuple[np.ndarray, int]:
    """The history without its closed cycles of a range below `gate`, and how many those were.

    It is held level while such a cycle lasts, so no other cycle changes, and no sample moves by
    as much as the gate: channels that act together stay in phase.
    """
    if gate > np.ptp(values) > 0:
        raise InputError(
            f"{key} {gate:g} is wider than the history's whole range, {np.ptp(values):.4g}, "
            "so it would remove every cycle. Lower it."
        )
    branches = counted(values, once(len(values), repeating))
    ranges = np.abs(branches.load - branches.load[branches.origin])
    small = (branches.cycles == 1) & (ranges < gate)
    if not (removed := int(np.count_nonzero(small & (ranges > 0)))):
        return values, 0
    left = np.flatnonzero((branches.cycles > 0) & ~small & (ranges > 0))
    kept = np.unique(branches.sample[np.r_[left, branches.origin[left]]]).astype(np.int64)
    turn = int(kept[0]) * repeating
    return np.roll(_held(np.roll(values, -turn), kept - turn), turn), removed


def _held(values: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """From each kept reversal to the next, the furthest that the signal has come so far."""
    leg = (np.searchsorted(kept, np.arange(len(values)), side="right") - 1).clip(0)
    sense = np.where(np.roll(values[kept], -1) >= values[kept], 1.0, -1.0)[leg]
    # Complex numbers are ordered by their real parts first, so the maximum starts anew in each leg.
    return sense * np.maximum.accumulate(leg + 1j * sense * values).imag
