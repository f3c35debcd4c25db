"""Find attractors by simulation: runs end on an equilibrium, on a cycle, or on neither."""

from collections import defaultdict

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.attractors.lifting import lifted
from liebig.dynamics.cycles.detection import repeated_cycle
from liebig.dynamics.cycles.responses import forced_attractor
from liebig.dynamics.equilibria.faces import Face
from liebig.dynamics.equilibria.family import ParameterFamily, parameter_family
from liebig.dynamics.equilibria.search import (
    Root,
    calibrate,
    distinct,
    root_near,
    roots,
    settle_idle,
)
from liebig.dynamics.premises import require_autonomous
from liebig.dynamics.results import Attractor, Attractors, Equilibrium, Fate
from liebig.dynamics.runs.trajectory import outside_domain
from liebig.errors import ConvergenceError, StepLimit
from liebig.model.conservation import level_set
from liebig.model.model import Model
from liebig.solve.engine import EngineLike
from liebig.solve.flow import Flow


def fate(model: Model, engine: EngineLike = "native") -> Fate:
    """Return the attractor that the run from the model's own start reaches."""
    levels = level_set(model)
    attractor = attractor_search(levels.reduced, engine).settle(np.array(levels.reduced.start))
    return Fate(model, lifted(attractor, levels, engine), notes=outside_domain(model))


def attractors(model: Model, engine: EngineLike = "native") -> Attractors:
    """Return the stable equilibria, and the other attractors that a spread of starts reaches."""
    levels = level_set(model)
    search = attractor_search(levels.reduced, engine)
    found = [lifted(attractor, levels, engine) for attractor in search.attractors()]
    return Attractors(
        model, found, notes=search.flow.notes + list(dict.fromkeys(search.family.notes))
    )


def attractor_search(model: Model, engine: EngineLike) -> "AttractorSearch":
    """Return an `AttractorSearch` at the model's own parameters, with its equilibria found."""
    flow = Flow(model, engine)
    require_autonomous(model, flow.structure, "attractors that can be listed")
    family = parameter_family(model, flow.structure, {})
    found = roots(family, np.empty((1, 0)), starts=100)
    calibrate(family, found)
    return AttractorSearch(flow, family, np.empty(0), found)


def _real(found: list[Root]) -> list[tuple[Root, Equilibrium]]:
    """Return the distinct roots at which their own regime holds."""
    return distinct([root for root in found if not root.equations.broken(root.u)])


