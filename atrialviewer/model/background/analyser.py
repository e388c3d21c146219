"""Keeps the analysis in step with the document, off the UI thread."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QTimer, Signal

from atrialviewer.model import faults
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.state.document import Document
from atrialviewer.model.state.timeline import Timeline
from atrialviewer.recording import Progress, Recording

if TYPE_CHECKING:
    from atrialviewer.analysis.pipeline import Pipeline
    from atrialviewer.analysis.results.analysis import Analysis

Preparation = Callable[["Analysis"], object]

FIRST_LOOK_S = 60.0  # the most of a wide view that is analysed before anything is shown
FIRST_PAINT_MS = 50  # for a new recording's ECG, which the analysis and its slow imports would hold up
SLOW_START_MS = 3000  # a first result that takes longer is waiting for the compiler


def _let_the_window_draw(progress: Progress) -> None:
    """Leave the cores alone for a moment after a partial result, but stop at once for a newer request."""
    for _ in range(15):
        time.sleep(0.01)
        progress("the rest", 0)


def _prepared(analysis: "Analysis", preparations: list[Preparation]) -> "Analysis":
    for prepare in preparations:
        with suppress(Exception):  # the panel meets the same fault when it asks, and tells of it
            prepare(analysis)
    return analysis


class LazyPipeline:
    """Call it from a worker thread to get the recording's Pipeline, whose import takes a second."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._pipeline: Pipeline | None = None
        self._lock = threading.Lock()

    def __call__(self) -> "Pipeline":
        from atrialviewer.analysis.pipeline import Pipeline

        with self._lock:
            if self._pipeline is None:
                self._pipeline = Pipeline(self._recording)
            return self._pipeline


