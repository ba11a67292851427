"""Charts along time, and of the rainflow count."""

import numpy as np

from lifemap.analysis.measure import number, percent
from lifemap.data.chart import Axis, Cells, Chart, Layer, Line, Points, Role
from lifemap.data.model import COMPONENTS
from lifemap.explanation.cycles import Cycles
from lifemap.explanation.spot import Spot

_BINS = 20
_MOST = 0.8
"""The share of the damage whose cycles are pointed out."""


def counted_history(spot: Spot, cycles: Cycles, what: str) -> Chart:
    """The signal that was counted, with the reversals of its worst cycle."""
    clock, signal = spot.clock, cycles.signal
    layers: list[Layer] = [*clock.spans, Line(clock.time, signal)]
    finding = (
        f"The {cycles.quantity.lower()} runs from {number(signal.min())} to "
        f"{number(signal.max())} {cycles.unit}."
    )
    if cycles.damage.any():
        order = np.argsort(cycles.ends[0])
        (first, second), tips = cycles.ends[0, order], cycles.tips[0, order]
        layers.append(Points(clock.time[[first, second]], tips, "worst cycle", Role.WORST))
        times = f" It occurs {number(cycles.count[0])} times." * bool(cycles.count[0] > 1)
        finding = (
            f"The worst cycle runs between {number(tips[0])} {cycles.unit} at "
            f"{clock.moment(first)} and {number(tips[1])} {cycles.unit} at "
            f"{clock.moment(second)}, and does {percent(cycles.share[0])} of the damage.{times}"
        )
    y = Axis(f"{cycles.quantity} [{cycles.unit}]")
    table = clock.columns() | {"stress" if cycles.unit == "MPa" else "microstrain": signal}
    title = f"{cycles.quantity} history"
    return Chart("history", title, what, clock.axis, y, layers, table, finding)


def tensor_history(spot: Spot) -> Chart:
    """The components of the elastic stress, for a method that counts no signal."""
    clock = spot.clock
    stress = dict(zip(COMPONENTS, (spot.solver.loading.matrix() @ spot.tensors).T, strict=True))
    sizes = {name: np.abs(values).max() for name, values in stress.items()}
    shown = [
        n for n in sorted(sizes, key=lambda n: -sizes[n]) if sizes[n] > max(sizes.values()) / 100
    ]
    return Chart(
        "history",
        "Stress history",
        "The elastic stress in global axes, without Kf. Components under 1% are not drawn.",
        clock.axis,
        Axis("Stress [MPa]"),
        [*clock.spans, *(Line(clock.time, stress[name], name, Role.SERIES) for name in shown)],
        clock.columns() | {f"stress_{name}": values for name, values in stress.items()},
    )


def damage_along_time(spot: Spot, cycles: Cycles) -> Chart:
    clock = spot.clock
    halves = np.repeat(cycles.damage / 2, 2)
    damage = np.cumsum(np.bincount(cycles.ends.ravel(), halves, len(clock.time)))
    steps = np.repeat(clock.time, 2), np.r_[0, np.repeat(100 * damage / damage[-1], 2)[:-1]]
    table, rises = clock.columns() | {"cumulative_damage": damage}, np.diff(damage, prepend=-1) > 0
    return Chart(
        "damage-time",
        "Damage along time",
        "Half of each cycle's damage is put at each of its reversals. Steps show what hurts."
        + " An event's repeats are included." * bool(clock.names),
        clock.axis,
        Axis("Damage so far [%]", limits=(0, 108)),
        [*clock.spans, Line(*steps, role=Role.WORST)],
        {name: values[rises] for name, values in table.items()},
        _burst(spot, damage),
    )


def _burst(spot: Spot, cumulative: np.ndarray) -> str:
    """The shortest stretch that does half of the damage, if it is short and holds many cycles."""
    before = np.r_[0, cumulative[:-1]]
    stops = np.searchsorted(cumulative, before + cumulative[-1] / 2)
    lengths = np.where(stops < len(before), stops - np.arange(len(before)), len(before))
    start = int(lengths.argmin())
    steps = np.count_nonzero(np.diff(cumulative[start : stops[start] + 1]))
    if lengths[start] > len(before) / 5 or steps < 4 or spot.clock.names:
        return ""
    return (
        f"Half of the damage is done from {spot.clock.moment(start)} to "
        f"{spot.clock.moment(stops[start])}, in {percent(lengths[start] / len(before))} of the "
        "history."
    )


def rainflow_matrix(
    ranges: np.ndarray, means: np.ndarray, weights: np.ndarray, name: str
) -> tuple[Cells, dict[str, np.ndarray]]:
    """The weights of the cycles by range and mean: as a layer, and with a row for each cell."""
    middle = (means.min() + means.max()) / 2
    reach = max(1.001 * np.ptp(means), ranges.max() / 2) / 2
    x = np.linspace(0, 1.001 * ranges.max(), _BINS + 1)
    y = np.linspace(middle - reach, middle + reach, _BINS + 2)
    values = np.histogram2d(ranges, means, (x, y), weights=weights)[0]
    i, j = np.nonzero(values)
    edges = {"range_from": x[i], "range_to": x[i + 1], "mean_from": y[j], "mean_to": y[j + 1]}
    return Cells(x, y, values, name.capitalize()), edges | {name: values[i, j]}


def histograms(cycles: Cycles) -> list[Chart]:
    """The cycles, and their damage if there is any, by range and mean."""
    x, y = (Axis(f"{cycles.quantity} {word} [{cycles.unit}]") for word in ("range", "mean"))
    caption = "The rainflow count of one repeat. The bins are for the picture alone."
    cells, table = rainflow_matrix(cycles.range, cycles.mean, cycles.count, "cycles")
    charts = [Chart("cycle-histogram", "Cycles by range and mean", caption, x, y, [cells], table)]
    if cycles.damage.any():
        caption = "Where in the rainflow count the damage lies. The bins are for the picture alone."
        cells, table = rainflow_matrix(cycles.range, cycles.mean, cycles.damage, "damage")
        shares = 100 * cells.values / cells.values.sum()
        cells = cells._replace(values=shares, label="Damage [%]", role=Role.WORST)
        title = "Damage by range and mean"
        charts.append(Chart("damage-histogram", title, caption, x, y, [cells], table, _few(cycles)))
    return charts


def _few(cycles: Cycles) -> str:
    """How few of the largest cycles do most of the damage."""
    order = np.argsort(-cycles.range, kind="stable")
    least = cycles.range[order][np.searchsorted(np.cumsum(cycles.share[order]), _MOST)]
    large = cycles.range >= least * (1 - 1e-9)
    if large.all() or large.sum() == 1:
        return ""
    return (
        f"Ranges of {number(least)} {cycles.unit} or more are {number(cycles.count[large].sum())} "
        f"of the {number(cycles.count.sum())} cycles, and do {percent(cycles.share[large].sum())} "
        "of the damage."
    )


def cycle_table(spot: Spot, cycles: Cycles) -> dict[str, np.ndarray]:
    """Every loop, the most damaging first."""
    clock, table = spot.clock, {}
    for end, samples in zip(("from", "to"), cycles.ends.T, strict=True):
        table[f"{end}_{clock.key}"] = clock.time[samples]
        if clock.names:
            table[f"{end}_event"] = clock.event_names(samples)
    table |= {"range": cycles.range, "mean": cycles.mean, "count": cycles.count, **cycles.local}
    return table | {"cycles_to_crack": cycles.life, "damage": cycles.damage, "share": cycles.share}
