"""The plot that every panel builds on.

pyqtgraph draws the data in a ViewBox. The frame round it is painted here in one pass: a PlotItem's axes cost
more than most panels' data, and they let labels collide in a small panel.
"""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter, QPen
from PySide6.QtWidgets import QGraphicsView

from atrialviewer.views import theme
from atrialviewer.views.axes import Axis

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


@contextmanager
def _contained(painter: QPainter) -> Iterator[None]:
    """Restores the painter, and reports a fault here: PySide can crash on an exception that leaves a paint method."""
    painter.save()
    try:
        yield
    except Exception as error:
        sys.excepthook(type(error), error, error.__traceback__)
    finally:
        painter.restore()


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
            except Exception as error:  # half-set items would be a wrong picture
                self.set_message("This could not be drawn.")
                sys.excepthook(type(error), error, error.__traceback__)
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
        with _contained(painter):
            painter.setFont(self._font)
            if self.grid:
                painter.setPen(pen(theme.translucent(colours.rule, 0.6)))
                painter.drawLines([QLineF(self.area.left(), y, self.area.right(), y) for y, _, _ in self.y_labels()])
            self.paint_under(painter)

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        with _contained(painter):
            self._paint_frame(painter)

    def _paint_frame(self, painter: QPainter) -> None:
        colours = theme.current()
        painter.setFont(self._font)
        if self.message:
            painter.setPen(QColor(colours.muted))
            room = QRectF(self.rect()).adjusted(12, self.area.top(), -12, -2)
            painter.drawText(room, Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
        else:
            with _contained(painter):
                self.paint_over(painter)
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
        # Remarks follow the title, and the legend proper ends above the data's right edge.
        free_from, room, keys = row.left() + bold.horizontalAdvance(title) + 10, self.area.right(), []
        for key in () if self.message else self.legend:
            if free_from + self.key_width(key) > room:
                continue
            if key.colour:
                keys.append(key)
                room -= self.key_width(key) + 10
            else:
                self.paint_key(painter, key, QPointF(free_from, row.top()))
                free_from += self.key_width(key) + 10
        for key in keys:
            self.paint_key(painter, key, QPointF(room + 10, row.top()))
            room += self.key_width(key) + 10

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

    def x_labels(self) -> list[tuple[QRectF, str]]:
        """The axis' own label, then those of its ticks that fit beside each other."""
        if not self.x_axis:
            return []
        advance, top, label = self.metrics.horizontalAdvance, self.area.bottom() + 4, self.x_axis.label
        if advance(label) > self.area.width() / 5:
            label = self.x_axis.unit or label
        name = QRectF(self.area.right() - advance(label), top, advance(label), self.line_px)
        ticks = self.x_axis.ticks(*self.x_range, self.area.width() / (2.4 * self.line_px))
        widest = max((advance(text) for _, text in ticks), default=0)
        for pitch in (widest + 1.8 * self.line_px, widest + 6, widest / 2 + 3):  # one number alone gives no scale
            labels, free_from = [(name, label)], 0.0
            for value, text in self.x_axis.ticks(*self.x_range, self.area.width() / pitch):
                box = QRectF(round(self.x_px(value)) - advance(text) / 2, top, advance(text), self.line_px)
                if free_from <= box.left() and box.right() <= (name.left() - 6 if label else self.width()):
                    labels.append((box, text))
                    free_from = box.right() + 6
            if len(labels) > 2:
                break
        return labels

    def y_labels(self) -> list[tuple[float, QRectF, str]]:
        """The row of each tick whose label fits, and that label."""
        labels: list[tuple[float, QRectF, str]] = []
        line = self.line_px
        for pitch in (1.6 * line, 0.9 * line, 0.45 * line) if self.y_axis else ():
            labels, free_below = [], float(self.height() + line)
            for value, text in sorted(self.y_axis.ticks(*self.y_range, self.area.height() / pitch) if self.y_axis else ()):
                y = round(self.y_px(value))
                top = min(max(y - line / 2, self.area.top() - 4), self.height() - line)
                if top + 0.85 * line <= free_below:
                    labels.append((y, QRectF(0, top, self.area.left() - 6, line), text))
                    free_below = top
            if len(labels) > 1:
                break
        return labels

    def _paint_x_axis(self, painter: QPainter) -> None:
        for index, (box, text) in enumerate(self.x_labels()):
            painter.drawText(box, Align.AlignCenter | Qt.TextFlag.TextDontClip, text)
            if index:
                painter.drawLine(QLineF(box.center().x(), self.area.bottom(), box.center().x(), self.area.bottom() + 3))

    def _paint_y_axis(self, painter: QPainter) -> None:
        if not self.y_axis:
            return
        left, line = self.area.left(), self.line_px
        for y, box, text in self.y_labels():
            painter.drawLine(QLineF(left - 3, y, left, y))
            painter.drawText(box, RIGHT, text)
        label = self.y_axis.label
        if self.metrics.horizontalAdvance(label) > self.area.height():
            label = self.y_axis.unit or label
        painter.save()
        painter.translate(3, self.area.center().y())
        painter.rotate(-90)
        painter.drawText(QRectF(-self.height(), 0, 2 * self.height(), line), Align.AlignCenter, label)
        painter.restore()
