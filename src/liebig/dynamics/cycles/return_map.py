"""Cycles, as fixed points of the return map to a hyperplane."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.errors import ConvergenceError
from liebig.solve.flow import Flow, Task
from liebig.solve.interface import Tasks
from liebig.solve.systems import with_section

OUTLINE = 34


class Shot(NamedTuple):
    """One return to the section: its end, its time, and absent populations' mean invasion rates.

    Derivatives are by the moving coordinates, then by the varied parameters.
    """

    end: Array
    period: float
    invasion: Array
    end_derivative: Array
    period_derivative: Array
    invasion_derivative: Array

    @property
    def monodromy(self) -> Array:
        """Return the derivative of the return map, with an eigenvalue 0 for the trivial 1."""
        return self.end_derivative[:, : len(self.end)]

    @property
    def multipliers(self) -> Any:
        """Return the nontrivial Floquet multipliers.

        Those within the face come first, in falling modulus, then one for each absent population.
        """
        within = sorted(np.linalg.eigvals(self.monodromy), key=abs)[:0:-1]
        return np.array([*within, *np.exp(np.minimum(self.invasion * self.period, 700))], complex)


@dataclass(frozen=True)
class Orbit:
    """One period of a cycle, with its `states` at equal times and each variable's `low` and `high`.

    `outline` is a fixed number of states: where each variable is least and greatest, then others.
    `peak` is the state at which the first moving variable is greatest.

    `extent` is the cycle's size in each coordinate of the return map. `fastest` is the point at
    which it moves fastest, and `speedup` the ratio of the speed there to that at its start.
    """

    states: Array
    low: Array
    high: Array
    extent: Array
    outline: Array
    peak: Array
    fastest: Array
    speedup: float


class ReturnMap:
    """The Poincaré map to a hyperplane within one face, for a cycle of `loops` loops.

    Its points are the coordinates of the face's moving variables: logarithms, for populations.
    """

    def __init__(self, flow: Flow, family: ParameterFamily, face: Face, loops: int = 1) -> None:
        self.flow, self.family, self.face, self.loops = flow, family, face, loops
        self.moving, self.size = list(face.moving), len(face.moving)
        self.logged = family.structure.is_population[self.moving]
        self._base = np.array(family.model.start)
        self._base[list(face.absent)] = 0
        self._budget = 300_000
        self.normal = self.origin = self.extent = np.zeros(self.size)

    def point(self, state: Array) -> Array:
        """Return the point that stands for a whole state."""
        return np.array(self.flow.task(state).start)[self.moving]

    def task(self, point: Array, varied: Any) -> Task:
        """Return the integrator's task for a run from `point` at these varied parameters."""
        start = self._base.copy()
        start[self.moving] = point
        return Task(
            start.tolist(), self.face.absent, self.family.values(np.asarray(varied).tolist())
        )

    def state(self, point: Array) -> Array:
        """Return the whole state that a point stands for."""
        return self.flow.states(self.task(point, self.family.box[:, 0]).start, self.face.absent)

    def growth(self, point: Array, varied: Any) -> Array:
        """Return the rates of all coordinates; for an absent population, its invasion rate."""
        state = self.family.structure.with_traces(self.state(point)).tolist()
        return np.array(self.family.structure.growth_rates(state, self.task(point, varied).values))

    def place_section(self, point: Array, varied: Any, extent: Array) -> None:
        """Put the section through `point`, normal to the flow in units of `extent`."""
        normal = self.growth(point, varied)[self.moving] / extent**2
        self.origin, self.extent = point, extent
        self.normal = normal / np.linalg.norm(normal * extent)

    def shoot(self, point: Array, varied: Any, period: float) -> Shot:
        """Return the image of `point` and its derivatives, for the return after about `period`.

        The variational equations give the derivative D of the flow at a fixed time. With the
        section's normal n and the vector field f at the end, the return time has the derivative
        `dT = -n D / (n f)`, and the map has `D + f dT`.
        """
        n, task = self.family.structure.size, self.task(point, varied)
        normal = np.zeros(n)
        normal[self.moving] = self.normal
        time, end = self._return(task, [*normal.tolist(), float(self.normal @ self.origin)], period)
        compiled = self.family.compiled
        columns = [*self.moving, *(n + compiled.index(name) for name in self.family.vary)]
        # Each change is followed at the size that it has on a step along a branch.
        units = np.where(self.family.structure.is_population, 1, self.family.typical)
        sizes = np.append(units[self.moving], self.family.widths)
        vectors = np.eye(n + len(compiled))[columns] * sizes[:, None]
        arrays = np.array([task.start]), np.array([self.flow.constants(task)], float)
        tasks = Tasks(*arrays, 0, time, self.flow.tolerance(), 100 * units, max_steps=self._budget)
        derivative = self.flow.variations(tasks, vectors[None], compiled)[1][0].T / sizes
        growth = self.growth(end[self.moving], varied)
        # Slide the end along the orbit onto the section, which the event slightly overshot.
        rate = normal @ growth
        delay = -(normal @ derivative) / rate
        derivative += np.outer(growth, delay)
        early = float(self.normal @ (self.origin - end[self.moving]) / rate)
        end, time, absent = end + early * growth, time + early, list(self.face.absent)
        invasion = end[absent] / time
        slope = (derivative[absent] - np.outer(invasion, delay)) / time
        return Shot(end[self.moving], float(time), invasion, derivative[self.moving], delay, slope)

    def _return(self, task: Task, plane: list[float], period: float) -> tuple[float, Array]:
        """Return the time and the place of the crossing that best matches the origin and `period`.

        A twisted cycle crosses the section elsewhere too, so the first crossing may be the wrong
        one.
        """
        system, best = with_section(self.family.structure), (np.inf, 0.0, np.empty(0))
        for longest in (1 + 0.1 / self.loops, 1 + 1 / self.loops):
            run = self.flow.run(task, [0, period * longest], system, plane, max_steps=self._budget)
            late = run.crossings.time >= period * (1 - 0.5 / self.loops)
            found = run.crossings.where(run.crossings.rising & late)
            for time, place in zip(found.time.tolist(), found.coordinates, strict=True):
                gap = (place[self.moving] - self.origin) / self.extent
                misfit = np.abs(gap).max() + 0.1 * abs(time / period - 1)
                best = (misfit, time, place) if misfit < best[0] and best[0] > 0.06 else best
            if best[0] <= 0.06:
                break
        if best[0] > 0.5:
            raise ConvergenceError("the orbit did not return")
        # A wild guess of Newton's can be so stiff that its run would never end.
        self._budget = 2000 + 30 * int(run.steps)
        return best[1:]

    def converge(self, point: Array, varied: Any, period: float) -> tuple[Array, Shot]:
        """Return the fixed point near `point` and its shot, by Newton's method.

        The parameters stay fixed, and the section is placed where the orbit is fastest.
        """
        rough = self.orbit(point, varied, period)
        point = rough.fastest
        self.place_section(point, varied, rough.extent)
        for _ in range(12):
            shot = self.shoot(point, varied, period)
            step = np.linalg.solve(np.eye(self.size) - shot.monodromy, shot.end - point)
            size = np.abs(step / self.extent).max()
            if not size < 2:
                break
            point = point + step
            period = shot.period + float(shot.period_derivative[: self.size] @ step)
            if size < 1e-5:  # the error is now about its square
                return point, shot._replace(end=point, period=period)
        raise ConvergenceError("no cycle was found near the orbit")

    def orbit(self, point: Array, varied: Any, period: float, samples: int = 100) -> Orbit:
        """Integrate from `point` for one `period`, and return the orbit with its extremes."""
        task = self.task(point, varied)
        run = self.flow.run(task, np.linspace(0, period, samples), extrema=True)
        coordinates = np.vstack([run.samples, run.crossings.coordinates])
        states = self.flow.states(coordinates, task.absent)
        # A variable that hardly takes part is measured against those that do.
        units = np.where(self.logged, 1, self.family.typical[self.moving])
        extent = np.ptp(coordinates[:, self.moving], axis=0) / units
        extent = units * np.maximum(extent, 0.1 * min(1, extent.max()) + 1e-300)
        traced = self.family.structure.with_traces(states[:samples])
        growth = self.family.structure.growth_rates.over(traced.T, task.values)
        speeds = np.linalg.norm(growth[:, self.moving] / extent, axis=1)
        fastest = coordinates[np.argmax(speeds), self.moving]
        speedup = speeds.max() / (speeds[0] + 1e-300)
        low, high = states.min(axis=0), states.max(axis=0)
        evenly = np.linspace(0, samples - 1, OUTLINE).astype(int)
        outline = states[[*states.argmin(axis=0), *states.argmax(axis=0), *evenly]]
        peak = self.state(coordinates[states[:, self.moving[0]].argmax(), self.moving])
        return Orbit(states[:samples], low, high, extent, outline, peak, fastest, speedup)
