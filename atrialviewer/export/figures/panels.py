"""Plots in a grid, as the figure's style wants them: chosen, lettered, and with its limits and colour scale."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from string import ascii_lowercase

from matplotlib.figure import Figure

from atrialviewer.export.figures.drawing import Keys, draw_colour_bar, draw_plot, legend_below
from atrialviewer.export.figures.figure_style import FigureStyle, StyleOrName
from atrialviewer.export.figures.making import made
from atrialviewer.export.figures.style import StyledFigure, is_narrow
from atrialviewer.plots.plot import Plot

_KEYS_IN_A_NARROW_ROW = 2


@dataclass(frozen=True)
class Panel:
    plot: Plot
    row: int = 0
    column: int = 0
    tall: int = 1
    wide: int = 1
    colour_bar: bool = True  # if it has colours
    own_legend: bool = True  # or its entries join those under the figure


def figure_of_plot(plot: Plot, size_mm: Sequence[float], style: StyleOrName = None) -> StyledFigure:
    return made(partial(draw_alone, plot=plot), size_mm, style)


def draw_alone(figure: Figure, plot: Plot) -> None:
    draw_panels(figure, [Panel(replace(plot, title=plot.heading))])


def draw_panels(
    figure: Figure,
    panels: Sequence[Panel],
    *,
    heights: Sequence[float] | None = None,
    widths: Sequence[float] | None = None,
    lettered: bool = False,
    subject: str = "",
) -> None:
    """`heights` and `widths` are the shares of the rows and the columns. `subject` starts the common legend."""
    assert isinstance(figure, StyledFigure)
    style, figure.plots = figure.style, [panel.plot for panel in panels]
    by_letter = dict(zip(ascii_lowercase, panels, strict=False))
    if unknown := sorted(style.named_panels - set(by_letter)):
        choices = "; ".join(f"{letter}, {panel.plot.title}" for letter, panel in by_letter.items())
        raise ValueError(f"This figure has no panel {unknown[0]}. It has {choices}.")
    kept = [
        replace(panel, plot=_restyled(panel.plot, letter, style))
        for letter, panel in by_letter.items()
        if letter in style.panels or not style.panels
    ]
    if len(kept) < len(panels):
        kept, heights, widths = _closed_up(kept, in_a_row=all(panel.row == 0 for panel in panels)), None, None
    if style.letters in ("lower", "upper") or (style.letters == "auto" and lettered and len(kept) > 1):
        letters = ascii_lowercase.upper() if style.letters == "upper" else ascii_lowercase
        kept = [_titled(panel, f"({letter}) {panel.plot.title}") for letter, panel in zip(letters, kept, strict=False)]

    rows, columns = max(p.row + p.tall for p in kept), max(p.column + p.wide for p in kept)
    grid = figure.add_gridspec(rows, columns, height_ratios=heights, width_ratios=widths)
    keys: Keys = {}
    drawn = []
    for panel in kept:
        axes = figure.add_subplot(grid[panel.row : panel.row + panel.tall, panel.column : panel.column + panel.wide])
        names_x = not any(_serves(other, panel) for other in kept)
        own = draw_plot(axes, panel.plot, names_x=names_x, legend=panel.own_legend)
        keys |= {} if panel.own_legend else own
        drawn.append(axes)
    for panel, axes in zip(kept, drawn, strict=True):
        if panel.plot.colours and panel.colour_bar and not panel.plot.empty:
            draw_colour_bar(figure, panel.plot.colours, ax=axes, pad=0.015, aspect=25)
    figure.align_ylabels(drawn)
    legend_below(figure, keys, subject, columns=_KEYS_IN_A_NARROW_ROW if is_narrow(drawn[0]) else 0)


def _titled(panel: Panel, title: str) -> Panel:
    return replace(panel, plot=replace(panel.plot, title=title))


def _restyled(plot: Plot, letter: str, style: FigureStyle) -> Plot:
    x, y = style.x_limits.get(letter), style.y_limits.get(letter)
    for axis, limits in (plot.x, x), (plot.y, y):
        if limits and axis.scale == "log" and limits[0] <= 0:
            raise ValueError(f"That axis of panel {letter} is logarithmic, so its limits must be above 0.")
    if plot.colours and style.scale != "auto":
        plot = replace(plot, colours=plot.colours.in_decibels(style.scale == "db"))
    return plot.adjusted(x, y, style.levels)


def _closed_up(panels: list[Panel], in_a_row: bool) -> list[Panel]:
    """With a colour bar for each image, if the one that they shared was left out."""
    has_bar = any(panel.colour_bar and panel.plot.colours for panel in panels)
    places = [(0, place) if in_a_row else (place, 0) for place in range(len(panels))]
    return [
        replace(panel, row=row, column=column, tall=1, wide=1, colour_bar=panel.colour_bar or not has_bar)
        for (row, column), panel in zip(places, panels, strict=True)
    ]


def _serves(lower: Panel, upper: Panel) -> bool:
    """Whether one's x axis, right under another's, can stand for both."""
    is_under = (lower.row, lower.column, lower.wide) == (upper.row + upper.tall, upper.column, upper.wide)
    return is_under and lower.plot.x == upper.plot.x and not lower.plot.empty
