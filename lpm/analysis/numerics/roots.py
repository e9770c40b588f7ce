"""Root finding for smooth, costly functions. Importing SciPy's would take longer than most whole runs."""

from __future__ import annotations

import math
from collections.abc import Callable


def bracketed_root(
    function: Callable[[float], float], low: float, high: float, at_low: float, at_high: float, noise: float = 0
) -> float:
    """A zero between two points where the function has opposite signs, to the precision of a float.

    A value within `noise` of zero counts as zero.
    This is false position with the Illinois correction, and a halving step whenever that stalls.
    """
    width = abs(high - low)
    for step in range(1, 400):
        if abs(at_high) <= noise or abs(high - low) <= 4e-16 * max(abs(low), abs(high)):
            break
        guess = (low + high) / 2
        stalled = step % 4 == 0 and abs(high - low) > width / 2
        if math.isfinite(at_low - at_high) and not stalled:
            secant = high - (high - low) * (at_high / (at_high - at_low))
            if secant == high:
                break
            guess = secant if min(low, high) < secant < max(low, high) else guess
        width = abs(high - low) if step % 4 == 0 else width
        at_guess = function(guess)
        low, at_low = (high, at_high) if (at_guess > 0) != (at_high > 0) else (low, at_low / 2)
        high, at_high = guess, at_guess
    return high
