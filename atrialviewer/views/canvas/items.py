"""The things that panels put in a plot: lines, dots, and images with their colour bar."""

from functools import cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QLinearGradient, QPainter

from atrialviewer.recording import Array
from atrialviewer.views import theme
from atrialviewer.views.canvas.axes import Ticks
from atrialviewer.views.canvas.plotting import LEFT, SOLID, Key, Plot, pen

MOST_BOLD_POINTS = 260  # a smooth wide line costs some microseconds a point, and much more where it zigzags
MOST_DOTS = 120
_FAR_PX = 5000  # Qt is slow to paint a line that runs far outside the picture


class Line:
    """Breaks at NaN. It is as wide as asked while it has few points, and a hairline beyond that."""

    def __init__(self) -> None:
        self.x = self.y = np.empty(0)
        self._pen = pen("black")

    def set_points(
        self, x: Array, y: Array, colour: str | QColor, width: float = 1.0, style: Qt.PenStyle = SOLID
    ) -> None:
        self.x, self.y = x, y
        self._pen = pen(colour, width if width > 1 and len(x) <= MOST_BOLD_POINTS else 0, style)

    def set_key_points(self, x: Array, y: Array, key: Key, width: float) -> None:
        """In the look of a legend's entry. A line wider than 2 is a ghost: a pale band behind the others."""
        pale = width > 2 and len(x) <= MOST_BOLD_POINTS
        self.set_points(
            x, y, theme.translucent(str(key.colour), 0.55) if pale else key.colour or "", width, key.style or SOLID
        )

    def values(self) -> Array:
        """Those that are drawn."""
        return self.y[np.isfinite(self.y)] if len(self.y) else self.y

    def paint(self, plot: Plot, painter: QPainter) -> None:
        if len(self.values()) < 2:
            return
        y_px = np.clip(plot.y_px(self.y), -_FAR_PX, _FAR_PX)
        path = pg.arrayToQPath(plot.x_px(self.x), y_px, connect="finite")
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(self._pen)
        painter.drawPath(path)
        if not self._pen.widthF() and plot.devicePixelRatioF() > 1.4:  # one hairline is too faint on a dense screen
            painter.drawPath(path.translated(0.4, 0.4))


def paint_dots(plot: Plot, painter: QPainter, x: Array, y: Array, colour: str, diameter_px: float = 5) -> None:
    """Many dots are small and square."""
    known, few = np.isfinite(y), len(x) <= MOST_DOTS
    if not known.any():
        return
    dot = pen(colour, diameter_px if few else 2)
    dot.setCapStyle(Qt.PenCapStyle.RoundCap if few else Qt.PenCapStyle.SquareCap)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, few)
    painter.setPen(dot)
    painter.drawPoints(pg.functions.arrayToQPolygonF(plot.x_px(x[known]), plot.y_px(y[known])))
    painter.restore()


def paint_level(plot: Plot, painter: QPainter, y: float, colour: str, style: Qt.PenStyle = SOLID) -> None:
    painter.setPen(pen(colour, 1, style))
    painter.drawLine(QLineF(plot.area.left(), round(plot.y_px(y)), plot.area.right(), round(plot.y_px(y))))


class Heat:
    """An image on evenly spaced axes, painted under a plot's items."""

    def __init__(self, x: Array, y: Array, x_step: float, shares: Array, colours: tuple[str, ...]) -> None:
        """`shares` is [x, y], from 0 for the first colour to 1 for the last."""
        half_y = (y[1] - y[0]) / 2
        self._x, self._y = (x[0] - x_step / 2, x[-1] + x_step / 2), (y[0] - half_y, y[-1] + half_y)
        self.shares = np.clip(np.nan_to_num(shares), 0, 1)
        self._pixels = _colour_table(colours)[np.ascontiguousarray((self.shares.T[::-1] * 255 + 0.5).astype(np.uint8))]
        self._image = self._shrunk = QImage(self._pixels.data, len(x), len(y), QImage.Format.Format_RGB32)

    def paint(self, plot: Plot, painter: QPainter) -> None:
        corners = (QPointF(plot.x_px(x), plot.y_px(y)) for x, y in zip(self._x, self._y[::-1], strict=True))
        painter.setClipRect(plot.area)
        painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
        target = QRectF(*corners)
        columns = max(round(target.width() * plot.devicePixelRatioF()), 1)
        if self._image.width() < 1.5 * columns:
            self._shrunk = self._image
        elif self._shrunk.width() != columns:  # drawing alone would skip columns, and so show a moiré
            self._shrunk = self._image.scaled(
                columns, self._image.height(), mode=Qt.TransformationMode.SmoothTransformation
            )
        painter.drawImage(target, self._shrunk)


@cache
def _colour_table(colours: tuple[str, ...]) -> Array:
    rgb = pg.ColorMap(None, colours).getLookupTable(nPts=256, alpha=False).astype(np.uint32)
    return 0xFF000000 | rgb[:, 0] << 16 | rgb[:, 1] << 8 | rgb[:, 2]


def paint_colour_bar(plot: Plot, painter: QPainter, bar: QRectF, colours: tuple[str, ...], ticks: Ticks) -> None:
    """Ticks are at shares of the bar, from 0 at its foot, and stand to its right."""
    gradient = QLinearGradient(bar.bottomLeft(), bar.topLeft())
    gradient.setStops([(index / (len(colours) - 1), QColor(colour)) for index, colour in enumerate(colours)])
    painter.setClipping(False)
    painter.setPen(pen(theme.current().rule))
    painter.fillRect(bar, gradient)
    painter.drawRect(bar)
    painter.setPen(pen(theme.current().muted))
    for share, text in ticks:
        y = round(bar.bottom() - share * bar.height())
        painter.drawLine(QLineF(bar.right(), y, bar.right() + 2, y))
        top = min(max(y - plot.line_px / 2, bar.top() - 3), bar.bottom() - plot.line_px + 3)
        painter.drawText(QRectF(bar.right() + 5, top, plot.width(), plot.line_px), LEFT, text)


def padded(*values: Array | list[float], least: float = 0.0, margin: float = 0.1) -> tuple[float, float]:
    """A range that holds all the finite values with a margin, and is at least `least` wide."""
    pooled = np.concatenate([np.ravel(each) for each in values])
    pooled = pooled[np.isfinite(pooled)]
    low, high = (float(pooled.min()), float(pooled.max())) if len(pooled) else (0.0, 1.0)
    half = max((high - low) * (0.5 + margin), least / 2) or 0.5
    return (low + high) / 2 - half, (low + high) / 2 + half
