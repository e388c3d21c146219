"""What a drag on the paper does, one class a tool."""

from dataclasses import replace

from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QPainter

from atrialviewer.model.actions import editing
from atrialviewer.model.state.calipers import Calipers
from atrialviewer.views import theme
from atrialviewer.views.canvas.pens import DASHED, DOTTED, pen
from atrialviewer.views.paper.page import Page

GRIP_PX = 7  # how near the pointer must be to take hold of something
STILL_PX = 3  # a press that moves less is a click


class Drag:
    """Made when the button goes down. This one moves the cursor."""

    pointer = Qt.CursorShape.ArrowCursor

    def __init__(self, page: Page, position: QPointF) -> None:
        self.page, self.pressed, self.pressed_s = page, position, page.time_at(position)
        self.press()

    def press(self) -> None:
        self.move(self.pressed)

    def move(self, position: QPointF) -> None:
        self.page.timeline.set_cursor(self.page.time_at(position))

    def release(self, position: QPointF) -> None:
        pass

    def paint(self, painter: QPainter) -> None:
        pass

    def has_moved(self, position: QPointF) -> bool:
        return (position - self.pressed).manhattanLength() >= STILL_PX


class Selecting(Drag):
    pointer = Qt.CursorShape.IBeamCursor

    def move(self, position: QPointF) -> None:
        self.page.timeline.select((self.pressed_s, self.page.time_at(position)) if self.has_moved(position) else None)


class Measuring(Drag):
    """Draws new calipers, or takes hold of a leg or of the bar between the legs."""

    pointer = Qt.CursorShape.CrossCursor

    def press(self) -> None:
        page, held = self.page, self.page.paper.calipers
        self._whole, self._new = False, False
        if held and held.panel == page.accessibleName():
            start, end = _legs(page, held)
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
        self._held, self._new = Calipers(page.accessibleName(), *point, *point), True

    def move(self, position: QPointF) -> None:
        time_s, mv = self.page.time_at(position), self._mv(position)
        if self._whole:
            self.page.paper.set_calipers(self._held.moved(time_s - self.pressed_s, mv - self._mv(self.pressed)))
        else:
            self.page.paper.set_calipers(replace(self._held, end_s=time_s, end_mv=mv))

    def release(self, position: QPointF) -> None:
        if self._new and not self.has_moved(position):
            self.page.paper.set_calipers(None)

    def _mv(self, position: QPointF) -> float:
        return (self.page.zero_px - position.y()) / self.page.px_per_mv


class EditingBeats(Drag):
    """A click between beats adds one. A click on a beat puts the cursor there, and a drag moves it."""

    pointer = Qt.CursorShape.PointingHandCursor

    def press(self) -> None:
        reach_s = max(self.page.x_at(GRIP_PX) - self.page.x_at(0), editing.SAME_BEAT_S)
        self._beat_s = editing.beat_near(self.page.workspace, self.pressed_s, reach_s)
        self._now = self.pressed

    def move(self, position: QPointF) -> None:
        self._now = position
        self.page.repaint_later()

    def release(self, position: QPointF) -> None:
        workspace, time_s = self.page.workspace, self.page.time_at(position)
        if self._beat_s is None:
            editing.add_beat(workspace, time_s)
        elif self.has_moved(position):
            editing.move_beat(workspace, self._beat_s, time_s)
        else:
            time_s = self._beat_s
        workspace.timeline.set_cursor(time_s)

    def paint(self, painter: QPainter) -> None:
        painter.setPen(pen(theme.current().accent, style=DASHED))
        painter.drawLine(QLineF(self._now.x(), self.page.area.top(), self._now.x(), self.page.area.bottom()))


TOOLS: dict[str, type[Drag]] = {"pointer": Drag, "calipers": Measuring, "select": Selecting, "beats": EditingBeats}


def paint_calipers(page: Page, painter: QPainter) -> None:
    """The steps march across every page; the legs and the reading stand in the one that was measured."""
    calipers, area, colour = page.paper.calipers, page.area, theme.current().model
    if calipers is None:
        return
    painter.setPen(pen(colour, style=DOTTED))
    for time_s in calipers.marches_s(*page.x_range):
        painter.drawLine(QLineF(round(page.x_px(time_s)), area.top(), round(page.x_px(time_s)), area.bottom()))
    start, end = _legs(page, calipers)
    left, right = (min(max(x, area.left() - 2), area.right() + 2) for x in sorted((start.x(), end.x())))
    if calipers.panel != page.accessibleName():
        return
    painter.setPen(pen(colour))
    for x in (left, right):
        painter.drawLine(QLineF(round(x), area.top(), round(x), area.bottom()))
    painter.drawLine(QLineF(end.x() - 4, end.y(), end.x() + 4, end.y()))
    painter.setPen(pen(colour, 2))
    painter.drawLine(QLineF(left, start.y(), right, start.y()))
    text = calipers.text(with_voltage=page.measures_voltage)
    width = page.text_px(text) + 10
    x = right + 6 if right + width < area.right() else max(left - width, area.left())
    y = min(max(start.y() - page.line_px - 4, area.top()), area.bottom() - page.line_px)
    for _ in range(2):  # two plates hide the trace behind the figures
        page.paint_tag(painter, text, QPointF(x, y), theme.current().text)


def _legs(page: Page, calipers: Calipers) -> tuple[QPointF, QPointF]:
    middle = page.zero_px
    return (
        QPointF(page.x_px(calipers.start_s), middle - calipers.start_mv * page.px_per_mv),
        QPointF(page.x_px(calipers.end_s), middle - calipers.end_mv * page.px_per_mv),
    )
