"""One run inside heyoka's integrator, and what is done at each of its events.

The event of a surface lies a hair beyond it. It is thus positive at the start of every step, and a
start on a switch, grazing and sliding along one need no case of their own. The field is
continuous, so the hair costs an error of its square.
"""

from typing import NamedTuple

from liebig.arrays import Array
from liebig.model.codegen import Function
from liebig.model.structure import Structure
from liebig.solve.interface import Crossing, Task, densities


class Surfaces(NamedTuple):
    """The switching surfaces, then the watched functions.

    `measure` gives the value of each, and then the size of its terms. `margins` are the hairs,
    relative to those sizes.
    """

    structure: Structure
    measure: Function
    switching: int
    margins: list[float]


class Lane:
    """`state` and `triggers` are views into the integrator: the lane's coordinates, and the runtime
    parameters that events change, which are the sides, the hairs and the leash's anchor.
    """

    def __init__(self, surfaces: Surfaces, state: Array, triggers: Array) -> None:
        self.surfaces, self.state, self.triggers = surfaces, state, triggers
        self._own = state[: surfaces.structure.size]

    def begin(self, task: Task, watching: bool) -> None:
        self.task, self.crossings = task, list[Crossing]()
        self.sides = [0.0] * len(self.surfaces.margins)
        self._armed = len(self.sides) if watching else self.surfaces.switching
        self.state[:] = task.start
        self.take_sides()

    def take_sides(self, crossed: int | None = None) -> list[float]:
        """Look at every surface again, since several may have been reached at once."""
        structure, measure, switching, margins = self.surfaces
        coordinates, sides, count = self._own.tolist(), self.sides, len(margins)
        states = densities(structure, coordinates, self.task.absent)
        measured = measure(states, coordinates, self.task.constants)
        scales, hairs = [0.0] * count, [1.0] * count
        for k in range(self._armed):
            value, size = measured[k], measured[count + k]
            if k == crossed:
                sides[k] = -sides[k]
            elif crossed is None or k < switching:
                sides[k] = 1.0 if value > 0 else -1.0
            # Large event functions would loosen heyoka's error control.
            scale = 1 / size if size > 1 else 1.0
            scales[k] = sides[k] * scale
            overshoot = -1.01 * value * sides[k]
            hairs[k] = scale * (margins[k] * size + (overshoot > 0) * overshoot) + 1e-300
        self.triggers[:] = scales + hairs + [coordinates[i] for i in structure.populations]
        return coordinates
