"""A material's curves, as each method builds them."""

from lifemap.data.chart import Chart
from lifemap.data.notice import Notice
from lifemap.errors import InputError
from lifemap.job.method import methods
from lifemap.materials.material import Material


def material_charts(material: Material, warnings: list[Notice]) -> list[Chart]:
    """The curves that the material has constants for."""
    drawers = filter(None, (entry.curves for entry in methods().values()))
    if not (charts := [chart for curves in drawers for chart in curves(material, warnings)]):
        raise InputError(
            f"There is no curve to plot: {material.title} has neither all of `E`, `K_prime`, "
            "`n_prime`, `sigma_f`, `b`, `epsilon_f` and `c`, nor an S-N table or `sn_slope`."
        )
    return charts
