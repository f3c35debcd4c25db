"""Decide whether a branch of cycles has reached its end, and tie it to the event there.

A branch ends at an equilibrium, on the cycles without one of its populations, on another branch,
on itself, or in a loop of infinite period. `cycle_ends.py` has the tests. An end that fits none of
these is noted, so no branch stops without a reason.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core import cycle_starts as starts
from liebig.continuation.core.arclength import Point
from liebig.continuation.core.cycle_problem import CycleProblem
from liebig.continuation.one_parameter import cycle_ends as ends
from liebig.continuation.one_parameter.cycle_findings import BRANCH_POINTS, REACHED, CycleFindings
from liebig.continuation.one_parameter.cycle_samples import (
    CycleSample,
    CycleSpecialPoint,
    FollowedBranch,
    at_rest,
    sample_of,
)
from liebig.continuation.one_parameter.equilibrium_branches import EquilibriumBranches
from liebig.continuation.results import Event
from liebig.dynamics.cycles.mesh import shortened
from liebig.dynamics.cycles.shooting import Cycle, Shooting
from liebig.dynamics.equilibria.equations import TestFunction
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.search import Root

# Doubled cycles that are more unstable than this are only the skeleton of a chaotic attractor.
MAX_DOUBLED_MULTIPLIER = 30
# A cycle has all but become one of half its period when its halves are this near, for its size.
HALVED = 3e-3


class Arrivals:
    """The ends of the branches in `found`. One that ends on a new branch hands it to
    `follow_through`.
    """

    def __init__(
        self,
        branches: EquilibriumBranches,
        found: CycleFindings,
        follow_through: Callable[[Shooting, Cycle], None],
    ) -> None:
        self.branches, self.family, self.flow = branches, branches.family, branches.flow
        self.found, self._follow_through = found, follow_through

    def has_ended(
        self,
        problem: CycleProblem,
        point: Point,
        samples: list[CycleSample],
        orbits: list[tuple[float, Array]],
    ) -> bool:
        """Return whether the branch ends with its last sample, which is then made exact."""
        new, face, cycle = samples[-1], problem.face, problem.cycle(point.u)
        if point.unexplained:
            if problem.start.tangent[-1] * point.tangent[-1] < 0 and problem.passes_branch_point(
                problem.start, point
            ):
                self._merge(
                    problem,
                    ends.turning_point(problem.start, point, problem.scale(point.u)),
                    samples,
                )
                return True
            self.found.note_lost(
                new.period,
                new.value,
                "change in several multipliers at once; that event is not listed",
            )
        if problem.orbit(point.u).asymmetry < min(HALVED, problem.orbit(problem.start.u).asymmetry):
            self._merge(problem, point, samples)
            return True
        if ends.shrinks(problem, samples):
            return self._end_at_rest(problem, samples)
        if (lost := ends.lost_population(problem, samples)) is not None:
            return self._lose(problem, cycle, lost, samples)
        if (
            len(samples) > 10
            and FollowedBranch(face, 1, samples[-2:]).holds(self.family, samples[0])
            and self._same_way(face, samples)
        ):
            samples[-1] = samples[0]
            return True
        if fold := ends.snic_ahead(self.branches, problem, point):
            self.found.snics.append(fold)
            samples.append(ends.infinite(new, Root(fold.equations, fold.u)))
            return True
        if ends.has_settled(problem, point, samples) and (
            loop := ends.loop_through(self.branches, problem, orbits, new.value)
        ):
            samples.append(ends.infinite(new, loop.saddle))
            state, stable = (
                loop.saddle.equations.state(loop.saddle.u),
                bool((np.abs(new.multipliers) < 1).all()),
            )
            event = Event(
                loop.kind, new.value, state, self.family.names(face.present), stable, period=np.inf
            )
            self.found.special_points.append(
                CycleSpecialPoint(
                    event, TestFunction(loop.kind), problem.shooting, cycle, point.tangent, new
                )
            )
            return True
        if (
            cycle.loops > 1
            and np.abs(new.multipliers[: len(new.multipliers) - len(face.absent)]).max(initial=0)
            > MAX_DOUBLED_MULTIPLIER
        ):
            self.found.note_lost(
                new.period,
                new.value,
                f"were followed no further: a multiplier passed {MAX_DOUBLED_MULTIPLIER:g}",
            )
            return True
        return False

    def _same_way(self, face: Face, samples: list[CycleSample]) -> bool:
        first, second, last, new = (samples[k].signature(self.family, face) for k in (0, 1, -2, -1))
        ways = [
            (b - a) / (np.linalg.norm(b - a) + 1e-300) for a, b in ((first, second), (last, new))
        ]
        return bool(ways[0] @ ways[1] > 0.7)

    def _end_at_rest(self, problem: CycleProblem, samples: list[CycleSample]) -> bool:
        new, face = samples[-1], problem.face
        rests = [
            (s, at_rest(self.branches.event(s)))
            for s in self.branches.special_points
            if s.equations.face == face
        ]
        gaps = [
            abs(r.value - new.value) / self.family.widths[0]
            + self.family.distance(r.high, new.high, face)
            for _, r in rests
        ]
        if min(gaps, default=np.inf) < REACHED:
            self.found.arrive(*rests[int(np.argmin(gaps))], samples)
        elif ends.size(problem, new) < starts.SIZES[-1]:
            self.found.note_lost(
                new.period, new.value, "shrink to an equilibrium that has no event there"
            )
        else:
            return False
        return True

    def _lose(
        self, problem: CycleProblem, cycle: Cycle, lost: int, samples: list[CycleSample]
    ) -> bool:
        """End the branch on the cycles without a population, if that is invading them there."""
        face = self.family.face(set(problem.face.present) - {lost})
        host = self.found.known(samples[-1], face, ("cycle_transcritical",), REACHED)
        if host is None and samples[-1].high[lost] < starts.RARE**2 * self.family.typical[lost]:
            # Nothing had led to those cycles, as where they are unstable.
            columns = [problem.shooting.moving.index(i) for i in face.moving]
            self._follow_through(
                Shooting(self.flow, self.family, face),
                replace(cycle, nodes=cycle.nodes[:, columns]),
            )
            host = self.found.known(samples[-1], face, ("cycle_transcritical",), REACHED)
            if host is None:
                self.found.note_lost(
                    cycle.period, samples[-1].value, "lose a population where no event is known"
                )
                return True
        if host:
            self.found.arrive(host, host.sample, samples)
        return host is not None

    def _merge(self, problem: CycleProblem, point: Point, samples: list[CycleSample]) -> None:
        """End the branch where it turns back at a period doubling or a pitchfork of another."""
        shooting, cycle, end = problem.shooting, problem.cycle(point.u), sample_of(problem, point.u)
        loops = 2 if problem.orbit(point.u).asymmetry < REACHED else 1
        kinds = ("period_doubling",) if loops == 2 else BRANCH_POINTS
        if not self.found.known(end, problem.face, kinds, REACHED, loops):
            # The other branch is new. It is taken up beside the event, and finds that for itself.
            if loops == 2:
                parent = shortened(cycle, 2)
            else:
                other = starts.from_branch_point(
                    shooting, cycle, point.tangent, 1, problem.max_step
                )
                parent = other.problem.cycle(other.point.u)
            self._follow_through(shooting, parent)
        if host := self.found.known(end, problem.face, kinds, REACHED, loops):
            self.found.arrive(
                host, host.sample._replace(period=loops * host.sample.period), samples
            )
        else:
            self.found.note_lost(
                end.period, end.value, "merge into a branch that has no event there"
            )
