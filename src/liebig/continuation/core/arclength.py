"""Pseudo-arclength continuation (Keller 1977), with the zeros of test functions located.

Each step predicts along the tangent, and corrects by Newton's method on the hyperplane normal to
it. A *path* is a connected set of solutions: a branch in one parameter, or a curve in two.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core.zeros import zero_between
from liebig.errors import ConvergenceError

FAILURES = (ConvergenceError, np.linalg.LinAlgError)


class Problem(ABC):
    """A system with one equation fewer than unknowns, whose solutions form paths.

    The last unknowns are parameters, confined to `box`. Lengths and angles are measured with each
    unknown in units of its `scale`.
    """

    box: Array
    max_step, min_step, max_angle, max_points = 0.03, 1e-7, 0.15, 3000
    # Newton's method stops at a step below `tolerance`, or when its rate of convergence leaves
    # less than `accuracy` to go.
    tolerance, accuracy = 1e-8, 1e-13
    # A test function's change of sign is ignored if it is below this at both ends of the step.
    noise: Array | float = 0.0

    @abstractmethod
    def linearise(self, u: Array) -> tuple[Array, Array]:
        """Return the residual and its Jacobian, or raise one of `FAILURES`."""

    @abstractmethod
    def tests(self, u: Array) -> Array:
        """Return the values of the test functions, whose zeros are the special points."""
        ...

    @abstractmethod
    def scale(self, u: Array) -> Array:
        """Return the unit in which each unknown is measured near `u`."""
        ...

    def recentre(self, point: "Point") -> "Point":
        """Return the point from which to take the next step.

        Equations that refer to the last solution, as a phase condition does, are updated here.
        """
        return point


@dataclass(frozen=True)
class Point:
    """A solution `u`, with the path's tangent and the values of the test functions there.

    `zero` is the index of the test function that vanishes there, if any. `bend` is the derivative
    of the tangent by arclength, as estimated from the last step.
    """

    u: Array
    tangent: Array
    tests: Array
    zero: int | None = None
    bend: Array | float = 0.0


def _length(vector: Array) -> float:
    """Return the Euclidean norm, never quite zero. On so few numbers NumPy's is much slower."""
    return math.hypot(*vector.tolist()) + 1e-300


def correct(problem: Problem, u: Array, normal: Array, iterations: int = 7) -> Array:
    """Return the solution on the hyperplane through `u` with this normal, by Newton's method."""
    scale, previous = problem.scale(u), np.inf
    matrix, right = np.empty((len(u), len(u))), np.zeros(len(u))
    matrix[-1] = normal * scale / _length(normal * scale)
    with np.errstate(all="ignore"):
        for iteration in range(iterations):
            right[:-1], jacobian = problem.linearise(u)
            matrix[:-1] = jacobian * scale
            step = np.linalg.solve(matrix, right)
            size = abs(step).max()
            if not size < min(2 * previous, 5):
                break
            if size < problem.accuracy:  # the equations have been evaluated here, which is costly
                return u
            u = u - step * scale
            if size < problem.tolerance or (iteration and size**2 < problem.accuracy * previous):
                return u
            previous = size
    raise ConvergenceError("Newton's method did not converge")


def point_at(problem: Problem, u: Array, heading: Array | None = None) -> Point:
    """Return the solution `u` as a `Point`, with a unit tangent on the side of `heading`."""
    scale = problem.scale(u)
    with np.errstate(all="ignore"):
        jacobian = problem.linearise(u)[1] * scale
        if not np.isfinite(jacobian).all():
            raise ConvergenceError("the equations are singular")
        if heading is None:
            rows = jacobian / (np.abs(jacobian).max(axis=1, keepdims=True) + 1e-300)
            tangent = np.linalg.svd(np.vstack([rows, 0 * u]))[2][-1]
        else:
            bordered = np.concatenate([jacobian, [heading / scale]])
            tangent = np.linalg.solve(bordered, [0.0] * len(jacobian) + [1.0])
        return Point(u, scale * tangent / _length(tangent), problem.tests(u))


def onto_curve(problem: Problem, u: Array) -> Array:
    """Return the solution nearest to `u`, by correcting at right angles to the path."""
    return correct(problem, u, point_at(problem, u).tangent / problem.scale(u) ** 2)


def follow(problem: Problem, point: Point, step: float | None = None) -> Iterator[Point]:
    """Yield the points after `point` up to the edge of the box, and the zeros of tests among them.

    The step adapts to the angle between successive tangents, and is halved after a failure. Raise
    `ConvergenceError` if it falls below `min_step`, or after `max_points` steps.
    """
    step, slopes = step or problem.max_step / 4, 0 * point.tests
    for _ in range(problem.max_points):
        point = problem.recentre(point)
        scale = problem.scale(point.u)
        speed = _length(point.tangent / scale)
        point = Point(point.u, point.tangent / speed, point.tests, bend=point.bend / speed**2)
        while True:
            try:
                new, length, angle, last = _step(problem, point, step)
                crossed = _crossed(problem, point.tests, new.tests)
                # A test that was heading for zero and is not past it may have two zeros in between.
                dodged = _crossed(problem, point.tests, point.tests + slopes * length) & ~crossed
                if not dodged.any() or step < problem.max_step / 200:
                    break
            except FAILURES:
                if step < problem.min_step:
                    raise ConvergenceError("the step size fell to nothing") from None
            step /= 2
        zeros = (_locate(problem, point, new, k) for k in crossed.nonzero()[0].tolist())
        yield from sorted(filter(None, zeros), key=lambda z: z.u @ (point.tangent / scale**2))
        yield new
        if last:
            return
        with np.errstate(all="ignore"):
            point, slopes = new, (new.tests - point.tests) / length
        growth = min(1.8, max(0.7, 0.7 * problem.max_angle / (angle + 1e-9)))
        step = min(problem.max_step, step * growth)
    raise ConvergenceError(f"it did not end within {problem.max_points} steps")


