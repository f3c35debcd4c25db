"""The geometry of a planar model: nullclines, regimes, the flow, separatrices and basins."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.dynamics import contours
from liebig.dynamics.attractors import survey
from liebig.dynamics.basins import Basins
from liebig.dynamics.equilibria import equilibria
from liebig.dynamics.frame import Frame
from liebig.dynamics.results import Attractor, PhasePlane
from liebig.dynamics.trajectory import simulate
from liebig.errors import InputError
from liebig.model.model import Model
from liebig.model.reader import ModelLike, load_model
from liebig.solve.engine import EngineLike


def phase_plane(
    model: ModelLike,
    limits: Sequence[Sequence[float]] | None = None,
    *,
    engine: EngineLike = "heyoka",
) -> PhasePlane:
    """The phase plane within `limits`, ((x0, x1), (y0, y1)); by default around the attractors."""
    model = load_model(model)
    if len(model.variables) != 2:
        raise InputError(
            f"{model.name} has {len(model.variables)} variables, and a phase plane needs two. "
            "Plot a run instead."
        )
    known = survey(model, engine)
    points, attractors = equilibria(model).points, known.attractors()
    if limits is None:
        seen: list[Any] = [model.start, [0, 0], *(p.state for p in points)]
        seen += [corner for a in attractors for corner in (a.low, a.high)]
        low, high = np.min(seen, axis=0), np.max(seen, axis=0)
        span = np.where(high > low, high - low, 1)
        limits = np.transpose([low - 0.15 * span * (low < 0), high + 0.15 * span]).tolist()
    frame = Frame(model, np.array(limits, dtype=float))
    orbits = [_one_turn(model, found, engine) for found in attractors if found.kind == "cycle"]
    flow = Basins(frame, known)
    separatrices = flow.separatrices(several=len(attractors) > 1)
    basins, notes = flow.shapes(separatrices, attractors)
    return PhasePlane(
        model,
        limits=frame.limits,
        domain=frame.rings(frame.domain),
        nullclines={v: frame.states(frame.nullcline(i)) for i, v in enumerate(model.variables)},
        borders=frame.states(frame.borders()),
        regions={name: frame.rings(shape) for name, shape in frame.regions().items()},
        equilibria=points,
        separatrices=frame.states(contours.clipped(separatrices, frame.domain)),
        attractors=attractors,
        orbits=orbits,
        basins=list(map(frame.rings, basins)),
        notes=notes,
    )


def _one_turn(model: Model, cycle: Attractor, engine: EngineLike) -> Array:
    start = dict(zip(model.variables, cycle.state, strict=True))
    return simulate(replace(model, domain=(), initial=start), cycle.period, engine=engine).states
