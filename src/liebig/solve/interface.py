"""What an engine is given, and what it gives back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import sympy as sp

from liebig.arrays import Array
from liebig.model.structure import TRACE, Structure
from liebig.model.symbolic import Pick


@dataclass(frozen=True, eq=False)
class System:
    """A model's equations, perhaps with more states and constants after the model's own.

    Engines integrate *coordinates*: the logarithm of each population, and every other state as
    it is. `rates` are those of the coordinates, written in the states. Zeros of `watched` are
    reported.
    """

    structure: Structure
    states: tuple[Any, ...]
    constants: tuple[Any, ...]
    rates: tuple[Any, ...]
    watched: tuple[Any, ...] = ()


class Task(NamedTuple):
    """One run. An absent population acts on nothing, and its coordinate sums its invasion rate."""

    start: Sequence[float]
    absent: Sequence[int]
    constants: Sequence[float]


class Crossing(NamedTuple):
    which: int
    rising: bool
    time: float
    coordinates: list[float]


class Run(NamedTuple):
    """`samples` has a row for each of the times reached, and `end` is where the run stopped."""

    samples: Array
    time: float
    end: Array
    crossings: list[Crossing]
    steps: int


# Called at each zero of a watched function. It returns True to end the run there.
Watcher = Callable[[Crossing], bool]


class Integrator(Protocol):
    def run(
        self, tasks: Sequence[Task], times: Array, watcher: Watcher | None, max_steps: int
    ) -> list[Run]:
        """Integrate from `times[0]` to `times[-1]`, or raise `Breakdown`."""
        ...


class Breakdown(Exception):
    """Task number `task` could not go on beyond `time`."""

    def __init__(self, task: int, time: float, reason: str) -> None:
        self.task, self.time, self.reason = task, time, reason


MAX_STEPS = 20_000_000
TOO_STIFF = "the solver ran out of steps (the engine 'scipy' suits a stiff model)"
NOT_FINITE = "the solution blew up or became undefined"


def densities(structure: Structure, coordinates: list[float], absent: Sequence[int]) -> list[float]:
    """The states that the equations see at these coordinates."""
    states = coordinates.copy()
    for i in structure.populations:
        size = states[i]
        states[i] = TRACE if i in absent else TRACE + math.exp(709 if size > 709 else size)
    return states


def watch_margin(tolerance: float) -> float:
    """How far past zero, relative to its terms, a watched function must go to count.

    At an equilibrium a rate is rounding noise, whose zeros are no extrema.
    """
    return max(1e-10, 1000 * tolerance)


def magnitude(expression: Any) -> Any:
    """The size of an expression's terms, against which its rounding error is measured."""
    if expression.is_Add or expression.is_Mul:
        return expression.func(*map(magnitude, expression.args))
    if isinstance(expression, Pick):
        return Pick(expression.args[0], *map(magnitude, expression.args[1:]))
    return abs(expression) if expression.is_Number else sp.Function("abs")(expression)
