"""What a drag on the paper does, one class a tool."""

from dataclasses import replace
from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter

from atrialviewer.model.actions import editing
from atrialviewer.model.state.calipers import Calipers
from atrialviewer.views import theme
from atrialviewer.views.canvas.plotting import DASHED, DOTTED, pen

if TYPE_CHECKING:
    from atrialviewer.views.paper.sheet import Sheet

GRIP_PX = 7  # how near the pointer must be to take hold of something
STILL_PX = 3  # a press that moves less is a click


class Drag:
    """Made when the button goes down. This one moves the cursor."""

    pointer = Qt.CursorShape.ArrowCursor

    def __init__(self, sheet: "Sheet", position: QPointF) -> None:
        self.sheet, self.pressed, self.pressed_s = sheet, position, sheet.time_at(position)
        self.press()

    def press(self) -> None:
        self.move(self.pressed)

    def move(self, position: QPointF) -> None:
        self.sheet.timeline.set_cursor(self.sheet.time_at(position))

    def release(self, position: QPointF) -> None:
        pass

    def paint(self, painter: QPainter) -> None:
        pass

    def has_moved(self, position: QPointF) -> bool:
        return (position - self.pressed).manhattanLength() >= STILL_PX


class Selecting(Drag):
    pointer = Qt.CursorShape.IBeamCursor

    def move(self, position: QPointF) -> None:
        self.sheet.timeline.select((self.pressed_s, self.sheet.time_at(position)) if self.has_moved(position) else None)


class Measuring(Drag):
    """Draws new calipers, or takes hold of a leg or of the bar between the legs."""

    pointer = Qt.CursorShape.CrossCursor

    def press(self) -> None:
        sheet, held = self.sheet, self.sheet.paper.calipers
        self._whole, self._new = False, False
        if held and held.panel == sheet.accessibleName():
            start, end = _legs(sheet, held)
            if abs(self.pressed.x() - end.x()) <= GRIP_PX:
                self._held = held
                return
            if abs(self.pressed.x() - start.x()) <= GRIP_PX:
                self._held = held.reversed()
                return
            between = min(start.x(), end.x()) < self.pressed.x() < max(start.x(), end.x())
            if between and abs(self.pressed.y() - start.y()) <= GRIP_PX:
                self._held, self._whole = held, True
                return
        point = self.pressed_s, self._mv(self.pressed)
        self._held, self._new = Calipers(sheet.accessibleName(), *point, *point), True

    def move(self, position: QPointF) -> None:
        time_s, mv = self.sheet.time_at(position), self._mv(position)
        if self._whole:
            self.sheet.paper.set_calipers(self._held.moved(time_s - self.pressed_s, mv - self._mv(self.pressed)))
        else:
            self.sheet.paper.set_calipers(replace(self._held, end_s=time_s, end_mv=mv))

    def release(self, position: QPointF) -> None:
        if self._new and not self.has_moved(position):
            self.sheet.paper.set_calipers(None)

    def _mv(self, position: QPointF) -> float:
        return (self.sheet.area.center().y() - position.y()) / self.sheet.px_per_mv


class EditingBeats(Drag):
    """A click between beats adds one. A click on a beat puts the cursor there, and a drag moves it."""

    pointer = Qt.CursorShape.PointingHandCursor

    def press(self) -> None:
        reach_s = max(self.sheet.x_at(GRIP_PX) - self.sheet.x_at(0), editing.SAME_BEAT_S)
        self._beat_s = editing.beat_near(self.sheet.workspace, self.pressed_s, reach_s)
        self._now = self.pressed

    def move(self, position: QPointF) -> None:
        self._now = position
        self.sheet.repaint_later()

    def release(self, position: QPointF) -> None:
        workspace, time_s = self.sheet.workspace, self.sheet.time_at(position)
        if self._beat_s is None:
            editing.add_beat(workspace, time_s)
        elif self.has_moved(position):
            editing.move_beat(workspace, self._beat_s, time_s)
        else:
            time_s = self._beat_s
        workspace.timeline.set_cursor(time_s)

    def paint(self, painter: QPainter) -> None:
        painter.setPen(pen(theme.current().accent, style=DASHED))
        painter.drawLine(QLineF(self._now.x(), self.sheet.area.top(), self._now.x(), self.sheet.area.bottom()))


TOOLS: dict[str, type[Drag]] = {"pointer": Drag, "calipers": Measuring, "select": Selecting, "beats": EditingBeats}


def paint_calipers(sheet: "Sheet", painter: QPainter) -> None:
    """The steps march across every sheet; the legs and the reading stand in the one that was measured."""
    calipers, area, colour = sheet.paper.calipers, sheet.area, theme.current().model
    if calipers is None:
        return
    painter.setPen(pen(colour, style=DOTTED))
    for time_s in calipers.marches_s(*sheet.x_range):
        painter.drawLine(QLineF(round(sheet.x_px(time_s)), area.top(), round(sheet.x_px(time_s)), area.bottom()))
    start, end = _legs(sheet, calipers)
    left, right = (min(max(x, area.left() - 2), area.right() + 2) for x in sorted((start.x(), end.x())))
    if calipers.panel != sheet.accessibleName():
        return
    painter.setPen(pen(colour))
    for x in (left, right):
        painter.drawLine(QLineF(round(x), area.top(), round(x), area.bottom()))
    painter.drawLine(QLineF(end.x() - 4, end.y(), end.x() + 4, end.y()))
    painter.setPen(pen(colour, 2))
    painter.drawLine(QLineF(left, start.y(), right, start.y()))
    text = calipers.text(with_voltage=sheet.measures_voltage)
    width = sheet.text_px(text) + 10
    x = right + 6 if right + width < area.right() else max(left - width, area.left())
    y = min(max(start.y() - sheet.line_px - 4, area.top()), area.bottom() - sheet.line_px)
    for _ in range(2):  # two plates hide the trace behind the figures
        sheet.paint_tag(painter, text, QPointF(x, y), theme.current().text)


def _legs(sheet: "Sheet", calipers: Calipers) -> tuple[QPointF, QPointF]:
    middle = sheet.area.center().y()
    return (
        QPointF(sheet.x_px(calipers.start_s), middle - calipers.start_mv * sheet.px_per_mv),
        QPointF(sheet.x_px(calipers.end_s), middle - calipers.end_mv * sheet.px_per_mv),
    )
