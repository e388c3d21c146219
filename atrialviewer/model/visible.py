"""What is computed for the visible span alone: distributions, the adaptive track, and other methods' results."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from atrialviewer.analysis.tables import Alignment
from atrialviewer.analysis.time_frequency import DISTRIBUTIONS, Distribution
from atrialviewer.engine.distributions import resolution
from atrialviewer.model.analyser import LazyPipeline
from atrialviewer.model.jobs import Progress
from atrialviewer.model.timeline import Span
from atrialviewer.model.trends import Points, where_valid
from atrialviewer.recording import Array

if TYPE_CHECKING:
    from atrialviewer.analysis.result import Analysis

LONGEST_SPAN_S = 300
RANGE_DB = 20
SHOWN_BAND_HZ = (1.0, 16.0)
_PAGE_S = 30


def obstacle(analysis: "Analysis", span_s: Span, longest_s: int = LONGEST_SPAN_S) -> str:
    """Why nothing can be computed for a span, or nothing if it can."""
    if span_s[1] - span_s[0] > longest_s:
        return f"Zoom in to {longest_s // 60} min or less."
    if min(span_s[1], analysis.end_s) - max(span_s[0], analysis.start_s) < 0.1:
        return "This part has not been analysed yet."
    return ""


def pages(analysis: "Analysis", span_s: Span) -> Span:
    """A span widened to whole pages, so that most steps of scrolling need nothing new."""
    end_s = min(math.ceil(span_s[1] / _PAGE_S) * _PAGE_S, analysis.end_s)
    start_s = min(math.floor(span_s[0] / _PAGE_S) * _PAGE_S, end_s - _PAGE_S)
    return max(start_s, analysis.start_s), min(max(end_s, analysis.start_s + _PAGE_S), analysis.end_s)


def with_margins(span_s: Span) -> Span:
    """A span widened by about half, to ends that stay the same for several steps of scrolling."""
    grid_s = 2.0 ** round(math.log2((span_s[1] - span_s[0]) / 3))
    return math.floor(span_s[0] / grid_s - 0.25) * grid_s, math.ceil(span_s[1] / grid_s + 0.25) * grid_s


def adaptive_frequency(analysis: "Analysis", span_s: Span) -> Points:
    track = analysis.adaptive_track(*span_s)
    return where_valid(analysis, track.time_s, track.frequency_hz)


@dataclass(frozen=True, eq=False)
class Compared:
    """A distribution within SHOWN_BAND_HZ."""

    distribution: Distribution
    level: Array  # [time, frequency], -1 to 1: dB above the floor as a share of RANGE_DB, with the power's sign
    top: float  # the power at level 1, the same for all that are compared
    ridge: Points
    resolution_hz: Array  # at each moment; NaN where it is not valid
    error_hz: Array  # of the ridge at each moment, valid or not; NaN unless simulated

    def figures_hz(self, span_s: Span) -> tuple[float, float]:
        """The mean resolution and the RMS error in a span (Kodituwakku et al., equations 13 and 12)."""
        part = slice(*np.searchsorted(self.distribution.time_s, span_s))
        return _finite_mean(self.resolution_hz[part]), math.sqrt(_finite_mean(self.error_hz[part] ** 2))

    def spectrum_at(self, time_s: float) -> Array:
        times_s = self.distribution.time_s
        return self.distribution.power[min(int(np.searchsorted(times_s, time_s)), len(times_s) - 1)]


def compare(analysis: "Analysis", span_s: Span, progress: Progress) -> dict[str, Compared]:
    found: list[Distribution] = []
    for kind in DISTRIBUTIONS:
        progress(kind, len(found) / len(DISTRIBUTIONS))
        found.append(analysis.distribution(kind, *span_s))
    time_s, frequency_hz, truth = found[0].time_s, found[0].frequency_hz, analysis.recording.truth
    band = slice(*np.searchsorted(frequency_hz, SHOWN_BAND_HZ) + np.array([-1, 1]))
    powers = [np.nan_to_num(each.power[:, band]) for each in found]
    valid = np.isfinite(where_valid(analysis, time_s, time_s)[1])
    # A percentile of the valid time, so that one artefact does not push all else below the floor.
    top = max(1e-6, *(float(np.percentile(power.max(axis=1)[valid | ~valid.any()], 95)) for power in powers))
    true_hz = truth.frequency_hz(time_s) if truth else math.nan
    compared = {}
    for each, power in zip(found, powers, strict=True):
        decibels = 10 * np.log10(np.maximum(np.abs(power) / top, 1e-12))
        ridge_hz = np.where(valid, each.ridge_hz, np.nan)
        compared[each.kind] = Compared(
            replace(each, frequency_hz=frequency_hz[band], power=power),
            np.sign(power) * np.clip(1 + decibels / RANGE_DB, 0, 1),
            top,
            (time_s, ridge_hz),
            resolution(each.power, frequency_hz, ridge_hz),
            each.ridge_hz - true_hz,
        )
    return compared


def _finite_mean(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if len(finite) else math.nan


def _by_method(
    pipeline: LazyPipeline, analysis: "Analysis", method: str, span_s: Span, progress: Progress
) -> "Analysis":
    if method == analysis.parameters.cancellation.method:
        return analysis
    parameters = analysis.parameters.with_values({"cancellation.method": method, "lead": analysis.lead})
    return pipeline().branch().run(parameters, analysis.edits, span_s, progress)


def residual_uv(pipeline: LazyPipeline, analysis: "Analysis", method: str, span_s: Span, progress: Progress) -> Points:
    """The analysed lead as a cancellation method leaves it."""
    residual = _by_method(pipeline, analysis, method, span_s, progress).residual
    first, stop = (round(time_s * residual.fs) for time_s in span_s)
    values_uv = 1000 * residual.samples(first, stop)[:, residual.leads.index(analysis.lead)]
    return (first + np.arange(len(values_uv))) / residual.fs, values_uv


def alignment(
    pipeline: LazyPipeline, analysis: "Analysis", span_s: Span, progress: Progress
) -> tuple[Array, Alignment]:
    """The beats' times, and spatiotemporal cancellation's S for the group of leads with the analysed one in it."""
    aligned = _by_method(pipeline, analysis, "spatiotemporal", span_s, progress)
    if not aligned.alignments or not len(aligned.beats.time_s):
        raise ValueError("There are no beats to align here.")
    group = next((each for each in aligned.alignments if analysis.lead in each.leads), aligned.alignments[0])
    return aligned.beats.time_s, group


def overlaid_beats(analysis: "Analysis", class_index: int, span_s: Span) -> tuple[int, Points]:
    """How many beats of a class are overlaid, and one line through them all, in ms and mV of the analysed lead.

    They are those of the span, or else those round the class's most typical beat.
    """
    beat_class = analysis.classes[class_index]
    beats_mv = analysis.beat_waveforms(class_index, *span_s)
    if not len(beats_mv):
        beats_mv = analysis.beat_waveforms(class_index, beat_class.example_s - _PAGE_S, beat_class.example_s + _PAGE_S)
    rows_mv = np.pad(
        beats_mv[..., analysis.recording.leads.index(analysis.lead)], ((0, 0), (0, 1)), constant_values=np.nan
    )
    return len(rows_mv), (
        np.tile(1000 * np.append(beat_class.time_s, beat_class.time_s[-1]), len(rows_mv)),
        rows_mv.ravel(),
    )


def rr_intervals_ms(analysis: "Analysis", span_s: Span) -> tuple[Array, Array, Array]:
    """Time, interval before it and class of each beat in the span."""
    beats = analysis.beats
    first, stop = np.searchsorted(beats.time_s, span_s)
    time_s = beats.time_s[max(first - 1, 0) : stop]
    return time_s[1:], 1000 * np.diff(time_s), beats.class_index[max(first, 1) : stop]


def thinned(points: Points, span_s: Span, width_px: float) -> Points:
    """The part of a line in a span, reduced to each pixel's least and greatest value where it has many more."""
    first, stop = np.searchsorted(points[0], span_s)
    x, y = (values[max(first - 1, 0) : stop + 1] for values in points)
    if len(x) <= 3 * width_px:
        return x, y
    starts = np.arange(0, len(x), math.ceil(len(x) / width_px))
    return np.repeat(x[starts], 2), np.column_stack([np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)]).ravel()
