"""The whole bifurcation diagram of a model, from the ranges of its parameters alone."""

from liebig.continuation.branches import Branches
from liebig.continuation.cycle_branches import Cycles
from liebig.continuation.results import Diagram
from liebig.dynamics.scope import Scope
from liebig.dynamics.settings import Progress, silent
from liebig.model.model import Model
from liebig.solve.engine import EngineLike
from liebig.solve.flow import Flow


def diagram(
    model: Model,
    name: str,
    limits: tuple[float, float],
    engine: EngineLike,
    progress: Progress = silent,
    cycles: bool = True,
) -> Diagram:
    branches = Branches(Scope(model, {name: limits}), Flow(model, engine), max_step=0.03, seeds=9)
    progress(0.3)
    found = Cycles(branches, max_step=0.02) if cycles else None
    events = [branches.event(mark) for mark in branches.landmarks if mark.kind != "silent"]
    events += [mark.event for mark in found.landmarks] if found else []
    events.sort(key=lambda event: (event.value, event.kind))
    notes = list(dict.fromkeys(branches.notes + (found.notes if found else [])))
    orbits = found.described() if found else []
    return Diagram(model, name, limits, events, branches.described(), orbits, notes=notes)
