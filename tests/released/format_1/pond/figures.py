from liebig import plot


def fig1(runs):
    figure, axes = plot.panels(len(runs))
    for ax, run in zip(axes, runs.values(), strict=True):
        plot.time_series(ax, run, {"x": {"color": "green"}, "y": {"color": "red"}})
        plot.title(ax, plot.setting(run.model, "K"))
    return figure


def table1(exponents, end):
    return {"largest": [exponents.exponents[0]], "period": [end.attractor.period]}
