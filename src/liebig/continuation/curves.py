"""Events of equilibria, continued in two parameters.

As in one parameter, each curve is followed in one regime through the whole frame. Wherever a
second test function vanishes on it, every curve that meets it there is started.
"""

import itertools
import math
from collections import deque
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.continuation import hopf
from liebig.continuation.arclength import FAILURES, Point, onto_curve, passes_through, point_at
from liebig.continuation.branches import neighbours, switch_kind
from liebig.continuation.connections import is_snic
from liebig.continuation.strand import Strand
from liebig.continuation.tracks import EquilibriumProblem, Stretch, Track, between, trace
from liebig.dynamics.equilibria import Root
from liebig.dynamics.scope import Scope
from liebig.dynamics.steady import Steady, Test
from liebig.solve.flow import Flow


class Seed(NamedTuple):
    steady: Steady
    u: Array
    test: Test


class CurveProblem(EquilibriumProblem):
    """An equilibrium at which one test function vanishes."""

    max_angle = 0.06

    def __init__(self, steady: Steady, test: Test) -> None:
        super().__init__(steady, max_step=0.04)
        self.test = test
        self.noise = np.where([other == test for other in self.watched], np.inf, self.noise)

    def defining(self, u: Array) -> float:
        if self.test.kind != "hopf":
            return self.steady.test(self.test, u)
        # Unlike the test function, this stays smooth where the frequency falls to zero.
        eigenvalues = np.linalg.eigvals(self.steady.jacobian(u)).tolist()
        return math.prod(a + b for a, b in itertools.combinations(eigenvalues, 2)).real

    def equations(self, u: Array) -> tuple[Array, Array]:
        steps = 1e-8 * self.scale(u)
        shifted = np.array([self.defining(u + step) for step in np.diag(steps)])
        value = self.defining(u)
        residual, jacobian = self.steady.equations(u)
        return np.append(residual, value), np.concatenate([jacobian, [(shifted - value) / steps]])


class Curves:
    def __init__(self, scope: Scope, flow: Flow) -> None:
        self.scope, self.flow = scope, flow
        self.strands: list[Strand] = []
        self.notes: list[str] = []
        self._tracks: dict[tuple[Steady, Test], list[Track]] = {}
        self._real: list[tuple[CurveProblem, Stretch]] = []

    def grow(self, seeds: Iterable[Seed]) -> None:
        queue = deque(seeds)
        while queue:
            queue.extend(self._trace(queue.popleft()))

    def _trace(self, seed: Seed) -> list[Seed]:
        problem = CurveProblem(seed.steady, seed.test)
        known = self._tracks.setdefault((seed.steady, seed.test), [])
        try:
            u = onto_curve(problem, seed.u)
            inside = (self.scope.box[:, 0] <= u[-2:]) & (u[-2:] <= self.scope.box[:, 1])
            if not inside.all() or any(passes_through(problem, track.points, u) for track in known):
                return []
            track = trace(problem, u)
        except FAILURES:  # not every test that is small at a meeting point has a curve there
            return []
        known.append(track)
        self.notes += track.notes
        for stretch in track.stretches():
            if stretch.status == "real" and not self._is_known(problem, stretch):
                self._real.append((problem, stretch))
                self._add(problem, stretch)
        return [
            Seed(steady, u, test)
            for index, second in track.zeros()
            if problem.status(point := track.points[index].u) == "real"
            for steady, u in [Root(seed.steady, point), *neighbours(seed.steady, point, second)]
            for test in steady.tests
            if test.kind != "density" and _vanishes(steady, u, test, {seed.test.kind, second.kind})
        ]

    def _is_known(self, problem: CurveProblem, stretch: Stretch) -> bool:
        """A switch is found from both of its sides."""
        return any(
            (other.steady.face, other.test.kind) == (problem.steady.face, problem.test.kind)
            and (problem.test.kind != "invasion" or other.test == problem.test)
            and passes_through(other, part.points, stretch.middle)
            for other, part in self._real
        )

    def _kind(self, problem: CurveProblem, u: Array) -> str:
        steady, test = problem.steady, problem.test
        if test.kind == "switch":
            return switch_kind(steady, u, test)[0]
        if test.kind == "fold":
            return "snic" if is_snic(self.flow, steady, u) else "fold"
        if test.kind == "invasion":
            return "transcritical"
        if not hopf.frequency(steady, u):
            return ""
        return "hopf" if hopf.first_lyapunov_coefficient(steady, u) < 0 else "hopf subcritical"

    def _add(self, problem: CurveProblem, stretch: Stretch) -> None:
        steady, test = problem.steady, problem.test
        for kind, points in _by_kind(problem, stretch.points, lambda u: self._kind(problem, u)):
            half = (len(points) - 1) // 2
            middle = between(problem, points[half].u, points[half + 1].u, 0.5)
            attracting = bool(steady.eigenvalues(middle).real.max() < 1e-7)
            if kind and (kind != "silent" or (attracting and self.scope.model.regimes)):
                strand = Strand(
                    "border" if kind == "silent" else kind.split()[0],
                    self.scope.names(steady.face.present),
                    self.scope.to_unit([point.u for point in points]),
                    np.array([point.tangent[-2:] for point in points]) / self.scope.widths,
                    invader=self.scope.invader(test),
                    regime="" if test.kind == "switch" else steady.regime_name(middle),
                    silent=kind == "silent",
                    attracting=attracting,
                    subcritical=kind.endswith("subcritical"),
                )
                self.strands.append(strand)


def _vanishes(steady: Steady, u: Array, test: Test, kinds: set[str]) -> bool:
    if test.kind in ("fold", "hopf"):
        return test.kind in kinds
    return abs(steady.test(test, u)) < 1e-7


def _by_kind(
    problem: CurveProblem, points: list[Point], kind_at: Callable[[Array], str]
) -> list[tuple[str, list[Point]]]:
    """Split a stretch where its kind changes, as from a fold to a SNIC, found by bisection."""

    def solution(place: float) -> Array:
        index = min(int(place), len(points) - 2)
        return between(problem, points[index].u, points[index + 1].u, place - index)

    # The ends are degenerate, so look just inside them.
    places = np.linspace(0.01, len(points) - 1.01, max(2, min(len(points) // 3, 12))).tolist()
    kinds = [kind_at(solution(place)) for place in places]
    parts, first, head = [], 1, points[0]
    for (low, before), (high, after) in itertools.pairwise(zip(places, kinds, strict=True)):
        if before != after:
            while high - low > 1e-6:
                middle = (low + high) / 2
                low, high = (middle, high) if kind_at(solution(middle)) == before else (low, middle)
            cut = point_at(problem, solution(low), points[int(low)].tangent)
            parts.append((before, [head, *points[first : int(low) + 1], cut]))
            first, head = int(low) + 1, cut
    return [*parts, (kinds[-1], [head, *points[first:]])]
