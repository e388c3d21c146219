"""The trends and the spectrogram, ready to draw at any zoom. Time that is not valid yields no value."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

import numpy as np
from PySide6.QtCore import QObject

from atrialviewer.analysis.results.tables import Spectrogram, Trend
from atrialviewer.model.shown.derived import Derived
from atrialviewer.model.shown.pyramid import Pooled, Pyramid
from atrialviewer.model.workspace import Workspace
from atrialviewer.recording import Array, Recording, Span

if TYPE_CHECKING:
    from atrialviewer.analysis.results.analysis import Analysis

Points = tuple[Array, Array]  # x and y of a line, which breaks at NaN
NO_POINTS: Points = (np.empty(0), np.empty(0))

_SAMPLE_ROWS = 2000  # enough to choose a scale from
_FAINTEST_SCALE_UV = 15.0  # or the noise of a quiet recording would look like waves


class Zoomable(Derived[Pyramid]):
    """Reads a narrow span directly, and has a pyramid built the first time that a wide one is asked for."""

    def view(self, basis: object, pyramid: Pyramid, span_s: Span, width_px: float) -> Pooled | None:
        rows = round(width_px)
        pooled = pyramid.view(*span_s, rows)
        if pooled is None and (built := self.get(basis, None, pyramid.built)):
            pooled = built.view(*span_s, rows)
        return pooled


class TrendLine(Zoomable):
    """One field of the trend. Zoomed out, the line runs through each pixel's least and greatest value."""

    def __init__(self, workspace: Workspace, parent: QObject, field: str) -> None:
        super().__init__(workspace, parent)
        self._field = field

    def points(self, analysis: "Analysis | None", span_s: Span, width_px: float) -> Points:
        if analysis is None:
            self.forget()
            return NO_POINTS
        trend, values = analysis.trend, getattr(analysis.trend, self._field)
        # Where the SNR alone decides validity, it is the reason and not a finding: all of it is shown.
        everywhere = self._field == "snr" and analysis.parameters.validity.method == "snr"

        def read(rows: slice) -> Array:
            shown = np.where(trend.valid[rows] | everywhere, values[rows], np.nan)
            return np.column_stack([-shown, shown])

        pooled = self.view(trend, Pyramid(trend.time_s, read), span_s, width_px)
        if pooled is None or not len(pooled.rows):
            return NO_POINTS
        low, high, half_s = -pooled.rows[:, 0], pooled.rows[:, 1], pooled.step_s / 2
        if pooled.merged:
            return _woven(pooled.time_s - half_s, pooled.time_s + half_s), _woven(low, high)
        return _reaching(pooled.time_s, high, half_s)


def _woven(*series: Array) -> Array:
    return np.column_stack(series).ravel()


def _reaching(time_s: Array, values: Array, half_step_s: float) -> Points:
    """Each run of values goes on for half a step at both ends, so that even a run of one is a line."""
    missing = np.isnan(values)
    starts, ends = ~missing & np.r_[True, missing[:-1]], ~missing & np.r_[missing[1:], True]
    kept = _woven(starts, np.ones_like(starts), ends)
    return _woven(time_s - half_step_s, time_s, time_s + half_step_s)[kept], np.repeat(values, 3)[kept]


class Spectra(Zoomable):
    """The spectrogram. Zoomed out, a pixel has the maxima of its valid spectra, so that noise hides no episode."""

    def image(self, analysis: "Analysis", span_s: Span, width_px: float) -> Pooled | None:
        spectrogram, valid = analysis.spectrogram, analysis.trend.valid
        magnitude_uv = spectrogram.magnitude_uv

        def valid_only(rows: slice) -> Array:
            return np.where(valid[rows, None], magnitude_uv[rows], 0)

        pooled = Pyramid(spectrogram.time_s, magnitude_uv.__getitem__).view(*span_s, round(width_px), merge=False)
        pooled = pooled or self.view(analysis.trend, Pyramid(spectrogram.time_s, valid_only), span_s, width_px)
        if pooled is None or not len(pooled.rows):
            return None
        # The first and the last spectrum speak for the time out to the ends of the analysis.
        first_s, last_s, step_s = pooled.time_s[0], pooled.time_s[-1], pooled.step_s
        before = max(math.ceil((first_s - max(span_s[0], analysis.start_s)) / step_s - 0.5), 0)
        after = max(math.ceil((min(span_s[1], analysis.end_s) - last_s) / step_s - 0.5), 0)
        index = np.arange(-before, len(pooled.rows) + after)
        return replace(pooled, time_s=first_s + index * step_s, rows=pooled.rows.take(index, axis=0, mode="clip"))


_scales_uv: WeakKeyDictionary[Trend, float] = WeakKeyDictionary()
_extents: WeakKeyDictionary[Trend, dict[str, Array]] = WeakKeyDictionary()


def full_scale_uv(spectrogram: Spectrogram, trend: Trend) -> float:
    """The top of the colour scale. It is the same for the whole analysis, so that colours hold while scrolling."""
    if trend not in _scales_uv:
        rows = _sample(trend.valid if trend.valid.any() else ~trend.valid)
        peaks_uv = np.nan_to_num(spectrogram.magnitude_uv[rows].max(axis=1))
        top_uv = float(np.percentile(peaks_uv, 90))
        _scales_uv[trend] = max(top_uv, 1e-6 if trend.valid.any() else _FAINTEST_SCALE_UV)
    return _scales_uv[trend]


def usual_values(trend: Trend, field: str) -> Array:
    """The low and the high end of a field's valid values without the outliers; empty if there are none."""
    known = _extents.setdefault(trend, {})
    if field not in known:
        values = getattr(trend, field)[_sample(trend.valid)]
        values = values[np.isfinite(values)]
        known[field] = np.percentile(values, (2, 98)) if len(values) else values
    return known[field]


def _sample(chosen: Array) -> Array:
    rows = np.flatnonzero(chosen)
    return rows[:: len(rows) // _SAMPLE_ROWS + 1]


def row_at(analysis: "Analysis", time_s: float) -> int | None:
    """The entry of the trend that speaks for a time, or None if that has not been analysed."""
    if not analysis.start_s <= time_s <= analysis.end_s:
        return None
    return int(np.searchsorted(analysis.frame_edges_s[1:-1], time_s))


def misses_valid_time(analysis: "Analysis", span_s: Span) -> bool:
    """Whether the analysis has valid time, but none of it in this span."""
    first, last = np.searchsorted(analysis.frame_edges_s[1:-1], span_s)
    return bool(analysis.trend.valid.any() and not analysis.trend.valid[first : last + 1].any())


def where_valid(analysis: "Analysis", time_s: Array, values: Array) -> Points:
    rows = np.searchsorted(analysis.frame_edges_s[1:-1], time_s)
    return time_s, np.where(analysis.trend.valid[rows], values, np.nan)


def true_frequency(recording: Recording | None, span_s: Span, width_px: float) -> Points:
    """What a simulation put in; no points for a real recording."""
    if recording is None or recording.truth is None:
        return NO_POINTS
    time_s = np.linspace(*span_s, max(round(width_px / 4), 2))
    return time_s, recording.truth.frequency_hz(time_s)


def amplitude_unit(recording: Recording | None) -> str:
    return "µV" if recording is None or recording.calibrated else "a.u."
