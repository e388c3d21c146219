"""A plot against time that shares the span, the cursor and the selection with all the others."""

from datetime import datetime

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QImage, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QToolTip

from atrialviewer.model.shown.stretches import invalid_stretches, reason_text
from atrialviewer.model.shown.trends import row_at
from atrialviewer.model.shown.visible import with_margins
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Array, Span
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis, time_axis
from atrialviewer.views.canvas.plotting import DASHED, Plot, pen

MOST_LABELLED_STRETCHES = 60


class Shade:
    """Covers the time that is not valid. It is a plot's first item: over what `paint_under` drew, under the lines."""

    def __init__(self) -> None:
        self.bands: list[tuple[QRectF, str]] = []  # as last painted, with their reasons

    def paint(self, plot: Plot, painter: QPainter) -> None:
        assert isinstance(plot, TimePlot)
        analysis, colour, self.bands = plot.analyser.analysis, theme.current().rule, []
        if analysis is None or not plot.veil:
            return
        invalid = invalid_stretches(analysis.trend, analysis.start_s, analysis.end_s)
        visible = invalid.within(*plot.x_range)
        outside = (0, analysis.start_s), (analysis.end_s, plot.timeline.duration_s)
        shaded = [(start_s, end_s, "not analysed yet") for start_s, end_s in outside if start_s < end_s]
        if len(visible) > MOST_LABELLED_STRETCHES:
            plot.paint_columns(painter, plot.area, colour, plot.veil * invalid.coverage(plot.column_edges_s()))
        else:
            shaded += zip(visible.start_s, visible.end_s, map(reason_text, visible.kind), strict=True)
        self.bands = [(plot.band(start_s, end_s), reason) for start_s, end_s, reason in shaded]
        for band, _ in self.bands:
            painter.fillRect(band, theme.translucent(colour, plot.veil))


