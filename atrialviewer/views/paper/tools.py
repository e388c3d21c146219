"""What a drag on the paper does, one class a tool."""

from dataclasses import replace

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from atrialviewer.analysis.results.tables import Episode
from atrialviewer.model.actions import editing, rhythm
from atrialviewer.model.state.calipers import Calipers
from atrialviewer.views import theme
from atrialviewer.views.canvas.pens import DASHED, pen
from atrialviewer.views.paper.bands import episodes_on
from atrialviewer.views.paper.page import Page

GRIP_PX = 7  # how near the pointer must be to take hold of something
STILL_PX = 3  # a press that moves less is a click
_TICK_PX = 6  # of the marching calipers, to either side of their bar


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
        else:
            self.page.workspace.said.emit("If this is one atrial cycle, Shift+C takes it as the atrial rate.")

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


class MovingEnd(Drag):
    """Takes an episode's onset or end by its handle in the ribbon, whatever the tool."""

    pointer = Qt.CursorShape.SplitHCursor

    def press(self) -> None:
        self._held = end_at(self.page, self.pressed)

    def release(self, position: QPointF) -> None:
        if self._held and self.has_moved(position):
            (episode, is_start), time_s = self._held, self.page.time_at(position)
            span_s = (time_s, episode.end_s) if is_start else (episode.start_s, time_s)
            rhythm.resize(self.page.workspace, episode, span_s)


def end_at(page: Page, position: QPointF) -> tuple[Episode, bool] | None:
    """The episode whose handle is here, and whether that is its onset."""
    if not 0 <= position.y() - page.area.top() < page.ribbon_px:
        return None
    for episode in episodes_on(page):
        for time_s in (episode.start_s, episode.end_s):
            if abs(page.x_px(time_s) - position.x()) <= GRIP_PX:
                return episode, time_s == episode.start_s
    return None


TOOLS: dict[str, type[Drag]] = {"pointer": Drag, "calipers": Measuring, "select": Selecting, "beats": EditingBeats}


def paint_calipers(page: Page, painter: QPainter) -> None:
    """Their steps march across every page as ticks; the legs and the reading stand in the one that was measured."""
    calipers, area, colour = page.paper.calipers, page.area, theme.current().model
    if calipers is None:
        return
    start, end = _legs(page, calipers)
    is_own = calipers.panel == page.accessibleName()
    painter.setPen(pen(colour))
    if page.paper.style.marching:
        y = min(max(start.y(), area.top()), area.bottom()) if is_own else page.lanes_top_px - _TICK_PX
        steps = [round(page.x_px(time_s)) for time_s in calipers.marches_s(*page.x_range)]
        painter.drawLines([QLineF(x, y - _TICK_PX, x, y + _TICK_PX) for x in steps])
    if not is_own:
        return
    left, right = (min(max(x, area.left() - 2), area.right() + 2) for x in sorted((start.x(), end.x())))
    painter.drawLines([QLineF(round(x), area.top(), round(x), area.bottom()) for x in (left, right)])
    painter.drawLine(QLineF(end.x() - 4, end.y(), end.x() + 4, end.y()))
    painter.drawLine(QLineF(left, start.y(), right, start.y()))
    _paint_reading(page, painter, calipers.text(with_voltage=page.measures_voltage))


def _paint_reading(page: Page, painter: QPainter, text: str) -> None:
    """Above the paper, at the right, where it hides neither a wave nor the scales."""
    colours, area, width = theme.current(), page.area, page.text_px(text) + 10
    left = area.right() - width
    painter.save()
    painter.setClipping(False)
    painter.fillRect(QRectF(left, 2, width, area.top() - 2), QColor(colours.model))
    painter.setPen(pen(colours.background))
    page.paint_text(painter, text, left + 5, 4)
    painter.restore()


def _legs(page: Page, calipers: Calipers) -> tuple[QPointF, QPointF]:
    middle = page.zero_px
    return (
        QPointF(page.x_px(calipers.start_s), middle - calipers.start_mv * page.px_per_mv),
        QPointF(page.x_px(calipers.end_s), middle - calipers.end_mv * page.px_per_mv),
    )
