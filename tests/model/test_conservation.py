"""Closed systems are analysed on the level of their total, and still show every variable."""

import numpy as np
import pytest

import liebig

NPZ = """
    parameters: {g: 0.2}
    definitions: {uptake: 2*N/(1 + N)*P, grazing: 1.5*(1 - exp(-P))*Z}
    equations:
      N: -uptake + 0.1*P + g*Z + 0.3*grazing
      P: uptake - 0.1*P - grazing
      Z: 0.7*grazing - g*Z
    initial: {N: 1.6, P: 0.3, Z: 0.1}
"""
GRAZED = -np.log(1 - 0.2 / 1.05)


def test_equilibria_lie_on_the_level_of_the_start(model_of):
    states = np.array([each.state for each in liebig.equilibria(model_of(NPZ))])
    assert states.sum(axis=1) == pytest.approx([2, 2, 2])
    assert sorted(states[:, 1]) == pytest.approx([0, GRAZED, 2 - 1 / 19])


def test_the_total_is_varied_through_a_start(model_of):
    found = liebig.bifurcate(model_of(NPZ, P=0.01, Z=0.01), {"N": (0, 1)}, cycles=False)
    totals = [event.state.sum() for event in found.events]
    assert totals == pytest.approx([1 / 19, 1 / 19 + GRAZED], rel=1e-8)
    assert [event.value + 0.02 for event in found.events] == pytest.approx(totals)


def test_a_total_whose_weights_are_varied(model_of):
    """R + q*B stays at 1 + q, and B lives where R = 1/2 leaves any of that."""
    model = model_of("""
        parameters: {q: 2}
        equations: {R: -q*(R - 0.5)*B, B: (R - 0.5)*B}
        initial: {R: 1, B: 1}
    """)
    (stable,) = [b for b in liebig.bifurcate(model, {"q": (1, 3)}).branches if b.status == "stable"]
    assert stable.states[:, 0] == pytest.approx(0.5)
    assert stable.states[:, 1] == pytest.approx(1 + 0.5 / stable.values)


def test_an_epidemic_in_a_closed_town(model_of):
    model = model_of("""
        parameters: {beta: 0.001}
        equations: {S: 0.05*R - beta*S*I, I: beta*S*I - 0.2*I, R: 0.2*I - 0.05*R}
        initial: {S: 990, I: 10, R: 0}
    """)
    (event,) = liebig.bifurcate(model, {"beta": (0, 0.001)}).events
    assert (event.kind, event.value) == ("transcritical", pytest.approx(0.2 / 1000, rel=1e-8))


def test_a_start_that_no_total_holds_is_refused():
    with pytest.raises(liebig.InputError, match="total"):
        liebig.bifurcate("lke", {"x": (0, 1)})


def test_odd_units_make_no_false_total(model_of):
    """This is a damped rotation, in which y is measured in units 1e24 times those of x."""
    model = model_of("equations: {x: 1e-24*y - x/2, y: -1e24*x - y/2}\ninitial: {x: 1e-12, y: 0}")
    assert liebig.lyapunov(model, 200).exponents == pytest.approx([-0.5, -0.5], abs=0.02)
