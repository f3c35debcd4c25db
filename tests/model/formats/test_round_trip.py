"""What a writer writes, its reader must read as the same model, and damage must be reported."""

import random
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser

import liebig
from liebig import InputError, LiebigWarning
from liebig.model.expression import ARITY, FUNCTIONS, PRECEDENCE, Call
from liebig.model.formats.latex_writer import equations
from liebig.model.model import Forcing

FILES = {"yaml": "copy.yaml", "xpp": "copy.ode", "sbml": "copy.xml"}
SEASONAL = """
    name: "Lake: a #1 model"
    parameters: {K: 2, year: 365, "null": -1e-7}
    definitions:
      f(u, a): u/(a + u)
      light: ifelse(mod(t, year) < 100 and x > 0, 1, 0.5)
    equations: {x: "light*f(x, K) + null", y: "null"}
    initial: {x: K/2, y: 1}
    period: year
    until: 730
    outputs: [light]
    domain: [0 <= x <= K]
    labels: {x: "*Daphnia*, adults", K: "12"}
"""


@pytest.mark.parametrize("to", FILES)
@pytest.mark.parametrize("name", liebig.models())
def test_a_built_in_model_survives(load_text, name, to):
    model = liebig.load_model(name)
    copy = load_text(FILES[to], liebig.export(model, to))
    assert copy.start == model.start
    assert list(copy.parameters.values())[-len(model.parameters) :] == [*model.parameters.values()]
    states = model.start * np.random.default_rng(0).uniform(0.1, 3, (50, len(model.start)))
    for ours, theirs in zip(model.equations.values(), copy.equations.values(), strict=True):
        np.testing.assert_allclose(copy.evaluate(theirs, states), model.evaluate(ours, states))


def test_yaml_keeps_everything_but_writes_out_functions(load_text):
    forcings = {"T": Forcing((0.0, 1e-7, 5.0), (1.0, -2.0, 1.0), 5.0)}
    model = replace(load_text("model.yaml", SEASONAL), forcings=forcings)
    assert load_text("copy.yaml", liebig.export(model, "yaml")) == replace(model, functions={})
    for to in ("xpp", "sbml"):
        with pytest.raises(InputError, match="measured forcing 'T'"):
            liebig.export(model, to)


def test_starts_outputs_and_the_length_of_a_run(load_text):
    model = load_text("model.yaml", SEASONAL)
    assert load_text("copy.xml", liebig.export(model, "sbml"), K=8).start == [4, 1]
    with pytest.warns(LiebigWarning, match="those of x will not follow"):
        copy = load_text("copy.ode", liebig.export(model, "xpp"))
    assert (copy.start, copy.outputs, copy.until) == ([1, 1], ("light",), 730)
    assert r"$x(0)$ & $\frac{K}{2}$" in liebig.export(model, "latex")


def test_the_limit_of_xppaut_on_parameters(xppaut):
    def model(count):
        parameters = {f"k{index}": 7.0 for index in range(count)}
        return liebig.Model("many", {"x": f"k{count - 1}"}, {"x": 0.0}, parameters)

    assert xppaut(liebig.export(model(294), "xpp"))[-1, 1] == pytest.approx(1400)
    with pytest.warns(LiebigWarning, match="295 parameters"):
        liebig.export(model(295), "xpp")


def test_a_formula_too_long_or_deep_for_one_line_of_yaml_is_split(load_text):
    long, deep = "a_long_name", "a_long_name"
    for level in range(90):
        long = Call("+", (long, long)) if level < 10 else long
        deep = Call("-", (float(level), deep))
    model = liebig.Model("big", {"x": long, "y": deep}, {"x": 0.0, "y": 0.0}, {"a_long_name": 2.0})
    copy = load_text("copy.yaml", liebig.export(model, "yaml"))
    assert [copy.evaluate(rate) for rate in copy.equations.values()] == [2048, model.evaluate(deep)]


def random_tree(rng, depth, operator=None):
    if not depth:
        return rng.choice(["a", "b", "c", "t", "pi", 0.3, -1.7, 0.0])
    operator = operator or rng.choice([*PRECEDENCE, *FUNCTIONS])
    pair = operator in ("min", "max") or (operator in PRECEDENCE and operator not in ("neg", "not"))
    count = ARITY.get(operator, 1 + pair)
    return Call(operator, tuple(random_tree(rng, rng.randrange(depth)) for _ in range(count)))


@pytest.fixture(scope="module", params=[0, 1])
def formulas(request):
    """Return a model with two random outputs for each operator, all of them defined at t = 0."""
    rng = random.Random(request.param)
    model = liebig.Model("random", {"x": 0.0}, {"x": 0.0}, {"a": 0.61, "b": -2.3, "c": 1.9})
    for operator in [*PRECEDENCE, *FUNCTIONS] * 2:
        while True:
            tree = random_tree(rng, 2, operator)
            if all(np.isfinite(model.evaluate(Call("+", (part, tree)))) for part in tree.arguments):
                break
        model.definitions[f"q{len(model.definitions)}"] = tree
    return replace(model, outputs=tuple(model.definitions))


def values(model, names):
    return pytest.approx([float(model.evaluate(name)) for name in names], rel=1e-6, abs=1e-9)


@pytest.mark.parametrize("to", FILES)
def test_every_operator_survives(load_text, formulas, to):
    copy = load_text(FILES[to], liebig.export(formulas, to))
    assert [copy.evaluate(name) for name in formulas.outputs] == values(formulas, formulas.outputs)


def test_every_operator_means_the_same_in_xppaut(formulas, xppaut):
    assert list(xppaut(liebig.export(formulas, "xpp"))[0, 2:]) == values(formulas, formulas.outputs)


def test_every_operator_means_the_same_in_roadrunner(formulas):
    roadrunner = pytest.importorskip("roadrunner", reason="libRoadRunner has no wheel here")
    text = liebig.export(formulas, "sbml")
    assert roadrunner.validateSBML(text) == ""
    runner = roadrunner.RoadRunner(text)
    assert [runner[name] for name in formulas.outputs] == values(formulas, formulas.outputs)


def test_mathtext_draws_every_operator(formulas):
    for line in equations(formulas):
        assert MathTextParser("path").parse(f"${line}$").width > 0


@pytest.mark.parametrize("to", FILES)
def test_a_damaged_file_loads_or_is_refused_with_its_name(load_text, to):
    rng, refusals = random.Random(0), []
    with warnings.catch_warnings(action="ignore", category=LiebigWarning):
        text = liebig.export(load_text("model.yaml", SEASONAL), to)
        pieces = re.findall(r"<[^>]*>\s*|\w+|\W", text)
        for _ in range(300):
            damaged, start = list(pieces), rng.randrange(len(pieces))
            damaged[start : start + rng.randrange(3)] = rng.choices(pieces, k=rng.randrange(3))
            try:
                load_text(FILES[to], "".join(damaged))
            except InputError as error:
                refusals.append(str(error))
    assert 50 < len(refusals) < 300
    assert all(FILES[to] in message for message in refusals)
