import numpy as np
import pytest
from scipy.integrate import solve_ivp

import liebig
from liebig import ConvergenceError

CLOSE = {"native": 1e-11, "heyoka": 1e-11, "scipy": 2e-8}


def fine(engine):
    """Return the engine with a tolerance at which it is as close as that."""
    return liebig.Engine(engine, 1e-15) if engine == "native" else engine


@pytest.mark.parametrize("name", liebig.models())
def test_the_engines_agree_with_each_other_and_with_a_plain_solver(name):
    model = liebig.load_model(name)
    ours, theirs = (liebig.simulate(model, 12, engine=e).states for e in ("native", "scipy"))
    assert ours == pytest.approx(theirs, rel=1e-6)

    def rates(_, state):
        return [model.evaluate(rate, state) for rate in model.equations.values()]

    plain = solve_ivp(rates, (0, 3), model.start, "DOP853", rtol=1e-9, atol=1e-14).y[:, -1]
    assert ours[500] == pytest.approx(plain, rel=1e-6)


@pytest.mark.parametrize("name", ["lke", "daphnia"])
def test_heyoka_referees_the_stated_accuracy(name):
    pytest.importorskip("heyoka")
    referee = liebig.simulate(name, 100, engine=liebig.Engine("heyoka", 1e-16)).states
    assert liebig.simulate(name, 100).states == pytest.approx(referee, rel=1e-8, abs=0)
    closer = liebig.simulate(name, 100, engine=fine("native")).states
    assert closer == pytest.approx(referee, rel=1e-10, abs=0)


def test_a_switch_is_located_exactly(model_of, engine):
    model = model_of("equations: {x: 'min(x, 1)'}\ninitial: {x: 0.1}")
    run = liebig.simulate(model, 6, engine=fine(engine))
    exact = np.where(run.times < np.log(10), 0.1 * np.exp(run.times), 1 + run.times - np.log(10))
    assert run["x"] == pytest.approx(exact, rel=CLOSE[engine])


@pytest.mark.filterwarnings("ignore:The engine 'native' ran in place of heyoka")
@pytest.mark.parametrize(
    ("equations", "final"),
    [
        # A start on the switch, leaving either way, and leaving along it.
        ("{s: 1, z: 'max(s, 0)'}", 2),
        ("{s: -1, z: 'max(s, 0)'}", 0),
        ("{s: 1, z: 'max(s^3, 0) + min(-s^2, 0)'}", 4 - 8 / 3),
        ("{s: 0, z: 'max(s, 0) + 1'}", 2),
        # Two switches at once, three options equal at once, and a switch within a switch.
        ("{s: 1, z: 'min(s, 1) + max(2*s, 2)'}", 1.5 + 5),
        ("{s: 1, z: 'min(s, 1, 2 - s)'}", 1),
        ("{s: 1, z: 'abs(abs(s - 1) - 0.5)'}", 0.5),
        # Grazing, and dipping just through.
        ("{s: 1, z: 'min((s - 1)^2, 0)'}", 0),
        ("{s: 1, z: 'min((s - 1)^2 - 0.09, 0)'}", -4 / 3 * 0.3**3),
    ],
)
def test_awkward_switches(model_of, engine, equations, final):
    model = model_of(f"equations: {equations}\ninitial: {{s: 0, z: 0}}")
    assert liebig.simulate(model, 2, engine=fine(engine))["z"][-1] == pytest.approx(
        final, abs=CLOSE[engine]
    )


@pytest.mark.filterwarnings("ignore:The engine 'native' ran in place of heyoka")
def test_a_dip_far_shorter_than_a_step_is_found(model_of, engine):
    model = model_of("equations: {s: 1, z: 'min((s - 1)^2 - 1e-6, 0)'}\ninitial: {s: 0, z: 0}")
    run = liebig.simulate(model, 2, engine=engine)
    assert run["z"][-1] == pytest.approx(-4 / 3 * 1e-9, rel=1e-5)


