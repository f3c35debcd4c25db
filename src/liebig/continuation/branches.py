"""Branches of equilibria in one parameter, and the events on them.

Each regime's smooth equations are followed through the whole range. Where the regime stops
holding the branch turns virtual, and the neighbouring regime is started from that point.
"""

import itertools
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from liebig.arrays import Array
from liebig.continuation import hopf
from liebig.continuation.arclength import FAILURES, onto_curve, passes_through
from liebig.continuation.connections import is_snic
from liebig.continuation.results import Branch, Event
from liebig.continuation.tracks import EquilibriumProblem, Stretch, Track, solution_at, trace
from liebig.dynamics.equilibria import Root, calibrate, roots, settle_idle
from liebig.dynamics.faces import Face
from liebig.dynamics.scope import Scope
from liebig.dynamics.steady import Steady, Test
from liebig.solve.flow import Flow


@dataclass
class Landmark:
    """An event, with the equations and the test that found it."""

    kind: str
    steady: Steady
    u: Array
    test: Test

    @property
    def value(self) -> float:
        return float(self.u[-1])


def switch_kind(steady: Steady, u: Array, test: Test) -> tuple[str, Steady]:
    """`border`, `nonsmooth_fold` or `silent`, and the equations beyond the switch.

    The branch turns back if the two Jacobians' determinants differ in sign (Feigin's rule).
    """
    margins = dict(zip(steady.switches, steady.margins(u), strict=True))
    tied = [test, *(t for t, m in margins.items() if abs(m) < 1e-9 and t.which != test.which)]
    beyond = steady.across(tied)
    if set(tied) <= steady.silent:
        return "silent", beyond
    turns = steady.test(Test("fold"), u) * beyond.test(Test("fold"), u) < 0
    return "nonsmooth_fold" if turns else "border", beyond


def neighbours(steady: Steady, u: Array, test: Test) -> list[Root]:
    """The same point as a solution of the other regime, or face, that meets it there."""
    scope, present = steady.scope, set(steady.face.present)
    if test.kind == "switch":
        return [Root(switch_kind(steady, u, test)[1], u), Root(steady.across([test]), u)]
    if test.kind in ("invasion", "density"):
        varied = u[steady.size :]
        state = settle_idle(scope, steady.face, steady.state(u), varied)
        other = scope.steady(scope.face(present ^ {test.which}), steady.regime)
        return [Root(other, other.unknowns(state, varied))]
    return []


