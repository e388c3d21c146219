"""Plots in a grid that is arranged afresh for each size."""

from collections.abc import Sequence

from PySide6.QtCore import QSize
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QWidget

from atrialviewer.model.faults import guarded
from atrialviewer.views.canvas.frame import Frame

Cell = tuple[int, int, int, int]  # row, column, and how many of each it takes

TIME_AXIS_PX = 16  # what the last row needs more than the others


def in_columns(plots: Sequence[Frame], rows: int) -> list[tuple[QWidget, Cell]]:
    """Down one column after another. The last plot fills its own, and the lowest of each shows the x axis."""
    cells: list[tuple[QWidget, Cell]] = []
    for index, plot in enumerate(plots):
        column, row = divmod(index, rows)
        tall = rows - row if plot is plots[-1] else 1
        cells.append((plot, (row, column, tall, 1)))
        plot.shows_x_axis = row + tall == rows
        plot.invalidate()
    return cells


@guarded
class PlotGrid(QWidget):
    """It has no layout, whose least size would depend on the arrangement and hold the window open."""

    def __init__(self) -> None:
        super().__init__()
        self.setBackgroundRole(QPalette.ColorRole.Base)
        self.setAutoFillBackground(True)

    def arrange(self) -> None:
        """For a subclass: call `place`."""

    def place(self, cells: Sequence[tuple[QWidget, Cell]], column_shares: Sequence[float] = ()) -> None:
        rows = max(row + count for _, (row, _, count, _) in cells)
        shares = column_shares or [1] * max(column + count for _, (_, column, _, count) in cells)
        x = [round(self.width() * sum(shares[:index]) / sum(shares)) for index in range(len(shares) + 1)]
        y = [*(round((self.height() - TIME_AXIS_PX) * index / rows) for index in range(rows)), self.height()]
        for widget, (row, column, tall, wide) in cells:
            if widget.parent() is not self:
                widget.setParent(self)
            widget.setGeometry(x[column], y[row], x[column + wide] - x[column], y[row + tall] - y[row])

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.arrange()

    def sizeHint(self) -> QSize:
        return QSize(780, 230)

    def minimumSizeHint(self) -> QSize:
        return QSize(480, 140)
