"""A page as large as fits, or a sentence in its place."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QImage, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from atrialviewer.export.figures.sizes import MM_PER_INCH
from atrialviewer.model.faults import guarded
from atrialviewer.plots.plot import Plot
from atrialviewer.views import theme

TYPING_PAUSE_MS = 200  # before a preview is drawn again


def previewed(figure: Any, dpi: float) -> tuple[bytes, Sequence[Plot], list[str]]:
    """A figure as PNG, with the panels and the fonts that a style can choose from. Too slow for the UI thread."""
    from atrialviewer.export.figures.style import fonts  # loads matplotlib

    return figure.png(dpi), figure.plots, fonts()


@guarded
class Preview(QWidget):
    def __init__(self) -> None:
        super().__init__(accessibleName="Preview")
        self.setMinimumSize(320, 240)
        self.image, self.text = QImage(), ""

    @property
    def room(self) -> QRectF:
        return QRectF(self.rect()).adjusted(10, 10, -10, -10)

    def dpi_for(self, size_mm: Sequence[float]) -> float:
        """No more pixels than are shown: matplotlib and the decoding hold up the window for each."""
        room_px = self.room.size() * self.devicePixelRatioF()
        return MM_PER_INCH * min(room_px.width() / size_mm[0], room_px.height() / size_mm[1])

    def show_error(self, error: Exception) -> None:
        self.show_text(str(error))

    def show_image(self, image: QImage) -> None:
        self.image, self.text = image, ""
        self.update()

    def show_text(self, text: str) -> None:
        self.image, self.text = QImage(), text
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), theme.current().rule)
            room = self.room
            if self.image.isNull():
                painter.drawText(room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.text)
                return
            ratio = self.devicePixelRatioF()
            scaled = self.image.scaled(
                (room.size() * ratio).toSize(),
                Qt.AspectRatioMode.KeepAspectRatio,
                Qt.TransformationMode.SmoothTransformation,
            )
            scaled.setDevicePixelRatio(ratio)
            place = QRectF(room.topLeft(), scaled.deviceIndependentSize())
            place.moveCenter(room.center())
            painter.drawImage(place.topLeft().toPoint(), scaled)
