"""Local extrema of long runs against a parameter."""

import itertools
from collections.abc import Sequence

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.results import OrbitDiagram, left_out
from liebig.dynamics.runs.linear_tail import STILL, finish_in_closed_form
from liebig.dynamics.settings import (
    MAX_SWEEP,
    Progress,
    Ranges,
    announce,
    check_count,
    check_ranges,
    check_window,
    silent,
)
from liebig.errors import ConvergenceError
from liebig.model.formats.load import ModelLike, load_model
from liebig.solve.engine import EngineLike
from liebig.solve.flow import Flow
from liebig.solve.interface import MAX_STEPS, NOT_FINITE, Run, Task
from liebig.solve.systems import unwatched

CHECKPOINTS = 8


def sweep(
    model: ModelLike,
    vary: Ranges,
    *,
    points: int = 200,
    until: float = 3000,
    after: float | None = None,
    engine: EngineLike = "heyoka",
    progress: Progress = silent,
) -> OrbitDiagram:
    """Run from the initial values at `points` even values of one parameter, as `{"K": (0, 200)}`.

    The extrema from `after` to `until` are kept; by default, those of the last third. They are
    zeros of the derivative, not samples.
    """
    model = load_model(model)
    ((name, ends),) = check_ranges(model, vary, 1).items()
    check_count(points, MAX_SWEEP)
    values = np.linspace(*ends, points)
    diagram = sweep_values(Flow(model, engine), name, values, after, until, progress)
    announce(diagram.notes)
    return diagram


def sweep_values(
    flow: Flow,
    name: str,
    values: Array,
    after: float | None,
    until: float,
    progress: Progress = silent,
) -> OrbitDiagram:
    """No run depends on its neighbours, so a sweep may be cut into parts anywhere."""
    model, window = flow.model, (2 * until / 3 if after is None else after, until)
    check_window(*window)
    final = np.full((len(values), len(model.variables)), np.nan)
    rows: list[list[Array]] = [[np.empty((0, 3))] for _ in model.variables]
    # Neighbouring values are alike in stiffness, so they share a batch.
    for first in range(0, len(values), flow.engine.lanes):
        batch = values[first : first + flow.engine.lanes].tolist()
        for index, (task, run) in _run_batch(flow, name, batch, window).items():
            final[first + index] = flow.states(run.end, task.absent)
            if not np.isfinite(final[first + index]).all():
                raise flow.failure(task, until, NOT_FINITE)
            for variable, found in enumerate(_extrema(flow, task, run)):
                rows[variable].append(np.insert(found, 0, batch[index], axis=1))
        progress((first + len(batch)) / len(values))
    extrema = dict(zip(model.variables, map(np.concatenate, rows), strict=True))
    return OrbitDiagram(model, name, values, extrema, final, notes=left_out(name, values, final))


def _run_batch(
    flow: Flow, name: str, values: Sequence[float], window: tuple[float, float]
) -> dict[int, tuple[Task, Run]]:
    """The runs, by their place in `values`. One that had no meaning anyway may fail."""
    model, start = flow.model, flow.structure.with_traces(np.array(flow.model.start)).tolist()
    constants = [list((model.parameters | {name: value}).values()) for value in values]
    tasks = [flow.task(model.start, row) for row in constants]
    # From outside its domain a run may creep towards a pole for ever.
    inside = model.satisfies(model.domain, start, **{name: np.array(values)}).all()
    steps = MAX_STEPS if inside else 100_000 + 20 * int(window[1])
    try:
        runs = _runs(flow, tasks, window, steps)
    except ConvergenceError:
        if len(values) > 1:
            alone = [_run_batch(flow, name, [value], window) for value in values]
            return {index: found[0] for index, found in enumerate(alone) if found}
        regular = np.isfinite(flow.structure.growth_rates(start, constants[0])).all()
        if regular and inside:
            raise
        return {}
    return dict(enumerate(zip(tasks, runs, strict=True)))


def _runs(flow: Flow, tasks: list[Task], window: tuple[float, float], steps: int) -> list[Run]:
    """The transient is run in spells. A run that has come to rest after one leaves the batch."""
    going, runs = dict(enumerate(tasks)), dict[int, Run]()
    transient = unwatched(flow.structure)
    for interval in itertools.pairwise(
        np.unique(np.linspace(0, window[0], CHECKPOINTS + 1)).tolist()
    ):
        ends = flow.run([*going.values()], interval, None, transient, batched=True, max_steps=steps)
        for index, run in zip(list(going), ends, strict=True):
            going[index] = going[index]._replace(start=run.end.tolist())
            end = finish_in_closed_form(
                flow, going[index], window[0] - run.time, window[1] - run.time
            )
            if end is not None:
                runs[index] = Run(end[None], window[1], end, [], 0)
                del going[index]
    kept = flow.run([*going.values()], window, lambda _: False, batched=True, max_steps=steps)
    runs |= zip(going, kept, strict=True)
    return [runs[index] for index in range(len(tasks))]


def _extrema(flow: Flow, task: Task, run: Run) -> list[Array]:
    """For each variable, rows of (value, 1 for a maximum or -1 for a minimum)."""
    states = flow.states([*(c.coordinates for c in run.crossings), run.end], task.absent)
    which = np.array([c.which for c in run.crossings] + [-1])
    signs = np.array([-1 if c.rising else 1 for c in run.crossings] + [0])
    extrema = []
    for variable, values in enumerate(states.T):
        own = which == variable
        spread = np.ptp(np.append(values[own], values[-1]))
        if spread <= STILL * abs(values[-1]):  # settled, to within the solver's noise
            own = which == -1
        extrema.append(np.column_stack([values[own], signs[own]]))
    return extrema
