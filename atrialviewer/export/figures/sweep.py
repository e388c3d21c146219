"""A sweep's plots, side by side or stacked."""

from matplotlib.figure import Figure

from atrialviewer.analysis.parameters import GROUP_TITLES
from atrialviewer.export.figures.panels import Panel, draw_panels
from atrialviewer.export.figures.style import size_of
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.sweep import Swept, sweep_plot

_LEAST_PANEL_MM = 50


def draw(figure: Figure, scene: Scene) -> None:
    assert scene.screen.sweep is not None
    draw_sweep(figure, scene.screen.sweep)


def draw_sweep(figure: Figure, swept: Swept) -> None:
    plots = [sweep_plot(swept, name) for name in swept.shown]
    stacked = round(size_of(figure)[0]) < _LEAST_PANEL_MM * len(plots)
    places = [(place, 0) if stacked else (0, place) for place in range(len(plots))]
    panels = [Panel(plot, *place, own_legend=False) for plot, place in zip(plots, places, strict=True)]
    draw_panels(figure, panels, lettered=True)
    group = GROUP_TITLES.get(swept.key.partition(".")[0], "Choice of lead")
    figure.suptitle(f"{group}. {swept.scope}", x=0.01, ha="left", fontsize="medium")
