"""An exception that nothing handled goes to a log and to a dialog, and the window carries on."""

import logging
import traceback
from logging.handlers import RotatingFileHandler
from pathlib import Path
from types import TracebackType

from platformdirs import user_log_path
from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from atrialviewer import __version__
from atrialviewer.views.widgets.plain_text import message_box


class ErrorReporter(QObject):
    """Make `report` the `sys.excepthook`."""

    _caught = Signal(str, str)

    def __init__(self, window: QWidget) -> None:
        super().__init__(window)
        self._window = window
        self.log_path = user_log_path("atrialviewer", appauthor=False) / "errors.log"
        self.dialog: QMessageBox | None = None
        self._seen: set[str] = set()
        self._caught.connect(self._show, Qt.ConnectionType.QueuedConnection)  # it may come from inside a paint

    def report(self, kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = f"atrialviewer {__version__}\n" + "".join(traceback.format_exception(kind, error, trace))
        if details not in self._seen:  # a fault in a paint would come again with every frame
            self._seen.add(details)
            self._caught.emit(f"{kind.__name__}: {error}"[:300], details)

    def _show(self, summary: str, details: str) -> None:
        where = (
            f"The details are in {self.log_path}." if _append(self.log_path, details) else "No log could be written."
        )
        if self.dialog is None:
            self.dialog = message_box(self._window, "Unexpected error", "")
        self.dialog.setText(
            f"Something went wrong inside atrialviewer. Your recording is unchanged.\n\n{summary}\n\n"
            f"What is on screen may be incomplete: save your session and start again. {where}"
        )
        self.dialog.setDetailedText(details)
        self.dialog.open()


def _append(path: Path, details: str) -> bool:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        handler = RotatingFileHandler(path, maxBytes=1_000_000, backupCount=1, encoding="utf-8")
    except OSError:
        return False
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    handler.emit(logging.makeLogRecord({"msg": details}))
    handler.close()
    return True
