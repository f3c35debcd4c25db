"""Branches of cycles in one parameter, from their birth to their end."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core import cycle_starts as starts
from liebig.continuation.core.arclength import FAILURES, Point, follow
from liebig.continuation.core.cycle_problem import CycleProblem
from liebig.continuation.core.cycle_starts import Start
from liebig.continuation.one_parameter import cycle_ends as ends
from liebig.continuation.one_parameter import cycle_seeds as seeds
from liebig.continuation.one_parameter.cycle_events import event_at
from liebig.continuation.one_parameter.cycle_samples import (
    CycleSample,
    CycleSpecialPoint,
    FollowedBranch,
    at_rest,
    sample_of,
)
from liebig.continuation.one_parameter.equilibrium_branches import EquilibriumBranches, SpecialPoint
from liebig.continuation.results import Event
from liebig.dynamics.attractors.search import AttractorSearch
from liebig.dynamics.cycles.mesh import shortened
from liebig.dynamics.cycles.shooting import Cycle, Shooting
from liebig.dynamics.equilibria.equations import TestFunction
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.search import Root

# A cascade of doublings has no end, so cycles of more loops than this are not followed.
MAX_LOOPS = 4
# Doubled cycles that are more unstable than this are only the skeleton of a chaotic attractor.
MAX_DOUBLED_MULTIPLIER = 30
# Two events are the same, and a branch has reached an event, within these distances of signatures.
SAME, REACHED = 1e-4, 0.02
# A cycle has all but become one of half its period when its halves are this near, for its size.
HALVED = 3e-3
BRANCH_POINTS = ("cycle_pitchfork", "cycle_branch_point")
Origin = SpecialPoint | CycleSpecialPoint


class CycleSearch:
    """The branches of cycles of a family. They start at Hopf points, at events of other cycles, and
    at cycles that simulation finds.
    """

    def __init__(self, branches: EquilibriumBranches, max_step: float, max_loops: int) -> None:
        self.branches, self.family, self.flow = branches, branches.family, branches.flow
        self.max_step, self.max_loops = max_step, max_loops
        self.special_points: list[CycleSpecialPoint] = []
        self.followed: list[FollowedBranch] = []
        self.notes: list[str] = []
        # The folds of equilibria on which a branch of cycles turned out to end.
        self.snics: list[SpecialPoint] = []
        # For each event, a cycle beside it on each branch that is known to begin or end there.
        self._arrivals: dict[int, list[CycleSample]] = defaultdict(list)
        self._done: set[CycleSpecialPoint] = set()

    def search(self, face: Face) -> None:
        """Follow the branches of cycles on one face. The faces within it must come first."""
        for special in self.branches.special_points:
            if special.kind == "hopf" and special.equations.face == face:
                begin = partial(starts.from_hopf, self.flow, special.equations, special.u)
                self._branch_off(special, at_rest(self.branches.event(special)), begin)
        self._offspring(face)
        if len(face.moving) > 1 or self.family.forcing:
            shooting = Shooting(self.flow, self.family, face)
            values = [s.value for s in self.branches.special_points if s.equations.face == face]
            values += [s.event.value for s in self.special_points if s.shooting.face == face]
            for value in seeds.values_to_try(shooting, values):
                self._simulate(shooting, np.array([value]))

    def _simulate(self, shooting: Shooting, varied: Array) -> None:
        face, within = shooting.face, shooting.size - (not shooting.forcing)
        search = AttractorSearch(self.flow, self.family, varied, self.branches.at(varied[0]))
        # Where a stable cycle is known already, one start is enough to look for a second.
        known = any(b.face == face and b.is_stable_at(varied[0], within) for b in self.followed)
        try:
            if shooting.forcing:
                found = list(seeds.responses(shooting, varied, search.starts(face, 2)))
            else:
                found = list(seeds.simulated(shooting, search, thorough=not known))
        except FAILURES as error:
            self.notes.append(f"No cycles could be sought at {self.family.place(varied)}: {error}")
            return
        for cycle in found:
            self._adopt(shooting, cycle)
            self._offspring(face)

    def _adopt(self, shooting: Shooting, guess: Cycle) -> None:
        """Follow the branch through a cycle both ways, unless it is known."""
        try:
            problem, point = starts.from_guess(shooting, guess, self.max_step)
        except FAILURES as error:
            self._note_lost(guess.period, guess.varied[0], f"could not be taken up: {error}")
            return
        first, cycle = sample_of(problem, point.u), problem.cycle(point.u)
        if problem.orbit(point.u).asymmetry < SAME and problem.orbit(point.u).points.size:
            return self._adopt(shooting, shortened(cycle, 2))
        if any(b.face == shooting.face and b.holds(self.family, first) for b in self.followed):
            return
        if guess.loops > self.max_loops:
            self._note_lost(
                first.period, first.value, f"have over {self.max_loops} loops, and are not followed"
            )
            return
        branch = FollowedBranch(shooting.face, guess.loops, [first])
        self.followed.append(branch)
        self._follow(Start(problem, replace(point, tangent=-point.tangent)), branch.samples)
        if len(branch.samples) == 1 or branch.samples[-1] is not first:
            branch.samples.reverse()
            problem.anchor(cycle)
            onward = [first]
            self._follow(Start(problem, point), onward)
            branch.samples.extend(onward[1:])

    def _offspring(self, face: Face) -> None:
        """Follow the branches on this face that begin at events of cycles. Each may add more."""
        for special in self.special_points:
            host, kind, sample = special.shooting, special.event.kind, special.sample
            invaded = special.test.kind == "cycle_transcritical"
            present = {*host.face.present, *[special.test.which] * invaded}
            if special in self._done or not present <= set(face.present):
                continue
            self._done.add(special)
            if invaded:
                self._branch_off(
                    special,
                    sample,
                    partial(starts.from_invasion, host, special.cycle, special.test.which),
                )
            elif kind == "period_doubling" and 2 * special.cycle.loops > self.max_loops:
                self._note_lost(
                    2 * sample.period,
                    sample.value,
                    f"have over {self.max_loops} loops, and are not followed",
                )
            elif kind == "period_doubling":
                twice = starts.doubled(special.cycle, special.tangent, bool(host.forcing))
                begin = partial(starts.from_branch_point, host, *twice, 1)
                self._branch_off(special, sample._replace(period=2 * sample.period), begin)
            elif kind in (*BRANCH_POINTS, "cycle_transcritical"):
                for side in (1, -1):
                    begin = partial(
                        starts.from_branch_point, host, special.cycle, special.tangent, side
                    )
                    self._branch_off(special, sample, begin, two_sided=True)

    def _branch_off(
        self,
        origin: Origin,
        birth: CycleSample,
        begin: Callable[[float], Start],
        two_sided: bool = False,
    ) -> None:
        """Follow the branch that begins at an event, unless another has arrived there by it."""
        arrivals = self._arrivals[id(origin)]
        if arrivals and not two_sided:
            return
        try:
            problem, point = start = begin(self.max_step)
            first = sample_of(problem, point.u)
        except FAILURES as error:
            self._note_lost(birth.period, birth.value, f"could not be taken up: {error}")
            return
        centre, *ways = (s.signature(self.family, problem.face) for s in (birth, first, *arrivals))
        if any((way - centre) @ (ways[0] - centre) > 0 for way in ways[1:]):
            return
        if (
            not self.family.meaningful(
                problem.orbit(point.u).states, point.u[-1:], problem.face
            ).all()
            and two_sided
        ):
            return
        arrivals.append(first)
        samples = [birth._replace(multipliers=first.multipliers, event=False), first]
        self.followed.append(FollowedBranch(problem.face, problem.cycle(point.u).loops, samples))
        self._follow(start, samples)

    def _follow(self, start: Start, samples: list[CycleSample]) -> None:
        """Add the cycles beyond the start to `samples`, until the branch ends."""
        problem, point = start
        orbits = [(samples[-1].period, problem.orbit(point.u).states)]
        zeros: list[Point] = []
        try:
            for point in follow(problem, start.point, self.max_step / 2):
                if point.zero is not None:
                    zeros.append(point)
                    continue
                if any(self._record(problem, zero, point, samples) for zero in zeros):
                    return
                samples.append(sample_of(problem, point.u))
                orbits.append((samples[-1].period, problem.orbit(point.u).states))
                zeros = []
                if self._has_ended(problem, point, samples, orbits):
                    return
        except FAILURES as error:
            self._note_lost(
                samples[-1].period, samples[-1].value, f"were followed no further: {error}"
            )

    def _note_lost(self, period: float, value: float, what: str) -> None:
        self.notes.append(f"Cycles of period {period:.5g} at {self.family.place([value])} {what}.")

    def _known(
        self, sample: CycleSample, face: Face, kinds: tuple[str, ...], within: float, loops: int = 1
    ) -> CycleSpecialPoint | None:
        """Return the nearest event of these kinds whose cycle, run so many times, is this one."""
        own = sample._replace(period=sample.period / loops).signature(self.family, face)
        gaps = {
            special: np.abs(special.sample.signature(self.family, face) - own).max()
            for special in self.special_points
            if special.shooting.face == face and special.event.kind in kinds
        }
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        return nearest if nearest and gaps[nearest] < within else None

    def _record(
        self, problem: CycleProblem, zero: Point, after: Point, samples: list[CycleSample]
    ) -> bool:
        """Keep the event at a zero of a test. Return whether the branch is known from there on."""
        special = event_at(problem, zero, after)
        if special is None:
            return False
        samples.append(special.sample._replace(event=True))
        kind = special.event.kind
        twin = self._known(special.sample, problem.face, (kind,), SAME)
        if twin and twin.test == special.test:
            # Two branches may cross at a branch point. Elsewhere this one has run into itself.
            crossing = kind in BRANCH_POINTS or (
                kind == "cycle_transcritical" and special.test.kind != kind
            )
            self._done |= {twin} if crossing else set()
            return not crossing
        self.special_points.append(special)
        return False

    def _has_ended(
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
            self._note_lost(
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
            self.snics.append(fold)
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
            self.special_points.append(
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
            self._note_lost(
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

    def _arrive(self, origin: Origin, end: CycleSample, samples: list[CycleSample]) -> None:
        """Make an event the last sample of the branch."""
        self._arrivals[id(origin)].append(samples[-2])
        period = end.period if end.period > 0 else samples[-1].period
        samples[-1] = end._replace(multipliers=samples[-2].multipliers, period=period, event=False)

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
            self._arrive(*rests[int(np.argmin(gaps))], samples)
        elif ends.size(problem, new) < starts.SIZES[-1]:
            self._note_lost(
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
        host = self._known(samples[-1], face, ("cycle_transcritical",), REACHED)
        if host is None and samples[-1].high[lost] < starts.RARE**2 * self.family.typical[lost]:
            # Nothing had led to those cycles, as where they are unstable.
            columns = [problem.shooting.moving.index(i) for i in face.moving]
            self._adopt(
                Shooting(self.flow, self.family, face),
                replace(cycle, nodes=cycle.nodes[:, columns]),
            )
            host = self._known(samples[-1], face, ("cycle_transcritical",), REACHED)
            if host is None:
                self._note_lost(
                    cycle.period, samples[-1].value, "lose a population where no event is known"
                )
                return True
        if host:
            self._arrive(host, host.sample, samples)
        return host is not None

    def _merge(self, problem: CycleProblem, point: Point, samples: list[CycleSample]) -> None:
        """End the branch where it turns back at a period doubling or a pitchfork of another."""
        shooting, cycle, end = problem.shooting, problem.cycle(point.u), sample_of(problem, point.u)
        loops = 2 if problem.orbit(point.u).asymmetry < REACHED else 1
        kinds = ("period_doubling",) if loops == 2 else BRANCH_POINTS
        if not self._known(end, problem.face, kinds, REACHED, loops):
            # The other branch is new. It is taken up beside the event, and finds that for itself.
            if loops == 2:
                parent = shortened(cycle, 2)
            else:
                other = starts.from_branch_point(shooting, cycle, point.tangent, 1, self.max_step)
                parent = other.problem.cycle(other.point.u)
            self._adopt(shooting, parent)
        if host := self._known(end, problem.face, kinds, REACHED, loops):
            self._arrive(host, host.sample._replace(period=loops * host.sample.period), samples)
        else:
            self._note_lost(end.period, end.value, "merge into a branch that has no event there")


def follow_cycles(
    branches: EquilibriumBranches, max_step: float, max_loops: int = MAX_LOOPS
) -> CycleSearch:
    """Find and follow the branches of cycles on every face, given those of equilibria."""
    cycles = CycleSearch(branches, max_step, max_loops)
    for face in branches.family.faces:
        cycles.search(face)
    return cycles
