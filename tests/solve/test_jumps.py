"""Jumps in time and in state, sliding along them, and forcings from a table."""

from math import exp, log, pi, sin

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import liebig
from liebig import ConvergenceError, InputError


@pytest.mark.parametrize(
    ("rate", "days"),
    [
        ("ifelse(t > 1000 and t < 1002, 1, 0)", 2),
        ("step(t - 1000)*step(1002 - t)", 2),
        ("ifelse(abs(t - 1001) < 1, 1, 0)", 2),
        ("ifelse((t - 1001)^2 < 1, 1, 0)", 2),
        ("ifelse(mod(t, 365) < 2, 1, 0)", 20),
        ("step(sin(2*pi*t/365) - cos(2*pi/365))", 20),
    ],
)
def test_a_two_day_pulse_in_ten_years(ode, stepper, rate, days):
    run = liebig.simulate(ode(f"y: '{rate}'", "y: 1"), 3650, points=2, engine=stepper)
    assert run["y"][-1] == pytest.approx(1 + days, rel=1e-9)


@pytest.mark.parametrize(
    ("rate", "start", "until", "final"),
    [
        ("floor(t) + 2*floor(-t) + mod(t, 0.3)", 0, 6, 15 - 42 + 0.9),
        ("sign(sin(t)) + ifelse(t == 0 or t == 5, 100, 0)", 0, 7 * pi, pi),
        ("floor(y)", 1, 1 + 1 / 2 + 1 / 3 + 1 / 8, 4.5),
        ("ifelse(y < 2, y, 3)", 1, 2, 2 + 3 * (2 - log(2))),
        # The piece that holds is undefined beyond its jump.
        ("ifelse(t < 1, sqrt(1 - t), 0)", 0, 2, 2 / 3),
    ],
)
def test_a_jump_is_located(ode, stepper, rate, start, until, final):
    run = liebig.simulate(ode(f"y: '{rate}'", f"y: {start}"), until, engine=stepper)
    assert run["y"][-1] == pytest.approx(final, rel=1e-8)


SLIDES = {
    # The yield is what the stock grows by, once that has reached the threshold at t = log 9.
    "one threshold spelt twice": (
        "x: 'x*(1 - x) - ifelse(x > 0.5, 0.6*x, 0)', y: 'ifelse(x/0.5 >= 1, 0.6*x, 0)'",
        "x: 0.1, y: 0",
        0.25 * (20 - log(9)),
    ),
    "a start on the surface": ("y: 'y*(1 - y) - ifelse(y > 0.5, 0.6*y, 0)'", "y: 0.5", 0.5),
    "leaving at a tangent": ("y: t/2 - sign(y)", "y: 0.1", 81),
    "leaving when the season ends": ("y: 1 - 2*step(y - 1)*step(5 - t)", "y: 0", 16),
    "a moving threshold": ("y: -2*sign(y - sin(t))", "y: 1", sin(20)),
    "a threshold that jumps": ("y: -sign(y - floor(t/6.5))", "y: 0.5", 2.5),
    "two independent thresholds": (
        "x: 0.3 - sign(x - 1), z: 0.5 - sign(z - 2), y: step(x - 1) + step(z - 2)",
        "x: 0, z: 0, y: 0",
        0.65 * (20 - 1 / 1.3) + 0.75 * (20 - 2 / 1.5),
    ),
    "two reached at once": ("x: -sign(x), z: -sign(z), y: x + z", "x: 1, z: 1, y: 0", 1),
    # Each half swing loses 0.6 of its height, until the spring cannot overcome the friction.
    "dry friction": ("v: -y - 0.3*sign(v), y: v", "v: 0, y: 2", -0.2),
    "a step of floor": ("y: 2.5 - floor(y)", "y: 0", 3),
    "a circle": (
        "x: -y + x*sign(1 - x^2 - y^2), y: x + y*sign(1 - x^2 - y^2)",
        "x: 0.5, y: 0",
        sin(20),
    ),
    "a stiff follower": ("x: x*(1 - x - 0.6*step(x - 0.5)), y: 1e6*(x - y)", "x: 0.1, y: 0", 0.5),
}


@pytest.mark.parametrize("name", SLIDES)
def test_a_run_slides_as_filippov_says(ode, stepper, name):
    equations, initial, final = SLIDES[name]
    run = liebig.simulate(ode(equations, initial), 20, engine=stepper)
    assert run["y"][-1] == pytest.approx(final, rel=1e-8)


def test_sliding_that_is_not_unique_stops(ode, stepper):
    model = ode(
        "x: 0.5 - step(x - 1), z: 0.5 - step(z - 2), y: step(x - 1)*step(z - 2)", "x: 0, z: 0, y: 0"
    )
    with pytest.raises(ConvergenceError, match=r"t = 4 .*'step\(x - 1\)' and .* more than one way"):
        liebig.simulate(model, 10, engine=stepper)


