"""Cycles by multiple shooting.

A cycle is cut at m nodes x_k into segments of duration T_k, and each segment's run must end on the
next node: φ(x_k, T_k) = x_(k+1). The integrator locates every switch and copes with stiffness, and
the segments are kept so short that none magnifies an error much, however unstable the cycle is.

Each node could slide along the orbit, if the durations on its two sides made up for it. One phase
condition for each node forbids that motion. Where the orbit is fast it pins the node to a section,
and where it is slow it shares out the time. So the period can grow without bound beside a saddle
while the rest of the cycle stands still. In a forced model the nodes have fixed times instead.
"""

import functools
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.cycles import floquet
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.errors import ConvergenceError
from liebig.solve.flow import Flow, Task
from liebig.solve.interface import Tasks
from liebig.solve.systems import plain

# Each segment is sampled so many times, and an outline has so many states at even times.
SAMPLES, OUTLINE = 8, 34
# With the default tolerance a step is good to 1e-9. Derivatives may be so many times less exact.
SLACK, DERIVATIVE_SLACK = 1e4, 10
# A segment may take so many steps, plus a multiple of what those of the last cycle took. A wild
# guess of Newton's method can be so stiff that its run would never end.
FIRST_BUDGET, LEAST_BUDGET, BUDGET_FACTOR = 300_000, 1000, 6


@dataclass(frozen=True)
class Cycle:
    """A cycle, or a guess at one. `nodes` are in the coordinates of its face's moving variables.

    `varied` are the values of the parameters that vary. `loops` is 2 after a period doubling; in a
    forced model it is the number of periods of the forcing.
    """

    nodes: Array
    durations: Array
    varied: Array
    loops: int = 1

    @property
    def period(self) -> float:
        return float(self.durations.sum())


@dataclass(frozen=True)
class Shots:
    """The run of each segment, with its derivatives by its node and then by the parameters.

    `ends`, `derivatives` and `end_flow` have rows for the moving coordinates, and then for the
    absent populations, whose coordinates sum their invasion rates. `flow` is the vector field at
    the nodes, and `extent` the unit of each coordinate.
    """

    cycle: Cycle
    ends: Array
    derivatives: Array
    flow: Array
    end_flow: Array
    extent: Array
    is_forced: bool
    # The most steps that a segment took.
    steps: float

    @property
    def size(self) -> int:
        return self.cycle.nodes.shape[1]

    @property
    def factors(self) -> Array:
        """The factors of the monodromy matrix, in units of the extent."""
        return self.derivatives[:, : self.size, : self.size] * self.extent / self.extent[:, None]

    @property
    def invasion(self) -> Array:
        """The logarithm of each absent population's growth over one period."""
        return self.ends[:, self.size :].sum(axis=0)

    @functools.cached_property
    def transverse(self) -> Array:
        """The factors without the direction of the flow, which a forced model does not have."""
        factors = self.factors
        return factors if self.is_forced else floquet.transverse(factors, self.flow / self.extent)

    @functools.cached_property
    def log_multipliers(self) -> Any:
        """The logarithms of the multipliers within the face, without the trivial one."""
        return floquet.log_multipliers(self.transverse)

    @property
    def multipliers(self) -> Any:
        """The multipliers within the face, largest first, then each absent population's."""
        logs = np.append(self.log_multipliers, self.invasion)
        values = np.exp(logs.real.clip(-700, 700) + 1j * logs.imag)
        return np.where(np.abs(logs.imag) == np.pi, values.real, values)


@dataclass(frozen=True)
class Orbit:
    """One period of a cycle. `points[k]` samples segment k in the moving coordinates, and `states`
    are those samples and the extrema as whole states.

    `outline` is a fixed number of states: where each variable is least and greatest, and then at
    even times. `peak` is the state at which the first moving variable is greatest.
    """

    points: Array
    states: Array
    low: Array
    high: Array
    extent: Array
    outline: Array
    peak: Array
    # How far the second half is from repeating the first, in units of the extent.
    asymmetry: float
    # The sum of all rises and falls of the moving coordinates, in the same units.
    length: float


class Phase(NamedTuple):
    """The phase conditions near a cycle: linear equations in its unknowns, and their values."""

    matrix: Array
    values: Array


