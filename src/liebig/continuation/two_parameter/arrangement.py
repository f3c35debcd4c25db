"""The geometry of strands in the unit square: where they meet, and the cells between them."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from liebig.arrays import Array
from liebig.continuation.two_parameter.traced_curve import TracedCurve

# Curves closer than this cannot be told apart, and a cell that is thinner is no region.
TOUCH = 2e-6
# How far the cubics between the points of a curve of cycles may stray.
CYCLE_ERROR = 1e-5
FRAME = shapely.box(0, 0, 1, 1)


@dataclass
class CurveSegment:
    """Part of a strand, from one node to the next."""

    curve: TracedCurve
    points: Array


def arrange(curves: list[TracedCurve]) -> tuple[list[CurveSegment], list[Any]]:
    """The edges, and the polygons into which they cut the frame."""
    nodes: list[Array] = []
    lines = [_within_frame(curve.smooth(30)) for curve in curves]
    for curve, line in zip(curves, lines, strict=True):
        for end, reach in zip((0, -1), curve.reach, strict=True):
            if not reach:
                line[end] = _node(nodes, line[end])
    _tie_loose_ends(curves, lines, nodes)
    shapes = [shapely.simplify(shapely.LineString(line), TOUCH / 20) for line in lines]
    _add_crossings(curves, shapes, nodes)
    segments = [
        CurveSegment(curve, part)
        for curve, shape in zip(curves, shapes, strict=True)
        for part in _split(shape, np.reshape(nodes, (-1, 2)))
    ]
    network = shapely.union_all([FRAME.exterior, *(shapely.LineString(e.points) for e in segments)])
    return segments, list(shapely.polygonize(shapely.get_parts(network)).geoms)


def widest(polygons: Any) -> Any:
    """The radius of the largest circle inside each, found to a fraction of its mean width."""
    tolerance = np.maximum(TOUCH / 2, 0.05 * shapely.area(polygons) / shapely.length(polygons))
    return shapely.maximum_inscribed_circle(polygons, tolerance)


def _within_frame(line: Array) -> Array:
    """Ends that are all but on the frame go onto it."""
    for end, inner in ((0, 1), (-1, -2)):
        while len(line) > 2 and (np.abs(line[inner] - 0.5) > 0.5).any():
            line = line[1:] if end == 0 else line[:-1]
        line[end] = np.where(np.abs(line[end] - 0.5) > 0.5 - TOUCH, np.round(line[end]), line[end])
    return line.clip(0, 1)


def _node(nodes: list[Array], point: Array) -> Array:
    for node in nodes:
        if np.abs(node - point).max() < TOUCH / 5:
            return node
    nodes.append(point.copy())
    return point


def _tie_loose_ends(curves: list[TracedCurve], lines: list[Array], nodes: list[Array]) -> None:
    """A curve of cycles stops short of its end, which is an exact node or lies on another curve."""
    exact = np.reshape(nodes, (-1, 2))
    for index, curve in enumerate(curves):
        others = [shapely.LineString(line) for k, line in enumerate(lines) if k != index]
        for end, reach in zip((0, -1), curve.reach, strict=True):
            tip = lines[index][end]
            if not reach or np.abs(tip - 0.5).max() == 0.5:
                continue
            gaps = np.linalg.norm(exact - tip, axis=1)
            rest = shapely.MultiLineString([FRAME.exterior.coords, *others])
            link = shapely.shortest_line(shapely.Point(tip), rest)
            if gaps.min(initial=1) < reach:
                target = exact[np.argmin(gaps)]
            elif link.length < max(reach, 1e-3):
                target = _node(nodes, np.array(link.coords[1]))
            else:
                continue
            lines[index] = np.vstack([target, lines[index]] if end == 0 else [lines[index], target])


def _add_crossings(curves: list[TracedCurve], shapes: list[Any], nodes: list[Array]) -> None:
    ends = shapely.MultiPoint(nodes)
    for i, j in itertools.combinations(range(len(shapes)), 2):
        for part in shapely.get_parts(shapes[i].intersection(shapes[j])):
            if part.geom_type != "Point" or part.is_empty or ends.distance(part) < TOUCH:
                continue
            point = np.array(part.coords[0])
            if any(_merging(curves[a], shapes[a], shapes[b], part) for a, b in ((i, j), (j, i))):
                continue
            # Curves that touch at a node cross beside it, by the error of their chords.
            ring = part.buffer(3e-4).exterior
            exits = [shape.intersection(ring) for shape in (shapes[i], shapes[j])]
            if exits[0].distance(exits[1]) < TOUCH / 5:
                continue
            fine = shapely.intersection(
                *(shapely.LineString(curves[k].near(point)) for k in (i, j))
            )
            better = [p for p in shapely.get_coordinates(fine) if np.abs(p - point).max() < TOUCH]
            _node(nodes, better[0] if better else point)


def _merging(curve: TracedCurve, shape: Any, other: Any, crossing: Any) -> bool:
    """Whether a curve of cycles runs along the other from here to its end, within its error."""
    here = shape.project(crossing)
    return any(
        shapely.distance(other, shape.interpolate(np.linspace(here, end, 9))).max() < CYCLE_ERROR
        for end, reach in zip((0, shape.length), curve.reach, strict=True)
        if reach
    )


def _split(shape: Any, nodes: Array) -> list[Array]:
    """The line, passed exactly through the nodes that it touches, and cut at them."""
    points = shapely.get_coordinates(shape)
    lengths = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
    touched = nodes[shapely.distance(shape, shapely.points(nodes)) < TOUCH]
    places = shapely.line_locate_point(shape, shapely.points(touched))
    stops = [(0.0, points[0]), (lengths[-1], points[-1])]
    stops += [
        (place, node)
        for place, node in zip(places, touched, strict=True)
        if not any(np.array_equal(node, end) for end in (points[0], points[-1]))
    ]
    stops.sort(key=lambda stop: stop[0])
    return [
        np.vstack([first, points[(lengths > low + TOUCH) & (lengths < high - TOUCH)], last])
        for (low, first), (high, last) in itertools.pairwise(stops)
        if high > low or not np.array_equal(first, last)
    ]
