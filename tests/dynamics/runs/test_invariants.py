"""What the papers prove, and the equivalence of their different forms."""

import numpy as np
import pytest

import liebig

# SciPy is slow, so its runs are so many times shorter.
SHORTER = {"native": 1, "heyoka": 1, "scipy": 8}


def test_five_variables_conserve_phosphorus_and_match_four(engine):
    five, four = (
        liebig.simulate(liebig.load_model(name, {"K": 28}), 1000 // SHORTER[engine], engine=engine)
        for name in ("daphnia_five", "daphnia")
    )
    assert five["theta1*y1 + theta2*y2 + p + P"] == pytest.approx(0.3, abs=1e-8)
    assert five.states[:, :4] == pytest.approx(four.states, rel=1e-5)


@pytest.mark.filterwarnings("ignore:The engine 'native' ran in place of heyoka")
def test_nutrient_densities_match_ratios(engine):
    densities, ratios = (
        liebig.simulate(n, 300 // SHORTER[engine], engine=engine) for n in ("lin_nutrient", "lin")
    )
    for name in ("P1", "P2", "C", "Q1", "Q2"):
        assert densities[name] == pytest.approx(ratios[name], rel=1e-6)


TRAPEZOID = ("min(x, y, min(K, P/q) - x, P - q*x - theta*y)", {"x": 2, "y": 2})
REGIONS = {
    "lke": TRAPEZOID,
    "knife_edge": TRAPEZOID,
    "knife_edge_bounded": TRAPEZOID,
    "daphnia": ("min(x, y1, y2, p, K - x, P)", {"x": 40, "y1": 10, "y2": 40, "p": 0.3}),
    "lin_reduced": ("min(P, C, Q, b/lambda - P, N_T*beta - Q, M)", {"P": 4, "C": 2, "Q": 0.03}),
    "lin": (
        "min(P1, P2, C, Q1, Q2, b1/lambda11 - P1, b2/lambda22 - P2, N_T*beta1 - Q1, "
        "N_T*beta2 - Q2, M)",
        {"P1": 4, "P2": 4, "C": 2, "Q1": 0.03, "Q2": 0.03},
    ),
}


@pytest.mark.parametrize("name", REGIONS)
def test_random_starts_stay_in_the_invariant_region(name):
    margin, box = REGIONS[name]
    base, rng, tried = liebig.load_model(name), np.random.default_rng(3), 0
    while tried < 12:
        start = {variable: rng.uniform(0, top) for variable, top in box.items()}
        values = {key: value * rng.uniform(0.8, 1.2) for key, value in base.parameters.items()}
        model = base.with_values(values | start)
        if model.evaluate(margin) > 0:
            assert liebig.simulate(model, 200)[margin].min() > -1e-11
            tried += 1


def test_a_start_outside_the_domain_runs_with_a_warning():
    model = liebig.load_model("lin_reduced", {"b": 0.3, "N_T": 0.3, "P": 2, "C": 1, "Q": 0.02})
    with pytest.warns(liebig.LiebigWarning, match=r"outside the model's domain \(P > b/lambda\)"):
        run = liebig.simulate(model, 400)
    assert run["P"][-1] == pytest.approx(0.5)
