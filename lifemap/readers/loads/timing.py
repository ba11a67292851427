"""From the times in a file to a channel's `Timing`."""

import math
from collections.abc import Callable

import numpy as np

from lifemap.data.history import Timing

JUMP = 1.75
"""A step this many times the usual one has lost a sample. Rounded times stay below it."""
_CHUNK = 1 << 16


@np.errstate(all="ignore")  # steps between absurd times may overflow
def timing_of(
    times: np.ndarray,
    label: str,
    place: Callable[[int], str],
    warnings: list[str],
    seconds: float | None = 1.0,
) -> Timing | None:
    """Report where [samples] times run backwards or jump.

    `seconds` is the length of their unit. Without it, or if they fall or have gaps, there is none.
    """
    if len(times) < 2:
        return None
    least, most = step_range(times)
    usual = usual_step(times)
    found = []
    if least < 0:
        rows = np.flatnonzero(times[1:] < times[:-1])
        found.append(
            f"{place(rows[0] + 1)}: {label} runs backwards{_in_all(rows)}. "
            "The samples are used in the order of the file."
        )
    if most > JUMP * usual:
        rows = np.flatnonzero(np.diff(times) > JUMP * usual)
        step = times[rows[0] + 1] - times[rows[0]]
        found.append(
            f"{place(rows[0] + 1)}: {label} jumps by {step:.6g} where the usual step "
            f"is {usual:.6g}{_in_all(rows)}. Any load that was not recorded is not counted."
        )
    warnings += [text for text in found if text not in warnings]
    if least < 0 or not 0 < most < 1e12 or seconds is None:
        return None
    span = round(times[-1] - times[0], 6 if times[0] > 1e8 else 15)  # dates blur below 1 µs
    step = span / (len(times) - 1)
    even = (most - least) * len(times) <= step or all(
        np.abs(part - times[0] - step * np.arange(at, at + len(part))).max() <= step
        for at in range(0, len(times), _CHUNK)
        for part in [times[at : at + _CHUNK]]
    )
    interval = float(f"{step * seconds:.12g}")
    return Timing(interval, float(times[0] * seconds), None if even else times * seconds)


def usual_step(times: np.ndarray) -> float:
    """The median of the first steps forward."""
    steps = np.diff(times[:_CHUNK])
    rises = steps[steps > 0]
    return float(np.sort(rises)[(len(rises) - 1) // 2]) if len(rises) else math.inf


def step_range(values: np.ndarray) -> tuple[float, float]:
    """The least and the greatest step, found in pieces that stay in the processor's cache."""
    least, most = math.inf, -math.inf
    for start in range(0, len(values) - 1, _CHUNK):
        steps = np.diff(values[start : start + _CHUNK + 1])
        least, most = np.minimum(least, steps.min()), np.maximum(most, steps.max())
    return least, most


def _in_all(rows: np.ndarray) -> str:
    return f" ({len(rows)} places in all)" if len(rows) > 1 else ""
