"""What the rhythm is judged by: features of the pulse, the P waves, the atrial peak and the signal's quality.

Each is taken over a short look, as long as a resting ECG, and over a long one around it. A few, over a brief look,
place an onset. None has a voltage for its unit, since many files are not calibrated.
"""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.running.cache import digest
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.engine.rhythm.p_waves import p_wave_features
from atrialviewer.engine.rhythm.peak import peak_features
from atrialviewer.engine.rhythm.pulse import conducted, pulse_features
from atrialviewer.engine.rhythm.traces import Traces, pulse_of, traces_of
from atrialviewer.engine.rhythm.windows import Windows, quantiles, ratio
from atrialviewer.recording import Array, Span

BRIEF_S, SHORT_S, LONG_S, HOP_S = 4.0, 10.0, 30.0, 2.5
_OF_BRIEF = (
    "rr_s", "one_beat_change", "residual_likeness", "ecg_likeness", "twin_likeness", "best_clarity", "usual_clarity",
    "usual_kurtosis", "p_prominence",
)  # fmt: skip
_USUAL_BEATS = 9  # an interval is late if it is no shorter than the median of this many around it

Features = dict[str, Array]


@dataclass(frozen=True, eq=False)
class Observations:
    """All that the features of some looks rest on."""

    beat_s: Array
    rr_s: Array
    width_s: Array  # of the QRS
    is_conducted: Array
    is_mixed: Array  # it resembles no other beat
    ecg_before_mv: Array
    residual_before_mv: Array
    qrs_mv: Array
    misfit: Array
    hiss_mv: Array
    frame_s: Array
    clarity: Array  # this and the next three are (frames, leads), NaN where a lead is missing
    frequency_hz: Array
    rms_mv: Array
    kurtosis: Array
    first_sample: int  # of the recording, at which the next starts
    atrial_mv: Array  # (samples, leads), NaN where a lead is missing


def look_times(span_s: Span) -> Array:
    """The centres of the short looks: on a grid fixed to the recording, and as near to each end as one fits."""
    start_s, end_s = span_s
    if end_s - start_s < SHORT_S + HOP_S / 2:
        return np.array([(start_s + end_s) / 2])
    grid_s = HOP_S * np.arange(np.ceil(start_s / HOP_S), end_s / HOP_S)
    return np.unique(grid_s.clip(start_s + SHORT_S / 2, end_s - SHORT_S / 2))


def spans_around(centre_s: Array, length_s: float, span_s: Span) -> Array:
    """(looks, 2). Near an end of the span a look keeps its length, and lies off its centre."""
    first_s = np.maximum(np.minimum(centre_s - length_s / 2, span_s[1] - length_s), span_s[0])
    return np.column_stack([first_s, np.minimum(first_s + length_s, span_s[1])])


def observations(atrial: AtrialSignal, frames: Frames, ridges: Ridges, hidden: Array, around_s: Span) -> Observations:
    """`hidden` marks the (frames, leads) that are missing or excluded. A frame hidden in all leads hides its beats."""
    beats, views = atrial.beats, atrial.views
    rows = _frames_around(frames, around_s)
    nearby = np.arange(*np.searchsorted(beats.time_s, around_s))
    frame_of = np.searchsorted(frames.edges_s[1:-1], beats.time_s[nearby])
    seen = nearby[~hidden[frame_of][:, atrial.used].all(axis=1)]
    index = beats.class_index[seen]
    width_s = np.array([known.qrs_end_s - known.qrs_onset_s for known in beats.classes])[index]

    def of_frames(values: Array) -> Array:
        return np.where(hidden[rows], np.nan, values[rows])[:, atrial.used]

    start, first, stop = (round(time_s * ATRIAL_FS) for time_s in (frames.start_s, *around_s))
    atrial_mv = atrial.signal_mv[first - start : stop - start][:, atrial.used]
    if hidden[rows].any():
        frame_of = np.searchsorted(frames.edges_s[1:-1], np.arange(first, stop) / ATRIAL_FS)
        atrial_mv[hidden[frame_of][:, atrial.used]] = np.nan

    return Observations(
        beat_s=beats.time_s[seen],
        rr_s=atrial.rr_s[seen],
        width_s=width_s,
        is_conducted=conducted(width_s, np.array([known.said_conducted for known in beats.classes])[index]),
        is_mixed=np.array([known.mixed for known in beats.classes], bool)[index],
        ecg_before_mv=views.ecg_before_mv[seen],
        residual_before_mv=views.residual_before_mv[seen],
        qrs_mv=views.qrs_mv[seen],
        misfit=views.misfit[seen],
        hiss_mv=views.hiss_mv[seen],
        frame_s=frames.time_s[rows],
        clarity=of_frames(ridges.clarity),
        frequency_hz=of_frames(ridges.frequency_hz),
        rms_mv=of_frames(ridges.rms_uv) / 1000,
        kurtosis=of_frames(ridges.kurtosis),
        first_sample=first,
        atrial_mv=atrial_mv,
    )


