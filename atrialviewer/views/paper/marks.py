"""What is written on the ECG: beats above it, the file's annotations and the user's notes below."""

import math
from bisect import bisect_left
from functools import cache
from operator import attrgetter

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPolygonF

from atrialviewer.analysis.edits import SAME_BEAT_S
from atrialviewer.analysis.results.tables import BeatClass
from atrialviewer.model.state.paper import WAVE_BOUNDS, WAVE_MARKS
from atrialviewer.views import theme
from atrialviewer.views.canvas.pens import DASHED, pen
from atrialviewer.views.paper.page import Page

LONGEST_TAG_PX = 220
_WEDGE_REACH_PX = 4.5
_LETTERS = {"conducted": "", "ventricular": "V", "paced": "P"}


def paint_beats(page: Page, painter: QPainter) -> None:
    """A wedge in its class's colour, or a badge if there is more to say, and between two of them the interval."""
    analysis, colours, top = page.analyser.analysis, theme.current(), page.area.top() + page.ribbon_px
    if analysis is None:
        return
    beats, (first, last) = analysis.beats, np.searchsorted(analysis.beats.time_s, page.x_range)
    times_s = beats.time_s[first : last + 1]  # one more, for the last interval
    rr_s = np.append(beats.rr_s[first + 1 : last + 1], np.nan)
    added = (abs(times_s[:, None] - np.array(analysis.edits.added_s)) <= SAME_BEAT_S).any(axis=1)
    kinds, places = beats.class_index[first : last + 1].tolist(), page.x_px(times_s).tolist()
    labels = [_label(analysis.classes[kind], kind) + "+" * new for kind, new in zip(kinds, added.tolist(), strict=True)]
    reaches_px = [page.text_px(label) / 2 + 5 if label else _WEDGE_REACH_PX for label in labels]
    muted, ratio = pen(colours.muted), page.devicePixelRatioF()
    for at, (interval_s, rare) in enumerate(zip(rr_s.tolist(), beats.rare[first:last].tolist(), strict=False)):
        x, colour = places[at], colours.of_class(kinds[at])
        room_px = places[at + 1] - x if at + 1 < len(places) else math.inf
        if labels[at] and room_px > 2 * reaches_px[at]:
            _paint_badge(page, painter, labels[at], QPointF(x, top + 1), colour, hollow=rare)
        else:
            painter.drawImage(QPointF(x - 5, top + 3), _wedge(colour, colours.background if rare else colour, ratio))
        interval = f"{1000 * interval_s:.0f}"
        gap_px = (room_px - page.text_px(interval)) / 2
        if interval_s > 0 and gap_px > max(reaches_px[at : at + 2]) and x + room_px - gap_px < page.area.right():
            painter.setPen(muted)
            page.paint_text(painter, interval, x + gap_px, top + 1)


def has_room_for_intervals(page: Page) -> bool:
    """Whether the longest in view can be written between its beats."""
    time_s = page.analyser.analysis.beats.time_s if page.analyser.analysis else np.empty(0)
    rooms_px = np.diff(page.x_px(time_s[slice(*time_s.searchsorted(page.x_range))]))
    return not len(rooms_px) or bool(rooms_px.max() > page.text_px("000") + 2 * _WEDGE_REACH_PX)


def _label(kind: BeatClass, index: int) -> str:
    return _LETTERS.get(kind.name, str(index + 1) if index else "")


def _paint_badge(page: Page, painter: QPainter, label: str, top: QPointF, colour: str, *, hollow: bool) -> None:
    """On a plate, so that it cannot be read as part of the interval beside it."""
    background, width = theme.current().background, round(page.text_px(label)) + 3
    plate = QRectF(round(top.x() - width / 2), top.y() + 1, width, page.line_px - 2)
    painter.fillRect(plate, QColor(background if hollow else colour))
    painter.setPen(pen(colour))
    painter.drawRect(plate)
    painter.setPen(pen(colour if hollow else background))
    page.paint_text(painter, label, plate.left() + 2, top.y())


@cache
def _wedge(outline: str, fill: str, ratio: float) -> QImage:
    image = QImage(round(10 * ratio), round(10 * ratio), QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QColor(outline))
        painter.setBrush(QColor(fill))
        painter.drawPolygon(QPolygonF([QPointF(1.5, 1), QPointF(8.5, 1), QPointF(5, 8)]))
    return image


def paint_edits(page: Page, painter: QPainter) -> None:
    """Crosses where beats were deleted, plus signs where one is on its way, and hatching over excluded stretches."""
    edits, colours, y = page.document.edits, theme.current(), page.area.top() + page.ribbon_px + page.line_px + 5
    painter.setPen(pen(colours.muted))
    for time_s in edits.removed_s:
        if page.x_range[0] <= time_s <= page.x_range[1] and all(abs(time_s - t) > SAME_BEAT_S for t in edits.added_s):
            x = round(page.x_px(time_s))
            painter.drawLines([QLineF(x - 3, y - 3, x + 3, y + 3), QLineF(x - 3, y + 3, x + 3, y - 3)])
    known_s = page.analyser.analysis.edits.added_s if page.analyser.analysis else ()
    for time_s in set(edits.added_s) - set(known_s):
        if page.x_range[0] <= time_s <= page.x_range[1]:
            x = round(page.x_px(time_s))
            painter.drawLines([QLineF(x - 4, y, x + 4, y), QLineF(x, y - 4, x, y + 4)])
    for span_s in edits.excluded_s:
        painter.fillRect(page.band(*span_s), QBrush(theme.translucent(colours.muted, 0.35), Qt.BrushStyle.BDiagPattern))


def paint_annotations(page: Page, painter: QPainter, foot_px: float) -> None:
    """Notes and remarks come first; a label that would cover another is left out."""
    recording, colours, area = page.document.recording, theme.current(), QRectF(page.area)
    area.setBottom(foot_px)
    tags = [(note.time_s, note.text, colours.atrial, area.height()) for note in page.document.notes]
    if recording and page.paper.style.annotations:
        first, last = (bisect_left(recording.annotations, t, key=attrgetter("time_s")) for t in page.x_range)
        in_view = sorted(recording.annotations[first:last], key=attrgetter("is_beat"))
        painter.setPen(pen(colours.muted))
        for mark in in_view:
            if mark.text in WAVE_BOUNDS:
                x, foot = round(page.x_px(mark.time_s)), area.bottom() - page.line_px
                painter.drawLine(QLineF(x, foot - 4, x, foot))
            else:
                on_pole = not (mark.is_beat or mark.text in WAVE_MARKS)
                tags.append((mark.time_s, mark.text, colours.muted, 1.5 * page.line_px * on_pole))
    taken = np.zeros(page.width() + LONGEST_TAG_PX, bool)
    for time_s, text, colour, pole_px in tags:
        if not page.x_range[0] <= time_s <= page.x_range[1]:
            continue
        x = round(page.x_px(time_s))
        text = page.metrics.elidedText(text, Qt.TextElideMode.ElideRight, LONGEST_TAG_PX)
        width = round(page.text_px(text)) + 6
        left = max(min(x + 1 if pole_px else x - width // 2, round(area.right()) - width), round(area.left()))
        if pole_px:
            painter.setPen(pen(colour, style=DASHED))
            painter.drawLine(QLineF(x, area.bottom() - pole_px, x, area.bottom()))
        if not taken[left : left + width].any():
            taken[left : left + width] = True
            page.paint_tag(painter, text, QPointF(left, area.bottom() - page.line_px), colour)