def test_zero_stays_zero_even_where_the_equations_divide_by_it(engine):
    run = liebig.simulate(liebig.load_model("lke", {"x": 0}), 20, engine=fine(engine))
    assert (run["x"] == 0).all()
    assert run["y"] == pytest.approx(0.25 * np.exp(-0.25 * run.times), rel=CLOSE[engine])


@pytest.mark.parametrize("start", [1e-40, 1e-300])
def test_a_tiny_population_stays_positive_and_recovers_on_time(model_of, engine, start):
    model = model_of("equations: {x: 20*x*(1 - x), y: -0.01*y}\ninitial: {x: 1, y: 1}", x=start)
    run = liebig.simulate(model, 40, engine=fine(engine))
    exact = 1 / (1 + np.exp(-np.log(start) - 20 * run.times))
    assert run["x"] == pytest.approx(exact, rel=1e4 * CLOSE[engine], abs=0)


def test_a_cycle_that_falls_below_the_smallest_double():
    pytest.importorskip("heyoka")
    model = liebig.load_model("lin_reduced_no_stoichiometry", {"b": 20})
    ours, theirs = (liebig.simulate(model, 600, engine=e) for e in ("native", "heyoka"))
    assert 0 < ours["P"].min() < 1e-300
    assert ours["C"] == pytest.approx(theirs["C"], rel=1e-4)


def test_negative_variables(model_of, engine):
    model = model_of("equations: {x: v, v: -x, w: -w}\ninitial: {x: -1, v: 0, w: -2}")
    run = liebig.simulate(model, 10, engine=fine(engine))
    exact = [-np.cos(run.times), np.sin(run.times), -2 * np.exp(-run.times)]
    assert run.states == pytest.approx(np.transpose(exact), abs=CLOSE[engine])


@pytest.mark.parametrize(
    ("rate", "time"),
    [
        ("a*x^2", r"0\.(5|49)"),
        ("a + a*x^2", r"0\.392"),
        ("-a*sqrt(x) - 1", r"0\.45"),
        ("1000*x", r"0\.709"),
    ],
)
def test_a_blow_up_or_a_nan_names_the_time_and_the_parameters(model_of, engine, rate, time):
    model = model_of(f"parameters: {{a: 2}}\nequations: {{x: {rate}}}\ninitial: {{x: 1}}")
    with pytest.raises(ConvergenceError, match=rf"t = {time}.*a = 2"):
        liebig.simulate(model, 2, engine=engine)


@pytest.mark.parametrize(
    ("library", "asked", "used"), [("heyoka", "heyoka", "native"), ("llvmlite", "native", "scipy")]
)
def test_without_a_library_the_next_engine_serves_and_says_so_once(python, library, asked, used):
    output, errors = python(
        f"import sys; sys.modules['{library}'] = None; import liebig\n"
        f"for until in (1, 2): print(liebig.simulate('lke', until, engine='{asked}')['y'][-1])"
    )
    assert errors.count("is not available") == errors.count(f"so '{used}' is used") == 1
    assert float(output.split()[1]) == liebig.simulate("lke", 2, engine=used)["y"][-1]


@pytest.mark.parametrize(
    ("rate", "start", "exact", "reason"),
    [
        ("cos(t)", 0, np.sin(2), "depends on time"),
        ("1e8*(1 - x)", 2, 1, "is stiff"),
        ("1e-12 - x", 0, 1e-12 * (1 - np.exp(-2)), "too small"),
    ],
)
def test_heyoka_hands_over_what_it_could_get_wrong(ode, rate, start, exact, reason):
    pytest.importorskip("heyoka")
    with pytest.warns(liebig.LiebigWarning, match=f"'native' ran in place of heyoka.*{reason}"):
        run = liebig.simulate(ode(f"x: {rate}", f"x: {start}"), 2, engine="heyoka")
    assert run["x"][-1] == pytest.approx(exact, rel=1e-11, abs=0)
    assert len(run.notes) == 1
    assert abs(run["x"][-1] / exact - 1) <= run.error < 1e-6
