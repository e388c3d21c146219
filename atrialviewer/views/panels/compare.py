"""Bessel, Choi-Williams and STFT of the visible span, on one scale."""

from dataclasses import replace

from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS
from atrialviewer.model.shown.comparison import Comparison
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.distributions import SPECTRA_TITLE, Compared, colours_for, distribution_plot, spectra_plot
from atrialviewer.plots.plot import Plot
from atrialviewer.views.canvas.adjustment import Adjustment
from atrialviewer.views.canvas.frame import RIGHT_PX
from atrialviewer.views.canvas.plot_view import PlotView
from atrialviewer.views.canvas.time_view import SlidingView
from atrialviewer.views.panels.grid import PlotGrid


class DistributionView(SlidingView):
    def __init__(self, workspace: Workspace, kind: str, comparison: Comparison, adjustment: Adjustment) -> None:
        super().__init__(workspace, DISTRIBUTIONS[kind], adjustment)
        self.kind, self._comparison = kind, comparison
        self.shows_colour_bar = False  # that of the spectra serves all
        self.compared: Compared | None = None
        self._colours: object = None
        comparison.changed.connect(self._follow_comparison)

    def _follow_comparison(self) -> None:
        """A slider of another distribution leaves this one as it is, unless it moves their common colours."""
        found, analysis = self._comparison.found, self.analyser.analysis
        same = found and found[self.kind] is self.compared and self._comparison.late == self.stale
        if not (same and analysis and self._colours == colours_for(analysis, found.values())):
            self.invalidate()

    def show_analysis(self) -> None:
        """A paint now would show nothing new, and only delay the computation."""
        if self.isVisible() and self.compared and not isinstance(self._comparison.ask(), str):
            return
        self.invalidate()

    def describe(self) -> Plot:
        answer, analysis = self._comparison.ask(), self.analyser.analysis
        self.set_stale(self._comparison.late)
        if isinstance(answer, str) or analysis is None:
            self.compared = None
            return self.empty(str(answer))
        self.compared = answer[self.kind]
        plot = distribution_plot(self.scene_of(analysis), self.compared, answer.values())
        self._colours = plot.colours
        return replace(plot, notes=self.compared.notes(self.x_range))

    def slide(self) -> None:
        super().slide()
        if self.compared:
            self.plot = replace(self.plot, notes=self.compared.notes(self.x_range))


class CursorSpectra(PlotView):
    def __init__(self, workspace: Workspace, comparison: Comparison, adjustment: Adjustment) -> None:
        super().__init__(workspace, SPECTRA_TITLE, adjustment)
        self._timeline, self._analyser, self._comparison = workspace.timeline, workspace.analyser, comparison
        for signal in (comparison.changed, self._timeline.cursor_changed):
            signal.connect(self.invalidate)
        for signal in (self._timeline.span_changed, self._analyser.analysis_changed):
            signal.connect(self._ask_again)
        self._analyser.status_changed.connect(self.invalidate_message)

    def _ask_again(self) -> None:
        """Nothing changes here until new distributions arrive, unless it leaves or enters what can be computed."""
        if self.message or not self.isVisible() or isinstance(self._comparison.ask(), str):
            self.invalidate()

    def describe(self) -> Plot:
        answer, analysis = self._comparison.ask(), self._analyser.analysis
        self.set_stale(self._comparison.late)
        if isinstance(answer, str) or analysis is None:
            return Plot(SPECTRA_TITLE, empty=str(answer))
        return spectra_plot(analysis, self._timeline.cursor_s, answer.values())


class ComparePanel(PlotGrid):
    """Side by side, or above each other when there is the height for it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        comparison, adjustment = Comparison(workspace, self), Adjustment(self)
        self.plots = [DistributionView(workspace, kind, comparison, adjustment) for kind in DISTRIBUTIONS]
        self.spectra = CursorSpectra(workspace, comparison, adjustment)
        self._left_px = self.spectra.left_px
        self.arrange()

    def arrange(self) -> None:
        count, line_px = len(self.plots), self.spectra.line_px
        stacked = self.height() >= count * 9 * line_px
        for index, plot in enumerate([*self.plots, self.spectra]):
            labelled = index == 0 or stacked  # side by side, the first plot's axis serves all
            plot.shows_y_axis, plot.left_px = labelled, self._left_px if labelled else RIGHT_PX
            plot.invalidate()
        for index, plot in enumerate(self.plots):
            plot.shows_x_axis = not stacked or index == count - 1
        if stacked:
            cells = [(plot, (row, 0, 1, 1)) for row, plot in enumerate(self.plots)]
            self.place([*cells, (self.spectra, (0, 1, count, 1))], (self.width() - 20 * line_px, 20 * line_px))
        else:
            margins = [self._left_px - RIGHT_PX, *[0] * (count - 1), 3 * line_px]  # for the axis and the colour bar
            each_px = (self.width() - sum(margins)) / (count + 1)
            cells = [(plot, (0, column, 1, 1)) for column, plot in enumerate(self.plots)]
            self.place([*cells, (self.spectra, (0, count, 1, 1))], [each_px + margin for margin in margins])
