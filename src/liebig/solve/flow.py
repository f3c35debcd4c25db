"""A model bound to an engine: where analyses go to integrate."""

import copy
import functools
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.errors import ConvergenceError
from liebig.model.model import Model
from liebig.model.structure import structure
from liebig.solve.engine import Engine, EngineLike, available
from liebig.solve.interface import MAX_STEPS, Breakdown, Integrator, Run, System, Task, Watcher
from liebig.solve.systems import with_extrema

_SMALLEST = np.finfo(float).tiny
MANY_STEPS = 150_000


class Flow:
    """heyoka's code runs nearly three times as fast when it is `unrolled`, but takes seconds to
    compile. Unless that is settled here, a system is unrolled once it has taken many steps.
    """

    def __init__(self, model: Model, engine: EngineLike, unrolled: bool = False) -> None:
        self.model, self.engine, self.structure = model, available(engine), structure(model)
        self.values, self.unrolled = list(model.parameters.values()), unrolled
        self._steps = Counter[System]()

    def suited_to(self, duration: float, fastest_rate: float) -> "Flow":
        """SciPy is quicker for a long, stiff run: Taylor steps cannot outgrow the fastest mode."""
        if duration * fastest_rate < 1e5:
            return self
        flow = copy.copy(self)
        flow.engine = Engine("scipy", max(self.engine.tolerance, 1e-12))
        flow._steps = Counter()
        return flow

    def with_model(self, model: Model) -> "Flow":
        """Return the flow of the same equations with other values of the parameters."""
        flow = copy.copy(self)
        flow.model, flow.values = model, list(model.parameters.values())
        return flow

    def task(self, state: Any, values: Sequence[float] | None = None) -> Task:
        """A run from `state`, on the face where its zero populations are absent."""
        start = np.array(state, dtype=float)
        absent = self.structure.is_population & (start == 0)
        np.log(start, out=start, where=self.structure.is_population & ~absent)
        constants = self.values if values is None else values
        return Task(start.tolist(), np.flatnonzero(absent).tolist(), constants)

    def states(self, coordinates: Any, absent: Sequence[int]) -> Array:
        """Back from coordinates. A living population is never rounded to zero."""
        states = np.array(coordinates, dtype=float)[..., : self.structure.size]
        living = [i for i in self.structure.populations if i not in absent]
        with np.errstate(over="ignore"):
            states[..., living] = np.maximum(np.exp(states[..., living]), _SMALLEST)
        states[..., list(absent)] = 0
        return states

    def run(
        self,
        tasks: Sequence[Task],
        times: Any,
        watcher: Watcher | None = None,
        system: System | None = None,
        batched: bool = False,
        max_steps: int = MAX_STEPS,
    ) -> list[Run]:
        """Integrate each task over `times`. Unless `system` is given, extrema are watched."""
        system = system or with_extrema(self.structure)
        busy = self.unrolled or batched or self._steps[system] > MANY_STEPS
        unrolled = busy and self.engine.name == "heyoka"
        integrator = _integrator(system, self.engine, batched, unrolled)
        try:
            runs = integrator.run(tasks, np.asarray(times, dtype=float), watcher, max_steps)
        except Breakdown as error:
            raise self.failure(tasks[error.task], error.time, error.reason) from None
        self._steps[system] += sum(run.steps for run in runs)
        return runs

    def failure(self, task: Task, time: float, reason: str) -> ConvergenceError:
        values = zip(self.model.parameters, task.constants, strict=False)
        listed = ", ".join(f"{name} = {value:.10g}" for name, value in values) or "no parameters"
        return ConvergenceError(
            f"{self.model.name}: at t = {time:.6g} {reason}, with {listed}. "
            "Check the start and the parameters, or end the run earlier."
        )


@functools.cache
def _integrator(system: System, engine: Engine, batched: bool, unrolled: bool) -> Integrator:
    if engine.name == "scipy":
        from liebig.solve.lsoda import Lsoda

        return Lsoda(system, engine.tolerance)
    from liebig.solve.taylor import Taylor

    return Taylor(system, engine.tolerance, engine.lanes if batched else None, unrolled)
