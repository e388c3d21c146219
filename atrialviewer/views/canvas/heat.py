"""A plot's image and its colour bar."""

from functools import cache

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QLinearGradient, QPainter

from atrialviewer.plots.layers import Image
from atrialviewer.plots.scales import ColourScale
from atrialviewer.recording import Array
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Frame
from atrialviewer.views.canvas.pens import pen

_COLOURS = 255  # odd, so that a signed map has a middle
_GAP_PX, _STRIP_PX = 7, 8


class Heat:
    """An image in colour, which is kept while the values, the scale and the theme are the same."""

    def __init__(self, image: Image, scale: ColourScale) -> None:
        self._values, self._look = image.values, (scale, theme.current())
        indices = (scale.shares(image.values).T[::-1] * (_COLOURS - 1) + 0.5).astype(np.uint8)
        self._pixels = _colour_table(theme.current().colour_map(scale.signed))[np.ascontiguousarray(indices)]
        self._image = self._shrunk = QImage(self._pixels.data, len(image.x), len(image.y), QImage.Format.Format_RGB32)

    def is_of(self, image: Image, scale: ColourScale) -> bool:
        return image.values is self._values and (scale, theme.current()) == self._look

    def paint(self, frame: Frame, painter: QPainter, image: Image) -> None:
        (left, right), (foot, top) = image.x_edges, frame.y_axis.edges(image.y)
        target = QRectF(QPointF(frame.x_px(left), frame.y_px(top)), QPointF(frame.x_px(right), frame.y_px(foot)))
        columns = max(round(target.width() * frame.devicePixelRatioF()), 1)
        if self._image.width() < 1.5 * columns:
            self._shrunk = self._image
        elif self._shrunk.width() != columns:  # drawing alone would skip columns, and so show a moiré
            smooth = Qt.TransformationMode.SmoothTransformation
            self._shrunk = self._image.scaled(columns, self._image.height(), mode=smooth)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        painter.drawImage(target, self._shrunk)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, False)


@cache
def _colour_table(colours: tuple[str, ...]) -> Array:
    places, stops = np.linspace(0, len(colours) - 1, _COLOURS), np.array([QColor(each).rgb() for each in colours])
    table = np.full(_COLOURS, 0xFF000000, np.uint32)
    for shift in (16, 8, 0):
        table |= np.interp(places, np.arange(len(stops)), stops >> shift & 0xFF).round().astype(np.uint32) << shift
    return table


def colour_bar_px(frame: Frame, *, signed: bool) -> int:
    """The margin that it needs at the right of the data."""
    return round(_GAP_PX + _STRIP_PX * (1 + signed) + frame.text_px("0.00") + 9)


def paint_colour_bar(frame: Frame, painter: QPainter, scale: ColourScale) -> None:
    """A signed scale has a strip for each sign."""
    colours, area = theme.current(), frame.area
    strips = {"−": colours.negative_heat, "+": colours.heat} if scale.signed else {"": colours.heat}
    for index, (sign, stops) in enumerate(strips.items()):
        bar = QRectF(area.right() + _GAP_PX + index * _STRIP_PX, area.top(), _STRIP_PX, area.height())
        gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
        gradient.setStops([(place / (len(stops) - 1), QColor(colour)) for place, colour in enumerate(stops)])
        painter.fillRect(bar, gradient)
        painter.setPen(pen(colours.rule))
        painter.drawRect(bar)
        painter.setPen(pen(colours.muted))
        frame.paint_text(painter, sign, bar.left(), bar.top() - frame.line_px)
    for depth, text in scale.ticks(bar.height() / (1.1 * frame.line_px)):
        y = round(bar.bottom() - depth * bar.height())
        painter.drawLine(QLineF(bar.right(), y, bar.right() + 2, y))
        top = min(max(y - frame.line_px / 2, bar.top() - 3), bar.bottom() - frame.line_px + 3)
        frame.paint_text(painter, text, bar.right() + 5, top)
    if frame.text_px(scale.short_label) <= frame.width() - bar.left() - 3:
        frame.paint_text(painter, scale.short_label, bar.left() + 3, bar.bottom() + 4)
