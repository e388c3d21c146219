"""Each beat class's template with its beats overlaid."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from atrialviewer.model.faults import guarded
from atrialviewer.model.shown import trends, visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis
from atrialviewer.views.canvas.items import Line, padded
from atrialviewer.views.canvas.plotting import Key, Plot

NO_BEATS = "There are no beats: none was found, or cancellation is off."


class TemplatePlot(Plot):
    def __init__(self, workspace: Workspace, index: int) -> None:
        super().__init__("Templates", Axis("Time", "ms"), Axis(unit="mV"))
        self._analyser, self._timeline, self._index = workspace.analyser, workspace.timeline, index
        self.beats, self.template = self.add(Line()), self.add(Line())
        self.setMinimumHeight(7 * self.line_px)
        self._spans_ms: list[tuple[float, float]] = []
        self._overlaid = Derived[tuple[int, trends.Points]](workspace, self)
        self._page_s: object = None
        for signal in (self._overlaid.changed, self._analyser.analysis_changed):
            signal.connect(self.invalidate)
        self._analyser.status_changed.connect(self.invalidate_message)
        self._timeline.span_changed.connect(self._follow_span)

    def _follow_span(self) -> None:
        if self._analyser.analysis and visible.pages(self._analyser.analysis, self._timeline.span_s) != self._page_s:
            self.invalidate()

    def redraw(self) -> None:
        analysis, index, colours = self._analyser.analysis, self._index, theme.current()
        if analysis is None or index >= len(analysis.classes):
            self.title = "Templates"
            self.set_message(NO_BEATS if analysis else self._analyser.absence)
            return
        self.set_message("")
        shape, span_s = analysis.classes[index], visible.pages(analysis, self._timeline.span_s)
        self._page_s = span_s
        self.title = "Odd beats" if shape.mixed else f"Class {index + 1}"
        self.legend = [Key(f"{shape.count} beat{'s' * (shape.count != 1)}")]
        self.y_axis = Axis(unit="mV" if analysis.recording.calibrated else "a.u.")
        found = self._overlaid.get(
            shape, (analysis.lead, span_s), lambda _: visible.overlaid_beats(analysis, index, span_s)
        )
        count, beats = found or (0, trends.NO_POINTS)
        self.setToolTip(
            f"Lead {analysis.lead}, with {count} of the beats. Shaded: the QRS, and on to the end of the T wave."
        )
        self.set_stale(self._overlaid.late)
        self.beats.set_points(*beats, theme.translucent(colours.ghost, 0.45))
        time_ms, template_mv = 1000 * shape.time_s, shape.template_mv[:, analysis.recording.leads.index(analysis.lead)]
        template = trends.NO_POINTS if shape.mixed else (time_ms, template_mv)
        self.template.set_points(*template, colours.of_class(index), 2)
        self._spans_ms = [(1000 * shape.qrs_onset_s, 1000 * end_s) for end_s in (shape.qrs_end_s, shape.t_end_s)]
        self.set_range(x=(time_ms[0], time_ms[-1]), y=padded(template[1], beats[1], least=0.2, margin=0.05))

    def paint_under(self, painter: QPainter) -> None:
        for start_ms, end_ms in self._spans_ms:
            band = QRectF(self.x_px(start_ms), 0, self.x_px(end_ms) - self.x_px(start_ms), self.height())
            painter.fillRect(band.intersected(self.area), theme.translucent(theme.current().rule, 0.3))


@guarded
class TemplateList(QScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Templates")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._workspace = workspace
        self.plots: list[TemplatePlot] = []
        self.setWidget(column := QWidget())
        column.setBackgroundRole(QPalette.ColorRole.Base)
        self._column = QVBoxLayout(column)
        self._column.setContentsMargins(0, 0, 0, 0)
        self._column.setSpacing(0)
        workspace.analyser.analysis_changed.connect(self._fill)

    def showEvent(self, event: object) -> None:
        self._fill()

    def _fill(self) -> None:
        if not self.isVisible():
            return
        analysis = self._workspace.analyser.analysis
        count = max(len(analysis.classes) if analysis else 0, 1)
        for index in range(len(self.plots), count):
            self.plots.append(TemplatePlot(self._workspace, index))
            self._column.addWidget(self.plots[-1])
        for index, plot in enumerate(self.plots):
            plot.setVisible(index < count)
