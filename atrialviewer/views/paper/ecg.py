"""The leads on ECG paper."""

import math
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QResizeEvent, QShowEvent

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.running.cache import digest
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
from atrialviewer.plots.lead_layout import Cell, Reaches, reaches_of, scale_of
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis
from atrialviewer.recording import ReadError, Recording, is_catheter
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Key
from atrialviewer.views.canvas.pens import pen
from atrialviewer.views.canvas.sliding_picture import SlidingPicture
from atrialviewer.views.canvas.strokes import Stroke, paint_stroke, stroke_of
from atrialviewer.views.paper import bands, heading, marks, waves
from atrialviewer.views.paper.grid import paint_grid
from atrialviewer.views.paper.pulses import paint_pulses
from atrialviewer.views.paper.rows import FLAT, NO_ROWS, lay_rows
from atrialviewer.views.paper.sheet import Sheet

_UNDER_WAVES_MV = 0.4  # from a lead's baseline down to the marks of its atrial waves


class Trace(NamedTuple):
    """A lead's line in its cell of the paper."""

    cell: Cell
    excerpt: Excerpt
    lead: int
    colour: str
    zero_px: float
    px_per_mv: float


class EcgPanel(Sheet):
    """It paints its own lines, for speed and true millimetres."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "ECG")
        self.shows_y_axis = False
        self.shows_x_axis = False  # the residual's, right below, serves both
        self.lines: list[Trace] = []  # the lowest first
        self._picture, self._slides = SlidingPicture(), False
        self.rows = NO_ROWS
        self.ribbon_px = self.line_px
        self._shown: Excerpt | None = None
        self._reaches: Reaches | None = None
        self._filtered, self._residual = Feed(self), Feed(self)
        for feed in (self._filtered, self._residual):
            feed.changed.connect(self.invalidate)
            self.document.recording_changed.connect(feed.forget)
        self.document.parameters_changed.connect(self.follow_analysis)
        self.document.recording_changed.connect(self._forget_reaches)
        self.document.edits_changed.connect(self.invalidate)
        self.document.notes_changed.connect(self.invalidate)
        self.paper.changed.connect(self._tell_width)

    @property
    def cells(self) -> list[Cell]:
        return self.rows.cells

    def redraw(self) -> None:
        recording, style = self.document.recording, self.paper.style
        self.lines, self.rows, self._shown = [], NO_ROWS, None
        self.title = heading.title(self)
        self.set_stale(False)
        self.set_message("" if recording else "Opening…")
        if recording is None:
            return
        self._arrange(recording)
        self._slides = all(cell.end - cell.start == 1 for cell in self.cells)  # columns stay where they are
        self.legend = [Key(self.paper.speed_text)]
        self.px_per_mv = self.rows.px_per_mv
        if style.signal != "residual":
            try:
                self._draw_ecg(recording)
            except ReadError as error:
                self.set_message(str(error))
                return
        if style.signal != "ecg":
            self._draw_residual(recording)
        self.legend += map(Key, heading.remarks(self, recording, self.cells))

    def _arrange(self, recording: Recording) -> None:
        leads = [lead for lead in recording.leads if lead not in self.paper.hidden_leads] or list(recording.leads)
        if self._reaches is None:
            self._reaches = {}
            with suppress(ReadError):  # drawing it says why
                self._reaches = reaches_of(recording)
        analysis = self.analyser.analysis
        top_px = self.area.top() + self.ribbon_px + self.line_px  # under the marks of the beats
        marks_px = waves.MARK_PX * bool(analysis and len(analysis.wave_s))
        room_px = top_px, self.lanes_top_px - marks_px
        rhythm_lead = analysis.lead if analysis else "V1"
        reaches = tuple((lead, self._reaches.get(lead, FLAT)) for lead in leads)
        magnification = self.paper.height_magnification
        self.rows = lay_rows(self.paper.style, reaches, rhythm_lead, room_px, self.px_per_mm, magnification)

    def _forget_reaches(self) -> None:
        self._reaches = None

    @property
    def _labels_px(self) -> int:
        """The lane of the notes and the file's annotations."""
        recording = self.document.recording
        has_labels = self.document.notes or (recording and recording.annotations and self.paper.style.annotations)
        return self.line_px * bool(has_labels)

    @property
    def lanes_top_px(self) -> float:
        analysis = self.analyser.analysis
        return self.foot_px - self._labels_px - self.line_px * bool(analysis and analysis.artefacts)

    @property
    def foot_px(self) -> float:
        """Where the paper ends, and the ladder begins if there is one."""
        analysis = self.analyser.analysis
        has_ladder = self.paper.style.ladder and analysis is not None and len(analysis.wave_s) > 0
        return self.area.bottom() - has_ladder * len(waves.TIERS) * self.line_px

    def _draw_ecg(self, recording: Recording) -> None:
        """The filter is too slow for this thread: until its excerpt arrives, the file's own samples stand in."""
        excerpt, parameters = None, self.document.parameters.filter
        if self.paper.style.filtered:
            signal = partial(baseline_filtered, recording, parameters)
            excerpt = self._filtered.get(parameters, signal, self.x_range, self.step_s)
        is_filtered = excerpt is not None and excerpt.covers(*self.x_range)
        if excerpt is None or not is_filtered:
            excerpt = read_excerpt(recording, self.x_range, self.step_s)
            self._slides = False  # each page is centred anew
        self._draw(recording, excerpt, theme.current().ecg, self.px_per_mv, centred=not is_filtered)
        self._shown = excerpt
        self.legend += heading.scale(self, recording, self.rows)
        self.legend.append(Key(f"above {parameters.highpass_hz:.2g} Hz" if is_filtered else "unfiltered"))

    def _draw_residual(self, recording: Recording) -> None:
        analysis, style, colour = self.analyser.analysis, self.paper.style, theme.current().atrial
        if analysis is None:
            self._residual.forget()
            if style.signal == "residual":
                self.set_message(self.analyser.absence)
            return
        gain_mm_mv, px_per_mm = style.residual_gain_mm_mv or self.rows.gain_mm_mv, self.px_per_mv / self.rows.gain_mm_mv
        if style.signal == "residual" and not style.residual_gain_mm_mv:
            room_mm_mv = self.rows.pitch_px / 2 / px_per_mm / residual_range_mv(analysis)
            gain_mm_mv = max(gain for gain in CHOICES["residual_gain_mm_mv"] if gain <= max(room_mm_mv, 10))
        excerpt = self._residual.get(residual_source(analysis), lambda: analysis.residual, self.x_range, self.step_s)
        if excerpt:
            self._draw(recording, excerpt, colour, gain_mm_mv * px_per_mm, centred=False)
        if style.signal == "residual":
            self._shown, self.px_per_mv = excerpt, gain_mm_mv * px_per_mm
            self.set_stale(self._residual.late)
        self.legend.append(Key(f"residual, {gain_mm_mv:g} mm/mV" if recording.calibrated else "residual", colour))

    def _draw(self, recording: Recording, excerpt: Excerpt, colour: str, px_per_mv: float, centred: bool) -> None:
        for cell in self.cells:
            lead, span_s = recording.leads.index(cell.lead), self._cell_span_s(cell)
            own_px = self.rows.px_per_mv * scale_of(cell.lead, self._reaches or {})
            scale_px = own_px if is_catheter(cell.lead) else px_per_mv
            zero_px = self.rows.zero_px[cell.row] + (excerpt.baseline_mv(lead, *span_s) * scale_px if centred else 0)
            is_out = cell.lead in self.document.edits.excluded_leads
            self.lines.append(
                Trace(cell, excerpt, lead, theme.current().ghost if is_out else colour, zero_px, scale_px)
            )

    def stroke(self, line: Trace) -> Stroke:
        time_s, mv = line.excerpt.line(line.lead, *self._cell_span_s(line.cell))
        return stroke_of(self.x_px(time_s), line.zero_px - mv * line.px_per_mv)

    def paint_lines(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        ratio = self.devicePixelRatioF()
        for line in self.lines:
            painter.setPen(pen(line.colour, 0))
            paint_stroke(painter, self.stroke(line), 0.8 / ratio if ratio > 1.4 else 0)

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

    def lead_at(self, position: QPointF) -> str:
        return self.value_at(position)[0]

    def value_at(self, position: QPointF) -> tuple[str, float]:
        recording, time_s = self.document.recording, self.x_at(position.x())
        column = [cell for cell in self.cells if self._cell_span_s(cell)[0] <= time_s <= self._cell_span_s(cell)[1]]
        if not (recording and self._shown and column) or self._dirty:
            return "", math.nan
        lead = min(column, key=lambda cell: abs(self.rows.zero_px[cell.row] - position.y())).lead
        return lead, self._shown.value_mv(recording.leads.index(lead), time_s)

    @property
    def measures_voltage(self) -> bool:
        style = self.paper.style
        two_gains = style.signal == "both" and style.residual_gain_mm_mv not in (0, self.rows.gain_mm_mv)
        return super().measures_voltage and not two_gains and not any(is_catheter(cell.lead) for cell in self.cells)

    def paint_data(self, painter: QPainter) -> None:
        paint_pulses(self, painter, self.rows)
        if self.paper.style.grid:
            paint_grid(painter, self.area, self.x_range[0], self.x_px(1.0) - self.x_px(0.0), self.px_per_mv)
        if self._slides:
            self._picture.paint(self, painter, self.lines, self.paint_lines)
        else:
            self.paint_lines(painter)

    def paint_over(self, painter: QPainter) -> None:
        area, foot_px = self.area, self.foot_px
        painter.setClipRect(area)
        if foot_px < area.bottom():
            waves.paint_ladder(self, painter, QRectF(area.left(), foot_px, area.width(), area.bottom() - foot_px))
        bands.paint_episodes(self, painter)
        self._paint_waves(painter)
        self._paint_names(painter)
        marks.paint_edits(self, painter)
        marks.paint_beats(self, painter)
        bands.paint_artefacts(self, painter, foot_px - self._labels_px)
        marks.paint_annotations(self, painter, foot_px)
        super().paint_over(painter)

    def _paint_waves(self, painter: QPainter) -> None:
        """Under the analysed lead across the page, or else under the lowest row."""
        if (analysis := self.analyser.analysis) and self.cells:
            own = [cell for cell in self.cells if cell.lead == analysis.lead and cell.end - cell.start == 1]
            under_px = min(_UNDER_WAVES_MV * self.rows.px_per_mv, self.rows.pitch_px / 3)
            tips_px = self.rows.zero_px[(own or self.cells)[-1].row] + under_px
            waves.paint_waves(self, painter, min(tips_px, self.foot_px - waves.MARK_PX))

    def _paint_names(self, painter: QPainter) -> None:
        colours, analysis, pitch_px = theme.current(), self.analyser.analysis, self.rows.pitch_px
        named_px: dict[float, float] = {}  # the level of the last name in each column
        for cell in self.cells:
            x, y = round(self.x_px(self._cell_span_s(cell)[0])), self.rows.zero_px[cell.row]
            if cell.start:
                painter.setPen(pen(colours.muted))
                painter.drawLine(QLineF(x, y - pitch_px / 5, x, y + pitch_px / 5))
            if y - named_px.get(cell.start, -math.inf) < 0.8 * self.line_px:  # too tight to name every row
                continue
            named_px[cell.start] = y
            name, colour = cell.lead, colours.atrial if analysis and cell.lead == analysis.lead else colours.text
            if cell.lead in self.document.edits.excluded_leads:
                name, colour = f"{name} (left out)", colours.muted
            above = min(max(pitch_px / 2, self.line_px), 2 * self.line_px)
            self.paint_tag(painter, name, QPointF(x + 2, y - above), colour)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._tell_width()

    def showEvent(self, event: QShowEvent) -> None:
        self.window().windowHandle().screenChanged.connect(self._tell_width, Qt.ConnectionType.UniqueConnection)
        self._tell_width()

    def _tell_width(self) -> None:
        if self.isVisible():
            self.paper.set_width_mm(self.area.width() / self.px_per_mm)

    def basis(self) -> object:
        """This is the dearest panel to paint, and most sliders change nothing in it."""
        analysis = self.analyser.analysis
        residual = analysis and self.paper.style.signal != "ecg" and residual_source(analysis)
        return self.document.parameters.filter, residual, analysis and _marks_of(analysis)


def _marks_of(analysis: Analysis) -> object:
    """All of an analysis that is written on the traces."""
    beats = analysis.beats
    series = digest(beats.time_s, beats.rr_s, beats.class_index, beats.rare, analysis.wave_s)
    episodes = [(each.start_s, each.end_s, bands.episode_text(each)) for each in analysis.episodes]
    return analysis.lead, analysis.edits, series, [kind.name for kind in analysis.classes], episodes, analysis.artefacts
