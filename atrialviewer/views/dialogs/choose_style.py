"""Choosing the style of a figure that is not a view of one analysis."""

from collections.abc import Callable, Sequence
from typing import Any

from PySide6.QtCore import QSize, Qt, QTimer, Signal
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QWidget

from atrialviewer.export.figures.figure_style import FigureStyle
from atrialviewer.model.background.jobs import Job
from atrialviewer.plots.plot import Plot
from atrialviewer.views.dialogs.export_preview import TYPING_PAUSE_MS, Preview, previewed
from atrialviewer.views.dialogs.export_style import StyleForm

_PREVIEW_DPI = 200


class StyleDialog(QDialog):
    """`draw` gives the matplotlib figure in a style, off the UI thread. Only a style that it could draw is `chosen`."""

    chosen = Signal(object)

    def __init__(self, draw: Callable[[FigureStyle], Any], parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Save figure")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._draw, self._style = draw, FigureStyle()
        self.style_form, self.preview = StyleForm(), Preview()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.save_button = buttons.addButton("&Save…", QDialogButtonBox.ButtonRole.AcceptRole)
        self.save_button.setDefault(True)
        layout = QGridLayout(self)
        layout.addWidget(self.style_form, 0, 0)
        layout.addWidget(self.preview, 0, 1)
        layout.addWidget(buttons, 1, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        self.resize(QSize(900, 480).boundedTo(self.screen().availableSize() * 0.9))

        self._previewer = Job(self)
        self._previewer.finished.connect(self._show_preview)
        self._previewer.failed.connect(self.preview.show_error)
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._start_preview)
        self.style_form.changed.connect(self._outdate_preview)
        self.style_form.failed.connect(self.preview.show_error)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        for stop in (self._pause.stop, self._previewer.cancel):
            self.finished.connect(stop)
        self.accepted.connect(self._tell)
        self._outdate_preview()

    def _outdate_preview(self) -> None:
        self._previewer.cancel()
        self.save_button.setEnabled(False)
        self.preview.show_text("Drawing…")
        self._pause.start()

    def _start_preview(self) -> None:
        try:
            draw, style = self._draw, self.style_form.chosen()
        except ValueError as error:
            self.preview.show_error(error)
            return
        self._style = style
        self._previewer.start(lambda _: previewed(draw(style), _PREVIEW_DPI))

    def _show_preview(self, drawn: tuple[bytes, Sequence[Plot], list[str]]) -> None:
        png, plots, fonts = drawn
        self.preview.show_image(QImage.fromData(png))
        self.style_form.show_panels(plots)
        self.style_form.offer_fonts(fonts)
        self.save_button.setEnabled(True)

    def _tell(self) -> None:
        self.chosen.emit(self._style)
