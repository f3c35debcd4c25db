"""A bracketing root finder, since SciPy's takes longer to import than a diagram to compute."""

import math
from collections.abc import Callable


def zero_between(function: Callable[[float], float], precision: float) -> float:
    """Return a zero, to within `precision`, of a function that differs in sign at 0 and 1.

    This is Dekker's method, with Brent's rule for when to bisect: a secant step must stay well
    within the bracket, and be less than half the step before last.
    """
    best, beyond = (0.0, function(0.0)), (1.0, function(1.0))
    previous, steps = beyond, [math.inf, math.inf]
    while True:
        if abs(beyond[1]) < abs(best[1]):
            previous, best, beyond = best, beyond, best
        (place, value), half = best, (beyond[0] - best[0]) / 2
        if value == 0 or abs(half) <= precision / 2:
            return place
        step = value * (place - previous[0]) / (previous[1] - value or math.inf)
        gaining = max(2 * abs(step), precision / 2) < steps[-2]
        if not (0 < step / half < 1.5 and gaining):
            step = half
        steps.append(abs(step))
        place += math.copysign(max(abs(step), precision / 2), half)
        previous, best = best, (place, function(place))
        if (best[1] > 0) == (beyond[1] > 0):
            beyond = previous
