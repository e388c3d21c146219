"""Templates fitted to all beats at once, so that a T wave that runs into the next beat is shared out rightly."""

from functools import lru_cache

import numpy as np

from atrialviewer.engine.segments import Segments, class_sums, zero_ends
from atrialviewer.recording import Array

END_S = 0.62  # past the U wave
BORROWED_BEATS = 8  # a template from the rest of the recording counts as at most this many beats
_ROUNDS = 4
_MIN_BEATS_FOR_TERMS = 8


def refine_times(ecg: Array, fs: float, beat_s: Array, labels: Array) -> Array:
    """Move each beat onto its class's mean, by a Gauss-Newton step on the slopes, which f-waves hardly touch."""
    slopes = np.diff(Segments.around(beat_s, -0.08, 0.08, fs, len(ecg)).cut(ecg), axis=1)
    mean = (class_sums(slopes, labels) / np.bincount(labels)[:, None, None].astype(np.float32))[labels]
    bend = np.gradient(mean, 1 / fs, axis=1)
    step_s = -np.einsum("bsl,bsl->b", slopes - mean, bend) / (np.einsum("bsl,bsl->b", bend, bend) + 1e-12)
    return beat_s + 0.8 * step_s.clip(-1 / fs, 1 / fs)  # central differences read steep slopes low


def fit_beats(
    ecg: Array, usable: Array, fs: float, beat_s: Array, labels: Array, span: Segments, prior: Array, prior_beats: Array
) -> Array:
    """The ventricular signal, as (samples, leads).

    Each beat is its class's template, plus a term in time that follows slow changes of shape, plus an ST-T term in
    the logarithm of the RR interval before it. A class starts from `prior`, which weighs `prior_beats` beats.
    """
    counts = np.bincount(labels)
    seen = span.cut(usable)
    weight = class_sums(seen, labels) + prior_beats[:, None, None].astype(np.float32)
    # Where n spans overlap, each takes 1/n of what is left, which makes backfitting converge.
    share = usable / np.maximum(span.paste(np.ones_like(seen[:, :, :1])), 1)
    terms = _terms(beat_s, labels, counts)
    shaping = _shaping(round(span.time_s[0] * fs), len(span.time_s), fs)

    templates, slopes = prior.copy(), np.zeros((2, terms.shape[1], *prior.shape[1:]), np.float32)
    ventricular = span.paste(templates[labels]) if prior_beats.any() else np.zeros_like(ecg)
    for round_ in range(_ROUNDS):
        left = span.cut((ecg - ventricular) * share)
        pull = prior_beats[:, None, None].astype(np.float32) * (prior - templates)
        step = (class_sums(left, labels) + pull) / np.maximum(weight, 0.5)
        templates = zero_ends(templates + step, fs)
        beats = templates[labels]
        if round_ and terms.size:
            found = terms @ (left - step[labels]).reshape(len(left), -1)
            slopes += shaping[:, None] @ found.reshape(slopes.shape)
            beats += (terms.reshape(-1, len(beats)).T @ slopes.reshape(-1, beats[0].size)).reshape(beats.shape)
        ventricular = span.paste(beats)
    return ventricular


def _terms(beat_s: Array, labels: Array, counts: Array) -> Array:
    """(2, large classes, beats): time and log RR within each large class, orthogonal and of at most unit norm."""
    rr_s = np.diff(beat_s, prepend=np.nan)
    rr_s[0] = rr_s[1:].mean() if len(rr_s) > 1 else 1
    members = (np.flatnonzero(counts >= _MIN_BEATS_FOR_TERMS)[:, None] == labels).astype(float)
    size = members.sum(axis=1, keepdims=True)

    def centred(values: Array) -> Array:
        return members * (values - members @ values[:, None] / size)

    time, log_rr = centred(beat_s / 60), centred(np.log(rr_s.clip(0.25, 1.6)))
    # The constants are ridge penalties: a term is not fitted where its variable barely varies.
    time /= np.sqrt((time**2).sum(axis=1, keepdims=True) + 2)
    log_rr -= time * (time * log_rr).sum(axis=1, keepdims=True)
    log_rr /= np.sqrt((log_rr**2).sum(axis=1, keepdims=True) + 0.3)
    return np.stack([time, log_rr]).astype(np.float32)


@lru_cache
def _shaping(first: int, length: int, fs: float) -> Array:
    """(2, samples, samples): keeps each term's ST-T part smooth, so that it takes few f-waves with it."""
    time_s = (first + np.arange(length)) / fs
    smooth = np.exp(-0.5 * ((time_s[:, None] - time_s) / 0.02) ** 2)
    smooth /= smooth.sum(axis=1, keepdims=True)
    late = np.clip((time_s - 0.04) / 0.06, 0, 1)[:, None]
    closing = np.clip((time_s[-1] - 0.1 - time_s) / 0.1, 0, 1)[:, None]
    st_t = closing * late * smooth @ np.diag(late[:, 0]) @ zero_ends(np.eye(length), fs)
    qrs = (1 - late) * np.clip((time_s + 0.08) / 0.03, 0, 1)[:, None] * zero_ends(np.eye(length), fs)
    return np.stack([qrs + st_t, st_t]).astype(np.float32)
