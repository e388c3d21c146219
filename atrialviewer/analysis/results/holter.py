"""A long recording by the minute, the hour and the day: heart rate, burden, atrial figures and pauses."""

import math
from dataclasses import dataclass
from datetime import datetime
from itertools import pairwise

import numpy as np

from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.statistics import median
from atrialviewer.recording import Array, Span

MINUTE_S, HOUR_S, DAY_S = 60, 3600, 86_400
PAUSE_S = 2.0
_LONGEST_PAUSE_S = 8.0  # a longer stretch without beats cannot be told from a loose lead
_LEAST_COVER = 0.5  # a period has a heart rate if trusted intervals fill this much of it


@dataclass(frozen=True, eq=False)
class Intervals:
    """RR intervals, in order of time."""

    end_s: Array  # the beat that ends each
    rr_s: Array
    trusted: Array  # it lies wholly in readable time, where no beat should have been lost

    def rates_bpm(self, edges_s: Array, least_cover: float = _LEAST_COVER) -> Array:
        """The mean heart rate between each two edges."""
        rr_s = self.rr_s[self.trusted]
        rows = np.searchsorted(self.end_s[self.trusted], edges_s)
        covered_s = np.diff(np.append(0, np.cumsum(rr_s))[rows])
        enough = covered_s > least_cover * np.diff(edges_s)
        return MINUTE_S * np.diff(rows) / np.where(enough, covered_s, np.nan)

    def longest(self, count: int, *, trusted: bool = True) -> list[Span]:
        """The start and end of each, the longest first."""
        rows = np.flatnonzero(self.trusted == trusted)
        rows = rows[np.argsort(-self.rr_s[rows], kind="stable")[:count]]
        return [(float(self.end_s[row] - self.rr_s[row]), float(self.end_s[row])) for row in rows]


@dataclass(frozen=True, eq=False)
class Periods:
    """One value for each stretch between two edges. NaN where a stretch has nothing to measure."""

    edges_s: Array
    assessable_s: Array
    episode_s: Array
    burden: Array
    n_onsets: Array
    ventricular_rate_bpm: Array
    slowest_bpm: Array  # of its minutes, like the next
    fastest_bpm: Array
    longest_rr_s: Array
    valid_s: Array
    frequency_hz: Array  # the median of its valid time, like the next
    amplitude_uv: Array

    @property
    def middles_s(self) -> Array:
        return middles(self.edges_s)


def middles(edges_s: Array) -> Array:
    return (edges_s[:-1] + edges_s[1:]) / 2


def since_midnight_s(clock_start: datetime | None) -> float:
    """At the start of a recording. Without a clock, its hours and days count from there."""
    if clock_start is None:
        return 0.0
    return (clock_start - clock_start.replace(hour=0, minute=0, second=0, microsecond=0)).total_seconds()


def edges_of(span_s: Span, step_s: float, clock_start: datetime | None) -> Array:
    """The span's ends, and the whole steps of the clock between them."""
    start_s, end_s = span_s
    offset_s = since_midnight_s(clock_start)
    steps = np.arange(math.floor((start_s + offset_s) / step_s) + 1, math.ceil((end_s + offset_s) / step_s))
    return np.concatenate([[start_s], steps * step_s - offset_s, [end_s]])


def intervals_of(measured: Measurements, span_s: Span) -> Intervals:
    """Those that end in the span. One across missing samples is no interval."""
    beats = measured.beats
    rows = slice(*np.searchsorted(beats.time_s, span_s))
    known = np.isfinite(beats.rr_s[rows])
    end_s, rr_s = beats.time_s[rows][known], beats.rr_s[rows][known]
    readable = _readable(measured)
    turns_s = measured.frame_edges_s[1:-1][readable[1:] != readable[:-1]]  # far fewer to search than the frames
    first, last = (np.searchsorted(turns_s, time_s) for time_s in (end_s - rr_s, end_s))
    return Intervals(end_s, rr_s, (first == last) & (first % 2 != readable[0]) & (rr_s <= _LONGEST_PAUSE_S))


def _readable(measured: Measurements) -> Array:
    """An episode runs on across short noise, which is then assessable, though its beats cannot be trusted."""
    is_judged = np.isfinite(measured.trend.probability)
    return measured.assessable & (is_judged | measured.trend.valid) if is_judged.any() else measured.assessable


def minute_rates(intervals: Intervals, span_s: Span, clock_start: datetime | None) -> tuple[Array, Array]:
    """The middle and the heart rate of each whole minute of the clock."""
    edges_s = edges_of(span_s, MINUTE_S, clock_start)
    whole = np.isclose(np.diff(edges_s), MINUTE_S)
    return middles(edges_s)[whole], intervals.rates_bpm(edges_s)[whole]


def periods_of(measured: Measurements, span_s: Span, step_s: float, clock_start: datetime | None) -> Periods:
    edges_s, trend = edges_of(span_s, step_s, clock_start), measured.trend
    intervals = intervals_of(measured, span_s)
    minutes = minute_rates(intervals, span_s, clock_start)
    trusted = intervals.end_s[intervals.trusted], intervals.rr_s[intervals.trusted]
    assessable_s = _time_in_frames(measured, measured.assessable, edges_s)
    episode_s = _time_in_episodes(measured, edges_s)
    return Periods(
        edges_s=edges_s,
        assessable_s=assessable_s,
        episode_s=episode_s,
        burden=np.minimum(episode_s / np.where(assessable_s > 0, assessable_s, np.nan), 1),  # as in the summary
        n_onsets=np.diff(np.searchsorted([episode.start_s for episode in measured.episodes], edges_s)),
        ventricular_rate_bpm=intervals.rates_bpm(edges_s, least_cover=0),
        slowest_bpm=np.array([np.fmin.reduce(part, initial=np.nan) for part in _split(*minutes, edges_s)]),
        fastest_bpm=np.array([np.fmax.reduce(part, initial=np.nan) for part in _split(*minutes, edges_s)]),
        longest_rr_s=np.array([np.fmax.reduce(part, initial=np.nan) for part in _split(*trusted, edges_s)]),
        valid_s=_time_in_frames(measured, trend.valid, edges_s),
        frequency_hz=_valid_medians(measured, trend.frequency_hz, edges_s),
        amplitude_uv=_valid_medians(measured, trend.amplitude_uv, edges_s),
    )


def _split(time_s: Array, values: Array, edges_s: Array) -> list[Array]:
    return [values[first:stop] for first, stop in pairwise(np.searchsorted(time_s, edges_s))]


def _valid_medians(measured: Measurements, values: Array, edges_s: Array) -> Array:
    trend = measured.trend
    return np.array([median(part) for part in _split(trend.time_s[trend.valid], values[trend.valid], edges_s)])


def _time_in_frames(measured: Measurements, chosen: Array, edges_s: Array) -> Array:
    before_s = np.append(0, np.cumsum(np.diff(measured.frame_edges_s) * chosen))
    return np.diff(np.interp(edges_s, measured.frame_edges_s, before_s))


def _time_in_episodes(measured: Measurements, edges_s: Array) -> Array:
    if not measured.episodes:
        return np.zeros(len(edges_s) - 1)
    ends_s = np.array([(episode.start_s, episode.end_s) for episode in measured.episodes])
    length_s = ends_s[:, 1] - ends_s[:, 0]
    after_s = np.cumsum(length_s)
    return np.diff(np.interp(edges_s, ends_s.ravel(), np.column_stack([after_s - length_s, after_s]).ravel()))
