"""Each beat class's template with its beats overlaid."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QFrame, QScrollArea, QVBoxLayout, QWidget

from atrialviewer.model.faults import guarded
from atrialviewer.model.shown import visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.beats import overlaid_beats, template_plot
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import Array
from atrialviewer.views.canvas.plot_view import PlotView


class TemplateView(PlotView):
    def __init__(self, workspace: Workspace, index: int) -> None:
        super().__init__(workspace, "Templates")
        self._analyser, self._timeline, self._index = workspace.analyser, workspace.timeline, index
        self.setMinimumHeight(7 * self.line_px)
        self._overlaid = Derived[Array](workspace, self)
        self._page_s: object = None
        for signal in (self._overlaid.changed, self._analyser.analysis_changed):
            signal.connect(self.invalidate)
        self._analyser.status_changed.connect(self.invalidate_message)
        self._timeline.span_changed.connect(self._follow_span)

    def _follow_span(self) -> None:
        if self._analyser.analysis and visible.pages(self._analyser.analysis, self._timeline.span_s) != self._page_s:
            self.invalidate()

    def describe(self) -> Plot:
        analysis, index, beats_mv = self._analyser.analysis, self._index, None
        if analysis is None:
            return Plot("Templates", empty=self._analyser.absence)
        span_s = self._page_s = visible.pages(analysis, self._timeline.span_s)
        if index < len(analysis.classes):
            beats_mv = self._overlaid.get(
                analysis.classes[index], (analysis.lead, span_s), lambda _: overlaid_beats(analysis, index, span_s)
            )
        self.set_stale(self._overlaid.late)
        return template_plot(Scene(analysis, *span_s), index, beats_mv)


@guarded
class TemplateList(QScrollArea):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(widgetResizable=True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Templates")
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._workspace = workspace
        self.plots: list[TemplateView] = []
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
            self.plots.append(TemplateView(self._workspace, index))
            self._column.addWidget(self.plots[-1])
        for index, plot in enumerate(self.plots):
            plot.setVisible(index < count)
