"""What a plot is of: an analysis, a span of it and a moment in that span."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.tables import Episode
from atrialviewer.plots.reducing.pyramid import Pooled, Pyramid
from atrialviewer.plots.scales import Axis, time_axis
from atrialviewer.plots.screen import Screen
from atrialviewer.plots.ticks import elapsed_text, moment_text
from atrialviewer.recording import Array, Recording, Span

# Reduces a series to some columns of a span. It is told the series' name and the object that the series comes from,
# so that the window can keep what it has built. None means not ready.
Pool = Callable[[str, object, Pyramid, Span, int], Pooled | None]

_SHORTEST_S = 0.1
_LONGEST_IN_SECONDS_S = 120
_PAGE_COLUMNS = 1800  # about 300 dpi across a journal's page


def pool_now(name: str, basis: object, pyramid: Pyramid, span_s: Span, columns: int) -> Pooled | None:
    return pyramid.view(*span_s, columns) or pyramid.built(lambda *_: None).view(*span_s, columns)


def amplitude_unit(recording: Recording | None) -> str:
    return "µV" if recording is None or recording.calibrated else "a.u."


def check_moment(analysis: Analysis, time_s: float) -> None:
    first_s, last_s = analysis.start_s, analysis.end_s
    if not first_s <= time_s <= last_s:
        raise ValueError(f"The moment {time_s:g} s was not analysed. Choose one from {first_s:g} to {last_s:g} s.")


@dataclass(frozen=True)
class Scene:
    analysis: Analysis
    start_s: float
    end_s: float
    asked_time_s: float | None = None
    screen: Screen = field(default_factory=Screen)
    columns: float = _PAGE_COLUMNS  # how many can be told apart across the span
    pool: Pool = pool_now
    clock_start: datetime | None = None  # time is told as the time of day
    plain_time: bool = False  # or else as a number of seconds, minutes or hours, as on a figure's axis

    @classmethod
    def of(
        cls, analysis: Analysis, start_s: float | None, end_s: float | None, time_s: float | None, usual_s: float
    ) -> "Scene":
        """Cut the span to what was analysed. An end that is left open follows from `usual_s`."""
        first_s, last_s = analysis.start_s, analysis.end_s
        if time_s is not None:
            check_moment(analysis, time_s)
        if start_s is None and end_s is None:
            return cls(analysis, first_s, last_s, time_s).excerpt(usual_s)
        start_s = max(min(end_s or 0, last_s) - usual_s if start_s is None else start_s, first_s)
        end_s = min(start_s + usual_s if end_s is None else end_s, last_s)
        if not end_s - start_s >= _SHORTEST_S:
            raise ValueError(f"There is too little to draw in that span. Choose one in {first_s:g} to {last_s:g} s.")
        return cls(analysis, start_s, end_s, time_s)

    def excerpt(self, length_s: float, wanted: Array | None = None) -> "Scene":
        """So much of the scene: round the moment asked for, or else the first stretch with the most `wanted` time.

        That has an entry for each of the trend's, and is the valid time unless it is given.
        """
        if self.length_s <= length_s:
            return self
        if self.asked_time_s is None:
            starts_s = np.arange(self.start_s, self.end_s - length_s + 1)
            edges_s = self.analysis.frame_edges_s
            lasts_s = np.diff(edges_s) * (self.analysis.trend.valid if wanted is None else wanted)
            before_s, after_s = np.interp([starts_s, starts_s + length_s], edges_s, np.append(0, np.cumsum(lasts_s)))
            start_s = float(starts_s[(after_s - before_s).round(3).argmax()])
        else:
            start_s = math.floor(self.asked_time_s - length_s / 2)
        start_s = min(max(start_s, self.start_s), self.end_s - length_s)
        return replace(self, start_s=start_s, end_s=start_s + length_s)

    @property
    def ghost(self) -> "Scene | None":
        """The pinned result, as far as it covers the span."""
        if (pinned := self.screen.pinned) is None:
            return None
        start_s, end_s = max(self.start_s, pinned.start_s), min(self.end_s, pinned.end_s)
        if end_s - start_s < _SHORTEST_S:
            return None
        columns = self.columns * (end_s - start_s) / self.length_s
        return replace(self, analysis=pinned, start_s=start_s, end_s=end_s, screen=Screen(), columns=columns)

    @property
    def ghost_label(self) -> str:
        pinned = self.screen.pinned
        return f"Pinned, {pinned.lead}" if pinned and pinned.lead != self.analysis.lead else "Pinned"

    @property
    def span_s(self) -> Span:
        return self.start_s, self.end_s

    @property
    def time_axis(self) -> Axis:
        return time_axis(self.start_s, self.end_s, self.clock_start)

    def on_the_clock(self) -> "Scene":
        """Told as the time of day, if the recording has one and the reader has not turned that off."""
        return replace(self, clock_start=self.analysis.recording.start_time if self.screen.clock_time else None)

    def moment_text(self, time_s: float) -> str:
        """As the axis tells it."""
        duration_s = self.analysis.recording.duration_s
        if self.clock_start is None and (self.plain_time or duration_s <= _LONGEST_IN_SECONDS_S):
            return elapsed_text(time_s, self.length_s)
        return moment_text(time_s, self.clock_start, duration_s)

    def span_text(self, span_s: Span) -> str:
        start, end = map(self.moment_text, span_s)
        return f"{re.sub(r' (s|min|h)$', '', start)} to {end}"

    @property
    def episodes(self) -> list[Episode]:
        """Those that reach into the span."""
        return [each for each in self.analysis.episodes if each.end_s > self.start_s and each.start_s < self.end_s]

    @property
    def is_whole(self) -> bool:
        return self.span_s == (self.analysis.start_s, self.analysis.end_s)

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def lead_index(self) -> int:
        return self.analysis.recording.leads.index(self.analysis.lead)

    @property
    def microvolts(self) -> str:
        return amplitude_unit(self.analysis.recording)

    @property
    def millivolts(self) -> str:
        return "mV" if self.analysis.recording.calibrated else "a.u."

    def rows(self, time_s: Array) -> slice:
        """The part of a time axis in the span, with one more at each side so that lines reach the edges."""
        first, stop = np.searchsorted(time_s, (self.start_s, self.end_s))
        return slice(max(first - 1, 0), stop + 1)

    def valid_times_s(self) -> Array:
        trend = self.analysis.trend
        return trend.time_s[trend.valid & (trend.time_s >= self.start_s) & (trend.time_s <= self.end_s)]

    def moment_s(self, share: float) -> float:
        """The moment asked for, or else the one that this share of the valid time precedes."""
        if self.asked_time_s is not None:
            return self.asked_time_s
        valid_s = self.valid_times_s()
        return valid_s[round(share * (valid_s.size - 1))] if valid_s.size else self.start_s + share * self.length_s
