"""How a branch of cycles ends: on an equilibrium, on another branch, or with an infinite period."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core.arclength import Point
from liebig.continuation.core.connections import is_snic, loop_between
from liebig.continuation.core.cycle_problem import SMALL, CycleProblem
from liebig.continuation.one_parameter.equilibrium_branches import EquilibriumBranches, SpecialPoint
from liebig.continuation.results import Event
from liebig.dynamics.cycles.return_map import OUTLINE
from liebig.dynamics.equilibria.equations import EquilibriumEquations, TestFunction
from liebig.dynamics.equilibria.search import Root


class CycleSample(NamedTuple):
    """One cycle of a branch. `event` marks where its stability may change."""

    value: float
    period: float
    low: Array
    high: Array
    multipliers: Any
    outline: Array
    event: bool = False


@dataclass
class CycleSpecialPoint:
    """An event on a branch of cycles. Only a homoclinic loop has a `saddle`."""

    event: Event
    problem: CycleProblem
    u: Array
    test: TestFunction
    sample: CycleSample
    saddle: Root | None = None


def shrunk(branches: EquilibriumBranches, special: SpecialPoint) -> CycleSample:
    """Return an event of equilibria as a cycle of zero amplitude."""
    event = branches.event(special)
    outline = np.tile(event.state, (2 * len(event.state) + OUTLINE, 1))
    return CycleSample(
        special.value, 2 * np.pi / event.frequency, event.state, event.state, None, outline
    )


class BranchEnds:
    """The tests for the end of one branch of cycles, which also set the last of its `samples`."""

    def __init__(
        self,
        branches: EquilibriumBranches,
        special_points: list[CycleSpecialPoint],
        snics: list[SpecialPoint],
        problem: CycleProblem,
        samples: list[CycleSample],
    ) -> None:
        self.branches, self.special_points, self.problem = branches, special_points, problem
        self.family, self.face, self.samples = branches.family, problem.returns.face, samples
        self.snics = snics
        self.width = self.family.widths[0]
        # The event at which the branch ended, which need not start the same branch again.
        self.met: object = None

    def reached(self, point: Point, turned: bool) -> bool:
        """Return whether the branch ends at `point`.

        `turned` says that the branch went back without a fold, as it does at a period doubling.
        """
        return (
            self._shrinks()
            or self._loses_a_population()
            or (turned and self._joins(TestFunction("period_doubling"), 2))
            or self._closes()
            or self.halts(point, precision=1e-7)
        )

    def _gap(self, one: CycleSample, other: CycleSample) -> float:
        apart = self.family.distance(one.high, other.high, self.face)
        return abs(one.value - other.value) / self.width + apart

    def _meets(self, specials: Sequence[object], ends: list[CycleSample]) -> bool:
        """End the branch on the nearest of `ends` if one is close, and return whether it was."""
        new = self.samples[-1]
        gaps = [self._gap(end, new) for end in ends]
        if min(gaps, default=1) > 0.1:
            return False
        self.met, end = specials[int(np.argmin(gaps))], ends[int(np.argmin(gaps))]
        period = end.period if end.period > 0 else new.period
        multipliers = self.samples[-2].multipliers
        self.samples[-1] = end._replace(multipliers=multipliers, period=period, event=False)
        return True

    def _shrinks(self) -> bool:
        """Return whether the cycle has shrunk onto an equilibrium."""
        last, new = (self.family.distance(s.low, s.high, self.face) for s in self.samples[-2:])
        if new >= min(last, SMALL / 2):
            return False
        specials = [
            special
            for special in self.branches.special_points
            if special.equations.face == self.face
        ]
        return (
            self._meets(specials, [shrunk(self.branches, special) for special in specials])
            or new < 1e-4
        )

    def _loses_a_population(self) -> bool:
        """Return whether the branch ends on a cycle that lacks one of its populations."""
        last, new = self.samples[-2:]
        return any(
            self._joins(TestFunction("cycle_transcritical", i), 1)
            for i in self.face.present
            if new.high[i] < min(last.high[i], 1e-4 * self.family.typical[i])
        )

    def _joins(self, test: TestFunction, loops: int) -> bool:
        """Return whether the branch ends at a zero of `test`, with `loops` times its period."""
        period = self.samples[-1].period
        hosts = [
            special
            for special in self.special_points
            if special.test == test and abs(loops * special.sample.period / period - 1) < 0.05
        ]
        return self._meets(
            hosts, [m.sample._replace(period=loops * m.sample.period) for m in hosts]
        )

    def _closes(self) -> bool:
        """Return whether the last step passed the first sample, in the first step's direction."""
        if len(self.samples) < 10:
            return False
        first, second, *_, last, new = self.samples
        closes = (
            (last.value < first.value) != (new.value < first.value)
            and (new.value - last.value) * (second.value - first.value) > 0
            and abs(new.period - first.period) < 2 * abs(new.period - last.period)
            and self._gap(new, first) < 2 * self._gap(new, last)
        )
        if closes:
            self.samples[-1] = first
        return closes

    def halts(self, point: Point, precision: float) -> bool:
        """Return whether the branch ends at a SNIC or a homoclinic loop, and if so record it.

        There the period grows without bound while the parameter comes to rest.
        """
        # The change of the parameter for each e-folding of the period.
        slope = point.tangent[-1] / point.tangent[-2] if point.tangent[-2] > 0 else np.inf
        new = self.samples[-1]
        long = new.period > 10 * min(sample.period for sample in self.samples)
        if abs(slope) > (5e-2 if long else 5e-3) * self.width:
            return False
        states = self.problem.orbit(point.u).states

        def gap(equations: EquilibriumEquations, u: Array) -> float:
            if not set(equations.face.present) <= set(self.face.present):
                return np.inf
            return self.family.distance(states, equations.state(u), equations.face).min()

        for special in self.branches.special_points:
            if gap(special.equations, special.u) < 0.05 and self._stalls_at(special, point, slope):
                self.snics.append(special)
                self._infinite(Root(special.equations, special.u))
                return True
        # A strongly attracting cycle has no more events, so its loop can be sought directly.
        attracts = np.abs(new.multipliers[: self.problem.size - 1]).max() < 0.5
        ahead = self.branches.spans(self.face, new.value, new.value + 4 * slope) if attracts else []
        for problem, first, last in ahead:
            if gap(problem.equations, first) < 0.05:
                u = loop_between(self.branches.flow, problem, first, last, states)
                if u is not None and self._invasions_agree(problem.equations, u, point):
                    self._add_loop(point, Root(problem.equations, u))
                    return True
        if abs(slope) > precision * self.width:
            return False
        saddle = min(self.branches.at(new.value), key=lambda root: gap(*root), default=None)
        if saddle is None or gap(*saddle) > 0.05:
            return False
        self._add_loop(point, saddle)
        return True

    def _stalls_at(self, special: SpecialPoint, point: Point, slope: float) -> bool:
        """Return whether the branch is approaching a SNIC at `special`.

        Before a SNIC, the period goes as the inverse square root of the distance.
        """
        ahead = special.value - point.u[-1]
        if special.kind not in ("snic", "fold") or not abs(ahead - slope / 2) < 0.2 * abs(ahead):
            return False
        if (
            special.kind == "fold"
            and is_snic(self.branches.flow, special.equations, special.u) is not None
        ):
            return False  # it was tried directly, and the loop misses the fold
        return (
            self._invasions_agree(special.equations, special.u, point)
            or abs(ahead) < 1e-8 * self.width
        )

    def _invasions_agree(self, equations: EquilibriumEquations, u: Array, point: Point) -> bool:
        """Return whether the cycle's invasion rates have the signs of the equilibrium's.

        They tend to the equilibrium's, so otherwise an event still lies ahead.
        """
        limits = [equations.test(TestFunction("invasion", i), u) for i in self.face.absent]
        return bool((np.sign(limits) == np.sign(point.tests[: len(limits)])).all())

    def _infinite(self, through: Root) -> CycleSample:
        """Append and return the loop itself: the last cycle, extended to reach the equilibrium."""
        last, state = self.samples[-1], through.equations.state(through.u)
        state[list(through.equations.face.idle)] = np.nan
        low, high = np.fmin(last.low, state), np.fmax(last.high, state)
        self.samples.append(
            CycleSample(float(through.u[-1]), np.inf, low, high, last.multipliers, last.outline)
        )
        return self.samples[-1]

    def _add_loop(self, point: Point, saddle: Root) -> None:
        """End the branch on a homoclinic loop to `saddle`, and record the event."""
        sample = self._infinite(saddle)
        present, state = self.family.names(self.face.present), saddle.equations.state(saddle.u)
        stable = bool(np.abs(sample.multipliers).max() < 1)
        event = Event("homoclinic", sample.value, state, present, stable, period=np.inf)
        self.special_points.append(
            CycleSpecialPoint(
                event, self.problem, point.u, TestFunction("homoclinic"), sample, saddle
            )
        )
