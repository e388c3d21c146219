"""The plot that every panel builds on.

It paints in one pass and in pixels, with pyqtgraph turning arrays into paths. A PlotItem's scene and axes cost more
than most panels' data, and let labels collide in a small panel.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Protocol, TypeVar

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QGuiApplication, QPainter, QPen
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from atrialviewer.model import faults
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis, Label, labels_across, labels_up
from atrialviewer.views.canvas.kept_picture import KeptPicture

Align = Qt.AlignmentFlag
LEFT = Align.AlignLeft | Align.AlignVCenter
SOLID, DASHED, DOTTED = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine, Qt.PenStyle.DotLine


def pen(colour: str | QColor, width: float = 1, style: Qt.PenStyle = SOLID) -> QPen:
    """A pen wider than 1 is ten times slower: keep it for short curves. Only those grow with the screen's density."""
    name = colour if isinstance(colour, str) else colour.name(QColor.NameFormat.HexArgb)
    return QPen(_pen(name, width * QGuiApplication.primaryScreen().devicePixelRatio() if width > 1 else width, style))


@cache
def _pen(colour: str, width: float, style: Qt.PenStyle) -> QPen:
    result = QPen(QColor(colour), width, style)
    result.setCosmetic(True)
    if style == DASHED:
        result.setDashPattern([2.5, 2.5])
    return result


@contextmanager
def _contained(painter: QPainter) -> Iterator[None]:
    """Restores the painter, and keeps a fault in one layer from costing the others."""
    painter.save()
    try:
        yield
    except Exception as error:
        faults.report(error)
    finally:
        painter.restore()


@dataclass(frozen=True)
class Key:
    """An entry of a legend. With no colour it is a plain remark."""

    text: str
    colour: str | QColor | None = None
    style: Qt.PenStyle | None = SOLID  # None draws a patch


class Drawable(Protocol):
    def paint(self, plot: "Plot", painter: QPainter) -> None: ...


Item = TypeVar("Item", bound=Drawable)


