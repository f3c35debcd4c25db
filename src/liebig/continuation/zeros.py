"""The zero of a function between two points. SciPy's takes longer to import than a diagram."""

from collections.abc import Callable


def zero_between(function: Callable[[float], float], precision: float) -> float:
    """Between 0 and 1, where the function differs in sign.

    This is Chandrupatla's method (1997, Advances in Engineering Software 28): inverse quadratic
    interpolation where the last three points allow it, and else bisection.
    """
    a, b = 0.0, 1.0
    fa, fb = function(a), function(b)
    # The first try is the secant's, since a test function is nearly linear within a step.
    fraction = fa / (fa - fb) if fa != fb else 0.5
    while fa and fb and abs(b - a) > precision:
        margin = 0.5 * precision / abs(b - a)
        new = a + (b - a) * min(1 - margin, max(margin, fraction))
        value = function(new)
        if (value > 0) == (fa > 0):
            c, fc = a, fa
        else:
            c, fc, b, fb = b, fb, a, fa
        a, fa = new, value
        place, height = (a - b) / (c - b), (fa - fb) / (fc - fb)
        fraction = 0.5
        if height**2 < place and (1 - height) ** 2 < 1 - place:
            fraction = fa / (fb - fa) * fc / (fb - fc)
            fraction += (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb)
    return a if abs(fa) < abs(fb) else b