class Analyser(QObject):
    """`analysis` always belongs to the open recording. While it is `stale`, a newer one is on its way."""

    starting = Signal()  # the moment to call `prepare`
    analysis_changed = Signal()
    status_changed = Signal()  # busy, stale, stopped or error
    progressed = Signal(str, float)
    pinned_changed = Signal()

    def __init__(self, document: Document, timeline: Timeline, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._document, self._timeline = document, timeline
        self.analysis: Analysis | None = None
        self.pinned: Analysis | None = None
        self.lost_pin = False  # opening this recording dropped the pinned result of another
        self.pipeline: LazyPipeline | None = None
        self.error = ""
        self.stopped = False
        self._has_run = self._is_late = False
        self._preparations: list[Preparation] = []
        self._patience = QTimer(self, singleShot=True, interval=SLOW_START_MS)
        self._patience.timeout.connect(self._notice_delay)
        self._job = Job(self)
        self._job.produced.connect(self._notice_result)
        self._job.produced.connect(self._show)
        self._job.finished.connect(self.status_changed)
        self._job.failed.connect(self._fail)
        self._job.progressed.connect(self.progressed)
        # Starting from the event loop makes one run of changes that come together.
        self._soon = QTimer(self, singleShot=True)
        self._soon.timeout.connect(self._start)
        self._after_scrolling = QTimer(self, singleShot=True, interval=250)
        self._after_scrolling.timeout.connect(self._follow_view)
        document.recording_changed.connect(self._forget)
        document.parameters_changed.connect(self.refresh)
        document.edits_changed.connect(self.refresh)
        timeline.span_changed.connect(self._after_scrolling.start)

    @property
    def busy(self) -> bool:
        return self._job.busy or self._soon.isActive()

    @property
    def stale(self) -> bool:
        """The analysis is of parameters or edits that have since changed."""
        analysis, document = self.analysis, self._document
        return analysis is not None and (analysis.parameters, analysis.edits) != (document.parameters, document.edits)

    @property
    def provisional(self) -> bool:
        """The analysis covers only part of the recording."""
        return self.analysis is not None and not self.analysis.complete

    @property
    def final(self) -> "Analysis | None":
        """The analysis if it is of the whole recording with the present settings: fit to be saved or exported."""
        return None if self.stale or self.provisional else self.analysis

    @property
    def absence(self) -> str:
        """Why there is no analysis, for an empty panel to say."""
        if self._document.recording is None:
            return "No recording is open."
        return self.error or ("The analysis was stopped." if self.stopped else f"Analysing… {self.excuse}".strip())

    @property
    def excuse(self) -> str:
        """Why the first result is late, if it is."""
        return "The first analysis on a computer takes longer." if self._is_late else ""

    def refresh(self) -> None:
        """Analyse whatever is out of date or missing."""
        self._job.cancel()
        self._soon.stop()
        self.error, self.stopped = "", False
        if self._document.recording is not None and (self.analysis is None or self.stale or self.provisional):
            self._soon.start(FIRST_PAINT_MS)
            if self.analysis is not None:  # posted ahead of the controls' repaint, which then runs beside the work
                QTimer.singleShot(0, self, self._start_if_due)
        self.status_changed.emit()

    def stop(self) -> None:
        """Give up on the running analysis, keeping the part that is done."""
        if self.busy:
            self._job.cancel()
            self._soon.stop()
            self.stopped = True
            self._show(None if self.stale else self.analysis)

    def prepare(self, preparation: Preparation) -> None:
        """Have it called in the worker with each result of the run that is starting, before that result is shown.

        It is for what a panel in sight will ask for at once, which would stall the window or take a second paint.
        """
        self._preparations.append(preparation)

    def adopt(self, analysis: "Analysis") -> None:
        """Take a stored analysis of the open recording instead of computing it."""
        self._show(analysis)
        self.refresh()

    def pin(self, pinned: bool = True) -> None:
        self.pinned = self.analysis if pinned else None
        self.pinned_changed.emit()

    def _forget(self) -> None:
        recording = self._document.recording
        self.pipeline = None if recording is None else LazyPipeline(recording)
        self.lost_pin = self.pinned is not None
        self.analysis = self.pinned = None
        self.refresh()
        self.analysis_changed.emit()
        self.pinned_changed.emit()

    def _start_if_due(self) -> None:
        if self._soon.isActive():
            self._soon.stop()
            self._start()

    def _start(self) -> None:
        parameters, edits, pipeline = self._document.parameters, self._document.edits, self.pipeline
        if pipeline is None:
            return
        start_s, end_s = self._first_look()
        # After an edit the whole result stays until its successor is ready. A parameter's effect is wanted at once.
        keeps_whole = self.analysis is not None and self.analysis.complete and self.analysis.parameters == parameters
        self.starting.emit()
        preparations, self._preparations = self._preparations, []

        def work(progress: Progress) -> Iterator["Analysis"]:
            for span_s in [None] if keeps_whole else pipeline().spans_outward(start_s, end_s):
                yield _prepared(pipeline().run(parameters, edits, span_s, progress), preparations)
                if span_s:
                    _let_the_window_draw(progress)

        self._job.start(work)
        if not self._has_run:
            self._patience.start()

    def _notice_delay(self) -> None:
        self._is_late = self.busy
        self.status_changed.emit()

    def _notice_result(self) -> None:
        self._patience.stop()
        self._has_run, self._is_late = True, False

    def _first_look(self) -> tuple[float, float]:
        (start_s, end_s), cursor_s = self._timeline.span_s, self._timeline.cursor_s
        if end_s - start_s <= FIRST_LOOK_S:
            return start_s, end_s
        start_s = min(max(cursor_s - FIRST_LOOK_S / 2, start_s), end_s - FIRST_LOOK_S)
        return start_s, start_s + FIRST_LOOK_S

    def _follow_view(self) -> None:
        start_s, end_s = self._first_look()
        done = self.analysis
        if self._job.busy and done is not None and not (done.start_s <= start_s and end_s <= done.end_s + 0.1):
            self._start()

    def _show(self, analysis: "Analysis | None") -> None:
        self.analysis = analysis
        if self.provisional:
            self._after_scrolling.start()  # the user may have moved on meanwhile
        self.analysis_changed.emit()
        self.status_changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = faults.message(error)
        self._show(None)