@faults.guarded
class Plot(QAbstractScrollArea):
    """A title and legend, two axes, and a reason in place of the data when there is none.

    A subclass sets items and attributes in `redraw`, which runs once before the paint that follows any number of
    calls to `invalidate`: so a hidden plot does no work. The left margin is the same in all, so that they line up.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        faults.guarded(cls)

    def __init__(self, title: str = "", x_axis: Axis | None = None, y_axis: Axis | None = None) -> None:
        super().__init__()
        self.title, self.x_axis, self.y_axis = title, x_axis, y_axis
        self.legend: list[Key] = []  # the last entries give way in a narrow plot
        self.grid = True
        self.message = ""
        self.stale = False
        self._font, self._bold = theme.small_font(), theme.small_font(bold=True)
        self.metrics = QFontMetricsF(self._font)
        self.text_px = lru_cache(512)(self.metrics.horizontalAdvance)
        self.line_px = round(self.metrics.height())
        self._ascent_px = round(self.metrics.ascent())
        self.left_px = round(self.line_px + self.text_px("−000") + 12)
        self.right_px = 8
        self.x_range, self.y_range = (0.0, 1.0), (0.0, 1.0)
        self.area = QRectF(0, 0, 1, 1)  # of the data, in pixels
        self._items: list[Drawable] = []
        self._backdrop = KeptPicture()
        self._dirty, self._redrawing = True, False
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setAccessibleName(title)
        theme.changed.connect(self.invalidate)

    def prepare(self) -> None:
        """For a subclass whose own subclasses redraw: what must be set before they do."""

    def redraw(self) -> None:
        """For a subclass: set items, ranges, legend and message, in the current theme."""

    def paint_under(self, painter: QPainter) -> None:
        """For a subclass: paint in pixels, below the items."""

    def paint_over(self, painter: QPainter) -> None:
        """For a subclass: paint in pixels, above the items."""

    def invalidate(self) -> None:
        self._dirty = True
        self.viewport().update()

    def invalidate_message(self) -> None:
        """For a change that can only alter the reason that an empty plot gives."""
        if self.message:
            self.invalidate()

    def repaint_later(self) -> None:
        self._lay_out()
        if not self._redrawing:
            self.viewport().update()

    def bring_up_to_date(self) -> None:
        if self._dirty:
            self._dirty, self._redrawing = False, True
            try:
                self._lay_out()
                self.prepare()
                self.redraw()
            except Exception as error:  # half-set items would be a wrong picture
                self.set_message("This could not be drawn.")
                faults.report(error)
            finally:
                self._redrawing = False
            self._lay_out()

    def add(self, item: Item) -> Item:
        self._items.append(item)
        return item

    def set_range(self, x: tuple[float, float] | None = None, y: tuple[float, float] | None = None) -> None:
        self.x_range, self.y_range = ((float(low), float(high)) for low, high in (x or self.x_range, y or self.y_range))
        self.repaint_later()

    def set_message(self, message: str) -> None:
        """Say why there is nothing to see, in place of data and axes. An empty message brings them back."""
        if message != self.message:
            self.message = message
            self.setAccessibleDescription(message)
            self.repaint_later()

    def set_stale(self, stale: bool) -> None:
        """Dim data that is about to be replaced."""
        if stale != self.stale:
            self.stale = stale
            self.repaint_later()

    def x_px(self, x: Any) -> Any:
        return self.area.left() + (x - self.x_range[0]) * (self.area.width() / (self.x_range[1] - self.x_range[0]))

    def y_px(self, y: Any) -> Any:
        return self.area.bottom() - (y - self.y_range[0]) * (self.area.height() / (self.y_range[1] - self.y_range[0]))

    def x_at(self, px: float) -> float:
        return self.x_range[0] + (px - self.area.left()) / self.area.width() * (self.x_range[1] - self.x_range[0])

    def y_at(self, px: float) -> float:
        return self.y_range[0] + (self.area.bottom() - px) / self.area.height() * (self.y_range[1] - self.y_range[0])

    def sizeHint(self) -> QSize:
        return QSize(400, 160)

    def minimumSizeHint(self) -> QSize:
        return QSize(140, 4 * self.line_px)

    def resizeEvent(self, event: Any) -> None:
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
        self.area = QRectF(self.left_px, top, max(width, 1), max(height, 1))

    def paintEvent(self, event: QEvent) -> None:
        self.bring_up_to_date()
        with QPainter(self.viewport()) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        colours, area = theme.current(), self.area
        painter.setFont(self._font)
        look = self.title, self.message, (*self.legend,), self.grid, self.y_axis, self.y_range, area, colours
        self._backdrop.paint(self, painter, look, self._paint_backdrop)
        if self.message:
            return
        for layer in (self.paint_under, self._paint_items, self.paint_over):
            with _contained(painter):
                layer(painter)
        if self.stale:
            painter.fillRect(area, theme.translucent(colours.background, 0.45))
        painter.setPen(pen(colours.rule))
        painter.drawRect(area)
        if self.x_axis:
            across, bottom = labels_across(self.x_axis, self.x_range, area, self.line_px, self.text_px), area.bottom()
            self._paint_labels(painter, across, [QLineF(x.tick_px, bottom, x.tick_px, bottom + 3) for x in across[1:]])

    def _paint_items(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        for item in self._items:
            item.paint(self, painter)

    def _paint_backdrop(self, painter: QPainter) -> None:
        """All that stays as it is while time scrolls."""
        colours, area = theme.current(), self.area
        painter.fillRect(self.rect(), QColor(colours.background))
        painter.setFont(self._font)
        if self.title:
            self._paint_header(painter)
        if self.message:
            painter.setPen(pen(colours.muted))
            room = QRectF(self.rect()).adjusted(12, area.top(), -12, -2)
            painter.drawText(room, Align.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
        elif self.y_axis:
            up, left = labels_up(self.y_axis, self.y_range, area, self.line_px, self.text_px), area.left()
            if self.grid:
                painter.setPen(pen(theme.translucent(colours.rule, 0.6)))
                painter.drawLines([QLineF(left, y.tick_px, area.right(), y.tick_px) for y in up])
            self._paint_labels(painter, up, [QLineF(left - 3, y.tick_px, left, y.tick_px) for y in up])
            name = self.y_axis.label_within(area.height(), self.text_px)
            with _contained(painter):
                painter.translate(3, area.center().y())
                painter.rotate(-90)
                self._paint_text(painter, name, -self.text_px(name) / 2, 0)

    def _paint_labels(self, painter: QPainter, labels: list[Label], ticks: list[QLineF]) -> None:
        painter.setPen(pen(theme.current().muted))
        painter.drawLines(ticks)
        for label in labels:
            self._paint_text(painter, label.text, label.left_px, label.top_px)

    def _paint_header(self, painter: QPainter) -> None:
        """Remarks follow the title, and the legend proper ends above the data's right edge."""
        bold = QFontMetricsF(self._bold)
        title = bold.elidedText(self.title, Qt.TextElideMode.ElideRight, self.width() - 12)
        painter.setFont(self._bold)
        painter.setPen(pen(theme.current().text))
        self._paint_text(painter, title, 8, 3)
        painter.setFont(self._font)
        free_from, free_to, keys = bold.horizontalAdvance(title) + 18, self.area.right(), []
        for key in () if self.message else self.legend:
            if free_from + self.key_width(key) > free_to:
                continue
            if key.colour:
                keys.append(key)
                free_to -= self.key_width(key) + 10
            else:
                self.paint_key(painter, key, QPointF(free_from, 3))
                free_from += self.key_width(key) + 10
        for key in keys:
            self.paint_key(painter, key, QPointF(free_to + 10, 3))
            free_to += self.key_width(key) + 10

    def key_width(self, key: Key) -> float:
        return self.text_px(key.text) + (20 if key.colour else 0)

    def paint_key(self, painter: QPainter, key: Key, corner: QPointF) -> None:
        x, y = corner.x(), round(corner.y() + self.line_px / 2)
        if key.colour and key.style is None:
            painter.fillRect(QRectF(x + 5, y - 5, 10, 10), QColor(key.colour))
        elif key.colour and key.style:
            painter.setPen(pen(key.colour, 2, key.style))
            painter.drawLine(QLineF(x + 1, y, x + 15, y))
        painter.setPen(pen(theme.current().muted))
        self._paint_text(painter, key.text, x + (20 if key.colour else 0), corner.y())

    def paint_tag(self, painter: QPainter, text: str, corner: QPointF, colour: str) -> QRectF:
        """A few words on a plate that keeps them readable over data."""
        plate = QRectF(corner.x(), corner.y(), self.text_px(text) + 6, self.line_px)
        painter.fillRect(plate, theme.translucent(theme.current().background, 0.85))
        painter.setPen(pen(colour))
        self._paint_text(painter, text, corner.x() + 3, corner.y())
        return plate

    def _paint_text(self, painter: QPainter, text: str, left_px: float, top_px: float) -> None:
        painter.drawText(round(left_px), round(top_px) + self._ascent_px, text)
