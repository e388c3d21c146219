"""The atrial waves of an organised rhythm, the hidden ones too, and the ladder that links them to the beats."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPolygonF

from atrialviewer.analysis.results.conduction import conducted_from
from atrialviewer.analysis.results.tables import Source
from atrialviewer.recording import Array
from atrialviewer.views import theme
from atrialviewer.views.canvas.pens import DASHED, SOLID, pen
from atrialviewer.views.paper.bands import episodes_on
from atrialviewer.views.paper.page import Page

TIERS = ("A", "AV", "V")  # of the ladder: atria, node, ventricles
MARK_PX = 7
_CLOSEST_PX = 8  # nearer marks would run together
_LINKED_S = 30  # beats are linked in fixed stretches of this length, so that no link changes as the paper scrolls
_BLOCKED_S = 0.05  # how long a wave that is not conducted is drawn in the node


def waves_on(page: Page) -> tuple[Array, Array]:
    """The indices in `wave_s` of the waves to mark, and whether each rests on an assumption."""
    analysis, (start_s, end_s) = page.analyser.analysis, page.x_range
    if analysis is None:
        return np.empty(0, int), np.empty(0, bool)
    indices = np.arange(*np.searchsorted(analysis.wave_s, (start_s - 1, end_s)))
    wave_s = analysis.wave_s[indices]
    shown, assumed = np.zeros((2, len(indices)), bool)
    if len(wave_s) > 1 and np.median(np.diff(page.x_px(wave_s))) >= _CLOSEST_PX:
        for episode in episodes_on(page):
            inside = (wave_s >= episode.start_s) & (wave_s <= episode.end_s) & (episode.rhythm == "flutter")
            shown |= inside
            assumed |= inside & (episode.source == Source.ASSUMPTION)
    return indices[shown], assumed[shown]


def paint_waves(page: Page, painter: QPainter, tips_px: float) -> None:
    """An arrowhead under each wave, hollow if it is assumed."""
    analysis, colours, (indices, assumed) = page.analyser.analysis, theme.current(), waves_on(page)
    if analysis is None or not len(indices):
        return
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(pen(colours.atrial))
    for time_s, is_assumed in zip(analysis.wave_s[indices].tolist(), assumed.tolist(), strict=True):
        painter.setBrush(QColor(colours.background if is_assumed else colours.atrial))
        x, foot = page.x_px(time_s), tips_px + MARK_PX
        painter.drawPolygon(QPolygonF([QPointF(x, tips_px), QPointF(x - 3, foot), QPointF(x + 3, foot)]))
    painter.restore()


def paint_ladder(page: Page, painter: QPainter, room: QRectF) -> None:
    colours, levels = theme.current(), np.linspace(room.top(), room.bottom(), len(TIERS) + 1).round().tolist()
    painter.save()
    painter.setClipping(False)
    painter.fillRect(room, QColor(colours.background))
    painter.setPen(pen(colours.muted))
    for name, y in zip(TIERS, levels, strict=False):
        painter.drawLine(QLineF(room.left(), y, room.right(), y))
        page.paint_text(painter, name, room.left() - page.text_px(name) - 5, y)
    painter.setClipRect(room)
    if len(waves_on(page)[0]):
        _paint_rungs(page, painter, levels)
    else:
        painter.drawText(room, Qt.AlignmentFlag.AlignCenter, "No single atrial waves are marked here.")
    painter.restore()


def _paint_rungs(page: Page, painter: QPainter, levels: list[float]) -> None:
    analysis, colours, (indices, assumed) = page.analyser.analysis, theme.current(), waves_on(page)
    assert analysis is not None
    top, node_top, node_foot, foot = levels
    source_of = _sources(page)
    beat_of = {wave: beat_s for beat_s, wave in source_of.items()}
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    for wave, is_assumed in zip(indices.tolist(), assumed.tolist(), strict=True):
        x = page.x_px(analysis.wave_s[wave])
        painter.setPen(pen(colours.atrial, 1.2, DASHED if is_assumed else SOLID))
        painter.drawLine(QLineF(x, top, x, node_top))
        if wave in beat_of:
            painter.drawLine(QLineF(x, node_top, page.x_px(beat_of[wave]), node_foot))
        else:
            stop = QPointF(page.x_px(analysis.wave_s[wave] + _BLOCKED_S), (node_top + node_foot) / 2)
            painter.drawLines([QLineF(QPointF(x, node_top), stop), QLineF(stop - QPointF(3, 0), stop + QPointF(3, 0))])
    painter.setPen(pen(colours.text, 1.2))
    painter.drawLines([QLineF(x, node_foot, x, foot) for x in page.x_px(np.array(list(source_of))).tolist()])


def _sources(page: Page) -> dict[float, int]:
    """Each beat near the page, by its time, with the index of the wave that it was conducted from."""
    analysis = page.analyser.analysis
    found: dict[float, int] = {}
    assert analysis is not None
    first, stop = math.floor(page.x_range[0] / _LINKED_S), math.ceil((page.x_range[1] + 1) / _LINKED_S)
    for start_s in range(first * _LINKED_S, stop * _LINKED_S, _LINKED_S):
        rows = slice(*np.searchsorted(analysis.beats.time_s, (start_s, start_s + _LINKED_S)))
        waves = conducted_from(analysis, start_s, start_s + _LINKED_S)[rows]
        found |= dict(zip(analysis.beats.time_s[rows].tolist(), waves.tolist(), strict=True))
    return found
