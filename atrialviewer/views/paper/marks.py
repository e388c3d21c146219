"""What is written on the ECG: beats above it, the file's annotations and the user's notes below."""

from bisect import bisect_left
from operator import attrgetter

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPolygonF

from atrialviewer.analysis.edits import SAME_BEAT_S
from atrialviewer.views import theme
from atrialviewer.views.paper.sheet import Sheet
from atrialviewer.views.plotting import DASHED, pen

LONGEST_TAG_PX = 220


def paint_beats(sheet: Sheet, painter: QPainter) -> None:
    """A wedge in its class's colour, hollow for a rare shape, with the class's number unless it is the first."""
    analysis, colours, top = sheet.analyser.analysis, theme.current(), sheet.area.top()
    if analysis is None:
        return
    beats = analysis.beats
    first, last = np.searchsorted(beats.time_s, sheet.x_range)
    added_s = np.array(analysis.edits.added_s)
    lane = QRectF(0, top + 1, 0, sheet.line_px)
    for index in range(first, last):
        time_s, kind = beats.time_s[index], int(beats.class_index[index])
        x, colour = sheet.x_px(time_s), QColor(colours.series[min(kind, len(colours.series) - 1)])
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(pen(colour))
        painter.setBrush(QColor(colours.background) if beats.rare[index] else colour)
        painter.drawPolygon(QPolygonF([QPointF(x - 3.5, top + 4), QPointF(x + 3.5, top + 4), QPointF(x, top + 11)]))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        label = str(kind + 1) * (kind > 0) + "+" * bool(len(added_s) and abs(added_s - time_s).min() <= SAME_BEAT_S)
        room_px = sheet.x_px(beats.time_s[index + 1]) - x if index + 1 < len(beats.time_s) else 0
        if label and not 0 < room_px < 20:
            painter.drawText(lane.adjusted(x + 5, 0, x + 40, 0), Qt.AlignmentFlag.AlignVCenter, label)
        interval = f"{1000 * (beats.time_s[index + 1] - time_s):.0f}" if room_px else ""
        needed_px = sheet.text_px(interval) + 12 + 2 * sheet.text_px(label)
        if room_px > needed_px and x + (room_px + needed_px) / 2 < sheet.area.right():
            painter.setPen(QColor(colours.muted))
            painter.drawText(lane.adjusted(x, 0, x + room_px, 0), Qt.AlignmentFlag.AlignCenter, interval)
    painter.setBrush(Qt.BrushStyle.NoBrush)


def paint_edits(sheet: Sheet, painter: QPainter) -> None:
    """Crosses where beats were deleted, and hatching over excluded stretches."""
    edits, colours, y = sheet.document.edits, theme.current(), sheet.area.top() + sheet.line_px + 5
    painter.setPen(pen(colours.muted))
    for time_s in edits.removed_s:
        if sheet.x_range[0] <= time_s <= sheet.x_range[1] and all(abs(time_s - t) > SAME_BEAT_S for t in edits.added_s):
            x = round(sheet.x_px(time_s))
            painter.drawLines([QLineF(x - 3, y - 3, x + 3, y + 3), QLineF(x - 3, y + 3, x + 3, y - 3)])
    for span_s in edits.excluded_s:
        painter.fillRect(
            sheet.band(*span_s), QBrush(theme.translucent(colours.muted, 0.35), Qt.BrushStyle.BDiagPattern)
        )


def paint_annotations(sheet: Sheet, painter: QPainter) -> None:
    """Notes and remarks come first; a label that would cover another is left out."""
    recording, colours, area = sheet.document.recording, theme.current(), sheet.area
    tags = [(note.time_s, note.text, colours.atrial, area.height()) for note in sheet.document.notes]
    if recording and sheet.paper.style.annotations:
        first, last = (bisect_left(recording.annotations, t, key=attrgetter("time_s")) for t in sheet.x_range)
        in_view = sorted(recording.annotations[first:last], key=attrgetter("is_beat"))
        tags += [
            (mark.time_s, mark.text, colours.muted, 0 if mark.is_beat else 1.5 * sheet.line_px) for mark in in_view
        ]
    taken = np.zeros(sheet.width() + LONGEST_TAG_PX, bool)
    for time_s, text, colour, pole_px in tags:
        if not sheet.x_range[0] <= time_s <= sheet.x_range[1]:
            continue
        x = round(sheet.x_px(time_s))
        text = sheet.metrics.elidedText(text, Qt.TextElideMode.ElideRight, LONGEST_TAG_PX)
        width = round(sheet.text_px(text)) + 6
        left = max(min(x + 1 if pole_px else x - width // 2, round(area.right()) - width), round(area.left()))
        if pole_px:
            painter.setPen(pen(colour, style=DASHED))
            painter.drawLine(QLineF(x, area.bottom() - pole_px, x, area.bottom()))
        if not taken[left : left + width].any():
            taken[left : left + width] = True
            sheet.paint_tag(painter, text, QPointF(left, area.bottom() - sheet.line_px), colour)
