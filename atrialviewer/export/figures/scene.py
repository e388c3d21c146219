"""What a figure shows: an analysis, a span of it and a moment in that span."""

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.export.decimation import extremes
from atrialviewer.export.figures.screen import Screen
from atrialviewer.recording import Array, Recording

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

_MOST_POINTS = 12_000  # of a trace; beyond it, each pair of points is the least and the most of a stretch
_BLOCK_SAMPLES = 200_000
_LONGEST_FULL_RATE_S = 120
_SHORTEST_S = 0.1


@dataclass(frozen=True)
class Scene:
    analysis: "Analysis"
    start_s: float
    end_s: float
    asked_time_s: float | None = None
    screen: Screen = field(default_factory=Screen)

    @classmethod
    def of(
        cls, analysis: "Analysis", start_s: float | None, end_s: float | None, time_s: float | None, usual_s: float
    ) -> "Scene":
        """Cut the span to what was analysed. An end that is left open follows from `usual_s`."""
        first_s, last_s = analysis.start_s, analysis.end_s
        if time_s is not None and not first_s <= time_s <= last_s:
            raise ValueError(f"The moment {time_s:g} s was not analysed. Choose one from {first_s:g} to {last_s:g} s.")
        if start_s is None and end_s is None:
            return cls(analysis, first_s, last_s, time_s).excerpt(usual_s)
        start_s = max(min(end_s or 0, last_s) - usual_s if start_s is None else start_s, first_s)
        end_s = min(start_s + usual_s if end_s is None else end_s, last_s)
        if not end_s - start_s >= _SHORTEST_S:
            raise ValueError(f"There is too little to draw in that span. Choose one in {first_s:g} to {last_s:g} s.")
        return cls(analysis, start_s, end_s, time_s)

    def excerpt(self, length_s: float) -> "Scene":
        """So much of the scene: round the moment asked for, or else the first stretch with the most valid time."""
        if self.length_s <= length_s:
            return self
        if self.asked_time_s is None:
            starts_s = np.arange(self.start_s, self.end_s - length_s + 1)
            valid_s = self.valid_before_s(starts_s + length_s) - self.valid_before_s(starts_s)
            start_s = float(starts_s[valid_s.round(3).argmax()])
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
        return Scene(pinned, start_s, end_s) if end_s - start_s >= _SHORTEST_S else None

    @property
    def ghost_label(self) -> str:
        pinned = self.screen.pinned
        return f"Pinned, {pinned.lead}" if pinned and pinned.lead != self.analysis.lead else "Pinned"

    @property
    def length_s(self) -> float:
        return self.end_s - self.start_s

    @property
    def lead_index(self) -> int:
        return self.analysis.recording.leads.index(self.analysis.lead)

    @property
    def microvolts(self) -> str:
        return "µV" if self.analysis.recording.calibrated else "a.u."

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

    def valid_before_s(self, time_s: Array) -> Array:
        """How much valid time precedes each of these times."""
        edges_s = self.analysis.frame_edges_s
        return np.interp(time_s, edges_s, np.cumsum([0, *np.diff(edges_s) * self.analysis.trend.valid]))

    def moment_s(self, share: float) -> float:
        """The moment asked for, or else the one that this share of the valid time precedes."""
        if self.asked_time_s is not None:
            return self.asked_time_s
        valid_s = self.valid_times_s()
        return valid_s[round(share * (valid_s.size - 1))] if valid_s.size else self.start_s + share * self.length_s

    def is_valid(self, time_s: Array) -> Array:
        return self.analysis.trend.valid[np.searchsorted(self.analysis.frame_edges_s[1:-1], time_s)]

    def ecg(self) -> tuple[Array, Array]:
        """Times, and the filtered samples of all leads in mV."""
        from atrialviewer.analysis.results.filtered_recording import filtered

        return self._trace(filtered(self.analysis.recording, self.analysis.parameters.filter))

    def residual(self) -> tuple[Array, Array]:
        """Times, and the analysed lead's residual in mV: at 50 Hz where the span is too long to show more."""
        if self.length_s <= _LONGEST_FULL_RATE_S:
            time_s, millivolts = self._trace(self.analysis.residual)
            return time_s, millivolts[:, self.lead_index]
        atrial = self.analysis.lead_mv[:, None]
        slow = Recording(ATRIAL_FS, (self.analysis.lead,), len(atrial), lambda start, stop: atrial[start:stop])
        time_s, millivolts = self._trace(slow, self.analysis.start_s)
        return time_s, millivolts[:, 0]

    def _trace(self, recording: Recording, first_sample_s: float = 0) -> tuple[Array, Array]:
        start, stop = (round((time_s - first_sample_s) * recording.fs) for time_s in (self.start_s, self.end_s))
        stop = min(stop, recording.n_samples)
        if stop - start <= _MOST_POINTS:
            return first_sample_s + np.arange(start, stop) / recording.fs, recording.samples(start, stop)
        step = math.ceil(2 * (stop - start) / _MOST_POINTS)
        block = step * math.ceil(_BLOCK_SAMPLES / step)
        blocks = [extremes(recording.samples(at, min(at + block, stop)), step) for at in range(start, stop, block)]
        return first_sample_s + np.arange(start, stop, step).repeat(2) / recording.fs, np.concatenate(blocks)
