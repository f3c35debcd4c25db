"""The figures of Wang, Dunning, Elser and Kuang (2009)."""

import itertools

from matplotlib.figure import Figure

from liebig import Diagram, OrbitDiagram, Spectrum, Trajectory, plot

COLOURS = {"y1": "black", "y2": "red"}
SPECIES = {name: {"color": shade} for name, shade in COLOURS.items()}


def fig4(exclusion: dict[str, Trajectory]) -> Figure:
    figure, axes = plot.panels(2, height=2.8)
    for ax, light, run in zip(axes, ("Low", "High"), exclusion.values(), strict=True):
        plot.time_series(ax, run, SPECIES)
        plot.title(ax, f"{light} light, {plot.setting(run.model, 'K')}")
    return figure


def fig5(overview: OrbitDiagram, coexistence: OrbitDiagram, light: Diagram) -> Figure:
    figure, axes = plot.panels("a;b", height=6.2)
    for ax, sweep in zip(axes, (overview, coexistence), strict=True):
        plot.orbit_diagram(ax, sweep, COLOURS)
    events = [event for event in light.events if event.attracting]
    invasions = [event for event in events if event.invader]
    doublings = [event for event in events if event.kind == "period_doubling"]
    edges = [light.limits[0], *(event.value for event in invasions), light.limits[1]]
    # Without the cycles' thresholds the regions could not be numbered as in the paper.
    if light.cycles:
        regions = [(str(i), *ends) for i, ends in enumerate(itertools.pairwise(edges), 1)]
        plot.bifurcation.bands(axes[0], regions)
    for ax, shown in ((axes[0], invasions), (axes[1], invasions + doublings[:2])):
        low, high = ax.get_xlim()
        shown = [event for event in shown if low < event.value < high]
        ax.set_ylim(-0.015 * ax.get_ylim()[1], 1.1 * ax.get_ylim()[1])
        words = [f"{'PD ' * (not event.invader)}{event.value:.2f}" for event in shown]
        plot.bifurcation.verticals(ax, shown, words, color=plot.colour("blue"), ls="--")
    return figure


def fig6(chaos: Trajectory) -> Figure:
    figure, (top, bottom) = plot.panels("a;b", height=4.2)
    plot.time_series(top, chaos, {"x": {"color": "green", "lw": 0.8}})
    plot.time_series(bottom, chaos, {name: look | {"lw": 0.8} for name, look in SPECIES.items()})
    plot.title(top, plot.setting(chaos.model, "K"))
    return figure


def fig7(route: dict[str, Trajectory]) -> Figure:
    figure, axes = plot.panels("abc;def", height=4.7, subplot_kw={"projection": "3d"})
    # The layout leaves no room for the labels of 3D axes.
    figure.set_layout_engine("constrained", rect=(0, 0.01, 0.98, 0.99))
    for ax, run in zip(axes, route.values(), strict=True):
        plot.attractor(ax, run, ("y1", "y2", "x"), color=plot.colour("blue"), lw=0.3)
        plot.title(ax, plot.setting(run.model, "K"))
    return figure


def fig8(exponents: Spectrum) -> Figure:
    figure, axes = plot.panels("ab;cd;ee", height=5.8)
    plot.spectrum(axes, exponents)
    figure.align_ylabels()
    return figure
