"""An Analysis: the results as plain data, and what can be derived from them on request.

The methods import their engines on first use, so that the viewer can name this class before SciPy has loaded.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from atrialviewer.analysis.results import time_frequency
from atrialviewer.analysis.results.atrial_wave import AtrialWave, atrial_wave
from atrialviewer.analysis.results.measurements import Measurements
from atrialviewer.analysis.results.statistics import is_enough
from atrialviewer.analysis.results.summary import summarize
from atrialviewer.analysis.results.tables import (
    ATRIAL_FS,
    Profile,
    Spectrum,
    Summary,
    per_sample,
)
from atrialviewer.analysis.results.time_frequency import AdaptiveFeatures, AdaptiveTrack, Distribution, Pattern
from atrialviewer.engine.atrial import line_model
from atrialviewer.recording import Array, Recording

_SETTLING_S = 30  # of the adaptive tracker
_WELCH_ROWS = 4096  # summed at a time


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Measurements):
    """What `analyze` gives. Times are seconds from the start of the recording; NaN means not available."""

    summary: Summary = field(default=None)  # type: ignore[assignment]  # made from the rest, unless it was stored

    def __post_init__(self) -> None:
        if self.summary is None:
            object.__setattr__(self, "summary", self.summarize(self.start_s, self.end_s))

    def __repr__(self) -> str:
        return f"Analysis({self.recording.name!r}, {self.summary})"

    @cached_property
    def residual(self) -> Recording:
        """The ECG without its beats, at the input's rate, length and leads. NaN outside the analysed span."""
        return self._residual_of(slice(None))

    @cached_property
    def lead_residual(self) -> Recording:
        """The same for the analysed lead alone, which is quicker to read."""
        lead = self.recording.leads.index(self.lead)
        return self._residual_of(slice(lead, lead + 1))

    def _residual_of(self, leads: slice) -> Recording:
        from atrialviewer.analysis.results.residual import residual_recording
        from atrialviewer.analysis.stages.classes import SortedBeats

        beats = SortedBeats(self.beats.time_s, self.beats.class_index, self.classes)
        return residual_recording(self.recording, self.parameters, self.edits, (self.start_s, self.end_s), beats, leads)

    def summarize(self, start_s: float, end_s: float) -> Summary:
        return summarize(self, start_s, end_s)

    def atrial_wave(self, start_s: float | None = None, end_s: float | None = None) -> AtrialWave | None:
        """The mean atrial cycle of a span in every lead, or None if it has no waves."""
        return atrial_wave(self, start_s, end_s)

    def profile_at(self, time_s: float) -> Profile:
        trend, frequency_hz = self.trend, self.spectrogram.frequency_hz
        row = int(np.searchsorted(self.frame_edges_s[1:-1], time_s))
        lines = self.profile_fundamental[row] + line_model.harmonic_offsets(frequency_hz)
        lines = lines[lines < np.searchsorted(frequency_hz, self.parameters.profile.harmonic_limit_hz)]
        lines = lines[: len(lines) if np.isfinite(trend.decay[row]) else 0]
        return Profile(
            float(trend.time_s[row]),
            frequency_hz,
            self.profiles[row].astype(float),
            frequency_hz[lines],
            trend.profile_peak[row] * np.exp(-trend.decay[row] * np.arange(len(lines))),
            float(trend.decay[row]),
            float(trend.snr[row]),
            bool(trend.valid[row]),
        )

    @cached_property
    def welch(self) -> Spectrum:
        """Of the valid time, or of all time if none is valid."""
        used = self.trend.valid if self.trend.valid.any() else np.ones_like(self.trend.valid)
        power = np.zeros(len(self.spectrogram.frequency_hz))
        for first in range(0, len(used), _WELCH_ROWS):
            rows = slice(first, first + _WELCH_ROWS)
            power += np.square(self.spectrogram.spectra_uv[rows][used[rows]], dtype=float).sum(axis=0)
        return Spectrum(self.spectrogram.frequency_hz, np.sqrt(power / max(power.sum(), 1e-30)))

    def beat_waveforms(self, class_index: int, start_s: float, end_s: float, limit: int = 40) -> Array:
        """A class's first beats in a span, filtered, as (beats, samples, leads) at the times of its template."""
        from atrialviewer.analysis.stages.filtering import FilteredEcg

        time_s = self.beats.time_s
        chosen_s = time_s[(self.beats.class_index == class_index) & (time_s >= start_s) & (time_s <= end_s)][:limit]
        ecg = FilteredEcg(self.recording, self.parameters.filter, self.edits)
        return ecg.waveforms(chosen_s, self.classes[class_index].time_s)

    def distribution(self, kind: str, start_s: float | None = None, end_s: float | None = None) -> Distribution:
        """The analysed lead's "bessel", "choi-williams" or "stft" distribution over a span."""
        return time_frequency.distribution(
            kind, self.lead_mv, self.start_s, start_s, end_s, self.parameters.distribution
        )

    def pattern(self, start_s: float | None = None, end_s: float | None = None) -> Pattern | None:
        """The time-frequency pattern of a span's valid time, or None if there is too little of it."""
        rows = self.samples_of(start_s, end_s)
        return time_frequency.pattern(
            self.lead_mv.part(rows), self._valid_samples(self.lead)[rows], self.parameters.distribution
        )

    def adaptive_track(self, start_s: float | None = None, end_s: float | None = None) -> AdaptiveTrack:
        rows, settling = self.samples_of(start_s, end_s), round(_SETTLING_S * ATRIAL_FS)
        first = max(0, rows.start - settling)
        x = self.lead_mv[first : rows.stop + settling]
        track = time_frequency.adaptive_track(x, self.start_s + first / ATRIAL_FS, self.parameters.adaptive)
        kept = slice(rows.start - first, rows.stop - first)
        return AdaptiveTrack(
            track.time_s[kept], track.frequency_hz[kept], track.component_mv[kept], track.delay_samples
        )

    @cached_property
    def adaptive_features(self) -> dict[str, AdaptiveFeatures]:
        """The five features of each lead, over that lead's valid time."""
        return {
            lead: time_frequency.adaptive_features(
                self.signal_mv.column(column), self._valid_samples(lead), self.parameters.adaptive
            )
            for column, lead in enumerate(self.recording.leads)
        }

    def _valid_samples(self, lead: str) -> Array:
        """None are, if the lead has too little valid time for a finding."""
        valid = self.valid_by_lead[:, self.recording.leads.index(lead)]
        enough = is_enough(np.diff(self.frame_edges_s)[valid].sum(), self.end_s - self.start_s)
        return per_sample(valid & enough, self.frame_edges_s)
