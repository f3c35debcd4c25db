"""A model with the parameters that vary: what all searches for its equilibria and cycles share."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.faces import Face, bounds, check_isolated, faces, resources
from liebig.dynamics.steady import NOISE, Steady, Test
from liebig.model.model import Model
from liebig.model.structure import structure
from liebig.model.symbolic import Regime


class Scope:
    """`typical` is the size of each variable, against which its changes are measured."""

    def __init__(self, model: Model, ranges: Mapping[str, tuple[float, float]]) -> None:
        check_isolated(model)
        self.model, self.structure, self.vary = model, structure(model), tuple(ranges)
        self.faces, self.resources = faces(model), resources(model)
        self.ranges = np.reshape(list(ranges.values()), (-1, 2))
        self.widths = self.ranges[:, 1] - self.ranges[:, 0]
        # A range may end where the model is singular, so work a hair inside it.
        self.box = self.ranges + 1e-8 * np.outer(self.widths, [1, -1])
        self.typical = np.array([abs(value) or 1 for value in model.start])
        # Shooting differentiates by these. The lines of a plane share its compiled code.
        self.compiled = self.vary
        self._domains: dict[Face | None, Any] = {f: bounds(model, f) for f in self.faces if f.idle}
        self._slots = [list(model.parameters).index(name) for name in self.vary]
        self._steadies: dict[tuple[Face, Regime], Steady] = {}

    def values(self, varied: Any) -> list[Any]:
        """All parameters, given those that vary."""
        values = list(self.model.parameters.values())
        for slot, value in zip(self._slots, varied, strict=True):
            values[slot] = value
        return values

    def to_unit(self, points: Any) -> Array:
        """The varied parameters, which end each point, as fractions of their ranges."""
        return (np.asarray(points)[..., -len(self.vary) :] - self.ranges[:, 0]) / self.widths

    def from_unit(self, fractions: Any) -> Array:
        return self.ranges[:, 0] + np.asarray(fractions) * self.widths

    def along(self, axis: int, varied: Array) -> "Scope":
        """The line on which only one of the parameters varies, and the others are as given."""
        model = self.model.with_values(self.named(varied))
        line = Scope(model, {self.vary[axis]: tuple(self.ranges[axis])})
        line.typical, line.compiled = self.typical.copy(), self.compiled
        return line

    def named(self, varied: Any) -> dict[str, Any]:
        return dict(zip(self.vary, varied, strict=True))

    def place(self, varied: Any) -> str:
        return ", ".join(f"{name} = {value:.7g}" for name, value in self.named(varied).items())

    def names(self, indices: tuple[int, ...]) -> tuple[str, ...]:
        return tuple(self.model.variables[i] for i in indices)

    def invader(self, test: Test) -> str:
        """The population that enters or leaves where the test vanishes, if any."""
        enters = test.kind in ("invasion", "cycle_transcritical")
        return self.model.variables[test.which] if enters else ""

    def face(self, present: Any) -> Face:
        return next(face for face in self.faces if set(face.present) == set(present))

    def steady(self, face: Face, regime: Regime) -> Steady:
        if (face, regime) not in self._steadies:
            self._steadies[face, regime] = Steady(self, face, regime)
        return self._steadies[face, regime]

    def distance(self, states: Any, state: Array, face: Face | None = None) -> Any:
        """The largest relative difference of a variable, with a floor for those near zero.

        Variables that are idle on `face` do not count.
        """
        gaps = np.abs(states - state) / np.maximum(np.abs(state), self.typical)
        if face:
            gaps[..., list(face.idle)] = 0
        return gaps.max(axis=-1)

    def meaningful(self, states: Array, varied: Any, face: Face | None = None) -> Any:
        """Whether states lie in the model's domain, with no negative population or resource.

        Variables that are idle on `face` have no value of their own, and so break no bound.
        """
        signed = [*self.structure.populations, *self.resources]
        positive = (states[..., signed] >= -NOISE * self.typical[signed]).all(axis=-1)
        states, domain = (
            self.structure.with_traces(states),
            self._domains.get(face, self.model.domain),
        )
        return positive & self.model.satisfies(domain, states, **self.named(varied))
