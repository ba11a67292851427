"""Drawing a chart's layers on Matplotlib axes."""

from collections.abc import Iterator
from functools import singledispatch
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize
from matplotlib.ticker import FuncFormatter, NullLocator

from lifemap.data.chart import Bars, Cells, Level, Line, Points, Role, Spans

COLOURS = {
    Role.MAIN: "#2b6ca3",
    Role.WORST: "#c8281e",
    Role.LIMIT: "#222222",
    Role.FAINT: "#9aa5b1",
}
SERIES = ("#2b6ca3", "#e08a00", "#2a9d6f", "#a555a8", "#56b4e9", "#8c6d4f")
_PALE = {Role.MAIN: "#d3e4f3", Role.WORST: "#fde3c0"}
_DARK = {Role.MAIN: "#0b2f52", Role.WORST: "#5c0a08"}
_BUCKETS = 600
_MOST_POINTS = 1500
MOST_BARS = 14
_NAME_LENGTH = 36


def printable(text: str, most: int = 1000) -> str:
    """On one line, and with its middle left out if it is too long."""
    text = "".join(c if c.isprintable() else " " for c in text)
    return text if len(text) <= most else f"{text[: most - most // 3 - 1]}…{text[-(most // 3) :]}"


def bar_names(bars: Bars) -> list[str]:
    return [printable(name, _NAME_LENGTH) for name in bars.names[:MOST_BARS]]


def tick(value: float, _: object = None) -> str:
    if value and not 1e-4 <= abs(value) < 1e6:
        mantissa, exponent = f"{value:.3e}".split("e")
        return f"{float(mantissa):g}e{int(exponent)}".replace("-", "−")
    return f"{value:z,.6g}".replace("-", "−")


@singledispatch
def draw(layer: Any, axes: Axes, series: Iterator[str]) -> Any:
    """Draw a layer, and return what stands for it in the legend, if anything does."""
    raise TypeError(f"no way to draw {type(layer)}")


@draw.register
def _line(layer: Line, axes: Axes, series: Iterator[str]) -> Any:
    x, y = envelope(np.asarray(layer.x), np.asarray(layer.y))
    width = 0.7 if len(x) > 500 else 1.6
    colour = COLOURS.get(layer.role) or next(series)
    width = 1.6 if layer.role == Role.WORST else width
    return axes.plot(x, y, "--" if layer.dashed else "-", color=colour, linewidth=width)[0]


def envelope(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A long history with only the extremes of each pixel's width, so that no peak is lost."""
    width = len(y) // _BUCKETS
    if width < 4 or not (np.diff(x) >= 0).all():
        return x, y
    buckets = np.pad(y, (0, -len(y) % width), mode="edge").reshape(-1, width)
    starts = width * np.arange(len(buckets))
    kept = np.unique([*(starts + buckets.argmin(1)), *(starts + buckets.argmax(1)), 0, len(y) - 1])
    return x[kept], y[kept]


@draw.register
def _points(layer: Points, axes: Axes, series: Iterator[str]) -> Any:
    x, y = np.asarray(layer.x), np.asarray(layer.y)
    if len(x) > 2 * _MOST_POINTS:  # the first are the worst; the others are thinned
        kept = np.r_[:_MOST_POINTS, _MOST_POINTS : len(x) : len(x) // _MOST_POINTS]
        x, y = x[kept], y[kept]
    worst = layer.role == Role.WORST
    style: dict[str, Any] = {"markersize": 8 if worst else 4.5, "markeredgewidth": 0.8 * worst}
    colour = COLOURS.get(layer.role) or next(series)
    return axes.plot(x, y, "o", color=colour, markeredgecolor="white", zorder=3, **style)[0]


@draw.register
def _level(layer: Level, axes: Axes, series: Iterator[str]) -> Any:
    line = axes.axvline if layer.upright else axes.axhline
    return line(layer.value, color=COLOURS[Role.LIMIT], linestyle=":", linewidth=1.2)


@draw.register
def _spans(layer: Spans, axes: Axes, series: Iterator[str]) -> None:
    letters = 60 / (np.ptp(layer.edges) or 1)
    for index, name in enumerate(layer.names):
        start, stop = layer.edges[index : index + 2]
        if index % 2:
            axes.axvspan(start, stop, color="#eef1f4", linewidth=0, zorder=0)
        if (room := int(letters * (stop - start))) >= 4:
            place = (start + stop) / 2, 0.985
            style: dict[str, Any] = {"ha": "center", "va": "top", "fontsize": 8, "color": "#444444"}
            axes.text(*place, printable(name, room), transform=axes.get_xaxis_transform(), **style)
    axes.set_ymargin(0.1)


@draw.register
def _bars(layer: Bars, axes: Axes, series: Iterator[str]) -> None:
    """Bars from zero. A logarithmic axis has no zero, so there they are dots."""
    names, values = bar_names(layer), layer.values[:MOST_BARS]
    rows, colours = np.arange(len(names)), [COLOURS[role] for role in layer.roles[:MOST_BARS]]
    drawn, log = np.isfinite(values), axes.get_xscale() == "log"
    if log:
        axes.scatter(values, rows, 50, colours, zorder=3)
        if layer.base > 0:
            axes.hlines(rows[drawn], layer.base, values[drawn], np.array(colours)[drawn].tolist())
    else:
        axes.barh(rows, np.where(drawn, values, 0), 0.62, color=colours)
    for row, text in zip(rows.tolist(), layer.texts, strict=False):
        place = {"xy": (1.02, row), "xycoords": axes.get_yaxis_transform()}
        axes.annotate(printable(text), **place, va="center", fontsize=9)  # type: ignore[arg-type]
    axes.set_yticks(rows, names, fontsize=9)
    axes.tick_params(axis="y", length=0)
    axes.set_ylim(len(names) - 0.4 + max(0, 4 - len(names)) / 2, -0.6 - max(0, 4 - len(names)) / 2)
    axes.grid(log, axis="y")
    axes.set_xmargin(0.08)
    if hidden := len(layer.names) - len(names):
        axes.set_xlabel(f"{axes.get_xlabel()}; {hidden} more in the table")


@draw.register
def _cells(layer: Cells, axes: Axes, series: Iterator[str]) -> None:
    values = np.ma.masked_less_equal(layer.values.T, 0)
    stops = [_PALE[layer.role], COLOURS[layer.role], _DARK[layer.role]]
    wide = layer.role == Role.MAIN and values.max() > 100 * values.min()
    mesh = axes.pcolormesh(
        layer.x_edges,
        layer.y_edges,
        values,
        cmap=LinearSegmentedColormap.from_list("cells", stops),
        norm=LogNorm() if wide else Normalize(0),
    )
    key = axes.inset_axes((1.03, 0, 0.035, 1))
    bar = axes.figure.colorbar(mesh, cax=key, label=layer.label, format=FuncFormatter(tick))
    bar.ax.yaxis.set_minor_locator(NullLocator())
