"""The figures of Loladze, Kuang and Elser (2000)."""

import numpy as np
from matplotlib.figure import Figure

from liebig import Attractor, Diagram, PhasePlane, Plane, Trajectory, plot

FILLS = {
    "no grazer": "#FFFFFF",
    "equilibrium in region I": "#BBDDF2",
    "cycle": "#F4C7B0",
    "equilibrium in region II": "#CFCFCF",
}
POPULATIONS = {"x": {"color": "green", "ls": "--"}, "y": {"color": "red"}}
# The arrows of Fig. 5, from tail to head, as (K, P).
ARROWS = {
    "more light": [(0.05, 0.025), (2.3, 0.025)],
    "more phosphorus": [(1.3, 0.012), (1.3, 0.0385)],
}


def fig1(sketch: PhasePlane) -> Figure:
    figure, (ax,) = plot.panels(width=6, height=3.7)
    plot.phase_plane(ax, sketch, shade=["II"])
    ends = [end for part in sketch.nullclines["y"] for end in part[[0, -1]]]
    for number, x in enumerate(sorted(x for x, y in ends if y < 1e-6), start=1):
        plot.label(ax, f"$x_{number}$", (x, 0), fontsize=8)
    k, p, s, K = (
        float(sketch.model.evaluate(e)) for e in ("min(K, P/q)", "P/theta", "q/theta", "K")
    )
    plot.label(ax, "$k$", (k, 0), fontsize=8)
    seen = min(k, sketch.limits[0, 1])
    plot.label(ax, "$y = p - sK$", (0.6 * seen, p - s * K))
    plot.label(ax, r"$qx + \theta y = P$", (0.4 * seen, p - 0.4 * seen * s))
    plot.label(ax, "$y = p - x$", (0.7 * min(p, k), p - 0.7 * min(p, k)))
    return figure


def fig2(runs: dict[str, Trajectory]) -> Figure:
    return plot.time_series_panels(runs, POPULATIONS, "K")


def fig3(planes: dict[str, PhasePlane], runs: dict[str, Trajectory]) -> Figure:
    return plot.phase_planes(planes, runs, "K", shade=["II"])


def fig4(light: Diagram) -> Figure:
    figure, (ax,) = plot.panels(width=6)
    plot.bifurcation.branches(ax, light, "y")
    plot.bifurcation.events(ax, light, "y")
    return figure


def _outcome(attractor: Attractor) -> str:
    if "y" not in attractor.present:
        return "no grazer"
    return f"equilibrium in region {attractor.regime}" if attractor.regime else attractor.kind


def fig5(enrichment: Plane) -> Figure:
    figure, (ax,) = plot.panels(width=6.4, height=4.8)
    plot.plane.frame(ax, enrichment)
    windows = plot.plane.slivers(enrichment, 0.1)[:1]
    zooms = [plot.inset(ax, (0.66, 0.08, 0.31, 0.3), *window) for window in windows]
    for view in (ax, *zooms):
        plot.plane.regions(view, enrichment, _outcome, FILLS)
        for _, rings in plot.plane.merged(enrichment, _outcome):
            view.plot(*rings[0].T, color="black", lw=0.6, gid="boundary")
    plot.plane.region_labels(ax, enrichment, lambda a: _outcome(a).replace(" in ", "\nin "))
    blue = plot.colour("blue")
    for words, (tail, head) in ARROWS.items():
        ax.annotate("", head, tail, arrowprops={"arrowstyle": "-|>", "lw": 1.3, "color": blue})
        ax.plot(*np.transpose([tail, head]), lw=0, gid=words)  # for the labels to keep clear of
        plot.label(ax, words, 0.86 * np.array(head) + 0.14 * np.array(tail), color=blue)
    return figure


def fig6(basins: dict[str, PhasePlane]) -> Figure:
    return plot.phase_planes(basins, {}, "P", basins=True)