class TimePlot(Plot):
    """Is redrawn when the recording, the analysis or the span changes.

    A drag moves the cursor, or selects with Shift; the middle button pans; the wheel scrolls, or zooms with Ctrl.
    """

    def __init__(self, workspace: Workspace, title: str = "", y_axis: Axis | None = None) -> None:
        super().__init__(title, None, y_axis)
        self.document, self.timeline, self.analyser = workspace.document, workspace.timeline, workspace.analyser
        self.shows_time_axis = True
        self.veil = 0.55  # the opacity of the shade over time that is not valid; 0 for none
        self.selection_tint = 0.14  # 0 over an image, where the tint would read as power
        self.shade = self.add(Shade())
        self._pressed_s: float | None = None
        self.document.recording_changed.connect(self.invalidate)
        self.analyser.analysis_changed.connect(self.follow_analysis)
        self.analyser.pinned_changed.connect(self.invalidate)
        self.analyser.status_changed.connect(self.invalidate_message)
        self.timeline.span_changed.connect(self.follow_span)
        self.timeline.cursor_changed.connect(self.repaint_later)
        self.timeline.selection_changed.connect(self.repaint_later)

    def follow_analysis(self) -> None:
        self.invalidate()

    def follow_span(self) -> None:
        self.invalidate()

    def shown_span_s(self) -> tuple[float, float]:
        return self.timeline.span_s

    def clock_start(self) -> datetime | None:
        recording = self.document.recording
        return recording.start_time if recording and self.timeline.clock_time else None

    def prepare(self) -> None:
        start_s, end_s = self.shown_span_s()
        self.x_axis = time_axis(start_s, end_s, self.clock_start()) if self.shows_time_axis else None
        self.set_range(x=(start_s, end_s if end_s > start_s else start_s + 1))

    def paint_over(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        colours = theme.current()
        self.paint_selection(painter)
        x = round(self.x_px(self.timeline.cursor_s))
        painter.setPen(pen(colours.cursor))
        painter.drawLine(QLineF(x, self.area.top(), x, self.area.bottom()))
        self.paint_reasons(painter, self.shade.bands)

    def paint_selection(self, painter: QPainter) -> None:
        if span_s := self.timeline.selection_s:
            colours, band = theme.current(), self.band(*span_s)
            painter.fillRect(band, theme.translucent(colours.accent, self.selection_tint))
            if band.width() and not self.selection_tint:
                painter.setPen(pen(colours.text, 1.5, DASHED))
                painter.drawRect(band.adjusted(0, 1, 0, -1))

    def band(self, start_s: float, end_s: float) -> QRectF:
        """The part of the plot between two times."""
        left, right = (min(max(self.x_px(t), self.area.left()), self.area.right()) for t in (start_s, end_s))
        return QRectF(left, self.area.top(), right - left, self.area.height())

    def column_edges_s(self) -> Array:
        return np.linspace(*self.x_range, max(round(self.area.width()), 1) + 1)

    def paint_columns(self, painter: QPainter, rect: QRectF, colour: str, opacity: Array) -> None:
        """Fill each column of pixels with its own opacity."""
        pixels = np.empty((len(opacity), 4), np.uint8)
        pixels[:, :3], pixels[:, 3] = QColor(colour).getRgb()[:3], 255 * opacity  # type: ignore[index]
        painter.drawImage(rect, QImage(pixels.data, len(opacity), 1, QImage.Format.Format_RGBA8888))

    def paint_reasons(self, painter: QPainter, bands: list[tuple[QRectF, str]]) -> None:
        last_reason, last_right_px = "", 0.0
        for band, reason in bands:
            continues = reason == last_reason and band.left() - last_right_px < self.line_px
            if continues or band.width() > self.text_px(reason) + 10:
                last_reason, last_right_px = reason, band.right()
                if not continues:
                    self.paint_tag(painter, reason, band.topLeft() + QPointF(2, 2), theme.current().muted)

    def describe(self, time_s: float) -> str:
        """The tooltip at a time, which gives the reason for a band too narrow to carry it."""
        analysis = self.analyser.analysis
        row = row_at(analysis, time_s) if analysis and self.veil else None
        if analysis is None or row is None or analysis.trend.valid[row]:
            return self.toolTip()
        return f"Not valid: {reason_text(analysis.trend.reason[row])}"

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and not self.message:
            QToolTip.showText(event.globalPos(), self.describe(self.x_at(event.pos().x())), self)
            return True
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed_s = None if self.message else self.x_at(event.position().x())
        self.mouseMoveEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._pressed_s is None:
            return
        self.bring_up_to_date()
        time_s = self.x_at(event.position().x())
        if event.buttons() & Qt.MouseButton.MiddleButton:
            self.timeline.scroll(self._pressed_s - time_s)
        elif event.buttons() & Qt.MouseButton.LeftButton:
            time_s = min(max(time_s, self.x_range[0]), self.x_range[1])
            if event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
                self.timeline.select((self._pressed_s, time_s))
            else:
                self.timeline.set_cursor(time_s)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self._pressed_s = None

    def wheelEvent(self, event: QWheelEvent) -> None:  # type: ignore[override]
        notches = (event.angleDelta().y() or event.angleDelta().x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.timeline.zoom(0.8**notches, self.x_at(event.position().x()))
        else:
            self.timeline.scroll(-notches * self.timeline.width_s / 10)


class SlidingPlot(TimePlot):
    """Its items reach past the span, so that most steps of scrolling only slide them and need no `redraw`."""

    _page: tuple[Span, float] | None = None  # what the items were made for

    def page(self) -> tuple[Span, float]:
        """For `redraw`: the span to fill, and its width in pixels."""
        self._page = self._wanted_page()
        (start_s, end_s), visible_s = self._page
        span_s = max(start_s, 0), min(end_s, self.timeline.duration_s)
        return span_s, self.area.width() * (span_s[1] - span_s[0]) / visible_s

    def follow_span(self) -> None:
        if self.isVisible() and not self.message and self._wanted_page() == self._page:
            self.prepare()
        else:
            self.invalidate()

    def _wanted_page(self) -> tuple[Span, float]:
        start_s, visible_s = self.timeline.span_s[0], max(round(self.timeline.width_s, 3), 0.001)
        return with_margins((start_s, start_s + visible_s)), visible_s
