"""Bessel, Choi-Williams and STFT of the visible span, on one scale."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QPainter

from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS
from atrialviewer.model.shown import trends
from atrialviewer.model.shown.comparison import RANGE_DB, SHOWN_BAND_HZ, Compared, Comparison
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis, linear_ticks
from atrialviewer.views.canvas.items import Heat, Line, paint_colour_bar, paint_dots
from atrialviewer.views.canvas.plotting import DASHED, DOTTED, LEFT, SOLID, Key, Plot, pen
from atrialviewer.views.canvas.time_plot import TimePlot
from atrialviewer.views.panels.grid import PlotGrid

FREQUENCY = Axis("Frequency", "Hz")


def _distributions(plot: Plot, comparison: Comparison) -> dict[str, Compared]:
    """If there are none, the plot says why."""
    answer = comparison.ask()
    plot.set_message(answer if isinstance(answer, str) else "")
    plot.set_stale(comparison.late)
    return {} if isinstance(answer, str) else answer


class DistributionPlot(TimePlot):
    def __init__(self, workspace: Workspace, kind: str, comparison: Comparison) -> None:
        super().__init__(workspace, DISTRIBUTIONS[kind], FREQUENCY)
        self.kind, self._comparison = kind, comparison
        self.grid, self.veil, self.selection_tint = False, 0.6, 0
        self.setToolTip(
            "Δf is the frequency resolution in valid time: the band about the ridge that holds half the power.\n"
            "For a simulation, the error is the ridge's RMS distance from the true frequency."
        )
        self.truth = self.add(Line())
        self.compared: Compared | None = None
        self.figures: list[str] = []
        self._heat: Heat | None = None
        self._heat_of: tuple[object, ...] = ()
        self.set_range(y=SHOWN_BAND_HZ)
        comparison.changed.connect(self._follow_comparison)

    def _follow_comparison(self) -> None:
        """A slider of another distribution leaves this one as it is."""
        comparison = self._comparison
        if not comparison.value or comparison.value[self.kind] is not self.compared or comparison.late != self.stale:
            self.invalidate()

    def follow_analysis(self) -> None:
        """A paint now would show nothing new, and only delay the computation."""
        if self.isVisible() and self.compared and not isinstance(self._comparison.ask(), str):
            return
        self.invalidate()

    def redraw(self) -> None:
        colours = theme.current()
        compared = self.compared = _distributions(self, self._comparison).get(self.kind)
        if compared is None:
            self._heat, self._heat_of = None, ()
            return
        if self._heat_of != (compared, colours):
            step_s = compared.time_s[1] - compared.time_s[0]
            scale = (*colours.negative_heat[:0:-1], *colours.heat)
            self._heat = Heat(compared.time_s, compared.frequency_hz, step_s, (compared.level + 1) / 2, scale)
            self._heat_of = compared, colours
        true = Key("true", colours.truth, DASHED)
        self.truth.set_key_points(
            *trends.true_frequency(self.document.recording, self.x_range, self.area.width()), true, 1.5
        )
        self.legend = [Key("ridge", colours.model), *[true] * bool(len(self.truth.values()))]
        figures_hz = zip(("Δf", "error"), compared.figures_hz(self.x_range), strict=True)
        self.figures = [f"{name} {value:.2f} Hz" for name, value in figures_hz if math.isfinite(value)]

    def paint_under(self, painter: QPainter) -> None:
        if self._heat:
            self._heat.paint(self, painter)

    def paint_over(self, painter: QPainter) -> None:
        if self.compared:  # as dots, because a ridge jumps between peaks
            time_s, ridge_hz = self.compared.time_s, self.compared.ridge_hz
            shown = slice(None, None, len(time_s) // round(2 * self.area.width()) + 1)
            painter.setClipRect(self.area)
            paint_dots(self, painter, time_s[shown], ridge_hz[shown], theme.current().model, 2)
        super().paint_over(painter)
        corner = QPointF(self.area.left() + 2, self.area.bottom() - self.line_px - 1)
        for text in self.figures:
            if corner.x() + self.metrics.horizontalAdvance(text) + 6 > self.area.right():
                corner = QPointF(self.area.left() + 2, corner.y() - self.line_px)
            corner = self.paint_tag(painter, text, corner, theme.current().text).topRight()


class CursorSpectra(Plot):
    """The three spectra on a linear scale, where their sign shows. The colour bar of the images stands beside it."""

    def __init__(self, workspace: Workspace, comparison: Comparison) -> None:
        super().__init__("At the cursor", Axis("Power"), FREQUENCY)
        self._timeline, self._document, self._comparison = workspace.timeline, workspace.document, comparison
        self.lines = {kind: self.add(Line()) for kind in DISTRIBUTIONS}
        self._keys: list[Key] = []
        self.setToolTip("Bessel and Choi-Williams can be negative. The images show that in the bar's second colour.")
        analyser = workspace.analyser
        for signal in (comparison.changed, self._timeline.cursor_changed):
            signal.connect(self.invalidate)
        self._timeline.span_changed.connect(self._follow_span)
        analyser.analysis_changed.connect(self.invalidate)
        analyser.status_changed.connect(self.invalidate_message)
        self.right_px = round(self.metrics.horizontalAdvance("−00") + 34)

    def _follow_span(self) -> None:
        """Scrolling changes nothing here, unless it leaves or enters what can be computed."""
        if self.message or not self.isVisible() or isinstance(self._comparison.ask(), str):
            self.invalidate()

    def redraw(self) -> None:
        compared, colours = _distributions(self, self._comparison), theme.current()
        styles = (colours.atrial, SOLID), (colours.adaptive, SOLID), (colours.muted, DOTTED)
        self._keys, lowest, highest = [], 0.0, 0.0
        for index, (kind, each) in enumerate(compared.items()):
            self._keys.append(Key(DISTRIBUTIONS[kind], *styles[index % len(styles)]))
            power = each.spectrum_at(self._timeline.cursor_s)
            if power is None:  # after a jump, until the new span arrives
                power = np.full_like(each.frequency_hz, np.nan)
            self.lines[kind].set_key_points(power, each.frequency_hz, self._keys[-1], 1)
            lowest, highest = (
                min(lowest, np.nanmin(power, initial=0), -0.1 * each.top),
                max(highest, np.nanmax(power, initial=0), each.top),
            )
        self.x_axis = Axis("Power", f"{trends.amplitude_unit(self._document.recording)}²/Hz")
        if compared:
            self.set_range(x=(1.05 * lowest, 1.05 * highest), y=SHOWN_BAND_HZ)

    def paint_under(self, painter: QPainter) -> None:
        painter.setPen(pen(theme.current().rule))
        painter.drawLine(QLineF(round(self.x_px(0)), self.area.top(), round(self.x_px(0)), self.area.bottom()))

    def paint_over(self, painter: QPainter) -> None:
        colours = theme.current()
        left = self.area.right() - 2 - max(map(self.key_width, self._keys), default=0)
        for index, key in enumerate(self._keys):
            self.paint_key(painter, key, QPointF(left, self.area.top() + 2 + index * self.line_px))
        bar = QRectF(self.area.right() + 9, self.area.top(), 8, self.area.height())
        ticks = linear_ticks(-RANGE_DB, 0, min(bar.height() / (2 * self.line_px), 8))
        shares = [(1 + decibels / RANGE_DB, text) for decibels, text in ticks]
        for sign, strip, scale, labels in (
            ("−", bar, colours.negative_heat, []), ("+", bar.translated(8, 0), colours.heat, shares),
        ):  # fmt: skip
            paint_colour_bar(self, painter, strip, scale, labels)
            painter.drawText(QRectF(strip.left() - 1, bar.top() - self.line_px, 12, self.line_px), LEFT, sign)
        painter.drawText(QRectF(bar.right() + 11, bar.bottom() + 4, self.right_px, self.line_px), LEFT, "dB")


class ComparePanel(PlotGrid):
    """Side by side, or above each other when there is the height for it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        comparison = Comparison(workspace, self)
        self.plots = [DistributionPlot(workspace, kind, comparison) for kind in DISTRIBUTIONS]
        self.spectra = CursorSpectra(workspace, comparison)
        self._left_px = self.spectra.left_px
        self.arrange()

    def arrange(self) -> None:
        count, line_px = len(self.plots), self.spectra.line_px
        stacked = self.height() >= count * 9 * line_px
        for index, plot in enumerate([*self.plots, self.spectra]):
            labelled = index == 0 or stacked  # side by side, the first plot's axis serves all
            plot.y_axis, plot.left_px = (FREQUENCY, self._left_px) if labelled else (None, 8)
            plot.invalidate()
        for index, plot in enumerate(self.plots):
            plot.shows_time_axis = not stacked or index == count - 1
        if stacked:
            cells = [(plot, (row, 0, 1, 1)) for row, plot in enumerate(self.plots)]
            self.place([*cells, (self.spectra, (0, 1, count, 1))], (self.width() - 20 * line_px, 20 * line_px))
        else:
            margins = [self._left_px - 8, *[0] * (count - 1), self.spectra.right_px - 8]
            each_px = (self.width() - sum(margins)) / (count + 1)
            cells = [(plot, (0, column, 1, 1)) for column, plot in enumerate(self.plots)]
            self.place([*cells, (self.spectra, (0, count, 1, 1))], [each_px + margin for margin in margins])
