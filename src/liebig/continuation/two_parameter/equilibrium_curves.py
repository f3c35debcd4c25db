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
from liebig.continuation.core import hopf
from liebig.continuation.core.arclength import FAILURES, Point, onto_curve, passes_through, point_at
from liebig.continuation.core.connections import is_snic
from liebig.continuation.core.equilibrium_problem import (
    EquilibriumProblem,
    Segment,
    SolutionPath,
    between,
    trace,
)
from liebig.continuation.one_parameter.equilibrium_branches import neighbours, switch_kind
from liebig.continuation.two_parameter.traced_curve import TracedCurve
from liebig.dynamics.equilibria.equations import EquilibriumEquations, TestFunction
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.dynamics.equilibria.search import Root
from liebig.solve.flow import Flow


class Seed(NamedTuple):
    """A point `u` from which to trace the curve on which `test` vanishes."""

    equations: EquilibriumEquations
    u: Array
    test: TestFunction


class CurveProblem(EquilibriumProblem):
    """The equilibrium equations in two parameters, with one test function as a further equation."""

    max_angle = 0.06

    def __init__(self, equations: EquilibriumEquations, test: TestFunction) -> None:
        super().__init__(equations, max_step=0.04)
        self.test = test
        self.noise = np.where([other == test for other in self.watched], np.inf, self.noise)

    def defining(self, u: Array) -> float:
        """Return the function whose zero defines the curve.

        For a Hopf curve it is the product of the sums of all pairs of eigenvalues, which is the
        determinant of the bialternate product `2A ⊙ I`.
        """
        if self.test.kind != "hopf":
            return self.equations.test(self.test, u)
        # Unlike the test function, this stays smooth where the frequency falls to zero.
        eigenvalues = np.linalg.eigvals(self.equations.jacobian(u)).tolist()
        return math.prod(a + b for a, b in itertools.combinations(eigenvalues, 2)).real

    def linearise(self, u: Array) -> tuple[Array, Array]:
        """Return the residual and its Jacobian, whose last row is by forward differences."""
        steps = 1e-8 * self.scale(u)
        shifted = np.array([self.defining(u + step) for step in np.diag(steps)])
        value = self.defining(u)
        residual, jacobian = self.equations.linearise(u)
        return np.append(residual, value), np.concatenate([jacobian, [(shifted - value) / steps]])


class EquilibriumCurves:
    """The curves of events of equilibria that have been traced, as their real segments."""

    def __init__(self, family: ParameterFamily, flow: Flow) -> None:
        self.family, self.flow = family, flow
        self.curves: list[TracedCurve] = []
        self.notes: list[str] = []
        self._paths: dict[tuple[EquilibriumEquations, TestFunction], list[SolutionPath]] = {}
        self._real: list[tuple[CurveProblem, Segment]] = []

    def grow(self, seeds: Iterable[Seed]) -> None:
        """Trace the curves through these seeds, and all curves that meet them in turn."""
        queue = deque(seeds)
        while queue:
            queue.extend(self._trace(queue.popleft()))

    def _trace(self, seed: Seed) -> list[Seed]:
        """Trace the curve through a seed if it is new, and return the seeds of those it meets."""
        problem = CurveProblem(seed.equations, seed.test)
        known = self._paths.setdefault((seed.equations, seed.test), [])
        try:
            u = onto_curve(problem, seed.u)
            inside = (self.family.box[:, 0] <= u[-2:]) & (u[-2:] <= self.family.box[:, 1])
            if not inside.all() or any(passes_through(problem, path.points, u) for path in known):
                return []
            path = trace(problem, u)
        except FAILURES:  # not every test that is small at a meeting point has a curve there
            return []
        known.append(path)
        self.notes += path.notes
        for segment in path.segments():
            if segment.status == "real" and not self._is_known(problem, segment):
                self._real.append((problem, segment))
                self._add(problem, segment)
        return [
            Seed(equations, u, test)
            for index, second in path.zeros()
            if problem.status(point := path.points[index].u) == "real"
            for equations, u in [
                Root(seed.equations, point),
                *neighbours(seed.equations, point, second),
            ]
            for test in equations.tests
            if test.kind != "density"
            and _vanishes(equations, u, test, {seed.test.kind, second.kind})
        ]

    def _is_known(self, problem: CurveProblem, segment: Segment) -> bool:
        """Return whether a segment is already known, as a switch is found from both its sides."""
        return any(
            (other.equations.face, other.test.kind) == (problem.equations.face, problem.test.kind)
            and (problem.test.kind != "invasion" or other.test == problem.test)
            and passes_through(other, part.points, segment.middle)
            for other, part in self._real
        )

    def _kind(self, problem: CurveProblem, u: Array) -> str:
        """Return the kind of event at a point of the curve; empty for a neutral saddle."""
        equations, test = problem.equations, problem.test
        if test.kind == "switch":
            return switch_kind(equations, u, test)[0]
        if test.kind == "fold":
            return "snic" if is_snic(self.flow, equations, u) else "fold"
        if test.kind == "invasion":
            return "transcritical"
        if not hopf.frequency(equations, u):
            return ""
        return "hopf" if hopf.first_lyapunov_coefficient(equations, u) < 0 else "hopf subcritical"

    def _add(self, problem: CurveProblem, segment: Segment) -> None:
        """Keep a real segment, as one `TracedCurve` for each kind of event along it.

        A silent switch is kept only on an attractor of a model that names its regimes, since it may
        then change a region's label.
        """
        equations, test = problem.equations, problem.test
        for kind, points in _by_kind(problem, segment.points, lambda u: self._kind(problem, u)):
            half = (len(points) - 1) // 2
            middle = between(problem, points[half].u, points[half + 1].u, 0.5)
            attracting = bool(equations.eigenvalues(middle).real.max() < 1e-7)
            if kind and (kind != "silent" or (attracting and self.family.model.regimes)):
                curve = TracedCurve(
                    "border" if kind == "silent" else kind.split()[0],
                    self.family.names(equations.face.present),
                    self.family.to_unit([point.u for point in points]),
                    np.array([point.tangent[-2:] for point in points]) / self.family.widths,
                    invader=test.invader(self.family.model),
                    regime="" if test.kind == "switch" else equations.regime_name(middle),
                    silent=kind == "silent",
                    attracting=attracting,
                    subcritical=kind.endswith("subcritical"),
                )
                self.curves.append(curve)


def _vanishes(
    equations: EquilibriumEquations, u: Array, test: TestFunction, kinds: set[str]
) -> bool:
    """Return whether `test` is zero at a meeting point where tests of these `kinds` vanish.

    A fold or Hopf test counts only if it is among `kinds`. The others are evaluated.
    """
    if test.kind in ("fold", "hopf"):
        return test.kind in kinds
    return abs(equations.test(test, u)) < 1e-7


def _by_kind(
    problem: CurveProblem, points: list[Point], kind_at: Callable[[Array], str]
) -> list[tuple[str, list[Point]]]:
    """Return the parts of a segment with their kinds, split where, say, a fold becomes a SNIC.

    The kind is sampled at up to 12 places, and each change is located by bisection.
    """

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
