"""A figure's baseline: what each panel shows, in few enough numbers to keep under version control.

Points are stored in fractions of their panel's axes. A chaotic panel's dense series are replaced
by statistics, since no two solvers follow the same chaotic orbit for long.
"""

import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from PIL import Image

from liebig.arrays import Array

FORMAT = 1
DENSE = 200
IMAGE_WIDTH = 420
# Stored geometry is exact to about this fraction of an axis.
GRAIN = 2e-4


def read_drawn(path: Path, chaotic: list[str]) -> dict[str, Any]:
    panels = json.loads(gzip.decompress(path.read_bytes()))
    for name, panel in panels.items():
        panel["chaotic"] = name in chaotic
        panel["series"] = [_series(series, panel) for series in panel["series"]]
    return {"format": FORMAT, "panels": panels}


def _fractions(points: Any, panel: dict[str, Any]) -> Array:
    points, limits = np.array(points, dtype=float), np.array(panel["limits"])
    for axis, scale in enumerate(panel["scales"]):
        if scale == "log":
            points[:, axis], limits[axis] = (
                np.log(points[:, axis].clip(1e-300)),
                np.log(limits[axis]),
            )
    return (points - limits[:, 0]) / (limits[:, 1] - limits[:, 0])


def _series(series: dict[str, Any], panel: dict[str, Any]) -> dict[str, Any]:
    parts = [_fractions(part, panel) for part in series["parts"]]
    named = {"name": series["name"], "style": series["style"]}
    dots = series["style"].startswith("points")
    if panel["chaotic"] and sum(map(len, parts)) > DENSE:
        return named | {"invariants": _invariants(np.vstack(parts), dots)}
    if len(panel["limits"]) == 3:
        return named | {"cloud": _thinned(np.vstack(parts), 0.02)}
    if dots:
        return named | {"points": _thinned(np.vstack(parts), GRAIN)}
    # What lies outside the axes was not drawn.
    view = shapely.box(-0.01, -0.01, 1.01, 1.01)
    lines = [view.intersection(shapely.LineString(part)) for part in parts if len(part) > 1]
    kept = (
        shapely.simplify(shapely.get_parts(lines), GRAIN, preserve_topology=False) if lines else []
    )
    return named | {
        "lines": [shapely.get_coordinates(line).round(4).tolist() for line in kept if line.length]
    }


def _thinned(points: Array, grain: float) -> list[list[float]]:
    points = points[(np.abs(points - 0.5) <= 0.51).all(axis=1)]
    _, first = np.unique((points / grain).round(), axis=0, return_index=True)
    return points[first].round(4).tolist()


def _invariants(points: Array, dots: bool) -> dict[str, Any]:
    """Bounds and quartiles, and how many distinct heights the peaks reach: few, on a cycle."""
    if dots:  # against a parameter, so each tenth of its range on its own
        tenths = [points[(10 * points[:, 0]).clip(0, 9).astype(int) == k, 1] for k in range(10)]
        levels = [
            np.quantile(part, [0, 0.5, 0.9, 0.995]) if len(part) else np.zeros(4) for part in tenths
        ]
        variety = len(np.unique((100 * points).round(), axis=0))
    else:
        values = points[:, 1:] if points.shape[1] == 2 else points
        levels = list(np.quantile(values.clip(0, 1), [0.1, 0.25, 0.5, 0.75, 0.9], axis=0).T)
        late = values[len(values) // 3 :, -1]
        peaks = late[1:-1][(late[1:-1] > late[:-2]) & (late[1:-1] >= late[2:])]
        variety = len(np.unique((100 * peaks).round()))
    return {"levels": np.round(levels, 3).ravel().tolist(), "variety": variety}


def thumbnail(path: Path) -> Image.Image:
    with Image.open(path) as image:
        height = round(image.height * IMAGE_WIDTH / image.width)
        small = image.convert("RGB").resize((IMAGE_WIDTH, height), Image.Resampling.BOX)
    return small.quantize(48, dither=Image.Dither.NONE)


def dump(baseline: dict[str, Any]) -> str:
    """One series to a line, so that a diff shows which changed."""
    text = json.dumps(baseline, ensure_ascii=False, separators=(",", ":"), sort_keys=False)
    return text.replace('{"name":', '\n {"name":').replace('{"title":', '\n{"title":') + "\n"
