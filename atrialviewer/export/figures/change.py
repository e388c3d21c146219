"""Before against after on one A4 page."""

import textwrap
from functools import partial

from matplotlib.axes import Axes

from atrialviewer.analysis.change import Change
from atrialviewer.analysis.results.findings import RESEARCH_USE
from atrialviewer.export.figures import DEFAULT_DPI, check_output
from atrialviewer.export.figures.drawing import draw_plot
from atrialviewer.export.figures.figure_style import FigureStyle, StyleOrName, style_of
from atrialviewer.export.figures.making import made
from atrialviewer.export.figures.style import MUTED, StyledFigure
from atrialviewer.files import StrPath, as_path
from atrialviewer.plots.change import change_plots

_PAGE_MM = (210, 297)
_MARGINS = (0.05, 0.04, 0.9, 0.92)  # left, bottom, width and height, as shares of the page
_LETTERS, _LABEL_SHARE = 120, 0.15
_STRIP_LINES, _PAIR_LINES = 7, 12  # heights, in lines of text
_NOTE = "After each change comes its 95% interval, which allows for the variation within a minute, not between days."


def save_comparison(change: Change, path: StrPath, *, style: StyleOrName = None, dpi: float = DEFAULT_DPI) -> None:
    """Write what `compare` gave as one page: PDF, SVG or PNG. Of a style it takes the font and the grey."""
    check_output(as_path(path), _PAGE_MM, dpi)
    change_page(change, style).savefig(path, dpi=dpi)


def change_page(change: Change, style: StyleOrName = None) -> StyledFigure:
    style = style_of(style)
    return made(partial(_draw, change), _PAGE_MM, FigureStyle(font=style.font, grey=style.grey))


def _draw(change: Change, figure: StyledFigure) -> None:
    plots, lines = change_plots(change), _lines(change)
    figure.set_layout_engine("constrained", rect=_MARGINS)
    figure.inputs = [file for side in change.sides.values() for file in side.analysis.recording.files]
    heights = [len(lines), *[_STRIP_LINES] * len(plots.strips), _PAIR_LINES]
    grid = figure.add_gridspec(len(heights), 2, height_ratios=heights)
    _write(figure.add_subplot(grid[0, :]), lines)
    for row, strip in enumerate(plots.strips, 1):
        draw_plot(figure.add_subplot(grid[row, :]), strip, names_x=row % 2 == 0)
    for column, plot in enumerate((plots.profiles, plots.waves)):
        draw_plot(figure.add_subplot(grid[-1, column]), plot)
    figure.align_ylabels()
    figure.supxlabel(f"{_NOTE} {RESEARCH_USE}", fontsize="small", color=MUTED, y=_MARGINS[1] / 2)


def _lines(change: Change) -> list[tuple[str, str]]:
    """Each with its label, which only the first line of a paragraph has."""
    paragraphs = [*((row.label, row.value) for row in change.rows), *(("Caution", text) for text in change.warnings)]
    return [
        ("" if index else label, line)
        for label, text in paragraphs
        for index, line in enumerate(textwrap.wrap(text, _LETTERS))
    ]


def _write(axes: Axes, lines: list[tuple[str, str]]) -> None:
    axes.set_title("Before and after", fontsize="x-large", pad=10)
    axes.set(xlim=(0, 1), ylim=(len(lines), 0))
    axes.set_axis_off()
    for index, (label, line) in enumerate(lines):
        axes.text(0, index, label, color=MUTED, va="top")
        axes.text(_LABEL_SHARE, index, line, va="top", in_layout=False)
