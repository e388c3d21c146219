"""Cancellation made visible: templates, RR intervals, the matrix S, and two methods' residuals."""

import weakref
from typing import TYPE_CHECKING, Any

import numpy as np
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QComboBox

from atrialviewer.analysis.parameters import DECLARATIONS
from atrialviewer.analysis.results.tables import Alignment
from atrialviewer.model.shown import trends, visible
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Array, Span
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis
from atrialviewer.views.canvas.items import MOST_DOTS, Line, padded, paint_dots
from atrialviewer.views.canvas.plotting import DOTTED, Key
from atrialviewer.views.canvas.time_plot import TimePlot
from atrialviewer.views.panels.grid import PlotGrid
from atrialviewer.views.panels.templates import NO_BEATS, TemplateList

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

METHODS = [str(method) for method in DECLARATIONS["cancellation.method"].choices if method != "none"]


class BeatPlot(TimePlot):
    def __init__(self, workspace: Workspace, title: str, y_axis: Axis) -> None:
        super().__init__(workspace, title, y_axis)
        self.veil = 0
        self._pages: tuple[weakref.ref[Array], Span] | None = None

    def pages(self, analysis: "Analysis") -> Span:
        """The span to compute: the last one, for as long as it holds the view."""
        basis, (start_s, end_s) = self._pages or (None, (0, 0))
        if not basis or basis() is not analysis.atrial_mv or not start_s <= self.x_range[0] <= self.x_range[1] <= end_s:
            start_s, end_s = visible.pages(analysis, self.x_range)
            self._pages = weakref.ref(analysis.atrial_mv), (start_s, end_s)
        return start_s, end_s

    def usable_analysis(self, longest_s: int = visible.LONGEST_SPAN_S) -> "Analysis | None":
        """None if there is nothing to show, and then the plot says why."""
        analysis = self.analyser.analysis
        if analysis is None:
            self.set_message(self.analyser.absence)
        else:
            self.set_message(
                visible.obstacle(analysis, self.x_range, longest_s) if len(analysis.beats.time_s) else NO_BEATS
            )
        return None if self.message else analysis

    def report(self, source: Derived[Any]) -> None:
        self.set_message("" if source.value else source.error or "Computing…")
        self.set_stale(source.late)


class IntervalPlot(BeatPlot):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "RR intervals", Axis(unit="ms"))
        self.setToolTip("The interval before each beat, in the colour of its class.")
        self.ghost, self.line = self.add(Line()), self.add(Line())
        self._beats: tuple[Array, ...] = ()

    def redraw(self) -> None:
        if analysis := self.usable_analysis(longest_s=3600):
            colours, pinned = theme.current(), self.analyser.pinned
            time_s, rr_ms, _ = self._beats = visible.rr_intervals_ms(analysis, self.x_range)
            self.line.set_points(*(time_s, rr_ms) if len(time_s) <= MOST_DOTS else trends.NO_POINTS, colours.ghost)
            ghost = (
                visible.rr_intervals_ms(pinned, self.x_range)[:2]
                if pinned and len(time_s) <= MOST_DOTS
                else trends.NO_POINTS
            )
            self.legend = [Key("pinned", colours.ghost)] if len(ghost[0]) else []
            self.ghost.set_key_points(*ghost, Key("pinned", colours.ghost), 4)
            low, high = padded(rr_ms, ghost[1], least=300, margin=0.15)
            self.set_range(y=(max(low, 0), high))
            self.set_message("" if np.isfinite(rr_ms).any() else "No RR interval ends in this span.")

    def paint_over(self, painter: QPainter) -> None:
        super().paint_over(painter)
        time_s, rr_ms, classes = self._beats
        for index in np.unique(classes):
            members = classes == index
            paint_dots(self, painter, time_s[members], rr_ms[members], theme.current().of_class(index))


