"""A plot of the whole recording, with the visible span framed on it."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QMouseEvent, QPainter, QWheelEvent

from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Span
from atrialviewer.views import theme
from atrialviewer.views.canvas.kept_picture import KeptPicture
from atrialviewer.views.canvas.pens import pen
from atrialviewer.views.canvas.plot_view import ZOOM_A_NOTCH, PlotView
from atrialviewer.views.canvas.time_view import TimeView


class WholeView(TimeView):
    """A click or a drag brings that time into view. Scrolling moves only the frame: all else is kept as a picture."""

    def __init__(self, workspace: Workspace, name: str = "") -> None:
        super().__init__(workspace, name)
        self._grip_s = 0.0
        self._picture, self._redraws = KeptPicture(), 0
        self.timeline.clock_changed.connect(self.invalidate)

    def shown_span_s(self) -> Span:
        return 0.0, self.timeline.duration_s

    def follow_span(self) -> None:
        self.repaint_later()

    def redraw(self) -> None:
        self._redraws += 1
        super().redraw()

    def paint(self, painter: QPainter) -> None:
        self._picture.paint(self, painter, (self._redraws, self.stale), super().paint)
        if not self.message:
            self.paint_places(painter)

    def paint_over(self, painter: QPainter) -> None:
        PlotView.paint_over(self, painter)  # without the cursor and the selection, which move

    def paint_places(self, painter: QPainter) -> None:
        colours = theme.current()
        self.paint_selection(painter)
        span = self.band(*self.timeline.span_s)
        growth_px = max(2 - span.width() / 2, 0)
        span.adjust(-growth_px, 0, growth_px, 0)
        if self.timeline.width_s < self.timeline.duration_s:
            painter.fillRect(span, theme.translucent(colours.accent, 0.1))
        painter.setPen(pen(colours.cursor, 2))
        painter.drawRect(span)

    def time_meant(self, event: QMouseEvent) -> float:
        return self.x_at(event.position().x())

    def press(self, event: QMouseEvent) -> None:
        time_s, (start_s, end_s) = self.time_meant(event), self.timeline.span_s
        self._grip_s = time_s - start_s if start_s <= time_s <= end_s else self.timeline.width_s / 2
        super().press(event)

    def move_pointer(self, event: QMouseEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            super().move_pointer(event)
        elif event.buttons() & Qt.MouseButton.LeftButton and not self.message:
            time_s = self.time_meant(event)
            self.timeline.scroll(time_s - self._grip_s - self.timeline.span_s[0])
            self.timeline.set_cursor(time_s)

    def turn_wheel(self, event: QWheelEvent, notches: float) -> None:
        """The pointer is seldom over the visible span, so there is no point to zoom about but the cursor."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.timeline.zoom(ZOOM_A_NOTCH**notches)
        else:
            super().turn_wheel(event, notches)
