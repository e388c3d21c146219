"""The six trends of Stridh et al. 2004, figure 8."""

import math
from dataclasses import dataclass

from PySide6.QtGui import QPainter

from atrialviewer.model.shown import trends
from atrialviewer.model.workspace import Workspace
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Axis, no_ticks
from atrialviewer.views.canvas.items import Line, padded, paint_level
from atrialviewer.views.canvas.plotting import DASHED, Key
from atrialviewer.views.canvas.time_plot import SlidingPlot
from atrialviewer.views.panels.grid import PlotGrid


@dataclass(frozen=True)
class Quantity:
    field: str  # of Trend
    title: str
    unit: str  # or the paper's symbol, for a pure number
    decimals: int
    least_range: float  # so that a steady value does not look restless
    help: str


QUANTITIES = (
    Quantity("effective_amplitude_uv", "Amplitude, RMS", "µV", 0, 20, "The effective amplitude of the atrial waves."),
    Quantity("frequency_hz", "Frequency", "Hz", 2, 2, "The fundamental frequency of the atrial waves."),
    Quantity("model_error", "Model error", "e’", 2, 0.3, "The share of each spectrum that the profile does not fit."),
    Quantity("profile_peak", "Profile peak", "b", 2, 0.15, "The height of the line model's fundamental."),
    Quantity("decay", "Harmonic decay", "γ", 2, 0.8, "How fast the harmonics fall off: low for sawtooth waves."),
    Quantity("snr", "SNR", "κ", 1, 3, "The profile's first two peaks over the level between them."),
)


class TrendPlot(SlidingPlot):
    def __init__(self, workspace: Workspace, quantity: Quantity) -> None:
        super().__init__(workspace, quantity.title)
        self.quantity = quantity
        self.setToolTip(quantity.help)
        self.ghost, self.truth, self.line = (self.add(Line()) for _ in range(3))
        self._line, self._ghost = (trends.TrendLine(workspace, self, quantity.field) for _ in range(2))
        self._threshold = math.nan
        self._keys: list[Key] = []
        for source in (self._line, self._ghost):
            source.changed.connect(self.invalidate)

    def redraw(self) -> None:
        analysis, colours, field = self.analyser.analysis, theme.current(), self.quantity.field
        self.set_message("" if analysis else self.analyser.absence)
        if analysis is None:
            return
        unit = trends.amplitude_unit(analysis.recording) if field.endswith("_uv") else self.quantity.unit
        self.y_axis = Axis(unit=unit)
        span_s, width_px = self.page()
        self.line.set_points(*self._line.points(analysis, span_s, width_px), colours.atrial, 2)
        true = trends.true_frequency(analysis.recording if field == "frequency_hz" else None, span_s, width_px)
        self._keys = []
        for line, points, key, width in (
            (self.ghost, self._ghost.points(self.analyser.pinned, span_s, width_px), Key("pinned", colours.ghost), 4),
            (self.truth, true, Key("true", colours.truth, DASHED), 1.5),
        ):
            line.set_key_points(*points, key, width)
            self._keys += [key] if len(line.values()) else []
        validity = analysis.parameters.validity
        self._threshold = validity.snr_threshold if (field, validity.method) == ("snr", "snr") else math.nan
        if math.isfinite(self._threshold):
            self._keys.append(Key("threshold", colours.model, DASHED))
        values = [line.values() for line in (self.line, self.ghost, self.truth)]
        # A threshold is read against the values near it, and those of a profile's first seconds would dwarf both.
        usual = [self._threshold] if math.isfinite(self._threshold) else trends.usual_values(analysis.trend, field)
        if len(usual) or any(map(len, values)):
            low, high = padded(usual, *values, least=self.quantity.least_range)
            self.set_range(y=(low if field == "decay" else max(low, 0), high))
        else:
            self.y_axis = Axis(unit=unit, ticks=no_ticks)

    def _readout(self) -> str:
        analysis = self.analyser.analysis
        row = None if analysis is None else trends.row_at(analysis, self.timeline.cursor_s)
        if analysis is None or row is None or not analysis.trend.valid[row] or self.y_axis is None:
            return ""
        value = getattr(analysis.trend, self.quantity.field)[row]
        unit = f" {self.y_axis.unit}" if self.quantity.field.endswith(("_uv", "_hz")) else ""
        return f"{value:.{self.quantity.decimals}f}{unit}" if math.isfinite(value) else "not available"

    def paint(self, painter: QPainter) -> None:
        self.legend = [Key(self._readout()), *self._keys]  # here, because the cursor moves without a redraw
        super().paint(painter)

    def paint_over(self, painter: QPainter) -> None:
        super().paint_over(painter)
        if math.isfinite(self._threshold):
            paint_level(self, painter, self._threshold, theme.current().model, DASHED)


class TrendsPanel(PlotGrid):
    """One column when there is the height for it, else two or three."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.plots = [TrendPlot(workspace, quantity) for quantity in QUANTITIES]
        self.arrange()

    def arrange(self) -> None:
        row_px = 5.5 * self.plots[0].line_px
        rows = next((rows for rows in (6, 3) if rows * row_px <= self.height()), 2)
        self.place([(plot, (index % rows, index // rows, 1, 1)) for index, plot in enumerate(self.plots)])
        for index, plot in enumerate(self.plots):
            plot.shows_time_axis = index % rows == rows - 1
            plot.invalidate()
