"""Events of cycles, continued in two parameters.

A local event is a cycle at which one test function vanishes. A homoclinic or heteroclinic loop is
stood in for by a cycle whose period is so long that a longer one would not move the curve.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core.arclength import (
    FAILURES,
    Point,
    correct,
    follow,
    onto_curve,
    point_at,
)
from liebig.continuation.core.cycle_problem import STANDSTILL, CycleProblem
from liebig.continuation.core.cycle_starts import RARE, SMALL
from liebig.continuation.one_parameter.cycle_samples import CycleSpecialPoint
from liebig.continuation.two_parameter.partial_plane import SeededCurve
from liebig.continuation.two_parameter.traced_curve import TracedCurve
from liebig.dynamics.cycles.shooting import Cycle, Orbit, Shooting, Shots
from liebig.dynamics.equilibria.equations import TestFunction
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.dynamics.equilibria.search import root_near
from liebig.errors import ConvergenceError

# A step covers this part of the frame at most. The cubics between longer ones would cross a curve
# that this one only touches.
MAX_STEP = 0.02
# A multiplier's slope is a difference over this distance, in units of the scale.
DIFFERENCE = 1e-6
# A loop's curve may move by between these parts of the frame for a factor of e in the period.
LOOP_ERROR = (3e-8, 3e-6)
# Its period is changed by this factor at a time.
LENGTHENING = 1.15
# A curve has ended once all that is left of it, as far as can be foreseen, is this part of the
# frame.
REMAINDER = 3e-4
# The loose end of a curve that was lost may be joined to whatever lies within this part of it.
LOST_REACH = 0.01
# A step may shrink the cycle by this factor at most, so that it cannot pass where that vanishes.
MAX_SHRINKING = 2.5
# A curve that has got nowhere in so many steps is given up.
STALLED = 30


class CycleCurveProblem(CycleProblem):
    """The equations of a cycle in two parameters, and that one test function is zero."""

    min_step, max_points, tolerance, max_angle = 2e-6, 400, 5e-7, 0.25

    def __init__(self, shooting: Shooting, test: TestFunction) -> None:
        super().__init__(shooting, MAX_STEP)
        self.test, self.noise, self.directions = test, 0.0, 0.0

    def anchor(self, cycle: Cycle, known: tuple[Shots, Orbit] | None = None) -> Array:
        self._origin, self._slopes = super().anchor(cycle, known), list[tuple[Array, Array]]()
        return self._origin

    def tests(self, u: Array) -> Array:
        self.check_shape(u)
        if self.size(u) < self.size(self._origin) / MAX_SHRINKING:
            raise ConvergenceError("the cycle shrinks too fast")
        return np.empty(0)

    def size(self, u: Array) -> float:
        """Return the largest relative swing of a variable."""
        orbit = self.orbit(u)
        return float(self.family.distance(orbit.low, orbit.high, self.face))

    def instability(self, u: Array) -> tuple[int, int]:
        return 0, len(u)

    def is_lawful(self, before: Point, after: Point, crossed: object) -> bool:
        return True

    def linearise(self, u: Array) -> tuple[Array, Array]:
        residual, jacobian = self.closure(u)
        value, slope = self.condition(u, jacobian)
        return np.append(residual, value), np.vstack([jacobian, slope])

    def condition(self, u: Array, jacobian: Array) -> tuple[float, Array]:
        """Return the further equation's residual, and its gradient."""
        index, scale = self.watched.index(self.test), self.scale(u)
        if self.test.kind == "cycle_transcritical":
            return self.shots(u).invasion[index], self.shooting.invasion_slope(self.shots(u), index)
        value = self.distances(u)[index]
        # A multiplier's slope takes further shots, so it is reused while Newton's method is near.
        near = 0.2 * np.linalg.norm((u - self._origin) / scale)
        if not self._slopes or np.linalg.norm((u - self._slopes[-1][0]) / scale) > near:
            # Only two directions keep the orbit closed, and only those need to be known.
            ways = _null_space(jacobian * scale)
            rises = [self.distances(u + DIFFERENCE * way * scale)[index] - value for way in ways]
            self._slopes.append((u, rises @ ways / DIFFERENCE / scale))
        return value, self._slopes[-1][1]

    def has_lost_its_event(self, u: Array) -> bool:
        """Return whether the test still vanishes, but not for the event. A torus ends so."""
        logs = self.shots(u).log_multipliers
        return (
            self.test.kind == "torus"
            and not ((np.abs(logs.real) < 1e-3) & (np.abs(logs.imag) % np.pi > 0)).any()
        )


