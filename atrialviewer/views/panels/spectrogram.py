"""The log-frequency STFT with the frequency track on it."""

from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QAction, QPainter

from atrialviewer.model.shown import trends, visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis, linear_ticks, log_ticks
from atrialviewer.views.canvas.items import Heat, Line, paint_colour_bar
from atrialviewer.views.canvas.plotting import DASHED, LEFT, Key
from atrialviewer.views.canvas.time_plot import SlidingPlot

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

LIFT = 0.75  # colour follows this power of the magnitude, so that harmonics show beside their fundamental


class SpectrogramPanel(SlidingPlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Spectrogram", Axis("Frequency", "Hz", log_ticks))
        self.grid, self.veil, self.selection_tint = False, 0.7, 0
        self.right_px = round(self.metrics.horizontalAdvance("000") + 24)
        self.heat: Heat | None = None
        self.ghost, self.truth, self.adaptive, self.track = (self.add(Line()) for _ in range(4))
        self._full_scale_uv = 1.0
        self._spectra = trends.Spectra(workspace, self)
        self._track, self._ghost = (trends.TrendLine(workspace, self, "frequency_hz") for _ in range(2))
        self._adaptive = Derived[trends.Points](workspace, self)
        for source in (self._spectra, self._track, self._ghost, self._adaptive):
            source.changed.connect(self.invalidate)
        self.show_adaptive = QAction("Always show the adaptive track", self, checkable=True)
        self.show_adaptive.toggled.connect(self.invalidate)
        self.addAction(self.show_adaptive)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def redraw(self) -> None:
        analysis, pinned, colours = self.analyser.analysis, self.analyser.pinned, theme.current()
        self.title, self.heat = "Spectrogram", None
        self.set_message("" if analysis else self.analyser.absence)
        if analysis is None:
            return
        self.title = f"Spectrogram of {analysis.lead}"
        span_s, width_px = self.page()
        log_hz = np.log10(analysis.spectrogram.frequency_hz)
        self.set_range(y=(log_hz[0], log_hz[-1]))
        self._full_scale_uv = trends.full_scale_uv(analysis.spectrogram, analysis.trend)
        if image := self._spectra.image(analysis, span_s, width_px):
            if image.merged:  # maxima are higher than single spectra
                self._full_scale_uv *= 1.5
            self.heat = Heat(
                image.time_s, log_hz, image.step_s, (image.rows / self._full_scale_uv) ** LIFT, colours.heat
            )
        self.legend = []
        opacity = 0.5 if image and image.merged else 1  # the track is then a band, which would hide the peak
        track, ghost = self._track.points(analysis, span_s, width_px), self._ghost.points(pinned, span_s, width_px)
        self._show(self.track, track, Key("track", theme.translucent(colours.model, opacity)), 2)
        self._show(self.ghost, ghost, Key("pinned", colours.ghost), 4)
        adaptive = visible.thinned(self._adaptive_points(analysis, span_s), span_s, width_px)
        self._show(self.adaptive, adaptive, Key("adaptive", colours.adaptive), 1.5)
        true = trends.true_frequency(analysis.recording, span_s, width_px)
        self._show(self.truth, true, Key("true", colours.truth, DASHED), 1.5)

    def _show(self, line: Line, points: trends.Points, key: Key, width: float) -> None:
        line.set_key_points(points[0], np.log10(np.maximum(points[1], 0.1)), key, width)
        self.legend += [key] if len(line.values()) else []

    def _adaptive_points(self, analysis: "Analysis", span_s: tuple[float, float]) -> trends.Points:
        wanted = self.show_adaptive.isChecked() or analysis.parameters.tracking.method == "adaptive"
        if not wanted or visible.obstacle(analysis, span_s, longest_s=3600):
            self._adaptive.forget()
            return trends.NO_POINTS
        return (
            self._adaptive.get(analysis, span_s, lambda _: visible.adaptive_frequency(analysis, span_s))
            or trends.NO_POINTS
        )

    def paint_under(self, painter: QPainter) -> None:
        if self.heat:
            self.heat.paint(self, painter)

    def paint_over(self, painter: QPainter) -> None:
        super().paint_over(painter)
        bar = QRectF(self.area.right() + 7, self.area.top(), 7, self.area.height())
        ticks = linear_ticks(0, self._full_scale_uv, min(bar.height() / (2.5 * self.line_px), 8))
        shares = [((value / self._full_scale_uv) ** LIFT, text) for value, text in ticks]
        paint_colour_bar(self, painter, bar, theme.current().heat, shares)
        below = QRectF(bar.left() + 3, bar.bottom() + 4, self.right_px, self.line_px)
        painter.drawText(below, LEFT, trends.amplitude_unit(self.document.recording))
