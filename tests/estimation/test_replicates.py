"""ANOVA, Tukey's comparisons and the bootstrap."""

from pathlib import Path

import numpy as np
import pytest
from scipy import stats

from liebig.estimation import anova
from liebig.estimation.coefficients import compete
from liebig.estimation.counts import Counts

EXAMPLE = Path(__file__).parents[2] / "examples/counts.csv"


def jars(a_alone, b_alone, a_mixed, b_mixed):
    rows = [("a", (5, 0), (a, 0)) for a in a_alone] + [("b", (0, 5), (0, b)) for b in b_alone]
    rows += [("mix", (5, 5), final) for final in zip(a_mixed, b_mixed, strict=True)]
    treatments, initial, final = zip(*rows, strict=True)
    return Counts("jars", ("A", "B"), treatments, np.array(initial, float), np.array(final, float))


def test_two_treatments_reduce_to_a_t_test():
    alone, mixed = [98, 104, 91, 110], [88, 95, 80]
    test = compete(jars(alone, [50, 52], mixed, [30, 31, 35]), resamples=0).anova["A"]
    t, p = stats.ttest_ind(alone, mixed)
    [comparison] = test.comparisons
    assert (test.F, test.p, comparison.p) == pytest.approx((t**2, p, p))
    assert (test.df_between, test.df_within, test.jars) == (1, 5, {"a": 4, "mix": 3})
    assert comparison.difference == pytest.approx(np.mean(alone) - np.mean(mixed))


def test_tukey_agrees_with_scipy_at_the_level_of_the_thesis():
    table = np.loadtxt(EXAMPLE, delimiter=",", skiprows=1, usecols=(2, 5))
    expected = stats.tukey_hsd(*table[table[:, 0] > 0, 1].reshape(3, 6)).pvalue
    comparisons = compete(EXAMPLE, resamples=0).anova["Ceriodaphnia"].comparisons
    assert [c.p for c in comparisons] == pytest.approx(expected[np.triu_indices(3, 1)])
    assert 0.025 < comparisons[2].p < 0.05
    assert [c.significant for c in comparisons] == [True, True, False]


def test_the_example_recovers_the_coefficients_that_made_it():
    rows = compete(EXAMPLE).quantities()
    assert rows["alpha_low"] < (60 - 35) / 120 < rows["alpha_high"]
    assert rows["beta_low"] < (120 - 90) / 50 * 80 / 35 < rows["beta_high"]


def test_the_interval_of_a_mean_is_that_of_normal_theory():
    samples = np.random.default_rng(0).normal([[100], [80], [60], [40]], 8, (4, 100))
    low, high = compete(jars(*samples)).intervals["K_A"]
    assert (high - low) / 2 == pytest.approx(1.96 * stats.sem(samples[0]), rel=0.1)
    assert (high + low) / 2 == pytest.approx(samples[0].mean(), abs=0.2)


def test_the_seed_fixes_the_intervals():
    first, again, other = (compete(EXAMPLE, seed=s, resamples=50).intervals for s in (1, 1, 2))
    assert first == again != other


def test_a_lone_survivor_gives_no_interval():
    result = compete(jars([99, 90], [50, 52], [80, 85, 90], [0, 0, 3]), resamples=200)
    assert result.beta == pytest.approx(9.5)
    assert "alpha" in result.intervals
    assert "beta" not in result.intervals
    assert any("no interval for beta" in note for note in result.notes)


def test_single_jars_and_equal_replicates_are_explained():
    result = compete(jars([99], [50, 50], [80, 85], [30, 30]), resamples=50)
    assert list(result.anova) == ["A"]
    assert any("B has no ANOVA" in note for note in result.notes)
    assert any("too narrow" in note for note in result.notes)


def test_too_many_comparisons_are_left_out(monkeypatch):
    monkeypatch.setattr(anova, "MAX_COMPARISONS", 8)
    result = compete(EXAMPLE, resamples=0)
    assert result.anova["Moina"].comparisons == ()
    assert any("Tukey's comparisons are left out" in note for note in result.notes)
