"""A page that takes the mouse: the tools, the menu and the readout."""

import math

from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QMenu

from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.workspace import Workspace
from atrialviewer.views.paper.menu import add_edits, add_lead, add_rhythm
from atrialviewer.views.paper.page import Page
from atrialviewer.views.paper.tools import TOOLS, Drag, MovingEnd, end_at, paint_calipers


class Sheet(Page):
    def __init__(self, workspace: Workspace, name: str) -> None:
        super().__init__(workspace, name)
        self._drag: Drag | None = None
        self.paper.calipers_changed.connect(self.repaint_later)
        self.paper.tool_changed.connect(self._show_tool)
        self.document.recording_changed.connect(self._drop_drag)

    def paint_over(self, painter: QPainter) -> None:
        super().paint_over(painter)
        paint_calipers(self, painter)
        if self._drag:
            self._drag.paint(painter)

    def press(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and not self.message:
            selecting = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            tool = TOOLS["select" if selecting else self.paper.tool]
            self._drag = (MovingEnd if end_at(self, event.position()) else tool)(self, event.position())
        else:
            super().press(event)

    def move_pointer(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag.move(event.position())
        else:
            super().move_pointer(event)
            if end_at(self, event.position()):
                self.viewport().setCursor(MovingEnd.pointer)
        self.workspace.pointed_at.emit(self._readout(event.position()))

    def release(self, event: QMouseEvent) -> None:
        super().release(event)
        if self._drag:
            drag, self._drag = self._drag, None
            drag.release(event.position())
            self.repaint_later()

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.workspace.pointed_at.emit("")

    def turn_wheel(self, event: QWheelEvent, notches: float) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().turn_wheel(event, notches)
        else:
            self.paper.turn(-notches / 10)

    def fill_menu(self, menu: QMenu, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        if by_mouse:
            self.timeline.set_cursor(self.time_at(QPointF(event.pos())))
        add_rhythm(menu, self.workspace, self.timeline.cursor_s)
        add_edits(menu, self.workspace, self.timeline.cursor_s, self)
        if by_mouse and (lead := self.lead_at(QPointF(event.pos()))):
            add_lead(menu, self.workspace, lead)
        super().fill_menu(menu, event)

    def _readout(self, position: QPointF) -> str:
        if self.message or not self.area.contains(position):
            return ""
        name, mv = self.value_at(position)
        parts = [moment_text(self.workspace, self.time_at(position), 3), name]
        if math.isfinite(mv) and self.measures_voltage:
            parts.append(f"{round(1000 * mv)} µV".replace("-", "−"))
        return " · ".join(filter(None, parts))

    def _show_tool(self) -> None:
        self.pointer = TOOLS[self.paper.tool].pointer
        self.viewport().setCursor(self.pointer)

    def _drop_drag(self) -> None:
        self._drag = None
