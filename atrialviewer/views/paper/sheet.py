"""What the ECG and the residual share: the page, true millimetres, the tools and the readout."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent, QPainter, QPainterPath, QScreen, QWheelEvent

from atrialviewer.model.actions.navigation import moment_text
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Array
from atrialviewer.views.canvas.plotting import pen
from atrialviewer.views.canvas.time_plot import TimePlot
from atrialviewer.views.paper.menu import context_menu
from atrialviewer.views.paper.tools import TOOLS, Drag, paint_calipers

_FAR_PX = 5000  # an artefact of any size is drawn no further off the panel than this


def screen_px_per_mm(screen: QScreen) -> float:
    dots_per_inch = screen.physicalDotsPerInch()
    return (dots_per_inch if 40 <= dots_per_inch <= 400 else 96) / 25.4  # projectors report anything


class Sheet(TimePlot):
    """A subclass fills `lines` and sets `px_per_mv` in `redraw`."""

    def __init__(self, workspace: Workspace, title: str) -> None:
        super().__init__(workspace, title)
        self.workspace, self.paper = workspace, workspace.paper
        self.grid = False
        self.lines: list[tuple[str | QColor, QPainterPath]] = []  # colours and paths in pixels, the lowest first
        self.px_per_mv = 1.0
        self._drag: Drag | None = None
        self.setMouseTracking(True)
        self.paper.changed.connect(self.invalidate)
        self.paper.page_changed.connect(self.invalidate)
        self.paper.calipers_changed.connect(self.repaint_later)
        self.paper.tool_changed.connect(self._show_tool)
        self.document.recording_changed.connect(self._drop_drag)

    @property
    def px_per_mm(self) -> float:
        return screen_px_per_mm(self.screen()) * self.paper.screen_correction

    @property
    def step_s(self) -> float:
        """The time that one of the screen's own pixels stands for."""
        return (self.x_range[1] - self.x_range[0]) / (self.area.width() * self.devicePixelRatioF())

    @property
    def measures_voltage(self) -> bool:
        return self.document.recording is not None and self.document.recording.calibrated

    def value_at(self, position: QPointF) -> tuple[str, float]:
        """For a subclass: the name and the millivolts of the trace at a point."""
        raise NotImplementedError

    def shown_span_s(self) -> tuple[float, float]:
        return self.paper.span_s

    def add_line(self, colour: str | QColor, time_s: Array, mv: Array, zero_px: float, px_per_mv: float) -> None:
        if len(time_s) > 1:
            y_px = np.clip(zero_px - mv * px_per_mv, -_FAR_PX, _FAR_PX)
            self.lines.append((colour, pg.arrayToQPath(self.x_px(time_s), y_px, connect="finite")))

    def paint_lines(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        # A wide pen is ten times slower than a hairline, so a dense screen gets two hairlines side by side.
        nudge = 1 / self.devicePixelRatioF()
        for colour, path in self.lines:
            painter.setPen(pen(colour, 0))
            painter.drawPath(path)
            if nudge < 0.7:
                painter.drawPath(path.translated(0.8 * nudge, 0.8 * nudge))

    def paint_over(self, painter: QPainter) -> None:
        super().paint_over(painter)
        paint_calipers(self, painter)
        if self._drag:
            self._drag.paint(painter)

    def time_at(self, position: QPointF) -> float:
        return min(max(self.x_at(position.x()), self.x_range[0]), self.x_range[1], self.timeline.duration_s)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.bring_up_to_date()
        if event.button() == Qt.MouseButton.LeftButton and not self.message:
            selecting = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._drag = TOOLS["select" if selecting else self.paper.tool](self, event.position())
        else:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._drag:
            self._drag.move(event.position())
        else:
            super().mouseMoveEvent(event)
        self.workspace.pointed_at.emit(self._readout(event.position()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        if self._drag:
            drag, self._drag = self._drag, None
            drag.release(event.position())
            self.repaint_later()

    def leaveEvent(self, event: QEvent) -> None:
        self.workspace.pointed_at.emit("")

    def wheelEvent(self, event: QWheelEvent) -> None:  # type: ignore[override]
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            self.paper.turn(-(event.angleDelta().y() or event.angleDelta().x()) / 1200)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.message:
            if event.reason() == QContextMenuEvent.Reason.Mouse:
                self.timeline.set_cursor(self.time_at(QPointF(event.pos())))
            context_menu(self.workspace, self.timeline.cursor_s, self).popup(event.globalPos())

    def _readout(self, position: QPointF) -> str:
        if self.message or not self.area.contains(position):
            return ""
        name, mv = self.value_at(position)
        parts = [moment_text(self.workspace, self.time_at(position), 3), name]
        if math.isfinite(mv) and self.measures_voltage:
            parts.append(f"{round(1000 * mv)} µV".replace("-", "−"))
        return " · ".join(filter(None, parts))

    def _show_tool(self) -> None:
        self.viewport().setCursor(TOOLS[self.paper.tool].pointer)

    def _drop_drag(self) -> None:
        self._drag = None
