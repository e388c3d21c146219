"""The spectral profile at the cursor."""

from atrialviewer.analysis.results.tables import Spectrum
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.profile import TITLE, profile_plot
from atrialviewer.plots.validity import row_at
from atrialviewer.views.canvas.plot_view import PlotView


class ProfilePanel(PlotView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, TITLE)
        self.analyser, self.timeline = workspace.analyser, workspace.timeline
        self._rows: tuple[int | None, ...] = ()
        self._welch = Derived[Spectrum](workspace, self)
        for signal in (self.analyser.analysis_changed, self.analyser.pinned_changed, self._welch.changed):
            signal.connect(self.invalidate)
        self.analyser.status_changed.connect(self.invalidate_message)
        self.timeline.cursor_changed.connect(self._follow_cursor)

    def describe(self) -> Plot:
        analysis, self._rows = self.analyser.analysis, self._rows_at_cursor()
        if analysis is None:
            return Plot(TITLE, empty=self.analyser.absence)
        welch = self._welch.get(analysis, None, lambda _: analysis.welch)
        return profile_plot(analysis, self.timeline.cursor_s, welch, self.analyser.pinned)

    def _rows_at_cursor(self) -> tuple[int | None, ...]:
        shown = self.analyser.analysis, self.analyser.pinned
        return tuple(None if each is None else row_at(each, self.timeline.cursor_s) for each in shown)

    def _follow_cursor(self) -> None:
        if self._rows_at_cursor() != self._rows:
            self.invalidate()
