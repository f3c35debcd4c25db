"""Local extrema of long runs against a parameter: an orbit diagram."""

from dataclasses import replace

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.results import OrbitDiagram, left_out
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
from liebig.model.formats.load import ModelLike, load_model
from liebig.model.model import Model
from liebig.solve.engine import EngineLike
from liebig.solve.flow import Flow
from liebig.solve.interface import Runs, Tasks
from liebig.solve.systems import plain

# With the default tolerance this leaves a regular run good to about 1e-7 after hundreds of cycles.
SLACK = 2e5
# So many runs are under way at once. That keeps the lanes full, and the memory bounded.
BATCH = 1024


def sweep(
    model: ModelLike,
    vary: Ranges,
    *,
    points: int = 200,
    until: float = 3000,
    after: float | None = None,
    engine: EngineLike = "native",
    max_step: float | None = None,
    progress: Progress = silent,
) -> OrbitDiagram:
    """Run the model at `points` even values of one parameter or initial value, such as
    `{"K": (0, 200)}`, and return the local extrema of the runs.

    Those from `after` to `until` are kept; by default, those of the last third. They are located,
    not sampled. A run that fails is left out, with a note.
    """
    model = load_model(model)
    ((name, ends),) = check_ranges(model, vary, 1).items()
    check_count(points, MAX_SWEEP)
    flow, values = swept_flow(model, name, ends[0], engine, max_step), np.linspace(*ends, points)
    diagram = sweep_values(flow, name, values, after, until, progress)
    announce(diagram.notes)
    return diagram


def swept_flow(
    model: Model, name: str, low: float, engine: EngineLike, max_step: float | None
) -> Flow:
    """Return the flow for a sweep from `low`. A variable whose start may be negative is no
    population.
    """
    return Flow(
        model.with_values({name: low}) if name in model.initial else model, engine, max_step
    )


def sweep_values(
    flow: Flow,
    name: str,
    values: Array,
    after: float | None,
    until: float,
    progress: Progress = silent,
) -> OrbitDiagram:
    """Return the diagram at these values. No run depends on another, so a sweep may be cut up."""
    after = 2 * until / 3 if after is None else after
    check_window(after, until)
    parts = []
    for first in range(0, len(values), BATCH):
        batch = values[first : first + BATCH]

        def report(fraction: float, first: int = first, count: int = len(batch)) -> None:
            progress((first + fraction * count) / len(values))

        parts.append(_batch(flow, name, batch, (after, until), report))
    return parts[0].joined(parts[1:])


def _batch(
    flow: Flow, name: str, values: Array, window: tuple[float, float], progress: Progress
) -> OrbitDiagram:
    model, s, system = flow.model, flow.structure, plain(flow.structure)
    starts, parameters = _settings(flow, name, values)
    absent = s.is_population & (starts == 0)
    # The logarithm of a population that starts negative is NaN, and its run fails at once.
    with np.errstate(invalid="ignore"):
        coordinates = np.log(starts, out=starts.copy(), where=s.is_population & ~absent)
    constants = np.hstack([parameters, absent[:, s.is_population]])
    first = Tasks(coordinates, constants, 0, window[0], flow.tolerance(SLACK))
    share = window[0] / window[1]
    transient = flow.integrate(system, first, lambda done: progress(done * share))
    # A run that has failed gets no more time.
    ends = np.where(transient.outcome, window[0], window[1])
    second = replace(first, start=transient.end, begin=window[0], end=ends, extrema=True)
    runs = flow.integrate(system, second, lambda done: progress(share + done * (1 - share)))

    failures = {
        values[k].item(): flow.failure(first, transient if transient.outcome[k] else runs, k)
        for k in np.flatnonzero(transient.outcome | runs.outcome).tolist()
    }
    failed = np.isin(values, list(failures))
    final = np.where(absent, 0, flow.states(runs.end, ()))
    final[failed] = np.nan
    extrema = {
        variable: _extrema(flow, runs, i, values, final[:, i], failed | absent[:, i])
        for i, variable in enumerate(model.variables)
    }
    notes = [*flow.notes, *left_out(name, failures)]
    return OrbitDiagram(model, name, values, extrema, final, failures, notes=notes)


def _settings(flow: Flow, name: str, values: Array) -> tuple[Array, Array]:
    """Return the start and the parameters of the run at each value."""
    model = flow.model
    starts, parameters = (np.tile(row, (len(values), 1)) for row in (model.start, flow.values))
    if name in model.initial:
        starts[:, model.variables.index(name)] = values
        return starts, parameters
    parameters[:, list(model.parameters).index(name)] = values
    for variable, tree in model.starts.items():
        starts[:, model.variables.index(variable)] = model.evaluate(tree, **{name: values})
    return starts, parameters


def _extrema(flow: Flow, runs: Runs, i: int, values: Array, final: Array, ignored: Array) -> Array:
    """Return the rows of `OrbitDiagram.extrema` for variable number i."""
    turns = runs.crossings.where((runs.crossings.which == i) & ~ignored[runs.crossings.run])
    still = np.setdiff1d(np.flatnonzero(~np.isnan(final)), turns.run)
    owners = np.append(turns.run, still)
    heights = np.append(flow.states(turns.coordinates, ())[:, i], final[still])
    kinds = np.append(np.where(turns.rising, -1, 1), 0 * still)
    return np.column_stack([values[owners], heights, kinds])[np.argsort(owners, kind="stable")]
