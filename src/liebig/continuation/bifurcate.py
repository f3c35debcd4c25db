"""The one entry point to bifurcation diagrams."""

from typing import Any

from liebig.continuation.one_parameter.diagram import diagram
from liebig.dynamics.settings import Progress, Ranges, announce, check_ranges, silent
from liebig.model.formats.load import ModelLike, load_model
from liebig.solve.engine import EngineLike


def bifurcate(
    model: ModelLike,
    vary: Ranges,
    *,
    cycles: bool = True,
    engine: EngineLike = "native",
    progress: Progress = silent,
) -> Any:
    """Return the `Diagram` of one parameter, or the `Plane` of two.

    `vary` gives their ranges, as in `{"K": (0, 2.4)}`. With `cycles=False`, only the events of
    equilibria are sought, which is much quicker. Whatever could not be followed raises a warning,
    and is kept in the result's `notes`.
    """
    model = load_model(model)
    ranges = check_ranges(model, vary, 2)
    result: Any
    if len(ranges) == 1:
        result = diagram(model, *next(iter(ranges.items())), engine, progress, cycles)
    else:
        from liebig.continuation.two_parameter.plane import (
            plane_problem,  # shapely is slow to import
        )

        result = plane_problem(model, ranges, engine, cycles).plane(progress)
    announce(result.notes)
    return result