class Shooting:
    """The equations of the cycles on one face.

    The unknowns are the nodes, the logarithms of the durations unless the model is forced, and the
    parameters that vary.
    """

    def __init__(self, flow: Flow, family: ParameterFamily, face: Face) -> None:
        self.flow, self.family, self.face = flow, family, face
        self.moving, self.size, self.forcing = list(face.moving), len(face.moving), family.forcing
        self.logged = family.structure.is_population[self.moving]
        self.units = np.where(family.structure.is_population, 1, family.typical)
        self.tolerance, self._budget = flow.tolerance(SLACK), FIRST_BUDGET

    def expect(self, shots: Shots) -> None:
        """Allow later segments some multiple of the steps that those of a true cycle took."""
        self._budget = LEAST_BUDGET + BUDGET_FACTOR * int(shots.steps)

    def point(self, state: Array) -> Array:
        """Return the moving coordinates of a whole state."""
        return np.array(self.flow.task(state).start)[self.moving]

    def task(self, point: Array, varied: Any) -> Task:
        """Return the start of a run from a point in the moving coordinates."""
        return Task(
            self._starts(point[None])[0].tolist(),
            self.face.absent,
            self.family.values(list(varied)),
        )

    def _starts(self, points: Array) -> Array:
        starts = np.tile(self.family.model.start, (len(points), 1)).astype(float)
        starts[:, list(self.face.absent)] = 0
        starts[:, self.moving] = points
        return starts

    def _tasks(self, cycle: Cycle, **options: Any) -> Tasks:
        """Return the runs of the segments."""
        constants = np.array(self.flow.constants(self.task(cycle.nodes[0], cycle.varied)), float)
        starts, absent = self._starts(cycle.nodes), list(self.face.absent)
        begin = np.cumsum(cycle.durations) - cycle.durations if self.forcing else 0.0
        # An invasion is wanted as a mean rate, and so may be the less exact the longer it is
        # summed.
        floors = np.zeros_like(starts)
        floors[:, absent] = cycle.durations[:, None] / cycle.durations.min()
        span = begin, begin + cycle.durations, self.tolerance, floors
        return Tasks(
            starts, np.tile(constants, (len(starts), 1)), *span, max_steps=self._budget, **options
        )

    def shoot(self, cycle: Cycle, extent: Array) -> Shots:
        """Run all segments with their variational equations, or raise `ConvergenceError`."""
        family, n, count = self.family, self.family.structure.size, len(cycle.nodes)
        if not (np.isfinite(cycle.nodes).all() and np.isfinite(cycle.durations).all()):
            raise ConvergenceError("the cycle is not finite")
        tasks, rows = self._tasks(cycle), [*self.moving, *self.face.absent]
        # Each change is followed at about the size that it has along a branch.
        columns = [*self.moving, *(n + family.compiled.index(name) for name in family.vary)]
        sizes = np.append(self.units[self.moving], family.widths)
        vectors = np.tile(np.eye(n + len(family.compiled))[columns] * sizes[:, None], (count, 1, 1))
        own, tasks.floors = tasks.floors, DERIVATIVE_SLACK * (self.units + tasks.floors)[:, None]
        runs, images = self.flow.variations(tasks, vectors, family.compiled, own_floors=own)
        states = self.flow.states(np.vstack([tasks.start, runs.end[:, :n]]), self.face.absent)
        times = np.append(tasks.each(tasks.begin), tasks.end)
        traced, values = family.structure.with_traces(states).T, family.values(cycle.varied)
        growth = family.structure.growth_rates.over(traced, values, [times])[:, rows]
        flow, end_flow = growth[:count], growth[count:]
        derivatives = images[..., rows].swapaxes(1, 2) / sizes
        if self.forcing and self.forcing.powers.any():
            # A parameter that changes the period of the forcing moves both ends of each segment.
            carried = np.einsum("kij,kj->ki", derivatives[..., : self.size], flow[:, : self.size])
            carried[:, self.size :] += flow[:, self.size :]
            shift = end_flow * times[count:, None] - carried * times[:count, None]
            slopes = self.forcing.relative_slopes(cycle.varied)
            derivatives[..., self.size :] += shift[..., None] * slopes
        flows = flow[:, : self.size], end_flow
        return Shots(
            cycle,
            runs.end[:, rows],
            derivatives,
            *flows,
            extent,
            bool(self.forcing),
            runs.steps.max(),
        )

    def orbit(self, cycle: Cycle) -> Orbit:
        """Return a cycle's samples and extremes, or raise `ConvergenceError`."""
        tasks = self._tasks(cycle, extrema=True)
        offsets = cycle.durations[:, None] * np.arange(SAMPLES) / SAMPLES
        starts, count = np.cumsum(cycle.durations) - cycle.durations, offsets.size
        times = np.append(starts[:, None] + offsets, np.arange(OUTLINE) * (cycle.period / OUTLINE))
        order = np.argsort(times, kind="stable")
        parts = np.split(times[order], np.searchsorted(times[order], starts[1:]))
        tasks.times = (
            parts
            if self.forcing
            else [part - start for part, start in zip(parts, starts, strict=True)]
        )
        # A segment may end just at an extremum, which counts only once it is passed.
        tasks.end = tasks.end + cycle.durations / SAMPLES
        runs = self.flow.integrate(plain(self.family.structure), tasks)
        self.flow.check(tasks, runs)
        coordinates = np.vstack([*runs.samples, runs.crossings.coordinates])
        coordinates[order] = coordinates[: len(order)].copy()
        states, units = self.flow.states(coordinates, self.face.absent), self.units[self.moving]
        # A variable that hardly takes part is measured against those that do, and a rare population
        # also by how rare it is. A forced response may well stand still.
        extent = np.ptp(coordinates[:, self.moving], axis=0) / units
        least = 0.3 if self.forcing else 0.1 * min(1, extent.max()) + 1e-300
        depth = np.log(self.family.typical[self.moving]) - coordinates[:, self.moving].max(axis=0)
        extent = units * np.maximum(np.maximum(extent, least), self.logged * (depth - 3) / 2)
        outline = states[
            [*states.argmin(axis=0), *states.argmax(axis=0), *range(count, count + OUTLINE)]
        ]
        points = coordinates[:count, self.moving].reshape(len(offsets), SAMPLES, self.size)
        halves = coordinates[count : count + OUTLINE, self.moving].reshape(
            2, OUTLINE // 2, self.size
        )
        asymmetry = float(np.abs((halves[0] - halves[1]) / extent).max(initial=0))
        if self.forcing and cycle.loops % 2:
            asymmetry = 1.0
        turns = runs.crossings
        local = turns.time - tasks.each(tasks.begin)[turns.run]
        moments = np.append(
            times, np.where(local < cycle.durations[turns.run], starts[turns.run] + local, np.nan)
        )
        path = (
            coordinates[np.argsort(moments)[: np.isfinite(moments).sum()]][:, self.moving] / extent
        )
        length = float(np.abs(path - np.roll(path, 1, axis=0)).sum())
        peak = states[states[:, self.moving[0]].argmax() if self.moving else 0]
        low, high = states.min(axis=0), states.max(axis=0)
        return Orbit(points, states, low, high, extent, outline, peak, asymmetry, length)

    def unknowns(self, cycle: Cycle) -> Array:
        """Return a cycle as one vector."""
        return np.concatenate(
            [cycle.nodes.ravel(), [] if self.forcing else np.log(cycle.durations), cycle.varied]
        )

    def cycle(self, u: Array, like: Cycle) -> Cycle:
        """Return the cycle that a vector stands for, on the mesh of another."""
        count, varied = like.nodes.size, u[len(u) - len(like.varied) :]
        if self.forcing:
            durations = like.durations * (like.loops * self.forcing.period(varied) / like.period)
        else:
            durations = np.exp(u[count : count + len(like.nodes)])
        return replace(
            like, nodes=u[:count].reshape(like.nodes.shape), durations=durations, varied=varied
        )

    def sizes(self, shots: Shots) -> Array:
        """Return the natural unit of each unknown but the parameters.

        A population's logarithm may range widely, but matters to a factor of e where it peaks.
        """
        nodes = shots.cycle.nodes
        below = np.maximum(nodes.max(axis=0), np.log(self.family.typical[self.moving])) - nodes
        sizes = np.where(self.logged, np.minimum(shots.extent, 1 + below), shots.extent)
        return np.append(sizes, np.ones(0 if self.forcing else len(nodes)))

    def phase(self, shots: Shots) -> Phase:
        """Return the conditions that keep a change square to the sliding of each node."""
        u, count = self.unknowns(shots.cycle), len(shots.ends)
        matrix = np.zeros((0 if self.forcing else count, len(u)))
        if not self.forcing:
            nodes, first = np.arange(count), shots.cycle.nodes.size
            matrix[nodes.repeat(self.size), range(first)] = (
                shots.flow.ravel() / self.sizes(shots)[:first] ** 2
            )
            matrix[nodes, first + np.roll(nodes, 1)] = 1 / np.roll(shots.cycle.durations, 1)
            matrix[nodes, first + nodes] -= 1 / shots.cycle.durations
            matrix /= np.linalg.norm(
                matrix[:, : first + count] * self.sizes(shots), axis=1, keepdims=True
            )
        return Phase(matrix, matrix @ u)

    def linearise(self, shots: Shots, phase: Phase) -> tuple[Array, Array]:
        """Return the residual of the equations, and its derivatives by the unknowns."""
        cycle, n, count = shots.cycle, self.size, len(shots.ends)
        u, nodes = self.unknowns(cycle), np.arange(count)
        by_nodes = np.zeros((count, n, count, n))
        by_nodes[nodes, :, nodes] = shots.derivatives[:, :n, :n]
        by_nodes[nodes, :, np.roll(nodes, -1)] -= np.eye(n)
        by_durations = np.zeros((count, n, 0 if self.forcing else count))
        if not self.forcing:
            by_durations[nodes, :, nodes] = shots.end_flow[:, :n] * cycle.durations[:, None]
        parts = [by_nodes.reshape(count, n, count * n), by_durations, shots.derivatives[:, :n, n:]]
        matrix = np.concatenate(parts, axis=2) / shots.extent[:, None]
        gaps = (shots.ends[:, :n] - np.roll(cycle.nodes, -1, axis=0)) / shots.extent
        residual = np.append(gaps, phase.matrix @ u - phase.values)
        return residual, np.vstack([matrix.reshape(count * n, len(u)), phase.matrix])

    def invasion_slope(self, shots: Shots, which: int) -> Array:
        """Return the derivative of one entry of `Shots.invasion` by the unknowns."""
        row = shots.derivatives[:, self.size + which]
        by_durations = shots.end_flow[:, self.size + which] * shots.cycle.durations
        if self.forcing:
            by_durations = np.empty(0)
        return np.concatenate(
            [row[:, : self.size].ravel(), by_durations, row[:, self.size :].sum(axis=0)]
        )
