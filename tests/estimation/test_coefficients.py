"""The thesis's numbers, closed forms, and what is said when a coefficient is undefined."""

import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from liebig.errors import InputError
from liebig.estimation import results
from liebig.estimation.coefficients import compete, from_means
from liebig.estimation.counts import read_counts
from liebig.model.formats.load import load_model

MEANS = Path(__file__).parents[2] / "workflow/papers/gilbreath/means.csv"
TABLE_6 = (
    {"Alona": 109.468, "Bosmina": 91.364, "Daphnia": 22.636},
    {"Alona": 94.858, "Bosmina": 78.120, "Daphnia": 0.716},
)


@pytest.fixture
def pair(tmp_path):
    def analyse(*rows):
        path = tmp_path / "counts.csv"
        path.write_text("\n".join(["A_initial,B_initial,A_final,B_final", *rows]))
        return compete(path)

    return analyse


def says(result, text):
    return any(text in note for note in result.notes)


def test_the_printed_means_give_the_printed_coefficients():
    result = from_means(*TABLE_6, counts=read_counts(MEANS))
    assert result.alpha == pytest.approx(0.2002, abs=5e-5)
    assert result.beta == pytest.approx(23.864, abs=5e-4)
    assert result.pooled_K == pytest.approx(126.555, abs=5e-4)
    assert result.pooled_N == pytest.approx(109.468)
    assert list(result.r.values()) == pytest.approx([0.0950, 0.0849, 0.0069], abs=5e-5)
    assert result.pooled_r == pytest.approx(0.090, abs=5e-4)
    table_5 = [0.187, 20.410, 0.140, 18.500, 0.231, 0.280]
    effects = [effect for row in result.pairwise.values() for effect in row.values()]
    assert effects == pytest.approx(table_5, rel=3e-3)
    assert result.outcome == results.BISTABLE


def test_the_treatment_means():
    result = compete(MEANS)
    assert (result.focal, result.pooled) == ("Daphnia", ("Alona", "Bosmina"))
    assert list(result.K.values()) == pytest.approx([109.45, 91.35, 22.6])
    assert list(result.N.values()) == pytest.approx([94.875, 78.125, 0.725])
    assert result.r["Alona"] == pytest.approx(math.log(109.45 / 20) / 17.9)
    assert result.r_mean_start["Alona"] == pytest.approx(math.log(109.45 / 12.5) / 17.9)
    weight = (109.45 - 94.875) / 78.125
    starts = [
        (5, 20 + 5 * weight),
        (5, 5 + 20 * weight),
        (20, 5 + 5 * weight),
        (10, 10 + 10 * weight),
    ]
    np.testing.assert_allclose(list(result.starts.values()), starts)
    assert result.quantities()["alpha"] == pytest.approx((22.6 - 0.725) / 109.45)
    assert (result.anova, result.intervals) == ({}, {})


def test_given_means_take_the_design_from_counts():
    result = from_means(*TABLE_6, counts=read_counts(MEANS))
    assert result.r_mean_start["Daphnia"] == pytest.approx(math.log(22.636 / 12.5) / 17.9)
    assert len(result.starts) == 4


@pytest.mark.parametrize("focal", ["Alona", "bosmina", "DAPHNIA"])
def test_the_mixtures_are_an_equilibrium_of_the_model(focal):
    result = compete(MEANS, focal)
    assert result.focal == focal.title()
    model = load_model("lotka_volterra_competition", result.lotka_volterra())
    state = [result.N[result.focal], result.pooled_N]
    assert [model.evaluate(rate, state) for rate in model.equations.values()] == pytest.approx(
        [0, 0]
    )


