"""Two features against each other, one mark a recording."""

import math
from collections.abc import Iterator
from itertools import cycle

from PySide6.QtCore import QEvent, QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPalette, QPolygonF

from atrialviewer.model.cohort import CohortModel
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis
from atrialviewer.views.canvas.plotting import DASHED, Key, Plot, pen
from atrialviewer.views.widgets import plain_text

_REACH_PX = 9
# Groups differ in shape as well as in colour. These are the corners of each.
_SHAPES = [
    [QPointF(radius * math.sin(turn), -radius * math.cos(turn)) for turn in turns]
    for corners, radius, first in ((16, 4.5, 0), (3, 6, 0), (4, 5.5, 0.5), (4, 5.5, 0), (3, 6, 0.5))
    for turns in [[math.tau * (first + corner) / corners for corner in range(corners)]]
]


class ScatterPlot(Plot):
    clicked = Signal(str)  # a record

    def __init__(self, model: CohortModel) -> None:
        super().__init__("Features")
        self._model = model
        self._marks: list[tuple[str, float, float, str, list[QPointF]]] = []
        self._line: tuple[tuple[float, float], tuple[float, float]] | None = None
        self._marked = self._hovered = ""
        self.setMouseTracking(True)
        # To be placed below: on the axis itself, a feature's long name would take the room of the numbers.
        self.x_title = plain_text.label()
        self.x_title.setFont(theme.small_font())
        self.x_title.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.x_title.setContentsMargins(self.left_px, 0, self.right_px, 3)
        self.x_title.setBackgroundRole(QPalette.ColorRole.Base)
        self.x_title.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.x_title.setAutoFillBackground(True)
        model.comparison_changed.connect(self._follow)

    def _follow(self) -> None:
        scatter = self._model.comparison.scatter if self._model.comparison else ""
        self.x_title.setText("" if isinstance(scatter, str) else scatter.x_title)
        self.invalidate()

    def mark(self, record: str) -> None:
        self._marked = record
        self.repaint_later()

    def redraw(self) -> None:
        comparison, colours = self._model.comparison, theme.current()
        scatter = comparison.scatter if comparison else ""
        self._marks, self.legend = [], []
        if isinstance(scatter, str):
            self.title = "Features"
            self.set_message(scatter or "Start a batch, or open the cohort.csv of an earlier one.")
            return
        grouped = any(series.name for series in scatter.series)
        for series, colour, shape in zip(scatter.series, cycle(colours.series), cycle(_SHAPES)):
            colour = colour if series.name or not grouped else colours.ghost
            self._marks += [(*mark, colour, shape) for mark in zip(series.records, series.x, series.y, strict=True)]
            self.legend += [Key(f"{series.name or 'no group'} ({len(series.x)})", colour, None)] * grouped
        self._line = scatter.line
        self.legend += [Key("Fisher’s line", colours.text, DASHED)] * bool(scatter.line)
        self.title, self.x_axis, self.y_axis = scatter.caption, Axis(), Axis(scatter.y_title)
        self.set_message("")
        self.set_range(scatter.x_range, scatter.y_range)

    def positions(self) -> Iterator[tuple[str, QPointF]]:
        return ((record, QPointF(self.x_px(x), self.y_px(y))) for record, x, y, *_ in self._marks)

    def paint_over(self, painter: QPainter) -> None:
        colours = theme.current()
        painter.setClipRect(self.area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if self._line:
            (x0, x1), (y0, y1) = self._line
            painter.setPen(pen(colours.text, 1.2, DASHED))
            painter.drawLine(QLineF(self.x_px(x0), self.y_px(y0), self.x_px(x1), self.y_px(y1)))
        painter.setPen(pen(colours.background))
        for (_, point), (*_, colour, shape) in zip(self.positions(), self._marks, strict=True):
            painter.setBrush(QColor(colour))
            painter.drawPolygon(QPolygonF(shape).translated(point))
        painter.setBrush(Qt.BrushStyle.NoBrush)
        for record, point in self.positions():
            if record in (self._marked, self._hovered):
                painter.setPen(pen(colours.text, 1.2))
                painter.drawEllipse(point, _REACH_PX, _REACH_PX)
                width = self.metrics.horizontalAdvance(record) + 6
                fits = point.x() + _REACH_PX + width < self.area.right()
                shift = QPointF(_REACH_PX + 2 if fits else -_REACH_PX - 2 - width, -self.line_px / 2)
                self.paint_tag(painter, record, point + shift, colours.text)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self._hover(self._record_at(event.position()))

    def leaveEvent(self, event: QEvent) -> None:
        self._hover("")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and (record := self._record_at(event.position())):
            self.clicked.emit(record)

    def _hover(self, record: str) -> None:
        if record != self._hovered:
            self._hovered = record
            self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if record else Qt.CursorShape.ArrowCursor)
            self.repaint_later()

    def _record_at(self, position: QPointF) -> str:
        near = [(QLineF(point, position).length(), record) for record, point in self.positions()]
        return min([(_REACH_PX, ""), *near])[1]
