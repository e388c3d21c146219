"""The correction stage: the user's edits, applied to the detected beats."""

from dataclasses import replace

import numpy as np

from atrialviewer.analysis.edits import SAME_BEAT_S
from atrialviewer.analysis.results.tables import BeatClass
from atrialviewer.analysis.stages.classes import SortedBeats, beat_class_of, work_template
from atrialviewer.analysis.stages.detection import IN_SHAPE, WAVE_TIME_S, WORK_FS
from atrialviewer.analysis.stages.filtering import FilteredEcg
from atrialviewer.analysis.stages.step import Step
from atrialviewer.engine.ventricular import beat_classes
from atrialviewer.recording import Array


def correct(step: Step, ecg: FilteredEcg, beats: SortedBeats) -> SortedBeats:
    """Templates stay as detected, so that an edit changes nothing outside its own block."""
    edits, span_s, correlation = step.edits, step.span_s, step.parameters.beats.class_correlation
    added_s = [time_s for time_s in edits.added_s if span_s[0] <= time_s < span_s[1]]
    has_beats = step.parameters.cancellation.is_on and ecg.used
    if not (has_beats and (added_s or edits.removed_s or edits.reclassified_s)):
        return beats
    kept = np.ones(len(beats.time_s), bool)
    for time_s in (*edits.removed_s, *added_s):
        kept[_near(beats.time_s, time_s)] = False
    times_s, index, classes = beats.time_s[kept], beats.class_index[kept], list(beats.classes)

    def wave_at(time_s: float) -> Array:
        return ecg.waveforms(np.array([time_s]), WAVE_TIME_S)[0]

    def new_class(time_s: float) -> int:
        classes.append(beat_class_of(wave_at(time_s), ecg.used, 1, time_s))
        return len(classes) - 1

    for time_s in added_s:
        label, likeness, lag_s = 0, 0.0, 0.0
        if classes:
            shapes = np.array([work_template(known)[IN_SHAPE] * (not known.mixed) for known in classes])
            shape = wave_at(time_s)[IN_SHAPE]
            label, likeness, lag_s = beat_classes.nearest_class(shape[:, ecg.used], shapes[..., ecg.used], WORK_FS)
        if likeness >= correlation:
            time_s += lag_s
        else:
            label = new_class(time_s)
        time_s = min(max(time_s, span_s[0]), span_s[1] - 1e-3)
        place = np.searchsorted(times_s, time_s)
        times_s, index = np.insert(times_s, place, time_s), np.insert(index, place, label)
    for time_s, like_s in edits.reclassified_s:
        beat, model = _near(times_s, time_s), _near(times_s, like_s)
        if len(beat) and len(model):
            index[beat] = new_class(times_s[beat[0]]) if beat[0] == model[0] else index[model[0]]

    used, index = np.unique(index, return_inverse=True)
    return SortedBeats(
        times_s, index, tuple(_recounted(classes[old], times_s[index == new]) for new, old in enumerate(used))
    )


def _recounted(beat_class: BeatClass, members_s: Array) -> BeatClass:
    example_s = members_s[np.abs(members_s - beat_class.example_s).argmin()]
    return replace(beat_class, count=len(members_s), example_s=float(example_s))


def _near(times_s: Array, time_s: float) -> Array:
    """The index of the beat that an edit names, or none."""
    close = np.arange(*np.searchsorted(times_s, (time_s - SAME_BEAT_S, time_s + SAME_BEAT_S)))
    return close[np.argsort(np.abs(times_s[close] - time_s))[:1]]
