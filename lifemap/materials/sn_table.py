"""Checking the S-N table of a material."""

from itertools import pairwise

_HIGHEST = 1e5
_FEWEST_CYCLES = 20


def check_table(amplitudes: tuple[float, ...], cycles: tuple[float, ...]) -> None:
    """Raise ValueError unless the points, in either order, can be an S-N curve."""
    if len(amplitudes) != len(cycles) or len(cycles) < 2:
        raise ValueError(
            "an S-N table needs two or more points, as many in `sn_amplitude` "
            f"({len(amplitudes)}) as in `sn_cycles` ({len(cycles)})"
        )
    rising = cycles[-1] > cycles[0]
    lowest = min(amplitudes)
    for point, ((s0, n0), (s1, n1)) in enumerate(pairwise(zip(amplitudes, cycles, strict=True))):
        falls = s1 < s0 if rising else s1 > s0
        level_end = s0 == s1 == lowest < max(amplitudes)
        if n1 == n0 or (n1 > n0) != rising or not (falls or level_end):
            raise ValueError(
                f"the S-N table is out of order at point {point + 2} ({s1:g} MPa, {n1:g} cycles): "
                "`sn_amplitude` must fall as `sn_cycles` rises"
            )
    if max(cycles) <= _FEWEST_CYCLES:
        raise ValueError(
            f"`sn_cycles` ends at {max(cycles):g}. Give the cycles themselves, not their "
            "logarithms or millions."
        )
    if max(amplitudes) / lowest > 1.01 * max(cycles) / min(cycles):
        raise ValueError(
            "the amplitudes of the S-N table span more than its lives. Have `sn_amplitude` and "
            "`sn_cycles` changed places?"
        )
    if not 1 < max(amplitudes) <= _HIGHEST:
        raise ValueError(
            f"`sn_amplitude` reaches {max(amplitudes):g}. It is always in MPa, and this looks "
            f"like {'Pa or psi' if max(amplitudes) > _HIGHEST else 'GPa or a strain'}."
        )
