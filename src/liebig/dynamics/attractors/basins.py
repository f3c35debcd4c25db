"""The basins of a planar model's attractors, and the separatrices between them."""

from typing import Any

import numpy as np
import shapely
from scipy.integrate import solve_ivp

from liebig.arrays import Array
from liebig.dynamics.attractors import contours
from liebig.dynamics.attractors.search import AttractorSearch
from liebig.dynamics.attractors.window import Window
from liebig.dynamics.results import Attractor
from liebig.errors import ConvergenceError


class Basins:
    """Points are in the frame's unit square."""

    def __init__(self, window: Window, search: AttractorSearch) -> None:
        self.window, self.search = window, search

    def _unit(self, states: Any) -> Array:
        return (np.array(states) - self.window.low) / self.window.span

    def separatrices(self, several: bool) -> list[Array]:
        """The stable manifolds of the saddles inside, and unstable cycles around attractors."""
        lines = []
        for found, point in self.search.equilibria:
            centre = self._unit(point.state)
            if found.equations.face.absent:
                continue
            values, vectors = np.linalg.eig(found.equations.jacobian(found.u))
            if point.type == "saddle":
                way = vectors[:, np.argmin(values)] / self.window.span
                one, other = (
                    self._backwards(centre + side * way / np.linalg.norm(way))
                    for side in (1e-6, -1e-6)
                )
                lines.append(np.vstack([one[::-1], centre, other]))
            elif point.type == "stable focus" and several:
                lines += _last_loop(self._backwards(centre + 1e-3, length=200), centre)
        return lines

    def _backwards(self, start: Array, length: float = 12) -> Array:
        """The orbit that leads to `start`, by arclength, from the frame or from an equilibrium."""
        rests = self._unit([point.state for _, point in self.search.equilibria])

        def heading(_: float, point: Array) -> Array:
            flow = self.window.flow(point) / self.window.span
            return -flow / (np.linalg.norm(flow) + 1e-300)

        def remains(distance: float, point: Array) -> float:
            rest = np.abs(rests - point).max(axis=1).min() - 2e-5 if distance > 1e-3 else 1
            return min(rest, 0.5 - np.abs(point - 0.5).max() - 2e-5, 1e-3 + inside(point))

        def inside(point: Array) -> float:
            return -self.window.domain.distance(shapely.Point(point))

        remains.terminal = True  # type: ignore[attr-defined]
        run = solve_ivp(
            heading, (0, length), start, events=remains, rtol=1e-7, atol=1e-9, dense_output=True
        )
        points = run.sol(np.linspace(0, run.t[-1], 2 + int(500 * run.t[-1]))).T
        return np.array(shapely.simplify(shapely.LineString(points), 1e-6).coords)

    def shapes(
        self, lines: list[Array], attractors: list[Attractor]
    ) -> tuple[list[Any], list[str]]:
        """The parts between the separatrices, each given to the attractor that it leads to."""
        if len(attractors) == 1:
            return [self.window.domain], []
        parts: list[list[Any]] = [[] for _ in attractors]
        notes = []
        cuts = shapely.MultiLineString(lines).buffer(1e-4)
        for cell in shapely.get_parts(self.window.domain.difference(cuts)):
            spread = contours.scattered(24)
            spread = spread[shapely.contains_xy(cell.buffer(-2e-3), *spread.T)]
            centre = shapely.maximum_inscribed_circle(cell).coords[0]
            first, *checks = (self._leads_to(np.array(p), attractors) for p in (centre, *spread))
            if any(check != first for check in checks):
                notes = ["A basin has a boundary that is no separatrix; it is missing."]
            if first is not None:
                parts[first].append(cell.buffer(1.1e-4, join_style="mitre"))
        return [shapely.union_all(cells).intersection(self.window.domain) for cells in parts], notes

    def _leads_to(self, point: Array, attractors: list[Attractor]) -> int | None:
        try:
            end = self.search.settle(self.window.low + point * self.window.span)
        except ConvergenceError:  # it escapes to infinity
            return None
        return next((i for i, known in enumerate(attractors) if self.search.same(known, end)), None)


def _last_loop(line: Array, centre: Array) -> list[Array]:
    """The last turn of a line about `centre`, if it has closed up."""
    turns = np.abs(np.unwrap(np.arctan2(*(line - centre).T))[::-1])
    loop = line[::-1][: 1 + np.argmax(np.abs(turns - turns[0]) >= 2 * np.pi)]
    if len(loop) <= 10 or shapely.Point(loop[0]).distance(shapely.LineString(loop[-3:])) >= 1e-4:
        return []
    return [np.vstack([loop, loop[0]])]
