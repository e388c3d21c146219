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
from atrialviewer.recording import Array, Span


def correct(step: Step, ecg: FilteredEcg, beats: SortedBeats) -> SortedBeats:
    """Templates stay as detected, so that an edit of one beat changes nothing outside its own block."""
    edits = step.edits
    of_beats = edits.added_s, edits.removed_s, edits.reclassified_s
    of_classes = edits.merged_classes_s, edits.deleted_classes_s, edits.named_classes
    if not (step.parameters.cancellation.is_on and ecg.used and any((*of_beats, *of_classes))):
        return beats
    draft = _Draft(beats, ecg, step.span_s, step.parameters.beats.class_correlation)
    added_s = [time_s for time_s in edits.added_s if step.span_s[0] <= time_s < step.span_s[1]]
    draft.remove((*edits.removed_s, *added_s))
    for time_s in added_s:
        draft.add(time_s)
    for time_s, like_s in edits.reclassified_s:
        draft.reclassify(time_s, like_s)
    for example_s, into_s in edits.merged_classes_s:
        draft.merge(example_s, into_s)
    for example_s, name in edits.named_classes:
        draft.name(example_s, name)
    return draft.without_classes(edits.deleted_classes_s)


class _Draft:
    """The beats while the edits are applied, one after another."""

    def __init__(self, beats: SortedBeats, ecg: FilteredEcg, span_s: Span, correlation: float) -> None:
        self._time_s, self._index, self._classes = beats.time_s, beats.class_index.copy(), list(beats.classes)
        self._ecg, self._span_s, self._correlation = ecg, span_s, correlation
        self._merged_into: dict[int, int] = {}

    def remove(self, times_s: tuple[float, ...]) -> None:
        kept = np.ones(len(self._time_s), bool)
        for time_s in times_s:
            kept[_near(self._time_s, time_s)] = False
        self._time_s, self._index = self._time_s[kept], self._index[kept]

    def add(self, time_s: float) -> None:
        label, lag_s = self._likest_class(time_s)
        label = self._new_class(time_s) if label is None else label
        time_s = min(max(time_s + lag_s, self._span_s[0]), self._span_s[1] - 1e-3)
        place = np.searchsorted(self._time_s, time_s)
        self._time_s, self._index = np.insert(self._time_s, place, time_s), np.insert(self._index, place, label)

    def reclassify(self, time_s: float, like_s: float) -> None:
        beat, model = _near(self._time_s, time_s), _near(self._time_s, like_s)
        if len(beat) and len(model):
            is_alone = beat[0] == model[0]
            self._index[beat] = self._new_class(self._time_s[beat[0]]) if is_alone else self._index[model[0]]

    def merge(self, example_s: float, into_s: float) -> None:
        label, into = self._class_at(example_s), self._class_at(into_s)
        if label is not None and into is not None and label != into:
            self._index[self._index == label], self._merged_into[label] = into, into

    def name(self, example_s: float, name: str) -> None:
        if (label := self._class_at(example_s)) is not None:
            self._classes[label] = replace(self._classes[label], name=name)

    def without_classes(self, examples_s: tuple[float, ...]) -> SortedBeats:
        """The result, less those classes and the artefacts."""
        deleted = [label for example_s in examples_s if (label := self._class_at(example_s)) is not None]
        is_artefact = np.array([known.name == "artefact" for known in self._classes], bool)[self._index]
        kept = ~is_artefact & ~np.isin(self._index, deleted)
        time_s = self._time_s[kept]
        counts = np.bincount(self._index[kept])
        labels, index = np.flatnonzero(counts), (np.cumsum(counts > 0) - 1)[self._index[kept]]
        members_s = np.split(time_s[np.argsort(index, kind="stable")], np.cumsum(counts[labels]))[:-1]
        classes = tuple(_recounted(self._classes[old], own_s) for old, own_s in zip(labels, members_s, strict=True))
        return SortedBeats(time_s, index, classes, self._time_s[is_artefact])

    def _class_at(self, time_s: float) -> int | None:
        """A beat that was removed since, or that lies outside the span, still names its class by its shape."""
        beat = _near(self._time_s, time_s)
        label = int(self._index[beat[0]]) if len(beat) else self._likest_class(time_s)[0]
        while label in self._merged_into:
            label = self._merged_into[label]
        return label

    def _likest_class(self, time_s: float) -> tuple[int | None, float]:
        """If it is like enough; with the lag behind it."""
        if not self._classes or not 0 <= time_s < self._ecg.recording.duration_s:
            return None, 0.0
        used = self._ecg.used
        shapes = np.array([work_template(known)[IN_SHAPE][:, used] * (not known.mixed) for known in self._classes])
        label, likeness, lag_s = beat_classes.nearest_class(self._wave_at(time_s)[IN_SHAPE][:, used], shapes, WORK_FS)
        return (label, lag_s) if likeness >= self._correlation else (None, 0.0)

    def _new_class(self, time_s: float) -> int:
        self._classes.append(beat_class_of(self._wave_at(time_s), self._ecg.used, 1, time_s))
        return len(self._classes) - 1

    def _wave_at(self, time_s: float) -> Array:
        return self._ecg.waveforms(np.array([time_s]), WAVE_TIME_S)[0]


def _recounted(beat_class: BeatClass, members_s: Array) -> BeatClass:
    example_s = members_s[np.abs(members_s - beat_class.example_s).argmin()]
    return replace(beat_class, count=len(members_s), example_s=float(example_s))


def _near(times_s: Array, time_s: float) -> Array:
    """The index of the beat that an edit names, or none."""
    close = np.arange(*np.searchsorted(times_s, (time_s - SAME_BEAT_S, time_s + SAME_BEAT_S)))
    return close[np.argsort(np.abs(times_s[close] - time_s))[:1]]
