"""The beat stage: find the beats of each block, and sort them by shape."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.parameters import BeatParameters
from atrialviewer.analysis.running.blocks import Block, blocks_of
from atrialviewer.analysis.running.sharing import Call
from atrialviewer.analysis.stages.filtering import BlockSignal, FilteredEcg
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.ranks import median_of_rows
from atrialviewer.engine.segments import Segments, columns
from atrialviewer.engine.ventricular import beat_classes
from atrialviewer.engine.ventricular.average_beat import average_beats, until_next_beat
from atrialviewer.engine.ventricular.beat_classes import UNIQUE
from atrialviewer.engine.ventricular.qrs import detect_qrs
from atrialviewer.engine.ventricular.templates import END_S
from atrialviewer.recording import Array, Recording

WORK_FS = 100.0  # enough for the QRS, once beats are aligned to a fraction of a sample
TEMPLATE_START_S = -0.35
_MAX_CLASSES = 12
_SEAM_S = 0.1
_NEARLY_THROUGHOUT = 0.9
_QRS_ONSET_S = 0.08  # before a beat's centre; the beat before it is averaged up to there
_SHAPE_S = beat_classes.HALF_WIDTH_S + beat_classes.MAX_LAG_S
WAVE_TIME_S = np.arange(round(TEMPLATE_START_S * WORK_FS), round(END_S * WORK_FS) + 1) / WORK_FS
IN_SHAPE = np.abs(WAVE_TIME_S) < _SHAPE_S + 1e-6


@dataclass(frozen=True, eq=False)
class BlockBeats:
    """A block's own beats and classes. A beat that resembles no other is a class of one."""

    time_s: Array
    labels: Array
    means_mv: Array  # (classes, samples, leads)
    noise_mv: Array  # of the leads that are used


def detect(step: Step, ecg: FilteredEcg) -> list[BlockBeats]:
    if not step.parameters.cancellation.is_on or not ecg.used:
        return []
    settings = step.parameters.beats
    annotated_s = _annotated_beats(step.recording) if settings.source == "file" else None

    def of_block(block: Block, call: Call) -> BlockBeats:
        def found() -> BlockBeats:
            own_s = (
                None
                if annotated_s is None
                else annotated_s[slice(*annotated_s.searchsorted([block.first_s, block.last_s]))]
            )
            return call(_find_beats, ecg.of_block(block, WORK_FS), ecg.used, block, settings, own_s)

        return step.part(block.slot, (block, ecg.key), found)

    return step.share(of_block, blocks_of(*step.span_s))


def separate_unique(labels: Array, unique: Array) -> Array:
    """Labels 0, 1, ... in order of first appearance, with a label of its own for each unique beat."""
    distinct = np.where(unique, labels.max() + 1 + np.arange(len(labels)), labels).tolist()
    number_of = {label: number for number, label in enumerate(dict.fromkeys(distinct))}
    return np.array([number_of[label] for label in distinct])


def _annotated_beats(recording: Recording) -> Array:
    time_s = np.unique([note.time_s for note in recording.annotations if note.is_beat])
    if not len(time_s):
        raise ValueError(f"{recording.name} has no annotated beats. Set beats.source to detected.")
    return time_s


def _find_beats(
    signal: BlockSignal, used: list[int], block: Block, parameters: BeatParameters, annotated_s: Array | None
) -> BlockBeats:
    ecg = columns(signal.ecg_mv, used)
    if annotated_s is None:
        time_s = detect_qrs(ecg, WORK_FS, parameters.threshold, parameters.refractory_ms / 1000)
    else:
        time_s = annotated_s - block.first_s
    noise_mv = _noise(ecg)
    nothing = BlockBeats(
        np.empty(0), np.empty(0, int), np.empty((0, len(WAVE_TIME_S), signal.ecg_mv.shape[1]), np.float32), noise_mv
    )
    if not len(time_s):
        return nothing
    shapes = Segments.around(time_s, -_SHAPE_S, _SHAPE_S, WORK_FS, len(ecg)).cut(ecg) / noise_mv
    if not signal.present.all():
        shapes = shapes[:, :, _comparable(signal.present[:, used])]
    labels, lag_s = beat_classes.cluster(
        shapes, np.ones(len(shapes)), WORK_FS, parameters.class_correlation, _MAX_CLASSES
    )
    time_s = np.clip(time_s + lag_s, 0, block.last_s - block.first_s)
    # A beat on the seam may fall on either side in either block: both keep it, and linking the blocks drops one.
    own = (time_s + block.first_s >= block.start_s - _SEAM_S) & (time_s + block.first_s <= block.end_s + _SEAM_S)
    if not own.any():
        return nothing
    labels = separate_unique(labels, labels == UNIQUE)[own]
    labels = np.unique(labels, return_inverse=True)[1].astype(np.int16)  # kept for every beat
    span = Segments.around(time_s[own], WAVE_TIME_S[0], WAVE_TIME_S[-1], WORK_FS, len(ecg))
    usable = until_next_beat(time_s, WAVE_TIME_S, _QRS_ONSET_S)[own]
    if not signal.present.all():
        usable = usable * span.cut(signal.present)
    return BlockBeats(
        time_s[own] + block.first_s, labels, average_beats(span.cut(signal.ecg_mv), usable, labels), noise_mv
    )


def _comparable(present: Array) -> Array | slice:
    """The leads that are there nearly throughout, if any are. One that comes and goes would split every class."""
    is_whole = present[::10].mean(axis=0) > _NEARLY_THROUGHOUT
    return is_whole if is_whole.any() and not is_whole.all() else slice(None)


def _noise(ecg: Array) -> Array:
    """Each lead's level between its QRS complexes, where most samples lie. A clean lead must not outvote all others."""
    noise = median_of_rows(np.abs(np.diff(ecg[::3].T.copy())))
    live = noise[noise > 1e-4]
    return np.maximum(noise, 0.7 * median_of_rows(live) if len(live) else 1e-3).astype(np.float32)
