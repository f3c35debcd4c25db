"""The heyoka engine: Taylor series, with every switch located as an event.

Each pair of options of a min or max has a surface where the two are equal. Which side the state
is on is a runtime parameter, so within a step the system is smooth.
"""

import itertools
from collections.abc import Callable, Sequence
from typing import Any

import heyoka as hy
import numpy as np

from liebig.arrays import Array
from liebig.model.codegen import Function
from liebig.model.structure import TRACE
from liebig.solve.interface import (
    NOT_FINITE,
    TOO_STIFF,
    Breakdown,
    Crossing,
    Run,
    System,
    Task,
    Watcher,
    magnitude,
    watch_margin,
)
from liebig.solve.systems import coordinate
from liebig.solve.taylor_algebra import Pair, converter, economise, surfaces
from liebig.solve.taylor_lane import Lane, Surfaces

hy.set_logger_level_error()  # a failure is reported once, by `Breakdown`


# A rare population leaves no mark on the error estimate, so one step could leap over its whole
# recovery. An event ends the step once the logarithms have moved this far from an anchor.
LEASH = 12.0
# Beyond so many equations and events, unrolled code takes minutes to compile.
MAX_UNROLLED = 60


class Taylor:
    """The runtime parameters are a task's constants, what follows from them, and a flag for each
    absent variable; then what events change: the sides, the hairs and the anchor.
    """

    def __init__(self, system: System, tolerance: float, lanes: int | None, unrolled: bool) -> None:
        structure = system.structure
        self.width, self.size, self.populations = lanes, structure.size, structure.populations
        switching = surfaces(structure)
        functions = [*switching.values(), *system.watched]
        margins = [max(1e-13, 10 * tolerance)] * len(switching)
        margins += [watch_margin(tolerance)] * len(system.watched)
        measure = Function(
            (structure.states, [coordinate(i) for i in range(self.size)], system.constants),
            [*functions, *map(magnitude, functions)],
            structure.switches,
        )
        self.surfaces = Surfaces(structure, measure, len(switching), margins)
        self.lanes: list[Lane] = []
        self.watcher: Watcher | None = None
        self.solver = self._compile(system, list(switching), functions, tolerance, unrolled)
        # Views with one row to a lane, whether there are lanes or not.
        self.state = self.solver.state.reshape(len(system.states), -1).T
        self.pars = self.solver.pars.reshape(-1, lanes or 1).T
        self.lanes = [
            Lane(self.surfaces, state, pars[self.first_side :])
            for state, pars in zip(self.state, self.pars, strict=True)
        ]

    def _compile(
        self, system: System, pairs: list[Pair], functions: list[Any], tol: float, unrolled: bool
    ) -> Any:
        expressions, shared, hoisted = economise([*system.rates, *functions], system.constants)
        self.hoisted = Function([system.constants], list(hoisted.values()))
        self.first_side = len(system.constants) + len(hoisted) + self.size
        pars = (hy.par[i] for i in itertools.count())
        known = dict(zip([*system.constants, *hoisted], pars, strict=False))
        absent, sides, hairs, anchor = (
            list(itertools.islice(pars, count))
            for count in (self.size, len(functions), len(functions), len(self.populations))
        )
        coordinates = [hy.expression(f"u{i}") for i in range(len(system.states))]
        known |= zip(system.states, coordinates, strict=True)
        known |= {coordinate(i): coordinates[i] for i in range(self.size)}
        for i in self.populations:
            density = hy.select(hy.gt(absent[i], 0.0), 0.0, hy.exp(coordinates[i]))
            known[system.states[i]] = density + TRACE
        convert = converter(known, shared, dict(zip(pairs, sides, strict=False)))
        rates, functions = expressions[: len(coordinates)], expressions[len(coordinates) :]
        # heyoka takes no bare parameter for an event, which a function that is 0 would leave.
        terms = [convert(f) if f != 0 else hy.expression(1e-300) for f in functions]
        triggers = [s * f + h for s, f, h in zip(sides, terms, hairs, strict=True)]
        if self.populations:
            moved = [coordinates[i] - at for i, at in zip(self.populations, anchor, strict=True)]
            triggers.append(1.0 - hy.sum([step**2 for step in moved]) / LEASH**2)
        if not triggers:
            # It never fires, but heyoka keeps no parameter beyond the last one that is used.
            triggers.append(1.0 + absent[-1])
        event = hy.t_event_batch if self.width else hy.t_event
        falling = hy.event_direction.negative
        shape = (len(coordinates), self.width) if self.width else (len(coordinates),)
        return (hy.taylor_adaptive_batch if self.width else hy.taylor_adaptive)(
            list(zip(coordinates, map(convert, rates), strict=True)),
            np.zeros(shape),
            tol=tol,
            t_events=[
                event(trigger, callback=self._callback(k), direction=falling, cooldown=0.0)
                for k, trigger in enumerate(triggers)
            ],
            compact_mode=not unrolled or len(expressions) > MAX_UNROLLED,
        )

    def _callback(self, k: int) -> Callable[..., bool]:
        which = k - self.surfaces.switching

        def on_switch(_solver: Any, _direction: int, index: int = 0) -> bool:
            self.lanes[index].take_sides(k)
            return True

        def on_watched(solver: Any, _direction: int, index: int = 0) -> bool:
            lane = self.lanes[index]
            coordinates = lane.take_sides(k)
            if self.watcher is None:
                return True
            time = solver.time[index] if self.width else solver.time
            crossing = Crossing(which, lane.sides[k] > 0, time, coordinates)
            lane.crossings.append(crossing)
            return not self.watcher(crossing)

        return on_watched if which >= 0 and k < len(self.surfaces.margins) else on_switch

    def _load(self, tasks: Sequence[Task], time: float) -> None:
        """Spare lanes repeat the last task."""
        for index, lane in enumerate(self.lanes):
            task = tasks[min(index, len(tasks) - 1)]
            flags = [i in task.absent for i in range(self.size)]
            hoisted = self.hoisted(task.constants)
            self.pars[index, : self.first_side] = [*task.constants, *hoisted, *flags]
            lane.begin(task, watching=self.watcher is not None)
        if self.width:
            self.solver.set_time(time)
        else:
            self.solver.time = time
        self.solver.reset_cooldowns()

    def run(
        self, tasks: Sequence[Task], times: Array, watcher: Watcher | None, max_steps: int
    ) -> list[Run]:
        self.watcher, runs = watcher, []
        for first in range(0, len(tasks), len(self.lanes)):
            batch = tasks[first : first + len(self.lanes)]
            self._load(batch, times[0])
            # A surface that is not finite has no side, and a wrong option would run unnoticed.
            if not np.isfinite(self.pars).all():
                index = int(np.isfinite(self.pars).all(axis=1).argmin())
                raise Breakdown(first + index, times[0], NOT_FINITE)
            for index, (outcome, time, steps, samples) in enumerate(self._go(times, max_steps)):
                if outcome == hy.taylor_outcome.step_limit:
                    raise Breakdown(first + index, time, TOO_STIFF)
                lane = self.lanes[index]
                if outcome == hy.taylor_outcome.err_nf_state:
                    raise Breakdown(first + index, self._last_finite(lane.task, times), NOT_FINITE)
                runs.append(Run(samples, time, lane.state.copy(), lane.crossings, steps))
        return runs[: len(tasks)]

    def _go(self, times: Array, max_steps: int) -> list[tuple[Any, float, int, Array]]:
        """For each lane: how it ended, when, after how many steps, and its samples."""
        if not self.width:
            outcome, _, _, steps, _, samples = self.solver.propagate_grid(times, max_steps)
            return [(outcome, self.solver.time, steps, samples)]
        if len(times) == 2:  # the same steps, without the bookkeeping of a grid
            start = self.solver.state.copy()
            self.solver.propagate_until(times[1], max_steps)
            samples = np.array([start, self.solver.state])
        else:
            grid = np.repeat(times[:, None], self.width, axis=1)
            samples = self.solver.propagate_grid(grid, max_steps)[-1]
        ends = zip(self.solver.propagate_res, self.solver.time.tolist(), strict=True)
        return [(end[0], time, end[3], samples[..., i]) for i, (end, time) in enumerate(ends)]

    def _last_finite(self, task: Task, times: Array) -> float:
        """heyoka's clock is often NaN after a failure, so go there again step by step."""
        self.watcher, last = None, float(times[0])
        self._load([task], last)
        while last < times[-1] and np.isfinite(self.state).all():
            last = float(np.max(self.solver.time))
            self.solver.step()
        return last
