"""The size below which all of a node's cycles together cannot matter."""

from lifemap_kernels.compile import inline, part
from lifemap_kernels.damage.cycle import Method, cycle_damage, response
from lifemap_kernels.damage.mean_stress import MeanStress
from lifemap_kernels.damage.miner import NEAR_CUTOFF

_SPARED = 2e-4
"""The most that gated cycles could add, as a share of the largest cycle's damage."""


@inline
def highest_local(method: Method, low: float, high: float) -> float:
    """The local stress at the top of the loop between two elastic stresses."""
    if high >= -low:
        return response(method, high)[0]
    return 2.0 * response(method, 0.5 * (high - low))[0] - response(method, -low)[0]


@inline
def _most_damage(method: Method, elastic_amplitude: float, ceiling: float) -> float:
    """A bound for cycles up to this size whose local stress stays under `ceiling`."""
    stress, strain = response(method, elastic_amplitude)
    # Under a fixed peak the widest cycle is the worst, unless the mean alone can leave no life.
    widest_is_worst = method.mean.kind != MeanStress.MORROW and ceiling < method.mean.strength
    return cycle_damage(method, stress, strain, ceiling - stress if widest_is_worst else ceiling)


@part
def harmless_range(method: Method, low: float, high: float, cycles: float) -> float:
    """A range below which `cycles` closed cycles between these stresses can be left out, in MPa.

    They all lie inside the loop from `low` to `high`. Either each falls short of the cut-off, or
    all together add next to nothing to that loop's damage.
    """
    low, high = method.factor * low + method.residual, method.factor * high + method.residual
    widest = 0.5 * (high - low)
    stress, strain = response(method, widest)
    ceiling = highest_local(method, low, high)
    largest = cycle_damage(method, stress, strain, ceiling - stress)
    if not largest < 1e300:
        return 0.0
    allowed = max(_SPARED * largest / cycles, (1.0 - NEAR_CUTOFF) * method.cutoff)
    harmless, step = 0.0, 0.5 * widest
    for _ in range(6):
        if _most_damage(method, harmless + step, ceiling) <= allowed:
            harmless += step
        step *= 0.5
    return 2.0 * harmless / method.factor
