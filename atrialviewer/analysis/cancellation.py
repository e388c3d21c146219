"""The cancellation stage: one block's ECG and beats in, its ventricular signal out. One function a method."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from atrialviewer.analysis.beats import TEMPLATE_START_S, WORK_FS, SortedBeats, separate_unique, work_template
from atrialviewer.analysis.blocks import Block, BlockSignal, any_within, with_length
from atrialviewer.analysis.cache import digest
from atrialviewer.analysis.parameters import CancellationParameters
from atrialviewer.analysis.tables import ATRIAL_FS
from atrialviewer.engine import flutter, p_waves, spatiotemporal, templates, wiener
from atrialviewer.engine.average_beat import best_shift, shifted_templates, until_next_beat
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.rhythm import conducted
from atrialviewer.engine.segments import Segments, covered, zero_ends
from atrialviewer.recording import Array

Groups = list[list[int]]

PAPER_FS = 1000.0
_T_WAVE_SLACK_S = 0.08  # a template outlasts its T wave by this much
_NARROW_QRS_S, _WIDE_QRS_S = (-0.06, 0.07), (-0.09, 0.11)
_T_WAVE_S, _T_WAVE_FS = (0.12, 0.40), 25.0  # T waves hold little above 10 Hz
_TRIPLES = (("V1", "V2", "V3"), ("V4", "V5", "V6"), ("I", "II", "III"), ("aVR", "aVL", "aVF"))


@dataclass(frozen=True, eq=False)
class BlockInput:
    """All that a block's cancellation knows of the rest of the recording. Times are from the block's `first_s`."""

    first_beat: int  # among those of the whole recording
    beat_s: Array
    labels: Array
    waves_s: Array  # (classes, 3): QRS onset, QRS end, T end
    borrowed_mv: Array  # (classes, samples, leads): templates of the whole recording, for classes that are rare here
    borrowed_beats: Array
    excluded_s: Array  # (stretches, 2)

    def early_s(self, onset_s: float) -> Array:
        """For each class, how much earlier than `onset_s` a span must start to hold all of a wide QRS."""
        return np.maximum(0.02 - self.waves_s[:, 0] - onset_s, 0).round(2)

    @cached_property
    def conducted(self) -> Array:
        return conducted(np.diff(self.waves_s[self.labels, :2]).ravel())

    @cached_property
    def key(self) -> bytes:
        return digest(self.beat_s, self.labels, self.waves_s, self.borrowed_mv, self.borrowed_beats, self.excluded_s)


@dataclass(frozen=True, eq=False)
class Ventricular:
    """A method's result."""

    signal_mv: Array
    support: Array  # how many beats stand behind each class's template
    alignments: list[tuple[Array, Array]] = field(default_factory=list)  # S and the shift in ms, for each lead group
    locked: Array = field(default_factory=lambda: np.empty(0, bool))  # for each beat: it lies in locked flutter


@dataclass(frozen=True, eq=False)
class BlockAtrial:
    """What is kept of a block. All but the signal have one entry a beat."""

    signal_mv: Array  # at ATRIAL_FS, NaN where missing
    support: Array
    p_wave: Array
    locked: Array
    alignments: list[tuple[Array, Array]]


def rate_of(method: str) -> float:
    return {"none": ATRIAL_FS, "wiener": WORK_FS}.get(method, PAPER_FS)


