"""Arrays of pixels as something that Qt can draw as a line."""

import numpy as np
from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QPainter, QPen, QPolygonF
from shiboken6 import VoidPtr

from atrialviewer.recording import Array

Stroke = list[QPolygonF]  # its unbroken runs

_FAR_PX = 5000  # Qt is slow to paint a line that runs far outside the picture
_OVERLAP_PX = 0.25  # of two segments: with none their joint is pale, and with more it is a knot


def polygon_of(x_px: Array, y_px: Array) -> QPolygonF:
    """Written straight into Qt's memory, where a point is two doubles: one by one it takes longer than drawing."""
    polygon = QPolygonF()
    if len(x_px):
        polygon.resize(len(x_px))
        memory = np.frombuffer(VoidPtr(polygon.data(), 16 * len(x_px), True))  # type: ignore[call-overload, call-arg, arg-type]
        memory[::2], memory[1::2] = x_px, y_px
    return polygon


def stroke_of(x_px: Array, y_px: Array) -> Stroke:
    """It breaks at NaN."""
    y_px = _near(y_px)
    known = np.zeros(len(x_px) + 2, bool)
    np.isfinite(x_px + y_px, out=known[1:-1])
    runs = np.flatnonzero(known[1:] != known[:-1]).reshape(-1, 2).tolist()
    return [polygon_of(x_px[first:stop], y_px[first:stop]) for first, stop in runs if stop - first > 1]


def paint_stroke(painter: QPainter, stroke: Stroke, nudge_px: float = 0) -> None:
    """With a nudge it is drawn twice: one hairline is faint on a dense screen, and a wide pen is ten times slower."""
    for run in stroke:
        painter.drawPolyline(run)
        if nudge_px:
            painter.drawPolyline(run.translated(nudge_px, nudge_px))


def paint_segments(painter: QPainter, pen: QPen, x_px: Array, y_px: Array) -> None:
    """A wide line that is solid and opaque. Qt fills its segments five times faster than its outline."""
    points = np.column_stack([x_px, _near(y_px)]).astype(float).view(complex).ravel()
    drawn = np.abs(np.diff(points)) > 0  # which NaN is not
    starts, ends = points[:-1][drawn], points[1:][drawn]
    overlaps = _OVERLAP_PX * (ends - starts) / np.abs(ends - starts)
    segments = np.column_stack([starts - overlaps, ends + overlaps]).view(float)
    flat = QPen(pen)
    flat.setCapStyle(Qt.PenCapStyle.FlatCap)
    painter.setPen(flat)
    painter.drawLines([QLineF(*segment) for segment in segments.tolist()])


def _near(y_px: Array) -> Array:
    return np.minimum(np.maximum(y_px, -_FAR_PX), _FAR_PX)
