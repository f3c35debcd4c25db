import numpy as np
import pytest

import liebig
from liebig.model.calculus import directional, jacobian, magnitudes
from liebig.model.structure import structure


def differences(model, state):
    """Return the Jacobian by central differences of the equations as they are written."""

    def rates(at):
        return np.array([model.evaluate(rate, at) for rate in model.equations.values()])

    steps = np.diag(1e-6 * state)
    return np.transpose([(rates(state + h) - rates(state - h)) / 2 / h.sum() for h in steps])


def derived(model, expressions, state):
    return structure(model).function(expressions)(list(state), list(model.parameters.values()))


def derived_jacobian(model, state):
    s = structure(model)
    entries = [entry for row in jacobian(s.rates, s.states) for entry in row]
    return np.reshape(derived(model, entries, state), (s.size, -1))


@pytest.mark.parametrize("name", liebig.models())
def test_derived_jacobian_matches_differences_of_the_written_equations(name):
    model = liebig.load_model(name)
    for factors in np.random.default_rng(0).uniform(0.2, 1.8, (10, len(model.start))):
        state = model.start * factors
        found = derived_jacobian(model, state)
        assert found == pytest.approx(differences(model, state), rel=1e-5, abs=1e-6)


ONE_ARGUMENT = "exp log log10 sqrt sin cos tan sinh cosh tanh asin acos atan asinh atanh abs"


@pytest.mark.parametrize(
    "rate",
    [
        *(f"{name}(x*y)" for name in ONE_ARGUMENT.split()),
        *("acosh(1 + x/y)", "atan2(x, -y)", "x^y", "2^(x*y)", "(x - y)^-3", "(x*y)^2.5"),
        *("mod(7*x, y)", "max(x, y^2, 0.1)", "ifelse(x < y, x*y, x/y)", "sign(x - y)*floor(5*x)*y"),
    ],
)
def test_the_derivatives_of_each_function(model_of, rate):
    model = model_of(f"equations: {{x: '{rate}', y: x}}\ninitial: {{x: 1, y: 1}}")
    s = structure(model)
    along = directional(s.rates, dict(zip(s.states, s.states[::-1], strict=True)))
    for state in np.random.default_rng(0).uniform(0.1, 0.9, (5, 2)):
        slopes = differences(model, state)
        assert derived(model, s.rates, state)[0] == pytest.approx(model.evaluate(rate, state))
        assert derived_jacobian(model, state) == pytest.approx(slopes, rel=1e-6, abs=1e-9)
        assert derived(model, along, state) == pytest.approx(slopes @ state[::-1], 1e-6, 1e-9)


def test_a_power_has_a_slope_of_zero_at_zero(model_of):
    model = model_of("parameters: {n: 7.8}\nequations: {P: 1 + P^n/(1 + P^n)}\ninitial: {P: 0}")
    s = structure(model)
    (slopes,) = jacobian(s.rates, [*s.states, s.parameters["n"]])
    assert derived(model, slopes, [0.0]) == [0, 0]


def test_the_terms_of_a_difference_do_not_cancel(model_of):
    model = model_of("equations: {x: 3*x - 2*y, y: x}\ninitial: {x: 1, y: 1}")
    assert derived(model, magnitudes(structure(model).rates), [2.0, 3.0]) == [12, 2]


def test_populations_are_the_variables_that_cannot_cross_zero(model_of):
    model = model_of("""
        equations: {a: "min(a, 2) - a^2", fed: 1 - fed, fake: fake*(1/fake - 1), low: -low}
        initial: {a: 1, fed: 1, fake: 1, low: -1}
    """)
    assert structure(model).populations == (0,)
    assert structure(liebig.load_model("knife_edge_bounded")).populations == (0, 1)
