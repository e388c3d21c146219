"""The whole recording in a strip: episodes, frequency, validity, and the visible span."""

import weakref

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QWheelEvent

from atrialviewer.model.shown import trends
from atrialviewer.model.shown.stretches import Stretches, episode_stretches, reason_text
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis
from atrialviewer.views.canvas.items import Line, padded
from atrialviewer.views.canvas.kept_picture import KeptPicture
from atrialviewer.views.canvas.plotting import Key, pen
from atrialviewer.views.canvas.time_plot import TimePlot

RIBBON_PX = 5


class OverviewPanel(TimePlot):
    """A click or a drag brings that time into view."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "", Axis(unit="Hz"))
        self.setAccessibleName("Overview of the recording")
        self.setFixedHeight(4 * self.line_px + 6)
        self.grid = False
        self.ghost, self.line = self.add(Line()), self.add(Line())
        self.episodes: dict[str, Stretches] = {}
        self._line, self._ghost = (trends.TrendLine(workspace, self, "frequency_hz") for _ in range(2))
        for signal in (self._line.changed, self._ghost.changed):
            signal.connect(self.invalidate)
        self.document.notes_changed.connect(self.repaint_later)
        self.right_px = round(self.key_width(Key("fibrillation", "black")) + 14)
        self._grip_s = 0.0
        self._shown: object = None
        self._picture, self._redraws = KeptPicture(), 0
        self._clock = self.clock_start()

    def shown_span_s(self) -> tuple[float, float]:
        return 0.0, self.timeline.duration_s

    def follow_analysis(self) -> None:
        analysis = self.analyser.analysis
        if analysis is None or (weakref.ref(analysis.trend), analysis.episodes) != self._shown:
            self.invalidate()

    def follow_span(self) -> None:
        if self._clock != self.clock_start():
            self.invalidate()
        self.repaint_later()

    def redraw(self) -> None:
        analysis, colours = self.analyser.analysis, theme.current()
        self._clock, self._redraws = self.clock_start(), self._redraws + 1
        self.set_message("" if self.document.recording else self.analyser.absence)
        self._shown = analysis and (weakref.ref(analysis.trend), analysis.episodes)
        self.episodes = episode_stretches(analysis.episodes) if analysis else {}
        self.line.set_points(*self._line.points(analysis, self.x_range, self.area.width()), colours.atrial, 1.5)
        ghost = self._ghost.points(self.analyser.pinned, self.x_range, self.area.width())
        self.ghost.set_key_points(*ghost, Key("pinned", colours.ghost), 3)
        low, high = padded(self.line.values(), self.ghost.values(), least=3)
        self.set_range(y=(low, high + 0.2 * (high - low)))  # clear of the ribbon
        self.y_axis = Axis(unit="Hz") if len(self.line.values()) else None

    def paint(self, painter: QPainter) -> None:
        """Scrolling moves only the frame round the visible span, so all else is kept as a picture."""
        self._picture.paint(self, painter, self._redraws, super().paint)
        if not self.message:
            self._paint_places(painter)

    def paint_over(self, painter: QPainter) -> None:
        colours = theme.current()
        bands = self.shade.bands if self.analyser.analysis else [(self.area, self.analyser.absence)]
        self.paint_reasons(painter, [(band.translated(0, RIBBON_PX), reason) for band, reason in bands])
        painter.fillRect(0, 0, self.width(), 1, QColor(colours.rule))
        ribbon = QRectF(self.area.left(), self.area.top(), self.area.width(), RIBBON_PX)
        for rhythm, stretches in self.episodes.items():
            # Any part of a pixel fills it, so that a few seconds still show in a week.
            self.paint_columns(
                painter, ribbon, getattr(colours, rhythm), stretches.coverage(self.column_edges_s()) > 1e-9
            )
        keys = [Key(rhythm, getattr(colours, rhythm), None) for rhythm in self.episodes]
        for index, key in enumerate([*keys, Key("not valid", colours.rule, None)] if self.analyser.analysis else ()):
            self.paint_key(painter, key, QPointF(self.area.right() + 6, self.area.top() + index * self.line_px))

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

    def invalidate_message(self) -> None:
        if self.analyser.analysis is None:
            self.invalidate()

    def describe(self, time_s: float) -> str:
        analysis = self.analyser.analysis
        row = None if analysis is None else trends.row_at(analysis, time_s)
        if analysis is None or row is None:
            return "Not analysed yet"
        pixel_s = self.x_at(1) - self.x_at(0)
        rhythms = [name for name, each in self.episodes.items() if len(each.within(time_s - pixel_s, time_s + pixel_s))]
        trend = analysis.trend
        state = f"{trend.frequency_hz[row]:.1f} Hz" if trend.valid[row] else reason_text(trend.reason[row])
        return f"{' and '.join(rhythms).capitalize() or 'No episode'}: {state}"

    def mousePressEvent(self, event: QMouseEvent) -> None:
        time_s, (start_s, end_s) = self.x_at(event.position().x()), self.timeline.span_s
        self._grip_s = time_s - start_s if start_s <= time_s <= end_s else self.timeline.width_s / 2
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            super().mouseMoveEvent(event)
        elif event.buttons() & Qt.MouseButton.LeftButton and not self.message:
            time_s = self.x_at(event.position().x())
            self.timeline.scroll(time_s - self._grip_s - self.timeline.span_s[0])
            self.timeline.set_cursor(time_s)

    def wheelEvent(self, event: QWheelEvent) -> None:  # type: ignore[override]
        """The pointer is seldom over the visible span, so there is no point to zoom about but the cursor."""
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.timeline.zoom(0.8 ** (event.angleDelta().y() / 120))
        else:
            super().wheelEvent(event)
