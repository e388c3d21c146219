"""The methods of QRST cancellation, each from a block's ECG and beats to its ventricular signal.

In a method's `signal`, `present` is 1 where a sample may shape a template and 0 elsewhere.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from atrialviewer.analysis.parameters import CancellationParameters
from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.analysis.stages.cancellation.block_input import BlockInput
from atrialviewer.analysis.stages.detection import TEMPLATE_START_S, WORK_FS
from atrialviewer.analysis.stages.filtering import BlockSignal
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.segments import Segments, columns, zero_ends
from atrialviewer.engine.ventricular import spatiotemporal, templates, wiener
from atrialviewer.engine.ventricular.average_beat import best_shift, shifted_templates, until_next_beat
from atrialviewer.engine.ventricular.beat_classes import WIDE_QRS_S
from atrialviewer.recording import Array

Groups = list[list[int]]

PAPER_FS = 1000.0
_T_WAVE_SLACK_S = 0.08  # a template outlasts its T wave by this much
_NARROW_SPAN_S, _WIDE_SPAN_S = (-0.06, 0.07), (-0.09, 0.11)
_T_WAVE_S, _T_WAVE_FS = (0.12, 0.40), 25.0  # T waves hold little above 10 Hz
# What each method takes of the amplitude: a share, and seconds over the duration. See docs/validation.md.
_TAKEN = {"average": (0.015, 0.25), "spatiotemporal": (0.015, 0.25), "wiener": (0.024, 0.42)}
_LONGEST_RR_S, _LEAST_DURATION_S = 2.0, 5.0


@dataclass(frozen=True, eq=False)
class Ventricular:
    """A method's result."""

    signal_mv: Array
    support: Array  # how many beats stand behind each class's template
    alignments: list[tuple[list[int], Array, Array]] = field(default_factory=list)  # leads, S, and shift in ms


def rate_of(method: str) -> float:
    return {"none": ATRIAL_FS, "wiener": WORK_FS}.get(method, PAPER_FS)


def amplitude_kept(method: str, beat_s: Array) -> float:
    """The share of the f-waves' amplitude that a method leaves, on average, in a block with these beats.

    A template of n beats takes 1/n of the f-waves under it. A faster pulse gives more beats and covers more of the
    time, so what counts is how long the beats last in all. Fitting each beat by itself takes a constant share.
    """
    if len(beat_s) < 2:
        return 1.0
    by_beat, by_templates_s = _TAKEN[method]
    duration_s = len(beat_s) * np.diff(beat_s).clip(max=_LONGEST_RR_S).mean()
    return float(1 - by_beat - by_templates_s / max(duration_s, _LEAST_DURATION_S))


def _shifted(signal: BlockSignal, beats: BlockInput, parameters: CancellationParameters) -> tuple[Segments, Array]:
    onset_s, end_s = parameters.onset_ms / 1000, beats.waves_s[:, 2] + _T_WAVE_SLACK_S
    onset_s += beats.early_s(onset_s)[np.bincount(beats.labels).argmax()]
    return shifted_templates(
        signal.ecg_mv, signal.present, PAPER_FS, beats.beat_s, beats.labels, onset_s, end_s, parameters.max_shift_ms
    )


def _in_qrs(span: Segments, beats: BlockInput) -> tuple[slice, Array]:
    """The part of the span that holds every class's QRS interval, and each beat's own samples of it."""
    onset_s, end_s, _ = beats.waves_s[beats.labels].T
    part = slice(*np.searchsorted(span.time_s, (onset_s.min(), end_s.max())))
    inside = (span.time_s[part] >= onset_s[:, None]) & (span.time_s[part] <= end_s[:, None])
    return part, inside[:, :, None].astype(np.float32)


def _samples_at(beats: BlockInput, time_s: Array) -> Array:
    return np.round((beats.beat_s[:, None] + time_s) * PAPER_FS).astype(int)


def _level_free(waves: Array, mask: Array) -> Array:
    """Without their local mean, which would otherwise be fitted as part of the QRS."""
    return (waves - (waves * mask).sum(axis=-2, keepdims=True) / mask.sum(axis=-2, keepdims=True)) * mask


def _average(signal: BlockSignal, beats: BlockInput, groups: Groups, parameters: CancellationParameters) -> Ventricular:
    ecg = signal.ecg_mv
    span, shifted = _shifted(signal, beats, parameters)
    part, inside = _in_qrs(span, beats)
    shift = best_shift(span.cut(ecg)[:, part] * inside, shifted[:, :, part][beats.labels] * inside[:, None])
    own = until_next_beat(beats.beat_s, span.time_s, -span.time_s[0])
    return Ventricular(signal.like_ecg(span.paste(shifted[beats.labels, shift] * own)), np.bincount(beats.labels))


