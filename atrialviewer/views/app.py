"""Starting the viewer."""

import gc
import signal
import sys
from pathlib import Path
from typing import Any

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication

from atrialviewer import __version__
from atrialviewer.analysis.parameters import Parameters
from atrialviewer.analysis.running import allocator, threads
from atrialviewer.model.background import jobs
from atrialviewer.model.faults import guarded
from atrialviewer.model.storage.library import Request
from atrialviewer.views import theme
from atrialviewer.views.errors import ErrorReporter
from atrialviewer.views.main_window import MainWindow

SWITCH_INTERVAL_S = 0.0001  # a frame needs the interpreter dozens of times, and may wait this long for it each time
WORKER_NICENESS = 5  # costs a long analysis about a tenth, and spares the window most of its waits for a core
COLLECT_EVERY_MS = 1000
LARGE_IMPORT = 50  # modules


def run(
    path: Path | None = None,
    parameters: Parameters | None = None,
    read_options: dict[str, Any] | None = None,
    span_s: tuple[float | None, float | None] | None = None,
) -> int:
    """Show a file, a folder or a session, or with no path the demo, until the window closes."""
    application = start_application()
    window = MainWindow()
    sys.excepthook = ErrorReporter(window).report
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl+C in the terminal ends it; unsaved edits can be recovered
    room = window.screen().availableSize()
    if window.width() >= room.width() or window.height() >= room.height():  # there would be none for its frame
        window.setWindowState(Qt.WindowState.WindowMaximized)
    window.show()
    request = Request(path, (read_options or {}) if path else {}, parameters, span_s)

    asked_by_system = FilesFromSystem(window)

    def begin() -> None:
        recovered = window.files.offer_recovery()
        asked_by_system.asked.connect(window.files.open_path, Qt.ConnectionType.QueuedConnection)
        if asked_by_system.latest:  # the file that the application was started for
            window.files.open_path(asked_by_system.latest)
        elif not recovered:
            window.workspace.library.open(request)

    QTimer.singleShot(0, begin)
    status = application.exec()
    jobs.stop_all()
    return status


def start_application() -> QApplication:
    allocator.share_between_threads()
    threads.keep_algebra_serial()
    threads.let_workers_give_way(WORKER_NICENESS)
    application = QApplication.instance() or QApplication(sys.argv[:1])
    assert isinstance(application, QApplication)
    application.setOrganizationName("atrialviewer")
    application.setApplicationName("atrialviewer")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("atrialviewer")
    application.setWindowIcon(theme.icon("app"))
    theme.apply("system")
    sys.setswitchinterval(SWITCH_INTERVAL_S)
    GarbageCollector(application)
    return application


@guarded
class FilesFromSystem(QObject):
    """macOS asks for a file by an event to the application, whether that is starting or already runs."""

    asked = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.latest = ""
        if application := QApplication.instance():
            application.installEventFilter(self)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent) or not event.file():
            return False
        self.latest = event.file()
        self.asked.emit(self.latest)
        return True


class GarbageCollector(QTimer):
    """Collects in the UI thread. Left automatic, a collection could destroy widgets in a worker, which crashes Qt."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent, interval=COLLECT_EVERY_MS)
        self._modules = 0
        gc.disable()
        self.timeout.connect(self._collect)
        self.start()

    def _collect(self) -> None:
        young, _, old = gc.get_count()
        if len(sys.modules) > self._modules + LARGE_IMPORT:
            self._modules = len(sys.modules)
            gc.freeze()  # modules stay for good, and going through them would stall the window for 0.2 s
        elif young > gc.get_threshold()[0]:
            gc.collect(2 if old >= gc.get_threshold()[2] else 1)
