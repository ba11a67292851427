"""Explaining a measured stress or strain history, with no mesh."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lifemap.analysis.loading import Loading, Stretch
from lifemap.analysis.measure import number
from lifemap.analysis.methods import make_solver
from lifemap.analysis.solver import Stresses
from lifemap.data.chart import Axis, Chart, Layer, Line, Points, Role
from lifemap.data.history import History
from lifemap.data.notice import messages
from lifemap.data.story import Story
from lifemap.errors import InputError, listing, located
from lifemap.explanation.evidence import evidence_of
from lifemap.explanation.spot import Driver, Spot
from lifemap.explanation.telling import tell
from lifemap.explanation.units import Reading, reading_of
from lifemap.job.analysis import Analysis
from lifemap.job.loads import Load
from lifemap.job.method import methods
from lifemap.materials.material import Material
from lifemap.signals.doubts import channel_doubts
from lifemap.signals.editing import gated, without_spikes
from lifemap.signals.tidy import track_of

_UNIAXIAL = Stresses([np.eye(1, 6)], np.zeros(1, int), np.array([[0.0, 0.0, 1.0]]))
_MOST_MICROSTRAIN = 1e6


class Measurement(NamedTuple):
    """How to read and edit a channel. `gate` and `spike` are in its unit, after `scale`."""

    channel: str | None = None
    strain: bool = False
    unit: str | None = None
    scale: float | None = None
    gate: float | None = None
    spike: float | None = None


def explain_point(
    history: History, how: Measurement, material: Material, analysis: Analysis
) -> Story:
    """The story of a uniaxial elastic stress, or of a strain at a gauge."""
    _check_settings(analysis, how.strain)
    channel, warnings = history.channel(how.channel), list(history.warnings)
    history.refuse_gaps(channel, "Fill the gap or delete the row.")
    interval = channel.timing.interval if channel.timing else None
    with located(f"{history.source}: "):
        reading = reading_of(channel, how.strain, how.unit, how.scale, warnings)
        with np.errstate(over="ignore"):
            raw = channel.values * (1.0 if how.scale is None else how.scale)
        peak = float(np.abs(raw).max()) * reading.factor
        _check_size(peak, how, reading, material, warnings)
        values, spikes, removed = _edited(raw, how, analysis.counting == "repeating")

    def spot_of(signal: np.ndarray) -> Spot:
        event = Stretch(np.zeros(1, int), reading.factor * signal[None], interval=interval)
        build = (analysis.entry.gauge_solver if how.strain else None) or make_solver
        solver = build(analysis, material, Loading([event], np.zeros(1)))
        return Spot(solver, _UNIAXIAL, [Driver(channel.name)], build, how.strain)

    spot = spot_of(values)
    evidence = evidence_of(spot)
    evidence.notes.append(_basis(spot, reading))
    if how.gate or how.spike:
        evidence.charts.append(_edits(spot, spot_of(raw), how, reading, spikes, removed))
    story = tell(spot, f"'{channel.name}' of {history.source.name}", evidence, meshed=False)
    load = Load(history=history.source, channel=channel.column)
    edited = replace(history, channels=[replace(channel, values=values)])
    warnings += [] if how.gate else [_as_flag(t) for t in channel_doubts(track_of(load, edited))]
    story.warnings += warnings + messages(spot.solver.warnings) + spot.review()
    _record(story, history, how._replace(channel=channel.name, unit=reading.unit))
    story.summary["removed"] = {"spikes": len(spikes), "cycles": removed}
    return story


def _as_flag(doubt: str) -> str:
    return re.sub(r"spike = (\S+?)(, or missing.*|\.)$", r"--spike \1.", doubt)


def _check_settings(analysis: Analysis, strain: bool) -> None:
    if strain and not analysis.entry.gauge_solver:
        able = listing(name for name, entry in methods().items() if entry.gauge_solver)
        raise InputError(
            f"--strain is for {able}. For {analysis.method}, turn the strain into a stress: "
            "leave --strain out, and give --unit MPa and --scale, the MPa for each unit."
        )
    if not analysis.entry.uniaxial or analysis.notch not in ("neuber", "glinka"):
        raise InputError("One channel is uniaxial. A multiaxial method or notch rule needs a job.")
    if analysis.equivalent not in (None, "abs-max-principal"):
        raise InputError("One channel is uniaxial, so it needs no `equivalent`. Leave it out.")


def _check_size(
    peak: float, how: Measurement, reading: Reading, material: Material, warnings: list[str]
) -> None:
    """Catch a wrong unit, given the peak in MPa or microstrain."""
    strength = material.ultimate or material.sigma_f or 1000.0
    stress = peak * (material.E or 0) / 1e6 if how.strain else peak
    seen = f"Read as {reading.unit}, the history reaches {peak:.4g} "
    seen += "microstrain." if how.strain else "MPa."
    advice = "Check --unit and --scale" + ("." if how.strain else ", or add --strain for a strain.")
    if peak >= (_MOST_MICROSTRAIN if how.strain else 50 * strength):
        raise InputError(f"{seen} No metal bears that. {advice}")
    if peak > (50_000 if how.strain else 3 * strength) or 0 < stress < strength / 300:
        warnings.append(f"{seen} That is unlikely for {material.title}. {advice}")


def _edited(
    raw: np.ndarray, how: Measurement, repeating: bool
) -> tuple[np.ndarray, np.ndarray, int]:
    values, spikes = raw, np.zeros(0, int)
    if how.spike:
        values, spikes = without_spikes(raw, how.spike, "--spike")
    values, removed = gated(values, how.gate, repeating, "--gate") if how.gate else (values, 0)
    return values, spikes, removed


def _basis(spot: Spot, reading: Reading) -> str:
    analysis = spot.solver.analysis
    rule = f"{analysis.notch.title()}'s rule with Kf = {analysis.kf:g}"
    if spot.gauge and analysis.kf == 1:
        return f"Read in {reading.unit} as the strain at the notch itself, so with no notch rule."
    if spot.gauge:
        return f"Read in {reading.unit} as a nominal strain; {rule} gives that at the notch."
    local = f"; {rule} gives the local one" * ("notch" in analysis.entry.keys)
    return f"Read in {reading.unit} as an elastic stress{local}."


def _edits(
    spot: Spot, before: Spot, how: Measurement, reading: Reading, spikes: np.ndarray, cycles: int
) -> Chart:
    """What was removed, and the result without the edits."""
    clock, unit = spot.clock, reading.unit
    raw, edited = (each.solver.loading.channel(0) / reading.factor for each in (before, spot))
    layers: list[Layer] = [Line(clock.time, raw, "measured", Role.FAINT)]
    layers.append(Line(clock.time, edited, "analysed"))
    told = []
    if len(spikes):
        layers.append(Points(clock.time[spikes], raw[spikes], "spikes", Role.WORST))
        top = spikes[np.abs(raw - edited)[spikes].argmax()]
        largest = f"the largest {number(raw[top])} {unit} at {clock.moment(top)}"
        told.append(f"{len(spikes):,} spike sample{'s' * (len(spikes) > 1)} ({largest})")
    elif how.spike:
        told.append("no spikes")
    if how.gate:
        told.append(f"{cycles:,} cycle{'s' * (cycles != 1)} with a range below {how.gate:g} {unit}")
    marks = np.isin(np.arange(len(raw)), spikes).astype(int)
    return Chart(
        "edits",
        "What was removed",
        "Spikes go first. A gate holds the signal level while a small cycle lasts.",
        clock.axis,
        Axis(f"{'Strain' if how.strain else 'Stress'} [{unit}]"),
        layers,
        clock.columns() | {"measured": raw, "analysed": edited, "spike": marks},
        f"Removed {' and '.join(told)}. Unedited, the history gives "
        f"{spot.measure.words(before.value, 4)}.",
    )


def _record(story: Story, history: History, how: Measurement) -> None:
    """Note the channel, and leave out the results that one channel does not have."""
    story.summary["settings"]["history"] = {"file": str(history.source), **how._asdict()}
    result: dict[str, Any] = story.summary["result"]
    unwanted = ["biaxiality", "axis_rotation"]
    if how.strain:
        result |= {f"strain_{end}": result[f"stress_{end}"] / 1e6 for end in ("min", "max")}
        unwanted += ["stress_min", "stress_max", "stress_range", "peak_stress"]
    for name in unwanted:
        result.pop(name, None)
