"""The whole bifurcation diagram of a model in one parameter, from that parameter's range alone."""

from dataclasses import replace

from liebig.continuation.one_parameter.cycle_branches import follow_cycles
from liebig.continuation.one_parameter.equilibrium_branches import follow_equilibria
from liebig.continuation.results import Diagram
from liebig.dynamics.equilibria.family import parameter_family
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
    """Return the diagram of equilibria, and of cycles if asked, as `name` runs through `limits`."""
    flow = Flow(model, engine)
    family = parameter_family(model, flow.structure, {name: limits})
    branches = follow_equilibria(family, flow, max_step=0.03, seeds=9)
    progress(0.3)
    found = follow_cycles(branches, max_step=0.02) if cycles else None
    # If orbits leave a fold in several directions, only a branch of cycles that ends on it shows
    # that it is a SNIC.
    snics = set(map(id, found.snics)) if found else set()
    events = [
        branches.event(replace(special, kind="snic") if id(special) in snics else special)
        for special in branches.special_points
        if special.kind != "silent"
    ]
    events += [special.event for special in found.special_points] if found else []
    events.sort(key=lambda event: (event.value, event.kind))
    notes = list(dict.fromkeys(branches.notes + (found.notes if found else [])))
    orbits = found.described() if found else []
    return Diagram(model, name, limits, events, branches.described(), orbits, notes=notes)
