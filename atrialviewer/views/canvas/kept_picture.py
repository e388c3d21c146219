"""A painting that is kept as a picture for as long as nothing in it changes."""

from collections.abc import Callable

from PySide6.QtGui import QPainter, QPixmap
from PySide6.QtWidgets import QWidget


class KeptPicture:
    def __init__(self) -> None:
        self._look: object = None
        self._picture: QPixmap | None = None

    def paint(self, widget: QWidget, painter: QPainter, look: object, paint: Callable[[QPainter], None]) -> None:
        """`look` is all that `paint` depends on, and `paint` covers the whole widget."""
        size, ratio = widget.size(), widget.devicePixelRatioF()
        if (look, size, ratio) != self._look:  # it may change with every frame, so it is kept only once it repeats
            self._look, self._picture = (look, size, ratio), None
            paint(painter)
            return
        if self._picture is None:
            self._picture = QPixmap(size * ratio)
            self._picture.setDevicePixelRatio(ratio)
            with QPainter(self._picture) as once:
                paint(once)
        painter.drawPixmap(0, 0, self._picture)
