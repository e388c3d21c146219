"""The marks of dots, so that groups differ in shape as well as in colour, and the textures of patches."""

import math
from functools import cache
from itertools import product

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPen, QPolygonF

from atrialviewer.plots.layers import Shape, Texture

# The number of corners, their distance from the middle in half sizes, and how far the first is turned from the top.
_POLYGONS = {"triangle": (3, 1.3, 0), "square": (4, 1.2, 0.5), "diamond": (4, 1.2, 0), "wedge": (3, 1.3, 0.5)}
_HATCH_PX, _LEAST_FRAMED_PX = 6, 7


def paint_marks(painter: QPainter, points: list[QPointF], shape: Shape, size_px: float, colour: QColor) -> None:
    stamp = _stamp(shape, size_px, colour.rgba(), painter.device().devicePixelRatioF())
    half_px = stamp.deviceIndependentSize().width() / 2
    corner = QPointF(half_px, half_px)
    for point in points:
        painter.drawImage(point - corner, stamp)


def paint_patches(painter: QPainter, patches: list[QRectF], texture: Texture, colour: QColor) -> None:
    for patch in patches:
        if texture == "framed":
            painter.setPen(QPen(colour, 1.5))
            frame = patch.adjusted(0, 1, 0, 0)
            if frame.width() >= _LEAST_FRAMED_PX:
                painter.drawRect(frame)
            else:  # its sides would hide the colour between them
                painter.drawLines([QLineF(frame.left(), y, frame.right(), y) for y in (frame.top(), frame.bottom())])
        else:
            painter.fillRect(patch, _hatching(colour.rgba()) if texture == "hatched" else colour)


@cache
def _hatching(rgba: int) -> QBrush:
    """Qt's own pattern is too sparse to show in a ribbon of a few pixels."""
    tile = QImage(_HATCH_PX, _HATCH_PX, QImage.Format.Format_ARGB32)
    for x, y in product(range(_HATCH_PX), repeat=2):
        tile.setPixel(x, y, rgba if (x + y) % _HATCH_PX < _HATCH_PX / 2 else 0)
    return QBrush(tile)


@cache
def _stamp(shape: Shape, size_px: float, rgba: int, ratio: float) -> QImage:
    """A picture is placed many times faster than a polygon is smoothed."""
    side = math.ceil((1.3 * size_px + 1) * ratio) | 1
    image = QImage(side, side, QImage.Format.Format_ARGB32_Premultiplied)
    image.setDevicePixelRatio(ratio)
    image.fill(Qt.GlobalColor.transparent)
    colour, half = QColor.fromRgba(rgba), size_px / 2
    with QPainter(image) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / ratio / 2, side / ratio / 2)
        painter.setPen(QPen(colour, 1.2) if shape == "cross" else QPen(Qt.PenStyle.NoPen))
        painter.setBrush(colour)
        if shape == "cross":
            painter.drawLines([QLineF(-half, -half, half, half), QLineF(-half, half, half, -half)])
        elif shape == "circle":
            painter.drawEllipse(QPointF(), half, half)
        else:
            corners, reach, first = _POLYGONS[shape]
            turns = (math.tau * (first + corner) / corners for corner in range(corners))
            points = [QPointF(math.sin(turn), -math.cos(turn)) * (reach * half) for turn in turns]
            painter.drawPolygon(QPolygonF(points))
    return image
