"""One run of a model."""

from typing import Any

import numpy as np

from liebig.dynamics.results import Trajectory
from liebig.dynamics.settings import MAX_POINTS, announce, check_count, check_window
from liebig.errors import InputError
from liebig.model.expression import Call, to_text
from liebig.model.formats.load import ModelLike, load_model
from liebig.model.model import Model
from liebig.solve.engine import EngineLike
from liebig.solve.flow import Flow
from liebig.solve.interface import NOT_FINITE


def simulate(
    model: ModelLike,
    until: float | None = None,
    *,
    after: float = 0,
    points: int = 2001,
    times: Any = None,
    engine: EngineLike = "heyoka",
) -> Trajectory:
    """The run from the initial values at t = 0, at `points` even times from `after` to `until`.

    Or give the `times` themselves, in rising order.
    """
    model = load_model(model)
    times = _times(after, until, points) if times is None else np.array(times, dtype=float)
    if times.ndim != 1 or not times.size or times[0] < 0 or not (np.diff(times) > 0).all():
        raise InputError("times must be a list that rises, from 0 or later.")
    check_window(0, times[-1])
    notes = outside_domain(model)
    announce(notes)
    flow = Flow(model, engine)
    task = flow.task(model.start)
    (run,) = flow.run([task], np.union1d([0], times))
    states = flow.states(run.samples[-len(times) :], task.absent)
    states[times == 0] = model.start
    overflown = ~np.isfinite(states).all(axis=1)
    if overflown.any():
        raise flow.failure(task, times[overflown][0], NOT_FINITE)
    return Trajectory(model, times, states, notes=notes)


def _times(after: float, until: float | None, points: int) -> Any:
    if until is None:
        raise InputError("say how long to run, with until.")
    check_window(after, until)
    check_count(points, MAX_POINTS)
    return np.linspace(after, until, points)


def outside_domain(model: Model) -> list[str]:
    """A note, if the start breaks an inequality of the model's domain."""
    broken = [
        " > ".join(map(to_text, margin.arguments[::-1]))
        for margin in model.domain
        if isinstance(margin, Call) and not model.satisfies([margin], model.start)
    ]
    note = f"The start lies outside the model's domain ({', '.join(broken)}). It is run as given."
    return [note] if broken else []
