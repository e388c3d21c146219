"""Copying and exporting a plot, or its numbers, as it is shown."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox, QWidget

from atrialviewer.model.background.jobs import Job
from atrialviewer.plots.numbers import as_text, numbers_of
from atrialviewer.plots.plot import Plot
from atrialviewer.views.widgets.save_dialog import FIGURES, ask_for_export

_TABLES = {"CSV (*.csv)": ".csv"}
_COLUMN_MM, _PAGE_MM = 85, 180  # the widths that journals print
_HEIGHTS_MM = (55, 120)
_WIDE = 2  # times its height; such a plot gets the page's width


class Exporter(QObject):
    """`inputs` are files that must never be replaced."""

    said = Signal(str)

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget = widget

    def copy_picture(self) -> None:
        QGuiApplication.clipboard().setImage(self._widget.grab().toImage())
        self.said.emit("Copied to the clipboard.")

    def copy_numbers(self, plot: Plot) -> None:
        self._start(lambda: as_text(numbers_of(plot)), self._copy_text)

    def export_figure(self, plot: Plot, inputs: Sequence[Path]) -> None:
        size_mm = self._size_mm()

        def write(path: Path) -> None:
            from atrialviewer.export.figures.panels import figure_of_plot  # loads matplotlib

            if path.suffix.lower() not in FIGURES.values():
                raise ValueError(f"Cannot tell the format of {path.name}. End its name with .pdf, .svg or .png.")
            figure = figure_of_plot(plot, size_mm)
            figure.inputs = inputs
            figure.savefig(path)

        self._ask("Export the plot", FIGURES, write)

    def export_numbers(self, plot: Plot, inputs: Sequence[Path]) -> None:
        def write(path: Path) -> None:
            from atrialviewer.export.csv_tables import write_csv

            write_csv(path, numbers_of(plot), inputs=inputs)

        self._ask("Export the numbers", _TABLES, write)

    def _size_mm(self) -> tuple[float, float]:
        shape = self._widget.width() / self._widget.height()
        width_mm = _PAGE_MM if shape > _WIDE else _COLUMN_MM
        return width_mm, min(max(round(width_mm / shape), _HEIGHTS_MM[0]), _HEIGHTS_MM[1])

    def _ask(self, title: str, suffixes: dict[str, str], write: Callable[[Path], None]) -> None:
        def save(path: Path) -> None:
            def work() -> str:
                write(path)
                return f"Saved {path}"

            self._start(work, self.said.emit)

        ask_for_export(self._widget, title, "plot", suffixes, save)

    def _start(self, work: Callable[[], str], deliver: Callable[[str], object]) -> None:
        """A job each, so that a second export does not cancel the first."""
        job = Job(self)
        job.finished.connect(deliver)
        job.failed.connect(self._explain)
        job.start(lambda _: work())

    def _copy_text(self, text: str) -> None:
        QGuiApplication.clipboard().setText(text)
        self.said.emit("Copied to the clipboard.")

    def _explain(self, error: Exception) -> None:
        box = QMessageBox(QMessageBox.Icon.Warning, "Cannot export", str(error), parent=self._widget)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()
