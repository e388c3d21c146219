"""The dialog that exports a figure or the report, with a preview."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QRectF, QSettings, QSizeF, Qt, QTimer
from PySide6.QtGui import QGuiApplication, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QComboBox, QDialogButtonBox, QFormLayout, QGridLayout, QSpinBox, QWidget

from atrialviewer.export import figures
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.faults import guarded
from atrialviewer.plots.screen import Screen
from atrialviewer.plots.validity import misses_valid_time
from atrialviewer.recording import Span
from atrialviewer.views import theme
from atrialviewer.views.dialogs.export_base import ExportDialog

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG"}
_TYPING_PAUSE_MS = 200


@guarded
class FigureDialog(ExportDialog):
    """`span_s`, `time_s` and `selection_s` are the window's visible span, cursor and selection."""

    def __init__(
        self,
        analysis: "Analysis",
        view: str,
        span_s: Span,
        time_s: float,
        parent: QWidget | None = None,
        selection_s: Span | None = None,
        screen: Screen | None = None,
    ) -> None:
        super().__init__("Export figure", analysis.recording, parent)
        self._analysis, self._screen = analysis, screen or Screen()
        self._views = figures.views_of(self._screen)
        self._spans_s: dict[str, tuple[float | None, float | None]] = {
            "visible": span_s,
            "all": (analysis.start_s, analysis.end_s),
            "auto": (None, None),
        }
        self._page_misses_waves = misses_valid_time(analysis, span_s)
        self._time_s = min(max(time_s, analysis.start_s), analysis.end_s)
        self.view = _choice({name: entry.title for name, entry in self._views.items()}, view)
        visible = f"Visible, {span_s[0]:.1f} to {span_s[1]:.1f} s"
        self.span = _choice({"visible": visible, "all": "Whole analysis", "auto": "Automatic"}, "")
        self.span.setToolTip("Automatic takes the stretch with the most valid time. A report has room for 10 s of ECG.")
        if selection_s:
            self._spans_s["selection"] = selection_s
            self.span.addItem(f"Selection, {selection_s[0]:.1f} to {selection_s[1]:.1f} s", "selection")
        moment = "auto" if misses_valid_time(analysis, (self._time_s, self._time_s)) else "cursor"
        self.moment = _choice({"cursor": f"Cursor, {self._time_s:.1f} s", "auto": "Automatic"}, moment)
        self.width_mm, self.height_mm = (_number(figures.SIZE_LIMITS_MM, " mm", 5) for _ in range(2))
        self.dpi = _number(figures.DPI_LIMITS, " dpi", 50)
        self.dpi.setValue(figures.DEFAULT_DPI)
        self.dpi.setToolTip("Of a PNG, of the clipboard, and of the images inside a PDF or SVG")
        self.file_format = _choice(_FORMATS, str(QSettings().value("export/figure_format", ".pdf")))
        self.preview = _Preview()
        self.copy_button = self.buttons.addButton("&Copy to clipboard", QDialogButtonBox.ButtonRole.ActionRole)
        self._place()

        self.previewer, self.copier = Job(self), Job(self)
        self.previewer.finished.connect(self._show_preview)
        self.previewer.failed.connect(self._show_no_preview)
        self.copier.finished.connect(self._put_on_clipboard)
        self.copier.failed.connect(self.show_failure)
        self.copier.busy_changed.connect(self.copy_button.setDisabled)
        self._pause = QTimer(self, singleShot=True, interval=_TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._start_preview)
        for stop in (self._pause.stop, self.previewer.cancel, self.copier.cancel):
            self.finished.connect(stop)
        self.view.currentIndexChanged.connect(self._adopt_view)
        for changed in (self.span.currentIndexChanged, self.moment.currentIndexChanged):
            changed.connect(self._outdate_preview)
        for changed in (self.width_mm.valueChanged, self.height_mm.valueChanged):
            changed.connect(self._outdate_preview)
        self.copy_button.clicked.connect(self._copy)
        self.buttons.accepted.connect(self._ask_and_save)
        self._adopt_view()

    def save_to(self, path: Path) -> None:
        draw, dpi = self._drawing(), self.dpi.value()
        if self._can_make(path):
            self.write(path, lambda _: draw().savefig(path, dpi=dpi))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._pause.start()

    def _place(self) -> None:
        self._form = QFormLayout()
        self._form.addRow("&View", self.view)
        self._form.addRow("S&pan", self.span)
        self._form.addRow("Spectrum &at", self.moment)
        self._form.addRow("&Width", self.width_mm)
        self._form.addRow("&Height", self.height_mm)
        self._form.addRow("&Resolution", self.dpi)
        self._form.addRow("&Format", self.file_format)
        self._form.addRow(self.message)
        self._form.addRow(self.progress_bar)
        layout = QGridLayout(self)
        layout.addLayout(self._form, 0, 0)
        layout.addWidget(self.preview, 0, 1)
        layout.addWidget(self.buttons, 1, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        self.resize(QSizeF(1060, 620).toSize().boundedTo(self.screen().availableSize() * 0.9))

    def _adopt_view(self) -> None:
        name = self.view.currentData()
        view, is_report = self._views[name], name == "report"
        ecg_rows = len({cell.row for cell in self._screen.cells}) if name == "ecg" else 0
        size_mm = view.size_for(ecg_rows or len(self._analysis.recording.leads))
        for box, side_mm in zip((self.width_mm, self.height_mm), size_mm, strict=True):
            box.setValue(round(side_mm))
            box.setEnabled(not is_report)
        self.span.setCurrentIndex(self.span.findData(self._first_span(name)))
        self.span.setEnabled(view.has_span)
        self.moment.setEnabled(view.has_moment)
        self._outdate_preview()

    def _first_span(self, view: str) -> str:
        if not self._views[view].has_span:
            return "auto"
        if "selection" in self._spans_s:
            return "selection"
        if view == "report" and self._page_misses_waves:  # or it would say fibrillation under a sinus strip
            return "auto"
        return "all" if self._views[view].usual_s == float("inf") else "visible"

    def _drawing(self) -> Callable[[], Any]:
        """The present choices, as a function that another thread may call."""
        name, span_s = self.view.currentData(), self._spans_s[self.span.currentData()]
        time_s = self._time_s if self.moment.isEnabled() and self.moment.currentData() == "cursor" else None
        return partial(figures.figure_of_screen, self._screen, self._analysis, name, *span_s, time_s, self._size_mm())

    def _size_mm(self) -> tuple[int, int]:
        return self.width_mm.value(), self.height_mm.value()

    def _can_make(self, path: Path) -> bool:
        try:
            figures.check_output(path, self._size_mm(), self.dpi.value())
        except ValueError as error:
            self.show_failure(error)
            return False
        return True

    def _outdate_preview(self) -> None:
        self.previewer.cancel()
        self.message.clear()
        self.preview.show_text("Drawing…")
        self._pause.start()

    def _start_preview(self) -> None:
        """With no more pixels than are shown: matplotlib and the decoding hold up the window for each."""
        room_px = self.preview.room.size() * self.devicePixelRatioF()
        width_mm, height_mm = self._size_mm()
        draw, dpi = self._drawing(), figures.MM_PER_INCH * min(room_px.width() / width_mm, room_px.height() / height_mm)
        self.previewer.start(lambda _: draw().png(dpi))

    def _show_preview(self, png: bytes) -> None:
        self.preview.show_image(QImage.fromData(png))

    def _show_no_preview(self, error: Exception) -> None:
        self.preview.show_text(str(error))

    def _copy(self) -> None:
        draw, dpi = self._drawing(), self.dpi.value()
        if self._can_make(Path("clipboard.png")):
            self.copier.start(lambda _: draw().png(dpi))

    def _put_on_clipboard(self, png: bytes) -> None:
        image = QImage.fromData(png)
        if image.isNull():
            self.show_failure(ValueError("The image is too large for the clipboard. Lower the resolution."))
            return
        QGuiApplication.clipboard().setImage(image)
        self.message.setStyleSheet("")
        self.message.setText(f"Copied, {image.width()} × {image.height()} pixels.")

    def _ask_and_save(self) -> None:
        suffix = self.file_format.currentData()
        QSettings().setValue("export/figure_format", suffix)
        if path := self.ask_path(self.view.currentData(), suffix, _FORMATS):
            self.save_to(path)


@guarded
class _Preview(QWidget):
    """The figure as large as fits, or a sentence in its place."""

    def __init__(self) -> None:
        super().__init__(accessibleName="Preview of the figure")
        self.setMinimumSize(320, 240)
        self.image, self.text = QImage(), ""

    @property
    def room(self) -> QRectF:
        return QRectF(self.rect()).adjusted(10, 10, -10, -10)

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


def _choice(titles: dict[str, str], chosen: str) -> QComboBox:
    box = QComboBox()
    for name, title in titles.items():
        box.addItem(title, name)
    box.setCurrentIndex(max(box.findData(chosen), 0))
    return box


def _number(limits: tuple[int, int], suffix: str, step: int) -> QSpinBox:
    return QSpinBox(minimum=limits[0], maximum=limits[1], suffix=suffix, singleStep=step)
