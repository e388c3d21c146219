"""The analysed lead with its ventricular beats removed."""

import math
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter

from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.excerpts import Feed, residual_range_mv, residual_source
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis
from atrialviewer.views.canvas.plotting import Key, pen
from atrialviewer.views.paper.sheet import Sheet

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis


class ResidualPanel(Sheet):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Residual")
        self._present, self._pinned = Feed(self), Feed(self)
        self._adaptive: Derived[Any] = Derived(workspace, self)
        self._range_mv = 0.1
        self._basis: object = None
        for feed in (self._present, self._pinned):
            feed.changed.connect(self.invalidate)
            self.document.recording_changed.connect(feed.forget)
        self._adaptive.changed.connect(self.invalidate)
        self.analyser.analysis_changed.connect(self._fit)
        self.analyser.pinned_changed.connect(self._pinned.forget)

    def follow_analysis(self) -> None:
        """Most sliders change neither the residual nor what is shaded over it."""
        analysis, basis = self.analyser.analysis, None
        if analysis and analysis.parameters.tracking.method != "adaptive":
            basis = (
                analysis.lead,
                residual_source(analysis),
                analysis.parameters.spectrum,
                analysis.trend.reason.tobytes(),
            )
        if basis is None or basis != self._basis:
            self._basis = basis
            self.invalidate()

    def _fit(self) -> None:
        if self.analyser.analysis:
            self._range_mv = residual_range_mv(self.analyser.analysis)
        else:
            self._present.forget()

    def redraw(self) -> None:
        analysis, pinned, colours = self.analyser.analysis, self.analyser.pinned, theme.current()
        self.lines, self.legend = [], []
        self.title = f"Atrial signal: the residual of lead {analysis.lead}" if analysis else "Atrial signal"
        self.set_message("" if analysis else self.analyser.absence)
        if analysis is None:
            return
        gain_mm_mv = self.paper.style.residual_gain_mm_mv
        self.px_per_mv = gain_mm_mv * self.px_per_mm or self.area.height() / 2 / self._range_mv
        half_uv = 1000 * self.area.height() / 2 / self.px_per_mv
        self.y_axis = Axis("", "µV" if analysis.recording.calibrated else "a.u.")
        self.set_range(y=(-half_uv, half_uv))
        if pinned:
            self._draw(pinned, self._pinned, theme.translucent(colours.ghost, 0.6))
            self.legend.append(
                Key("pinned" if pinned.lead == analysis.lead else f"pinned, {pinned.lead}", colours.ghost)
            )
        self._draw(analysis, self._present, colours.atrial)
        if self._present.excerpt is None:
            self.legend.append(Key("Computing…"))
        if analysis.parameters.tracking.method == "adaptive":
            self._draw_component(analysis)
        if self._present.error:
            self.set_message(self._present.error)
        self.set_stale(self._present.late)

    def _draw(self, analysis: "Analysis", feed: Feed, colour: str | QColor) -> None:
        if excerpt := feed.get(residual_source(analysis), lambda: analysis.residual, self.x_range, self.step_s):
            line = excerpt.line(analysis.recording.leads.index(analysis.lead), *self.x_range)
            self.add_line(colour, *line, self.area.center().y(), self.px_per_mv)

    def _draw_component(self, analysis: "Analysis") -> None:
        start_s, end_s = max(self.x_range[0], analysis.start_s), min(self.x_range[1], analysis.end_s)
        colour = theme.current().adaptive
        self.legend.insert(0, Key("adaptive tracker's component", colour))
        if start_s < end_s:
            track = self._adaptive.get(analysis, self.x_range, lambda _: analysis.adaptive_track(start_s, end_s))
            if track is not None and not self._adaptive.late:
                self.add_line(colour, track.time_s, track.component_mv, self.area.center().y(), self.px_per_mv)

    def value_at(self, position: QPointF) -> tuple[str, float]:
        analysis, excerpt = self.analyser.analysis, self._present.excerpt
        if analysis is None or excerpt is None or self._present.outdated:
            return "", math.nan
        lead = analysis.recording.leads.index(analysis.lead)
        return f"{analysis.lead} residual", excerpt.value_mv(lead, self.x_at(position.x()))

    def paint_under(self, painter: QPainter) -> None:
        """A faint rule under each QRS complex shows where its remains would lie."""
        if analysis := self.analyser.analysis:
            first, last = analysis.beats.time_s.searchsorted(self.x_range)
            painter.setPen(pen(theme.current().rule))
            columns = self.x_px(analysis.beats.time_s[first:last]).round()
            painter.drawLines([QLineF(x, self.area.top(), x, self.area.bottom()) for x in columns])
        self.paint_lines(painter)
