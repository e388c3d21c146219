"""The calibration pulse in the margin of the ECG."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPolygonF

from atrialviewer.recording import is_catheter
from atrialviewer.views import theme
from atrialviewer.views.canvas.pens import pen
from atrialviewer.views.paper.page import Page
from atrialviewer.views.paper.rows import Rows

PULSE_S = 0.2


def paint_pulses(page: Page, painter: QPainter, rows: Rows) -> None:
    """At every row where there is room, else at the last."""
    recording, colours = page.document.recording, theme.current()
    levels = sorted({rows.zero_px[cell.row] for cell in rows.cells if not is_catheter(cell.lead)})
    if not (recording and recording.calibrated and levels):
        return
    size_mv = 1.0 if page.paper.style.signal != "residual" and page.px_per_mv < page.area.height() / 2 else 0.1
    height, right = round(size_mv * page.px_per_mv), page.area.left() - 6
    left = right - round(min(page.x_px(PULSE_S) - page.x_px(0.0), page.left_px - 14))
    painter.setPen(pen(colours.muted))
    for y in map(round, levels if height + 6 < rows.pitch_px else levels[-1:]):
        corners = (left - 5, y), (left, y), (left, y - height), (right, y - height), (right, y), (right + 5, y)
        painter.drawPolyline(QPolygonF([QPointF(*corner) for corner in corners]))
    below = QRectF(0, min(levels[-1] + 1, page.height() - page.line_px), right + 3, page.line_px)
    painter.drawText(below, Qt.AlignmentFlag.AlignRight, f"{size_mv:g} mV")
