"""A user's corrections: to the beats, to the rhythm, and the stretches and leads that they leave out."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

SAME_BEAT_S = 0.08  # edits name beats by time, so that they outlive a change of parameters
RHYTHMS = ("none", "fibrillation", "flutter")
CLASS_NAMES = ("conducted", "ventricular", "paced", "artefact")
ATRIAL_RATES_HZ = (1.5, 15.0)  # that a reader may give

_SHAPES_OF_TIMES = {
    "added_s": (),
    "removed_s": (),
    "reclassified_s": (2,),
    "excluded_s": (2,),
    "merged_classes_s": (2,),
    "deleted_classes_s": (),
}


class RhythmLabel(NamedTuple):
    """The reader's word on a stretch, which replaces the analysis's own."""

    start_s: float
    end_s: float
    rhythm: str
    frequency_hz: float | None = None  # where the atrial rate lies, if they say
    assumed: bool = False  # they are trying a reading, and do not vouch for it


@dataclass(frozen=True)
class Edits:
    """Times are seconds from the start of the recording. Each method returns a changed copy."""

    added_s: tuple[float, ...] = ()
    removed_s: tuple[float, ...] = ()
    # (beat, another beat whose class it takes); a beat paired with itself gets a class of its own
    reclassified_s: tuple[tuple[float, float], ...] = ()
    excluded_s: tuple[tuple[float, float], ...] = ()
    rhythms: tuple[RhythmLabel, ...] = ()  # in order of time, and apart
    excluded_leads: tuple[str, ...] = ()
    # A class of beats is named by the time of one of its members.
    merged_classes_s: tuple[tuple[float, float], ...] = ()  # (class, the class that takes it in)
    deleted_classes_s: tuple[float, ...] = ()
    named_classes: tuple[tuple[float, str], ...] = ()  # the later name wins

    def __post_init__(self) -> None:
        for name, shape in _SHAPES_OF_TIMES.items():
            times_s = np.array(getattr(self, name), float)
            if times_s.size and (times_s.shape[1:] != shape or not times_s.ndim or not np.isfinite(times_s).all()):
                raise ValueError(f"{name} must hold {'pairs of ' * len(shape)}finite times, not {times_s.tolist()}.")
            object.__setattr__(self, name, tuple(map(tuple if shape else float, times_s.tolist())))
        for start_s, end_s in self.excluded_s:
            if not start_s < end_s:
                raise ValueError(f"An excluded stretch must end after it starts, not run from {start_s} to {end_s} s.")

        labels = sorted((_checked(RhythmLabel(*label)) for label in self.rhythms), key=lambda label: label.start_s)
        if any(earlier.end_s > later.start_s for earlier, later in pairwise(labels)):
            raise ValueError("The stretches in `rhythms` overlap. Use set_rhythm, which lets the later one win.")
        object.__setattr__(self, "rhythms", tuple(labels))

        if isinstance(self.excluded_leads, str) or not all(isinstance(lead, str) for lead in self.excluded_leads):
            raise ValueError(f"excluded_leads must hold the names of leads, not {self.excluded_leads!r}.")
        object.__setattr__(self, "excluded_leads", tuple(dict.fromkeys(self.excluded_leads)))

        for time_s, name in self.named_classes:
            if not math.isfinite(time_s) or name not in (*CLASS_NAMES, ""):
                raise ValueError(f"A class takes a beat's time and one of {', '.join(CLASS_NAMES)}, not {name!r}.")
        object.__setattr__(self, "named_classes", tuple((float(at), str(name)) for at, name in self.named_classes))

    def add_beat(self, time_s: float) -> "Edits":
        return replace(self, added_s=(*_without(self.added_s, time_s), time_s))

    def remove_beat(self, time_s: float) -> "Edits":
        return replace(
            self,
            added_s=_without(self.added_s, time_s),
            removed_s=(*self.removed_s, time_s),
            reclassified_s=self._reclassified_without(time_s),
        )

    def move_beat(self, from_s: float, to_s: float) -> "Edits":
        return self.remove_beat(from_s).add_beat(to_s)

    def reclassify_beat(self, time_s: float, like_s: float) -> "Edits":
        return replace(self, reclassified_s=(*self._reclassified_without(time_s), (time_s, like_s)))

    def name_class(self, example_s: float, name: str) -> "Edits":
        """Say what the class of a beat is, or with "" leave that to the analysis. An artefact is no beat."""
        others = tuple(entry for entry in self.named_classes if abs(entry[0] - example_s) > SAME_BEAT_S)
        return replace(self, named_classes=(*others, (example_s, name)))

    def merge_classes(self, example_s: float, into_s: float) -> "Edits":
        return replace(self, merged_classes_s=(*self.merged_classes_s, (example_s, into_s)))

    def delete_class(self, example_s: float) -> "Edits":
        return replace(self, deleted_classes_s=(*self.deleted_classes_s, example_s))

    def exclude(self, start_s: float, end_s: float) -> "Edits":
        return replace(self, excluded_s=(*self.excluded_s, (start_s, end_s)))

    def exclude_lead(self, lead: str, excluded: bool = True) -> "Edits":
        """Keep a lead from having any say in the beats, the rhythm and the choice of lead."""
        others = tuple(name for name in self.excluded_leads if name != lead)
        return replace(self, excluded_leads=(*others, lead) if excluded else others)

    def set_rhythm(
        self, start_s: float, end_s: float, rhythm: str, frequency_hz: float | None = None, *, assumed: bool = False
    ) -> "Edits":
        """Overrule the rhythm of a stretch: "fibrillation", "flutter" or "none". The waves are measured near
        `frequency_hz` if it is given.
        """
        label = _checked(RhythmLabel(start_s, end_s, rhythm, frequency_hz, assumed))
        return replace(self, rhythms=(*self._rhythms_outside(label.start_s, label.end_s), label))

    def clear_rhythm(self, start_s: float, end_s: float) -> "Edits":
        """Leave a stretch's rhythm to the analysis again."""
        _check_stretch(start_s, end_s)
        return replace(self, rhythms=tuple(self._rhythms_outside(start_s, end_s)))

    def _rhythms_outside(self, start_s: float, end_s: float) -> Iterator[RhythmLabel]:
        for label in self.rhythms:
            if label.start_s < start_s:
                yield label._replace(end_s=min(label.end_s, start_s))
            if label.end_s > end_s:
                yield label._replace(start_s=max(label.start_s, end_s))

    def _reclassified_without(self, time_s: float) -> tuple[tuple[float, float], ...]:
        return tuple(pair for pair in self.reclassified_s if abs(pair[0] - time_s) > SAME_BEAT_S)


