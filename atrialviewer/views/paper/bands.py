"""Stretches that are named on the ECG: episodes in a ribbon along its top, and artefacts along its foot."""

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter

from atrialviewer.analysis.results.findings import probability_text
from atrialviewer.analysis.results.tables import POSSIBLE, Artefact, Episode, Source
from atrialviewer.model.actions import rhythm
from atrialviewer.views import theme
from atrialviewer.views.canvas.pens import DASHED, pen
from atrialviewer.views.paper.page import Page

_TINT = 0.4
_HANDLE_PX = 4
_ARTEFACT_BAR_PX = 3


def episodes_on(page: Page) -> list[Episode]:
    start_s, end_s = page.x_range
    return [each for each in rhythm.episodes(page.workspace) if each.start_s <= end_s and each.end_s >= start_s]


def paint_episodes(page: Page, painter: QPainter) -> None:
    """Hatched if it is only possible or assumed, and framed if the reader has set it."""
    colours = theme.current()
    painter.fillRect(_ribbon(page, *page.x_range), QColor(colours.background))
    for episode in (*rhythm.ruled_out(page.workspace), *episodes_on(page)):
        band = _ribbon(page, episode.start_s, episode.end_s)
        if not band.width():
            continue
        colour = colours.ghost if episode.rhythm == "none" else colours.of(episode.rhythm)
        painter.fillRect(band, theme.translucent(colour, _TINT))
        if episode.source == Source.READER:
            painter.setPen(pen(colours.text))
            painter.drawRect(band)
        elif episode.source == Source.ASSUMPTION or episode.probability < POSSIBLE[1]:
            painter.fillRect(band, QBrush(QColor(colours.background), Qt.BrushStyle.BDiagPattern))
        if episode.rhythm != "none":
            _paint_ends(page, painter, episode, colour)
        painter.setPen(pen(colours.text))
        words = page.metrics.elidedText(episode_text(episode), Qt.TextElideMode.ElideRight, band.width() - 12)
        page.paint_text(painter, words, band.left() + 7, band.top())


def episode_text(episode: Episode) -> str:
    if episode.rhythm == "none":
        return "Neither fibrillation nor flutter, set by the reader"
    name = rhythm.RHYTHM_NAMES[episode.rhythm] + f", {episode.conduction} conduction" * bool(episode.conduction)
    if episode.source != Source.ANALYSIS:
        return f"{name}, {'set by the reader' if episode.source == Source.READER else 'as an assumption'}"
    if episode.probability < POSSIBLE[1]:
        return f"Possible {name.lower()}, probability {probability_text(episode.probability)}"
    return name


def paint_artefacts(page: Page, painter: QPainter, foot_px: float) -> None:
    analysis, colour, free_from = page.analyser.analysis, theme.current().warning, 0.0
    for artefact in analysis.artefacts if analysis else ():
        if artefact.start_s < page.x_range[1] and artefact.end_s > page.x_range[0]:
            band = page.band(artefact.start_s, artefact.end_s)
            bar = QRectF(band.left(), foot_px - _ARTEFACT_BAR_PX, band.width(), _ARTEFACT_BAR_PX)
            painter.fillRect(bar, QColor(colour))
            corner = QPointF(max(band.left() + 1, free_from), bar.top() - page.line_px)
            if corner.x() < band.right():
                free_from = page.paint_tag(painter, artefact_text(artefact), corner, colour).right() + 4


def artefact_text(artefact: Artefact) -> str:
    if not artefact.electrode:
        return f"Tremor or artefact in {artefact.lead}, {artefact.frequency_hz:.1f} Hz"
    what = f"Tremor at {artefact.frequency_hz:.1f} Hz" if artefact.frequency_hz > 0 else "Noise"
    return f"{what}: {artefact.electrode} electrode{'s' * (' and ' in artefact.electrode)}"


def _ribbon(page: Page, start_s: float, end_s: float) -> QRectF:
    band = page.band(start_s, end_s)
    band.setHeight(page.ribbon_px)
    return band


def _paint_ends(page: Page, painter: QPainter, episode: Episode, colour: str) -> None:
    """A handle to drag it by, and a line down the paper."""
    for time_s in (episode.start_s, episode.end_s):
        if page.x_range[0] <= time_s <= page.x_range[1]:
            x, area = round(page.x_px(time_s)), page.area
            if 0 < time_s < page.timeline.duration_s:
                painter.setPen(pen(colour, 1.5, DASHED))
                painter.drawLine(QLineF(x, area.top(), x, area.bottom()))
            painter.fillRect(QRectF(x - _HANDLE_PX / 2, area.top(), _HANDLE_PX, page.ribbon_px), QColor(colour))
