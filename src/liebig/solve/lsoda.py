"""The SciPy engine: LSODA (Petzold 1983), which shares no arithmetic with the other engines.

LSODA cannot be told to take a step back, or to change its absolute tolerance. So a run is a series
of *legs*, each with a new solver. A leg ends at an event, before a step that broke a guard, or
once a variable has become too small for its absolute tolerance.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.integrate import LSODA
from scipy.optimize import brentq

from liebig.arrays import Array
from liebig.model.calculus import magnitudes
from liebig.model.codegen import Function
from liebig.model.symbolic import T
from liebig.solve.interface import ROUNDOFF, UNDERFLOW, Outcome, System, Tasks
from liebig.solve.serial import RunState, SerialIntegrator

MAX_STEPS = 5_000_000
LEAST_TOLERANCE = 3e-14
# A variable's absolute tolerance is the relative one times this part of its size. A leg ends once
# it has fallen by that factor, and after so many steps in any case.
FALL, LEG_STEPS = 1e-3, 5000
# A step below this fraction of the time is unresolved. After so many, the solution is singular.
UNRESOLVED, STALL = 1e-13, 2000


@dataclass
class _Pace:
    """What one leg hands to the next: a limit on the step, and whether the modes are not held."""

    cap: float = math.inf
    unheld: bool = False
    stalled: int = 0


class Lsoda(SerialIntegrator):
    """The integrator of one system."""

    def __init__(self, system: System) -> None:
        super().__init__(system)
        margins, guards = [margin for margin, _ in system.margins], system.guards
        self.rates, self.terms = self.held([*system.rates]), self.held(magnitudes(system.rates))
        self.free_rates = Function(
            (system.coordinates, system.constants, [T]), system.rates, system.modes
        )
        self.monitors = self.held([*margins, *(guard.function for guard in guards)])
        self.allowances = self.held([*magnitudes(margins), *(guard.room for guard in guards)])
        self.ceilings = Function([system.constants], system.ceilings)
        self.relative = ~np.isin(range(len(system.rates)), np.flatnonzero(system.logged))

    def advance(self, run: RunState, tasks: Tasks) -> Outcome:
        pace, ceilings = _Pace(), np.array(self.ceilings(run.constants))
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.filterwarnings("ignore", "lsoda")  # the solver's status says it again
            while run.time < run.end and len(run.crossings) < tasks.most_crossings:
                self.read_modes(run)
                if run.halt:
                    return Outcome.HALTED
                self._leg(run, tasks, pace, ceilings)
                if pace.stalled > STALL or pace.cap < UNDERFLOW or self._overflown(run, ceilings):
                    return Outcome.SINGULAR
                if run.steps > min(tasks.max_steps, MAX_STEPS):
                    return Outcome.OUT_OF_STEPS
        return Outcome.DONE

    def _overflown(self, run: RunState, ceilings: Array) -> bool:
        return bool((np.where(self.relative, np.abs(run.state), run.state) > ceilings).any())

    def _absolute(
        self, run: RunState, rates: Callable[[float, Array], Any], cap: float
    ) -> tuple[Array, Array, float]:
        """Return each variable's size and absolute tolerance, and a first step.

        A variable that starts at zero takes the size that a few steps of Euler's method give it.
        """
        slope = np.array(rates(0, run.state))
        # A variable that would reach zero sooner than the clock can tell has reached it.
        run.state[
            self.relative & (-run.state / slope < UNRESOLVED * run.time) & (run.state * slope < 0)
        ] = 0
        sizes = np.where(self.relative, np.abs(run.state), 1) + run.floors
        step = 1e-3 * min(
            cap, run.end - run.time, *(sizes / np.abs(slope))[(sizes > 0) & (slope != 0)]
        )
        guess, count = run.state, len(sizes) * (not sizes.all())
        for k in range(1, count + 1):
            guess = guess + step * np.array(rates(k * step, guess))
        sizes = np.where(sizes > 0, sizes, np.abs(guess))
        terms = np.nan_to_num(
            self.terms(run.state.tolist(), run.constants, [run.time], run.modes), posinf=0
        )
        absolute = run.tolerance * sizes * np.where(self.relative, FALL, 1)
        return (
            sizes,
            absolute + 1e3 * ROUNDOFF * step * terms * (guess == 0) + UNDERFLOW / 100,
            step,
        )

    def _leg(self, run: RunState, tasks: Tasks, pace: _Pace, ceilings: Array) -> None:
        """Advance the run with one solver, whose clock starts at 0 so that tiny steps count."""
        origin, undefined = run.time, list[float]()
        function = self.free_rates if pace.unheld else self.rates

        def rates(time: float, state: Array) -> Any:
            groups = (state.tolist(), run.constants, [origin + time], run.modes)
            values = function(*groups[: 4 - pace.unheld])
            if math.isfinite(sum(values)):
                return values
            undefined.append(time)
            return [0.0] * len(values)

        sizes, absolute, first = self._absolute(run, rates, pace.cap)
        undefined.clear()
        relative = np.where(self.relative, max(run.tolerance, LEAST_TOLERANCE), LEAST_TOLERANCE)
        most, length = min(pace.cap, tasks.max_step), run.end - origin
        first = max(1e-3 * min(first, most), UNDERFLOW)
        solver = LSODA(rates, 0, run.state.copy(), length, first, 0, most, relative, absolute)
        capped = 0
        for _ in range(LEG_STEPS):
            before = solver.t
            solver.step()
            run.steps += 1
            step = (undefined[0] if undefined else solver.t) - before
            pace.stalled = pace.stalled + 1 if step <= UNRESOLVED * abs(run.time) else 0
            if undefined or solver.status == "failed":
                # With its switch held, sqrt(max(x, 0)) is undefined beyond the corner.
                pace.cap = max(step, first / 1e3) / 4 if pace.unheld or not run.modes else pace.cap
                pace.unheld = bool(run.modes)
                return
            path = solver.dense_output()
            excess, reached = self._examine(run, path, origin, before, solver.t)
            if excess > 1:
                pace.cap = step * max(0.2, 0.7 / excess)
                return
            event = reached is not None
            self._move(run, tasks, path, rates, origin, before, reached if event else solver.t)
            if solver.status == "finished" and not event:
                run.time, run.state = run.end, solver.y
            if event:
                self._after_event(run, path(before))
                pace.cap, pace.unheld = math.inf, False
                return
            capped += step > 0.9 * pace.cap
            shrunk = (
                self.relative
                & (np.abs(run.state) + run.floors < FALL * sizes)
                & (run.state != 0)
                & (sizes > UNDERFLOW)
            )
            if capped > 5:
                pace.cap *= 8
                return
            if (
                solver.status == "finished"
                or pace.stalled > STALL
                or self._overflown(run, ceilings)
            ):
                return
            if (shrunk & (np.abs(run.state) < np.abs(path(before)))).any():
                run.state[self.relative & (np.abs(run.state) < UNDERFLOW)] = 0
                return
            if len(run.crossings) >= tasks.most_crossings:
                return

    def _examine(
        self, run: RunState, path: Any, origin: float, before: float, after: float
    ) -> tuple[float, float | None]:
        """Return how far a step overreaches, which must be below 1, and the time of its first
        event.

        It overreaches if it breaks a guard, or if a margin is so curved that it might dip below 0.
        """

        def at(time: float) -> tuple[list[float], ...]:
            return path(time).tolist(), run.constants, [origin + time], run.modes

        start, count = at(before), len(self.system.margins)
        first, middle, last = (
            np.array(self.monitors(*at(t))) for t in (before, (before + after) / 2, after)
        )
        allowed = np.array(self.allowances(*start, [after - before]))
        rounding = 8 * ROUNDOFF * np.nan_to_num(allowed[:count], posinf=0) + 1e10 * UNDERFLOW
        wander = rounding * (1 + run.tolerance / ROUNDOFF)
        sag = np.abs((first + last) / 2 - middle)[:count]
        curvature = 8 * sag / ((np.abs(first) + np.abs(last))[:count] + 16 * wander)
        rise = (np.maximum(middle, last) - first)[count:] / allowed[count:]
        excess = float(np.nanmax([0, *np.sqrt(curvature), *rise]))
        times = []
        for k, (_, exact) in enumerate(self.system.margins if excess <= 1 else ()):
            watched = self.system.watched is not None and k == count - 1
            if last[k] < -(rounding if exact and not watched else wander)[k]:
                beyond = min(rounding[k] + 32 * ROUNDOFF * (first[k] - last[k]), -last[k] / 2)

                def margin(time: float, k: int = k, beyond: float = beyond) -> float:
                    return self.monitors(*at(time))[k] + beyond

                precision = ROUNDOFF * (after - before)
                time = (
                    brentq(margin, before, after, xtol=precision, disp=False)
                    if first[k] > -beyond
                    else before
                )
                while margin(time) >= beyond and time < after:
                    time, precision = min(after, time + precision), 2 * precision
                times.append(time)
        return excess, min(times, default=None)

    def _move(
        self,
        run: RunState,
        tasks: Tasks,
        path: Any,
        rates: Any,
        origin: float,
        before: float,
        after: Any,
    ) -> None:
        """Take the run to the local time `after`, with its samples and its turns."""
        reached = run.end if after >= run.end - origin else origin + after
        due = run.times[slice(*np.searchsorted(run.times, [run.time, reached], side="right"))]
        if due.size:
            run.samples.append(path((due - origin).clip(before, after)).T)
        if tasks.extrema:
            signs = [np.sign(rates(time, path(time))) for time in (before, after)]
            for i in np.flatnonzero(signs[0] != signs[1]).tolist():
                time = brentq(
                    lambda t, i=i: rates(t, path(t))[i],
                    before,
                    after,
                    xtol=1e-9 * (after - before),
                    disp=False,
                )
                self.record(run, i, 0, origin + time, path(time))
        run.time, run.state = reached, path(after)

    def _after_event(self, run: RunState, before: Array) -> None:
        if self.system.watched is None:
            # A variable that an event stops at zero is left exactly there, and not just beyond.
            run.state[self.relative & (np.abs(run.state) < 256 * ROUNDOFF * np.abs(before))] = 0
            return
        margins = self.monitors(run.state.tolist(), run.constants, [run.time], run.modes)
        if margins[len(self.system.margins) - 1] < 0:
            run.modes[-1] = 1 - run.modes[-1]
            self.record(run, 0, run.modes[-1], run.time, run.state)