class LoopProblem(CycleCurveProblem):
    """The cycles of one long period, which is adjusted before each step."""

    def condition(self, u: Array, jacobian: Array) -> tuple[float, Array]:
        cycle, slope = self.cycle(u), np.zeros(len(u))
        slope[cycle.nodes.size : -2] = cycle.durations / cycle.period
        return np.log(cycle.period / self.cycle(self._origin).period), slope

    def _lengthening(self, u: Array) -> Array:
        """Return the change that lengthens the period by a factor of e and moves the least."""
        jacobian, scale = self.closure(u)[1], self.scale(u)
        ways = _null_space(jacobian * scale) * scale
        stretches = ways @ self.condition(u, jacobian)[1]
        along = (stretches[1] * ways[0] - stretches[0] * ways[1]) / np.linalg.norm(stretches)
        change = stretches @ ways / (stretches @ stretches)
        moves = change[-2:] / scale[-2:], along[-2:] / scale[-2:]
        return change - along * (moves[0] @ moves[1]) / (moves[1] @ moves[1] + 1e-300)

    def error(self, u: Array) -> float:
        """Return how far the curve would move, as a part of the frame, for a much longer period."""
        return float(np.linalg.norm(self._lengthening(u)[-2:] / self.family.widths))

    def tests(self, u: Array) -> Array:
        if self.error(u) > 30 * LOOP_ERROR[1] and self.slowest(u) > 100 * STANDSTILL:
            raise ConvergenceError("the cycle is no longer near its loop")
        return super().tests(u)

    def recentre(self, point: Point) -> Point:
        point = super().recentre(point)
        for _ in range(10):
            error, stopped = self.error(point.u), self.slowest(point.u) < 100 * STANDSTILL
            sign = (
                -1
                if error < LOOP_ERROR[0] or self.slowest(point.u) < STANDSTILL
                else int(error > LOOP_ERROR[1] and not stopped)
            )
            if not sign:
                break
            cycle, normal = self.cycle(point.u), np.zeros(len(point.u))
            normal[-2:] = point.tangent[-2:] / self.family.widths**2
            try:
                u = self.anchor(
                    self.cycle(point.u + sign * np.log(LENGTHENING) * self._lengthening(point.u))
                )
                point = super().recentre(point_at(self, correct(self, u, normal), point.tangent))
            except FAILURES:  # the step will tell whether the old period still does
                self.anchor(cycle)
                return point
        return point

    def has_lost_its_event(self, u: Array) -> bool:
        """Return whether the cycle no longer lingers at a saddle, as beyond a SNIC's fold."""
        shots, orbit = self.shots(u), self.orbit(u)
        speeds = np.linalg.norm(shots.flow / shots.extent, axis=1)
        state = orbit.states[np.argmin(speeds) * orbit.points.shape[1]]
        return (
            not any(
                self.family.distance(
                    orbit.states, root.equations.state(root.u), root.equations.face
                ).min()
                < 0.05
                for root in root_near(self.family, state, u[-2:])
            )
            and state[list(self.face.present)].min(initial=np.inf) > 0
            and self._is_interior(orbit)
        )

    def _is_interior(self, orbit: Orbit) -> bool:
        present = list(self.face.present)
        return (
            bool((orbit.low[present] > 1e-3 * self.family.typical[present]).all())
            or self.test.kind == "homoclinic"
        )


def _null_space(matrix: Array) -> Array:
    """Return two orthonormal rows that a matrix with two more columns than rows takes to zero."""
    return np.linalg.qr(matrix.T, mode="complete")[0][:, -2:].T


class _Vertex(NamedTuple):
    """What is kept of a point of the curve. `place` and `tangent` are in the unit square."""

    place: Array
    tangent: Array
    log_period: float
    size: float
    high: Array


def cycle_curve(family: ParameterFamily, special: CycleSpecialPoint, varied: Array) -> SeededCurve:
    """Trace the curve through an event of cycles that a cut found at the parameters `varied`."""
    event, is_loop = special.event, np.isinf(special.event.period)
    shooting = Shooting(special.shooting.flow, family, special.shooting.face)
    problem = (LoopProblem if is_loop else CycleCurveProblem)(shooting, special.test)
    u = onto_curve(problem, problem.anchor(replace(special.cycle, varied=varied)))
    start, cycle, notes = point_at(problem, u), problem.cycle(u), list[str]()
    back, first = _follow(problem, replace(start, tangent=-start.tangent), notes)
    problem.anchor(cycle)
    closed = len(back) > 1 and back[-1] is back[0]
    onward, last = (back[:1], 0.0) if closed else _follow(problem, start, notes)
    vertices = [v._replace(tangent=-v.tangent) for v in back[::-1]] + onward[1:]
    places, tangents, log_periods, *_ = map(np.array, zip(*vertices, strict=True))
    curve = TracedCurve(
        event.kind,
        event.present,
        places,
        tangents,
        invader=event.invader,
        attracting=event.attracting,
        reach=(first, last),
    )
    notes = [f"A {event.kind} curve {note}" for note in notes]
    return SeededCurve(
        event, family.to_unit(varied), curve, None if is_loop else log_periods, notes
    )


