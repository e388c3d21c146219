"""The whole recording in a strip, with the visible span on it."""

import math

from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter

from atrialviewer.analysis.results.findings import probability_text
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.episodes import episode_name
from atrialviewer.plots.layers import Spans
from atrialviewer.plots.overview import REFERENCE_LANE, RIBBON, overview_basis, overview_plot, unanalysed_overview
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.stretches import reason_text
from atrialviewer.plots.validity import row_at
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Key
from atrialviewer.views.canvas.layers import key_of
from atrialviewer.views.canvas.pens import pen
from atrialviewer.views.canvas.whole_view import WholeView

_LINES = 5  # of text: its height
_KEYS_IN_A_COLUMN = 4
_REFERENCE = "Reference lane"  # the widest key


class OverviewPanel(WholeView):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setAccessibleName("Overview of the recording")
        self.setFixedHeight(_LINES * self.line_px + 6)
        self.document.notes_changed.connect(self.repaint_later)
        self._column_px = round(self.key_width(Key(_REFERENCE, "black")) + 4)
        self.right_px = 2 * self._column_px + 8

    def basis(self) -> object:
        return self.analyser.analysis and overview_basis(self.analyser.analysis)

    def invalidate_message(self) -> None:
        if self.analyser.analysis is None:
            self.invalidate()

    def describe(self) -> Plot:
        analysis, absence = self.analyser.analysis, self.analyser.absence
        if analysis:
            return overview_plot(self.scene_of(analysis), with_reference=True)
        if self.document.recording:
            return unanalysed_overview(self.timeline.duration_s, absence)
        return self.empty(absence)

    def paint_over(self, painter: QPainter) -> None:
        """The strip has no header, so its legend stands beside it."""
        self.paint_span_labels(painter, down_px=(1 - RIBBON[0]) * self.area.height() + 2)
        painter.fillRect(0, 0, self.width(), 1, QColor(theme.current().rule))
        for index, key in enumerate(self.legend_keys()):
            column, row = divmod(index, _KEYS_IN_A_COLUMN)
            corner = QPointF(self.area.right() + 6 + column * self._column_px, self.area.top() + row * self.line_px)
            self.paint_key(painter, key, corner)

    def legend_keys(self) -> list[Key]:
        """The shades label themselves. The reference has our colours, and is told apart as the lowest, thin lane."""
        ours = [key_of(layer) for layer in self.plot.keyed_layers if layer.colour != "rule"]
        return ours + [Key(_REFERENCE, theme.current().of(lane.colour)) for lane in self._reference_lanes()[:1]]

    def _reference_lanes(self) -> list[Spans]:
        spans = (layer for layer in self.plot.layers if isinstance(layer, Spans) and not layer.is_blank)
        return [layer for layer in spans if layer.lane == REFERENCE_LANE]

    def paint_places(self, painter: QPainter) -> None:
        painter.setPen(pen(theme.current().text, 2))
        for note in self.document.notes:
            x = round(self.x_px(note.time_s))
            painter.drawLine(QLineF(x, self.area.bottom() - 4, x, self.area.bottom()))
        super().paint_places(painter)

    def tip_at(self, time_s: float) -> str:
        analysis = self.analyser.analysis
        row = None if analysis is None else row_at(analysis, time_s)
        if analysis is None or row is None:
            return "Not analysed yet"
        pixel_s, trend = self.x_at(1) - self.x_at(0), analysis.trend
        near = (each for each in analysis.episodes if each.start_s - pixel_s < time_s < each.end_s + pixel_s)
        rhythms = "; ".join(dict.fromkeys(map(episode_name, near))) or "No episode"
        state = f"{60 * trend.frequency_hz[row]:.0f}/min" if trend.valid[row] else reason_text(trend.reason[row])
        if math.isfinite(trend.probability[row]):
            state += f"; probability {probability_text(trend.probability[row])}"
        lanes = self._reference_lanes()
        annotated = [lane.name for lane in lanes if ((lane.start <= time_s) & (time_s <= lane.end)).any()]
        return ". ".join([f"{rhythms}: {state}", *annotated])
