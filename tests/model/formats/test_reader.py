import codecs

import numpy as np
import pytest

import liebig
from liebig import InputError, LiebigWarning
from liebig.model.structure import structure

GOOD = """\
name: Müller's model, µg
parameters: {r: 1e-3, K: 2, no: 1}
definitions:
  crowding: x/K
equations:
  x: r*x*(1 - crowding)*no
initial: {x: 0.5}
"""


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_files_as_people_save_them(tmp_path, model_of, encoding, ending):
    path = tmp_path / "saved.yaml"
    path.write_bytes(codecs.encode(GOOD.replace("\n", ending), encoding))
    assert liebig.load_model(path) == model_of(GOOD)
    assert model_of(GOOD).parameters == {"r": 0.001, "K": 2, "no": 1}


def load_with_notice(path, name, page):
    path.write_bytes(f"equations: {{x: -x}}\ninitial: {{x: 1}}\nname: {name}".encode(page))
    with pytest.warns(LiebigWarning, match=f"{path.name} is a guess.*line 3.*as UTF-8") as caught:
        model = liebig.load_model(path)
    assert len(caught) == 1
    return model


@pytest.mark.parametrize(
    ("name", "page"),
    [
        ("Müller's model, µg", "cp1252"),
        ("θ*x", "cp1253"),
        ("Φύκη και θηρευτές", "cp1253"),
        ("Хищник", "cp1251"),
        ("Дафния", "cp1251"),
    ],
)
def test_a_code_page_is_read_with_one_notice(tmp_path, name, page):
    assert load_with_notice(tmp_path / "saved.yaml", name, page).name == name


@pytest.mark.parametrize(("name", "page"), [("浮游植物", "gbk"), ("ミジンコ", "shift_jis")])
def test_other_code_pages_are_not_garbled_in_silence(tmp_path, name, page):
    assert load_with_notice(tmp_path / "saved.yaml", name, page).variables == ("x",)


def test_a_stray_byte_does_not_garble_the_rest(tmp_path):
    path = tmp_path / "mixed.yaml"
    path.write_bytes(f"{GOOD}# θ\n".encode() + "# é".encode("cp1252"))
    with pytest.raises(InputError, match="line 9: has a character that is not UTF-8"):
        liebig.load_model(path)


def test_notation_as_papers_print_it(model_of):
    model = model_of("""
        name: 2.10
        parameters: {θ: 2.5×10⁻³}
        equations: {dx/dt: θ — √(x)}
        initial: {x(0): 4}
    """)
    assert (model.name, model.parameters, model.initial) == ("2.10", {"theta": 0.0025}, {"x": 4})
    assert model.evaluate(model.equations["x"], θ=3) == 1


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 - crowding", "1 - crowdign", r"line 6 \(equations.x\).*Did you mean 'crowding'"),
        ("K: 2,", "K: 2, r: 3,", "line 2.*already given"),
        ("x/K", "crowding/K", r"line 4.*circular \(crowding -> crowding\)"),
        ("{x: 0.5}", "{}", "line 6.*no initial value"),
        ("r*x", "rx", r"line 6.*write 'r\*x'"),
        ("r*x", "rxK", r"line 6.*write 'r\*x\*K'"),
        ("x/K", "e^x", r"line 4.*exp\(x\)"),
        ("x/K", "log10(x)", r"line 4.*/log\(10\)"),
        ("x/K", "[1 - x]/K", "line 4.*in quotes"),
        ("crowding: x/K", "crowding(x): x/K", "line 4.*takes no arguments"),
        ("crowding: x/K", "a: 1\n  crowding = x/K", "line 5.*in place of '='"),
        ("initial:", "labels: {X: Algae}\ninitial:", "line 7.*Did you mean 'x'"),
        ("initial:", "units: {x: [mg/L]}\ninitial:", "line 7.*in quotes"),
        pytest.param("x/K", "[" * 40 + "]" * 40, "line 4.*over 30 levels", id="deep"),
        pytest.param("x/K", "[" * 100_000, "line 4.*over 30 levels", id="deeper"),
        ("r*x", "t*x", "cannot depend on time"),
        ("K: 2", "K: two", "line 2.*finite number"),
        ("K: 2", "K: 2,5", "line 2.*point for decimals"),
        ("K: 2", "x: 2", "taken by equations"),
        ("initial", "inital", "line 7.*Did you mean 'initial'"),
        ("  x: r", "\tx: r", "line 6.*Indent with spaces"),
        ("name:", "format: 2\nname:", "Upgrade liebig"),
        ("name:", "extends: model.yaml\nname:", "extends itself"),
        ("x/K", "min(" + ", ".join(f"x + {i}" for i in range(30)) + ")", "over 200 pairs"),
    ],
)
def test_one_message_with_file_line_and_remedy(model_of, old, new, message):
    with pytest.raises(InputError, match=f"model.yaml.*{message}"):
        model_of(GOOD.replace(old, new))


