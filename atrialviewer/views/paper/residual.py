"""The analysed lead with its ventricular beats removed."""

import math
from dataclasses import replace
from weakref import ref

from PySide6.QtCore import QPointF

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.time_frequency import AdaptiveTrack
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.excerpts import Feed, residual_range_mv, residual_source
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.layers import Points
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.residual import residual_plot
from atrialviewer.plots.scene import Scene
from atrialviewer.views.paper.sheet import Sheet


class ResidualPanel(Sheet):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Residual")
        self._present, self._pinned = Feed(self), Feed(self)
        self._adaptive = Derived[AdaptiveTrack](workspace, self)
        self._range_mv = 0.1
        for feed in (self._present, self._pinned):
            feed.changed.connect(self.invalidate)
            self.document.recording_changed.connect(feed.forget)
        self._adaptive.changed.connect(self.invalidate)
        self.analyser.analysis_changed.connect(self._fit)
        self.analyser.starting.connect(self._prepare)
        self.analyser.pinned_changed.connect(self._pinned.forget)

    def basis(self) -> object:
        """Most sliders change neither the residual nor what is shaded over it."""
        analysis = self.analyser.analysis
        if analysis is None or analysis.parameters.tracking.method == "adaptive":
            return None
        return _source_of(analysis), analysis.parameters.spectrum, analysis.trend.reason.tobytes()

    def show_analysis(self) -> None:
        """While the new trace is on its way, a paint would show the old one, and only delay it."""
        analysis = self.analyser.analysis
        if not (analysis and self.isVisible() and self._trace(analysis, self._present) and self._present.outdated):
            self.invalidate()

    def _prepare(self) -> None:
        feed, page = self._present, (self.shown_span_s(), self.step_s)
        if self.isVisible() and not self.message:
            self.analyser.prepare(lambda new: feed.prepare(_source_of(new), lambda: new.lead_residual, *page))

    def _fit(self) -> None:
        if self.analyser.analysis:
            self._range_mv = residual_range_mv(self.analyser.analysis)
        else:
            self._present.forget()

    @property
    def zero_px(self) -> float:
        return self.y_px(0.0)

    def redraw(self) -> None:
        super().redraw()
        self.px_per_mv = self.y_px(0.0) - self.y_px(1000.0)

    def describe_scene(self, scene: Scene) -> Plot:
        gain_px_mv = self.paper.style.residual_gain_mm_mv * self.px_per_mm
        reach_mv = self.area.height() / 2 / gain_px_mv if gain_px_mv else self._range_mv
        pinned = self._trace(scene.screen.pinned, self._pinned) if scene.screen.pinned else None
        trace = self._trace(scene.analysis, self._present)
        self.set_stale(self._present.late)
        plot = residual_plot(scene, reach_mv, trace, pinned, self._component(scene.analysis))
        return plot if trace else replace(plot, remark="Computing…", empty=self._present.error)

    def _trace(self, analysis: Analysis, feed: Feed) -> Points | None:
        excerpt = feed.get(_source_of(analysis), lambda: analysis.lead_residual, self.x_range, self.step_s)
        return excerpt.line(0, *self.x_range) if excerpt else None

    def _component(self, analysis: Analysis) -> Points | None:
        start_s, end_s = max(self.x_range[0], analysis.start_s), min(self.x_range[1], analysis.end_s)
        if analysis.parameters.tracking.method != "adaptive" or start_s >= end_s:
            return None
        track = self._adaptive.get(analysis, self.x_range, lambda _: analysis.adaptive_track(start_s, end_s))
        return None if track is None or self._adaptive.late else (track.time_s, track.component_mv)

    def value_at(self, position: QPointF) -> tuple[str, float]:
        analysis, excerpt = self.analyser.analysis, self._present.excerpt
        if analysis is None or excerpt is None or self._present.outdated:
            return "", math.nan
        return f"{analysis.lead} residual", excerpt.value_mv(0, self.x_at(position.x()))


def _source_of(analysis: Analysis) -> object:
    """With the recording: work on the last one may end after the next has opened."""
    return ref(analysis.recording), residual_source(analysis), analysis.lead
