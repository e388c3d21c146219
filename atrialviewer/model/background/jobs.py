"""Work off the UI thread, where only the newest request matters."""

import logging
import math
import threading
import time
from collections import deque
from collections.abc import Callable, Generator
from functools import cache
from typing import Any

import shiboken6
from PySide6.QtCore import QObject, Qt, QTimer, Signal

from atrialviewer.model import faults
from atrialviewer.recording import Progress, ReadError

Work = Callable[[Progress], Any]

USER_ERRORS = (ValueError, OSError, ReadError)  # their messages are written for the user; any other is our fault

_PROGRESS_S = 0.05  # between reports: each takes the interpreter from the work
_CATCH_UP_MS = 60
_log = logging.getLogger(__name__)
_working: set["Job"] = set()  # touched by the UI thread only


class Superseded(BaseException):
    """Unwinds work that nobody waits for. Not an Exception, so that no handler inside the work swallows it."""


class Job(QObject):
    """Runs one piece of work at a time in a thread. Only the newest request's signals arrive, in the UI thread.

    The work is given a `progress` function. Calling it reports progress, and stops work that has been superseded.
    Work that is a generator delivers each value it yields through `produced`.
    """

    produced = Signal(object)
    finished = Signal(object)
    failed = Signal(object)  # the exception
    progressed = Signal(str, float)
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.busy = False
        self._request = 0
        self._waiting: Work | None = None
        self._thread: threading.Thread | None = None

    def start(self, work: Work) -> None:
        """Run `work(progress)` in place of any earlier request. It must touch no Qt object."""
        self._request += 1
        self._waiting = work
        self._set_busy(True)
        self._launch()

    def cancel(self) -> None:
        self._request += 1
        self._waiting = None
        self._set_busy(False)

    def wait(self) -> None:
        """Block until the running work has ended."""
        if self._thread is not None:
            self._thread.join()

    def _set_busy(self, busy: bool) -> None:
        if busy != self.busy:
            self.busy = busy
            if shiboken6.isValid(self):
                self.busy_changed.emit(busy)

    def _launch(self) -> None:
        if self._thread is None and self._waiting is not None:
            work, self._waiting = self._waiting, None
            arguments = (work, self._request, _courier())
            self._thread = threading.Thread(target=self._run, args=arguments, name="atrialviewer job", daemon=True)
            _working.add(self)
            self._thread.start()

    def _run(self, work: Work, request: int, courier: "_Courier") -> None:
        def deliver(emit: Callable[[], None]) -> None:
            if request != self._request:
                raise Superseded
            courier.posted.emit(lambda: emit() if self._wants(request) else None)

        told_s = -math.inf
        untold: deque[tuple[str, float]] = deque(maxlen=1)

        def tell_the_latest() -> None:
            if untold and self._wants(request) and self.busy:
                self.progressed.emit(*untold.pop())

        def tell() -> None:
            tell_the_latest()
            # A report that is held back may be the last for a long time, as when a download stalls.
            QTimer.singleShot(_CATCH_UP_MS, self, tell_the_latest)

        def progress(activity: str, fraction: float) -> None:
            nonlocal told_s
            untold.append((activity, fraction))
            if request != self._request or fraction >= 1 or time.monotonic() - told_s >= _PROGRESS_S:
                told_s = time.monotonic()
                deliver(tell)

        def produce(value: object) -> None:
            deliver(lambda: self.produced.emit(value))

        result, failure = None, None
        try:
            result = work(progress)
            if isinstance(result, Generator):
                for value in result:
                    produce(value)
                result = None
        except Superseded:
            pass
        except Exception as error:
            failure = error
        courier.posted.emit(lambda: self._end(request, result, failure))

    def _wants(self, request: int) -> bool:
        return request == self._request and shiboken6.isValid(self)

    def _end(self, request: int, result: object, failure: Exception | None) -> None:
        self.wait()
        self._thread = None
        _working.discard(self)
        if not self._wants(request):
            self._launch()
            return
        self._set_busy(False)
        if failure is None:
            self.finished.emit(result)
            return
        self.failed.emit(failure)
        if isinstance(failure, USER_ERRORS):
            _log.info("A job could not be done", exc_info=failure)
        else:
            faults.report(failure)


class _Courier(QObject):
    """Calls functions in the UI thread. It outlives every job, so a thread never signals a deleted object."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.posted.connect(self._call, Qt.ConnectionType.QueuedConnection)

    def _call(self, function: Callable[[], None]) -> None:
        function()


@cache
def _courier() -> _Courier:
    return _Courier()


def all_idle() -> bool:
    """Whether every job has ended and delivered."""
    return not _working


def stop_all() -> None:
    """Cancel every job and wait for its thread, so that none is cut off while it writes a file."""
    jobs = list(_working)
    for job in jobs:
        job.cancel()
    for job in jobs:
        job.wait()
