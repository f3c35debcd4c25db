import math

import numpy as np
import pytest
from scipy.optimize import brentq

from liebig.continuation.core.zeros import zero_between

SHAPES = [math.sinh, math.atan, lambda x: x**3, lambda x: max(x, x / 50), math.cbrt, np.sign]


@pytest.mark.parametrize("shape", SHAPES)
def test_it_finds_the_zero_in_about_as_few_tries_as_brents_method(shape):
    ours = theirs = 0
    for zero, slope in np.random.default_rng(0).uniform([0, -5], [1, 5], (50, 2)).tolist():
        tries = []

        def function(x, zero=zero, slope=slope, tries=tries):
            tries.append(x)
            return shape(slope * (x - zero))

        assert zero_between(function, 1e-10) == pytest.approx(zero, abs=1e-10)
        ours += len(tries)
        tries.clear()
        brentq(function, 0, 1, xtol=1e-10, maxiter=500)
        theirs += len(tries)
    assert ours < 1.5 * theirs