def test_files_that_would_grow_without_end_are_refused(model_of):
    doubling = "\n".join(f"  d{i + 1}: d{i}*d{i} + d{i}" for i in range(40))
    with pytest.raises(InputError, match="terms in one equation"):
        model_of(f"definitions:\n  d0: x\n{doubling}\nequations: {{x: d40}}\ninitial: {{x: 1}}")
    aliases = "\n".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}, *a{i}]" for i in range(20))
    with pytest.raises(InputError, match="entries"):
        model_of(f"a0: &a0 [1]\n{aliases}")


@pytest.mark.parametrize(
    ("name", "variables", "parameters"),
    [
        ("lke", "x y", "K P e b d theta q c a"),
        ("knife_edge", "x y", "K P e b d theta q c a"),
        ("knife_edge_bounded", "x y", "K P e b d theta q c a Q_max"),
        ("daphnia", "x y1 y2 p", "r K q c1 c2 a1 a2 e1 e2 theta1 theta2 d1 d2 c3 a3 d T"),
        ("lin_reduced", "P C Q", "b N_T beta lambda d_P d_C q gamma alpha h"),
        (
            "lin",
            "P1 P2 C Q1 Q2",
            "b1 b2 N_T beta1 beta2 lambda11 lambda12 lambda21 lambda22 d_P1 d_P2 d_C q gamma "
            "alpha h",
        ),
    ],
)
def test_the_names_that_users_rely_on(name, variables, parameters):
    model = liebig.load_model(name)
    assert model.variables == tuple(variables.split())
    assert set(model.parameters) == set(parameters.split())


@pytest.mark.parametrize("name", liebig.models())
def test_derived_jacobian_matches_differences_of_the_written_equations(name):
    model = liebig.load_model(name)
    derived, values = structure(model), list(model.parameters.values())
    jacobian = derived.function([entry for row in derived.jacobian for entry in row])

    def rates(state):
        return np.array([model.evaluate(rate, state) for rate in model.equations.values()])

    for factors in np.random.default_rng(0).uniform(0.2, 1.8, (10, derived.size)):
        state = model.start * factors
        columns = [
            (rates(state + h) - rates(state - h)) / 2 / h.max() for h in np.diag(1e-6 * state)
        ]
        found = np.reshape(jacobian(state.tolist(), values), (derived.size, -1))
        assert found == pytest.approx(np.transpose(columns), rel=1e-5, abs=1e-6)


def test_populations_are_the_variables_that_cannot_cross_zero(model_of):
    model = model_of("""
        equations: {a: "min(a, 2) - a^2", fed: 1 - fed, fake: fake*(1/fake - 1), low: -low}
        initial: {a: 1, fed: 1, fake: 1, low: -1}
    """)
    assert structure(model).populations == (0,)
    assert structure(liebig.load_model("knife_edge_bounded")).populations == (0, 1)
