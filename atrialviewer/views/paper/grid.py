"""The ruling of ECG paper: 40 ms by 0.1 mV, and heavier at 200 ms by 0.5 mV."""

import math
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from atrialviewer.plots.palette import Palette
from atrialviewer.views import theme

SMALL_S, SMALL_MV = 0.04, 0.1
CLOSEST_PX = 3  # a finer ruling would only tint the paper


def paint_grid(painter: QPainter, area: QRectF, start_s: float, px_per_s: float, px_per_mv: float) -> None:
    """The ruling is drawn once, a large square wider than the paper, and then only slid along."""
    ratio = painter.device().devicePixelRatioF()
    small_px = round(SMALL_S * px_per_s * ratio, 5), round(SMALL_MV * px_per_mv * ratio, 5)
    size_px = math.ceil(area.width() * ratio + 5 * small_px[0]), math.ceil(area.height() * ratio)
    shift_px = round(start_s % (5 * SMALL_S) * px_per_s * ratio) / ratio
    painter.setClipRect(area)
    painter.drawImage(QPointF(area.left() - shift_px, area.top()), _ruling(size_px, small_px, ratio, theme.current()))


@lru_cache(maxsize=1)
def _ruling(size_px: tuple[int, int], small_px: tuple[float, float], ratio: float, colours: Palette) -> QImage:
    width, height = size_px
    image = QImage(width, height, QImage.Format.Format_RGB32)
    image.fill(QColor(colours.background))
    painter = QPainter(image)
    for every, colour in ((1, QColor(colours.paper_minor)), (5, QColor(colours.paper_major))):
        for x in _rules(width, every * small_px[0]):
            painter.fillRect(x, 0, 1, height, colour)
        for y in _rules(height, every * small_px[1]):
            painter.fillRect(0, y, width, 1, colour)
    painter.end()
    image.setDevicePixelRatio(ratio)
    return image


def _rules(length_px: int, spacing_px: float) -> list[int]:
    if spacing_px < CLOSEST_PX:
        return []
    return [round(index * spacing_px) for index in range(int(length_px / spacing_px) + 1)]
