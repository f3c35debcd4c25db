"""Transcritical points, folds and doublings of cycles, continued in two parameters."""

from dataclasses import replace

import numpy as np

from liebig.arrays import Array
from liebig.continuation.arclength import FAILURES, Point, follow, onto_curve, point_at
from liebig.continuation.cycle_ends import CycleLandmark
from liebig.continuation.shooting import SMALL, CycleProblem
from liebig.continuation.strand import Strand
from liebig.dynamics.cycles import ReturnMap
from liebig.dynamics.scope import Scope
from liebig.dynamics.steady import Test
from liebig.errors import ConvergenceError


class CycleCurveProblem(CycleProblem):
    """A cycle at which one test function vanishes."""

    min_step, max_points, tolerance = 2e-6, 250, 2e-7

    def __init__(self, returns: ReturnMap, test: Test) -> None:
        super().__init__(returns, max_step=0.05)
        self.test, self.index = test, self.watched.index(test)
        self._gradient: tuple[Array, Array] | None = None

    def tests(self, u: Array) -> Array:
        return np.empty(0)

    def equations(self, u: Array) -> tuple[Array, Array]:
        residual, jacobian = super().equations(u)
        value = super().tests(u)[self.index]
        return np.append(residual, value), np.vstack([jacobian, self._slope(u, value, jacobian)])

    def _slope(self, u: Array, value: float, jacobian: Array) -> Array:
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


class CycleCurve:
    """The curve through an event that a cut found at `varied`."""

    def __init__(self, scope: Scope, mark: CycleLandmark, varied: Array) -> None:
        host, self.scope, self.event = mark.problem.returns, scope, mark.event
        problem = CycleCurveProblem(ReturnMap(host.flow, scope, host.face, host.loops), mark.test)
        self.problem, self.notes, self.closed = problem, list[str](), False
        u = np.append(mark.u[:-1], varied)
        problem.anchor(u)
        start = point_at(problem, onto_curve(problem, u))
        back, first = self._follow(replace(start, tangent=-start.tangent))
        onward, last = ([start], 0.0) if self.closed else self._follow(start)
        points = [replace(point, tangent=-point.tangent) for point in back[:0:-1]] + onward
        self.log_periods = np.array([point.u[-3] for point in points])
        self.strand = Strand(
            mark.event.kind,
            mark.event.present,
            scope.to_unit([point.u for point in points]),
            np.array([point.tangent[-2:] for point in points]) / scope.widths,
            invader=mark.event.invader,
            attracting=mark.event.attracting,
            reach=(first, last),
        )

    def _follow(self, start: Point) -> tuple[list[Point], float]:
        """The points from `start` on, and how far the curve may go on beyond them."""
        problem, points = self.problem, [start]
        problem.anchor(start.u)
        try:
            for point in follow(problem, start, problem.max_step / 2):
                points.append(point)
                if self._returns(points):
                    self.closed = True
                    return [*points[:-1], start], 0
                recent = self.scope.to_unit([p.u for p in points[-30:]])
                if len(points) > 30 and np.ptp(recent, axis=0).max() < 1e-3:
                    raise ConvergenceError("it all but stands still")
                if (end := self._last_of_a_population(*points[-2:])) is not None:
                    return [*points, end], 1e-4
                if reach := self._ends(points):
                    return points, reach
        except FAILURES as error:
            self.notes.append(
                f"A {self.event.kind} curve was followed no further than "
                f"{self.scope.place(points[-1].u[-2:])}: {error}."
            )
            return points, 0.01
        return points, 0

    def _returns(self, points: list[Point]) -> bool:
        scale = np.append(10, self.scope.widths)
        first, second, last, new = (points[i].u[-3:] / scale for i in (0, 1, -2, -1))
        passed = (last - first) @ (second - first) < 0 <= (new - first) @ (second - first)
        return bool(
            len(points) > 8
            and passed
            and np.linalg.norm(new - first) < 1.1 * np.linalg.norm(new - last)
        )

    def _last_of_a_population(self, last: Point, new: Point) -> Point | None:
        """The curve's end, once a population is nearly gone: its peak falls in a straight line."""
        before, after = (self.problem.orbit(point.u).high for point in (last, new))
        for i in self.problem.returns.face.present:
            if after[i] < min(0.95 * before[i], 1e-3 * self.scope.typical[i]):
                return replace(new, u=new.u + (new.u - last.u) * after[i] / (before[i] - after[i]))
        return None

    def _ends(self, points: list[Point]) -> float:
        """A reach, once the cycle nearly vanishes or takes for ever."""
        scope, face, point = self.scope, self.problem.returns.face, points[-1]
        last, new = (self.problem.orbit(p.u) for p in points[-2:])
        sizes = [scope.distance(orbit.low, orbit.high, face) for orbit in (last, new)]
        moved = np.linalg.norm((point.u - points[-2].u)[-2:] / scope.widths)
        if sizes[1] < min(sizes[0], 10 * SMALL):
            return 1e-4 + 6 * moved
        slope = np.linalg.norm(point.tangent[-2:] / scope.widths) / max(point.tangent[-3], 1e-300)
        longer = point.u[-3] - min(p.u[-3] for p in points)
        return 1e-4 + 4 * slope if slope < 1e-3 and longer > 1 else 0
