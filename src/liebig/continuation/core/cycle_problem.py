"""Cycles as a continuation problem, and the ways in which a branch of them begins."""

from dataclasses import replace

import numpy as np

from liebig.arrays import Array
from liebig.continuation.core import hopf
from liebig.continuation.core.arclength import Point, Problem, correct, point_at
from liebig.dynamics.cycles.return_map import Orbit, ReturnMap, Shot
from liebig.dynamics.equilibria.equations import EquilibriumEquations, TestFunction
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.dynamics.results import Attractor
from liebig.solve.flow import Flow

# The relative amplitude at which a branch of cycles starts from a Hopf point, or ends at one.
SMALL = 5e-3


class CycleProblem(Problem):
    """Cycles as fixed points of a return map, for continuation by single shooting.

    The unknowns are a point on the section, the logarithm of the period, and the parameters.
    """

    min_step, max_angle, max_points = 1e-5, 0.3, 600
    tolerance, accuracy, noise = 1e-6, 1e-8, 1e-9

    def __init__(self, returns: ReturnMap, max_step: float) -> None:
        self.returns, self.family, self.size = returns, returns.family, returns.size
        self.box, self.max_step = returns.family.box, max_step
        self.watched = [TestFunction("cycle_transcritical", i) for i in returns.face.absent]
        self.watched += [TestFunction("cycle_fold"), TestFunction("period_doubling")]
        # The period only says which return is meant, so a shot has no derivative by it.
        self._shot_by = np.delete(np.arange(self.size + 1 + len(self.box)), self.size)
        self._shot: tuple[Array, Shot] | None = None
        self._orbits: dict[bytes, Orbit] = {}

    def split(self, u: Array) -> tuple[Array, Array, float]:
        """Return the point, the parameters and the period, as `ReturnMap` takes them."""
        return u[: self.size], u[self.size + 1 :], float(np.exp(u[self.size]))

    def shot(self, u: Array) -> Shot:
        if self._shot is None or not np.array_equal(self._shot[0], u):
            self._shot = (u, self.returns.shoot(*self.split(u)))
        return self._shot[1]

    def linearise(self, u: Array) -> tuple[Array, Array]:
        shot = self.shot(u)
        residual = np.append(shot.end, np.log(shot.period)) - u[: self.size + 1]
        slopes = np.vstack([shot.end_derivative, shot.period_derivative / shot.period])
        jacobian = -np.eye(self.size + 1, len(u))
        jacobian[:, self._shot_by] += slopes
        return residual, jacobian

    def tests(self, u: Array) -> Array:
        """Return the invasion rates, then `det(I - M)` and `det(I + M)` for the monodromy M."""
        shot, identity = self.shot(u), np.eye(self.size)
        return np.append(
            shot.invasion, [np.linalg.det(identity - s * shot.monodromy) for s in (1, -1)]
        )

    def scale(self, u: Array) -> Array:
        # A step may change the point by a third of the cycle's size, and the period by a third.
        loose = 0.3 / self.max_step
        return np.concatenate([loose * self.returns.extent, [loose], self.family.widths])

    def orbit(self, u: Array) -> Orbit:
        if u.tobytes() not in self._orbits:
            self._orbits[u.tobytes()] = self.returns.orbit(*self.split(u))
        return self._orbits[u.tobytes()]

    def anchor(self, u: Array) -> None:
        """Put the section through the point of `u`."""
        place, varied, _ = self.split(u)
        self.returns.place_section(place, varied, self.orbit(u).extent)
        self._shot = None

    def recentre(self, point: Point) -> Point:
        """Move the section to the last cycle, and keep it where that cycle is fast."""
        orbit, n = self.orbit(point.u), self.size
        if orbit.speedup > 3:
            u = np.append(orbit.fastest, point.u[n:])
            self.anchor(u)
            heading = np.append(np.zeros(n), point.tangent[n:])
            return replace(point_at(self, u, heading), tests=point.tests)
        self.anchor(point.u)
        growth = self.returns.growth(*self.split(point.u)[:2])[self.returns.moving]
        normal, tangent = self.returns.normal, point.tangent.copy()
        tangent[:n] -= growth * (normal @ tangent[:n]) / (normal @ growth)
        return replace(point, tangent=tangent)

    def begin(self, u: Array, heading: Array) -> Point:
        """Return the cycle near `u` on the hyperplane normal to `heading`, facing that way."""
        self.anchor(u)
        heading = np.append(heading, np.zeros(len(u) - len(heading)))
        return point_at(self, correct(self, u, heading / self.scale(u) ** 2, 12), heading)


