"""Draw orbit diagrams: the local extrema of long runs against a parameter."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from liebig.dynamics.results import OrbitDiagram
from liebig.plot.style import CYCLE, axis_label, caption, colour, maths, with_unit


def orbit_diagram(ax: Axes, sweep: OrbitDiagram, colours: Mapping[str, str] | None = None) -> None:
    """Draw a sweep's extrema as dots, and a cross on the axis for each run that failed.

    `colours` maps the variables to show to their colours. By default all are shown.
    """
    model = sweep.model
    colours = colours or dict(zip(model.variables, CYCLE * 5, strict=False))
    size = float(np.clip(25 / np.sqrt(len(sweep.values)), 0.7, 2.5))
    dots: dict[str, Any] = {"ls": "none", "marker": "o", "ms": size, "mew": 0, "rasterized": True}
    for name, shade in colours.items():
        values, heights, _ = sweep.extrema[name].T
        ax.plot(values, heights, color=colour(shade), label=caption(model, name), gid=name, **dots)
    lost = sweep.values[np.isnan(sweep.final[:, 0])]
    if lost.size:
        edge: dict[str, Any] = {"transform": ax.get_xaxis_transform(), "clip_on": False}
        ax.plot(
            lost, 0 * lost, "x", c="0.4", ms=3.5, label="no run: singular", gid="no run", **edge
        )
    first, shown = next(iter(colours)), ", ".join(map(maths, colours))
    ax.set_xlim(sweep.values[0], sweep.values[-1])
    ax.set_xlabel(axis_label(model, sweep.parameter))
    ax.set_ylabel(with_unit(f"Extrema of {shown}", model, first))
