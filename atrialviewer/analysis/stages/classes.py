"""The class stage: link the blocks' classes, so that a shape that is rare in one can borrow from the rest."""

from dataclasses import dataclass, field, replace

import numpy as np

from atrialviewer.analysis.edits import SAME_BEAT_S
from atrialviewer.analysis.results.tables import BeatClass
from atrialviewer.analysis.stages.detection import IN_SHAPE, TEMPLATE_START_S, WAVE_TIME_S, WORK_FS, BlockBeats
from atrialviewer.analysis.stages.filtering import FilteredEcg
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.filtering import resample
from atrialviewer.engine.segments import Segments
from atrialviewer.engine.ventricular import beat_classes
from atrialviewer.engine.ventricular.beat_classes import UNIQUE
from atrialviewer.recording import Array

TEMPLATE_FS = 200.0  # of the templates that are kept for viewing
_MAX_CLASSES = 200


@dataclass(frozen=True, eq=False)
class SortedBeats:
    time_s: Array
    class_index: Array
    classes: tuple[BeatClass, ...]
    artefact_s: Array = field(default_factory=lambda: np.empty(0))  # were taken for beats, until the reader said not


NO_BEATS = SortedBeats(np.empty(0), np.empty(0, int), ())


def link(step: Step, ecg: FilteredEcg, blocks: list[BlockBeats]) -> SortedBeats:
    span_s, correlation = step.span_s, step.parameters.beats.class_correlation
    blocks = [block for block in blocks if len(block.time_s)]
    if not blocks:
        return NO_BEATS
    offsets = np.cumsum([0, *(len(block.means_mv) for block in blocks)])
    local = np.concatenate([block.labels + offset for block, offset in zip(blocks, offsets, strict=False)])
    means_mv, counts = np.concatenate([block.means_mv for block in blocks]), np.bincount(local)
    noise_mv = np.median([block.noise_mv for block in blocks], axis=0)
    shapes = np.take(means_mv[:, IN_SHAPE], ecg.used, axis=2) / noise_mv
    labels, lag_s = beat_classes.cluster(shapes, counts, WORK_FS, correlation, _MAX_CLASSES)

    time_s = np.concatenate([block.time_s for block in blocks]) + lag_s[local]
    order = np.argsort(time_s)
    order = order[np.diff(time_s[order], prepend=-np.inf) > SAME_BEAT_S]
    time_s, local = time_s[order].clip(span_s[0], span_s[1] - 1e-3), local[order]

    of_beats = labels[local]
    found, sizes = np.unique(of_beats, return_counts=True)
    ranked = found[np.lexsort((-sizes, found == UNIQUE))]
    class_index, classes = np.zeros(len(time_s), int), []
    for index, label in enumerate(ranked):
        member, parts = np.flatnonzero(of_beats == label), labels == label
        class_index[member] = index
        example_s = time_s[member][counts[local[member]].argmax()]
        mean_mv = _mean(means_mv[parts], counts[parts], lag_s[parts])
        classes.append(beat_class_of(mean_mv, ecg.used, len(member), example_s))
    if ranked[-1] == UNIQUE:
        classes[-1] = replace(classes[-1], mixed=True)
    return SortedBeats(time_s, class_index, tuple(classes))


def work_template(beat_class: BeatClass) -> Array:
    """The class's template at WORK_FS, from TEMPLATE_START_S on."""
    return beat_class.template_mv[:: round(TEMPLATE_FS / WORK_FS)]


def beat_class_of(mean_mv: Array, used: list[int], count: int, example_s: float) -> BeatClass:
    template_mv = resample(mean_mv, WORK_FS, TEMPLATE_FS)
    time_s = TEMPLATE_START_S + np.arange(len(template_mv)) / TEMPLATE_FS
    waves_s = beat_classes.delineate(mean_mv[:, used], WAVE_TIME_S)
    return BeatClass(int(count), float(example_s), time_s, template_mv, *waves_s)


def _mean(means_mv: Array, counts: Array, lag_s: Array) -> Array:
    count, length, leads = means_mv.shape
    if count == 1:
        return means_mv[0]
    pad = round(2 * beat_classes.MAX_LAG_S * WORK_FS)
    strip = np.pad(means_mv, ((0, 0), (pad, pad), (0, 0)), mode="edge").reshape(-1, leads)
    first_s = (np.arange(count) * (length + 2 * pad) + pad) / WORK_FS + lag_s
    aligned = Segments.around(first_s, 0, (length - 1) / WORK_FS, WORK_FS, len(strip)).cut(strip)
    return np.average(aligned, axis=0, weights=counts).astype(np.float32)
