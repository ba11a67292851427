"""Doubts about a channel on its own."""

from lifemap.base.digits import number
from lifemap.signals.cycles import SLOPE, damage_ratio
from lifemap.signals.resampling import excerpts, finer, seems_coarse
from lifemap.signals.track import Track

_TOLD = 1.25


def channel_doubts(track: Track) -> list[str]:
    """What the checks would say, where there is no part by which to weigh it."""
    texts = [notice.message for notice in track.warnings]
    if track.outliers and (ratio := damage_ratio(track.values, track.sound)) > _TOLD:
        effect = f"That makes {number(ratio, 3)} times the damage, at a slope of {SLOPE:g}."
        texts.append(f"{track.outliers.message} {effect} {track.outliers.alone}")
    if track.load.file and track.counts is None and seems_coarse(track.sound, track.timing):
        parts = excerpts([track.sound])
        ratio = damage_ratio(finer(track.sound, parts), finer(track.sound, parts, smooth=False))
        if ratio > _TOLD:
            texts.append(
                f"The samples of {track.origin} miss the peaks between them, and about "
                f"{1 - 1 / ratio:.0%} of the damage at a slope of {SLOPE:g}. "
                "A job can `resample` it."
            )
    return texts
