"""Gilbreath's formulas, which turn the species' mean counts into a model of two populations."""

import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from liebig.estimation.results import BISTABLE, COEXISTENCE, NEUTRAL, UNDEFINED, Competition


class Means(NamedTuple):
    """What the method needs to know of one species, with NaN for what is unknown.

    `K` and `N` are its mean final counts, alone and in the mixtures of all species. The starts and
    the mean `days` are those of its monocultures.
    """

    K: float
    N: float
    largest_start: float
    mean_start: float
    days: float


def estimate(means: Mapping[str, Means], focal: str) -> Competition:
    """Return the coefficients that put the model's equilibrium at the means of the mixtures.

    The effect of species j on species i is a_ij = (K_i - N_i)/N_j. All species but the focal one
    are pooled, in units of the first of them, u: one individual of j counts as a_uj of u. Then

        alpha = (K_focal - N_focal)/N_pool
        beta = (K_pool - N_pool)/N_focal
        r = ln(K/start)/days

    The source is Gilbreath (1998), master's thesis, San Jose State University.
    """
    pooled = tuple(name for name in means if name != focal)
    pairwise = {
        name: {other: _ratio(own.K - own.N, means[other].N) for other in means if other != name}
        for name, own in means.items()
    }
    K = {name: own.K for name, own in means.items()}
    N = {name: own.N for name, own in means.items()}
    pooled_K, pooled_N = pool(K, pooled, pairwise), pool(N, pooled, pairwise)
    alpha, beta = _ratio(K[focal] - N[focal], pooled_N), _ratio(pooled_K - pooled_N, N[focal])
    growth = {name: _log_ratio(own.K, own.largest_start) for name, own in means.items()}
    r = {name: growth[name] / own.days for name, own in means.items()}
    r_mean = {name: _log_ratio(own.K, own.mean_start) / own.days for name, own in means.items()}
    # Only the ratio of the rates shapes the phase plane, so it needs no unit of time.
    timed = growth if any(math.isnan(own.days) for own in means.values()) else r
    rates = (timed[focal], mean(timed[name] for name in pooled))
    if (N[focal] == 0) != all(N[name] == 0 for name in pooled):
        outcome = f"{focal if N[focal] == 0 else ' + '.join(pooled)} excluded"
    else:
        outcome = _outcome(K[focal], pooled_K, alpha * beta)
    return Competition(
        species=tuple(means),
        focal=focal,
        pooled=pooled,
        K=K,
        N=N,
        r=r,
        r_mean_start=r_mean,
        pairwise=pairwise,
        pooled_K=pooled_K,
        pooled_N=pooled_N,
        pooled_r=mean(r[name] for name in pooled),
        pooled_r_mean_start=mean(r_mean[name] for name in pooled),
        alpha=alpha,
        beta=beta,
        outcome=outcome,
        rates=rates if all(rate > 0 for rate in rates) else (1.0, 1.0),
    )


def pool(
    counts: Mapping[str, float], pooled: tuple[str, ...], pairwise: Mapping[str, dict[str, float]]
) -> float:
    """Return the sum of the pooled species' counts, in units of the first of them."""
    unit, *others = pooled
    return counts[unit] + sum(pairwise[unit][name] * counts[name] for name in others)


def _outcome(focal_K: float, pooled_K: float, product: float) -> str:
    """Return the outcome of competition, which `product`, alpha times beta, decides."""
    # The isoclines cross at positive numbers by construction, so neither side always wins.
    if not (focal_K > 0 and pooled_K > 0) or math.isnan(product):
        return UNDEFINED
    if math.isclose(product, 1):
        return NEUTRAL
    return COEXISTENCE if product < 1 else BISTABLE


def _ratio(top: float, bottom: float) -> float:
    return top / bottom if bottom > 0 else math.nan


def _log_ratio(top: float, bottom: float) -> float:
    return math.log(top / bottom) if top > 0 and bottom > 0 else math.nan


def mean(values: Iterable[float]) -> float:
    """Return the mean, or NaN for no values. The sum is exact, so their order does not matter."""
    listed = list(values)
    return math.fsum(listed) / len(listed) if listed else math.nan
