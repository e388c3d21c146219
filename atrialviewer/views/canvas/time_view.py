"""A plot against time that shares the span, the cursor and the selection with all the others."""

from dataclasses import replace
from datetime import datetime

from PySide6.QtCore import QEvent, QLineF, QRectF, Qt
from PySide6.QtGui import QHelpEvent, QMouseEvent, QPainter, QWheelEvent
from PySide6.QtWidgets import QToolTip

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.model.shown.pools import Pools
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.margins import with_margins
from atrialviewer.plots.reducing.stretches import reason_text
from atrialviewer.plots.scales import Axis, time_axis
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.screen import Screen
from atrialviewer.plots.validity import row_at
from atrialviewer.recording import Span
from atrialviewer.views import theme
from atrialviewer.views.canvas.adjustment import Adjustment
from atrialviewer.views.canvas.pens import DASHED, pen
from atrialviewer.views.canvas.plot_view import ZOOM_A_NOTCH, PlotView
from atrialviewer.views.canvas.sliding_picture import SlidingPicture

_SELECTION_TINT = 0.14


class TimeView(PlotView):
    """Is redrawn when the recording, the analysis or the span changes. A subclass gives `describe_scene`.

    A drag moves the cursor, or selects with Shift; the middle button pans; the wheel scrolls, or zooms with Ctrl.
    """

    def __init__(self, workspace: Workspace, name: str = "", adjustment: Adjustment | None = None) -> None:
        super().__init__(workspace, name, adjustment)
        self.document, self.timeline, self.analyser = workspace.document, workspace.timeline, workspace.analyser
        self._name, self._paper = name, workspace.paper
        self._pressed_s: float | None = None
        self._basis: object = None
        self._pools = Pools(workspace, self)
        self._pools.changed.connect(self.invalidate)
        self.document.recording_changed.connect(self.invalidate)
        self.analyser.analysis_changed.connect(self.follow_analysis)
        self.analyser.pinned_changed.connect(self.invalidate)
        self.analyser.status_changed.connect(self.invalidate_message)
        self.timeline.span_changed.connect(self.follow_span)
        self._paper.changed.connect(self.follow_span)
        self.timeline.cursor_changed.connect(self.repaint_later)
        self.timeline.selection_changed.connect(self.repaint_later)

    def describe_scene(self, scene: Scene) -> Plot:
        raise NotImplementedError

    def describe(self) -> Plot:
        analysis = self.analyser.analysis
        return self.describe_scene(self.scene_of(analysis)) if analysis else self.empty(self.analyser.absence)

    def empty(self, reason: str) -> Plot:
        return Plot(self._name, empty=reason)

    def scene_of(self, analysis: Analysis) -> Scene:
        span_s, columns = self.page()
        screen = Screen(self.analyser.pinned)
        return Scene(analysis, *span_s, None, screen, columns, self._pools.view, self.clock_start())

    def page(self) -> tuple[Span, float]:
        """The span to describe, and its width in pixels."""
        return self.x_range, self.area.width()

    def as_shown(self) -> Plot:
        return replace(super().as_shown(), x=self.x_axis)

    def basis(self) -> object:
        """For a subclass: while this stays equal, a new analysis changes nothing here. None says that it may."""
        return None

    def follow_analysis(self) -> None:
        before, self._basis = self._basis, self.basis()
        if self._basis is None or self._basis != before:
            self.show_analysis()

    def show_analysis(self) -> None:
        self.invalidate()

    def follow_span(self) -> None:
        self.invalidate()

    def shown_span_s(self) -> Span:
        """The paper's, so that the two line up even where a recording is shorter than the page."""
        return self.timeline.span_s if self._paper.detached else self._paper.span_s

    def clock_start(self) -> datetime | None:
        recording = self.document.recording
        return recording.start_time if recording and self.timeline.clock_time else None

    def prepare(self) -> None:
        self._basis = self._basis or self.basis()  # a view may be built after the analysis
        start_s, end_s = self.shown_span_s()
        self.x_axis = time_axis(start_s, end_s if end_s > start_s else start_s + 1, self.clock_start())
        self.repaint_later()

    def show_x_axis(self, axis: Axis) -> None:
        """The timeline's stands."""

    def paint_over(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        self.paint_selection(painter)
        x = round(self.x_px(self.timeline.cursor_s))
        painter.setPen(pen(theme.current().cursor))
        painter.drawLine(QLineF(x, self.area.top(), x, self.area.bottom()))
        super().paint_over(painter)

    def paint_selection(self, painter: QPainter) -> None:
        if span_s := self.timeline.selection_s:
            colours, band = theme.current(), self.band(*span_s)
            if not self.plot.colours:
                painter.fillRect(band, theme.translucent(colours.accent, _SELECTION_TINT))
            elif band.width():  # over an image, a tint would read as power
                painter.setPen(pen(colours.text, 1.5, DASHED))
                painter.drawRect(band.adjusted(0, 1, 0, -1))

    def band(self, start_s: float, end_s: float) -> QRectF:
        """The part of the plot between two times."""
        left, right = (min(max(self.x_px(t), self.area.left()), self.area.right()) for t in (start_s, end_s))
        return QRectF(left, self.area.top(), right - left, self.area.height())

    def tip_at(self, time_s: float) -> str:
        """The tooltip at a time, which gives the reason for a shade too narrow to carry it."""
        analysis = self.analyser.analysis
        row = row_at(analysis, time_s) if analysis and self.plot.layer("Not valid") else None
        if analysis is None or row is None or analysis.trend.valid[row]:
            return self.toolTip()
        return f"Not valid: {reason_text(analysis.trend.reason[row])}"

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip and not self.message:
            QToolTip.showText(event.globalPos(), self.tip_at(self.x_at(event.pos().x())), self)
            return True
        return super().viewportEvent(event)

    def press(self, event: QMouseEvent) -> None:
        self._pressed_s = None if self.message else self.x_at(event.position().x())
        self.move_pointer(event)

    def move_pointer(self, event: QMouseEvent) -> None:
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

    def release(self, event: QMouseEvent) -> None:
        self._pressed_s = None

    def turn_wheel(self, event: QWheelEvent, notches: float) -> None:
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            self.timeline.zoom(ZOOM_A_NOTCH**notches, self.x_at(event.position().x()))
        else:
            self.timeline.scroll(-notches * self.timeline.width_s / 10)


class SlidingView(TimeView):
    """Its description reaches past the span, so that most steps of scrolling only slide a picture of it."""

    def __init__(self, workspace: Workspace, name: str = "", adjustment: Adjustment | None = None) -> None:
        super().__init__(workspace, name, adjustment)
        self._page: tuple[Span, float] | None = None  # what the description was made for
        self._picture = SlidingPicture()

    def paint_data(self, painter: QPainter) -> None:
        self._picture.paint(self, painter, self.plot.layers, super().paint_data)

    def page(self) -> tuple[Span, float]:
        self._page = self._wanted_page()
        (start_s, end_s), visible_s = self._page
        span_s = max(start_s, 0), min(end_s, self.timeline.duration_s)
        return span_s, self.area.width() * (span_s[1] - span_s[0]) / visible_s

    def follow_span(self) -> None:
        if self.isVisible() and not self.message and self._wanted_page() == self._page:
            self.slide()
        else:
            self.invalidate()

    def slide(self) -> None:
        """The span has moved, and the description still holds it."""
        self.prepare()

    def _wanted_page(self) -> tuple[Span, float]:
        start_s, visible_s = self.timeline.span_s[0], max(round(self.timeline.width_s, 3), 0.001)
        return with_margins((start_s, start_s + visible_s)), visible_s
