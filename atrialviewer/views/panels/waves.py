"""The mean atrial cycle of the recording, or of the selection, in every lead."""

from atrialviewer.analysis.results.atrial_wave import AtrialWave
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.visible import whole_scene
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.waves import TITLE, Room, waves_plot
from atrialviewer.recording import Span
from atrialviewer.views.canvas.frame import RIGHT_PX
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.widgets.screen import screen_px_per_mm

_SAMPLE = "Mean ± SD of 48 cycles of 212 ms. 100 mm/s, 50 mm/mV"  # to measure a letter by, at its widest


class WavesPanel(PlotView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TITLE)
        self._workspace = workspace
        self.shows_x_axis = self.shows_y_axis = False
        self.left_px = RIGHT_PX
        self._averaged = Derived[tuple[Span | None, AtrialWave | None]](workspace, self)
        self._px_per_mm = 0.0
        analyser, timeline = workspace.analyser, workspace.timeline
        for signal in (
            self._averaged.changed, analyser.analysis_changed, timeline.selection_changed, timeline.clock_changed
        ):  # fmt: skip
            signal.connect(self.invalidate)
        analyser.status_changed.connect(self.invalidate_message)
        workspace.paper.changed.connect(self._follow_screen_scale)

    def describe(self) -> Plot:
        if (scene := whole_scene(self._workspace)) is None:
            return Plot(TITLE, empty=self._workspace.analyser.absence)
        analysis, wanted_s = scene.analysis, self._workspace.timeline.selection_s
        averaged = self._averaged.get(analysis, wanted_s, lambda _: (wanted_s, analysis.atrial_wave(*wanted_s or ())))
        self.set_stale(self._averaged.late)
        if averaged is None:
            return Plot(TITLE, empty=self._averaged.error or "Computing…")
        span_s, wave = averaged
        self._px_per_mm = self._true_scale()
        sizes_px = self.area.width(), self.area.height(), self.text_px(_SAMPLE) / len(_SAMPLE) * 1.05, self.line_px
        room = Room(*(size_px / self._px_per_mm for size_px in sizes_px))
        return waves_plot(analysis, wave, room, f"selection, {scene.span_text(span_s)}" if span_s else "")

    def export_figure(self, plot: Plot) -> None:
        """As the figure, which is laid out for its own size and so stays true to scale."""
        if self._workspace.analyser.final:
            self._workspace.figure_wanted.emit("atrial-wave")
        else:
            self.said.emit("Wait until the analysis is complete.")

    def _true_scale(self) -> float:
        return screen_px_per_mm(self.screen()) * self._workspace.paper.screen_correction

    def _follow_screen_scale(self) -> None:
        if self._true_scale() != self._px_per_mm:
            self.invalidate()
