"""Which looks the models are taught, with what answer, and how much each counts."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fitting.rhythm_cases import Case
from fitting.rhythm_examples import ATRIAL, FLUTTER, NOISE, UNKNOWN

# Neighbouring looks say nearly the same.
_MOST_LOOKS = {"handheld": 8, "holter": 90, "annotated": 180, "spliced": 16, "retimed": 12}
_USUAL_LOOKS = 4
# What a whole recording counts for. A Holter shows a patient in many states.
_REAL_WEIGHTS = {"twelve_lead": 1.0, "resting": 1.0, "handheld": 2.0, "holter": 12.0, "annotated": 14.0, "aftdb": 1.5}
_MADE_WEIGHTS = {"made": 0.7, "spliced": 1.2, "retimed": 0.5}
_VARIANT_WEIGHT = 0.5
# With its variants the twelve-lead set holds far more fibrillation than a clinic. A hand-held ECG is for screening.
_ATRIAL_WEIGHTS = {"handheld": 1.1, "twelve_lead": 0.5}
_REGULAR = 0.03

Answer = Callable[[Case, int], tuple[int, float] | None]  # 1 or 0 for a label, and its weight; None leaves it out


@dataclass(frozen=True, eq=False)
class Lesson:
    case: Case
    look: int
    answer: int
    weight: float


def is_atrial(case: Case, label: int) -> tuple[int, float] | None:
    if label == NOISE:  # it may hide fibrillation, but a finding in it is not to be trusted
        return 0, 0.5
    if label not in ATRIAL:
        return 0, 1
    if label == FLUTTER and np.nanmedian(case.features["one_beat_change"]) < _REGULAR:
        # That is left to the search for a repeating wave. Here it would teach that any regular tachycardia is flutter.
        return None
    return 1, _ATRIAL_WEIGHTS.get(case.example.source, 1)


def is_noise(case: Case, label: int) -> tuple[int, float] | None:
    return None if case.example.variant == "noise" or case.example.source == "spliced" else (int(label == NOISE), 1)


def lessons_of(cases: list[Case], answer: Answer) -> list[Lesson]:
    """A patient's recordings of one kind share one weight."""
    lessons = []
    recordings = Counter((case.example.patient, case.example.source, case.example.variant) for case in cases)
    for case in (case for case in cases if case.seen):
        example, labels = case.example, case.labels
        known = np.flatnonzero(labels != UNKNOWN)
        most = _MOST_LOOKS.get(example.source, _USUAL_LOOKS)
        chosen = known[np.unique(np.linspace(0, len(known) - 1, most).round().astype(int))] if len(known) else known
        shared_by = recordings[example.patient, example.source, example.variant]
        weight = _MADE_WEIGHTS.get(example.source) or _REAL_WEIGHTS[example.source] / shared_by
        weight *= _VARIANT_WEIGHT if example.variant else 1
        for look in chosen:
            if given := answer(case, labels[look]):
                lessons.append(Lesson(case, look, given[0], given[1] * weight / len(chosen)))
    return lessons