def _spatiotemporal(
    signal: BlockSignal, beats: BlockInput, groups: Groups, parameters: CancellationParameters
) -> Ventricular:
    ecg = signal.ecg_mv
    span, shifted = _shifted(signal, beats, parameters)
    part, inside = _in_qrs(span, beats)
    own = until_next_beat(beats.beat_s, span.time_s, -span.time_s[0])
    observed = span.cut(ecg)[:, part]
    if parameters.af_reduction:
        # Fast rates leave no TQ interval, so the f-waves next to each QRS come from a first, plain subtraction.
        first_pass = ecg - span.paste(shifted[beats.labels, parameters.max_shift_ms] * own)
        start, stop = _samples_at(beats, beats.waves_s[beats.labels, :2] + (-0.01, 0.01)).T
        interval = _samples_at(beats, span.time_s[part])
        observed -= spatiotemporal.continued_f_waves(first_pass, PAPER_FS, start, stop, interval)
    observed = _level_free(observed, inside)
    model = _level_free(shifted[:, :, part], inside[np.unique(beats.labels, return_index=True)[1], None])
    whole = span.cut(signal.present)[:, part].min(axis=1) > 0.99  # a QRS that is cut off cannot be fitted
    fitted, alignments = np.zeros((len(observed), *shifted.shape[2:]), np.float32), []
    for group in groups:
        shift, matrix = spatiotemporal.align(
            observed[..., group], model[..., group][beats.labels], parameters.iterations
        )
        partial = ~whole[:, group].all(axis=1)
        shift[partial], matrix[partial] = parameters.max_shift_ms, np.eye(len(group))
        fitted[..., group] = shifted[..., group][beats.labels, shift] @ matrix.astype(np.float32)  # equation 5
        alignments.append((group, matrix.astype(np.float32), parameters.max_shift_ms - shift))
    return Ventricular(signal.like_ecg(span.paste(fitted * own)), np.bincount(beats.labels), alignments)


def _overlapping_templates(signal: BlockSignal, beats: BlockInput, onset_s: float) -> Array:
    ecg, beat_s, early_s = signal.ecg_mv, beats.beat_s, beats.early_s(onset_s)
    # The span takes the U wave too, unless that would also take the next beat's P wave.
    before_p_s = np.median(np.diff(beat_s)) - 0.27 if len(beat_s) > 1 else np.inf
    end_s = min(templates.END_S, max(before_p_s, (beats.waves_s[:, 2] + early_s).max() + _T_WAVE_SLACK_S))
    span = Segments.around(beat_s - early_s[beats.labels], -onset_s, end_s, WORK_FS, len(ecg))
    rows = np.round((span.time_s - early_s[:, None] - TEMPLATE_START_S) * WORK_FS).astype(int)
    prior = zero_ends(np.take_along_axis(beats.borrowed_mv, rows[:, :, None], axis=1), WORK_FS)
    return templates.fit_beats(
        ecg, signal.present, WORK_FS, signal.highpass_hz, beat_s, beats.labels, span, prior, beats.borrowed_beats
    )


def _wiener(signal: BlockSignal, beats: BlockInput, groups: Groups, parameters: CancellationParameters) -> Ventricular:
    ecg, usable, beat_s = signal.ecg_mv, signal.present, beats.beat_s
    fitted = _overlapping_templates(signal, beats, parameters.onset_ms / 1000)
    wide = beats.waves_s[:, 1] - beats.waves_s[:, 0] > WIDE_QRS_S
    qrs_s = np.where(wide[:, None], _WIDE_SPAN_S, _NARROW_SPAN_S)
    t_wave_s = np.broadcast_to(_T_WAVE_S, qrs_s.shape)
    for fs, spans_s, context_s in (WORK_FS, qrs_s, 0.2), (_T_WAVE_FS, t_wave_s, 0.4):
        residual, known = resample(ecg - fitted, WORK_FS, fs), usable[:: round(WORK_FS / fs)]
        error = np.empty_like(residual)
        for group in groups:
            x, is_known = columns(residual, group), columns(known, group)
            error[:, group] = wiener.ventricular_error(
                x, is_known, fs, beat_s, beats.labels, spans_s, context_s, parameters.excess
            )
        fitted += resample(error, fs, WORK_FS)[: len(fitted)]
    fitted += wiener.cut_off_beats(ecg - fitted, WORK_FS)
    return Ventricular(fitted, np.bincount(beats.labels) + beats.borrowed_beats)


METHODS: dict[str, Callable[[BlockSignal, BlockInput, Groups, CancellationParameters], Ventricular]] = {
    "average": _average,
    "spatiotemporal": _spatiotemporal,
    "wiener": _wiener,
}
