"""A few of a spectrum's cycles that stand for all in the search for a plane.

A history is shortened node by node, but every row of a spectrum would be kept. The damage is
still summed over all the rows, on the plane that is found.
"""

from dataclasses import replace

import numpy as np

from lifemap.analysis.loading import Loading, Stretch

_SLOPE = 8.0
"""Of the life curve by which the cycles of a class are added up."""
_CLASSES = {False: (4, 3), True: (16, 6)}
"""Of range and of mean: for the map, and for hot spots."""
_OCTAVES = 1.5
"""Below the widest range, over which the classes are spread. Narrower cycles join the last."""


def sketched(loading: Loading, exact: bool) -> Loading | None:
    """With the same extremes. None if it would be no shorter."""
    events = [_condensed(event, *_CLASSES[exact]) for event in loading.events]
    return None if events == loading.events else loading.of(events)


def _condensed(event: Stretch, ranges: int, means: int) -> Stretch:
    """The most damaging cycle of each class takes on the damage of the others."""
    if event.counts is None or len(event.counts) <= ranges * means:
        return event
    loads = event.factors[np.ptp(event.factors, axis=1).argmax()].reshape(-1, 2)
    size, mean = np.ptp(loads, axis=1), loads.mean(axis=1)
    size = (size / max(size.max(), 1e-300)).clip(1e-9)
    harm = event.counts * size**_SLOPE
    by_range = (-np.log2(size) / _OCTAVES * ranges).astype(int).clip(0, ranges - 1)
    order = np.argsort(mean, kind="stable")
    by_mean = np.empty(len(mean), int)
    by_mean[order] = (means * np.cumsum(harm[order]) / harm.sum()).astype(int).clip(0, means - 1)
    classes = by_range * means + by_mean
    # The widest, the highest or the lowest cycle may be the only one to do damage.
    classes[[size.argmax(), loads.argmax() // 2, loads.argmin() // 2]] = ranges * means + np.arange(
        3
    )
    worst_first = np.argsort(-harm, kind="stable")
    found, first = np.unique(classes[worst_first], return_index=True)
    rows, counts = worst_first[first], np.zeros(len(mean))
    counts[rows] = np.bincount(classes, harm)[found] / size[rows] ** _SLOPE
    return replace(event, counts=counts)
