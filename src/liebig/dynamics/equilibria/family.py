"""A model with the parameters that vary: what all searches for its equilibria and cycles share."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from liebig.arrays import Array
from liebig.dynamics.equilibria.faces import Face, bounds, check_isolated, faces, resources
from liebig.model.expression import Expression
from liebig.model.model import Model
from liebig.model.structure import Structure

# Below this, the margin of a switch or an invasion rate is rounding error.
NOISE = 1e-11
# A range may end where the model is singular, so work stays this fraction of it inside.
INSET = 1e-8


@dataclass(eq=False)
class ParameterFamily:
    """A model, the ranges of the parameters that vary, and what its equations imply.

    Make one with `parameter_family`.
    """

    model: Model
    structure: Structure
    vary: tuple[str, ...]
    # A row of (low, high) for each parameter that varies.
    ranges: Array
    faces: list[Face]
    # The variables beside the populations that can never turn negative.
    resources: list[int]
    # The model's domain, for each face on which only a part of it applies.
    domains: dict[Face | None, list[Expression]]
    # The size of each variable, against which its changes are measured.
    typical: Array
    # Shooting differentiates by these parameters. The lines of a plane share its compiled code.
    compiled: tuple[str, ...]
    # What later stages derive for this family, by a key of their own, so that it is made once.
    derived: dict[Any, Any] = field(default_factory=dict)

    @functools.cached_property
    def widths(self) -> Array:
        """The length of each range."""
        return self.ranges[:, 1] - self.ranges[:, 0]

    @functools.cached_property
    def box(self) -> Array:
        """The ranges, drawn in by `INSET` at both ends."""
        return self.ranges + INSET * np.outer(self.widths, [1, -1])

    @functools.cached_property
    def _slots(self) -> list[int]:
        return [list(self.model.parameters).index(name) for name in self.vary]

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

    def along(self, axis: int, varied: Array) -> "ParameterFamily":
        """Return the line on which parameter number `axis` varies, with the other as given."""
        return replace(
            self,
            model=self.model.with_values(self.named(varied)),
            vary=(self.vary[axis],),
            ranges=self.ranges[[axis]],
            typical=self.typical.copy(),
            derived={},
        )

    def named(self, varied: Any) -> dict[str, Any]:
        return dict(zip(self.vary, varied, strict=True))

    def place(self, varied: Any) -> str:
        return ", ".join(f"{name} = {value:.7g}" for name, value in self.named(varied).items())

    def names(self, indices: tuple[int, ...]) -> tuple[str, ...]:
        return tuple(self.model.variables[i] for i in indices)

    def face(self, present: Any) -> Face:
        return next(face for face in self.faces if set(face.present) == set(present))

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
            self.domains.get(face, self.model.domain),
        )
        return positive & self.model.satisfies(domain, states, **self.named(varied))


def parameter_family(
    model: Model, structure: Structure, ranges: Mapping[str, tuple[float, float]]
) -> ParameterFamily:
    """Derive the faces and bounds of a model whose parameters vary over `ranges`."""
    check_isolated(model, structure)
    found = faces(model, structure)
    return ParameterFamily(
        model,
        structure,
        vary=tuple(ranges),
        ranges=np.reshape(list(ranges.values()), (-1, 2)),
        faces=found,
        resources=resources(model, structure),
        domains={face: bounds(model, structure, face) for face in found if face.idle},
        typical=np.array([abs(value) or 1 for value in model.start]),
        compiled=tuple(ranges),
    )
