"""The bifurcation plane of two parameters.

Its two costly stages, the cuts for cycles and the survey of attractors, can be shared among jobs.
Each share is a `Draft` of just what `plane` would work out itself, so drafts change no result.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from liebig.continuation.arrangement import arrange
from liebig.continuation.atlas import Atlas
from liebig.continuation.cells import Labeller
from liebig.continuation.draft import Draft
from liebig.continuation.regions import assemble
from liebig.continuation.results import Plane
from liebig.dynamics.equilibria import calibrate, roots
from liebig.dynamics.scope import Scope
from liebig.dynamics.settings import Progress, silent
from liebig.model.model import Model
from liebig.solve.engine import EngineLike, available
from liebig.solve.flow import Flow

MAX_ROUNDS = 8


class PlaneWork:
    """Setting it up finds the curves of equilibria, which every job needs."""

    def __init__(
        self,
        model: Model,
        ranges: dict[str, tuple[float, float]],
        engine: EngineLike,
        cycles: bool,
        drafts: Sequence[Draft] = (),
    ) -> None:
        # Curves are wanted to 1e-6, and steps of a lower order are much cheaper.
        engine = available(engine)
        if engine.name == "heyoka" and engine.tolerance <= 1e-12:
            engine = replace(engine, tolerance=100 * engine.tolerance)
        scope, flow = Scope(model, ranges), Flow(model, engine, unrolled=True)
        grid = np.meshgrid(*(np.linspace(low, high, 6)[1:-1] for low, high in scope.box))
        calibrate(scope, roots(scope, np.stack(grid, axis=-1).reshape(-1, 2), starts=2))
        self.scope, self.cycles, self.atlas = scope, cycles, Atlas(scope, flow)
        if cycles:
            self.atlas.choose_cycle_cuts()
        self._cuts = list(enumerate(self.atlas.cycle_cuts))
        self._trails = {number: found for d in drafts for number, found in d.trails.items()}
        self.labeller = Labeller(scope, flow, cycles, [pair for d in drafts for pair in d.surveys])

    def draft_cuts(self, share: slice) -> Draft:
        return Draft({n: list(self.atlas.trails_across(cut)) for n, cut in self._cuts[share]})

    def draft_survey(self, share: slice) -> Draft:
        self._add_cycles(silent)
        points = self.labeller.points(*arrange(self.atlas.strands()))
        return Draft(surveys=self.labeller.survey(points, share))

    def _add_cycles(self, progress: Progress) -> None:
        for number, cut in self._cuts:
            progress(0.2 + 0.5 * number / len(self._cuts))
            self.atlas.add(cut, self._trails.get(number))
        progress(0.7)

    def plane(self, progress: Progress = silent) -> Plane:
        scope, atlas = self.scope, self.atlas
        self._add_cycles(progress)
        for _ in range(MAX_ROUNDS):
            edges, polygons = arrange(atlas.strands())
            cells, clashes = self.labeller.label(edges, polygons)
            if not any(atlas.explain(*clash) for clash in clashes[:4]):
                break
        notes = atlas.notes
        if not self.cycles:
            notes += [
                "Curves of cycles were not sought, so a region may hold other attractors too."
            ]
        for clash in clashes:
            one, other = map(scope.place, scope.from_unit(clash))
            notes += [f"The attractors at {one} and at {other} differ, but no curve parts them."]
        for cell in [cell for cell in cells if not cell.attractors][:1]:
            notes += [f"No attractor was found at {scope.place(scope.from_unit(cell.point))}."]
        first, second = scope.vary
        parts, notes = assemble(scope, cells, edges), list(dict.fromkeys(notes))
        return Plane(scope.model, (first, second), scope.ranges, *parts, notes=notes)