@pytest.mark.parametrize(
    ("equations", "time", "solver"),
    [
        ("x: 2*sign(y) - sign(x), y: -2*sign(x) - sign(y)", "1", "native"),
        ("x: 2*sign(y) - sign(x), y: -2*sign(x) - sign(y)", "1", "scipy"),
        ("x: y, y: -2*sign(x) - sign(y)", r"\d\.\d+", "native"),
    ],
)
def test_jumps_that_come_ever_faster_stop(ode, equations, time, solver):
    with pytest.raises(ConvergenceError, match=rf"t = {time} the run crosses 'sign.*ever faster"):
        liebig.simulate(ode(equations, "x: 1, y: 1"), 20, engine=solver)


def test_a_sweep_under_a_threshold_harvest(ode, stepper):
    model = ode("x: 'x*(1 - x) - ifelse(x > 0.5, h*x, 0)', y: x - y", "x: 0.1, y: 0", h=0)
    found = liebig.sweep(model, {"h": (0, 1)}, points=5, until=100, engine=stepper)
    for rows in found.extrema.values():
        assert rows[:, 1] == pytest.approx([1, 0.75, 0.5, 0.5, 0.5], rel=1e-7)
        assert not rows[:, 2].any()


def test_a_sweep_keeps_the_plateau_of_a_seasonal_harvest(ode, stepper):
    model = ode("x: 'x*(1 + a*sin(t) - x) - ifelse(x > 0.5, 0.6*x, 0)'", "x: 0.1", a=0)
    found = liebig.sweep(model, {"a": (0, 0.5)}, points=2, until=40, after=25, engine=stepper)
    # Each year x leaves the threshold when sin t reaches 0.2, and later falls back to it.
    above = solve_ivp(
        lambda t, x: x * (0.4 + 0.5 * np.sin(t) - x),
        (np.arcsin(0.2), pi),
        [0.5],
        events=lambda t, x: 0.4 + 0.5 * np.sin(t) - x[0] if t > 1 else 1,
        rtol=1e-11,
        atol=1e-13,
    )
    _, heights, kinds = found.extrema["x"][1:].T
    assert kinds.tolist()[:4] == [1, -1, 1, -1]
    assert heights == pytest.approx(np.where(kinds > 0, above.y_events[0][0, 0], 0.5), rel=1e-7)


def test_tables_that_differ_by_little_are_kept_apart(model_of):
    model = model_of("""
        forcings: {A: {times: [0, 1], values: [0, -1]}, B: {times: [0, 1], values: [0, -2]}}
        equations: {x: A, y: B}
        initial: {x: 0, y: 0}
    """)
    assert liebig.simulate(model, 1).states[-1] == pytest.approx([-0.5, -1])


def test_a_run_that_slides_again_and_again_has_all_its_samples_and_reports_progress(ode):
    model, reports = ode("y: 'ifelse(y > 1 and mod(t, 10) < 5, -3, 1)'", "y: 1"), []
    run = liebig.simulate(model, 100, points=10_001, progress=reports.append)
    phase = run.times % 10
    exact = np.where(phase < 5, np.maximum(1, 6 - 3 * phase), phase - 4)
    assert run["y"] == pytest.approx(np.where(run.times < 5, 1, exact), rel=1e-9)
    assert len(set(reports)) > 20


def test_a_forcing_from_a_table_is_integrated_exactly(model_of, tmp_path, stepper):
    # Most rows are 0, so that a step could leap the few that are not.
    days, heat = np.arange(0, 366, 5), np.zeros(74)
    heat[[20, 21, 60]] = 0.6, 0.2, 0.4
    np.savetxt(tmp_path / "lake.csv", np.transpose([days, heat]), "%g", ",", header="day,T")
    text = "forcings: {T: %s}\nequations: {y: T, x: -T*x}\ninitial: {y: 1, x: 1}"
    run = liebig.simulate(model_of(text % "lake.csv"), times=[100, 365], engine=stepper)
    assert run.states == pytest.approx(np.array([[2.5, exp(-1.5)], [7, exp(-6)]]), rel=1e-8)
    with pytest.raises(InputError, match="known from t = 0 to 365, but the run is from 0 to 400"):
        liebig.simulate(model_of(text % "lake.csv"), 400, engine=stepper)
    yearly = model_of(text % "{file: lake.csv, repeat: 365}")
    assert liebig.simulate(yearly, 730, engine=stepper)["y"][-1] == pytest.approx(13, rel=1e-8)