class AttractorSearch:
    """The search for a model's attractors at one setting of its parameters.

    The known equilibria give it starts, a time scale, and the points at which a run may stop.
    """

    def __init__(
        self, flow: Flow, family: ParameterFamily, varied: Array, found: list[Root]
    ) -> None:
        self.flow, self.family, self.varied = flow, family, varied
        self.values = family.values(varied.tolist())
        self.equilibria = _real(found)
        # The cycles that runs on each face have reached.
        self._cycles: dict[Face, list[Attractor]] = defaultdict(list)
        rates = np.abs([e for _, point in self.equilibria for e in point.eigenvalues if e] or [1])
        self.time_scale = float(1 / np.quantile(rates, 0.25))

    def attractors(self, random_starts: int = 3) -> list[Attractor]:
        """Return the stable equilibria, and the other attractors that runs reach.

        Runs start from `starts` on the full face, and beside an unstable equilibrium of each
        smaller face. What a run on a smaller face reaches counts only if it is a cycle that cannot
        be invaded.
        """
        found = [self._at_rest(root) for root, point in self.equilibria if point.stable]
        whole = self.family.faces[-1]
        # A cycle that lacks a population may attract only from very near its own face.
        starts = [s for face in self.family.faces[:-1] for s in self._off_equilibria(face)[:1]]
        # A forced model has no equilibria to start beside, and often several responses.
        random_starts += 4 * bool(self.family.forcing)
        for start in (*starts, *self.starts(whole, random_starts)):
            reached = self.try_to_settle(start)
            if not reached or (
                (start[list(whole.present)] == 0).any() and not self._resists(reached)
            ):
                continue
            if not any(self.same(reached, other) for other in found):
                found.append(reached)
        return sorted(found, key=lambda attractor: (attractor.label, attractor.state.tolist()))

    def same(self, one: Attractor, other: Attractor) -> bool:
        """Return whether two attractors are the same.

        They must share their kind and populations. Equilibria are then compared by state and cycles
        by period and extremes; irregular attractors are not told apart.
        """
        if (one.kind, one.present) != (other.kind, other.present):
            return False
        if one.kind == "cycle":
            # Mirror images have the same period, and differ in their extremes.
            apart = self.family.distance(
                np.array([one.low, one.high]),
                np.array([other.low, other.high]),
                self.family.face(map(self.family.model.variables.index, one.present)),
            )
            return abs(one.period / other.period - 1) < 1e-5 and apart.max() < 1e-3
        return one.kind == "irregular" or self.family.distance(one.state, other.state) < 1e-7

    def _resists(self, found: Attractor) -> bool:
        """Return whether this is a cycle that no absent population can invade."""
        if found.kind != "cycle":
            return False
        task = self.flow.task(found.state, self.values)
        # The first period lets idle variables settle. Over the second, the coordinate of an absent
        # population changes by the integral of its invasion rate.
        run = self.flow.run(task, np.arange(3) * found.period)
        return bool((np.diff(run.samples[1:], axis=0)[0, list(task.absent)] < 0).all())

    def _off_equilibria(self, face: Face) -> list[Array]:
        """Return starts along the leading eigenvectors of the face's unstable equilibria.

        Those beside foci come first.
        """
        typical, logged, starts = self.family.typical, self.family.structure.is_population, []
        for root, point in sorted(self.equilibria, key=lambda pair: "focus" not in pair[1].type):
            if root.equations.face == face and not self._attracts(root, face):
                values, vectors = np.linalg.eig(root.equations.jacobian(root.u))
                way = vectors[:, np.argmax(values.real)]
                way = way.real + way.imag
                sizes = np.where(logged, np.abs(point.state), typical)[root.equations.moving]
                for side in (1, -1)[: 1 if values[np.argmax(values.real)].imag else 2]:
                    starts.append(point.state.copy())
                    starts[-1][root.equations.moving] += (
                        side * 0.01 * way / np.abs(way / sizes).max()
                    )
        return starts

    def starts(self, face: Face, random_starts: int) -> list[Array]:
        """Return starts on `face`: beside unstable equilibria, the model's own, and random ones."""
        typical, present = self.family.typical, list(face.present)
        random = np.random.default_rng(0)
        # The random starts get ever smaller, since a domain may leave a population little room.
        shrinkage = np.linspace(0, 5, 100)[:, None] ** 2 / 4
        decades = random.uniform(-2, 0.5, (100, len(typical))) - shrinkage
        spread = np.vstack([self.family.model.start, typical * 10**decades])
        spread[:, list(face.absent)] = 0
        usable = self.family.meaningful(spread, self.varied) & (spread[:, present] > 0).all(axis=1)
        return [*self._off_equilibria(face), *spread[usable][: 1 + random_starts]]

    def _attracts(self, root: Root, face: Face) -> bool:
        """Return whether an equilibrium is stable among the populations of `face`."""
        own, eigenvalues = root.equations.face, root.equations.eigenvalues(root.u).real
        felt = [True] * root.equations.size + [i in face.present for i in own.absent]
        return set(own.present) <= set(face.present) and bool((eigenvalues[felt] < 0).all())

    def _at_rest(self, root: Root) -> Attractor:
        """Return the equilibrium `root` as an `Attractor`."""
        equations = root.equations
        state = settle_idle(self.family, equations.face, equations.state(root.u), self.varied)
        present = self.family.names(equations.face.present)
        return Attractor("equilibrium", present, equations.regime_name(root.u), state, state, state)

    def try_to_settle(self, start: Array, doublings: int = 11) -> Attractor | None:
        """Return what `settle` does, or None if the run escapes to infinity or its fate is unknown.

        The second case gets a note.
        """
        try:
            return self.settle(start, doublings)
        except StepLimit:
            where = self.family.place(self.varied) or "these parameters"
            self.family.notes.append(f"At {where} a run took too many steps to find its attractor.")
        except ConvergenceError:  # it blows up or leaves the domain, and so reaches none
            pass
        return None

    def settle(self, start: Array, doublings: int = 11) -> Attractor:
        """Return the attractor that the run from `start` reaches.

        The run goes on over intervals of doubling length, until it closes in on a stable
        equilibrium or repeats a cycle that shooting confirms. If it has done neither after
        `doublings` intervals, the attractor is `irregular`.
        """
        task = self.flow.task(start, self.values)
        face = self.family.face(set(self.family.structure.populations) - set(task.absent))
        if self.family.forcing:
            return forced_attractor(self.flow, self.family, face, start, self.varied)
        sinks = [root for root, _ in self.equilibria if self._attracts(root, face)]
        gaps, interval = np.full(len(sinks), np.inf), 20 * self.time_scale
        budget = 300_000
        for doubling in range(doublings):
            times = np.linspace(0, interval, 17)
            # A slow equilibrium far away must not make the interval thousands of turns long.
            enough = 100 * len(start) * 2**doubling
            run = self.flow.run(task, times, extrema=True, most_crossings=enough, max_steps=budget)
            # A run that escapes to infinity may grow stiff, and would never end.
            budget = 300_000 + 30 * int(run.steps)
            visited = np.vstack([run.samples, run.crossings.coordinates])
            states = self.flow.states(visited, task.absent)
            if doubling > 2 and gaps.min(initial=1) > 0.04 and self._discovers(states):
                return self.settle(start, doublings)
            before, gaps = gaps, np.array([self._gap(states, root) for root in sinks])
            for root, gap, earlier in zip(sinks, gaps, before, strict=True):
                last = doubling == doublings - 1 and len(run.crossings.time) < 3
                if gap < 1e-4 or (gap < 0.8 * earlier < 0.04) or (last and gap < earlier):
                    return self._at_rest(root)
            cycle = repeated_cycle(
                self.flow, self.family, self.varied, run, face, self._cycles[face]
            )
            if cycle:
                self._cycles[face].append(cycle)
                return cycle
            task, interval = task._replace(start=run.end.tolist()), 2 * interval
        alive = tuple(
            i for i in face.present if states[:, i].max() > 1e-12 * self.family.typical[i]
        )
        end, low, high = self.flow.states(run.end, task.absent), states.min(0), states.max(0)
        return Attractor("irregular", self.family.names(alive), "", end, low, high)

    def _discovers(self, states: Array) -> bool:
        """Add an equilibrium at which the run has nearly stopped; return whether it is new."""
        if self.family.distance(states, states[-1]).max() > 0.02:
            return False
        known = [root for root, _ in self.equilibria]
        self.equilibria = _real(known + root_near(self.family, states[-1], self.varied))
        return len(self.equilibria) > len(known)

    def _gap(self, states: Array, root: Root) -> float:
        """Return the greatest relative distance of these states from the equilibrium `root`."""
        return self.family.distance(states, root.equations.state(root.u), root.equations.face).max()
