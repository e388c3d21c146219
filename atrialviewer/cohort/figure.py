"""The scatter plot as a figure for a paper."""

from itertools import cycle

from matplotlib.figure import Figure

from atrialviewer.cohort.scatter import Scatter
from atrialviewer.export.figures import style


def draw(scatter: Scatter) -> Figure:
    with style.styled():
        figure = style.new_figure((89, 80))
        axes = figure.subplots()
        grouped = any(series.name for series in scatter.series)
        for series, colour, marker in zip(scatter.series, cycle(style.SERIES), cycle("o^sDvP*")):
            label = f"{series.name or 'no group'} ({len(series.x)})"
            colour = colour if series.name or not grouped else style.MUTED
            axes.plot(series.x, series.y, marker, color=colour, markersize=4, markeredgewidth=0, label=label)
        if scatter.line:
            axes.plot(*scatter.line, "--", color=style.INK, label="Fisher’s line")
        axes.set(xlabel=scatter.x_title, ylabel=scatter.y_title, xlim=scatter.x_range, ylim=scatter.y_range)
        axes.set_title(f"{scatter.verdict}\n{scatter.caption}" if scatter.line else scatter.caption, weight="normal")
        if grouped:
            figure.legend(loc="outside lower center", ncols=3)
    return figure
