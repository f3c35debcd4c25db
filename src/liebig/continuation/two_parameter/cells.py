"""Label the cells of a plane by their attractors."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from liebig.arrays import Array
from liebig.continuation.two_parameter.arrangement import TOUCH, CurveSegment, widest
from liebig.dynamics.attractors.contours import scattered
from liebig.dynamics.attractors.search import AttractorSearch
from liebig.dynamics.equilibria.family import ParameterFamily
from liebig.dynamics.equilibria.search import roots
from liebig.dynamics.results import Attractor
from liebig.solve.flow import Flow

# Beside one point in each cell, about this many are tried across the frame as a check.
CHECKS = 16
# A fold or a Hopf point may hide a second attractor in a sliver, so look this close to them.
BESIDE = 1e-3
AttractorsAt = tuple[Array, list[Attractor]]


@dataclass
class Cell:
    polygon: Any
    point: Array
    attractors: list[Attractor]

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(attractor.label for attractor in self.attractors)


class CellLabeller:
    """Points are in the unit square. What was found is kept, for when more curves are added.

    If the curves of `cycles` were sought too, further points are tried, in case one is missing.
    """

    def __init__(
        self, family: ParameterFamily, flow: Flow, cycles: bool, known: Sequence[AttractorsAt]
    ) -> None:
        self.family, self.flow, self.cycles = family, flow, cycles
        self._found = {tuple(point): attractors for point, attractors in known}

    def _checks(self, segments: list[CurveSegment]) -> Array:
        return np.vstack([*map(_beside, segments), scattered(CHECKS)])[: None if self.cycles else 0]

    def points(self, segments: list[CurveSegment], polygons: list[Any]) -> list[Array]:
        """Those that `label` needs, and that have not been surveyed."""
        centres, wide = _centres(polygons)
        return [p for p in (*centres[wide], *self._checks(segments)) if tuple(p) not in self._found]

    def attractors_at(self, points: list[Array], share: slice = slice(None)) -> list[AttractorsAt]:
        settings = self.family.from_unit(np.reshape(points, (-1, 2)))
        by_setting = defaultdict(list)
        # Of all points, since the seeded starts must not depend on the share.
        for root in roots(self.family, settings, starts=4) if points else []:
            by_setting[tuple(root.u[-2:])].append(root)
        searches = (
            AttractorSearch(self.flow, self.family, v, by_setting[tuple(v)])
            for v in settings[share]
        )
        found = (search.attractors(random_starts=1) for search in searches)
        return list(zip(points[share], found, strict=True))

    def _told(self, point: Array) -> list[Attractor]:
        """Without the curves of cycles, one point cannot tell who cycles all over its cell."""
        found = self._found[tuple(point)]
        moving = [replace(a, present=()) for a in found if a.kind != "equilibrium"]
        return found if self.cycles else moving[:1] + [a for a in found if a.kind == "equilibrium"]

    def label(
        self, segments: list[CurveSegment], polygons: list[Any]
    ) -> tuple[list[Cell], list[tuple[Array, Array]]]:
        """The cells, and pairs of points in one cell that disagree: a curve is missing there."""
        self._found |= {
            tuple(p): found for p, found in self.attractors_at(self.points(segments, polygons))
        }
        (centres, wide), checks = _centres(polygons), self._checks(segments)
        cells = [
            Cell(polygon, centre, self._told(centre))
            for polygon, centre in zip(np.array(polygons)[wide], centres[wide], strict=True)
        ]
        clashes = [
            (cell.point, point)
            for cell in cells
            for point in checks[shapely.contains_xy(cell.polygon.buffer(-BESIDE / 4), *checks.T)]
            if replace(cell, attractors=self._told(point)).labels != cell.labels
        ]
        for thin in np.array(polygons)[~wide]:
            margin = thin.buffer(3 * TOUCH)
            host = max(cells, key=lambda cell: cell.polygon.intersection(margin).area)
            cells.append(replace(host, polygon=thin))
        return cells, clashes


def _centres(polygons: list[Any]) -> tuple[Array, Any]:
    """The point farthest inside each, and whether it is wide enough to be a region."""
    circles = widest(polygons)
    return shapely.get_coordinates(circles)[::2], shapely.length(circles) > TOUCH


def _beside(segment: CurveSegment) -> Array:
    """Points on either side of an edge at which an attractor is born."""
    line, curve = shapely.LineString(segment.points), segment.curve
    if not curve.attracting or curve.kind not in ("fold", "hopf", "cycle_transcritical"):
        return np.empty((0, 2))
    fractions = np.array([0.15, 0.85] if line.length > 20 * BESIDE else [0.5])
    places, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(line, f, normalized=True))
        for f in (fractions, fractions + 1e-3)
    )
    across = (ahead - places)[:, ::-1] * [1, -1]
    across *= BESIDE / np.linalg.norm(across, axis=1, keepdims=True)
    points = np.vstack([places + across, places - across]).clip(1e-6, 1 - 1e-6)
    return points[: 0 if line.length < 5 * BESIDE else None]
