import numpy as np
import pytest
import shapely

import liebig


def random_models(name, count, **ranges):
    rng, base = np.random.default_rng(5), liebig.load_model(name)
    for _ in range(count):
        values = {key: value * rng.uniform(0.8, 1.2) for key, value in base.parameters.items()}
        yield base.with_values(values | {key: rng.uniform(*ends) for key, ends in ranges.items()})


def slopes(model, state):
    """Those of the two nullclines, and the trace, by differences of the written equations."""
    per_capita = ["(production - ingestion*y)/x", "growth - d"]
    (Fx, Fy), (Gx, Gy) = (
        [
            (model.evaluate(g, state + h) - model.evaluate(g, state - h)) / 2e-7
            for h in 1e-7 * np.eye(2)
        ]
        for g in per_capita
    )
    return -Fx / Fy, -Gx / Gy if abs(Gy) > 1e-7 else np.inf, state @ [Fx, Gy]


@pytest.mark.parametrize(
    ("name", "phosphorus"), [("lke", (0.01, 0.04)), ("knife_edge", (0.015, 0.13))]
)
def test_the_graphical_tests_of_the_papers_agree_with_the_eigenvalues(name, phosphorus):
    """Theorem 4 of Loladze et al., and Theorem 2.4.1 of Peace et al."""
    seen = set()
    for model in random_models(name, 40, K=(0.3, 2), P=phosphorus):
        origin, alone, *interior = liebig.equilibria(model)
        assert origin.type == "saddle"
        assert alone.stable == (model.evaluate("growth - d", alone.state) < 0)
        for point in interior:
            producer, grazer, trace = slopes(model, point.state)
            expected = {
                "I": "stable" if producer < 0 else "unstable",
                "II": "stable" if producer < grazer else "saddle",
                "III": "saddle" if producer < grazer else "stable" if trace < 0 else "unstable",
            }[point.regime]
            assert point.type.split()[0] == expected
            seen.add((point.regime, expected))
    assert len(seen) >= 4


def test_lke_at_K_1():
    found = liebig.equilibria("lke")
    states = [[0, 0], [1, 0], [0.157035, 0.508320], [0.416667, 0.576132], [0.59375, 0.507813]]
    assert np.array([point.state for point in found]) == pytest.approx(np.array(states), abs=1e-6)
    assert [point.stable for point in found] == [False] * 4 + [True]


def test_virtual_equilibria_are_marked_and_never_stable():
    found = liebig.equilibria(liebig.load_model("lin_reduced", {"b": 3}), virtual=True)
    virtual = [point for point in found if point.virtual]
    # The high-quality candidate, and two roots of the paper's cubic.
    assert len(virtual) == 3
    assert (
        sum(point.state[0] == pytest.approx(0.17 * 0.75 / (0.275 - 0.17)) for point in virtual) == 1
    )
    assert not any(point.stable for point in virtual)


def test_the_quota_of_an_absent_producer_does_not_spoil_stability():
    """Its growth is clipped to 0 here, which makes the full Jacobian singular."""
    model = liebig.load_model("lin", {"b1": 8, "b2": 2})
    (stable,) = (point for point in liebig.equilibria(model) if point.stable)
    assert stable.state[1] == 0
    assert stable.state[:4] == pytest.approx(liebig.simulate(model, 3000).states[-1, :4], abs=1e-8)


def test_nullclines_have_their_corners():
    plane = liebig.phase_plane("knife_edge", [[0, 4.5], [0, 1.8]])
    points, x1, p = np.vstack(plane.nullclines["y"]), 0.25 * 0.25 / (0.648 - 0.25), 0.05 / 0.03
    for corner in ([x1, p - (0.25 + x1)], [x1, p - 0.25 * (0.25 + x1) / 0.81]):
        assert np.abs(points - corner).max(axis=1).min() < 1e-8
    assert np.abs(plane.model.evaluate("growth - d", points)).max() < 1e-7


BASINS = {
    "a saddle's stable manifold": """
        extends: lke
        parameters: {P: 0.0031, e: 0.7, b: 1, d: 0.21, theta: 0.01, q: 0.004,
            c: 0.8, a: 0.13, K: 0.6}
    """,
    "an unstable cycle": """
        definitions: {g: -0.1*(x^2 + y^2 - 1)*(x^2 + y^2 - 4)}
        equations: {x: g*x - y, y: x + g*y}
        initial: {x: -0.5, y: 0}
    """,
}


@pytest.mark.parametrize("boundary", BASINS)
def test_runs_end_in_the_basin_that_they_start_in(model_of, boundary):
    model = model_of(BASINS[boundary])
    plane = liebig.phase_plane(model)
    assert [a.kind for a in plane.attractors] == ["cycle", "equilibrium"]
    assert not plane.notes
    rng, reached = np.random.default_rng(1), set()
    for start in rng.uniform(*plane.limits.T, (60, 2)):
        inside = [
            sum(shapely.Polygon(ring).contains(shapely.Point(start)) for ring in rings) % 2
            for rings in plane.basins
        ]
        if any(inside):
            end = liebig.simulate(model.with_values(x=start[0], y=start[1]), 1500).states[-1]
            at_rest = bool(np.abs(end - plane.attractors[1].state).max() < 1e-4)
            assert inside == [not at_rest, at_rest]
            reached.add(at_rest)
    assert reached == {True, False}


def test_an_absent_producers_quota_breaks_no_bound():
    """The initial quota, 0.003, is above this model's bound of N_T*beta."""
    empty = liebig.equilibria(liebig.load_model("lin_reduced", {"beta": 0.01, "b": 0.01}))[0]
    assert (empty.state[:2].tolist(), empty.stable) == ([0, 0], True)


def test_five_species_on_three_resources(model_of):
    """Huisman and Weissing (1999). Linear algebra over who is limited by what gives eleven."""
    halves = [
        (0.2, 0.25, 0.15),
        (0.05, 0.1, 0.95),
        (1, 0.05, 0.35),
        (0.05, 1, 0.1),
        (1.2, 0.4, 0.05),
    ]
    contents = [(2, 1, 1, 1, 1), (1, 2, 1, 1, 2), (1, 1, 2, 2, 1)]
    growth = {
        f"mu{i}": "min(" + ", ".join(f"R{j}/({k} + R{j})" for j, k in enumerate(row)) + ")"
        for i, row in enumerate(halves)
    }
    rates = {f"N{i}": f"N{i}*(mu{i} - 0.25)" for i in range(5)} | {
        f"R{j}": f"0.25*(10 - R{j})" + "".join(f" - 0.{c}*mu{i}*N{i}" for i, c in enumerate(row))
        for j, row in enumerate(contents)
    }
    start = {name: 10 if "R" in name else 0.1 for name in rates}
    text = f"definitions: {growth}\nequations: {rates}\ninitial: {start}"
    states = np.array([each.state for each in liebig.equilibria(model_of(text))])
    assert np.bincount((states[:, :5] > 0).sum(axis=1)).tolist() == [1, 5, 2, 3]
    assert np.abs(states[:, :5] - [26.125, 23.458333, 0, 23.625, 0]).max(axis=1).min() < 1e-5
    assert states.min() >= 0
