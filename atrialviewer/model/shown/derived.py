"""A value that a panel needs beside the analysis, computed off the UI thread when the panel asks for it."""

from collections.abc import Callable
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from atrialviewer.model import faults
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Progress

T = TypeVar("T")

LATE_MS = 200  # a quicker replacement would only flicker if the old value were dimmed meanwhile
UNWANTED_MS = 1000  # a panel in sight asks again much sooner, once it is told of a change


class Derived(QObject, Generic[T]):
    """Panels ask while they paint, so nothing is computed for a hidden one. `changed` tells them to ask again."""

    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self.value: T | None = None
        self.error = ""
        self.late = False  # `value` is of an earlier request, and its replacement is taking a while
        self._basis: object = None
        self._detail: object = None
        self._job = Job(self)
        self._job.finished.connect(self._keep)
        self._job.failed.connect(self._fail)
        self._patience = QTimer(self, singleShot=True, interval=LATE_MS)
        self._patience.timeout.connect(self._be_late)
        self._work: Callable[[Progress], T] | None = None
        self._reminded = False
        self._unwanted = QTimer(self, singleShot=True, interval=UNWANTED_MS)
        self._unwanted.timeout.connect(self._let_go)
        workspace.document.recording_changed.connect(self.forget)
        workspace.analyser.analysis_changed.connect(self._await_asking)

    @property
    def pending(self) -> bool:
        return self._work is not None or self._job.busy

    def get(self, basis: object, detail: object, work: Callable[[Progress], T]) -> T | None:
        """The newest value there is; `work` is started if that is not of this basis and detail.

        A new basis (an analysis, compared by identity) stops running work. A new detail (a span, compared by value)
        waits for it, or nothing would ever arrive while the user scrolls.
        """
        self._unwanted.stop()
        if basis is not self._basis or (detail != self._detail and not self._job.busy):
            self._basis, self._detail, self.error = basis, detail, ""
            self._job.cancel()
            self._work = work
            QTimer.singleShot(0, self, self._start)  # a thread started in a paint would take the interpreter from it
            if not self._patience.isActive():
                self._patience.start()
        return self.value

    def forget(self) -> None:
        self._job.cancel()
        self._patience.stop()
        self.value = self._basis = self._detail = self._work = None
        self.error, self.late = "", False

    def _await_asking(self) -> None:
        self._reminded = False
        self._unwanted.start()

    def _let_go(self) -> None:
        """Or each hidden panel would keep the analysis that it last showed: hundreds of megabytes for a day.

        A panel in sight that the new analysis left as it was has not asked either, so it is first reminded.
        """
        if self._basis is None:
            return
        if self._reminded:
            self.forget()
        else:
            self._reminded = True
            self._unwanted.start()
        self.changed.emit()

    def _start(self) -> None:
        work, self._work = self._work, None
        if work:
            self._job.start(work)

    def _keep(self, value: T | None) -> None:
        self._patience.stop()
        self.value, self.late = value, False
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = faults.message(error)
        self._keep(None)

    def _be_late(self) -> None:
        self.late = True
        self.changed.emit()
