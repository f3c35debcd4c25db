"""Homoclinic loops, continued in two parameters.

The saddles form a smooth surface over the plane, which goes on through folds. The curve is traced
on that surface, by stepping ahead and then searching sideways for the loop.
"""

from contextlib import suppress

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core.arclength import FAILURES
from liebig.continuation.core.connections import arm_towards, find_loop, unstable_manifold
from liebig.continuation.core.equilibrium_problem import EquilibriumProblem
from liebig.continuation.one_parameter.cycle_ends import CycleSpecialPoint
from liebig.continuation.two_parameter.traced_curve import TracedCurve
from liebig.dynamics.equilibria.equations import equations_of
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.dynamics.equilibria.search import Root
from liebig.errors import ConvergenceError
from liebig.solve.flow import Flow

MIN_STEP, MAX_STEP, MAX_POINTS = 1e-4, 0.02, 300


def homoclinic_curve(
    family: ParameterFamily, special: CycleSpecialPoint, saddle: Root, varied: Array
) -> TracedCurve:
    """Trace the curve through a homoclinic loop that a cut found at the parameters `varied`."""
    equations = equations_of(family, saddle.equations.face, saddle.equations.regime)
    flow, problem = special.problem.returns.flow, EquilibriumProblem(equations)
    start = np.append(saddle.u[:-1], varied)
    surface = _SaddleSurface(flow, problem, problem.scale(start))
    way = unstable_manifold(flow, equations, start)
    arm = arm_towards(way, special.problem.orbit(special.u).states)
    if not (beside := surface.around(start, arm)):  # the last cycle may keep far from the saddle
        arm = -arm
        beside = surface.around(start, arm)
    halves = [surface.follow([start, u], arm) for u in beside]
    back, onward, *_ = [*halves, [start], [start]]
    points = family.to_unit(back[:0:-1] + onward)
    if len(points) < 2:
        raise ConvergenceError("no loop was found beside it")
    lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    tangents = np.gradient(points, lengths, axis=0)
    return TracedCurve("homoclinic", special.event.present, points, tangents, reach=(5e-3, 5e-3))


class _SaddleSurface:
    """The saddles over the plane of two parameters, on which homoclinic loops are sought."""

    def __init__(self, flow: Flow, problem: EquilibriumProblem, scale: Array) -> None:
        self.flow, self.problem, self.family, self.scale = flow, problem, problem.family, scale

    def _ways(self, u: Array) -> Array:
        """Return two orthonormal directions along the surface."""
        return np.linalg.svd(self.problem.linearise(u)[1] * self.scale)[2][-2:]

    def _project(self, u: Array) -> Array:
        """Return the saddle nearest to `u`, by the Gauss-Newton method."""
        for _ in range(8):
            residual, jacobian = self.problem.linearise(u)
            step = np.linalg.lstsq(jacobian * self.scale, -residual)[0]
            u = u + step * self.scale
            if np.abs(step).max() < 1e-10:
                return u
        raise ConvergenceError("the saddle was lost")

    def around(self, start: Array, arm: Array) -> list[Array]:
        """Return the loops on a small circle about `start`: one each way along the curve."""
        ways, found = self._ways(start) * self.scale * 3 * MIN_STEP, []
        for sector in range(8):

            def path(s: float, sector: int = sector) -> Array:
                angle = (sector + s) * np.pi / 4
                return self._project(start + np.array([np.cos(angle), np.sin(angle)]) @ ways)

            with suppress(*FAILURES):
                found.append(
                    find_loop(self.flow, self.problem.equations, path, arm, precision=1e-3)
                )
        return found

    def follow(self, points: list[Array], arm: Array) -> list[Array]:
        """Extend `points` along the curve, until it leaves the frame or no step succeeds."""
        heading, step = (points[1] - points[0]) / self.scale, 10 * MIN_STEP
        while step >= MIN_STEP and len(points) < MAX_POINTS:
            try:
                u, arm = self._step(points[-1], heading, arm, step)
            except FAILURES:
                step /= 3
                continue
            new = (u - points[-1]) / self.scale
            straight = new @ heading / np.linalg.norm(new) / np.linalg.norm(heading) > 0.997
            points.append(u)
            heading, step = new, min(MAX_STEP, step * (1.6 if straight else 0.8))
            unit = self.family.to_unit([u])
            if unit.min() < 0 or unit.max() > 1:
                break
        return points

    def _step(self, u: Array, heading: Array, arm: Array, step: float) -> tuple[Array, Array]:
        """Return the next saddle with a loop, and the direction of that loop's arm."""
        ways = self._ways(u)
        a, b = ways @ heading / np.linalg.norm(ways @ heading)
        ahead, sideways = step * self.scale * (np.array([[a, b], [-b, a]]) @ ways)

        def path(s: float) -> Array:
            return self._project(u + ahead + (s - 0.5) / 2 * sideways)

        found = find_loop(self.flow, self.problem.equations, path, arm, precision=1e-6 / step)
        way = unstable_manifold(self.flow, self.problem.equations, found)
        if way.rate <= 0 or self.problem.status(found) not in ("real", "copy"):
            raise ConvergenceError("the saddle has gone")
        return found, way.direction * np.sign(way.direction @ arm)
