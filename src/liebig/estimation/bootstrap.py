"""Compute percentile bootstrap intervals, by resampling the jars within each treatment."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from liebig.estimation.counts import Counts

CONFIDENCE = 0.95
Rows = NDArray[np.intp]


def bootstrap(
    counts: Counts, estimates: Callable[[Rows], dict[str, float]], resamples: int, seed: int
) -> tuple[dict[str, tuple[float, float]], list[str]]:
    """Return a 95% interval for each estimate by name, and notes on missing or narrow ones.

    `estimates` computes the named values from a choice of rows. Each resample draws every
    treatment's jars with replacement, and an interval runs from the 2.5th to the 97.5th percentile
    of the resampled values. See Efron and Tibshirani (1993), An Introduction to the Bootstrap.
    """
    stocked = (counts.initial > 0).sum(axis=1)
    groups = counts.groups()
    used = [name for name, rows in groups.items() if stocked[rows[0]] in (1, len(counts.species))]
    single = [name for name in used if len(groups[name]) == 1]
    if len(single) == len(used):
        return {}, ["There are no intervals, as no monoculture or full mixture has replicates."]
    notes = []
    if single:
        notes.append(
            f"The intervals are too narrow, as they hold no variation from {len(single)} "
            f"treatment(s) with a single jar, such as '{single[0]}'."
        )
    order = np.concatenate(list(groups.values()))
    sizes = np.array([len(rows) for rows in groups.values()])
    first, size = np.repeat(sizes.cumsum() - sizes, sizes), np.repeat(sizes, sizes)
    random = np.random.default_rng(seed)
    draws = np.array(
        [list(estimates(order[first + random.integers(size)]).values()) for _ in range(resamples)]
    )
    tail = (1 - CONFIDENCE) / 2
    intervals, unbounded = {}, []
    for (name, value), column in zip(estimates(order).items(), draws.T, strict=True):
        if math.isnan(value):
            continue
        # Undefined draws are the extreme ones, so if they outnumber one tail there is no bound.
        if np.isnan(column).mean() > tail:
            unbounded.append(name)
        else:
            low, high = np.nanquantile(column, [tail, 1 - tail]).tolist()
            intervals[name] = (low, high)
    if unbounded:
        notes.append(
            f"There is no interval for {', '.join(unbounded)}: undefined in over {tail:.1%} of "
            "the resamples, as when a species survived in only a few jars."
        )
    return intervals, notes
