"""Arrays of pixels as something that Qt can draw as a line."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QPainter, QPainterPath, QPolygonF

from atrialviewer.recording import Array

Stroke = QPolygonF | QPainterPath

_FAR_PX = 5000  # Qt is slow to paint a line that runs far outside the picture


def stroke_of(x_px: Array, y_px: Array) -> Stroke:
    """It breaks at NaN. An unbroken one is a polygon, which is much quicker to make than a path."""
    y_px = np.minimum(np.maximum(y_px, -_FAR_PX), _FAR_PX)
    if np.isfinite(x_px).all() and np.isfinite(y_px).all():
        return pg.functions.arrayToQPolygonF(x_px, y_px)
    return pg.arrayToQPath(x_px, y_px, connect="finite")


def paint_stroke(painter: QPainter, stroke: Stroke, nudge_px: float = 0) -> None:
    """With a nudge it is drawn twice: one hairline is faint on a dense screen, and a wide pen is ten times slower."""
    for each in (stroke, stroke.translated(nudge_px, nudge_px)) if nudge_px else (stroke,):
        if isinstance(each, QPolygonF):
            painter.drawPolyline(each)
        else:
            painter.drawPath(each)
