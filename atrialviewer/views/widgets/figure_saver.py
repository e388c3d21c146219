"""Asking where a figure or a table goes, and writing it off the UI thread."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, QSettings, Qt, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from atrialviewer.model.background.jobs import Job

_FIGURES = {"PDF (*.pdf)": ".pdf", "SVG (*.svg)": ".svg", "PNG (*.png)": ".png"}
_TABLES = {"CSV (*.csv)": ".csv"}


class FigureSaver(QObject):
    said = Signal(str)  # that it is saved, or why not

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget = widget

    def ask(self, name: str, draw: Callable[[], Any]) -> None:
        """`draw` gives a matplotlib figure."""
        self._ask(name, _FIGURES, lambda path: draw().savefig(path))

    def ask_for_table(self, name: str, write: Callable[[Path], object]) -> None:
        self._ask(name, _TABLES, write)

    def _ask(self, name: str, suffixes: Mapping[str, str], write: Callable[[Path], object]) -> None:
        def save(path: str) -> None:
            QSettings().setValue("export/folder", str(Path(path).parent))
            job = Job(self)  # one each, so that a second file does not cancel the first
            job.finished.connect(lambda _: self.said.emit(f"Saved {path}"))
            job.failed.connect(lambda error: self.said.emit(str(error)))
            job.start(lambda _: write(Path(path)))

        folder = Path(str(QSettings().value("export/folder", str(Path.home()))))
        dialog = QFileDialog(self._widget, "Save as", str(folder / name), ";;".join(suffixes))
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix(next(iter(suffixes.values())))
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(suffixes[chosen]))
        dialog.fileSelected.connect(save)
        dialog.open()
