"""The curves of a plane, which cuts along the axes find."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.continuation.arclength import FAILURES
from liebig.continuation.branches import Branches
from liebig.continuation.curves import Curves, Seed
from liebig.continuation.cycle_branches import Cycles
from liebig.continuation.cycle_curves import CycleCurve
from liebig.continuation.cycle_ends import CycleLandmark
from liebig.continuation.draft import Trail
from liebig.continuation.loop_curves import LoopCurve
from liebig.continuation.strand import Strand
from liebig.dynamics.scope import Scope
from liebig.solve.flow import Flow


class Cut(NamedTuple):
    """Parameter number `axis` varies, with the other at this fraction of its range."""

    axis: int
    level: float


# Odd fractions, and unlike on the two axes, to miss any symmetry.
FIRST_CUTS = (Cut(0, 0.137), Cut(1, 0.191), Cut(0, 0.683), Cut(1, 0.619))


class Atlas:
    """It starts with the curves of equilibria. Those of cycles are added cut by cut."""

    def __init__(self, scope: Scope, flow: Flow) -> None:
        self.scope, self.flow, self.curves = scope, flow, Curves(scope, flow)
        self.trails: list[Trail] = []
        self.cycle_cuts: list[Cut] = []
        self._branches: dict[Cut, Branches] = {}
        for cut in FIRST_CUTS:
            self._follow_equilibria(cut)

    @property
    def notes(self) -> list[str]:
        return self.curves.notes + [note for trail in self.trails for note in trail.notes]

    def strands(self) -> list[Strand]:
        """But for those that are shorter than their own error."""
        cycles = [trail.strand for trail in self.trails if trail.strand]
        return [s for s in self.curves.strands if s.span > 2e-6] + [
            s for s in cycles if s.span > 5e-5
        ]

    def _varied(self, cut: Cut, value: float) -> Array:
        return np.insert([value], 1 - cut.axis, self.scope.from_unit(cut.level)[1 - cut.axis])

    def _follow_equilibria(self, cut: Cut) -> None:
        if cut in self._branches:
            return
        line = self.scope.along(cut.axis, self.scope.from_unit(cut.level))
        flow = Flow(line.model, self.flow.engine, unrolled=True)
        self._branches[cut] = Branches(line, flow, max_step=0.1, seeds=4)
        self.curves.grow(
            Seed(
                self.scope.steady(mark.steady.face, mark.steady.regime),
                np.append(mark.u[:-1], self._varied(cut, mark.value)),
                mark.test,
            )
            for mark in self._branches[cut].landmarks
        )

    def _choose(self, cut: Cut) -> bool:
        """Whether this is a new cut for cycles."""
        if cut in self.cycle_cuts:
            return False
        self.cycle_cuts.append(cut)
        self._follow_equilibria(cut)
        return True

    def choose_cycle_cuts(self) -> None:
        """Cross every curve at which an attractor may give way to a cycle, or hide one."""
        snics = [end for s in self.strands() if s.kind == "snic" for end in s.points[[0, -1]]]
        for strand in [s for s in self.strands() if s.kind == "fold" and s.attracting]:
            for end, other in (strand.points[[0, -1]], strand.points[[-1, 0]]):
                # Where a fold turns into a SNIC, a homoclinic curve sets off beside it.
                if any((end == snic).all() for snic in snics):
                    axis = int(np.argmin(np.abs(other - end)))
                    self._choose(Cut(axis, (0.8 * end + 0.2 * other)[1 - axis]))
        kinds = ("hopf", "snic", "fold", "nonsmooth_fold")
        wanted = [s for s in self.strands() if s.kind in kinds and s.attracting]
        # Strands of one kind on one face are as a rule parts of one curve: cross its longest.
        families = {
            (s.kind, s.subcritical, s.present, s.regime): s
            for s in sorted(wanted, key=lambda s: s.span)
        }
        for strand in families.values():
            low, high = strand.points.min(axis=0), strand.points.max(axis=0)
            inner = low + 0.1 * (high - low), high - 0.1 * (high - low)
            if not any(inner[0][1 - a] < level < inner[1][1 - a] for a, level in self.cycle_cuts):
                axis = int(np.argmin(high - low))
                self._choose(Cut(axis, (0.47 * low + 0.53 * high)[1 - axis]))
        if not self.cycle_cuts:
            self._choose(FIRST_CUTS[-1])

    def trails_across(self, cut: Cut) -> Iterator[Trail]:
        """The curve through each event of cycles on the cut, unless the atlas has it by then."""
        for mark in Cycles(self._branches[cut], max_step=0.1, max_loops=2).landmarks:
            varied = self._varied(cut, mark.event.value)
            if not any(
                trail.holds(mark.event, self.scope.to_unit(varied)) for trail in self.trails
            ):
                yield self._trail(mark, varied)

    def _trail(self, mark: CycleLandmark, varied: Array) -> Trail:
        event, place = mark.event, self.scope.to_unit(varied)
        try:
            if mark.saddle:
                return Trail(event, place, LoopCurve(self.scope, mark, mark.saddle, varied).strand)
            curve = CycleCurve(self.scope, mark, varied)
        except FAILURES as error:
            note = f"The {event.kind} at {self.scope.place(varied)} was not continued: {error}."
            return Trail(event, place, None, notes=[note])
        return Trail(event, place, curve.strand, curve.log_periods, curve.notes)

    def add(self, cut: Cut, drafted: list[Trail] | None = None) -> None:
        """The curves of cycles that cross the cut. Another job may have `drafted` them."""
        for trail in self.trails_across(cut) if drafted is None else drafted:
            if not any(known.holds(trail.event, trail.place) for known in self.trails):
                self.trails.append(trail)

    def explain(self, centre: Array, odd: Array) -> bool:
        """Look for the curve that parts two points, and say whether any new one was found."""
        count, between = len(self.strands()), (odd[1] + centre[1]) / 2
        # Failing a cut through the odd point, the way to it must cross the curve.
        for cut in (Cut(0, odd[1]), Cut(1, odd[0]), Cut(0, between), Cut(0, centre[1])):
            if self._choose(cut):
                self.add(cut)
            if len(self.strands()) > count:
                return True
        return False
