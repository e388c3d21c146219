"""The whole recording in a strip, with the visible span on it."""

import weakref

import numpy as np
from PySide6.QtCore import QLineF, QPointF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.layers import Spans
from atrialviewer.plots.overview import RIBBON, overview_plot, unanalysed_overview
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.stretches import reason_text
from atrialviewer.plots.validity import row_at
from atrialviewer.recording import Span
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Key
from atrialviewer.views.canvas.kept_picture import KeptPicture
from atrialviewer.views.canvas.layers import key_of
from atrialviewer.views.canvas.pens import pen
from atrialviewer.views.canvas.plot_view import ZOOM_A_NOTCH
from atrialviewer.views.canvas.time_view import TimeView


class OverviewPanel(TimeView):
    """A click or a drag brings that time into view."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setAccessibleName("Overview of the recording")
        self.setFixedHeight(4 * self.line_px + 6)
        self.document.notes_changed.connect(self.repaint_later)
        self.right_px = round(self.key_width(Key("Fibrillation", "black")) + 14)
        self._grip_s = 0.0
        self._shown: object = None
        self._picture, self._redraws = KeptPicture(), 0
        self._clock = self.clock_start()

    def shown_span_s(self) -> Span:
        return 0.0, self.timeline.duration_s

    def follow_analysis(self) -> None:
        analysis = self.analyser.analysis
        if analysis is None or (weakref.ref(analysis.trend), analysis.episodes) != self._shown:
            self.invalidate()

    def follow_span(self) -> None:
        if self._clock != self.clock_start():
            self.invalidate()
        self.repaint_later()

    def invalidate_message(self) -> None:
        if self.analyser.analysis is None:
            self.invalidate()

    def describe(self) -> Plot:
        analysis, absence = self.analyser.analysis, self.analyser.absence
        self._clock, self._redraws = self.clock_start(), self._redraws + 1
        self._shown = analysis and (weakref.ref(analysis.trend), analysis.episodes)
        if analysis:
            return overview_plot(self.scene_of(analysis))
        if self.document.recording:
            return unanalysed_overview(self.timeline.duration_s, absence)
        return self.empty(absence)

    def paint(self, painter: QPainter) -> None:
        """Scrolling moves only the frame round the visible span, so all else is kept as a picture."""
        self._picture.paint(self, painter, self._redraws, super().paint)
        if not self.message:
            self._paint_places(painter)

    def paint_over(self, painter: QPainter) -> None:
        """The strip has no header, so its legend stands beside it."""
        self.paint_span_labels(painter, down_px=(1 - RIBBON[0]) * self.area.height() + 2)
        painter.fillRect(0, 0, self.width(), 1, QColor(theme.current().rule))
        for row, layer in enumerate(reversed(self.plot.keyed_layers)):
            corner = QPointF(self.area.right() + 6, self.area.top() + row * self.line_px)
            self.paint_key(painter, key_of(layer), corner)

    def _paint_places(self, painter: QPainter) -> None:
        colours = theme.current()
        self.paint_selection(painter)
        painter.setPen(pen(colours.text, 2))
        for note in self.document.notes:
            x = round(self.x_px(note.time_s))
            painter.drawLine(QLineF(x, self.area.bottom() - 4, x, self.area.bottom()))
        span = self.band(*self.timeline.span_s)
        growth_px = max(2 - span.width() / 2, 0)
        span.adjust(-growth_px, 0, growth_px, 0)
        if self.timeline.width_s < self.timeline.duration_s:
            painter.fillRect(span, theme.translucent(colours.accent, 0.1))
        painter.setPen(pen(colours.cursor, 2))
        painter.drawRect(span)

    def tip_at(self, time_s: float) -> str:
        analysis = self.analyser.analysis
        row = None if analysis is None else row_at(analysis, time_s)
        if analysis is None or row is None:
            return "Not analysed yet"
        pixel_s = self.x_at(1) - self.x_at(0)
        before_s, after_s = time_s - pixel_s, time_s + pixel_s
        ribbons = [layer for layer in self.plot.layers if isinstance(layer, Spans) and layer.lane == RIBBON]
        rhythms = [each.name for each in ribbons if np.any((each.start < after_s) & (each.end > before_s))]
        trend = analysis.trend
        state = f"{trend.frequency_hz[row]:.1f} Hz" if trend.valid[row] else reason_text(trend.reason[row])
        return f"{' and '.join(rhythms).capitalize() or 'No episode'}: {state}"

    def press(self, event: QMouseEvent) -> None:
        time_s, (start_s, end_s) = self.x_at(event.position().x()), self.timeline.span_s
        self._grip_s = time_s - start_s if start_s <= time_s <= end_s else self.timeline.width_s / 2
        super().press(event)

    def move_pointer(self, event: QMouseEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            super().move_pointer(event)
        elif event.buttons() & Qt.MouseButton.LeftButton and not self.message:
            time_s = self.x_at(event.position().x())
            self.timeline.scroll(time_s - self._grip_s - self.timeline.span_s[0])
            self.timeline.set_cursor(time_s)

    def turn_wheel(self, event: QWheelEvent, notches: float) -> None:
        """The pointer is seldom over the visible span, so there is no point to zoom about but the cursor."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.timeline.zoom(ZOOM_A_NOTCH**notches)
        else:
            super().turn_wheel(event, notches)
