"""Samples that no load can have produced: marks for missing values, and lone outliers.

The limits are lifemap's own, set on synthetic signals and tried on a few measured ones.
"""

import re
from typing import NamedTuple

import numpy as np

from lifemap.signals.editing import bridged, from_median
from lifemap.signals.shape import is_peak_list, reversal_share

_JUMP = 5.0
"""An outlier lies this many times further from its neighbours than the steps around it go."""
_OF_RANGE = 0.25
"""A smaller jump than this share of the range is left to pass as a load."""
_AROUND = 8
_NINES = re.compile(r"9{3,}(\.(9+|25))?")
_LOGGERS = (32767, 32768, 65535, 1e6, 2**31 - 1, 2**31)
"""Ends of a converter's range, and catman's overflow. In a list of peaks they may be meant."""
_TYPED_LEVELS = 20
_CHUNK = 1 << 16


class Outliers(NamedTuple):
    samples: np.ndarray
    mark: float | None
    """The value that they share, if it is one for `missing`."""
    limit: float | None
    """A value for `spike` that removes them and nothing else."""


def outliers_in(values: np.ndarray, timed: bool) -> Outliers | None:
    listed = is_peak_list(values, timed)
    found = marks = _marks(values, listed)
    if not listed and not _is_typed(values):
        found = np.union1d(marks, _jumps(bridged(values, marks) if len(marks) else values))
    if not len(found):
        return None
    mended = bridged(values, found)
    if np.abs(values[found] - mended[found]).max() < _OF_RANGE * np.ptp(mended):
        return None
    alike = np.ptp(values[found]) == 0 and (len(marks) or len(found) > 1)
    mark = float(values[found[0]]) if alike else None
    return Outliers(found, mark, None if listed else _limit(values, found))


def _is_typed(values: np.ndarray) -> bool:
    """Blocks of a few levels, such as 0, 100, 0, -100."""
    return reversal_share(values) > 0.2 and len(np.unique(values[:1000])) <= _TYPED_LEVELS


def _marks(values: np.ndarray, listed: bool) -> np.ndarray:
    """The samples at an extreme that is a usual mark, and lies well clear of the rest."""
    found = np.zeros(0, np.int64)
    for extreme in {float(values.min()), float(values.max())}:
        size = abs(extreme)
        if size >= 1e30 or _NINES.fullmatch(f"{size:.7g}") or (size in _LOGGERS and not listed):
            marked = np.abs(values) == size
            rest = values[~marked]
            if 2 * len(rest) > len(values) and (spread := np.ptp(rest)) > 0:
                clear = max(rest.min() - extreme, extreme - rest.max()) > spread / 2
                found = np.union1d(found, np.flatnonzero(values == extreme)) if clear else found
    return found


def _jumps(values: np.ndarray) -> np.ndarray:
    """One or two samples, or a level run, between a jump away from the signal and one back."""
    last = len(values) - 1
    sampled = np.arange(0, last, max(1, last // _CHUNK))
    sizes = np.abs(values[sampled + 1] - values[sampled])
    # A slow signal stands still between the levels of its converter; pulses have few levels.
    measured = sizes.any() and len(np.unique(values[sampled])) > _TYPED_LEVELS // 2
    resolution = sizes[sizes > 0].min() if measured else 0.0
    if not (usual := max(np.quantile(sizes, 0.9), resolution)):
        return np.zeros(0, np.int64)
    starts = range(0, last, _CHUNK)
    steps = (np.abs(np.diff(values[at : at + _CHUNK + 1])) for at in starts)
    large = [at + np.flatnonzero(s > _JUMP * usual) for at, s in zip(starts, steps, strict=True)]
    # A history may begin or end at zero on purpose; any other end can be an outlier.
    ends = [-1] * bool(values[0]), [last] * bool(values[-1])
    jumps = np.concatenate([ends[0], *large, ends[1]]).astype(np.int64)
    before, after = np.r_[jumps[:-1], jumps[:-2]], np.r_[jumps[1:], jumps[2:]] + 1
    short = (after - before <= 3) | (values[before + 1] == values[after - 1])
    before, after = before[short], after[short]

    left, right = np.where(before < 0, after, before), np.where(after > last, before, after)
    sides = values[left.clip(0, last)], values[right.clip(0, last)]
    size = np.min(
        [np.abs(values[at] - side) for at in (before + 1, after - 1) for side in sides], 0
    )
    near = np.c_[before[:, None] - np.arange(1, _AROUND + 1), after[:, None] + np.arange(_AROUND)]
    moves = np.abs(values[(near + 1).clip(0, last)] - values[near.clip(0, last)])
    # A few large steps nearby may be other outliers, but those next to it would be its ringing.
    around = np.maximum(np.sort(moves)[:, -5], moves[:, [0, _AROUND]].max(axis=1))
    around = np.maximum(around, resolution)
    lone = (around > 0) & (size > _JUMP * around) & (size > 2 * np.abs(sides[0] - sides[1]))
    runs = (np.arange(a + 1, b) for a, b in zip(before[lone], after[lone], strict=True))
    kept = [run for run in runs if len(run) <= 2 or np.ptp(values[run]) == 0]
    return np.unique(np.concatenate([np.zeros(0, np.int64), *kept]))


def _limit(values: np.ndarray, found: np.ndarray) -> float | None:
    distance = from_median(values)
    least, distance[found] = distance[found].min(), 0.0
    limit = float(f"{max(min(least / 2, 10 * distance.max()), 1e-30):.1g}")
    return limit if distance.max() < limit < least else None
