"""The leads on ECG paper."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF, QResizeEvent, QShowEvent

from atrialviewer.model.shown.excerpts import (
    Excerpt,
    Feed,
    baseline_filtered,
    read_excerpt,
    residual_range_mv,
    residual_source,
)
from atrialviewer.model.state.paper import CHOICES
from atrialviewer.model.workspace import Workspace
from atrialviewer.plots.layers import Line
from atrialviewer.plots.lead_layout import Cell, arrange
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis
from atrialviewer.recording import Array, ReadError, Recording
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Key
from atrialviewer.views.canvas.pens import pen
from atrialviewer.views.canvas.strokes import Stroke, paint_stroke, stroke_of
from atrialviewer.views.paper import marks
from atrialviewer.views.paper.grid import paint_grid
from atrialviewer.views.paper.sheet import Sheet

PULSE_S = 0.2


class EcgPanel(Sheet):
    """It paints its own lines, for speed and true millimetres."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "ECG")
        self.shows_y_axis = False
        self.shows_x_axis = False  # the residual's, right below, serves both
        self.lines: list[tuple[str | QColor, Stroke]] = []  # in pixels, the lowest first
        self.cells: list[Cell] = []
        self._shown: Excerpt | None = None
        self._row_px = 1.0
        self._filtered, self._residual = Feed(self), Feed(self)
        for feed in (self._filtered, self._residual):
            feed.changed.connect(self.invalidate)
            self.document.recording_changed.connect(feed.forget)
        self._basis: object = None
        self.document.parameters_changed.connect(self.follow_analysis)
        self.document.edits_changed.connect(self.repaint_later)
        self.document.notes_changed.connect(self.repaint_later)
        self.paper.changed.connect(self._tell_width)

    def redraw(self) -> None:
        recording, style = self.document.recording, self.paper.style
        self.lines, self.cells, self._shown = [], [], None
        self.title = self._title(recording)
        self.set_stale(False)
        self.set_message("" if recording else "Opening…")
        if recording is None:
            return
        self._arrange(recording)
        self.legend = [Key(self.paper.speed_text)]
        self.px_per_mv = style.gain_mm_mv * self.px_per_mm
        if style.signal != "residual":
            try:
                self._draw_ecg(recording)
            except ReadError as error:
                self.set_message(str(error))
                return
        if style.signal != "ecg":
            self._draw_residual(recording)
        if self.analyser.analysis and len(self.analyser.analysis.beats.time_s):
            self.legend.append(Key("▼ beats, RR in ms"))

    def _title(self, recording: Recording | None) -> str:
        name = "Residual" if self.paper.style.signal == "residual" else "ECG"
        if recording and recording.format == "simulated":
            name = f"Simulated {name if name == 'ECG' else name.lower()}"
        return f"{name} at the cursor" if self.paper.detached else name

    def _arrange(self, recording: Recording) -> None:
        leads = [lead for lead in recording.leads if lead not in self.paper.hidden_leads] or list(recording.leads)
        analysis, style = self.analyser.analysis, self.paper.style
        lanes = 2 if recording.annotations and style.annotations else 1  # for beat marks above and labels below
        height_px = max(self.area.height() - lanes * self.line_px, 1)
        height_mv = height_px / self.px_per_mm / style.gain_mm_mv
        self.cells = arrange(leads, style.layout, analysis.lead if analysis else "V1", height_mv)
        self._row_px = height_px / (1 + max(cell.row for cell in self.cells))

    def _draw_ecg(self, recording: Recording) -> None:
        """The filter is too slow for this thread: until its excerpt arrives, the file's own samples stand in."""
        excerpt, parameters = None, self.document.parameters.filter
        if self.paper.style.filtered:
            signal = partial(baseline_filtered, recording, parameters)
            excerpt = self._filtered.get(parameters, signal, self.x_range, self.step_s)
        is_filtered = excerpt is not None and excerpt.covers(*self.x_range)
        if excerpt is None or not is_filtered:
            excerpt = read_excerpt(recording, self.x_range, self.step_s)
        self._draw(recording, excerpt, theme.current().ecg, self.px_per_mv, centred=not is_filtered)
        self._shown = excerpt
        self.legend.append(Key(f"{self.paper.style.gain_mm_mv:g} mm/mV" if recording.calibrated else "not calibrated"))
        self.legend.append(Key(f"above {parameters.highpass_hz:.2g} Hz" if is_filtered else "unfiltered"))

    def _draw_residual(self, recording: Recording) -> None:
        analysis, style, colour = self.analyser.analysis, self.paper.style, theme.current().atrial
        if analysis is None:
            self._residual.forget()
            if style.signal == "residual":
                self.set_message(self.analyser.absence)
            return
        gain_mm_mv = style.residual_gain_mm_mv or style.gain_mm_mv
        if style.signal == "residual" and not style.residual_gain_mm_mv:
            room_mm_mv = self._row_px / 2 / self.px_per_mm / residual_range_mv(analysis)
            gain_mm_mv = max(gain for gain in CHOICES["residual_gain_mm_mv"] if gain <= max(room_mm_mv, 10))
        excerpt = self._residual.get(residual_source(analysis), lambda: analysis.residual, self.x_range, self.step_s)
        if excerpt:
            self._draw(recording, excerpt, colour, gain_mm_mv * self.px_per_mm, centred=False)
        if style.signal == "residual":
            self._shown, self.px_per_mv = excerpt, gain_mm_mv * self.px_per_mm
            self.set_stale(self._residual.late)
        self.legend.append(Key(f"residual, {gain_mm_mv:g} mm/mV" if recording.calibrated else "residual", colour))

    def _draw(self, recording: Recording, excerpt: Excerpt, colour: str, px_per_mv: float, centred: bool) -> None:
        for cell in self.cells:
            lead, span_s = recording.leads.index(cell.lead), self._cell_span_s(cell)
            zero_px = self._zero_px(cell.row) + (excerpt.baseline_mv(lead, *span_s) * px_per_mv if centred else 0)
            self.add_line(colour, *excerpt.line(lead, *span_s), zero_px, px_per_mv)

    def add_line(self, colour: str | QColor, time_s: Array, mv: Array, zero_px: float, px_per_mv: float) -> None:
        if len(time_s) > 1:
            self.lines.append((colour, stroke_of(self.x_px(time_s), zero_px - mv * px_per_mv)))

    def paint_lines(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ratio = self.devicePixelRatioF()
        for colour, stroke in self.lines:
            painter.setPen(pen(colour, 0))
            paint_stroke(painter, stroke, 0.8 / ratio if ratio > 1.4 else 0)

    def as_shown(self) -> Plot:
        """For its numbers: each lead in its part of the page."""
        self.bring_up_to_date()
        recording, excerpt, lines = self.document.recording, self._shown, []
        if recording is None or excerpt is None:
            return Plot()
        time_s = (excerpt.first_sample + np.arange(excerpt.samples_mv.shape[1])) / excerpt.fs
        for cell in self.cells:
            rows = slice(*time_s.searchsorted(self._cell_span_s(cell)))
            lines.append(Line(time_s[rows], excerpt.samples_mv[recording.leads.index(cell.lead), rows], name=cell.lead))
        return Plot(self.title, self.x_axis, Axis("Voltage", "mV" if recording.calibrated else "a.u."), tuple(lines))

    def export_figure(self, plot: Plot) -> None:
        if self.analyser.final:
            self.workspace.figure_wanted.emit("ecg")
        else:
            self.said.emit("The ECG can be exported once the whole recording is analysed.")

    def _cell_span_s(self, cell: Cell) -> tuple[float, float]:
        start_s = self.x_range[0]
        width_s = min(self.x_range[1], self.timeline.duration_s) - start_s
        return start_s + cell.start * width_s, start_s + cell.end * width_s

    def _zero_px(self, row: int) -> float:
        return self.area.top() + self.line_px + (row + 0.55) * self._row_px

    def value_at(self, position: QPointF) -> tuple[str, float]:
        recording, time_s = self.document.recording, self.x_at(position.x())
        column = [cell for cell in self.cells if self._cell_span_s(cell)[0] <= time_s <= self._cell_span_s(cell)[1]]
        if not (recording and self._shown and column) or self._dirty:
            return "", math.nan
        lead = min(column, key=lambda cell: abs(self._zero_px(cell.row) - position.y())).lead
        return lead, self._shown.value_mv(recording.leads.index(lead), time_s)

    @property
    def measures_voltage(self) -> bool:
        style = self.paper.style
        two_gains = style.signal == "both" and style.residual_gain_mm_mv not in (0, style.gain_mm_mv)
        return super().measures_voltage and not two_gains

    def paint_data(self, painter: QPainter) -> None:
        self._paint_pulses(painter)
        if self.paper.style.grid:
            paint_grid(painter, self.area, self.x_range[0], self.x_px(1.0) - self.x_px(0.0), self.px_per_mv)
        self.paint_lines(painter)

    def _paint_pulses(self, painter: QPainter) -> None:
        """The calibration pulse in the margin: at every row where there is room, else at the last."""
        recording, colours = self.document.recording, theme.current()
        if not (recording and recording.calibrated and self.cells):
            return
        rows = 1 + max(cell.row for cell in self.cells)
        size_mv = 1.0 if self.paper.style.signal != "residual" and self.px_per_mv < self.area.height() / 2 else 0.1
        height, right = round(size_mv * self.px_per_mv), self.area.left() - 6
        left = right - round(min(self.x_px(PULSE_S) - self.x_px(0.0), self.left_px - 14))
        painter.setPen(pen(colours.muted))
        for row in range(rows) if height + 6 < self._row_px else [rows - 1]:
            y = round(self._zero_px(row))
            corners = (left - 5, y), (left, y), (left, y - height), (right, y - height), (right, y), (right + 5, y)
            painter.drawPolyline(QPolygonF([QPointF(*corner) for corner in corners]))
        below = QRectF(0, min(self._zero_px(rows - 1) + 1, self.height() - self.line_px), right + 3, self.line_px)
        painter.drawText(below, Qt.AlignmentFlag.AlignRight, f"{size_mv:g} mV")

    def paint_over(self, painter: QPainter) -> None:
        colours, analysis = theme.current(), self.analyser.analysis
        painter.setClipRect(self.area)
        for cell in self.cells:
            x, y = round(self.x_px(self._cell_span_s(cell)[0])), self._zero_px(cell.row)
            if cell.start:
                painter.setPen(pen(colours.muted))
                painter.drawLine(QLineF(x, y - self._row_px / 5, x, y + self._row_px / 5))
            if cell.row % math.ceil(0.8 * self.line_px / self._row_px):  # too tight to name every row
                continue
            analysed = analysis is not None and cell.lead == analysis.lead
            above = min(self._row_px / 2, 3 * self.line_px)
            self.paint_tag(painter, cell.lead, QPointF(x + 2, y - above), colours.atrial if analysed else colours.text)
        marks.paint_edits(self, painter)
        marks.paint_beats(self, painter)
        marks.paint_annotations(self, painter)
        super().paint_over(painter)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._tell_width()

    def showEvent(self, event: QShowEvent) -> None:
        self.window().windowHandle().screenChanged.connect(self._tell_width, Qt.ConnectionType.UniqueConnection)
        self._tell_width()

    def _tell_width(self) -> None:
        if self.isVisible():
            self.paper.set_width_mm(self.area.width() / self.px_per_mm)

    def follow_analysis(self) -> None:
        """This is the dearest panel to paint, and most sliders change nothing in it."""
        analysis = self.analyser.analysis
        basis = self.document.parameters.filter, analysis and (analysis.lead, residual_source(analysis))
        if basis != self._basis:
            self._basis = basis
            self.invalidate()
