"""The frame of a plot on screen: its title, legend and axes.

It paints in one pass and in pixels. A graphics scene would cost more than most panels' data.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPainter
from PySide6.QtWidgets import QAbstractScrollArea, QFrame

from atrialviewer.model import faults
from atrialviewer.plots.layers import Shape, Texture
from atrialviewer.plots.scales import Axis
from atrialviewer.recording import Span
from atrialviewer.views import theme
from atrialviewer.views.canvas.kept_picture import KeptPicture
from atrialviewer.views.canvas.labels import Label, labels_across, labels_up, name_within
from atrialviewer.views.canvas.pens import SOLID, pen
from atrialviewer.views.canvas.shapes import paint_marks, paint_patches
from atrialviewer.views.canvas.words import laid_out

RIGHT_PX = 8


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
    shape: Shape | None = None  # or a dot
    texture: Texture = "plain"  # of a patch
    warns: bool = False


@faults.guarded
class Frame(QAbstractScrollArea):
    """A title and legend, two axes, and a reason in place of the data when there is none.

    A subclass sets attributes in `redraw`, which runs once before the paint that follows any number of
    calls to `invalidate`: so a hidden plot does no work. The left margin is the same in all, so that they line up.
    """

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        faults.guarded(cls)

    def __init__(self, title: str = "") -> None:
        super().__init__()
        self.title = title
        self.x_axis = self.y_axis = Axis(scale="none")
        self.shows_x_axis = self.shows_y_axis = True  # a neighbour's may serve both
        self.names_x_below = False  # for a name so long that it would take the room of the numbers
        self.legend: list[Key] = []  # the last entries give way in a narrow plot
        self.below_px = 0  # more room under the x axis
        self.grid = self.framed = True
        self.message = ""
        self.stale = False
        self._font, self._bold = theme.small_font(), theme.small_font(bold=True)
        self.metrics = QFontMetricsF(self._font)
        measure = self.metrics.horizontalAdvance
        # Given Qt's own method, the cache would ask for its docstring, which PySide takes a tenth of a second to make.
        self.text_px = lru_cache(512)(lambda text: measure(text))
        self.line_px = round(self.metrics.height())
        self.left_px = round(self.line_px + self.text_px("−000") + 12)
        self.right_px = RIGHT_PX
        self.area = QRectF(0, 0, 1, 1)  # of the data, in pixels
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
        """For a subclass: set axes, legend and message, in the current theme."""

    def paint_data(self, painter: QPainter) -> None:
        """For a subclass."""

    def paint_over(self, painter: QPainter) -> None:
        """For a subclass: what lies over the data."""

    def invalidate(self) -> None:
        self._dirty = True
        self.viewport().update()

    def invalidate_message(self) -> None:
        """For a change that can only alter the reason that an empty plot gives."""
        if self.message:
            self.invalidate()

    def repaint_later(self) -> None:
        if not self._redrawing:
            self.viewport().update()

    def bring_up_to_date(self) -> None:
        if self._dirty:
            self._dirty, self._redrawing = False, True
            try:
                self._lay_out()
                self.prepare()
                self.redraw()
            except Exception as error:  # half-set attributes would be a wrong picture
                self.set_message("This could not be drawn.")
                faults.report(error)
            finally:
                self._redrawing = False
            self._lay_out()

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

    @property
    def x_range(self) -> Span:
        """In places, like the next five: on a logarithmic axis, those are the logarithms of the values."""
        return self.x_axis.ends

    @property
    def y_range(self) -> Span:
        return self.y_axis.ends

    def x_px(self, x: Any) -> Any:
        low, high = self.x_axis.ends
        return self.area.left() + (x - low) * (self.area.width() / (high - low))

    def y_px(self, y: Any) -> Any:
        low, high = self.y_axis.ends
        return self.area.bottom() - (y - low) * (self.area.height() / (high - low))

    def x_at(self, px: float) -> float:
        low, high = self.x_axis.ends
        return low + (px - self.area.left()) / self.area.width() * (high - low)

    def y_at(self, px: float) -> float:
        low, high = self.y_axis.ends
        return low + (self.area.bottom() - px) / self.area.height() * (high - low)

    def across_px(self, values: Any) -> Any:
        return self.x_px(self.x_axis.place(values))

    def up_px(self, values: Any) -> Any:
        return self.y_px(self.y_axis.place(values))

    def sizeHint(self) -> QSize:
        return QSize(400, 160)

    def minimumSizeHint(self) -> QSize:
        return QSize(140, 4 * self.line_px)

    def resizeEvent(self, event: Any) -> None:
        self._lay_out()
        self.invalidate()

    def keyPressEvent(self, event: QEvent) -> None:
        event.ignore()

    def _lay_out(self) -> None:
        top = self.line_px + 7 if self.title else 4
        bottom = (1 + self.names_x_below) * self.line_px + 6 if self.shows_x_axis else 4
        width, height = self.width() - self.left_px - self.right_px, self.height() - top - bottom - self.below_px
        self.area = QRectF(self.left_px, top, max(width, 1), max(height, 1))

    def paintEvent(self, event: QEvent) -> None:
        self.bring_up_to_date()
        with QPainter(self.viewport()) as painter:
            self.paint(painter)

    def paint(self, painter: QPainter) -> None:
        colours, area = theme.current(), self.area
        painter.setFont(self._font)
        self._backdrop.paint(self, painter, self.backdrop_look(), self.paint_backdrop)
        if self.message:
            return
        for layer in (self.paint_data, self.paint_over):
            with _contained(painter):
                layer(painter)
        if self.stale:
            painter.fillRect(area, theme.translucent(colours.background, 0.45))
        if self.framed:
            painter.setPen(pen(colours.rule))
            painter.drawRect(area)
        if self.shows_x_axis:
            self._paint_x_axis(painter)

    def backdrop_look(self) -> object:
        """All that `paint_backdrop` depends on."""
        words = self.title, self.message, tuple(self.legend)
        return words, self.grid, self.y_axis, self.shows_y_axis, self.area, theme.current()

    def paint_backdrop(self, painter: QPainter) -> None:
        """All that stays as it is while time scrolls."""
        colours, area = theme.current(), self.area
        painter.fillRect(self.rect(), QColor(colours.background))
        painter.setFont(self._font)
        if self.title:
            self._paint_header(painter)
        if self.message:
            painter.setPen(pen(colours.muted))
            room = QRectF(self.rect()).adjusted(12, area.top(), -12, -2)
            painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message)
        elif self.shows_y_axis:
            self._paint_y_axis(painter)

    def _paint_x_axis(self, painter: QPainter) -> None:
        area, bottom = self.area, self.area.bottom()
        across = labels_across(self.x_axis, area, self.line_px, self.text_px, named=not self.names_x_below)
        self._paint_labels(painter, across, [QLineF(x.tick_px, bottom, x.tick_px, bottom + 3) for x in across[1:]])
        if self.names_x_below:
            name = self.x_axis.label
            self.paint_text(painter, name, area.center().x() - self.text_px(name) / 2, bottom + self.line_px + 5)

    def _paint_y_axis(self, painter: QPainter) -> None:
        area, left = self.area, self.area.left()
        up = labels_up(self.y_axis, area, self.line_px, self.text_px)
        if self.grid:
            painter.setPen(pen(theme.translucent(theme.current().rule, 0.6)))
            painter.drawLines([QLineF(left, y.tick_px, area.right(), y.tick_px) for y in up])
        self._paint_labels(painter, up, [QLineF(left - 3, y.tick_px, left, y.tick_px) for y in up])
        name = name_within(self.y_axis, area.height(), self.text_px)
        with _contained(painter):
            painter.translate(3, area.center().y())
            painter.rotate(-90)
            self.paint_text(painter, name, -self.text_px(name) / 2, 0)

    def _paint_labels(self, painter: QPainter, labels: list[Label], ticks: list[QLineF]) -> None:
        painter.setPen(pen(theme.current().muted))
        painter.drawLines(ticks)
        for label in labels:
            self.paint_text(painter, label.text, label.left_px, label.top_px)

    def _paint_header(self, painter: QPainter) -> None:
        """Remarks follow the title, and the legend proper ends above the data's right edge."""
        bold = QFontMetricsF(self._bold)
        title = bold.elidedText(self.title, Qt.TextElideMode.ElideRight, self.width() - 12)
        painter.setFont(self._bold)
        painter.setPen(pen(theme.current().text))
        self.paint_text(painter, title, 8, 3)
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
        if key.colour and key.shape:
            paint_marks(painter, [QPointF(x + 10, y)], key.shape, 7, QColor(key.colour))
        elif key.colour and key.style is None:
            patch = QRectF(x + 5, y - 5, 10, 10)
            if key.texture == "hatched":
                painter.fillRect(patch, QColor(theme.current().ghost))
            paint_patches(painter, [patch], key.texture, QColor(key.colour))
        elif key.colour and key.style:
            painter.setPen(pen(key.colour, 2, key.style))
            painter.drawLine(QLineF(x + 1, y, x + 15, y))
        painter.setPen(pen(theme.current().warning if key.warns else theme.current().muted))
        self.paint_text(painter, key.text, x + (20 if key.colour else 0), corner.y())

    def paint_tag(self, painter: QPainter, text: str, corner: QPointF, colour: str) -> QRectF:
        """A few words on a plate that keeps them readable over data."""
        plate = QRectF(corner.x(), corner.y(), self.text_px(text) + 6, self.line_px)
        painter.fillRect(plate, theme.translucent(theme.current().background, 0.85))
        painter.setPen(pen(colour))
        self.paint_text(painter, text, corner.x() + 3, corner.y())
        return plate

    def paint_text(self, painter: QPainter, text: str, left_px: float, top_px: float) -> None:
        painter.drawStaticText(round(left_px), round(top_px), laid_out(text))
