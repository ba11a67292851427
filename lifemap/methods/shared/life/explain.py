"""What each method has to show of a spot as it is."""

from dataclasses import dataclass, field

from lifemap.data.chart import Chart
from lifemap.explanation import history, local
from lifemap.explanation.cycles import Cycles, equivalent_cycles, summed
from lifemap.explanation.spot import Spot
from lifemap.methods.shared.life.solver import LifeSolver
from lifemap_kernels.damage.cycle import Method


@dataclass(eq=False)
class Evidence:
    charts: list[Chart]
    cycles: Cycles | None = None
    notes: list[str] = field(default_factory=list)


def evidence_of(spot: Spot) -> Evidence:
    """A method's kernels are imported only if it is the one in use."""
    analysis = spot.solver.analysis
    if analysis.method == "safety-factor":
        from lifemap.methods.safety_factor.explain import haigh

        return Evidence([history.tensor_history(spot), haigh(spot)])
    if analysis.method == "multiaxial-limit":
        return _of_limit(spot)
    if hasattr(spot.solver, "on_plane"):
        return _of_plane(spot)
    caption = f"The elastic {analysis.equivalent} stress, without Kf."
    return counted_evidence(spot, equivalent_cycles(spot), caption)


def counted_evidence(spot: Spot, cycles: Cycles, caption: str) -> Evidence:
    """For a solver that counts cycles."""
    charts = [history.counted_history(spot, cycles, caption)]
    if len(cycles.count):
        charts.append(_on_life_curve(spot.method, cycles))
        if "strain_mean" in cycles.local:
            charts.append(local.hysteresis(spot.method, cycles))
    return Evidence(charts, cycles)


def _on_life_curve(method: Method, cycles: Cycles) -> Chart:
    sizes, label = local.size_on_curve(method, cycles)
    chart = local.life_curve(method.life, method.cutoff, cycles, sizes, label)
    if cycles.quantity == "Shear strain":
        chart.caption += " The strain is that of the equivalent uniaxial cycle."
    return chart


def _of_limit(spot: Spot) -> Evidence:
    from lifemap.methods.multiaxial_limit.explain import limit_line, limit_path
    from lifemap.methods.multiaxial_limit.solver import MultiaxialLimit

    assert isinstance(spot.solver, MultiaxialLimit)
    plane = spot.solver.critical_plane(spot.stresses)
    line = limit_line(spot, plane, spot.solver.criterion)
    return Evidence([history.tensor_history(spot), limit_path(spot, plane), line])


def _of_plane(spot: Spot) -> Evidence:
    from lifemap.methods.multiaxial_limit.explain import life_path, strain_cycles

    assert isinstance(spot.solver, LifeSolver)
    count = spot.solver.on_plane(spot.stresses)  # type: ignore[attr-defined]
    if spot.solver.analysis.method != "multiaxial-life":
        cycles = summed(count.method, count.normal_stress, 1.0, count.timeline)[1]
        caption = "The elastic normal stress on the critical plane, without Kf."
        evidence = counted_evidence(spot, cycles, caption)
    elif len(count.branches.load):
        caption = f"The {count.name} on the critical plane, after Kf and the notch rule."
        evidence = counted_evidence(spot, strain_cycles(spot, count), caption)
    else:
        evidence = Evidence([history.tensor_history(spot)])
    evidence.charts.append(life_path(spot, count))
    return evidence
