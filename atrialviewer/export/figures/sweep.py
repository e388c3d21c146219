"""A sweep's plots, side by side or stacked."""

from matplotlib.figure import Figure

from atrialviewer.analysis.parameters import GROUP_TITLES
from atrialviewer.export.figures.drawing import Keys, draw_plot, legend_below, lettered
from atrialviewer.export.figures.style import size_of
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.sweep import Swept, sweep_plot

_LEAST_PANEL_MM = 50


def draw(figure: Figure, scene: Scene) -> None:
    assert scene.screen.sweep is not None
    draw_sweep(figure, scene.screen.sweep)


def draw_sweep(figure: Figure, swept: Swept) -> None:
    plots = lettered(sweep_plot(swept, name) for name in swept.shown)
    stacked = round(size_of(figure)[0]) < _LEAST_PANEL_MM * len(plots)
    panels = figure.subplots(*((len(plots), 1) if stacked else (1, len(plots))), squeeze=False).ravel()
    keys: Keys = {}
    for axes, plot in zip(panels, plots, strict=True):
        keys |= draw_plot(axes, plot, names_x=not stacked or plot is plots[-1], legend=False)
    figure.align_ylabels()
    group = GROUP_TITLES.get(swept.key.partition(".")[0], "Choice of lead")
    figure.suptitle(f"{group}. {swept.scope}", x=0.01, ha="left", fontsize="medium")
    legend_below(figure, keys)
