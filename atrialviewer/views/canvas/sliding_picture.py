"""A plot's data, kept as a picture that slides as time scrolls."""

import math
from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QImage, QPainter

from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Frame

_TILE_PX = 390  # a whole number of dashes and of dots
_BLEED_PX = 4  # so that a shape that is cut off at the plot's edge shows no edge at a tile's


class SlidingPicture:
    """Tiles on a grid of the screen's own pixels, counted from time zero, and painted when they come into view.

    Those that come together are painted as one, since a tile costs more in calls than in pixels.
    """

    def __init__(self) -> None:
        self._look: object = None
        self._tiles: dict[int, QImage] = {}  # by their first column

    def paint(self, frame: Frame, painter: QPainter, look: object, paint: Callable[[QPainter], None]) -> None:
        """`look` is all that `paint` depends on, besides the frame's area and axes and the theme."""
        area, (start_s, end_s), ratio = frame.area, frame.x_range, frame.devicePixelRatioF()
        column_s = float(f"{end_s - start_s:.6g}") / (area.width() * ratio)  # the last digits vary as it scrolls
        look = look, area, column_s, frame.y_axis, ratio, theme.current()
        kept = self._tiles if look == self._look else {}
        first, size = round(start_s / column_s), _TILE_PX * math.ceil(ratio)
        start, stop = first - first % size, math.ceil((first + area.width() * ratio) / size) * size
        self._tiles = {left: tile for left, tile in kept.items() if start - tile.width() < left < stop}
        kept_start = min(self._tiles, default=stop)
        kept_stop = max((left + tile.width() for left, tile in self._tiles.items()), default=stop)
        for left, right in (start, kept_start), (kept_stop, stop):
            if left < right:
                self._tiles[left] = _tile(frame, paint, left, right - left, column_s)
        self._look = look
        painter.setClipRect(area)
        corner = (area.topLeft() * ratio).toPoint()
        for left, tile in self._tiles.items():
            painter.drawImage(QPointF(corner.x() + left - first, corner.y()) / ratio, tile)


def _tile(frame: Frame, paint: Callable[[QPainter], None], left: int, size: int, column_s: float) -> QImage:
    """Meanwhile the frame's area and x axis are the tile's."""
    area, axis, ratio = frame.area, frame.x_axis, frame.devicePixelRatioF()
    tile = QImage(size, math.ceil(area.height() * ratio), QImage.Format.Format_ARGB32_Premultiplied)
    tile.setDevicePixelRatio(ratio)
    tile.fill(Qt.GlobalColor.transparent)
    bleed = _BLEED_PX * ratio
    frame.area = QRectF(-_BLEED_PX, area.top(), size / ratio + 2 * _BLEED_PX, area.height())
    frame.x_axis = replace(axis, limits=((left - bleed) * column_s, (left + size + bleed) * column_s))
    try:
        with QPainter(tile) as painter:
            painter.setFont(theme.small_font())
            painter.translate(0, -area.top())
            paint(painter)
    finally:
        frame.area, frame.x_axis = area, axis
    return tile
