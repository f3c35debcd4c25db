"""Random models, small and large, against SciPy's Radau on equations that are written in NumPy."""

import sys

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import liebig


def web(ode, random):
    """Return a forced food web in random units, those units, its time scale and its plain rates.

    The pool x0 may change sign. Each other variable grows by the less of two supplies, and may
    leak into the next one, which is then no factor of its own rate.
    """
    n = random.integers(3, 6)
    a, speeds = random.uniform(0.2, 1.5, (5, n)), 10 ** random.uniform(-0.5, 0.5, n)
    speeds[random.integers(n)] *= 10 ** random.uniform(0, 5)
    food, leak = random.integers(1, n, n), random.integers(0, 2, n) / 10
    units, unit_of_time = 10.0 ** random.integers(-12, 13, n), 10.0 ** random.integers(-12, 13)
    x = [f"(x{i}/{unit})" for i, unit in enumerate(units)]
    texts = [f"sin(t/{unit_of_time}) + tanh({x[1]} - {x[2]}) - {x[0]}"] + [
        f"{x[i]}*(min({a[0, i]} + {x[0]}/3, {a[1, i]}*(1 + {x[food[i]]})/({a[2, i]} + "
        f"{x[food[i]]})) - {a[3, i]}*{x[i]}) + {leak[i]}*abs({x[i - 1]})"
        for i in range(1, n)
    ]

    def rates(t, y):
        supply = np.minimum(a[0] + y[0] / 3, a[1] * (1 + y[food]) / (a[2] + y[food]))
        change = y * (supply - a[3] * y) + leak * np.abs(np.roll(y, 1))
        change[0] = np.sin(t) + np.tanh(y[1] - y[2]) - y[0]
        return speeds * change

    factors = speeds * units / unit_of_time
    model = ode(
        ", ".join(f"x{i}: '{factors[i]}*({text})'" for i, text in enumerate(texts)),
        ", ".join(f"x{i}: {value}" for i, value in enumerate(a[4] * units)),
    )
    return model, units, unit_of_time, rates


@pytest.mark.parametrize("seed", range(6))
def test_a_random_web_with_switches_stiffness_and_odd_units(ode, seed):
    model, units, unit_of_time, rates = web(ode, np.random.default_rng(seed))
    times = np.linspace(0, 8, 9)
    other = solve_ivp(rates, (0, 8), model.start / units, "Radau", times, rtol=1e-9, atol=1e-11)
    run = liebig.simulate(model, times=times * unit_of_time)
    assert run.states / units == pytest.approx(other.y.T, rel=1e-6, abs=1e-7)


def competitors(ode, count, speeds):
    """Return a model in which each species competes with all, and its matrix of competition."""
    matrix = np.eye(count) + np.random.default_rng(0).integers(1, 30, (count, count)) / 1000
    sums = [" - ".join(f"{a:.3f}*x{j}" for j, a in enumerate(row)) for row in matrix]
    rates = ", ".join(f"x{i}: {speeds[i]}*x{i}*(1 - {sums[i]})" for i in range(count))
    return ode(rates, ", ".join(f"x{i}: 0.1" for i in range(count))), matrix


def test_fifty_stiff_competitors(ode):
    speeds = np.geomspace(1, 1e6, 50)
    model, matrix = competitors(ode, 50, speeds)

    def slopes(_, x):
        return speeds[:, None] * (np.diag(1 - matrix @ x) - x[:, None] * matrix)

    other = solve_ivp(
        lambda _, x: speeds * x * (1 - matrix @ x),
        (0, 3),
        model.start,
        "Radau",
        jac=slopes,
        rtol=1e-8,
        atol=1e-11,
    )
    assert liebig.simulate(model, 3).states[-1] == pytest.approx(other.y[:, -1], rel=1e-7)


def test_the_spectrum_of_fifty_competitors(ode, monkeypatch):
    monkeypatch.setattr(sys.modules[liebig.lyapunov.__module__], "RECORDS", 60)
    speeds = np.geomspace(0.2, 5, 50)
    model, matrix = competitors(ode, 50, speeds)
    rest = np.linalg.solve(matrix, np.ones(50))
    exact = np.sort(np.linalg.eigvals(-(speeds * rest)[:, None] * matrix).real)[::-1]
    found = liebig.lyapunov(model, 400, after=200, engine=liebig.Engine(lanes=2))
    # The vectors of two exponents that are close take long to part, and lend each other 1/time.
    assert found.exponents == pytest.approx(exact, abs=1 / 200)
    assert found.exponents.sum() == pytest.approx(exact.sum(), rel=1e-8)
