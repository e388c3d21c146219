"""The beat stages: find and sort the beats of each block, then link the blocks' classes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis.edits import SAME_BEAT_S
from atrialviewer.analysis.parameters import BeatParameters, FilterParameters
from atrialviewer.analysis.results.tables import BeatClass
from atrialviewer.analysis.running.blocks import Block, BlockSignal, load
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.segments import Segments
from atrialviewer.engine.ventricular import beat_classes
from atrialviewer.engine.ventricular.average_beat import average_beats, until_next_beat
from atrialviewer.engine.ventricular.beat_classes import UNIQUE
from atrialviewer.engine.ventricular.qrs import detect_qrs
from atrialviewer.engine.ventricular.templates import END_S
from atrialviewer.recording import Array, Recording

WORK_FS = 100.0  # enough for the QRS, once beats are aligned to a fraction of a sample
TEMPLATE_FS = 200.0  # of the templates that are kept for viewing
TEMPLATE_START_S = -0.35
_MAX_CLASSES_IN_BLOCK, _MAX_CLASSES = 12, 200
_SHAPE_S = beat_classes.HALF_WIDTH_S + beat_classes.MAX_LAG_S
WAVE_TIME_S = np.arange(round(TEMPLATE_START_S * WORK_FS), round(END_S * WORK_FS) + 1) / WORK_FS
IN_SHAPE = np.abs(WAVE_TIME_S) < _SHAPE_S + 1e-6


@dataclass(frozen=True, eq=False)
class BlockBeats:
    """A block's own beats and classes. A beat that resembles no other is a class of one."""

    time_s: Array
    labels: Array
    means_mv: Array  # (classes, samples, leads)
    noise_mv: Array  # (leads,)


@dataclass(frozen=True, eq=False)
class SortedBeats:
    time_s: Array
    class_index: Array
    classes: tuple[BeatClass, ...]


NO_BEATS = SortedBeats(np.empty(0), np.empty(0, int), ())


def annotated_beats(recording: Recording) -> Array:
    time_s = np.unique([note.time_s for note in recording.annotations if note.is_beat])
    if not len(time_s):
        raise ValueError(f"{recording.name} has no annotated beats. Set beats.source to detected.")
    return time_s


def find_beats(signal: BlockSignal, block: Block, parameters: BeatParameters, annotated_s: Array | None) -> BlockBeats:
    ecg = signal.ecg_mv
    if annotated_s is None:
        time_s = detect_qrs(ecg, WORK_FS, parameters.threshold, parameters.refractory_ms / 1000)
    else:
        time_s = annotated_s[(annotated_s >= block.first_s) & (annotated_s < block.last_s)] - block.first_s
    noise_mv = _noise(ecg)
    nothing = BlockBeats(
        np.empty(0), np.empty(0, int), np.empty((0, len(WAVE_TIME_S), ecg.shape[1]), np.float32), noise_mv
    )
    if not len(time_s):
        return nothing
    shapes = Segments.around(time_s, -_SHAPE_S, _SHAPE_S, WORK_FS, len(ecg)).cut(ecg) / noise_mv
    labels, lag_s = beat_classes.cluster(
        shapes, np.ones(len(shapes)), WORK_FS, parameters.class_correlation, _MAX_CLASSES_IN_BLOCK
    )
    time_s = np.clip(time_s + lag_s, 0, block.last_s - block.first_s)
    # A beat on the seam may fall on either side in either block: both keep it, and `link` drops one.
    own = (time_s + block.first_s >= block.start_s - 0.1) & (time_s + block.first_s <= block.end_s + 0.1)
    if not own.any():
        return nothing
    labels = separate_unique(labels, labels == UNIQUE)[own]
    labels = np.unique(labels, return_inverse=True)[1]
    span = Segments.around(time_s[own], WAVE_TIME_S[0], WAVE_TIME_S[-1], WORK_FS, len(ecg))
    usable = until_next_beat(time_s, WAVE_TIME_S, 0.08)[own]
    return BlockBeats(time_s[own] + block.first_s, labels, average_beats(span.cut(ecg), usable, labels), noise_mv)


