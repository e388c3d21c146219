"""Paints each kind of layer with Qt."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from atrialviewer.plots.layers import Band, Bars, Dots, Layer, Line, Points, Rules, Spans, Texts
from atrialviewer.recording import Array
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import Frame, Key
from atrialviewer.views.canvas.pens import DASHES, pen
from atrialviewer.views.canvas.shapes import paint_marks, paint_patches
from atrialviewer.views.canvas.strokes import paint_segments, paint_stroke, polygon_of, stroke_of

_MOST_BOLD_POINTS = 260  # a smooth wide line costs some microseconds a point, and much more where it zigzags
_LEAST_BOLD_STEP_PX = 5
_MOST_SHAPED_DOTS = 120
_SMALL_DOT_PX = 2


def paint_layer(frame: Frame, painter: QPainter, layer: Layer) -> None:
    """Of any kind but an image, which is kept from one paint to the next."""
    colour = _colour(layer)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, isinstance(layer, Line))
    match layer:
        case Line():
            _paint_line(frame, painter, layer, colour)
        case Dots():
            _paint_dots(frame, painter, layer, colour)
        case Band():
            _paint_band(frame, painter, layer, colour)
        case Bars():
            _paint_bars(frame, painter, layer, colour)
        case Spans():
            _paint_spans(frame, painter, layer, colour)
        case Rules():
            _paint_rules(frame, painter, layer, colour)
        case Texts():
            _paint_texts(frame, painter, layer, colour)


def key_of(layer: Layer) -> Key:
    colour = theme.current().of(layer.colour)
    if isinstance(layer, Line | Rules):
        return Key(layer.key_text, colour, DASHES[layer.dash])
    if isinstance(layer, Spans):
        return Key(layer.key_text, _colour(layer), None, texture=layer.texture)
    return Key(layer.key_text, colour, None, layer.shape if isinstance(layer, Dots) else None)


def dot_points(frame: Frame, dots: Dots) -> list[QPointF]:
    """In pixels, for every dot."""
    return [QPointF(x, y) for x, y in zip(*(values.tolist() for values in _dots_px(frame, dots)), strict=True)]


def span_rectangles(frame: Frame, spans: Spans) -> list[tuple[QRectF, int]]:
    """Those in view, in pixels, each with its index. None is under a pixel wide, so that seconds show in a week."""
    area, (foot, top) = frame.area, spans.lane
    top_px, height_px = area.bottom() - top * area.height(), (top - foot) * area.height()
    lefts = np.maximum(frame.across_px(spans.start), area.left()).tolist()
    rights = np.minimum(frame.across_px(spans.end), area.right()).tolist()
    return [
        (QRectF(left, top_px, max(right - left, 1), height_px), index)
        for index, (left, right) in enumerate(zip(lefts, rights, strict=True))
        if left < right
    ]


def _colour(layer: Layer) -> QColor:
    return theme.translucent(theme.current().of(layer.colour), layer.opacity)


def _paint_line(frame: Frame, painter: QPainter, line: Line, colour: QColor) -> None:
    """As wide as asked while it has few points, and a hairline beyond that."""
    x, y = _reaching(line) if line.step else (line.x, line.y)
    count = len(x)
    if line.step:  # it ascends, and may reach far past the plot
        first, stop = x.searchsorted(frame.x_axis.limits)
        x, y = (values[max(first - 1, 0) : stop + 1] for values in (x, y))
    if len(x) < 2:
        return
    is_bold = line.width > 1 and count <= _MOST_BOLD_POINTS and not _is_crowded(frame, line)
    if line.width > 1 and not is_bold:
        colour = QColor(colour.rgb())  # a pale hairline would vanish
    is_faint = not is_bold and (bool(line.step) or frame.devicePixelRatioF() > 1.4)
    own_pen = pen(colour, line.width if is_bold else 0, DASHES[line.dash])
    if is_bold and line.dash == "solid" and line.opacity == 1:
        paint_segments(painter, own_pen, frame.across_px(x), frame.up_px(y))
    else:
        painter.setPen(own_pen)
        paint_stroke(painter, stroke_of(frame.across_px(x), frame.up_px(y)), 0.4 if is_faint else 0)


def _is_crowded(frame: Frame, line: Line) -> bool:
    return bool(line.step) and frame.x_px(line.step) - frame.x_px(0) < _LEAST_BOLD_STEP_PX


def _reaching(line: Line) -> Points:
    """Each run of values goes on for half a step at both ends, so that even a run of one is a line."""
    known = np.concatenate([[False], np.isfinite(line.y), [False]])
    kept = np.ones((len(line.y), 3), bool)  # half a step before, the value itself, half a step after
    kept[:, 0], kept[:, 2] = known[1:-1] & ~known[:-2], known[1:-1] & ~known[2:]
    x = line.x[:, None] + np.array([-0.5, 0, 0.5]) * line.step
    return x[kept], line.y.repeat(3)[kept.ravel()]


def _dots_px(frame: Frame, dots: Dots) -> Points:
    y_px = np.full(len(dots.x), frame.area.bottom() - dots.size - 2) if dots.at_foot else frame.up_px(dots.y)
    return frame.across_px(dots.x), y_px


def _paint_dots(frame: Frame, painter: QPainter, dots: Dots, colour: QColor) -> None:
    """Many dots are small and square, unless they can be clicked."""
    x_px, y_px = _dots_px(frame, dots)
    area = frame.area.adjusted(-dots.size, 0, dots.size, 0)
    known = np.isfinite(y_px) & (x_px >= area.left()) & (x_px <= area.right())
    if not known.any():
        return
    x_px, y_px = x_px[known], y_px[known].clip(-frame.height(), 2 * frame.height())
    if dots.stems:
        painter.setPen(pen(colour))
        painter.drawLines([QLineF(x, frame.area.bottom(), x, y) for x, y in zip(x_px, y_px, strict=True)])
    if dots.labels or (len(dots.x) <= _MOST_SHAPED_DOTS and dots.size > _SMALL_DOT_PX + 1):
        points = [QPointF(x, y) for x, y in zip(x_px.tolist(), y_px.tolist(), strict=True)]
        paint_marks(painter, points, dots.shape, dots.size, colour)
    else:
        painter.setPen(pen(colour, _SMALL_DOT_PX))
        painter.drawPoints(polygon_of(x_px, y_px))


def _paint_band(frame: Frame, painter: QPainter, band: Band, colour: QColor) -> None:
    """As a picture: Qt is slow to fill a polygon of many corners."""
    area = frame.area
    columns_px, rows_px = area.left() + 0.5 + np.arange(area.width()), area.top() + 0.5 + np.arange(area.height())
    x_px = frame.across_px(band.x)
    top_px, bottom_px = (np.interp(columns_px, x_px, frame.up_px(y), np.nan, np.nan) for y in (band.high, band.low))
    rows_px = rows_px.astype(np.float32)[:, None]
    inside = (rows_px >= top_px.astype(np.float32) - 0.5) & (rows_px <= bottom_px.astype(np.float32) + 0.5)
    image = QImage(inside.data, len(columns_px), len(rows_px), len(columns_px), QImage.Format.Format_Indexed8)
    image.setColorTable([0, colour.rgba()])
    painter.drawImage(area, image)


def _paint_bars(frame: Frame, painter: QPainter, bars: Bars, colour: QColor) -> None:
    foot_px = min(frame.up_px(0.0), frame.area.bottom())
    edges_px = frame.across_px(bars.start), frame.across_px(bars.end), frame.up_px(bars.height)
    for left, right, top in zip(*edges_px, strict=True):
        if np.isfinite(top):
            gap_px = 1 if right - left > 3 else 0
            painter.fillRect(QRectF(left, top, right - left - gap_px, foot_px - top).normalized(), colour)


def _paint_spans(frame: Frame, painter: QPainter, spans: Spans, colour: QColor) -> None:
    if spans.depths is not None:
        _paint_depths(frame, painter, spans, spans.depths, colour)
        return
    paint_patches(painter, [rectangle for rectangle, _ in span_rectangles(frame, spans)], spans.texture, colour)


def _paint_depths(frame: Frame, painter: QPainter, spans: Spans, depths: Array, colour: QColor) -> None:
    area, (foot, top) = frame.area, spans.lane
    pixels = np.empty((len(depths), 4), np.uint8)
    pixels[:, :3] = colour.red(), colour.green(), colour.blue()
    pixels[:, 3] = colour.alpha() * depths
    left, right = frame.across_px(spans.start[0]), frame.across_px(spans.end[-1])
    target = QRectF(left, area.bottom() - top * area.height(), right - left, (top - foot) * area.height())
    painter.drawImage(target, QImage(pixels.data, len(depths), 1, QImage.Format.Format_RGBA8888))


def _paint_texts(frame: Frame, painter: QPainter, texts: Texts, colour: QColor) -> None:
    share = {"left": 0, "center": 0.5, "right": 1}[texts.side]
    painter.setPen(pen(colour))
    for text, x_px, y_px in zip(texts.texts, frame.across_px(texts.x), frame.up_px(texts.y), strict=True):
        frame.paint_text(painter, text, x_px - share * frame.text_px(text), y_px)


def _paint_rules(frame: Frame, painter: QPainter, rules: Rules, colour: QColor) -> None:
    area = frame.area
    if rules.axis == "x":
        lines = [QLineF(x, area.top(), x, area.bottom()) for x in frame.across_px(rules.values).round().tolist()]
    else:
        lines = [QLineF(area.left(), y, area.right(), y) for y in frame.up_px(rules.values).round().tolist()]
    painter.setPen(pen(colour, 1, DASHES[rules.dash]))
    painter.drawLines(lines)
