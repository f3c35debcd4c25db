"""How a branch of cycles ends, short of the edge of the range.

It shrinks to an equilibrium, loses a population, merges into another branch, closes on itself, or
its period grows without bound. Each function here recognises one of these from the last cycles.
"""

import itertools
from typing import NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core.arclength import Point
from liebig.continuation.core.connections import is_snic
from liebig.continuation.core.cycle_problem import STANDSTILL, CycleProblem
from liebig.continuation.core.cycle_starts import RARE, SMALL
from liebig.continuation.one_parameter.cycle_samples import CycleSample
from liebig.continuation.one_parameter.equilibrium_branches import EquilibriumBranches, SpecialPoint
from liebig.dynamics.equilibria.equations import EquilibriumEquations, TestFunction
from liebig.dynamics.equilibria.search import Root

# A cycle passes an equilibrium if it comes within this relative distance.
NEAR = 0.05
# A loop is reached once the parameter has moved by less than this part of its range, and the
# extremes by less than this part of the cycle's size, while the period grew by the first and by the
# second factor. A canard's parameter stands as still, but its period does not go on growing.
SETTLED_VALUE, SETTLED_SHAPE, LENGTHENED = 1e-6, 1e-2, (1.15, 1.5)
# The approach to a saddle is judged against a cycle whose period was shorter by this factor.
EARLIER = 1.25


class Loop(NamedTuple):
    """A cycle of infinite period: its kind, and the first of the saddles that it passes through."""

    kind: str
    saddle: Root


def size(problem: CycleProblem, sample: CycleSample) -> float:
    """Return the largest relative swing of a variable."""
    return float(problem.family.distance(sample.low, sample.high, problem.face))


def shrinks(problem: CycleProblem, samples: list[CycleSample]) -> bool:
    """Return whether the cycle has all but become an equilibrium."""
    last, new = (size(problem, sample) for sample in samples[-2:])
    return not problem.shooting.forcing and new < min(last, SMALL / 2)


def lost_population(problem: CycleProblem, samples: list[CycleSample]) -> int | None:
    """Return a population that has all but left the cycle, if any has."""
    last, new, typical = *samples[-2:], problem.family.typical
    lost = (
        i for i in problem.face.present if new.high[i] < min(0.99 * last.high[i], RARE * typical[i])
    )
    return next(lost, None)


def turning_point(before: Point, after: Point, scale: Array) -> Point:
    """Return where the parameter turns back, on the cubic between two close points."""
    chord = after.u - before.u
    length = np.linalg.norm(chord / scale)
    first, second = (length * point.tangent - chord for point in (before, after))
    s = np.linspace(0, 1, 2001)[:, None]
    path = before.u + s * chord + s * (1 - s) * ((1 - s) * first - s * second)
    return Point(
        path[np.argmax(path[:, -1] * np.sign(before.tangent[-1]))], chord / length, after.tests
    )


def _gap(problem: CycleProblem, states: Array, equations: EquilibriumEquations, u: Array) -> float:
    """Return how close the states of a cycle come to an equilibrium on its face."""
    if not set(equations.face.present) <= set(problem.face.present):
        return np.inf
    return problem.family.distance(states, equations.state(u), equations.face).min()


def snic_ahead(
    branches: EquilibriumBranches, problem: CycleProblem, point: Point
) -> SpecialPoint | None:
    """Return the fold on which the cycle is about to end, if there is one.

    Before a SNIC the period goes as the inverse square root of the distance from it.
    """
    stretch, width = problem.stretch(point), problem.family.widths[0]
    slope = point.tangent[-1] / stretch if stretch > 0 else np.inf
    for fold in branches.special_points if abs(slope) < 5e-3 * width else ():
        ahead, equations = fold.value - point.u[-1], fold.equations
        if fold.kind not in ("snic", "fold") or not abs(ahead - slope / 2) < 0.2 * abs(ahead):
            continue
        if _gap(problem, problem.orbit(point.u).states, equations, fold.u) > NEAR:
            continue
        if fold.kind == "fold" and is_snic(branches.flow, equations, fold.u) is not None:
            continue  # it was tried directly, and the loop misses the fold
        # The cycle's invasion rates tend to the fold's, and may change sign on the way.
        limits = [equations.test(TestFunction("invasion", i), fold.u) for i in problem.face.absent]
        if (np.sign(limits) == np.sign(point.tests[: len(limits)])).all() or abs(
            ahead
        ) < 1e-8 * width:
            return fold
    return None


def has_settled(problem: CycleProblem, point: Point, samples: list[CycleSample]) -> bool:
    """Return whether the period has grown a good deal while neither parameter nor shape changed."""
    new, moving = samples[-1], problem.shooting.moving
    # Where the nodes have reached the saddle, the parameter is as near as it can be brought.
    arrived = problem.slowest(point.u) < 100 * STANDSTILL
    # The cycles since the period was shorter by each factor, or none if it has not grown steadily.
    growing = list(
        itertools.takewhile(
            lambda pair: pair[1].period < pair[0].period, itertools.pairwise(reversed(samples))
        )
    )
    periods = np.array([old.period for _, old in growing])
    counts = [
        1 + np.count_nonzero(periods * factor >= new.period)
        for factor in ((1.01, 1.01) if arrived else LENGTHENED)
    ]
    if counts[1] > len(growing):
        return False
    recent, old = samples[-1 - counts[0] :], samples[-1 - counts[1]]
    swing = (new.high - new.low)[moving] + SETTLED_SHAPE * size(
        problem, new
    ) * problem.family.typical[moving]
    shape = (
        np.maximum(np.abs(new.low - old.low), np.abs(new.high - old.high))[moving] / swing
    ).max()
    moved = np.ptp([sample.value for sample in recent]) / problem.family.widths[0]
    return bool(shape < SETTLED_SHAPE and (arrived or moved < SETTLED_VALUE))


def loop_through(
    branches: EquilibriumBranches,
    problem: CycleProblem,
    orbits: list[tuple[float, Array]],
    value: float,
) -> Loop | None:
    """Return the loop that the cycles are closing in on, or None if they approach no saddle.

    `orbits` are the period and the states of each cycle so far. A saddle is on the loop if they are
    still coming closer to it. The loop is heteroclinic if it has more than one.
    """
    period, states = orbits[-1]
    earlier = next(
        (own for length, own in reversed(orbits) if length * EARLIER < period), orbits[0][1]
    )
    saddles = []
    for root in branches.at(value):
        gap, growth = _gap(problem, states, *root), root.equations.eigenvalues(root.u).real
        closer = gap < 1e-7 or gap < min(NEAR, 0.8 * _gap(problem, earlier, *root))
        if closer and growth.min() < 0 < growth.max():
            saddles.append((gap, root))
    if not saddles:
        return None
    places = [root.equations.state(root.u) for _, root in saddles]
    apart = any(problem.family.distance(a, b) > NEAR for a, b in itertools.combinations(places, 2))
    return Loop(
        "heteroclinic" if apart else "homoclinic", min(saddles, key=lambda pair: pair[0])[1]
    )


def infinite(last: CycleSample, through: Root) -> CycleSample:
    """Return the loop itself as a sample: the last cycle, stretched to reach an equilibrium."""
    state = through.equations.state(through.u)
    state[list(through.equations.face.idle)] = np.nan
    low, high = np.fmin(last.low, state), np.fmax(last.high, state)
    return CycleSample(float(through.u[-1]), np.inf, low, high, last.multipliers, last.outline)
