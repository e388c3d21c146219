"""Average beat subtraction (Stridh and Sörnmo 2001, section II-D), and the templates that it and its successor use."""

import numpy as np

from atrialviewer.engine.segments import Segments, class_sums, zero_ends
from atrialviewer.recording import Array


def average_beats(beats: Array, usable: Array, labels: Array) -> Array:
    """The mean of each class over the samples that are usable: (classes, samples, leads)."""
    return class_sums(beats * usable, labels) / np.maximum(class_sums(usable, labels), 0.5)


def until_next_beat(beat_s: Array, time_s: Array, onset_s: float) -> Array:
    """(beats, samples, 1): one up to where the next beat's span starts, zero after."""
    following_s = np.diff(beat_s, append=np.inf)
    return (time_s < following_s[:, None] - onset_s)[:, :, None].astype(np.float32)


def shifted_templates(
    ecg: Array, usable: Array, fs: float, beat_s: Array, labels: Array, onset_s: float, end_s: Array, max_shift: int
) -> tuple[Segments, Array]:
    """The beats' spans, and each class's J_tau X of equation 4 as (classes, shifts, samples, leads).

    A class's template runs from `onset_s` before the QRS to its own `end_s` after it.
    """
    margin_s = max_shift / fs
    span = Segments.around(beat_s, -onset_s, end_s.max(), fs, len(ecg))
    wide = Segments.around(beat_s, span.time_s[0] - margin_s, span.time_s[-1] + margin_s, fs, len(ecg))
    # Leaving out what belongs to the next beat keeps its QRS out of this one's T wave.
    own = wide.cut(usable) * until_next_beat(beat_s, wide.time_s, 0.06)
    templates = average_beats(wide.cut(ecg), own, labels)
    reached = class_sums(own.max(axis=2, keepdims=True), labels)[:, :, 0] > 0.5
    for template, class_end_s, seen in zip(templates, end_s, reached, strict=True):
        length = max(2, np.searchsorted(wide.time_s, min(class_end_s, wide.time_s[seen].max(initial=0)) + margin_s))
        template[:length], template[length:] = zero_ends(template[:length], fs), 0
    return span, np.stack([templates[:, tau : tau + len(span.time_s)] for tau in range(2 * max_shift + 1)], axis=1)


def best_shift(observed: Array, templates: Array) -> Array:
    """Equation 20. `observed` is (beats, samples, leads) and `templates` is (beats, shifts, samples, leads)."""
    return ((observed[:, None] - templates) ** 2).sum(axis=(2, 3)).argmin(axis=1)