def _vertex(problem: CycleCurveProblem, point: Point) -> _Vertex:
    family, orbit = problem.family, problem.orbit(point.u)
    size, tangent = problem.size(point.u), point.tangent[-2:] / family.widths
    return _Vertex(
        family.to_unit(point.u), tangent, np.log(problem.cycle(point.u).period), size, orbit.high
    )


def _follow(
    problem: CycleCurveProblem, start: Point, notes: list[str]
) -> tuple[list[_Vertex], float]:
    """Return the vertices from `start` on, and how far the curve may go on beyond them."""
    vertices, failure = [_vertex(problem, start)], None
    try:
        for point in _while_it_holds(problem, start):
            vertices.append(_vertex(problem, point))
            if _has_closed(vertices):
                return [*vertices[:-1], vertices[0]], 0
            if (remainder := _remainder(vertices)) < REMAINDER:
                return vertices, REMAINDER / 3 + 4 * remainder
            if min(_to_vanish(problem, vertices) * 10, _to_leave(problem, vertices)) < REMAINDER:
                break
            recent = [vertex.place for vertex in vertices[-STALLED:]]
            if len(vertices) > STALLED and np.ptp(recent, axis=0).max() < REMAINDER / 3:
                raise ConvergenceError("it all but stands still")
    except FAILURES as error:
        failure = error
    if np.abs(vertices[-1].place - 0.5).max() > 0.5 - problem.tolerance:
        return vertices, 0
    # Just before either of these ends the equations become singular, so failing there is no fault.
    if (remainder := _to_leave(problem, vertices)) < LOST_REACH:
        last, new = vertices[-2:]
        way = (new.place - last.place) / np.linalg.norm(new.place - last.place)
        end = new._replace(place=new.place + remainder * way)
        return [*vertices, end], REMAINDER / 3 + 2 * remainder
    if (remainder := _to_vanish(problem, vertices)) < LOST_REACH:
        return vertices, REMAINDER / 3 + 2 * remainder
    if failure is None:
        # A loop's curve touches that of a fold at its end, so the saddle is lost well before that.
        return vertices, 10 * REMAINDER
    place = problem.family.place(problem.family.from_unit(vertices[-1].place))
    notes.append(f"was followed no further than {place}: {failure}.")
    return vertices, LOST_REACH


def _while_it_holds(problem: CycleCurveProblem, start: Point) -> Iterator[Point]:
    """Yield the points after `start`. Where the event is lost, close in on that by bisection."""
    step = problem.max_step / 2
    while step > problem.min_step:
        for point in follow(problem, start, step):
            before = problem.start
            if problem.has_lost_its_event(point.u):
                step = np.linalg.norm((point.u - before.u) / problem.scale(before.u)).item()
                if np.abs((point.u - before.u)[-2:] / problem.family.widths).max() < REMAINDER / 3:
                    return
                start, step = before, step / 3
                break
            yield point
        else:
            return


def _to_vanish(problem: CycleCurveProblem, vertices: list[_Vertex]) -> float:
    """Return how far the curve has to go until a small cycle has shrunk to a point, if it does."""
    last, new = [vertices[0], *vertices][-2:]
    if problem.shooting.forcing or not new.size < min(last.size, 10 * SMALL):
        return np.inf
    return float(np.linalg.norm(new.place - last.place) * new.size / (last.size - new.size))


def _to_leave(problem: CycleCurveProblem, vertices: list[_Vertex]) -> float:
    """Return how far the curve has to go until a rare population's peak has fallen to zero."""
    last, new = [vertices[0], *vertices][-2:]
    steps = [
        new.high[i] / (last.high[i] - new.high[i])
        for i in problem.face.present
        if new.high[i] < min(0.95 * last.high[i], 10 * RARE * problem.family.typical[i])
    ]
    return float(np.linalg.norm(new.place - last.place) * min(steps)) if steps else np.inf


def _remainder(vertices: list[_Vertex]) -> float:
    """Return how far the curve has lately moved for a factor of e in the period, if that grows."""
    new = vertices[-1]
    if new.log_period < 1 + min(vertex.log_period for vertex in vertices):
        return np.inf
    old = next(vertex for vertex in reversed(vertices) if vertex.log_period < new.log_period - 0.3)
    return float(np.linalg.norm(new.place - old.place) / (new.log_period - old.log_period))


def _has_closed(vertices: list[_Vertex]) -> bool:
    """Return whether the last step passed the first vertex, in the first step's direction."""
    first, second, last, new = (
        np.append(vertices[k].place, [vertices[k].log_period / 10, vertices[k].size / 10])
        for k in (0, 1, -2, -1)
    )
    passed = (last - first) @ (second - first) < 0 <= (new - first) @ (second - first)
    return bool(
        len(vertices) > 8
        and passed
        and np.linalg.norm(new - first) < 1.1 * np.linalg.norm(new - last)
    )
