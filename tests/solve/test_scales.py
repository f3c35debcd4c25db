"""Accuracy that does not depend on units, however small a variable gets, or however stiff."""

from math import cos, exp, factorial, log, pi, sqrt

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.special import sici

import liebig
from liebig import ConvergenceError, LiebigWarning


@pytest.mark.parametrize("size", [1e-12, 1e12])
@pytest.mark.parametrize("speed", [1e-12, 1e12])
def test_units_of_variables_and_of_time_do_not_matter(ode, stepper, size, speed):
    model = ode(
        "x: r*v, v: -r*x, y: 'r*(max(x, 0) + U*exp(-100*(r*t - 3)^2))', "
        "n: 'r*n*(1 - n/U - 0.6*step(n - U/2))'",
        f"x: {size}, v: 0, y: 0, n: {size / 10}",
        r=speed,
        U=size,
    )
    run = liebig.simulate(model, 2.25 * pi / speed, engine=stepper)
    exact = [sqrt(0.5), -sqrt(0.5), 2 + sqrt(0.5) + sqrt(pi) / 10, 0.5]
    assert run.states[-1] / size == pytest.approx(exact, rel=1e-7)


def test_an_epidemic_recovers_from_its_trough_on_time(ode, stepper):
    model = ode(
        "S: 0.02 - 1250*S*I - 0.02*S, E: 1250*S*I - 45.02*E, I: 45*E - 73.02*I",
        "S: 0.2, E: 1e-4, I: 1e-4",
    )
    # From DOP853 and Radau on the logarithms of E and I, which agree to eight digits.
    found = liebig.simulate(model, times=[5, 10], engine=stepper)["I"]
    assert found == pytest.approx([9.0126936e-12, 2.093639e-3], rel=1e-6, abs=0)


def test_a_trough_below_1e_minus_100_in_variables_that_feed_each_other(ode, stepper):
    model = ode("x: z - x + 2*step(t - 400)*x, z: x - 3*z", "x: 1, z: 0")
    trough = expm(400 * np.array([[-1, 1], [1, -3]]))[:, 0]
    recovered = expm(20 * np.array([[1, 1], [1, -3]])) @ trough
    run = liebig.simulate(model, times=[400, 420], engine=stepper)
    assert trough.max() < 1e-100
    assert run.states == pytest.approx(np.array([trough, recovered]), rel=1e-6, abs=0)


def test_a_recovery_that_underflow_prevents_gets_a_note(ode):
    model = ode("x: z - x + 2*step(t - 1500)*x, z: x - 3*z", "x: 1, z: 0")
    with pytest.warns(LiebigWarning, match="x, z fell below 1e-290.*grown again"):
        liebig.simulate(model, 2000)


@pytest.mark.parametrize("rate", ["-sqrt(x)", "-sqrt(max(x, 0))", "-x^n"])
def test_a_variable_that_reaches_zero_stays_there(ode, stepper, rate):
    run = liebig.simulate(ode(f"x: '{rate}'", "x: 1", n=0.5), 5, points=6, engine=stepper)
    assert run["x"] == pytest.approx([1, 0.25, 0, 0, 0, 0], rel=1e-7, abs=1e-15)
    assert not run["x"][3:].any()


def test_prey_that_have_died_out_stay_dead(ode, stepper):
    model = ode("x: x*(1 - x) - sqrt(x)*y, y: sqrt(x)*y - 0.5*y", "x: 0.2, y: 1")
    run = liebig.simulate(model, times=[1, 2, 5], engine=stepper)
    assert np.sign(run["x"]).tolist() == [1, 0, 0]
    assert run["y"][2] / run["y"][1] == pytest.approx(exp(-1.5), rel=1e-8)


def test_a_tank_that_fills_in_finite_time_stays_full(ode, stepper):
    run = liebig.simulate(ode("x: sqrt(1 - x)", "x: 0"), times=[1, 5], engine=stepper)
    assert run["x"] == pytest.approx([0.75, 1], rel=1e-8)


@pytest.mark.parametrize("power", [2, 7.8])
def test_a_hill_term_starts_from_zero(ode, stepper, power):
    model = ode("P: 0.2 - 0.8*P + P^n/(1 + P^n)", "P: 0", n=power)
    other = solve_ivp(
        lambda _, p: 0.2 - 0.8 * p + p**power / (1 + p**power), (0, 20), [0], rtol=1e-11, atol=1e-14
    )
    found = liebig.simulate(model, 20, engine=stepper)["P"][-1]
    assert found == pytest.approx(other.y[0, -1], rel=1e-8)


def test_a_long_chain_that_starts_at_zero(ode, stepper):
    rates = ", ".join(f"x{i}: x{i - 1} - x{i}" for i in range(1, 11))
    model = ode(f"x0: -x0, {rates}", "x0: 1, " + ", ".join(f"x{i}: 0" for i in range(1, 11)))
    poisson = [0.1**k / factorial(k) * exp(-0.1) for k in range(11)]
    found = liebig.simulate(model, 0.1, points=2, engine=stepper).states[-1]
    assert found == pytest.approx(poisson, rel=1e-7, abs=0)


def test_gompertz_growth_from_1e_minus_100(ode, stepper):
    run = liebig.simulate(ode("y: -y*log(y)", "y: 1e-100"), 5, engine=stepper)
    assert run["y"] == pytest.approx(np.exp(log(1e-100) * np.exp(-run.times)), rel=1e-7, abs=0)


def test_a_removable_singularity_is_crossed(ode, stepper):
    run = liebig.simulate(ode("y: sin(t - 1)/(t - 1)", "y: 0"), 2, engine=stepper)
    assert run["y"][-1] == pytest.approx(2 * sici(1)[0], rel=1e-8)


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("max(y^2, 1)", r"y blew up at t = 1\.5\b"),
        ("1/(1 - t)", r"rate of y became infinite or undefined at t = 1\b"),
        ("-1/y", r"rate of y became infinite or undefined at t = 0\.125\b"),
        ("log(1 - t)", r"rate of y became infinite or undefined at t = 1\b"),
    ],
)
def test_a_pole_is_not_crossed(ode, stepper, rate, message):
    with pytest.raises(ConvergenceError, match=message):
        liebig.simulate(ode(f"y: '{rate}'", "y: 0.5"), 5, engine=stepper)


def test_robertsons_reactions_conserve_their_total(ode, stepper):
    model = ode(
        "A: -0.04*A + 1e4*B*C, B: 0.04*A - 1e4*B*C - 3e7*B^2, C: 3e7*B^2", "A: 1, B: 0, C: 0"
    )
    run = liebig.simulate(model, 4e5, engine=stepper)
    # From Radau at a tolerance of 1e-11.
    assert run.states[-1] == pytest.approx([0.00493827452, 1.98499409e-8, 0.99506170563], 1e-8, 0)
    assert run["A + B + C"] == pytest.approx(1, abs=1e-10)


def test_a_fast_exchange_loses_nothing(ode, stepper):
    model = ode("a: 1e9*(b - a), b: 1e9*(a - b) - b, y: b", "a: 1, b: 0, y: 0")
    assert liebig.simulate(model, 4, engine=stepper)["y"][-1] == pytest.approx(1 - exp(-2), 1e-6)


def test_a_stiff_variable_follows_its_forcing_through_zero(ode, stepper):
    run = liebig.simulate(ode("y: -1e8*(y - cos(t)) - sin(t)", "y: 2"), 20, engine=stepper)
    assert run["y"][1:] == pytest.approx([cos(t) for t in run.times[1:]], abs=1e-8)
