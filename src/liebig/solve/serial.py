"""What the engines share that take one run at a time."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from liebig.arrays import Array
from liebig.model.codegen import Function
from liebig.model.graph import Node
from liebig.model.symbolic import T
from liebig.solve.extrema import prominent
from liebig.solve.interface import STEP, Crossings, Outcome, Runs, System, Tasks, previous


@dataclass
class RunState:
    """One run under way. `crossings` are rows of `Crossings`, and `modes` are NaN until read."""

    number: int
    time: float
    end: float
    state: Array
    constants: list[float]
    tolerance: float
    floors: Array
    times: Array
    modes: list[float]
    samples: list[Array] = field(default_factory=list)
    crossings: list[list[float]] = field(default_factory=list)
    halt: float = 0
    steps: int = 0


class SerialIntegrator(ABC):
    """The integrator of one system. A subclass says how one run is advanced."""

    def __init__(self, system: System) -> None:
        self.system, self.indices = system, [mode.index for mode in system.all_modes]
        groups = (system.coordinates, system.constants, [T], list(map(previous, self.indices)))
        self._read = Function(groups, [*self.indices, system.halt], system.all_modes)

    def held(self, expressions: list[Node]) -> Function:
        """Return expressions as a function of (coordinates, constants, [time], modes, [step])."""
        system = self.system
        return Function(
            (system.coordinates, system.constants, [T], self.indices, [STEP]), expressions
        )

    def read_modes(self, run: RunState) -> None:
        """Set the modes of a run from its state, and whether it must halt there."""
        *run.modes, run.halt = self._read(run.state.tolist(), run.constants, [run.time], run.modes)

    def record(self, run: RunState, which: int, rising: float, time: float, state: Array) -> None:
        """Add a crossing to a run."""
        run.crossings.append([run.number, which, rising, time, *state[: self.system.size]])

    @abstractmethod
    def advance(self, run: RunState, tasks: Tasks) -> Outcome:
        """Take the run as far as it goes. Turns that are only noise are removed afterwards."""

    def run(self, tasks: Tasks, progress: Callable[[float], None]) -> Runs:
        """Carry out the tasks. One that fails does not affect the others."""
        system, floors = self.system, np.broadcast_to(tasks.floors, tasks.start.shape)
        runs, outcomes, tables = [], [], [np.empty((0, 4 + system.size))]
        spans = zip(
            *(tasks.each(f).tolist() for f in (tasks.begin, tasks.end, tasks.tolerance)),
            strict=True,
        )
        for k, (begin, end, tolerance) in enumerate(spans):
            times, modes = (
                tasks.times[k] if len(tasks.times) else np.empty(0),
                [np.nan] * len(self.indices),
            )
            start, constants = tasks.start[k].copy(), tasks.constants[k].tolist()
            run = RunState(k, begin, end, start, constants, tolerance, floors[k], times, modes)
            run.samples.append(np.tile(start, (int((times <= begin).sum()), 1)))
            outcomes.append(self.advance(run, tasks) if end > begin else Outcome.DONE)
            rows = np.reshape(run.crossings, (-1, 4 + system.size))
            if tasks.extrema:
                rows = prominent(rows, tasks.start[k], run.state, system.logged, tolerance)
            runs.append(run)
            tables.append(rows)
            progress((k + 1) / len(tasks.start))
        return Runs(
            outcome=np.array(outcomes, int),
            time=np.array([run.time for run in runs]),
            end=np.reshape([run.state for run in runs], tasks.start.shape),
            halt=np.array([run.halt for run in runs]),
            steps=np.array([run.steps for run in runs], float),
            crossings=Crossings.from_rows(np.concatenate(tables)),
            samples=[np.concatenate(run.samples) for run in runs[: len(tasks.times)]],
        )
