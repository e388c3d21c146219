"""The dialog that exports a figure, with a preview."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QSettings, QSizeF, QTimer
from PySide6.QtGui import QGuiApplication, QImage, QResizeEvent
from PySide6.QtWidgets import (
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from atrialviewer.export import figures
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.faults import guarded
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.screen import Screen
from atrialviewer.plots.validity import misses_valid_time
from atrialviewer.recording import Span
from atrialviewer.views.dialogs.export_base import ExportDialog, choice
from atrialviewer.views.dialogs.export_preview import TYPING_PAUSE_MS, Preview, previewed
from atrialviewer.views.dialogs.export_style import StyleForm

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_OF_ALL = ("holter", "waterfall")  # on screen they show the whole recording, whatever is selected
_FORMATS = {".pdf": "PDF", ".svg": "SVG", ".png": "PNG"}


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
        self._views = {name: each for name, each in figures.views_of(self._screen).items() if name != "report"}
        told = Scene(analysis, *span_s, screen=self._screen).on_the_clock()
        self._spans_s: dict[str, tuple[float | None, float | None]] = {
            "visible": span_s,
            "all": (analysis.start_s, analysis.end_s),
            "auto": (None, None),
        }
        self._time_s = min(max(time_s, analysis.start_s), analysis.end_s)
        self.view = choice({name: entry.title for name, entry in self._views.items()}, view)
        visible = f"Visible, {told.span_text(span_s)}"
        self.span = choice({"visible": visible, "all": "Whole analysis", "auto": "Automatic"}, "")
        self.span.setToolTip("Automatic takes the stretch with the most valid time.")
        if selection_s:
            self._spans_s["selection"] = selection_s
            self.span.addItem(f"Selection, {told.span_text(selection_s)}", "selection")
        moment = "auto" if misses_valid_time(analysis, (self._time_s, self._time_s)) else "cursor"
        self.moment = choice({"cursor": f"Cursor, {told.moment_text(self._time_s)}", "auto": "Automatic"}, moment)
        self.width_mm, self.height_mm = (_number(figures.SIZE_LIMITS_MM, " mm", 5) for _ in range(2))
        self.dpi = _number(figures.DPI_LIMITS, " dpi", 50)
        self.dpi.setValue(figures.DEFAULT_DPI)
        self.dpi.setToolTip("Of a PNG, of the clipboard, and of the images inside a PDF or SVG")
        self.file_format = choice(_FORMATS, str(QSettings().value("export/figure_format", ".pdf")))
        self.preview, self.style_form = Preview(), StyleForm()
        self.copy_button = self.buttons.addButton("&Copy to clipboard", QDialogButtonBox.ButtonRole.ActionRole)
        self._place()

        self.previewer, self.copier = Job(self), Job(self)
        self.previewer.finished.connect(self._show_preview)
        self.previewer.failed.connect(self.preview.show_error)
        self.copier.finished.connect(self._put_on_clipboard)
        self.copier.failed.connect(self.show_failure)
        self.copier.busy_changed.connect(self.copy_button.setDisabled)
        self._pause = QTimer(self, singleShot=True, interval=TYPING_PAUSE_MS)
        self._pause.timeout.connect(self._start_preview)
        for stop in (self._pause.stop, self.previewer.cancel, self.copier.cancel):
            self.finished.connect(stop)
        self.style_form.failed.connect(self.show_failure)
        self.view.currentIndexChanged.connect(self.style_form.forget_panels)
        self.view.currentIndexChanged.connect(self._adopt_view)
        for changed in (self.span.currentIndexChanged, self.moment.currentIndexChanged):
            changed.connect(self._outdate_preview)
        for changed in (self.width_mm.valueChanged, self.height_mm.valueChanged, self.style_form.changed):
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
        self._form = QFormLayout(what := QWidget())
        self._form.addRow("&View", self.view)
        self._form.addRow("S&pan", self.span)
        self._form.addRow("Spectrum &at", self.moment)
        self._form.addRow("&Width", self.width_mm)
        self._form.addRow("&Height", self.height_mm)
        self._form.addRow("&Resolution", self.dpi)
        self._form.addRow("&Format", self.file_format)
        self.tabs, column = QTabWidget(), QVBoxLayout()
        self.tabs.addTab(what, "Figure")
        self.tabs.addTab(self.style_form, "Style")
        for widget in (self.tabs, self.message, self.progress_bar):
            column.addWidget(widget)
        layout = QGridLayout(self)
        layout.addLayout(column, 0, 0)
        layout.addWidget(self.preview, 0, 1)
        layout.addWidget(self.buttons, 1, 0, 1, 2)
        layout.setColumnStretch(1, 1)
        self.resize(QSizeF(1160, 640).toSize().boundedTo(self.screen().availableSize() * 0.9))

    def _adopt_view(self) -> None:
        name = self.view.currentData()
        view = self._views[name]
        ecg_rows = len({cell.row for cell in self._screen.cells}) if name == "ecg" else 0
        size_mm = view.size_for(ecg_rows or len(self._analysis.recording.leads))
        for box, side_mm in zip((self.width_mm, self.height_mm), size_mm, strict=True):
            box.setValue(round(side_mm))
        self.span.setCurrentIndex(self.span.findData(self._first_span(name)))
        self.span.setEnabled(view.has_span)
        self.moment.setEnabled(view.has_moment)
        if levels := self._screen.levels.get(name):
            self.style_form.take_levels(levels)
        self._outdate_preview()

    def _first_span(self, view: str) -> str:
        if not self._views[view].has_span:
            return "auto"
        if "selection" in self._spans_s and view not in _OF_ALL:
            return "selection"
        return "all" if self._views[view].usual_s == float("inf") else "visible"

    def _drawing(self) -> Callable[[], Any]:
        """The present choices, as a function that another thread may call."""
        name, span_s = self.view.currentData(), self._spans_s[self.span.currentData()]
        time_s = self._time_s if self.moment.isEnabled() and self.moment.currentData() == "cursor" else None
        try:
            style = self.style_form.chosen()
        except ValueError as error:
            return partial(_fail, error)  # so that it is told where any other reason would be
        screen, size_mm = self._screen, self._size_mm()
        return partial(figures.figure_of_screen, screen, self._analysis, name, *span_s, time_s, size_mm, style)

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
        draw, dpi = self._drawing(), self.preview.dpi_for(self._size_mm())
        self.previewer.start(lambda _: previewed(draw(), dpi))

    def _show_preview(self, drawn: tuple[bytes, Sequence[Plot], list[str]]) -> None:
        png, plots, fonts = drawn
        self.preview.show_image(QImage.fromData(png))
        self.style_form.show_panels(plots)
        self.style_form.offer_fonts(fonts)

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


def _fail(error: ValueError) -> None:
    raise error


def _number(limits: tuple[int, int], suffix: str, step: int) -> QSpinBox:
    return QSpinBox(minimum=limits[0], maximum=limits[1], suffix=suffix, singleStep=step)
