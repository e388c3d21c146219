"""The plot that every panel builds on.

pyqtgraph draws the data in a ViewBox. The frame round it is painted here in one pass: a PlotItem's axes cost
more than most panels' data, and they let labels collide in a small panel.
"""

from dataclasses import dataclass
from typing import Any, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QGraphicsView

from atrialviewer.views import theme
from atrialviewer.views.axes import Axis, Ticks

Item = TypeVar("Item")
Align = Qt.AlignmentFlag
LEFT = Align.AlignLeft | Align.AlignVCenter
RIGHT = Align.AlignRight | Align.AlignVCenter
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


def pen(colour: str | QColor, width: float = 1, style: Qt.PenStyle = SOLID) -> QPen:
    """A pen wider than 1 is ten times slower: keep it for short curves."""
    result = QPen(QColor(colour), width, style)
    result.setCosmetic(True)
    if style == DASHED:
        result.setDashPattern([2.5, 2.5])
    return result


@dataclass(frozen=True)
class Key:
    """An entry of a legend. With no colour it is a plain remark."""

    text: str
    colour: str | QColor | None = None
    style: Qt.PenStyle | None = SOLID  # None draws a patch


class Plot(pg.GraphicsView):
    """A title and legend, two axes, and a reason in place of the data when there is none.

    A subclass sets items and attributes in `redraw`, which runs once before the paint that follows any number of
    calls to `invalidate`: so a hidden plot does no work. The left margin is the same in all, so that they line up.
    """

    def __init__(self, title: str = "", x_axis: Axis | None = None, y_axis: Axis | None = None) -> None:
        super().__init__()
        self.title, self.x_axis, self.y_axis = title, x_axis, y_axis
        self.legend: list[Key] = []  # the last entries give way in a narrow plot
        self.grid = True
        self.message = ""
        self.stale = False
        self._font, self._bold = theme.small_font(), theme.small_font(bold=True)
        self.metrics = QFontMetricsF(self._font)
        self.line_px = round(self.metrics.height())
        self.left_px = round(self.line_px + self.metrics.horizontalAdvance("−000") + 12)
        self.right_px = 8
        self.x_range, self.y_range = (0.0, 1.0), (0.0, 1.0)
        self.area = QRectF(0, 0, 1, 1)  # of the data, in pixels
        self.box = pg.ViewBox(enableMouse=False, enableMenu=False, defaultPadding=0)
        self.box.setRange(xRange=self.x_range, yRange=self.y_range)
        self.setCentralItem(None)
        self.scene().addItem(self.box)
        self.setCacheMode(QGraphicsView.CacheModeFlag.CacheNone)
        # Items change just before a paint; left to itself, the scene would then ask for a second one.
        self.setViewportUpdateMode(QGraphicsView.ViewportUpdateMode.NoViewportUpdate)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAcceptDrops(False)  # a dropped file is for the window
        self.setAccessibleName(title)
        self._dirty = True
        self._redrawing = False
        theme.changed.connect(self.invalidate)

    def prepare(self) -> None:
        """For a subclass whose own subclasses redraw: what must be set before they do."""

    def redraw(self) -> None:
        """For a subclass: set items, ranges, legend and message, in the current theme."""

    def invalidate(self) -> None:
        self._dirty = True
        self.viewport().update()

    def bring_up_to_date(self) -> None:
        if self._dirty:
            self._dirty, self._redrawing = False, True
            try:
                self.prepare()
                self.redraw()
            finally:
                self._redrawing = False
            self._lay_out()

    def paintEvent(self, event: QEvent) -> None:
        self.bring_up_to_date()
        super().paintEvent(event)

    def add(self, item: Item) -> Item:
        self.box.addItem(item, ignoreBounds=True)
        return item

    def set_range(self, x: tuple[float, float] | None = None, y: tuple[float, float] | None = None) -> None:
        wanted = tuple((float(low), float(high)) for low, high in (x or self.x_range, y or self.y_range))
        if wanted != (self.x_range, self.y_range):
            self.x_range, self.y_range = wanted
            self.box.setRange(xRange=self.x_range, yRange=self.y_range, padding=0)
            self.box.updateMatrix()
        self.repaint_later()

    def set_message(self, message: str) -> None:
        """Say why there is nothing to see, in place of data and axes. An empty message brings them back."""
        self.message = message
        self.box.setVisible(not message)
        self.setAccessibleDescription(message)
        self.repaint_later()

    def set_stale(self, stale: bool) -> None:
        """Dim data that a running analysis is about to replace."""
        if stale != self.stale:
            self.stale = stale
            self.repaint_later()

    def repaint_later(self) -> None:
        self._lay_out()
        if not self._redrawing:
            self.viewport().update()

    def x_px(self, x: Any) -> Any:
        return self.area.left() + (x - self.x_range[0]) / (self.x_range[1] - self.x_range[0]) * self.area.width()

    def y_px(self, y: Any) -> Any:
        return self.area.bottom() - (y - self.y_range[0]) / (self.y_range[1] - self.y_range[0]) * self.area.height()

    def x_at(self, px: float) -> float:
        return self.x_range[0] + (px - self.area.left()) / self.area.width() * (self.x_range[1] - self.x_range[0])

    def y_at(self, px: float) -> float:
        return self.y_range[0] + (self.area.bottom() - px) / self.area.height() * (self.y_range[1] - self.y_range[0])

    def paint_under(self, painter: QPainter) -> None:
        """For a subclass: paint in pixels, below the items."""

    def paint_over(self, painter: QPainter) -> None:
        """For a subclass: paint in pixels, above the items."""

    def paint_tag(self, painter: QPainter, text: str, corner: QPointF, colour: str) -> QRectF:
        """A few words on a plate that keeps them readable over data."""
        plate = QRectF(corner.x(), corner.y(), self.metrics.horizontalAdvance(text) + 6, self.line_px)
        painter.fillRect(plate, theme.translucent(theme.current().background, 0.8))
        painter.setPen(QColor(colour))
        painter.drawText(plate, Align.AlignCenter, text)
        return plate

    def sizeHint(self) -> QSize:
        return QSize(400, 160)

    def minimumSizeHint(self) -> QSize:
        return QSize(140, 4 * self.line_px)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if hasattr(self, "box"):  # the base class calls this while it is built
            self._lay_out()
            self.invalidate()

    def wheelEvent(self, event: QEvent) -> None:
        event.ignore()

    def keyPressEvent(self, event: QEvent) -> None:
        event.ignore()

    def _lay_out(self) -> None:
        top = self.line_px + 7 if self.title else 4
        bottom = self.line_px + 6 if self.x_axis else 4
        width, height = self.width() - self.left_px - self.right_px, self.height() - top - bottom
        area = QRectF(self.left_px, top, max(width, 1), max(height, 1))
        if area != self.area:
            self.area = area
            self.box.setGeometry(area)
            self.box.updateMatrix()

    def drawBackground(self, painter: QPainter, _: QRectF) -> None:
        colours = theme.current()
        painter.fillRect(self.rect(), QColor(colours.background))
        if self.message:
            return
        painter.save()
        painter.setFont(self._font)
        if self.grid:
            painter.setPen(pen(theme.translucent(colours.rule, 0.6)))
            rows = [round(self.y_px(value)) for value, _ in self._y_ticks()]
            painter.drawLines([QLineF(self.area.left(), y, self.area.right(), y) for y in rows])
        self.paint_under(painter)
        painter.restore()

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        colours = theme.current()
        painter.setFont(self._font)
        if self.message:
            painter.setPen(QColor(colours.muted))
            room = QRectF(self.rect()).adjusted(12, self.area.top(), -12, -2)
            painter.drawText(room, Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
        else:
            painter.save()
            self.paint_over(painter)
            painter.restore()
            if self.stale:
                painter.fillRect(self.area, theme.translucent(colours.background, 0.45))
            painter.setPen(pen(colours.rule))
            painter.drawRect(self.area)
            painter.setPen(pen(colours.muted))
            self._paint_x_axis(painter)
            self._paint_y_axis(painter)
        if self.title:
            self._paint_header(painter)

    def _paint_header(self, painter: QPainter) -> None:
        colours = theme.current()
        row = QRectF(8, 3, self.width() - 16, self.line_px)
        bold = QFontMetricsF(self._bold)
        title = bold.elidedText(self.title, Qt.TextElideMode.ElideRight, row.width())
        painter.setFont(self._bold)
        painter.setPen(QColor(colours.text))
        painter.drawText(row, LEFT, title)
        painter.setFont(self._font)
        room, placed = self.area.right() - row.left() - bold.horizontalAdvance(title), []
        for key in () if self.message else self.legend:
            if self.key_width(key) + 10 <= room:
                room -= self.key_width(key) + 10
                placed.append(key)
        x = self.area.right()
        for key in sorted(reversed(placed), key=lambda key: key.colour is not None):  # remarks stand last
            x -= self.key_width(key)
            self.paint_key(painter, key, QPointF(x, row.top()))
            x -= 10

    def key_width(self, key: Key) -> float:
        return self.metrics.horizontalAdvance(key.text) + (20 if key.colour else 0)

    def paint_key(self, painter: QPainter, key: Key, corner: QPointF) -> None:
        x, y = corner.x(), round(corner.y() + self.line_px / 2)
        if key.colour and key.style is None:
            painter.fillRect(QRectF(x + 5, y - 5, 10, 10), QColor(key.colour))
        elif key.colour and key.style:
            painter.setPen(pen(key.colour, 2, key.style))
            painter.drawLine(QLineF(x + 1, y, x + 15, y))
        painter.setPen(QColor(theme.current().muted))
        painter.drawText(QRectF(x - 1, corner.y(), self.key_width(key) + 1, self.line_px), RIGHT, key.text)

    def _paint_x_axis(self, painter: QPainter) -> None:
        if not self.x_axis:
            return
        bottom, advance = self.area.bottom(), self.metrics.horizontalAdvance
        row = QRectF(0, bottom + 4, self.area.right(), self.line_px)
        label = self.x_axis.label
        if advance(label) > self.area.width() / 4:
            label = self.x_axis.unit or label
        painter.drawText(row, RIGHT, label)
        ticks = self.x_axis.ticks(*self.x_range, self.area.width() / (2.4 * self.line_px))
        widest = max((advance(text) for _, text in ticks), default=0)
        if widest > self.line_px:
            ticks = self.x_axis.ticks(*self.x_range, self.area.width() / (widest + 2 * self.line_px))
        free_from, free_to = 0.0, row.right() - advance(label) - 8
        for value, text in ticks:
            x, half = round(self.x_px(value)), advance(text) / 2
            painter.drawLine(QLineF(x, bottom, x, bottom + 3))
            if free_from <= x - half and x + half <= free_to:
                painter.drawText(QRectF(x - half - 1, row.top(), 2 * half + 2, row.height()), Align.AlignCenter, text)
                free_from = x + half + 6

    def _y_ticks(self) -> Ticks:
        return self.y_axis.ticks(*self.y_range, self.area.height() / (1.5 * self.line_px)) if self.y_axis else []

    def _paint_y_axis(self, painter: QPainter) -> None:
        if not self.y_axis:
            return
        left, line = self.area.left(), self.line_px
        free_below = float(self.height() + line)
        for value, text in sorted(self._y_ticks()):
            y = round(self.y_px(value))
            painter.drawLine(QLineF(left - 3, y, left, y))
            top = min(max(y - line / 2, 0), self.height() - line)
            if top + 0.85 * line <= free_below:
                painter.drawText(QRectF(0, top, left - 6, line), RIGHT, text)
                free_below = top
        label = self.y_axis.label
        if self.metrics.horizontalAdvance(label) > self.area.height():
            label = self.y_axis.unit or label
        painter.save()
        painter.translate(3, self.area.center().y())
        painter.rotate(-90)
        painter.drawText(QRectF(-self.height(), 0, 2 * self.height(), line), Align.AlignCenter, label)
        painter.restore()