Start = tuple[CycleProblem, Point]


def from_hopf(flow: Flow, equations: EquilibriumEquations, u: Array, max_step: float) -> Start:
    """Return the problem and first point of the branch of cycles born at the Hopf point `u`."""
    problem = CycleProblem(ReturnMap(flow, equations.family, equations.face), max_step)
    returns, n, omega = problem.returns, equations.size, hopf.frequency(equations, u)
    vector = hopf.critical_vector(equations.jacobian(u), 1j * omega)
    vector = vector / np.where(returns.logged, u[:n], 1)
    relative = vector / np.where(returns.logged, 1, equations.family.typical[equations.moving])
    # Start on the long axis of the small ellipse, where the flow is normal to the radius.
    vector = (vector * np.exp(-0.5j * np.angle(relative @ relative))).real / np.abs(relative).max()
    place = returns.point(equations.state(u)) + SMALL * vector
    return problem, problem.begin(
        np.concatenate([place, [np.log(2 * np.pi / omega)], u[n:]]), vector
    )


def from_invasion(host: CycleProblem, u: Array, invader: int) -> Start:
    """Return the start of the branch that has a trace of `invader`, beside the cycle `u`."""
    family, flow = host.family, host.returns.flow
    face = family.face({*host.returns.face.present, invader})
    problem = CycleProblem(ReturnMap(flow, family, face, host.returns.loops), host.max_step)
    place, varied, period = host.split(u)
    # A few turns let the invader's idle variables catch up, and show where it peaks.
    task = host.returns.task(place, varied)
    run = flow.run(task, np.linspace(0, 3 * period, 301))
    state = run.end.copy()
    state[invader] = np.log(1e-4 * family.typical[invader]) - (
        run.samples[200:, invader].max() - state[invader]
    )
    heading = (np.array(face.moving) == invader) * 1.0
    return problem, problem.begin(np.append(state[list(face.moving)], u[host.size :]), heading)


def from_doubling(host: CycleProblem, u: Array) -> Start:
    """Return the start of the branch of doubled cycles born at the period doubling `u`."""
    old = host.returns
    problem = CycleProblem(ReturnMap(old.flow, old.family, old.face, 2 * old.loops), host.max_step)
    host.anchor(u)
    vector = hopf.critical_vector(host.shot(u).monodromy, -1).real
    vector *= 2e-3 / np.abs(vector / old.extent).max()
    shift = np.concatenate([vector, [np.log(2)], np.zeros(len(host.box))])
    # The old branch, run twice, is a solution too: keep the first step orthogonal to it.
    heading, along = np.append(vector, np.zeros(len(u) - len(vector))), point_at(host, u).tangent
    heading -= along * (heading @ (along / host.scale(u) ** 2))
    return problem, problem.begin(u + shift, heading)


def from_attractor(
    flow: Flow, family: ParameterFamily, cycle: Attractor, varied: Array, max_step: float
) -> Start:
    """Return the start of the branch through a stable cycle that simulation found."""
    face = family.face([family.model.variables.index(name) for name in cycle.present])
    problem = CycleProblem(ReturnMap(flow, family, face), max_step)
    place = problem.returns.point(cycle.state)
    u = np.concatenate([place, [np.log(cycle.period)], varied])
    problem.anchor(u)
    # A cycle of several loops must not be taken for complete after one of them.
    while problem.returns.loops < 64 and abs(problem.shot(u).period / cycle.period - 1) > 1e-4:
        problem.returns.loops *= 2
        problem.anchor(u)
    return problem, point_at(problem, u)
