"""Cancellation made visible: templates, RR intervals, the matrix S, and two methods' residuals."""

import weakref
from typing import Any

from PySide6.QtWidgets import QComboBox

from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.tables import Alignment
from atrialviewer.model.shown import visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.beats import NO_BEATS, alignment_plot, interval_plot
from atrialviewer.plots.layers import Points
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.decimation import thinned, within
from atrialviewer.plots.reducing.margins import LONGEST_SPAN_S
from atrialviewer.plots.residual import method_plot, reach_of
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import Array, Span
from atrialviewer.views import theme
from atrialviewer.views.canvas.time_view import TimeView
from atrialviewer.views.panels.grid import PlotGrid
from atrialviewer.views.panels.templates import TemplateList

METHODS = [str(method) for method in DECLARATIONS["cancellation.method"].choices if method != "none"]
_LONGEST_RR_S = 3600


class BeatView(TimeView):
    longest_s = LONGEST_SPAN_S
    _pages: tuple[weakref.ref[object], Span] | None = None

    def describe(self) -> Plot:
        if analysis := self.analyser.analysis:
            if not len(analysis.beats.time_s):
                return self.empty(NO_BEATS)
            if obstacle := visible.obstacle(analysis, self.x_range, self.longest_s):
                return self.empty(obstacle)
        return super().describe()

    def pages(self, analysis: Analysis) -> Span:
        """The span to compute: the last one, for as long as it holds the view."""
        if self._pages:
            basis, (start_s, end_s) = self._pages
            if basis() is analysis.signal_mv and start_s <= self.x_range[0] and self.x_range[1] <= end_s:
                return start_s, end_s
        self._pages = weakref.ref(analysis.signal_mv), visible.pages(analysis, self.x_range)
        return self._pages[1]


class IntervalView(BeatView):
    longest_s = _LONGEST_RR_S

    def describe_scene(self, scene: Scene) -> Plot:
        return interval_plot(scene)


class AlignmentView(BeatView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Matrix S")
        self._alignment = Derived[tuple[Array, Alignment]](workspace, self)
        self._alignment.changed.connect(self.invalidate)

    def describe_scene(self, scene: Scene) -> Plot:
        analysis, pipeline, span_s = scene.analysis, self.analyser.pipeline, self.pages(scene.analysis)
        assert pipeline is not None
        found = self._alignment.get(
            analysis.signal_mv,
            (analysis.lead, span_s, analysis.parameters.cancellation),
            lambda progress: visible.alignment(pipeline, analysis, span_s, progress),
        )
        self.set_stale(self._alignment.late)
        return alignment_plot(scene, *found) if found else self.empty(self._alignment.error or "Computing…")


class MethodView(BeatView):
    """The chosen method's residual, or, `beside` that plot and on its scale, another method's."""

    def __init__(self, workspace: Workspace, beside: "MethodView | None" = None) -> None:
        super().__init__(workspace, "Compared with" if beside else "Residual", beside.adjustment if beside else None)
        self.residual = Derived[tuple[str, Points]](workspace, self)
        self._pair = [self]
        self.residual.changed.connect(self.invalidate)
        self.methods: QComboBox | None = None
        if beside:
            self._pair = beside._pair = [beside, self]
            self.residual.changed.connect(beside.invalidate)
            beside.residual.changed.connect(self.invalidate)
            self.methods = QComboBox(self)
            self.methods.setFont(theme.small_font())
            self.methods.setAccessibleName("Method to compare with")
            self.methods.addItems(METHODS)
            self.methods.setFixedHeight(self.line_px + 5)
            self.methods.currentIndexChanged.connect(self.invalidate)

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        if self.methods:
            self.methods.adjustSize()
            self.methods.move(self.width() - self.right_px - self.methods.width(), 1)

    def redraw(self) -> None:
        super().redraw()
        if self.methods:
            self.title = self.accessibleName()  # the box beside it names the method

    def describe_scene(self, scene: Scene) -> Plot:
        analysis, pipeline, span_s = scene.analysis, self.analyser.pipeline, self.pages(scene.analysis)
        assert pipeline is not None
        method = self._method(analysis.parameters.cancellation.method)
        # The atrial signal stays the same array until cancellation runs again, so later stages' sliders cost nothing.
        found = self.residual.get(
            analysis.signal_mv,
            (method, analysis.lead, span_s, analysis.parameters.cancellation),
            lambda progress: (method, visible.residual_mv(pipeline, analysis, method, span_s, progress)),
        )
        self.set_stale(self.residual.late)
        if found is None or found[0] != method:
            return self.empty(self.residual.error or "Computing…")
        traces = (within(view.residual.value[1], scene.span_s) for view in self._pair if view.residual.value)
        return method_plot(scene, reach_of(*traces), thinned(found[1], scene.span_s, scene.columns), method)

    def _method(self, chosen: str) -> str:
        if self.methods is None:
            return chosen
        if self.methods.currentText() == chosen:  # a method beside itself shows nothing
            self.methods.setCurrentText(next(method for method in METHODS if method != chosen))
        return self.methods.currentText()


class BeatsPanel(PlotGrid):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.templates = TemplateList(workspace)
        self.intervals, self.alignment = IntervalView(workspace, "RR intervals"), AlignmentView(workspace)
        self.residual = MethodView(workspace)
        self.other_residual = MethodView(workspace, beside=self.residual)
        self.arrange()

    def arrange(self) -> None:
        plots = self.intervals, self.alignment, self.residual, self.other_residual
        rows = 4 if self.height() >= 4 * 6 * self.intervals.line_px else 2
        cells = [(plot, (index % rows, 1 + index // rows, 1, 1)) for index, plot in enumerate(plots)]
        self.place([(self.templates, (0, 0, rows, 1)), *cells], (1, 3) if rows == 4 else (1, 1.15, 1.7))
        for index, plot in enumerate(plots):
            plot.shows_x_axis = index % rows == rows - 1
            plot.invalidate()
