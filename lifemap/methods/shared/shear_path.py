"""The chart of the shear path on a critical plane."""

import numpy as np

from lifemap.data.chart import Axis, Chart, Layer, Line
from lifemap.explanation.spot import Spot


def vector(values: np.ndarray) -> str:
    return f"({', '.join(f'{value:z.2f}' for value in values)})"


def shear_path(
    spot: Spot,
    axes: np.ndarray,
    stresses: tuple[np.ndarray, np.ndarray],
    samples: np.ndarray,
    more: list[Layer],
    words: tuple[str, str],
) -> Chart:
    """From the [n, 2] shear and [n] normal stress at these samples, a caption and a finding."""
    shear, normal = stresses
    x, y = (Axis(f"Shear along {vector(axis)} [MPa]") for axis in axes)
    table = {name: values[samples] for name, values in spot.clock.columns().items()}
    table |= {"shear_1": shear[:, 0], "shear_2": shear[:, 1], "normal_stress": normal}
    layers = [Line(shear[:, 0], shear[:, 1], "shear path"), *more]
    title = "Shear path on the critical plane"
    return Chart("shear-path", title, words[0], x, y, layers, table, words[1], same_scale=True)
