"""A plot on screen, with what the mouse can do to every one."""

from collections.abc import Callable
from functools import cached_property, partial
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QEvent, QLineF, QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QMenu

from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.plot import Plot
from atrialviewer.views import theme
from atrialviewer.views.canvas.adjustment import Adjustment, Grip, Part
from atrialviewer.views.canvas.canvas import Canvas
from atrialviewer.views.canvas.exporting import Exporter
from atrialviewer.views.canvas.frame import Key
from atrialviewer.views.canvas.pens import pen

NOTCH = 120  # of the wheel, in Qt's eighths of a degree
ZOOM_A_NOTCH = 0.8
_REACH_PX = 9  # how near the pointer must be to a dot


class Offer(NamedTuple):
    """What can be done at a place in the data: by a double click, since a single one moves the cursor, or by menu."""

    text: str
    take: Callable[[], object]


class PlotView(Canvas):
    """A subclass gives `describe`, and calls `invalidate` when that would change.

    On the value axis and on the colour bar the wheel zooms, a drag moves, and a double click resets. A subclass takes
    the mouse elsewhere in `press`, `move_pointer`, `release` and `turn_wheel`.
    """

    clicked = Signal(str)  # the label of a dot
    said = Signal(str)  # a passing remark

    def __init__(self, workspace: Workspace | None, name: str = "", adjustment: Adjustment | None = None) -> None:
        super().__init__(name)
        self.adjustment = Adjustment(self) if adjustment is None else adjustment
        self.adjustment.changed.connect(self.invalidate)
        self.pointer = Qt.CursorShape.ArrowCursor  # over the data
        self._source = workspace
        self._described = self.plot
        self._grip: Grip | None = None
        self._marked = self._hovered = ""
        self.setMouseTracking(True)
        if workspace:
            workspace.document.recording_changed.connect(self.adjustment.reset)
            self.said.connect(workspace.said)

    def describe(self) -> Plot:
        raise NotImplementedError

    def redraw(self) -> None:
        area, self._described = self.area, self.describe()
        self.show_plot(self.adjustment.applied_to(self._described))
        if self.area != area:  # a colour bar has taken room, and a description may depend on the width
            self.redraw()
            return
        if self.adjustment.limits or (self.adjustment.levels and self.plot.colours):
            self.legend.insert(0, Key("zoomed" if self.adjustment.limits else "own levels"))

    def as_shown(self) -> Plot:
        self.bring_up_to_date()
        return self.plot

    def input_files(self) -> tuple[Path, ...]:
        """No export may replace them."""
        recording = self._source and self._source.document.recording
        return tuple(recording.files) if recording else ()

    def mark(self, label: str) -> None:
        """Ring the dot of that label."""
        self._marked = label
        self.repaint_later()

    def paint_over(self, painter: QPainter) -> None:
        super().paint_over(painter)
        if self._marked or self._hovered:
            for label, point in self.labelled_dots():
                if label in (self._marked, self._hovered):
                    self._paint_ring(painter, label, point)

    def _paint_ring(self, painter: QPainter, label: str, point: QPointF) -> None:
        colour, width = theme.current().text, self.text_px(label) + 6
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(colour, 1.2))
        painter.drawEllipse(point, _REACH_PX, _REACH_PX)
        fits = point.x() + _REACH_PX + width < self.area.right()
        shift = QPointF(_REACH_PX + 2 if fits else -_REACH_PX - 2 - width, -self.line_px / 2)
        self.paint_tag(painter, label, point + shift, colour)

    def offer_at(self, position: QPointF) -> Offer | None:
        return None

    def press(self, event: QMouseEvent) -> None:
        pass

    def move_pointer(self, event: QMouseEvent) -> None:
        pass

    def release(self, event: QMouseEvent) -> None:
        pass

    def turn_wheel(self, event: QWheelEvent, notches: float) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier and self._can_zoom():
            self._zoom("axis", event.position(), notches)
        else:
            event.ignore()  # for a list that scrolls

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.bring_up_to_date()
        part = self._part_at(event.position())
        if part and event.button() == Qt.MouseButton.LeftButton:
            self._grip = Grip(part, self._share_at(event.position()), self.adjustment.ends(self._described, part))
        else:
            self.press(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if part := self._part_at(event.position()):
            self.adjustment.reset(part)
        elif event.button() == Qt.MouseButton.LeftButton and (offer := self._offer_under(event.position())):
            offer.take()
        else:
            self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._grip:
            ends = self._grip.ends_at(self._share_at(event.position()))
            self.adjustment.set_ends(self._described, self._grip.part, *ends)
            return
        if not event.buttons():
            self._hover(event.position())
        self.move_pointer(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self._grip:
            self._grip = None
            return
        self.release(event)
        if event.button() == Qt.MouseButton.LeftButton and (label := self._dot_at(event.position())):
            self.clicked.emit(label)

    def leaveEvent(self, event: QEvent) -> None:
        self._hover(QPointF(-1, -1))

    def wheelEvent(self, event: QWheelEvent) -> None:
        notches = (event.angleDelta().y() or event.angleDelta().x()) / NOTCH
        if part := self._part_at(event.position()):
            self._zoom(part, event.position(), notches)
        else:
            self.turn_wheel(event, notches)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.bring_up_to_date()
        if not self.message:
            menu = QMenu(self)
            menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            self.fill_menu(menu, event)
            menu.popup(event.globalPos())

    def fill_menu(self, menu: QMenu, event: QContextMenuEvent) -> None:
        if offer := self._offer_under(QPointF(event.pos())):
            menu.addAction(offer.text, offer.take)
        menu.addActions(self.actions())
        menu.addSeparator()
        if self._can_zoom():
            middle = self.area.center()
            menu.addAction("Zoom in on the values", partial(self._zoom, "axis", middle, 3))
            menu.addAction("Zoom out from the values", partial(self._zoom, "axis", middle, -3))
        if self._can_zoom() or self.plot.colours:
            text = "Reset the zoom and the colours" if self.plot.colours else "Reset the zoom"
            menu.addAction(text, partial(self.adjustment.reset, None)).setEnabled(bool(self.adjustment))
        menu.addSeparator()
        plot, exporter = self.as_shown(), self.exporter
        is_current = not (self.stale or (self._source and self._source.analyser.stale))
        for text, action in (
            ("Copy the picture", exporter.copy_picture),
            ("Copy the numbers", partial(exporter.copy_numbers, plot)),
            ("Export the plot…", partial(self.export_figure, plot)),
            ("Export the numbers…", partial(exporter.export_numbers, plot, self.input_files())),
        ):
            menu.addAction(text, action).setEnabled(is_current)

    def export_figure(self, plot: Plot) -> None:
        self.exporter.export_figure(plot, self.input_files())

    @cached_property
    def exporter(self) -> Exporter:
        exporter = Exporter(self)
        exporter.said.connect(self.said)
        return exporter

    def _offer_under(self, position: QPointF) -> Offer | None:
        self.bring_up_to_date()
        return self.offer_at(position) if self.area.contains(position) and not self.message else None

    def _can_zoom(self) -> bool:
        return not self.message and self.y_axis.scale in ("linear", "log")

    def _part_at(self, position: QPointF) -> Part | None:
        if not self.area.top() <= position.y() <= self.area.bottom():
            return None
        if position.x() < self.area.left() and self.shows_y_axis and self._can_zoom():
            return "axis"
        return "levels" if position.x() > self.area.right() and self.colour_bar else None

    def _share_at(self, position: QPointF) -> float:
        return (self.area.bottom() - position.y()) / self.area.height()

    def _zoom(self, part: Part, position: QPointF, notches: float) -> None:
        """Colours keep their zero; decibels, which have none, keep their top."""
        share = self._share_at(position)
        if part == "levels" and self.plot.colours:
            share = 1 if self.plot.colours.decibels else 0
        self.adjustment.zoom(self._described, part, ZOOM_A_NOTCH**notches, share)

    def _dot_at(self, position: QPointF) -> str:
        if self.message or not self.area.contains(position):
            return ""
        near = [(QLineF(point, position).length(), label) for label, point in self.labelled_dots()]
        return min([(_REACH_PX, ""), *near])[1]

    def _hover(self, position: QPointF) -> None:
        label, shape = self._dot_at(position), self.pointer
        if self._part_at(position):
            shape = Qt.CursorShape.SizeVerCursor
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor if label else shape)
        if label != self._hovered:
            self._hovered = label
            self.repaint_later()
