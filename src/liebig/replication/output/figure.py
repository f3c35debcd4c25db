"""Draw one figure of a paper, and write the numbers behind it."""

import gzip
import json
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np

from liebig.continuation.results import Diagram, Plane
from liebig.files.atomic import atomic, write_text
from liebig.files.tables import to_csv, write_table
from liebig.plot.default import default_figure
from liebig.plot.drawn import drawn
from liebig.plot.page import finish, save
from liebig.plot.style import style
from liebig.replication.build.cached import Paths, flattened, own_function, results_of
from liebig.replication.spec.paper import Paper


def write_figure(
    paper: Paper, number: str, paths: Paths, images: list[Path], results: Path
) -> list[Path]:
    """Draw a figure into `images`, write its data and tables, and return every file written.

    The figure is drawn by its function in the paper's figures.py, or else by `default_figure`.
    """
    names, stem = paper.spec.figures[number].analyses, f"fig{number}"
    found = results_of(paper, names, paths)
    each = flattened(paper, found)
    departures = paper.departures(names)
    # Lay out at the PNG's resolution, so that each text is measured once for layout and saving.
    with style(), matplotlib.rc_context({"figure.dpi": matplotlib.rcParams["savefig.dpi"]}):
        draw = own_function(paper, stem)
        figure = draw(**found) if draw else default_figure(each)
        finish(figure, f"Departs from the paper: {departures}" if departures else "")
        for path in images:
            save(figure, path)
        panels = drawn(figure)
    records = results / "cache" / "drawn" / paper.id
    written = [*images, _write_drawn(records / f"{stem}.json.gz", panels)]
    written.append(_write_notes(records / f"{stem}.notes.json", each))
    data = {name: _long_form(panel) for name, panel in panels.items()}
    for kind, suffix in ((Diagram, "events"), (Plane, "points")):
        own = {name: result for name, result in each.items() if isinstance(result, kind)}
        for name, result in own.items():
            tag = f"{name.replace(' ', '_')}_" if len(own) > 1 else ""
            table = result.meeting_columns() if isinstance(result, Plane) else result.columns()
            written += write_table(results / "tables" / paper.id / f"{stem}_{tag}{suffix}", table)
            if isinstance(result, Plane):
                data[f"{tag}curves"] = _curves(result)
    for name, table in data.items():
        written.append(results / "data" / paper.id / stem / f"{name}.csv")
        write_text(written[-1], to_csv(table))
    return written


def _curves(plane: Plane) -> dict[str, Any]:
    """Return the points of a plane's curves as a table, with whether each is drawn solid."""
    curves = plane.curves
    solid = np.repeat([curve.solid for curve in curves], [len(curve.points) for curve in curves])
    return plane.columns() | {"solid": solid}


def _write_notes(path: Path, results: dict[str, Any]) -> Path:
    """Write each note with the names of its results, so that the report need not load them."""
    notes: dict[str, list[str]] = {}
    for name, result in results.items():
        for note in getattr(result, "notes", []):
            notes.setdefault(note, []).append(name)
    write_text(path, json.dumps(notes))
    return path


def _write_drawn(path: Path, panels: dict[str, Any]) -> Path:
    """Write what each panel shows as compressed JSON, for the regression check."""
    text = json.dumps(panels, default=lambda points: points.tolist())
    with atomic(path) as scratch:
        scratch.write_bytes(gzip.compress(text.encode(), compresslevel=1, mtime=0))
    return path


def _long_form(panel: dict[str, Any]) -> dict[str, Any]:
    """Return a panel's data with one row for each point; `part` numbers the unconnected pieces."""
    parts = [
        (s["name"], s["style"].split()[0], part) for s in panel["series"] for part in s["parts"]
    ]
    counts = [len(points) for *_, points in parts]
    letters = "xyz"[: len(panel["limits"])]
    points = np.vstack([np.empty((0, len(letters))), *(points for *_, points in parts)])
    return {
        "series": np.repeat([name for name, *_ in parts], counts),
        "drawn_as": np.repeat([kind for _, kind, _ in parts], counts),
        "part": np.repeat(np.arange(len(parts)), counts),
    } | dict(zip(letters, points.T, strict=True))
