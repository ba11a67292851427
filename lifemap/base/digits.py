"""Numbers as results are shown to people."""

import math


def number(value: float, digits: int = 4) -> str:
    """At least this many digits, with no exponent from a thousandth up to a million.

    >>> [number(v) for v in (0, 52.448, 999.97, 7825.4, 999_999, 3e7, 1.2784e-4, -626.24)]
    ['0', '52.45', '1,000', '7,825', '1e6', '3e7', '1.278e-4', '-626.2']
    """
    rounded = float(f"{value:.{digits}g}") + 0.0
    if min(10**digits, 1000) <= abs(rounded) < 1e6:
        return f"{value:,.0f}"
    if rounded == 0 or 1e-3 <= abs(rounded) < 1000 or not math.isfinite(rounded):
        return f"{rounded:.{digits}g}"
    mantissa, power = f"{rounded:.{max(digits - 1, 1)}e}".split("e")
    return f"{mantissa.rstrip('0').rstrip('.')}e{int(power)}"
