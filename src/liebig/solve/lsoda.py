"""The SciPy engine: LSODA on the equations as written, leaving the corners to error control.

It shares no handling of switches with the heyoka engine, which makes it a second opinion.
"""

import math
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from liebig.arrays import Array
from liebig.model.codegen import Function
from liebig.solve.interface import (
    NOT_FINITE,
    TOO_STIFF,
    Breakdown,
    Crossing,
    Run,
    System,
    Task,
    Watcher,
    densities,
    magnitude,
    watch_margin,
)
from liebig.solve.systems import coordinate


class Lsoda:
    def __init__(self, system: System, tolerance: float) -> None:
        self.structure, self.tolerance = system.structure, max(100 * tolerance, 3e-14)
        coordinates = [coordinate(i) for i in range(len(system.states))]
        groups, switches = (system.states, coordinates, system.constants), self.structure.switches
        self.rates = Function(groups, system.rates, switches)
        self.watched = Function(
            groups, [*system.watched, *map(magnitude, system.watched)], switches
        )
        self.margin = watch_margin(10 * tolerance)

    def run(
        self, tasks: Sequence[Task], times: Array, watcher: Watcher | None, max_steps: int
    ) -> list[Run]:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "lsoda")  # the solver's status says it again
            return [
                self._run(number, task, times, watcher, max_steps)
                for number, task in enumerate(tasks)
            ]

    def _at(self, function: Function, task: Task, point: Array) -> list[float]:
        coordinates = point.tolist()
        states = densities(self.structure, coordinates, task.absent)
        return function(states, coordinates, task.constants)

    def _run(
        self, number: int, task: Task, times: Array, watcher: Watcher | None, max_steps: int
    ) -> Run:
        start = np.array(task.start, dtype=float)
        # A logarithm needs an absolute error. A plain variable may follow a population far down.
        floor = np.ones(len(start))
        size = np.minimum(1, np.abs(start[: self.structure.size]))
        floor[: len(size)] = np.where(self.structure.is_population, 1, 1e-4 * (size + (size == 0)))
        solver = LSODA(
            lambda _, point: self._at(self.rates, task, point),
            times[0],
            start,
            times[-1],
            rtol=self.tolerance,
            atol=self.tolerance * floor,
        )
        samples, crossings, taken, stalled = [start[None]], [], 1, 0
        measured = self._at(self.watched, task, start)
        sides = [1 if value > 0 else -1 for value in measured[: len(measured) // 2]]
        for steps in range(1, max_steps + 1):
            before = solver.t
            solver.step()
            stalled = stalled + 1 if solver.t - before <= 4 * math.ulp(before) else 0
            if solver.status == "failed" or stalled > 100 or not math.isfinite(solver.y.sum()):
                raise Breakdown(number, before, NOT_FINITE)
            if taken < len(times) and times[taken] <= solver.t:
                reached = int(np.searchsorted(times, solver.t, side="right"))
                samples.append(solver.dense_output()(times[taken:reached]).T)
                taken = reached
            for crossing in self._crossings(solver, task, sides) if watcher else ():
                crossings.append(crossing)
                if watcher and watcher(crossing):
                    end = solver.dense_output()(crossing.time)
                    kept = np.concatenate(samples)[times[:taken] <= crossing.time]
                    return Run(kept, crossing.time, end, crossings, steps)
            if solver.status == "finished":
                return Run(np.concatenate(samples), solver.t, solver.y, crossings, steps)
        raise Breakdown(number, solver.t, TOO_STIFF)

    def _crossings(self, solver: Any, task: Task, sides: list[int]) -> list[Crossing]:
        """The watched functions that passed zero in the last step. It flips their `sides`."""

        def excess(point: Array) -> list[float]:
            measured = self._at(self.watched, task, point)
            sizes = measured[len(sides) :]
            return [
                s * v + self.margin * m for s, v, m in zip(sides, measured, sizes, strict=False)
            ]

        found = []
        for k in [k for k, value in enumerate(excess(solver.y)) if value < 0]:
            path, time = solver.dense_output(), solver.t_old
            if excess(path(time))[k] > 0 > excess(path(solver.t))[k]:
                time = brentq(lambda t: excess(path(t))[k], time, solver.t)  # noqa: B023
            sides[k] = -sides[k]
            found.append(
                Crossing(k, sides[k] > 0, time, path(time)[: self.structure.size].tolist())
            )
        return sorted(found, key=lambda crossing: crossing.time)