@pytest.mark.parametrize(
    ("alpha", "beta", "outcome"), [(0.5, 0.8, results.COEXISTENCE), (1.5, 2, results.BISTABLE)]
)
def test_two_species_recover_their_true_coefficients(pair, alpha, beta, outcome):
    b, a = np.linalg.solve([[1, alpha], [beta, 1]], [80, 100])
    result = pair("5,0,100,0", "0,5,0,80", f"5,5,{a},{b}")
    assert (result.alpha, result.beta) == pytest.approx((alpha, beta))
    assert result.outcome == outcome


def test_equal_competitors_are_neutral(pair):
    assert pair("5,0,100,0", "0,5,0,100", "5,5,30,70").outcome == results.NEUTRAL


def test_four_species():
    result = from_means({"a": 10, "b": 20, "c": 40, "d": 8}, {"a": 6, "b": 8, "c": 16, "d": 1})
    assert (result.pooled_N, result.pooled_K) == pytest.approx((14, 30))
    assert (result.alpha, result.beta) == pytest.approx((0.5, 16))
    assert says(result, "shortfall of a, so the pool counts it 2 times")


def test_without_days_the_phase_plane_keeps_its_shape(pair):
    result = pair("5,0,100,0", "0,5,0,80", "5,5,60,50")
    assert math.isnan(result.r["A"])
    assert result.rates == pytest.approx((math.log(16), math.log(20)))
    assert says(result, "No 'days'")


def test_a_shrinking_monoculture_does_not_reverse_the_flow(pair):
    result = pair("5,0,100,0", "0,90,0,80", "5,5,60,50")
    assert result.rates == (1, 1)
    assert says(result, "B ended its monocultures at 80")
    assert says(result, "takes r = 1")


@pytest.mark.parametrize(
    ("rows", "undefined", "outcome", "note"),
    [
        ("5,0,99,0 0,5,0,80 5,5,90,0", ["beta"], "B excluded", "B died out in every full mixture"),
        ("5,0,99,0 0,5,0,80 5,5,0,70", ["alpha"], "A excluded", "A died out in every full mixture"),
        ("5,0,99,0 0,5,0,80 5,5,0,0", ["alpha", "beta"], "undefined", "A died out in every full"),
        ("5,0,99,0 5,5,60,50", ["alpha"], "undefined", "B has no monoculture"),
        ("5,0,99,0 0,5,0,80", ["alpha", "beta"], "undefined", "No jar was stocked with every"),
        ("5,0,99,0 0,5,0,0 5,5,60,50", [], "undefined", "B died out in every monoculture"),
    ],
)
def test_undefined_results_are_explained(pair, rows, undefined, outcome, note):
    result = pair(*rows.split())
    assert [name for name in ("alpha", "beta") if math.isnan(getattr(result, name))] == undefined
    assert result.outcome == outcome
    assert says(result, note)
    assert not result.has_phase_plane


def test_an_extinct_species_can_be_pooled_only_as_the_unit():
    K, N = {"a": 10, "b": 20, "c": 30}, {"a": 6, "b": 0, "c": 15}
    assert says(from_means(K, N), "put its columns first")
    assert from_means({"b": 20} | K, N).alpha == pytest.approx(15 / 20)


def test_facilitation(pair):
    result = pair("5,0,100,0", "0,5,0,80", "5,5,50,90")
    assert result.alpha == pytest.approx(-0.2)
    assert says(result, "B did better in the mixtures")


def test_wrong_arguments():
    with pytest.raises(InputError, match=r"has no species 'Dafnia'\. Did you mean 'Daphnia'"):
        compete(MEANS, "Dafnia")
    with pytest.raises(InputError, match="level between 0 and 1"):
        compete(MEANS, level=5)
    with pytest.raises(InputError, match="same two or more species"):
        from_means({"a": 1, "b": 2}, {"a": 1})
    with pytest.raises(InputError, match="zero or more"):
        from_means({"a": 1, "b": 2}, {"a": 1, "b": -1})


def test_results_load_without_scipy_or_pandas():
    code = "import sys, liebig.estimation.results; print({'scipy', 'pandas'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
