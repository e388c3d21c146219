"""Paints any plot's description."""

from dataclasses import replace

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from atrialviewer.plots.layers import Dots, Image, Layer, Spans
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, ColourScale
from atrialviewer.views import theme
from atrialviewer.views.canvas.frame import RIGHT_PX, Frame, Key
from atrialviewer.views.canvas.heat import Heat, colour_bar_px, paint_colour_bar
from atrialviewer.views.canvas.layers import dot_points, key_of, paint_layer, span_rectangles

_LEGEND_SHARE = 0.5  # of the height, at the most


class Canvas(Frame):
    def __init__(self, name: str = "") -> None:
        super().__init__(name)
        self.plot = Plot(name)  # as it is painted
        self.shows_colour_bar = True
        self._layers: list[Layer] = []
        self._heats: dict[Image, Heat] = {}
        self._inside: list[Key] = []
        self._below: list[tuple[Key, float, int]] = []  # each with its left edge and its row

    def show_plot(self, plot: Plot) -> None:
        if plot.help != self.plot.help:
            self.setToolTip(plot.help)
        self.plot, self.title = plot, plot.title
        self._layers = [layer for layer in plot.layers if not layer.is_blank]
        self._colour_images()
        self.set_message(plot.empty)
        if plot.empty:
            return
        self.grid, self.framed, self.y_axis = plot.grid, not plot.bare, plot.y
        if plot.colours:
            self.right_px = colour_bar_px(self, signed=plot.colours.signed) if self.shows_colour_bar else RIGHT_PX
        self.show_x_axis(plot.x)
        keys = [key_of(layer) for layer in reversed(self._layers) if _needs_key(layer)]
        self._inside = keys if plot.legend == "inside" else []
        self.legend = [Key(plot.remark)] * bool(plot.remark)
        if plot.legend == "above":
            self.legend += keys[::-1]
        self._below = self._in_rows(keys[::-1]) if plot.legend == "below" else []
        self.below_px = self.line_px * (self._below[-1][2] + 1) + 4 if self._below else 0
        self._lay_out()
        self.repaint_later()

    def show_x_axis(self, axis: Axis) -> None:
        if axis.names:
            room_px = self.area.width() / len(axis.names) - 7
            names = tuple(self.metrics.elidedText(name, Qt.TextElideMode.ElideRight, room_px) for name in axis.names)
            axis = replace(axis, name="", names=names)
        self.x_axis = axis

    @property
    def colour_bar(self) -> ColourScale | None:
        return self.plot.colours if self.shows_colour_bar and not self.message else None

    def labelled_spans(self) -> list[tuple[QRectF, str]]:
        """In pixels."""
        found: list[tuple[QRectF, str]] = []
        for layer in self._layers:
            if isinstance(layer, Spans) and layer.labels:
                found += [(band, layer.labels[index]) for band, index in span_rectangles(self, layer)]
        return found

    def labelled_dots(self) -> list[tuple[str, QPointF]]:
        """In pixels."""
        found: list[tuple[str, QPointF]] = []
        for layer in self._layers:
            if isinstance(layer, Dots) and layer.labels:
                found += zip(layer.labels, dot_points(self, layer), strict=True)
        return found

    def backdrop_look(self) -> object:
        return super().backdrop_look(), self.colour_bar, tuple(self._below)

    def paint_backdrop(self, painter: QPainter) -> None:
        super().paint_backdrop(painter)
        if self.colour_bar:
            paint_colour_bar(self, painter, self.colour_bar)
        for key, left_px, row in () if self.message else self._below:
            self.paint_key(painter, key, QPointF(left_px, self.height() - self.below_px + row * self.line_px))

    def paint_data(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        for layer in self._layers:
            if isinstance(layer, Image):
                self._heats[layer].paint(self, painter, layer)
            else:
                paint_layer(self, painter, layer)

    def paint_over(self, painter: QPainter) -> None:
        painter.setClipRect(self.area)
        self.paint_span_labels(painter)
        self._paint_notes(painter)
        keys = self._inside[: int(_LEGEND_SHARE * self.area.height() / self.line_px)]
        left = self.area.right() - 4 - max(map(self.key_width, keys), default=0)
        for row, key in enumerate(keys):
            self.paint_key(painter, key, QPointF(left, self.area.top() + 2 + row * self.line_px))

    def paint_span_labels(self, painter: QPainter, down_px: float = 2) -> None:
        """Where there is room, and once for a row of near stretches."""
        last_label, last_right_px = "", 0.0
        for band, label in self.labelled_spans():
            continues = label == last_label and band.left() - last_right_px < self.line_px
            if continues or band.width() > self.text_px(label) + 10:
                last_label, last_right_px = label, band.right()
                if not continues:
                    self.paint_tag(painter, label, band.topLeft() + QPointF(2, down_px), theme.current().muted)

    def _in_rows(self, keys: list[Key]) -> list[tuple[Key, float, int]]:
        """As many rows as it takes: no entry is dropped."""
        placed: list[tuple[Key, float, int]] = []
        left_px, row = 8.0, 0
        for key in keys:
            if placed and left_px + self.key_width(key) > self.width():
                left_px, row = 8.0, row + 1
            placed.append((key, left_px, row))
            left_px += self.key_width(key) + 10
        return placed

    def _paint_notes(self, painter: QPainter) -> None:
        corner = QPointF(self.area.left() + 2, self.area.bottom() - self.line_px - 1)
        for index, text in enumerate(self.plot.notes):
            if index and corner.x() + self.text_px(text) + 6 > self.area.right():
                corner = QPointF(self.area.left() + 2, corner.y() - self.line_px)
            corner = self.paint_tag(painter, text, corner, theme.current().text).topRight()

    def _colour_images(self) -> None:
        earlier, scale, self._heats = self._heats.values(), self.plot.colours, {}
        for layer in self._layers:
            if isinstance(layer, Image) and scale:
                kept = next((heat for heat in earlier if heat.is_of(layer, scale)), None)
                self._heats[layer] = kept or Heat(layer, scale)


def _needs_key(layer: Layer) -> bool:
    labels_itself = isinstance(layer, Spans) and layer.labels
    return bool(layer.name) and layer.keyed and not labels_itself