def key_of_observations(
    atrial: AtrialSignal, frames: Frames, ridges: Ridges, hidden: Array, around_s: Span
) -> Hashable:
    """Changes whenever they do, and is far quicker to make."""
    rows, beats = _frames_around(frames, around_s), slice(*np.searchsorted(atrial.beats.time_s, around_s))
    of_frames = frames.time_s, hidden, ridges.concentration, ridges.frequency_hz, ridges.rms_uv, ridges.kurtosis
    return atrial.key_of(*around_s), frames.step_s, digest(atrial.rr_s[beats], *(values[rows] for values in of_frames))


def _frames_around(frames: Frames, around_s: Span) -> slice:
    reach_s = max(frames.window_s, frames.step_s)
    return slice(*np.searchsorted(frames.time_s, (around_s[0] - reach_s, around_s[1] + reach_s)))


def traces(seen: Observations, change_scale: float = 1) -> Traces:
    pulse = pulse_of(seen.rr_s, seen.misfit, change_scale)
    return traces_of(seen.atrial_mv, seen.first_sample, seen.beat_s, seen.is_conducted, seen.ecg_before_mv, pulse)


def features_of(seen: Observations, centre_s: Array, span_s: Span, known: Features | None = None) -> Features:
    """One entry a look. Those that are not of the short look have names that start with `brief_` or `long_`.

    `known` is the result of `of_beats`, if it is at hand.
    """
    features, known = {}, known or of_beats(seen, centre_s, span_s)
    for name, values in _with_peaks(known, seen, _looks(centre_s, span_s)).items():
        brief, features[name], features[f"long_{name}"] = values.reshape(3, -1)
        if name in _OF_BRIEF:
            features[f"brief_{name}"] = brief
    return features


def of_beats(seen: Observations, centre_s: Array, span_s: Span) -> Features:
    """The part of the work that does not depend on the tracker."""
    spans_s, kept = _looks(centre_s, span_s), seen.is_conducted
    features = pulse_features(seen.beat_s, seen.rr_s, kept & ~seen.is_mixed, spans_s)
    features |= p_wave_features(
        seen.beat_s[kept], seen.ecg_before_mv[kept], seen.residual_before_mv[kept], _is_late(seen)[kept], spans_s
    )
    beats = Windows.over(seen.beat_s, spans_s)
    small_qrs_mv, features["qrs_mv"], large_qrs_mv = quantiles(beats.rows(seen.qrs_mv), 0.1, 0.5, 0.9)
    features["misfit"], features["large_misfit"] = quantiles(beats.rows(seen.misfit), 0.5, 0.8)
    features["qrs_width_s"] = quantiles(beats.rows(seen.width_s), 0.5)[0]
    features["qrs_spread"] = ratio(large_qrs_mv, small_qrs_mv)
    features["hiss_mv"] = quantiles(beats.rows(seen.hiss_mv), 0.5)[0]
    return features


def _looks(centre_s: Array, span_s: Span) -> Array:
    """All three lengths in one go: on a short ECG the calls cost more than the work."""
    return np.concatenate([spans_around(centre_s, length_s, span_s) for length_s in (BRIEF_S, SHORT_S, LONG_S)])


def _with_peaks(known: Features, seen: Observations, spans_s: Array) -> Features:
    frames = Windows.over(seen.frame_s, spans_s)
    features = known | peak_features(frames, seen.clarity, seen.frequency_hz, seen.rms_mv, seen.kurtosis, known["rr_s"])
    features["p_prominence"] = ratio(features["p_size_mv"], features["residual_mv"])
    features["hiss_prominence"] = ratio(features["hiss_mv"], features["residual_mv"])
    qrs_mv = features.pop("qrs_mv")
    for name in ("p_size", "peak", "residual", "hiss"):
        features[f"{name}_over_qrs"] = ratio(features.pop(f"{name}_mv"), qrs_mv)
    return features


def _is_late(seen: Observations) -> Array:
    around = Windows(*(np.arange(len(seen.rr_s)) + np.array([[-4], [_USUAL_BEATS - 4]])).clip(0, len(seen.rr_s)))
    return seen.rr_s >= quantiles(around.rows(seen.rr_s), 0.5)[0]
