"""Zero lines and sign regions of functions on the unit square."""

from collections.abc import Callable
from typing import Any

import contourpy
import numpy as np
import shapely

from liebig.arrays import Array

Field = Callable[[Array], Array]

# The axes themselves are left out, as a model may be singular on them.
_TICKS = np.linspace(1e-9, 1, 401)
GRID = np.stack(np.meshgrid(_TICKS, _TICKS), axis=-1)


def scattered(count: int) -> Array:
    """Points that cover the square evenly, and line up with nothing: Roberts's R2 sequence."""
    return (np.arange(1, count + 1)[:, None] * [0.7548777, 0.5698403]) % 1


def _generator(values: Array) -> Any:
    return contourpy.contour_generator(_TICKS, _TICKS, np.ma.masked_invalid(values))


def region(field: Field) -> Any:
    """Where `field` is not negative."""
    values = field(GRID)
    if (values >= -1e-12).all():
        return shapely.box(0, 0, 1, 1)
    polygons = []
    for points, offsets in zip(*_generator(values).filled(0, np.inf), strict=True):
        outline, *holes = np.split(points, offsets[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(outline, holes)).buffer(0))
    return shapely.union_all(polygons).simplify(1e-6)


def zero_lines(field: Field) -> list[Array]:
    """Polished onto the zeros by Newton's method. Sign changes through a pole are left out."""
    lines = []
    for line in _generator(field(GRID)).lines(0):
        points, settled = project(field, line)
        breaks = np.flatnonzero(np.diff(settled)) + 1
        parts = zip(np.split(points, breaks), np.split(settled, breaks), strict=True)
        lines += [part for part, good in parts if good[0] and len(part) > 1]
    return lines


def project(field: Field, points: Array) -> tuple[Array, Any]:
    """The nearest zeros, and which of the points had one close by."""
    moved, step = points.copy(), np.zeros_like(points)
    with np.errstate(all="ignore"):
        for _ in range(6):
            value = field(moved)
            slope = np.stack([field(moved + h) - value for h in 1e-8 * np.eye(2)], axis=-1) / 1e-8
            step = slope * (value / (slope**2).sum(axis=-1))[:, None]
            moved = np.maximum(moved - step, 1e-9)
    close = np.abs(moved - points).max(axis=1) < 0.01
    return moved, close & (np.abs(step).max(axis=1) < 1e-6)


def polygons(shape: Any) -> list[Array]:
    """Rings for filling: outlines run anticlockwise, and holes the other way."""
    parts = [p for p in shapely.get_parts(shape) if p.geom_type == "Polygon" and p.area > 1e-6]
    oriented = shapely.orient_polygons(parts) if parts else []
    return [np.array(ring.coords) for part in oriented for ring in shapely.get_rings(part)]


def clipped(lines: list[Array], shape: Any) -> list[Array]:
    inside = (shape.intersection(shapely.LineString(line)) for line in lines)
    pieces = (shapely.get_parts(shapely.line_merge(each, directed=True)) for each in inside)
    return [np.array(part.coords) for parts in pieces for part in parts if part.length > 1e-4]
