"""The lines and regions of a planar model: its domain, nullclines, switches and regimes."""

import itertools
from collections.abc import Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
import shapely
from scipy.optimize import root

from liebig.arrays import Array
from liebig.dynamics.attractors import contours
from liebig.model.expression import Expression
from liebig.model.model import Model
from liebig.model.structure import Structure

# Lengths are fractions of the window.
# A nullcline must reach this far into the domain; one that only touches its edge is left out.
MIN_DEPTH = 2e-3
# A nullcline's corner counts as solved if the growth rate and the switch's margin are below this.
CORNER_RESIDUAL = 1e-8
# A corner farther than this from the change of regime, eight grid cells, is some other root.
CORNER_REACH = 0.02
# A regime's region is widened by this, under half a grid cell, so that it covers its own border.
BORDER_MARGIN = 1e-3
# A switching line that stays within this of those already found, two grid cells, is a duplicate.
SAME_BORDER = 5e-3
# Regimes are sought at one in this many grid points each way, which is every 1% of the window.
REGIME_STRIDE = 4


class Window:
    """The rectangle of states that a phase plane shows, with the lines and regions in it.

    Points and shapes are scaled to the unit square, so that the two axes weigh the same.
    """

    def __init__(self, model: Model, structure: Structure, limits: Array) -> None:
        self.model, self.limits = model, limits
        self.structure, self.values = structure, list(model.parameters.values())
        self.low, self.span = limits[:, 0], np.ptp(limits, axis=1)

    @cached_property
    def domain(self) -> Any:
        """Return the part of the unit square that lies in the model's domain, as a polygon."""
        return self._where(self.model.domain)

    def states(self, lines: list[Array]) -> list[Array]:
        """Return lines of the unit square in the model's own units."""
        return [self.low + line * self.span for line in lines]

    def rings(self, shape: Any) -> list[Array]:
        """Return the outlines and holes of a shape in the model's own units."""
        return self.states(contours.polygons(shape))

    def _columns(self, points: Array) -> Array:
        """Return the states at these points, with the variables along the first axis."""
        return np.moveaxis(self.low + points * self.span, -1, 0)

    def _value(self, expression: Expression, points: Array) -> Array:
        return self.model.evaluate(expression, self.low + points * self.span)

    def _where(self, margins: Sequence[Expression]) -> Any:
        """Return the part of the unit square in which none of these expressions is negative."""
        # Taking one inequality at a time keeps the corners between them sharp.
        shapes = [contours.region(partial(self._value, margin)) for margin in margins]
        return shapely.intersection_all([shapely.box(0, 0, 1, 1), *shapes])

    def _growth(self, index: int, points: Array) -> Array:
        """Return one variable's rate at these points; for a population, per capita."""
        return self.structure.growth_rates.over(self._columns(points), self.values)[..., index]

    def flow(self, points: Array) -> Array:
        """Return the vector field at these points, in the model's own units."""
        states = self.structure.with_traces(self.low + points * self.span)
        growth = self.structure.growth_rates.over(np.moveaxis(states, -1, 0), self.values)
        return growth * np.where(self.structure.is_population, states, 1)

    def _regimes(self, points: Array) -> Array:
        """Return the active argument of each switch at these points."""
        return self.structure.regimes_at.over(self._columns(points), self.values)

    def _lead(self, switch: int, first: int, second: int) -> contours.Field:
        """Return the function that is positive where a switch prefers `first` to `second`."""
        scores = self.structure.switches[switch].scores
        function = self.structure.function([scores[second] - scores[first]])
        return lambda points: function.over(self._columns(points), self.values)[..., 0]

    def nullcline(self, index: int) -> list[Array]:
        """Return the lines on which a variable's growth is zero, with a point at each corner.

        A corner lies where the nullcline crosses a switch, and is solved for from both conditions.
        """
        growth, lines = partial(self._growth, index), []
        for line in contours.zero_lines(growth):
            # A line that never enters the domain lies beyond a pole, and means nothing.
            if not self.domain.buffer(-MIN_DEPTH).intersects(shapely.LineString(line)):
                continue
            regimes = self._regimes(line).astype(int)
            for at in np.flatnonzero(np.diff(regimes, axis=0).any(axis=1))[::-1]:
                switch = int(np.argmax(regimes[at] != regimes[at + 1]))
                lead = self._lead(switch, *regimes[at : at + 2, switch])
                corner = root(lambda p, f=lead: [growth(p), f(p)], line[at : at + 2].mean(axis=0))
                if (
                    np.abs(corner.fun).max() < CORNER_RESIDUAL
                    and np.abs(corner.x - line[at]).max() < CORNER_REACH
                ):
                    line = np.insert(line, at + 1, corner.x, axis=0)
            lines.append(line)
        return lines

    def _option(self, switch: int, option: int) -> Any:
        """Return the part of the domain in which this argument of a switch is the active one."""
        others = set(range(len(self.structure.switches[switch].scores))) - {option}
        wins = [contours.region(self._lead(switch, option, other)) for other in others]
        return shapely.intersection_all([self.domain, *wins])

    def borders(self) -> list[Array]:
        """Return the switching lines within the domain, each once."""
        lines: list[Array] = []
        for k, switch in enumerate(self.structure.switches):
            for first, second in itertools.combinations(range(len(switch.scores)), 2):
                where = self._option(k, first).buffer(BORDER_MARGIN).intersection(self.domain)
                surface = contours.zero_lines(self._lead(k, first, second))
                for line in contours.clipped(surface, where):
                    # Two switches may share a surface.
                    known = shapely.MultiLineString(lines).buffer(SAME_BORDER)
                    if not known.covers(shapely.LineString(line)):
                        lines.append(line)
        return lines

    def regions(self) -> dict[str, Any]:
        """Return the region of each regime by name, using the model's own names if it has any."""
        if self.model.regimes:
            shapes = {name: self._where(margins) for name, margins in self.model.regimes.items()}
        else:
            sample = contours.GRID[::REGIME_STRIDE, ::REGIME_STRIDE].reshape(-1, 2)
            met = np.unique(self._regimes(sample).astype(int), axis=0)
            shapes = {
                self.structure.describe(regime): shapely.intersection_all(
                    list(itertools.starmap(self._option, enumerate(regime)))
                )
                for regime in map(tuple, met)
                if regime
            }
        return {name: shape.intersection(self.domain) for name, shape in shapes.items()}