def lead_groups(leads: Sequence[str]) -> Groups:
    """Twelve leads have rank eight, so leads are fitted in threes: the usual ones first, then the rest in order."""
    groups = [[leads.index(lead) for lead in triple] for triple in _TRIPLES if set(triple) <= set(leads)]
    rest = [index for index in range(len(leads)) if not any(index in group for group in groups)]
    return groups + [part.tolist() for part in np.array_split(rest, -(-len(rest) // 3) or 1) if len(part)]


def block_input(beats: SortedBeats, block: Block, excluded_s: Sequence[tuple[float, float]]) -> BlockInput:
    first, stop = np.searchsorted(beats.time_s, (block.first_s, block.last_s))
    index = beats.class_index[first:stop]
    mixed = np.array([known.mixed for known in beats.classes], bool)
    labels = separate_unique(index, mixed[index]) if len(index) else index
    _, example, counts = np.unique(labels, return_index=True, return_counts=True)
    classes = [beats.classes[number] for number in index[example]]
    borrowed = np.array(
        [
            0
            if known.mixed or count >= templates.BORROWED_BEATS
            else min(known.count - count, templates.BORROWED_BEATS)
            for known, count in zip(classes, counts, strict=True)
        ]
    )
    nearby = [stretch for stretch in excluded_s if stretch[0] < block.last_s and stretch[1] > block.first_s]
    return BlockInput(
        int(first),
        beats.time_s[first:stop] - block.first_s,
        labels,
        np.reshape([(known.qrs_onset_s, known.qrs_end_s, known.t_end_s) for known in classes], (-1, 3)),
        np.array([work_template(known) * (count > 0) for known, count in zip(classes, borrowed, strict=True)]),
        borrowed,
        np.reshape(nearby, (-1, 2)) - block.first_s,
    )


def ventricular(
    signal: BlockSignal, beats: BlockInput, groups: Groups, parameters: CancellationParameters
) -> Ventricular:
    if not len(beats.beat_s):
        return Ventricular(np.zeros_like(signal.ecg_mv), np.empty(0))
    excluded = covered(beats.excluded_s[:, 0], beats.excluded_s[:, 1], signal.fs, len(signal.ecg_mv))
    usable = (signal.present & ~excluded[:, None]).astype(np.float32)
    waves_mv, locked = _locked_flutter(signal, beats, parameters)
    without_flutter = replace(signal, ecg_mv=signal.ecg_mv - waves_mv, present=usable)
    return replace(_METHODS[parameters.method](without_flutter, beats, groups, parameters), locked=locked)


def atrial(
    signal: BlockSignal, block: Block, beats: BlockInput, groups: Groups, parameters: CancellationParameters
) -> BlockAtrial:
    found = ventricular(signal, beats, groups, parameters)
    length = round(block.last_s * ATRIAL_FS) - round(block.first_s * ATRIAL_FS)
    residual = with_length(resample((signal.ecg_mv - found.signal_mv) * signal.present, signal.fs, ATRIAL_FS), length)
    # An early onset cancels the P waves, so they are then sought in the ECG itself.
    with_p = resample(signal.ecg_mv, signal.fs, ATRIAL_FS) if parameters.onset_ms > 120 else residual
    p_wave = p_waves.repeating_share(
        with_p, ATRIAL_FS, beats.beat_s - beats.early_s(0.08)[beats.labels], beats.conducted
    )
    if not signal.present.all():
        residual = np.where(any_within(~signal.present, length), np.nan, residual)
    return BlockAtrial(residual, found.support[beats.labels], p_wave, found.locked, found.alignments)


def _locked_flutter(signal: BlockSignal, beats: BlockInput, parameters: CancellationParameters) -> tuple[Array, Array]:
    if not parameters.keep_flutter:
        return np.zeros(1, np.float32), np.zeros(len(beats.beat_s), bool)
    waves_mv, locked = flutter.locked_waves(
        resample(signal.ecg_mv, signal.fs, WORK_FS),
        WORK_FS,
        beats.beat_s,
        beats.waves_s[beats.labels, :2],
        beats.conducted,
        parameters.flutter_likeness,
    )
    return with_length(resample(waves_mv, WORK_FS, signal.fs), len(signal.ecg_mv)), locked


def _shifted(
    ecg: Array, usable: Array, beats: BlockInput, parameters: CancellationParameters
) -> tuple[Segments, Array]:
    onset_s, end_s = parameters.onset_ms / 1000, beats.waves_s[:, 2] + _T_WAVE_SLACK_S
    onset_s += beats.early_s(onset_s)[np.bincount(beats.labels).argmax()]
    return shifted_templates(ecg, usable, PAPER_FS, beats.beat_s, beats.labels, onset_s, end_s, parameters.max_shift_ms)


def _in_qrs(span: Segments, beats: BlockInput) -> tuple[slice, Array]:
    """The part of the span that holds every class's QRS interval, and each beat's own samples of it."""
    onset_s, end_s, _ = beats.waves_s[beats.labels].T
    part = slice(*np.searchsorted(span.time_s, (onset_s.min(), end_s.max())))
    inside = (span.time_s[part] >= onset_s[:, None]) & (span.time_s[part] <= end_s[:, None])
    return part, inside[:, :, None].astype(np.float32)


def _average(signal: BlockSignal, beats: BlockInput, groups: Groups, parameters: CancellationParameters) -> Ventricular:
    ecg, usable = signal.ecg_mv, signal.present
    span, shifted = _shifted(ecg, usable, beats, parameters)
    part, inside = _in_qrs(span, beats)
    shift = best_shift(span.cut(ecg)[:, part] * inside, shifted[:, :, part][beats.labels] * inside[:, None])
    own = until_next_beat(beats.beat_s, span.time_s, -span.time_s[0])
    return Ventricular(signal.like_ecg(span.paste(shifted[beats.labels, shift] * own)), np.bincount(beats.labels))


def _spatiotemporal(
    signal: BlockSignal, beats: BlockInput, groups: Groups, parameters: CancellationParameters
) -> Ventricular:
    ecg, usable = signal.ecg_mv, signal.present
    span, shifted = _shifted(ecg, usable, beats, parameters)
    part, inside = _in_qrs(span, beats)
    own = until_next_beat(beats.beat_s, span.time_s, -span.time_s[0])
    observed = span.cut(ecg)[:, part]
    if parameters.af_reduction:
        # Fast rates leave no TQ interval, so the f-waves next to each QRS come from a first, plain subtraction.
        first_pass = ecg - span.paste(shifted[beats.labels, parameters.max_shift_ms] * own)
        start, stop = np.round((beats.beat_s + beats.waves_s[beats.labels, :2].T + [[-0.01], [0.01]]) * PAPER_FS)
        interval = np.round((beats.beat_s[:, None] + span.time_s[part]) * PAPER_FS).astype(int)
        observed -= spatiotemporal.continued_f_waves(
            first_pass, PAPER_FS, start.astype(int), stop.astype(int), interval
        )

    def level_free(waves: Array, mask: Array) -> Array:
        return (waves - (waves * mask).sum(axis=-2, keepdims=True) / mask.sum(axis=-2, keepdims=True)) * mask

    observed = level_free(observed, inside)
    model = level_free(shifted[:, :, part], inside[np.unique(beats.labels, return_index=True)[1], None])
    whole = span.cut(usable)[:, part].min(axis=1) > 0.99  # a QRS that is cut off cannot be fitted
    fitted, alignments = np.zeros((len(observed), *shifted.shape[2:]), np.float32), []
    for group in groups:
        shift, matrix = spatiotemporal.align(
            observed[..., group], model[..., group][beats.labels], parameters.iterations
        )
        partial = ~whole[:, group].all(axis=1)
        shift[partial], matrix[partial] = parameters.max_shift_ms, np.eye(len(group))
        fitted[..., group] = shifted[..., group][beats.labels, shift] @ matrix.astype(np.float32)  # equation 5
        alignments.append((matrix.astype(np.float32), parameters.max_shift_ms - shift))
    return Ventricular(signal.like_ecg(span.paste(fitted * own)), np.bincount(beats.labels), alignments)


def _wiener(signal: BlockSignal, beats: BlockInput, groups: Groups, parameters: CancellationParameters) -> Ventricular:
    ecg, usable = signal.ecg_mv, signal.present
    beat_s, early_s = beats.beat_s, beats.early_s(parameters.onset_ms / 1000)
    # The span takes the U wave too, unless that would also take the next beat's P wave.
    before_p_s = np.median(np.diff(beat_s)) - 0.27 if len(beat_s) > 1 else np.inf
    end_s = min(templates.END_S, max(before_p_s, (beats.waves_s[:, 2] + early_s).max() + _T_WAVE_SLACK_S))
    span = Segments.around(beat_s - early_s[beats.labels], -parameters.onset_ms / 1000, end_s, WORK_FS, len(ecg))
    rows = np.round((span.time_s - early_s[:, None] - TEMPLATE_START_S) * WORK_FS).astype(int)
    prior = zero_ends(np.take_along_axis(beats.borrowed_mv, rows[:, :, None], axis=1), WORK_FS)
    fitted = templates.fit_beats(
        ecg, usable, WORK_FS, signal.highpass_hz, beat_s, beats.labels, span, prior, beats.borrowed_beats
    )
    wide = beats.waves_s[:, 1] - beats.waves_s[:, 0] > 0.135
    qrs_s = np.where(wide[:, None], _WIDE_QRS_S, _NARROW_QRS_S)
    t_wave_s = np.broadcast_to(_T_WAVE_S, qrs_s.shape)
    for fs, spans_s, context_s in (WORK_FS, qrs_s, 0.2), (_T_WAVE_FS, t_wave_s, 0.4):
        residual, known = resample(ecg - fitted, WORK_FS, fs), usable[:: round(WORK_FS / fs)]
        error = np.empty_like(residual)
        for group in groups:
            error[:, group] = wiener.ventricular_error(
                residual[:, group], known[:, group], fs, beat_s, beats.labels, spans_s, context_s, parameters.excess
            )
        fitted += resample(error, fs, WORK_FS)[: len(fitted)]
    fitted += wiener.cut_off_beats(ecg - fitted, WORK_FS)
    return Ventricular(fitted, np.bincount(beats.labels) + beats.borrowed_beats)


_METHODS: dict[str, Callable[[BlockSignal, BlockInput, Groups, CancellationParameters], Ventricular]] = {
    "average": _average,
    "spatiotemporal": _spatiotemporal,
    "wiener": _wiener,
}
