"""The log-frequency STFT with the frequency track on it."""

from PySide6.QtCore import QPointF
from PySide6.QtGui import QAction

from atrialviewer.model.shown import visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.layers import NO_POINTS, Points
from atrialviewer.plots.peaks import peak_near
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.spectrogram import adaptive_frequency, full_scale_uv, spectrogram_basis, spectrogram_plot
from atrialviewer.views.canvas.plot_view import Offer
from atrialviewer.views.canvas.time_view import SlidingView
from atrialviewer.views.panels.rate_setting import rate_offer

_LONGEST_ADAPTIVE_S = 3600


class SpectrogramPanel(SlidingView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Spectrogram")
        self._workspace = workspace
        self._adaptive = Derived[Points](workspace, self)
        self._adaptive.changed.connect(self.invalidate)
        self.show_adaptive = QAction("Always show the adaptive track", self, checkable=True)
        self.show_adaptive.toggled.connect(self.invalidate)
        self.addAction(self.show_adaptive)
        self.analyser.starting.connect(self._prepare)

    def basis(self) -> object:
        return self.analyser.analysis and spectrogram_basis(self.analyser.analysis)

    def describe_scene(self, scene: Scene) -> Plot:
        return spectrogram_plot(scene, self._adaptive_hz(scene))

    def offer_at(self, position: QPointF) -> Offer | None:
        time_s, spectra = self.x_at(position.x()), self.plot.layer("STFT")
        if spectra is None or not spectra.x_edges[0] <= time_s <= spectra.x_edges[1]:
            return None
        column = abs(spectra.x - time_s).argmin()
        pointed_hz = self.y_axis.value(self.y_at(position.y()))
        return rate_offer(self._workspace, peak_near(spectra.y, spectra.values[column], pointed_hz), time_s)

    def _prepare(self) -> None:
        if self.isVisible():
            self.analyser.prepare(full_scale_uv)

    def _adaptive_hz(self, scene: Scene) -> Points:
        analysis, span_s = scene.analysis, scene.span_s
        wanted = self.show_adaptive.isChecked() or analysis.parameters.tracking.method == "adaptive"
        if not wanted or visible.obstacle(analysis, span_s, _LONGEST_ADAPTIVE_S):
            self._adaptive.forget()
            return NO_POINTS
        return self._adaptive.get(analysis, span_s, lambda _: adaptive_frequency(analysis, span_s)) or NO_POINTS