def link(blocks: Sequence[BlockBeats], span_s: tuple[float, float], correlation: float) -> SortedBeats:
    """Merge the classes of all blocks, so that a shape that is rare in one can borrow from the rest."""
    blocks = [block for block in blocks if len(block.time_s)]
    if not blocks:
        return NO_BEATS
    offsets = np.cumsum([0, *(len(block.means_mv) for block in blocks)])
    local = np.concatenate([block.labels + offset for block, offset in zip(blocks, offsets, strict=False)])
    means_mv, counts = np.concatenate([block.means_mv for block in blocks]), np.bincount(local)
    noise_mv = np.median([block.noise_mv for block in blocks], axis=0)
    labels, lag_s = beat_classes.cluster(means_mv[:, IN_SHAPE] / noise_mv, counts, WORK_FS, correlation, _MAX_CLASSES)

    time_s = np.concatenate([block.time_s for block in blocks]) + lag_s[local]
    order = np.argsort(time_s)
    order = order[np.diff(time_s[order], prepend=-np.inf) > SAME_BEAT_S]
    time_s, local = time_s[order].clip(span_s[0], span_s[1] - 1e-3), local[order]

    found, sizes = np.unique(labels[local], return_counts=True)
    ranked = found[np.lexsort((-sizes, found == UNIQUE))]
    class_index, classes = np.zeros(len(time_s), int), []
    for index, label in enumerate(ranked):
        member, parts = labels[local] == label, labels == label
        class_index[member] = index
        example_s = time_s[member][counts[local[member]].argmax()]
        classes.append(beat_class_of(_mean(means_mv[parts], counts[parts], lag_s[parts]), member.sum(), example_s))
    if ranked[-1] == UNIQUE:
        classes[-1] = replace(classes[-1], mixed=True)
    return SortedBeats(time_s, class_index, tuple(classes))


def waveforms(recording: Recording, filtering: FilterParameters, beat_s: Array, time_s: Array) -> Array:
    """Some beats' filtered samples at evenly spaced times around them, as (beats, samples, leads)."""
    fs = round(1 / (time_s[1] - time_s[0]))
    waves = [np.empty((0, len(time_s), len(recording.leads)), np.float32)]
    for near_s in np.split(beat_s, np.flatnonzero(np.diff(beat_s) > 8) + 1) if len(beat_s) else ():
        first_s, last_s = max(0, int(near_s[0]) - 4), min(recording.duration_s, near_s[-1] + 4)
        ecg = load(recording, Block(first_s, last_s, first_s, last_s), filtering, fs).ecg_mv
        waves.append(Segments.around(near_s - first_s, time_s[0], time_s[-1], fs, len(ecg)).cut(ecg))
    return np.concatenate(waves)


def separate_unique(labels: Array, unique: Array) -> Array:
    """Labels 0, 1, ... in order of first appearance, with a label of its own for each unique beat."""
    labels = np.where(unique, labels.max() + 1 + np.arange(len(labels)), labels)
    _, first, inverse = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[inverse]


def work_template(beat_class: BeatClass) -> Array:
    """The class's template at WORK_FS, from TEMPLATE_START_S on."""
    return beat_class.template_mv[:: round(TEMPLATE_FS / WORK_FS)]


def _noise(ecg: Array) -> Array:
    """Each lead's level between its QRS complexes, where most samples lie. A clean lead must not outvote all others."""
    noise = np.median(np.abs(ecg[3::3] - ecg[:-3:3]), axis=0)
    live = noise[noise > 1e-4]
    return np.maximum(noise, 0.7 * np.median(live) if len(live) else 1e-3).astype(np.float32)


def _mean(means_mv: Array, counts: Array, lag_s: Array) -> Array:
    count, length, leads = means_mv.shape
    if count == 1:
        return means_mv[0]
    pad = round(2 * beat_classes.MAX_LAG_S * WORK_FS)
    strip = np.pad(means_mv, ((0, 0), (pad, pad), (0, 0)), mode="edge").reshape(-1, leads)
    first_s = (np.arange(count) * (length + 2 * pad) + pad) / WORK_FS + lag_s
    aligned = Segments.around(first_s, 0, (length - 1) / WORK_FS, WORK_FS, len(strip)).cut(strip)
    return np.average(aligned, axis=0, weights=counts).astype(np.float32)


def beat_class_of(mean_mv: Array, count: int, example_s: float) -> BeatClass:
    template_mv = resample(mean_mv, WORK_FS, TEMPLATE_FS)
    time_s = TEMPLATE_START_S + np.arange(len(template_mv)) / TEMPLATE_FS
    return BeatClass(int(count), float(example_s), time_s, template_mv, *beat_classes.delineate(mean_mv, WAVE_TIME_S))
