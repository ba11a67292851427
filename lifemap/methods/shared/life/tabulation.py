"""Tables of the notch rule and the life curve, fine enough to cost under 0.05% of the damage."""

import math

import numpy as np

from lifemap_kernels.damage.cycle import Method, responses, reversed_damages
from lifemap_kernels.damage.mean_stress import MeanStress
from lifemap_kernels.notch.rules import Notch
from lifemap_kernels.table import EMPTY, Table, grid

_FINEST = 14
"""Bits to an octave. A curve that would need more is solved for each cycle."""


def tabulated(exact: Method) -> Method:
    """The same method, with tables."""
    # A straight piece of relative width h misses x^m by (m·h)²/8.
    bits = max(8, math.ceil(math.log2(exact.steepness / 0.03)))
    if bits > _FINEST:
        return exact
    return exact._replace(
        notch_table=_notch_table(exact),
        power_table=_power_table(exact, bits),
        life_table=_life_table(exact, bits),
    )


def _notch_table(exact: Method) -> Table:
    if exact.cyclic.rule == Notch.NONE:
        return EMPTY
    bits = 9 if exact.cyclic.n_prime >= 0.05 else 11
    knots, table = grid(exact.cyclic.K_prime / 2**20, exact.static_high, bits)
    responses(exact, knots, table.values)
    table.values[:] /= knots[:, None]
    return table


def _power_table(exact: Method, bits: int) -> Table:
    if exact.mean.kind not in (MeanStress.MORROW, MeanStress.WALKER):
        return EMPTY
    knots, table = grid(
        *((0.25, 4.0) if exact.mean.kind == MeanStress.MORROW else (0.01, 1e4)), bits
    )
    table.values[:] = knots[:, None] ** [exact.mean.size_exponent, exact.mean.damage_exponent]
    return table


def _life_table(exact: Method, bits: int) -> Table:
    life = exact.life
    largest, octaves = life.elastic + life.plastic, 30
    if len(life.log_amplitude):
        largest, octaves = 4 * exact.static_high, 18
        # A piece across a corner where the slope changes by Δm misses it by Δm·h/4.
        corner = np.abs(np.diff(np.diff(life.log_damage) / np.diff(life.log_amplitude)))
        bits = max(bits, math.ceil(math.log2(corner.max(initial=0) / 2e-3 + 1)))
    if bits > _FINEST:
        return EMPTY
    knots, table = grid(largest / 2**octaves, largest, bits)
    damages = np.empty(len(knots))
    reversed_damages(life, knots, damages)
    table.values[:, 0] = damages
    return table