class AlignmentPlot(BeatPlot):
    """Stridh and Sörnmo 2001, figure 4."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Matrix S", Axis(unit="gain"))
        self.setToolTip(
            "How spatiotemporal cancellation fits the template to each beat, whichever method is chosen.\n"
            "Solid, near 1: a lead's own share. Dotted, near 0: what it takes from the others. Breathing sways both."
        )
        self.lines: list[Line] = []
        self._alignment = Derived[tuple[Array, Alignment]](workspace, self)
        self._alignment.changed.connect(self.invalidate)

    def redraw(self) -> None:
        analysis, pipeline = self.usable_analysis(), self.analyser.pipeline
        if analysis is None or pipeline is None:
            return
        span_s = self.pages(analysis)
        found = self._alignment.get(
            analysis.atrial_mv,
            (analysis.lead, span_s, analysis.parameters.cancellation),
            lambda progress: visible.alignment(pipeline, analysis, span_s, progress),
        )
        self.report(self._alignment)
        if found is None:
            return
        time_s, group = found
        first, stop = np.searchsorted(time_s, self.x_range)
        beats, count, series = slice(max(first - 1, 0), stop + 1), len(group.leads), theme.current().series
        self.lines += [self.add(Line()) for _ in range(count**2 - len(self.lines))]
        self.legend = [Key(lead, series[index % len(series)]) for index, lead in enumerate(group.leads)]
        for index, line in enumerate(self.lines):
            source, lead = divmod(index, count)
            points = (time_s[beats], group.matrix[beats, source, lead]) if source < count else trends.NO_POINTS
            own = self.legend[lead]
            line.set_key_points(*points, own if source == lead else Key("", own.colour, DOTTED), 1)
        self.set_range(y=padded(group.matrix[beats], [0, 1]))


class ResidualPlot(BeatPlot):
    """The chosen method's residual, or, `beside` that plot and on its scale, another method's."""

    def __init__(self, workspace: Workspace, beside: "ResidualPlot | None" = None) -> None:
        super().__init__(workspace, "Residual", Axis(unit="µV"))
        self.line = self.add(Line())
        self.residual = Derived[tuple[str, trends.Points]](workspace, self)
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

    def _method(self, chosen: str) -> str:
        if self.methods is None:
            return chosen
        if self.methods.currentText() == chosen:  # a method beside itself shows nothing
            self.methods.setCurrentText(next(method for method in METHODS if method != chosen))
        return self.methods.currentText()

    def redraw(self) -> None:
        analysis, pipeline = self.usable_analysis(), self.analyser.pipeline
        self.title = "Compared with" if self.methods else "Residual"
        if analysis is None or pipeline is None:
            return
        method, span_s = self._method(analysis.parameters.cancellation.method), self.pages(analysis)
        # The atrial signal stays the same array until cancellation runs again, so later stages' sliders cost nothing.
        found = self.residual.get(
            analysis.atrial_mv,
            (method, analysis.lead, span_s, analysis.parameters.cancellation),
            lambda progress: (method, visible.residual_uv(pipeline, analysis, method, span_s, progress)),
        )
        self.report(self.residual)
        if found is None or found[0] != method:
            self.set_message(self.residual.error or "Computing…")
            return
        if not self.methods:
            self.title = f"Residual of {analysis.lead}, {method}"
        self.y_axis = Axis(unit=trends.amplitude_unit(analysis.recording))
        shown = {
            plot: visible.thinned(plot.residual.value[1], self.x_range, self.area.width())
            for plot in self._pair
            if plot.residual.value
        }
        self.line.set_points(*shown[self], theme.current().muted if self.methods else theme.current().atrial)
        reach = max(np.abs(padded(*(values for _, values in shown.values()), least=50, margin=0.03)))
        self.set_range(y=(-reach, reach))


class BeatsPanel(PlotGrid):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.templates = TemplateList(workspace)
        self.intervals, self.alignment = IntervalPlot(workspace), AlignmentPlot(workspace)
        self.residual = ResidualPlot(workspace)
        self.other_residual = ResidualPlot(workspace, beside=self.residual)
        self.arrange()

    def arrange(self) -> None:
        plots = self.intervals, self.alignment, self.residual, self.other_residual
        rows = 4 if self.height() >= 4 * 6 * self.intervals.line_px else 2
        cells = [(plot, (index % rows, 1 + index // rows, 1, 1)) for index, plot in enumerate(plots)]
        self.place([(self.templates, (0, 0, rows, 1)), *cells], (1, 3) if rows == 4 else (1, 1.15, 1.7))
        for index, plot in enumerate(plots):
            plot.shows_time_axis = index % rows == rows - 1
            plot.invalidate()
