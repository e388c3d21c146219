"""What a recording itself says of its beats and rhythm: its annotations, or the truth of a simulation."""

from dataclasses import dataclass
from itertools import pairwise
from weakref import WeakKeyDictionary

import numpy as np

from atrialviewer.recording import Array, Recording

WFDB_RHYTHMS = {"(AFIB": "fibrillation", "(AFL": "flutter"}  # any other text in a bracket starts another rhythm
SIMULATED = "f-waves"
_TRUTH_STEP_S = 0.25


@dataclass(frozen=True, eq=False)
class Reference:
    beat_s: Array
    episodes_s: dict[str, Array]  # by rhythm, as (episodes, 2)
    has_rhythm: bool  # it says where there is no episode, too

    @property
    def is_empty(self) -> bool:
        return not (len(self.beat_s) or self.has_rhythm)

    @property
    def all_episodes_s(self) -> Array:
        return np.concatenate([np.empty((0, 2)), *self.episodes_s.values()])


_known: WeakKeyDictionary[Recording, Reference] = WeakKeyDictionary()


def reference_of(recording: Recording) -> Reference:
    if recording not in _known:
        _known[recording] = _simulated(recording) if recording.truth else _annotated(recording)
    return _known[recording]


def _annotated(recording: Recording) -> Reference:
    beat_s = np.sort([mark.time_s for mark in recording.annotations if mark.is_beat])
    changes = sorted((mark.time_s, mark.text.strip()) for mark in recording.annotations if _is_rhythm(mark.text))
    episodes_s: dict[str, list[tuple[float, float]]] = {}
    for (start_s, text), (end_s, _) in pairwise([*changes, (recording.duration_s, "")]):
        if text in WFDB_RHYTHMS and start_s < end_s:
            episodes_s.setdefault(WFDB_RHYTHMS[text], []).append((start_s, end_s))
    return Reference(beat_s, {rhythm: np.array(spans_s) for rhythm, spans_s in episodes_s.items()}, bool(changes))


def _is_rhythm(text: str) -> bool:
    """A remark in brackets closes them."""
    return len(text) > 1 and text.startswith("(") and ")" not in text


def _simulated(recording: Recording) -> Reference:
    assert recording.truth
    edges_s = np.append(np.arange(0, recording.duration_s, _TRUTH_STEP_S), recording.duration_s)
    has_waves = np.isfinite(recording.truth.frequency_hz((edges_s[1:] + edges_s[:-1]) / 2))
    episodes_s = edges_s[np.flatnonzero(np.diff(has_waves, prepend=False, append=False))].reshape(-1, 2)
    return Reference(recording.truth.beat_time_s, {SIMULATED: episodes_s}, True)