def _without(times_s: tuple[float, ...], time_s: float) -> tuple[float, ...]:
    return tuple(other for other in times_s if abs(other - time_s) > SAME_BEAT_S)


def _check_stretch(start_s: float, end_s: float) -> None:
    if not (math.isfinite(start_s) and math.isfinite(end_s) and start_s < end_s):
        raise ValueError(f"A rhythm's stretch must end after it starts, not run from {start_s} to {end_s} s.")


def _checked(label: RhythmLabel) -> RhythmLabel:
    """With plain Python values, so that it compares and is stored as it was given."""
    start_s, end_s, rhythm, frequency_hz, assumed = label
    _check_stretch(start_s, end_s)
    if rhythm not in RHYTHMS:
        raise ValueError(f"The rhythm must be fibrillation, flutter or none, not {rhythm!r}.")
    if frequency_hz is not None:
        slowest_hz, fastest_hz = ATRIAL_RATES_HZ
        if rhythm == "none":
            raise ValueError("The rhythm none has no atrial rate. Leave the frequency out.")
        if not slowest_hz <= frequency_hz <= fastest_hz:
            raise ValueError(
                f"An atrial rate lies from {slowest_hz:g} to {fastest_hz:g} Hz, not at {frequency_hz:g}. "
                "Divide a rate per minute by 60."
            )
        frequency_hz = float(frequency_hz)
    return RhythmLabel(float(start_s), float(end_s), str(rhythm), frequency_hz, bool(assumed))
