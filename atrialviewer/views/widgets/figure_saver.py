"""Asking where a figure or a table goes, and writing it off the UI thread."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QWidget

from atrialviewer.model.background.jobs import Job
from atrialviewer.views.widgets.save_dialog import FIGURES, ask_for_export

_TABLES = {"CSV (*.csv)": ".csv"}


class FigureSaver(QObject):
    said = Signal(str)  # that it is saved, or why not

    def __init__(self, widget: QWidget) -> None:
        super().__init__(widget)
        self._widget = widget

    def ask(self, name: str, draw: Callable[[], Any]) -> None:
        """`draw` gives a matplotlib figure."""
        self._ask(name, FIGURES, lambda path: draw().savefig(path))

    def ask_for_table(self, name: str, write: Callable[[Path], object]) -> None:
        self._ask(name, _TABLES, write)

    def _ask(self, name: str, suffixes: Mapping[str, str], write: Callable[[Path], object]) -> None:
        def save(path: Path) -> None:
            job = Job(self)  # one each, so that a second file does not cancel the first
            job.finished.connect(lambda _: self.said.emit(f"Saved {path}"))
            job.failed.connect(lambda error: self.said.emit(str(error)))
            job.start(lambda _: write(path))

        ask_for_export(self._widget, "Save as", name, suffixes, save)
