"""Which event, if any, a zero of a cycle's test function is."""

import numpy as np

from liebig.continuation.core.arclength import Point
from liebig.continuation.core.cycle_problem import CycleProblem
from liebig.continuation.core.cycle_starts import from_branch_point
from liebig.continuation.one_parameter.cycle_samples import CycleSpecialPoint, sample_of
from liebig.continuation.results import Event

# The logarithm of an event's own multiplier is within this of the unit circle.
CRITICAL = 1e-3
# A variable is zero all along a cycle if it stays below this part of its typical size.
ABSENT = 1e-9


def event_at(problem: CycleProblem, zero: Point, after: Point) -> CycleSpecialPoint | None:
    """Return the event at a zero in the step that ends at `after`, or None if it is no event.

    Two real multipliers whose product is 1 make no torus. A multiplier of 1 makes a fold, unless
    another branch crosses there.
    """
    test, sample, cycle = (
        problem.watched[zero.zero or 0],
        sample_of(problem, zero.u),
        problem.cycle(zero.u),
    )
    family, logs = problem.family, problem.shots(zero.u).log_multipliers
    kind, invader = test.kind, test.invader(family.model)
    if (
        kind == "torus"
        and not ((np.abs(logs.real) < CRITICAL) & (np.abs(logs.imag) % np.pi > 0)).any()
    ):
        return None
    if kind == "cycle_fold" and problem.passes_branch_point(problem.start, after):
        kind, invader = _branch_point(problem, zero)
    attracting = bool(np.abs(sample.multipliers).max() < 1 + CRITICAL)
    peak, present = problem.orbit(zero.u).peak, family.names(problem.face.present)
    event = Event(kind, sample.value, peak, present, attracting, invader, period=sample.period)
    return CycleSpecialPoint(event, test, problem.shooting, cycle, zero.tangent, sample)


def _branch_point(problem: CycleProblem, zero: Point) -> tuple[str, str]:
    """Return the kind of a point where two branches of cycles cross, and its invader if it has one.

    It is a pitchfork if both halves of the other branch lie on one side of the parameter. Otherwise
    it is transcritical if that branch has a variable that this one lacks, as an epidemic has.
    """
    family, cycle, own = problem.family, problem.cycle(zero.u), problem.orbit(zero.u)
    halves = [
        from_branch_point(problem.shooting, cycle, zero.tangent, side, problem.max_step)
        for side in (1, -1)
    ]
    if np.prod([point.u[-1] - zero.u[-1] for _, point in halves]) > 0:
        return "cycle_pitchfork", ""
    other = halves[0].problem.orbit(halves[0].point.u)
    sizes = [
        np.maximum(np.abs(orbit.low), np.abs(orbit.high)) / family.typical for orbit in (own, other)
    ]
    entering = np.flatnonzero((sizes[0] < ABSENT) & (sizes[1] > 100 * ABSENT))
    return (
        ("cycle_transcritical", family.model.variables[entering[0]])
        if entering.size
        else ("cycle_branch_point", "")
    )
