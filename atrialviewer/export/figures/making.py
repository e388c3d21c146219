"""A figure in a style, for what is not a view of one analysis."""

from collections.abc import Callable, Sequence

from atrialviewer.export.figures.colours import turn_grey
from atrialviewer.export.figures.figure_style import StyleOrName, style_of
from atrialviewer.export.figures.sizes import check_size
from atrialviewer.export.figures.style import StyledFigure, new_figure, styled


def made(draw: Callable[[StyledFigure], None], size_mm: Sequence[float], style: StyleOrName) -> StyledFigure:
    check_size(size_mm)
    style = style_of(style)
    with styled(style):
        figure = new_figure(size_mm)
        figure.style = style
        draw(figure)
        if style.grey:
            turn_grey(figure)
    return figure
