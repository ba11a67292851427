"""A material's S-N curve, as the analysis builds it."""

from lifemap.data.chart import Axis, Chart, Line
from lifemap.data.notice import Notice
from lifemap.job.analysis import Analysis
from lifemap.materials.material import Material
from lifemap.methods.shared.life.charts import (
    CYCLES,
    STRESS_AMPLITUDE,
    curve_points,
    cut_off,
)
from lifemap.methods.stress_life.solver import StressLife


def curves(material: Material, warnings: list[Notice]) -> list[Chart]:
    """Only for a material with S-N data of its own."""
    if not (material.sn_cycles or material.sn_slope):
        return []
    settings = Analysis(method="stress-life", mean_stress="none")
    method = StressLife(settings, material, warnings).exact
    lives, sizes = curve_points(method.life, 100, max(1e8, 10 / (method.cutoff or 1)))
    chart = Chart(
        "stress-life",
        "S-N curve",
        "Fully reversed, with no Marin factors, as stress-life reads it by default.",
        Axis(CYCLES, log=True),
        Axis(STRESS_AMPLITUDE, log=True),
        [Line(lives, sizes), *cut_off(method)],
        {"cycles_to_crack": lives, "stress_amplitude": sizes},
    )
    return [chart]