class Branches:
    """All equilibria of a scope with one parameter."""

    def __init__(self, scope: Scope, flow: Flow, max_step: float, seeds: int) -> None:
        self.scope, self.flow, self.max_step = scope, flow, max_step
        # Odd fractions of the range, which an event is unlikely to sit on.
        fractions = (np.arange(seeds) + 0.4142) / seeds
        found = roots(scope, scope.box[:, 0] + np.outer(fractions, scope.widths), starts=8)
        calibrate(scope, found)
        self.tracks: list[Track] = []
        self.landmarks: list[Landmark] = []
        self.stretches: list[tuple[EquilibriumProblem, Stretch]] = []
        few = len(scope.structure.switches) <= 4
        queue = deque(sorted(found, key=lambda root: bool(root.steady.broken(root.u))))
        while queue:
            root = queue.popleft()
            broken = root.steady.broken(root.u)
            # A virtual seed may lead to a real stretch too short to be seeded itself.
            if not broken or (few and not broken & root.steady.silent):
                queue.extendleft(self._grow(root))
        self.notes = [note for track in self.tracks for note in track.notes]

    def _grow(self, root: Root) -> list[Root]:
        """Trace a new track, and return the seeds that it leads to."""
        problem = EquilibriumProblem(root.steady, self.max_step)
        try:
            u = onto_curve(problem, root.u)
            known = (track for track in self.tracks if track.problem.steady is root.steady)
            if not self.scope.box[0, 0] <= u[-1] <= self.scope.box[0, 1] or any(
                passes_through(problem, track.points, u) for track in known
            ):
                return []
            track = trace(problem, u)
        except FAILURES:  # a neighbouring regime need not have a solution
            return []
        self.tracks.append(track)
        stretches = track.stretches()
        real = [stretch for stretch in stretches if stretch.status == "real"]
        if real:
            self.stretches += [(problem, stretch) for stretch in stretches]
        seeds = []
        for index, test in track.zeros():
            point = track.points[index]
            if real and problem.status(point.u) == "real":
                seeds += neighbours(root.steady, point.u, test)
                self._mark(track, index, test)
        return seeds

    def _mark(self, track: Track, index: int, test: Test) -> None:
        steady, u = track.problem.steady, track.points[index].u
        if test.kind == "density":  # the smaller face reports it, as an invasion
            return
        if test.kind == "switch":
            kind = switch_kind(steady, u, test)[0]
        elif test.kind == "hopf":
            kind = "hopf" if hopf.frequency(steady, u) else ""
        elif test.kind == "fold":
            before, after = track.points[index - 1], track.points[index + 1]
            kind = "fold" if before.tangent[-1] * after.tangent[-1] < 0 else "transcritical"
        else:
            kind = "transcritical"
        twins = (
            (other.kind, other.steady.face) == (kind, steady.face)
            or {other.kind, kind} == {"snic", "fold"}
            for other in self.landmarks
            if abs(other.value - u[-1]) < 1e-8 * self.scope.widths[0]
            and self.scope.distance(other.steady.state(other.u), steady.state(u)) < 1e-5
            and (test.kind != "invasion" or other.test == test)
        )
        if kind and not any(twins):
            kind = "snic" if kind == "fold" and is_snic(self.flow, steady, u) else kind
            self.landmarks.append(Landmark(kind, steady, u, test))

    def at(self, value: float) -> list[Root]:
        """The real equilibria at one value of the parameter."""
        return [
            Root(problem.steady, solution_at(problem, a.u, b.u, value))
            for problem, stretch in self.stretches
            if stretch.status == "real"
            for a, b in itertools.pairwise(stretch.points)
            if (a.u[-1] <= value) != (b.u[-1] <= value)
        ]

    def spans(
        self, face: Face, start: float, end: float
    ) -> Iterator[tuple[EquilibriumProblem, Array, Array]]:
        """Each real branch of a face between two values: its first and last solution there."""
        for problem, stretch in self.stretches:
            points = sorted((point.u for point in stretch.points), key=lambda u: u[-1])
            values = [u[-1] for u in points]
            ends = np.clip([start, end], values[0], values[-1])
            if stretch.status == "real" and problem.steady.face == face and ends[0] != ends[1]:
                after = np.searchsorted(values, ends).clip(1)
                first, last = (
                    solution_at(problem, points[i - 1], points[i], value)
                    for i, value in zip(after, ends, strict=True)
                )
                yield problem, first, last

    def described(self) -> list[Branch]:
        branches = []
        for problem, stretch in self.stretches:
            steady, status, regime = problem.steady, stretch.status, ""
            if status == "real":
                point = steady.equilibrium(stretch.middle)
                status, regime = "stable" if point.stable else "unstable", point.regime
            if status != "copy":
                values = np.array([point.u[-1] for point in stretch.points])
                states = np.array([steady.state(point.u) for point in stretch.points])
                states[:, list(steady.face.idle)] = np.nan
                present = self.scope.names(steady.face.present)
                branches.append(Branch(present, status, regime, steady.regime, values, states))
        return branches

    def event(self, landmark: Landmark) -> Event:
        steady, u, test = landmark.steady, landmark.u, landmark.test
        sides = [steady, switch_kind(steady, u, test)[1]] if test.kind == "switch" else [steady]
        spectra = [side.eigenvalues(u) for side in sides]
        attracting = any(each.real.max() < 1e-7 * np.abs(each).max() + 1e-10 for each in spectra)
        is_hopf = landmark.kind == "hopf"
        return Event(
            landmark.kind,
            landmark.value,
            settle_idle(self.scope, steady.face, steady.state(u), u[-1:]),
            self.scope.names(steady.face.present),
            attracting,
            invader=self.scope.invader(test),
            frequency=hopf.frequency(steady, u) if is_hopf else np.nan,
            supercritical=hopf.first_lyapunov_coefficient(steady, u) < 0 if is_hopf else None,
        )
