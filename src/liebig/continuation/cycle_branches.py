"""Branches of cycles in one parameter, from their birth to their end."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from liebig.continuation import shooting
from liebig.continuation.arclength import FAILURES, Point, follow
from liebig.continuation.branches import Branches
from liebig.continuation.cycle_ends import CycleLandmark, Ends, Sample, shrunk
from liebig.continuation.results import CycleBranch, Event
from liebig.continuation.shooting import CycleProblem, Start
from liebig.dynamics.attractors import Survey
from liebig.dynamics.faces import Face
from liebig.dynamics.results import Attractor

MAX_LOOPS = 4
# Of the gaps between the events on a face, so many of the widest are searched by simulation.
MAX_GAPS = 8
# Beyond the first, shooting loses its digits. Doubled cycles beyond the second are only the
# skeleton of a chaotic attractor, and their branches wind without end.
MAX_MULTIPLIER, MAX_DOUBLED_MULTIPLIER = 1e6, 30


class Cycles:
    """Branches start at Hopf points, at events of other cycles, and at what simulation finds."""

    def __init__(self, branches: Branches, max_step: float, max_loops: int = MAX_LOOPS) -> None:
        self.branches, self.scope, self.flow = branches, branches.scope, branches.flow
        self.max_step, self.max_loops, self.width = max_step, max_loops, self.scope.widths[0]
        self.landmarks: list[CycleLandmark] = []
        self.families: list[tuple[CycleProblem, list[Sample]]] = []
        self.notes: list[str] = []
        self._used: set[int] = set()
        for face in self.scope.faces:
            for mark in branches.landmarks:
                if mark.kind == "hopf" and mark.steady.face == face:
                    begin = partial(shooting.from_hopf, self.flow, mark.steady, mark.u, max_step)
                    self._branch_off(mark, shrunk(self.branches, mark), begin)
            self._offspring(face)
            self._simulate(face)

    def _offspring(self, face: Face) -> None:
        """The branches on this face that begin at events of cycles. Each may add more events."""
        for mark in self.landmarks:
            host = mark.problem.returns
            if mark.test.kind == "cycle_transcritical":
                if {*host.face.present, mark.test.which} == set(face.present):
                    begin = partial(shooting.from_invasion, mark.problem, mark.u, mark.test.which)
                    self._branch_off(mark, mark.sample, begin)
            elif mark.test.kind == "period_doubling" and host.loops < self.max_loops:
                doubled = mark.sample._replace(period=2 * mark.sample.period)
                begin = partial(shooting.from_doubling, mark.problem, mark.u)
                self._branch_off(mark, doubled, begin)

    def _branch_off(self, origin: object, birth: Sample, begin: Callable[[], Start]) -> None:
        if id(origin) in self._used:
            return
        self._used.add(id(origin))
        try:
            problem, start = begin()
        except FAILURES as error:
            place = self.scope.place([birth.value])
            self.notes.append(f"The cycles born at {place} could not be taken up: {error}.")
            return
        samples = self._follow(problem, start)
        birth = birth._replace(multipliers=samples[0].multipliers, event=False)
        self.families.append((problem, [birth, *samples]))

    def _simulate(self, face: Face) -> None:
        """Cycles that are born outside the range, at a switch, or only at a SNIC."""
        values = [m.value for m in self.branches.landmarks if m.steady.face == face]
        values += [m.event.value for m in self.landmarks if m.problem.returns.face == face]
        gaps = list(itertools.pairwise(sorted([*self.scope.box[0], *values])))
        for low, high in sorted(sorted(gaps, key=lambda gap: gap[0] - gap[1])[:MAX_GAPS]):
            parts = int(1 + 5 * (high - low) / self.width)
            for value in low + (high - low) * (np.arange(parts) + 0.5) / parts:
                if len(face.moving) > 1 and high - low > 1e-6 * self.width:
                    self._simulate_at(face, value)

    def _simulate_at(self, face: Face, value: float) -> None:
        known = (self._passes(family, face, value, None) for family in self.families)
        survey = Survey(self.flow, self.scope, np.array([value]), self.branches.at(value))
        # Where a stable cycle is known already, one start is enough to look for a second.
        for start in survey.starts(face, 0)[-1 if any(known) else 0 :]:
            try:
                found = survey.settle(start, doublings=5)
            except FAILURES:  # the run escapes to infinity
                continue
            if found.kind == "cycle" and found.present == self.scope.names(face.present):
                self._adopt(face, found, value)

    def _adopt(self, face: Face, cycle: Attractor, value: float) -> None:
        if any(self._passes(family, face, value, cycle) for family in self.families):
            return
        varied = np.array([value])
        problem, start = shooting.from_attractor(
            self.flow, self.scope, cycle, varied, self.max_step
        )
        if problem.returns.loops <= self.max_loops:
            back = self._follow(problem, replace(start, tangent=-start.tangent))
            closed = len(back) > 1 and back[-1] is back[0]
            onward = [] if closed else self._follow(problem, start)[1:]
            self.families.append((problem, back[::-1] + onward))
            self._offspring(face)

    def _passes(
        self,
        family: tuple[CycleProblem, list[Sample]],
        face: Face,
        value: float,
        cycle: Attractor | None,
    ) -> bool:
        """Whether a branch holds this cycle at this value, or else any stable cycle."""
        for a, b in itertools.pairwise(family[1] if family[0].returns.face == face else []):
            if not min(a.value, b.value) <= value <= max(a.value, b.value):
                continue
            if cycle is None:
                if (np.abs(a.multipliers[: len(face.moving) - 1]) <= 1).all():
                    return True
            elif 0.98 * min(a.period, b.period) < cycle.period < 1.02 * max(a.period, b.period):
                nearest = np.clip(cycle.high, *np.sort([a.high, b.high], axis=0))
                close = np.abs(nearest - cycle.high) < 0.05 * (self.scope.typical + np.abs(nearest))
                if close[list(face.moving)].all():
                    return True
        return False

    def _sample(self, problem: CycleProblem, point: Point) -> Sample:
        orbit, shot = problem.orbit(point.u), problem.shot(point.u)
        return Sample(
            float(point.u[-1]), shot.period, orbit.low, orbit.high, shot.multipliers, orbit.outline
        )

    def _follow(self, problem: CycleProblem, start: Point) -> list[Sample]:
        problem.anchor(start.u)
        samples, previous, folded, reason = [self._sample(problem, start)], start, False, ""
        limit = MAX_MULTIPLIER if problem.returns.loops == 1 else MAX_DOUBLED_MULTIPLIER
        ends = Ends(self.branches, self.landmarks, problem, samples)
        try:
            for point in follow(problem, start, problem.max_step / 2):
                sample = self._sample(problem, point)
                if point.zero is not None:
                    folded |= problem.watched[point.zero].kind == "cycle_fold"
                    samples.append(sample._replace(event=True))
                    self._mark(problem, point, sample)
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
                f"{self.scope.place([samples[-1].value])}: {reason}."
            )
        return samples

    def _mark(self, problem: CycleProblem, point: Point, sample: Sample) -> None:
        test, returns = problem.watched[point.zero or 0], problem.returns
        event = Event(
            test.kind,
            sample.value,
            problem.orbit(point.u).peak,
            self.scope.names(returns.face.present),
            attracting=bool(np.abs(sample.multipliers).max() < 1.001),
            invader=self.scope.invader(test),
            period=sample.period,
        )
        # A multiplier of 1 where the branch goes straight on is a crossing of two branches.
        if test.kind == "cycle_fold" and abs(point.tangent[-1]) > 1e-2 * self.width:
            event = replace(event, kind="cycle_transcritical")
        self.landmarks.append(CycleLandmark(event, problem, point.u, test, sample))

    def described(self) -> list[CycleBranch]:
        return [branch for family in self.families for branch in _by_stability(*family)]


def _by_stability(problem: CycleProblem, samples: list[Sample]) -> Iterator[CycleBranch]:
    largest = np.array([np.abs(sample.multipliers).max() for sample in samples])
    events = np.array([sample.event for sample in samples])
    unmarked = np.diff(largest < 1) & ~events[1:] & ~events[:-1]
    cuts = {0, len(samples) - 1, *np.flatnonzero(events), *(1 + np.flatnonzero(unmarked))}
    present, loops = problem.scope.names(problem.returns.face.present), problem.returns.loops
    for first, last in itertools.pairwise(sorted(cuts)):
        # An event is neutral, so the cycles in the middle say whether a part is stable.
        stable = bool(largest[[(first + last) // 2, (first + last + 1) // 2]].mean() < 1)
        *columns, _ = map(np.array, zip(*samples[first : last + 1], strict=True))
        yield CycleBranch(present, stable, loops, *columns)
