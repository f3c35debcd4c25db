"""Zero lines and sign regions of functions on the unit square."""

from collections.abc import Callable
from typing import Any

import contourpy
import numpy as np
import shapely

from liebig.arrays import Array

# Lengths and areas are those of the unit square.
# Points stay this far from the left and bottom edges, where a model may be singular.
INSET = 1e-9
# Functions are sampled at this many points each way, so a grid cell is 0.0025 wide.
GRID_POINTS = 401
# `region` is the whole square if no value, in its own units, is below zero by more than this.
ROUNDING = 1e-12
# Outlines are simplified, and zeros located, to this distance, which no figure resolves.
ACCURACY = 1e-6
# Newton's method takes this many steps, which is ample from within a grid cell of a zero.
NEWTON_STEPS = 6
# The step of a forward difference is about the square root of the machine precision.
DIFFERENCE_STEP = 1e-8
# A point that Newton's method moves this far, four grid cells, was not beside a zero.
MAX_SHIFT = 0.01
# Polygons below this area, a sixth of a grid cell, are slivers left by clipping.
MIN_AREA = 1e-6
# Lines below this length, a small part of a grid cell, are scraps left by clipping.
MIN_LENGTH = 1e-4

Field = Callable[[Array], Array]

_TICKS = np.linspace(INSET, 1, GRID_POINTS)
GRID = np.stack(np.meshgrid(_TICKS, _TICKS), axis=-1)


def scattered(count: int) -> Array:
    """Return points that cover the square evenly and align with no grid: Roberts's R2 sequence.

    Point n is `(n / g, n / g^2)` modulo 1, where g is the real root of `g^3 = g + 1`.
    """
    return (np.arange(1, count + 1)[:, None] * [0.7548777, 0.5698403]) % 1


def _generator(values: Array) -> Any:
    """Return a contour generator for values on `GRID`, masking those that are not finite."""
    return contourpy.contour_generator(_TICKS, _TICKS, np.ma.masked_invalid(values))


def region(field: Field) -> Any:
    """Return the part of the square in which `field` is not negative, as a shapely geometry."""
    values = field(GRID)
    if (values >= -ROUNDING).all():
        return shapely.box(0, 0, 1, 1)
    polygons = []
    for points, offsets in zip(*_generator(values).filled(0, np.inf), strict=True):
        outline, *holes = np.split(points, offsets[1:-1])
        polygons.append(shapely.make_valid(shapely.Polygon(outline, holes)).buffer(0))
    return shapely.union_all(polygons).simplify(ACCURACY)


def zero_lines(field: Field) -> list[Array]:
    """Return the lines on which `field` is zero.

    Contours on the grid are refined by Newton's method. Sign changes through a pole are left out.
    """
    lines = []
    for line in _generator(field(GRID)).lines(0):
        points, settled = project(field, line)
        breaks = np.flatnonzero(np.diff(settled)) + 1
        parts = zip(np.split(points, breaks), np.split(settled, breaks), strict=True)
        lines += [part for part, good in parts if good[0] and len(part) > 1]
    return lines


def project(field: Field, points: Array) -> tuple[Array, Any]:
    """Return the points moved onto the zeros of `field`, and which of them had a zero close by.

    Each step is Newton's along the gradient: `p -= f grad(f) / |grad(f)|^2`.
    """
    moved, step = points.copy(), np.zeros_like(points)
    with np.errstate(all="ignore"):
        for _ in range(NEWTON_STEPS):
            value = field(moved)
            slope = (
                np.stack([field(moved + h) - value for h in DIFFERENCE_STEP * np.eye(2)], axis=-1)
                / DIFFERENCE_STEP
            )
            step = slope * (value / (slope**2).sum(axis=-1))[:, None]
            moved = np.maximum(moved - step, INSET)
    close = np.abs(moved - points).max(axis=1) < MAX_SHIFT
    return moved, close & (np.abs(step).max(axis=1) < ACCURACY)


def polygons(shape: Any) -> list[Array]:
    """Return a shape's rings for filling: outlines run anticlockwise, and holes clockwise."""
    parts = [p for p in shapely.get_parts(shape) if p.geom_type == "Polygon" and p.area > MIN_AREA]
    oriented = shapely.orient_polygons(parts) if parts else []
    return [np.array(ring.coords) for part in oriented for ring in shapely.get_rings(part)]


def clipped(lines: list[Array], shape: Any) -> list[Array]:
    """Return the parts of the lines that lie within `shape`, keeping their direction."""
    inside = (shape.intersection(shapely.LineString(line)) for line in lines)
    pieces = (shapely.get_parts(shapely.line_merge(each, directed=True)) for each in inside)
    return [np.array(part.coords) for parts in pieces for part in parts if part.length > MIN_LENGTH]
