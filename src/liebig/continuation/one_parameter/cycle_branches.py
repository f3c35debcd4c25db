"""Branches of cycles in one parameter, from their birth to their end."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from liebig.continuation.core import cycle_problem
from liebig.continuation.core.arclength import FAILURES, Point, follow
from liebig.continuation.core.cycle_problem import CycleProblem, Start
from liebig.continuation.one_parameter.cycle_ends import (
    BranchEnds,
    CycleSample,
    CycleSpecialPoint,
    shrunk,
)
from liebig.continuation.one_parameter.equilibrium_branches import EquilibriumBranches, SpecialPoint
from liebig.continuation.results import CycleBranch, Event
from liebig.dynamics.attractors.search import AttractorSearch
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.results import Attractor

MAX_LOOPS = 4
# Of the gaps between the events on a face, so many of the widest are searched by simulation.
MAX_GAPS = 8
# A branch stops when a multiplier passes these. Beyond the first limit, shooting loses its digits.
# Beyond the second, doubled cycles lie within a chaotic attractor, and their branches never end.
MAX_MULTIPLIER, MAX_DOUBLED_MULTIPLIER = 1e6, 30


class CycleSearch:
    """The search for branches of cycles in one parameter.

    Branches start at Hopf points, at events of other cycles, and at cycles that simulation finds.
    """

    def __init__(self, branches: EquilibriumBranches, max_step: float, max_loops: int) -> None:
        self.branches, self.family, self.flow = branches, branches.family, branches.flow
        self.max_step, self.max_loops, self.width = max_step, max_loops, self.family.widths[0]
        self.special_points: list[CycleSpecialPoint] = []
        self.cycle_branches: list[tuple[CycleProblem, list[CycleSample]]] = []
        self.notes: list[str] = []
        # The folds of equilibria on which a branch of cycles turned out to end.
        self.snics: list[SpecialPoint] = []
        self._used: set[int] = set()

    def search(self, face: Face) -> None:
        """Follow the branches of cycles on one face. The faces within it must come first."""
        for special in self.branches.special_points:
            if special.kind == "hopf" and special.equations.face == face:
                begin = partial(
                    cycle_problem.from_hopf, self.flow, special.equations, special.u, self.max_step
                )
                self._branch_off(special, shrunk(self.branches, special), begin)
        self._offspring(face)
        self._simulate(face)

    def _offspring(self, face: Face) -> None:
        """Follow the branches on this face that begin at events of cycles, new ones included."""
        for special in self.special_points:
            host = special.problem.returns
            if special.test.kind == "cycle_transcritical":
                if {*host.face.present, special.test.which} == set(face.present):
                    begin = partial(
                        cycle_problem.from_invasion, special.problem, special.u, special.test.which
                    )
                    self._branch_off(special, special.sample, begin)
            elif special.test.kind == "period_doubling" and host.loops < self.max_loops:
                doubled = special.sample._replace(period=2 * special.sample.period)
                begin = partial(cycle_problem.from_doubling, special.problem, special.u)
                self._branch_off(special, doubled, begin)

    def _branch_off(self, origin: object, birth: CycleSample, begin: Callable[[], Start]) -> None:
        """Follow the branch born at `origin`, unless one has already begun or ended there."""
        if id(origin) in self._used:
            return
        self._used.add(id(origin))
        try:
            problem, start = begin()
        except FAILURES as error:
            place = self.family.place([birth.value])
            self.notes.append(f"The cycles born at {place} could not be taken up: {error}.")
            return
        samples = self._follow(problem, start)
        birth = birth._replace(multipliers=samples[0].multipliers, event=False)
        self.cycle_branches.append((problem, [birth, *samples]))

    def _simulate(self, face: Face) -> None:
        """Simulate between events, for cycles born outside the range, at a switch or at a SNIC."""
        values = [m.value for m in self.branches.special_points if m.equations.face == face]
        values += [m.event.value for m in self.special_points if m.problem.returns.face == face]
        gaps = list(itertools.pairwise(sorted([*self.family.box[0], *values])))
        for low, high in sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[:MAX_GAPS]):
            parts = int(1 + 5 * (high - low) / self.width)
            for value in low + (high - low) * (np.arange(parts) + 0.5) / parts:
                if len(face.moving) > 1 and high - low > 1e-6 * self.width:
                    self._simulate_at(face, value)

    def _simulate_at(self, face: Face, value: float) -> None:
        known = (self._passes(branch, face, value, None) for branch in self.cycle_branches)
        search = AttractorSearch(self.flow, self.family, np.array([value]), self.branches.at(value))
        # Where a stable cycle is known already, one start is enough to look for a second.
        for start in search.starts(face, 0)[-1 if any(known) else 0 :]:
            try:
                found = search.settle(start, doublings=5)
            except FAILURES:  # the run escapes to infinity
                continue
            if found.kind == "cycle" and found.present == self.family.names(face.present):
                self._adopt(face, found, value)

    def _adopt(self, face: Face, cycle: Attractor, value: float) -> None:
        """Follow the branch through a cycle that simulation found, unless it is known."""
        if any(self._passes(branch, face, value, cycle) for branch in self.cycle_branches):
            return
        varied = np.array([value])
        problem, start = cycle_problem.from_attractor(
            self.flow, self.family, cycle, varied, self.max_step
        )
        if problem.returns.loops <= self.max_loops:
            back = self._follow(problem, replace(start, tangent=-start.tangent))
            closed = len(back) > 1 and back[-1] is back[0]
            onward = [] if closed else self._follow(problem, start)[1:]
            self.cycle_branches.append((problem, back[::-1] + onward))
            self._offspring(face)

    def _passes(
        self,
        branch: tuple[CycleProblem, list[CycleSample]],
        face: Face,
        value: float,
        cycle: Attractor | None,
    ) -> bool:
        """Return whether a branch holds `cycle` at this value; for None, any stable cycle."""
        for a, b in itertools.pairwise(branch[1] if branch[0].returns.face == face else []):
            if not min(a.value, b.value) <= value <= max(a.value, b.value):
                continue
            if cycle is None:
                if (np.abs(a.multipliers[: len(face.moving) - 1]) <= 1).all():
                    return True
            elif 0.98 * min(a.period, b.period) < cycle.period < 1.02 * max(a.period, b.period):
                nearest = np.clip(cycle.high, *np.sort([a.high, b.high], axis=0))
                close = np.abs(nearest - cycle.high) < 0.05 * (
                    self.family.typical + np.abs(nearest)
                )
                if close[list(face.moving)].all():
                    return True
        return False

    def _sample(self, problem: CycleProblem, point: Point) -> CycleSample:
        orbit, shot = problem.orbit(point.u), problem.shot(point.u)
        return CycleSample(
            float(point.u[-1]), shot.period, orbit.low, orbit.high, shot.multipliers, orbit.outline
        )

    def _follow(self, problem: CycleProblem, start: Point) -> list[CycleSample]:
        """Return the samples of a branch from `start` to its end, recording its events."""
        problem.anchor(start.u)
        samples, previous, folded, reason = [self._sample(problem, start)], start, False, ""
        limit = MAX_MULTIPLIER if problem.returns.loops == 1 else MAX_DOUBLED_MULTIPLIER
        ends = BranchEnds(self.branches, self.special_points, self.snics, problem, samples)
        try:
            for point in follow(problem, start, problem.max_step / 2):
                sample = self._sample(problem, point)
                if point.zero is not None:
                    folded |= problem.watched[point.zero].kind == "cycle_fold"
                    samples.append(sample._replace(event=True))
                    self._record(problem, point, sample)
                    continue
                samples.append(sample)
                turned = previous.tangent[-1] * point.tangent[-1] < 0 and not folded
                previous, folded = point, False
                if ends.reached(point, turned):
                    self._used.add(id(ends.met))
                    return samples
                if np.abs(sample.multipliers[: problem.size - 1]).max() > limit:
                    reason = f"a Floquet multiplier passed {limit:g}"
                    break
        except FAILURES as error:
            reason = str(error)
        if reason and not ends.halts(previous, precision=1e-4):
            self.notes.append(
                f"Cycles of period {samples[-1].period:.5g} were followed no further than "
                f"{self.family.place([samples[-1].value])}: {reason}."
            )
        return samples

    def _record(self, problem: CycleProblem, point: Point, sample: CycleSample) -> None:
        test, returns = problem.watched[point.zero or 0], problem.returns
        event = Event(
            test.kind,
            sample.value,
            problem.orbit(point.u).peak,
            self.family.names(returns.face.present),
            attracting=bool(np.abs(sample.multipliers).max() < 1.001),
            invader=test.invader(self.family.model),
            period=sample.period,
        )
        # A multiplier of 1 where the branch goes straight on is a crossing of two branches.
        if test.kind == "cycle_fold" and abs(point.tangent[-1]) > 1e-2 * self.width:
            event = replace(event, kind="cycle_transcritical")
        self.special_points.append(CycleSpecialPoint(event, problem, point.u, test, sample))

    def described(self) -> list[CycleBranch]:
        """Return the segments of all branches as `CycleBranch` results."""
        return [part for branch in self.cycle_branches for part in _by_stability(*branch)]


def follow_cycles(
    branches: EquilibriumBranches, max_step: float, max_loops: int = MAX_LOOPS
) -> CycleSearch:
    """Find and follow the branches of cycles on every face, given those of equilibria."""
    cycles = CycleSearch(branches, max_step, max_loops)
    for face in branches.family.faces:
        cycles.search(face)
    return cycles


def _by_stability(problem: CycleProblem, samples: list[CycleSample]) -> Iterator[CycleBranch]:
    """Yield the segments of a branch, cut at its events and wherever its stability changes."""
    largest = np.array([np.abs(sample.multipliers).max() for sample in samples])
    events = np.array([sample.event for sample in samples])
    unmarked = np.diff(largest < 1) & ~events[1:] & ~events[:-1]
    cuts = {0, len(samples) - 1, *np.flatnonzero(events), *(1 + np.flatnonzero(unmarked))}
    present, loops = problem.family.names(problem.returns.face.present), problem.returns.loops
    for first, last in itertools.pairwise(sorted(cuts)):
        # An event is neutral, so the cycles in the middle say whether a part is stable.
        stable = bool(largest[[(first + last) // 2, (first + last + 1) // 2]].mean() < 1)
        *columns, _ = map(np.array, zip(*samples[first : last + 1], strict=True))
        yield CycleBranch(present, stable, loops, *columns)
