import numpy as np
import pytest

import liebig
from liebig.dynamics.runs.orbit_diagram import sweep_values
from liebig.solve.flow import Flow

CIRCLE = """
    parameters: {mu: 0}
    equations: {x: mu*x - y - x*(x^2 + y^2), y: x + mu*y - y*(x^2 + y^2)}
    initial: {x: 1, y: 0}
"""


def test_extrema_are_exact_and_not_samples(model_of, engine):
    found = liebig.sweep(model_of(CIRCLE), {"mu": (0.5, 2)}, points=5, until=90, engine=engine)
    values, heights, signs = found.extrema["x"].T
    assert heights == pytest.approx(signs * np.sqrt(values), rel=1e-8)
    assert len(values) >= 5 * 9


@pytest.mark.parametrize(("name", "ends"), [("lke", (1.1, 1.5)), ("daphnia", (180, 200))])
def test_an_equilibrium_is_one_point_and_no_cloud(engine, name, ends):
    found = liebig.sweep(name, {"K": ends}, points=3, engine=engine)
    assert [len(rows) for rows in found.extrema.values()] == [3] * len(found.extrema)


def test_neither_lanes_nor_parts_change_the_result():
    model, values = liebig.load_model("lke"), np.linspace(0.6, 0.9, 11)
    whole = sweep_values(Flow(model, "heyoka"), "K", values, None, 300)
    first, *rest = (
        sweep_values(Flow(model, "heyoka"), "K", part, None, 300)
        for part in np.split(values, [1, 4])
    )
    assert first.joined(rest).extrema["y"].tolist() == whole.extrema["y"].tolist()
    narrow = sweep_values(Flow(model, liebig.Engine(lanes=2)), "K", values, None, 300)
    assert narrow.extrema["y"] == pytest.approx(whole.extrema["y"], rel=1e-9)


@pytest.mark.parametrize("name", ["lke", "daphnia"])
def test_a_singular_end_is_left_out_and_reported(engine, name):
    with pytest.warns(liebig.LiebigWarning, match="No run at K = 0"):
        found = liebig.sweep(name, {"K": (0, 1)}, points=3, until=100, engine=engine)
    assert np.isnan(found.final[:, 0]).tolist() == [True, False, False]


def test_a_start_outside_the_domain_cannot_hold_up_a_sweep():
    with pytest.warns(liebig.LiebigWarning, match="No run at"):
        found = liebig.sweep("knife_edge", {"P": (0, 0.13)}, points=20, until=300)
    assert np.isfinite(found.final[2:]).all()


def test_a_blow_up_in_one_lane_names_that_lane(model_of, engine):
    model = model_of("parameters: {a: 0}\nequations: {x: a*x^2 - x}\ninitial: {x: 1}")
    with pytest.raises(liebig.ConvergenceError, match=r"t = 1\.09.*a = 1\.5"):
        liebig.sweep(model, {"a": (0, 1.5)}, points=4, until=30, engine=engine)


RESTING = """
    parameters: {a: 0}
    equations: {x: 1000*(a - x), u: 0.1*(1 - u) - (v - 1), v: 0.1*(1 - v) + u - 1, n: n*(u - 1.3)}
    initial: {x: 0, u: 2, v: 1, n: 1}
"""


def test_a_stiff_run_at_rest_coasts_to_the_closed_form(model_of):
    """Stepping would take 1e8 steps, and run out of them."""
    model = model_of(RESTING, n=0)
    found = liebig.sweep(model, {"a": (1, 2)}, points=2, until=1e6, after=2400)
    assert found.final == pytest.approx(np.array([[1, 1, 1, 0], [2, 1, 1, 0]]), abs=1e-10)


def test_a_dying_population_keeps_its_exact_size_while_coasting(model_of):
    found = liebig.sweep(model_of(RESTING), {"a": (1, 2)}, points=2, until=1500)
    # u - 1 is exp(-t/10) cos t, whose integral is 0.1/1.01.
    assert np.log(found.final[:, 3]) == pytest.approx(0.1 / 1.01 - 0.3 * 1500, abs=1e-9)


def test_coasting_agrees_with_stepping_and_keeps_a_slow_spiral():
    found = liebig.sweep("daphnia", {"K": (170, 200)}, points=3)
    for value, final in zip(found.values, found.final, strict=True):
        run = liebig.simulate(liebig.load_model("daphnia", {"K": value}), 3000, points=2)
        assert np.log(final) == pytest.approx(np.log(run.states[-1]), abs=1e-8)
    spiral = liebig.sweep("lke", {"K": (0.555, 0.556)}, points=2)
    assert len(spiral.extrema["x"]) > 100
