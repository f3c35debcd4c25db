"""The figures of Peace, Zhao, Loladze, Elser and Kuang (2013)."""

from dataclasses import replace
from typing import Any

import contourpy
import numpy as np
from matplotlib.figure import Figure

from liebig import Diagram, OrbitDiagram, PhasePlane, Response, Trajectory, plot

# The signs of the producer's and the grazer's change, in the order that an orbit meets them.
SECTORS = {"a": (1, 1), "b": (-1, 1), "c": (-1, -1), "d": (1, -1)}
POPULATIONS = {"x": {"color": "green", "ls": "--"}, "y": {"color": "red"}}


def fig2(classic: PhasePlane, deficiency: PhasePlane, excess: PhasePlane) -> Figure:
    figure, axes = plot.panels("abc", height=3)
    for ax, plane in zip(axes, (classic, deficiency, excess), strict=True):
        plot.phase_plane(ax, plane)
        plot.title(ax, plane.model.name)
    return figure


def fig3(planes: dict[str, PhasePlane], runs: dict[str, Trajectory]) -> Figure:
    figure, (ax,) = plot.panels(width=5, height=4.2)
    plane, run = planes["c"], runs["c"]
    inner = [point.state for point in plane.equilibria if (point.state > 0).all()]
    # Without an equilibrium of both populations there is nothing to close in on.
    if inner:
        centre = min(inner, key=lambda state: np.abs(state - run.states[-1]).sum())
        late = run.states[len(run.states) // 2 :]
        shown = np.vstack([centre * [0.5, 0.78], centre * [1.5, 1.22], 0.95 * late, 1.05 * late])
        plane = replace(plane, limits=np.transpose([shown.min(0), shown.max(0)]), domain=[])
        plot.label(ax, "$(x^*, y^*)$", centre)
    plot.phase_plane(ax, replace(plane, regions={}, borders=[]), arrows=True)
    ax.plot(*run.states.T, color=plot.colour("blue"), lw=0.8, label="trajectory")
    box = {"facecolor": "white", "edgecolor": "0.5", "boxstyle": "round", "lw": 0.5}
    for letter, signs in SECTORS.items():
        if rings := _sector(plane, signs):
            x, y = ("↑" if sign > 0 else "↓" for sign in signs)
            words = f"$\\mathbf{{{letter}}}$\n$x${x}  $y${y}"
            plot.label(ax, words, rings[0].mean(axis=0), rings=rings, fontsize=8, bbox=box)
    return figure


def _sector(plane: PhasePlane, signs: tuple[int, int]) -> list[np.ndarray]:
    """The outline of the largest area in which the rates have these signs, if there is one."""
    model, (x, y) = plane.model, (np.linspace(low, high, 61)[1:] for low, high in plane.limits)
    states = np.stack(np.meshgrid(x, y), axis=-1)
    rates = np.stack([model.evaluate(rate, states) for rate in model.equations.values()], axis=-1)
    within = (np.sign(rates) == signs).all(axis=-1) & model.satisfies(model.domain, states)
    filled: Any = contourpy.contour_generator(x, y, within.astype(float)).filled(0.5, 2)
    rings = [points[: offsets[1]] for points, offsets in zip(*filled, strict=True)]
    return sorted(rings, key=len)[-1:]


def fig4(runs: dict[str, Trajectory]) -> Figure:
    return plot.time_series_panels(runs, POPULATIONS, "P")


def fig5(planes: dict[str, PhasePlane], runs: dict[str, Trajectory]) -> Figure:
    return plot.phase_planes(planes, runs, "P")


def fig6(bounded: dict[str, Trajectory]) -> Figure:
    return fig4(bounded)


def fig7(nutrient: Diagram, reached: OrbitDiagram) -> Figure:
    figure, (ax,) = plot.panels(width=6.4, height=4.2)
    plot.bifurcation.branches(ax, nutrient, "y")
    for found, low, high in plot.bifurcation.attractors(nutrient):
        if len(found) > 1:
            ax.axvspan(low, high, color="#FFF3C4", lw=0, zorder=0, label="two attractors")
    values, heights, _ = reached.extrema["y"].T
    _, once = np.unique(np.column_stack([values, heights.round(3)]), axis=0, return_index=True)
    look = {"ms": 4, "mew": 0.7, "mfc": "none", "color": plot.colour("orange"), "zorder": 5}
    words = "reached from ({:g}, {:g})".format(*reached.model.start)
    ax.plot(values[once], heights[once], "o", label=words, **look)
    main = [e for e in nutrient.events if e.attracting and e.kind not in ("border", "cycle_fold")]
    plot.bifurcation.events(ax, nutrient, "y", main)
    return figure


def fig8(heights: dict[str, Response], breadths: dict[str, Response]) -> Figure:
    figure, (a, b) = plot.panels(2, height=2.8, sharey=True)
    looks = [("blue", ":"), ("black", "-"), ("red", "--")]
    for ax, curves, name, symbol in (
        (a, heights, "c", r"\hat{f}"),
        (b, breadths, "theta", r"\theta"),
    ):
        for curve, (shade, dashes) in zip(curves.values(), looks, strict=True):
            words = f"${symbol}$ = {plot.amount(curve.model, name)}"
            ax.plot(curve.values, curve.heights, color=plot.colour(shade), ls=dashes, label=words)
        ax.set_xlabel(plot.axis_label(curve.model, "Q"))
        ax.legend()
    a.set_ylabel("Grazer growth rate, $g$ (1/day)")
    a.set_ylim(bottom=0)
    return figure
