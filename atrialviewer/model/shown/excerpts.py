"""The part of a signal that is on screen, read ahead off the UI thread and thinned to what pixels can show."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from atrialviewer.model import faults
from atrialviewer.model.background.jobs import Job
from atrialviewer.model.shown.derived import LATE_MS
from atrialviewer.plots.reducing.decimation import within
from atrialviewer.plots.reducing.medians import known_median
from atrialviewer.recording import Array, Recording, Span

if TYPE_CHECKING:
    from atrialviewer.analysis.parameters.ventricular import FilterParameters
    from atrialviewer.analysis.results.analysis import Analysis

PAGES_AHEAD = 2.0
_SHORT_PAGE_S = 15  # its neighbours cost less than a second job to read them
_RANGES_MV = [factor * 10.0**power for power in range(-2, 6) for factor in (1, 1.5, 2, 3, 5, 7)]


@dataclass(frozen=True, eq=False)
class Excerpt:
    span_s: Span  # as asked for
    step_s: float  # the width of a pixel it was thinned for
    fs: float
    first_sample: int
    samples_mv: Array  # (leads, samples)
    time_s: Array  # of the points to draw
    points_mv: Array  # (leads, points)

    def covers(self, start_s: float, end_s: float) -> bool:
        return self.span_s[0] <= start_s and end_s <= self.span_s[1]

    def line(self, lead: int, start_s: float, end_s: float) -> tuple[Array, Array]:
        return within((self.time_s, self.points_mv[lead]), (start_s, end_s))

    def value_mv(self, lead: int, time_s: float) -> float:
        index = round(time_s * self.fs) - self.first_sample
        return float(self.samples_mv[lead, index]) if 0 <= index < self.samples_mv.shape[1] else math.nan

    def baseline_mv(self, lead: int, start_s: float, end_s: float) -> float:
        """The level about which an unfiltered lead is drawn."""
        values = self.line(lead, start_s, end_s)[1][::5]
        values = values[np.isfinite(values)]
        return float(known_median(values)) if len(values) else 0.0


def read_excerpt(recording: Recording, span_s: Span, step_s: float) -> Excerpt:
    """Keeps the lowest and the highest sample of each step, in their order, so that no peak is lost."""
    per_step = int(step_s * recording.fs)
    per_step = per_step if per_step > 2 else 1
    # Steps are counted from the recording's start, so that the drawing does not shimmer as it scrolls.
    first = max(math.floor(span_s[0] * recording.fs / per_step), 0) * per_step
    stop = (math.floor(span_s[1] * recording.fs / per_step) + 2) * per_step
    samples = np.ascontiguousarray(recording.samples(first, max(stop, first)).T)
    if per_step == 1:
        time_s = (first + np.arange(samples.shape[1])) / recording.fs
        return Excerpt(span_s, step_s, recording.fs, first, samples, time_s, samples)
    short = -samples.shape[1] % per_step
    whole = np.pad(samples, ((0, 0), (0, short)), "edge") if short else samples
    steps = whole.reshape(len(samples), whole.shape[1] // per_step, per_step)
    lowest, highest = steps.argmin(axis=2), steps.argmax(axis=2)
    in_order = np.stack([np.minimum(lowest, highest), np.maximum(lowest, highest)], axis=2)
    points = np.take_along_axis(steps, in_order, axis=2).reshape(len(samples), 2 * steps.shape[1])
    time_s = (first - 0.5 + (np.arange(points.shape[1]) + 0.5) * per_step / 2) / recording.fs
    return Excerpt(span_s, step_s, recording.fs, first, samples, time_s, points)


def baseline_filtered(recording: Recording, parameters: "FilterParameters") -> Recording:
    from atrialviewer.analysis.results.filtered_recording import filtered  # loads SciPy

    return filtered(recording, parameters)


def residual_source(analysis: "Analysis") -> object:
    """What the residual and the beats depend on. The parameters of later stages leave them as they are."""
    stages = analysis.parameters
    return stages.filter, stages.beats, stages.cancellation, analysis.edits, analysis.start_s, analysis.end_s


def residual_range_mv(analysis: "Analysis") -> float:
    """A round half-height that holds the analysed lead's residual, and stays as the user scrolls."""
    x_mv = analysis.lead_mv
    sizes = np.abs(np.concatenate([x_mv[at : at + 100] for at in range(0, len(x_mv), max(100, len(x_mv) // 100))]))
    sizes = np.sort(sizes[np.isfinite(sizes)])
    needed_mv = 1.6 * sizes[int(0.97 * len(sizes))] if len(sizes) else 0.1
    return next((range_mv for range_mv in _RANGES_MV if range_mv >= needed_mv), _RANGES_MV[-1])


class Feed(QObject):
    """Supplies excerpts of one signal to one panel. `changed` tells the panel to ask again."""

    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.excerpt: Excerpt | None = None
        self.error = ""
        self._source: object = None
        self._excerpt_source: object = None
        self._request: tuple[Callable[[], Recording], Span, float] | None = None
        self._prepared: tuple[object, Excerpt] | None = None  # with its source
        self._job = Job(self)
        self._job.finished.connect(self._keep)
        self._job.failed.connect(self._fail)
        self._patience = QTimer(self, singleShot=True, interval=LATE_MS)
        self._patience.timeout.connect(self.changed)

    @property
    def outdated(self) -> bool:
        """The excerpt is of an earlier source, and stands in until its replacement is ready."""
        return self.excerpt is not None and self._excerpt_source != self._source

    @property
    def late(self) -> bool:
        """An outdated excerpt has stood in for so long that it must be marked."""
        return self.outdated and not self._patience.isActive()

    def get(self, source: object, signal: Callable[[], Recording], span_s: Span, step_s: float) -> Excerpt | None:
        """The best excerpt there is now. `signal` is called in a worker; `source` tells when it has changed."""
        if source != self._source:
            self._source, self.error = source, ""
            self._job.cancel()
            prepared = self._prepared
            if prepared and prepared[0] == source:
                self._excerpt_source, self.excerpt = prepared
            else:
                self._patience.start()
        (start_s, end_s), excerpt = span_s, self.excerpt
        page_s = end_s - start_s
        if self.error or self._job.busy:
            return excerpt
        if excerpt is None or self.outdated or not excerpt.covers(*span_s):
            margin_s = page_s if page_s <= _SHORT_PAGE_S else page_s / 4  # what is on screen comes first
        elif not (excerpt.covers(start_s - page_s, end_s + page_s) and 0.8 < excerpt.step_s / step_s < 1.2):
            margin_s = PAGES_AHEAD * page_s
        else:
            return excerpt
        self._request = signal, (start_s - margin_s, end_s + margin_s), step_s
        QTimer.singleShot(0, self, self._start)  # a thread started in a paint would take the interpreter from it
        return excerpt

    def prepare(self, source: object, signal: Callable[[], Recording], span_s: Span, step_s: float) -> None:
        """In a worker, read what `get` is about to be asked for, if that is quick."""
        (start_s, end_s), page_s = span_s, span_s[1] - span_s[0]
        if source != self._source and page_s <= _SHORT_PAGE_S:
            self._prepared = source, read_excerpt(signal(), (start_s - page_s, end_s + page_s), step_s)

    def forget(self) -> None:
        self._job.cancel()
        self.excerpt = self._source = self._excerpt_source = self._request = self._prepared = None
        self.error = ""

    def _start(self) -> None:
        if self._request is not None:
            (signal, span_s, step_s), self._request = self._request, None
            self._job.start(lambda _: read_excerpt(signal(), span_s, step_s))

    def _keep(self, excerpt: Excerpt | None) -> None:
        self.excerpt, self._excerpt_source = excerpt, self._source
        self._patience.stop()
        self.changed.emit()

    def _fail(self, error: Exception) -> None:
        self.error = faults.message(error)
        self._keep(None)
