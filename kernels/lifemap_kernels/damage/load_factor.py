"""The factor on load at which a counted history does a given damage."""

import math

from lifemap_kernels.compile import kernel
from lifemap_kernels.counting.rainflow import Branches
from lifemap_kernels.damage.cycle import Method
from lifemap_kernels.damage.miner import Trace, miner_sum


@kernel
def scale_for_damage(
    method: Method, branches: Branches, size: int, start: float, target: float, trace: Trace
) -> float:
    """The largest scale of the sign of `start` whose damage is within `target`.

    Counting does not depend on the scale, so only the sum is repeated: by the secant method on
    log-log axes, and by bisection where damage is zero, infinite or jumps at the cut-off.
    Infinite if no scale reaches the target.
    """
    goal = math.log(target) - 2e-5  # aim inside the band that is accepted
    safe, unsafe = -math.inf, math.inf
    x, last_x, last_y, stride = 0.0, math.nan, math.nan, 0.5
    for attempt in range(200):
        damage = miner_sum(method, branches, size, start * math.exp(x), 0.0, trace).damage
        y = math.log(damage) - goal if damage > 0.0 else -math.inf
        if y <= 2e-5:
            safe = x
        else:
            unsafe = x
        if abs(y) <= 2e-5 or unsafe - safe < 1e-6:
            break
        if abs(x) > 200.0:
            return math.inf if safe == x else 0.0
        slope = (y - last_y) / (x - last_x) if attempt else 0.5 * method.steepness
        guess = x - y / slope
        last_x, last_y = x, y
        if math.isinf(unsafe - safe):
            stride *= 2.0
            trusted = safe < guess < unsafe and abs(guess - x) < stride
            x = guess if trusted else x - math.copysign(stride, y)
        elif safe < guess < unsafe and (attempt < 8 or attempt % 2 == 0):
            x = guess
        else:
            x = 0.5 * (safe + unsafe)
    return abs(start) * math.exp(safe)
