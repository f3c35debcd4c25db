import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

from liebig import Attractor, Curve, LiebigWarning, Plane, Region, bifurcate, load_model, plot
from liebig.plot.bifurcation import _pchip


def test_cycles_are_joined_as_scipy_would_join_them():
    random = np.random.default_rng(0)
    knots, points = np.cumsum(random.uniform(0.1, 1, 6)), random.normal(size=(6, 200))
    points[2] = points[3]
    fine = np.interp(np.arange(21) / 4, range(6), knots)
    assert np.allclose(_pchip(knots, points, 4), PchipInterpolator(knots, points)(fine))


def test_without_the_curves_of_cycles_no_border_is_drawn_between_two_cycles():
    def region(kind, *present):
        state = np.ones(2)
        return Region([Attractor(kind, present, "", state, state, state)], state, [])

    # The real note, since its wording is all that tells such a plane apart.
    with pytest.warns(LiebigWarning):
        quick = bifurcate("lke", {"K": (0.2, 0.3), "P": (0.02, 0.03)}, cycles=False)
    regions = [region("cycle", "x"), region("cycle", "x", "y"), region("equilibrium", "x", "y")]
    curves = [Curve("hopf", (), "", "", True, s, np.eye(2)) for s in ((0, 1), (1, 2))]
    for notes, solid in (([], [True, True]), (quick.notes, [False, True])):
        plane = Plane(load_model("lke"), ("K", "P"), np.eye(2), curves, regions, [], notes=notes)
        assert [curve.solid for curve in plot.plane.assured(plane).curves] == solid