def _step(problem: Problem, point: Point, step: float) -> tuple[Point, float, float, bool]:
    """Return the next point, the step's length and angle, and whether it ends on the box."""
    scale, free = problem.scale(point.u), len(point.u) - len(problem.box)
    normal, last, box = point.tangent / scale**2, False, problem.box.tolist()
    for axis, ends in enumerate(box, start=free):
        speed = point.tangent[axis]
        room = (ends[int(speed > 0)] - point.u[axis]) / speed if abs(speed) > 1e-300 else np.inf
        if room <= step:
            step, normal, last = max(room, 1e-14), np.eye(len(scale))[axis], True
    guess = point.u + step * point.tangent + (0 if last else step**2 / 2 * point.bend)
    u = correct(problem, guess, normal)
    new = point_at(problem, u, point.tangent)
    turned = new.tangent / scale
    speed = _length(turned)
    angle = math.acos(max(-1, min(float(turned @ (point.tangent / scale)) / speed, 1)))
    # Where a cycle grazes a switch its branch has almost a corner, which no step resolves.
    limit = problem.max_angle if step > 30 * problem.min_step else 1.4
    strayed = _length((u - guess) / scale) > limit * step + problem.tolerance
    outside = any(
        not low - 1e-12 * width <= value <= high + 1e-12 * width
        for (low, high), value, width in zip(box, u[free:], scale[free:], strict=True)
    )
    if not angle <= limit or strayed or outside:
        raise ConvergenceError("the step was too long")
    bend = (new.tangent / speed - point.tangent) / step * (angle <= problem.max_angle)
    return Point(u, new.tangent, new.tests, bend=bend * speed**2), step, angle, last


def _crossed(problem: Problem, before: Array, after: Array) -> Any:
    """Return which test functions change sign, ignoring those that stay within their noise."""
    return ((before > 0) != (after > 0)) & (np.maximum(abs(before), abs(after)) > problem.noise)


def _locate(problem: Problem, before: Point, after: Point, k: int) -> Point | None:
    """Return the zero of test `k` between two points, or None if it changes sign at a pole.

    Trial points are taken on the cubic Hermite interpolant, and corrected onto the path.
    """
    scale, chord = problem.scale(before.u), after.u - before.u
    length = _length(chord / scale)
    bends = [length * point.tangent - chord for point in (before, after)]
    known = {0.0: (before.u, before.tests[k]), 1.0: (after.u, after.tests[k])}

    def value(s: float) -> float:
        if s not in known:
            u = before.u + s * chord + s * (1 - s) * ((1 - s) * bends[0] - s * bends[1])
            # Where two branches cross, Newton's matrix is singular and the cubic is the best guess.
            with suppress(*FAILURES):
                u = correct(problem, u, chord / scale**2)
            known[s] = (u, problem.tests(u)[k])
        return float(known[s][1])

    try:
        with np.errstate(all="ignore"):
            s = zero_between(value, problem.tolerance * 1e-4)
            if not abs(value(s)) <= 1e-3 * max(abs(value(0)), abs(value(1))):
                return None
            u = known[s][0]
            try:
                return replace(point_at(problem, u, chord), zero=k)
            except np.linalg.LinAlgError:
                return Point(u, chord / length, problem.tests(u), k)
    except FAILURES:
        raise ConvergenceError("an event could not be located") from None


def nearest(problem: Problem, points: list[Point], u: Array) -> tuple[int, Array, float]:
    """Return the index of the chord closest to `u`, the closest point on it, and the distance."""
    scale = problem.scale(u)
    offsets = (np.array([point.u for point in points]) - u) / scale
    chords = np.diff(offsets, axis=0)
    along = -(offsets[:-1] * chords).sum(axis=1) / ((chords**2).sum(axis=1) + 1e-300)
    feet = offsets[:-1] + along.clip(0, 1)[:, None] * chords
    index = int(np.argmin((feet**2).sum(axis=1)))
    return index, u + feet[index] * scale, _length(feet[index])


def passes_through(problem: Problem, points: list[Point], u: Array) -> bool:
    """Return whether the solution `u` lies on the path that `points` sample."""
    if len(points) < 2:
        return False
    index, foot, distance = nearest(problem, points, u)
    if distance < 1e-7 or distance > problem.max_step * problem.max_angle:
        return distance < 1e-7
    scale = problem.scale(u)
    try:
        found = correct(problem, foot, (points[index + 1].u - points[index].u) / scale**2)
    except FAILURES:
        return True
    return bool(_length((found - u) / scale) < 1e-6 + 0.01 * distance)
