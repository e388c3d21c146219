"""The spectral profile at the cursor."""

from PySide6.QtCore import QPointF

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.model.shown.visible import whole_scene
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.peaks import peak_near
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.profile import TITLE, profile_plot
from atrialviewer.plots.validity import row_at
from atrialviewer.views.canvas.plot_view import Offer, PlotView
from atrialviewer.views.panels.rate_setting import rate_offer


class ProfilePanel(PlotView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TITLE)
        self._workspace, self.analyser, self.timeline = workspace, workspace.analyser, workspace.timeline
        self._rows: tuple[int | None, ...] = ()
        for signal in (self.analyser.analysis_changed, self.analyser.pinned_changed, self.timeline.clock_changed):
            signal.connect(self.invalidate)
        self.analyser.status_changed.connect(self.invalidate_message)
        self.analyser.starting.connect(self._prepare)
        self.timeline.cursor_changed.connect(self._follow_cursor)

    def describe(self) -> Plot:
        scene, self._rows = whole_scene(self._workspace), self._rows_at_cursor()
        return profile_plot(scene, self.timeline.cursor_s) if scene else Plot(TITLE, empty=self.analyser.absence)

    def offer_at(self, position: QPointF) -> Offer | None:
        """A peak of the plain spectrum: the profile's own peaks lie where the track is, right or wrong."""
        spectrum = self.plot.layer("Welch") or self.plot.layer("Spectrum")
        pointed_hz = self.x_axis.value(self.x_at(position.x()))
        if spectrum is None:
            return None
        return rate_offer(self._workspace, peak_near(spectrum.x, spectrum.y, pointed_hz), self.timeline.cursor_s)

    def _prepare(self) -> None:
        """In a long recording, the profiles and the spectra round the cursor are computed when they are first read."""
        time_s = self.timeline.cursor_s

        def read(analysis: Analysis) -> object:
            row = row_at(analysis, time_s)
            return None if row is None else (analysis.profiles[row], analysis.spectrogram.spectra_uv[row])

        if self.isVisible():
            self.analyser.prepare(read)

    def _rows_at_cursor(self) -> tuple[int | None, ...]:
        shown = self.analyser.analysis, self.analyser.pinned
        return tuple(None if each is None else row_at(each, self.timeline.cursor_s) for each in shown)

    def _follow_cursor(self) -> None:
        if self._rows_at_cursor() != self._rows:
            self.invalidate()
