"""Transcritical points, folds and doublings of cycles, continued in two parameters."""

from dataclasses import replace

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core.arclength import FAILURES, Point, follow, onto_curve, point_at
from liebig.continuation.core.cycle_problem import SMALL, CycleProblem
from liebig.continuation.one_parameter.cycle_ends import CycleSpecialPoint
from liebig.continuation.results import Event
from liebig.continuation.two_parameter.partial_plane import SeededCurve
from liebig.continuation.two_parameter.traced_curve import TracedCurve
from liebig.dynamics.cycles.return_map import ReturnMap
from liebig.dynamics.equilibria.equations import TestFunction
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.errors import ConvergenceError


class CycleCurveProblem(CycleProblem):
    """The equations of a cycle in two parameters, with one test function as a further equation."""

    min_step, max_points, tolerance = 2e-6, 250, 2e-7

    def __init__(self, returns: ReturnMap, test: TestFunction) -> None:
        super().__init__(returns, max_step=0.05)
        self.test, self.index = test, self.watched.index(test)
        self._gradient: tuple[Array, Array] | None = None

    def tests(self, u: Array) -> Array:
        return np.empty(0)

    def linearise(self, u: Array) -> tuple[Array, Array]:
        residual, jacobian = super().linearise(u)
        value = super().tests(u)[self.index]
        return np.append(residual, value), np.vstack([jacobian, self._slope(u, value, jacobian)])

    def _slope(self, u: Array, value: float, jacobian: Array) -> Array:
        """Return the gradient of the test function by `u`."""
        if self.test.kind == "cycle_transcritical":
            return np.insert(self.shot(u).invasion_derivative[self.index], self.size, 0)
        # A multiplier's slope takes further shots, so it is reused while Newton's method is near.
        scale, shot = self.scale(u), self._shot
        near = 0.2 * np.linalg.norm((u - self._anchor) / scale)
        if self._gradient is None or np.linalg.norm((u - self._gradient[0]) / scale) > near:
            # Only two directions keep the orbit closed, and only those need to be known.
            ways = np.linalg.svd(jacobian * scale)[2][-2:]
            rises = [
                CycleProblem.tests(self, u + 1e-7 * way * scale)[self.index] - value for way in ways
            ]
            self._gradient, self._shot = (u, rises @ ways / 1e-7 / scale), shot
        return self._gradient[1]

    def anchor(self, u: Array) -> None:
        super().anchor(u)
        self._gradient, self._anchor = None, u


def cycle_curve(family: ParameterFamily, special: CycleSpecialPoint, varied: Array) -> SeededCurve:
    """Trace the curve through an event of cycles that a cut found at the parameters `varied`."""
    host, event = special.problem.returns, special.event
    problem = CycleCurveProblem(ReturnMap(host.flow, family, host.face, host.loops), special.test)
    tracer, u = _Tracer(problem, event), np.append(special.u[:-1], varied)
    problem.anchor(u)
    start = point_at(problem, onto_curve(problem, u))
    back, first = tracer.follow(replace(start, tangent=-start.tangent))
    onward, last = ([start], 0.0) if tracer.closed else tracer.follow(start)
    points = [replace(point, tangent=-point.tangent) for point in back[:0:-1]] + onward
    curve = TracedCurve(
        event.kind,
        event.present,
        family.to_unit([point.u for point in points]),
        np.array([point.tangent[-2:] for point in points]) / family.widths,
        invader=event.invader,
        attracting=event.attracting,
        reach=(first, last),
    )
    log_periods = np.array([point.u[-3] for point in points])
    return SeededCurve(event, family.to_unit(varied), curve, log_periods, tracer.notes)


class _Tracer:
    """The continuation of one curve of cycles, with the tests for its end."""

    def __init__(self, problem: CycleCurveProblem, event: Event) -> None:
        self.problem, self.family, self.event = problem, problem.family, event
        self.notes, self.closed = list[str](), False

    def follow(self, start: Point) -> tuple[list[Point], float]:
        """Return the points from `start` on, and how far the curve may go on beyond them."""
        problem, points = self.problem, [start]
        problem.anchor(start.u)
        try:
            for point in follow(problem, start, problem.max_step / 2):
                points.append(point)
                if self._returns(points):
                    self.closed = True
                    return [*points[:-1], start], 0
                recent = self.family.to_unit([p.u for p in points[-30:]])
                if len(points) > 30 and np.ptp(recent, axis=0).max() < 1e-3:
                    raise ConvergenceError("it all but stands still")
                if (end := self._last_of_a_population(*points[-2:])) is not None:
                    return [*points, end], 1e-4
                if reach := self._ends(points):
                    return points, reach
        except FAILURES as error:
            self.notes.append(
                f"A {self.event.kind} curve was followed no further than "
                f"{self.family.place(points[-1].u[-2:])}: {error}."
            )
            return points, 0.01
        return points, 0

    def _returns(self, points: list[Point]) -> bool:
        """Return whether the curve has closed on its first point."""
        scale = np.append(10, self.family.widths)
        first, second, last, new = (points[i].u[-3:] / scale for i in (0, 1, -2, -1))
        passed = (last - first) @ (second - first) < 0 <= (new - first) @ (second - first)
        return bool(
            len(points) > 8
            and passed
            and np.linalg.norm(new - first) < 1.1 * np.linalg.norm(new - last)
        )

    def _last_of_a_population(self, last: Point, new: Point) -> Point | None:
        """Return the curve's end if a population is nearly gone, by extrapolating its peak."""
        before, after = (self.problem.orbit(point.u).high for point in (last, new))
        for i in self.problem.returns.face.present:
            if after[i] < min(0.95 * before[i], 1e-3 * self.family.typical[i]):
                return replace(new, u=new.u + (new.u - last.u) * after[i] / (before[i] - after[i]))
        return None

    def _ends(self, points: list[Point]) -> float:
        """Return how far off the end may be if the cycle vanishes or its period diverges, or 0."""
        family, face, point = self.family, self.problem.returns.face, points[-1]
        last, new = (self.problem.orbit(p.u) for p in points[-2:])
        sizes = [family.distance(orbit.low, orbit.high, face) for orbit in (last, new)]
        moved = np.linalg.norm((point.u - points[-2].u)[-2:] / family.widths)
        if sizes[1] < min(sizes[0], 10 * SMALL):
            return 1e-4 + 6 * moved
        slope = np.linalg.norm(point.tangent[-2:] / family.widths) / max(point.tangent[-3], 1e-300)
        longer = point.u[-3] - min(p.u[-3] for p in points)
        return 1e-4 + 4 * slope if slope < 1e-3 and longer > 1 else 0
