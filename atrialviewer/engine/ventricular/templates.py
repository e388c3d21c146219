"""Templates fitted to all beats at once, so that a T wave that runs into the next beat is shared out rightly."""

from functools import lru_cache

import numpy as np

from atrialviewer.engine.filtering import remove_baseline
from atrialviewer.engine.segments import Segments, class_sums, zero_ends
from atrialviewer.recording import Array

END_S = 0.62  # past the U wave
BORROWED_BEATS = 8  # a template from the rest of the recording counts as at most this many beats
_ROUNDS = 4
_MIN_BEATS_FOR_TERMS = 8
_CHANCE = 1.5  # a part of a template with less than this many times the power that f-waves leave in it is dropped
_ATOM_S = 0.24
_MEAN, _TIME, _RR = range(3)


def fit_beats(
    ecg: Array,
    usable: Array,
    fs: float,
    highpass_hz: float,
    beat_s: Array,
    labels: Array,
    span: Segments,
    prior: Array,
    prior_beats: Array,
) -> Array:
    """The ventricular signal, as (samples, leads).

    Each beat is its class's template, plus a term in time that follows slow changes of shape, plus an ST-T term in
    the logarithm of the RR interval before it. A class starts from `prior`, which weighs `prior_beats` beats.
    """
    classes, borrowed = len(prior), prior_beats[:, None, None].astype(np.float32)
    size = np.bincount(labels)[:, None, None].astype(np.float32) + borrowed
    regressors, owner, kind = _regressors(beat_s, labels, size.ravel())
    seen = span.cut(usable)
    gain = 1 / np.maximum((class_sums(seen, labels) + borrowed) / size, 0.1)[owner]
    gain[kind == _RR] *= np.clip((span.time_s[:, None] - 0.03) / 0.05, 0, 1)
    # Where n spans overlap, each takes 1/n of what is left, which makes backfitting converge.
    share = usable / np.maximum(span.paste(np.ones_like(seen)), 1)

    def ventricular(waves: Array) -> Array:
        # The model goes through the same filter as the ECG, which explains the undershoot around each beat.
        return remove_baseline(span.paste(_combined(regressors.T, waves)), fs, highpass_hz)

    waves = np.zeros((len(regressors), *prior.shape[1:]), np.float32)
    waves[:classes] = start = prior * np.sqrt(size)
    for round_ in range(_ROUNDS):
        left = span.cut((ecg - ventricular(waves) if waves.any() else ecg) * share)
        step = _combined(regressors, left)
        step[:classes] += borrowed / size * (start - waves[:classes])
        if round_ == 0:
            step[classes:] = 0  # until the means are out, the terms would take the neighbouring beats
        waves = zero_ends(waves + gain * step, fs)
    return ventricular(_without_chance(waves, span.cut((ecg - ventricular(waves)) * usable), fs))


def _combined(weights: Array, waves: Array) -> Array:
    return (weights @ waves.reshape(len(waves), -1)).reshape(-1, *waves.shape[1:])


def _regressors(beat_s: Array, labels: Array, size: Array) -> tuple[Array, Array, Array]:
    """(terms, beats), orthogonal and of at most unit norm, with each term's class and kind. The means come first."""
    rr_s = np.ones(len(beat_s))
    if len(beat_s) > 1:
        rr_s[0], rr_s[1:] = (beat_s[-1] - beat_s[0]) / (len(beat_s) - 1), beat_s[1:] - beat_s[:-1]
    classes, counts = np.arange(len(size)), np.bincount(labels)
    members, large = classes[:, None] == labels, classes[counts >= _MIN_BEATS_FOR_TERMS]

    def centred(values: Array) -> Array:
        return members[large] * (values - (np.bincount(labels, values) / counts)[labels])

    def products(one: Array, other: Array) -> Array:
        return np.vecdot(one, other)[:, None]

    time, log_rr = centred(beat_s / 60), centred(np.log(rr_s.clip(0.25, 1.6)))
    log_rr -= time * products(time, log_rr) / (products(time, time) + 1e-9)
    # The constants are ridge penalties: a term is hardly fitted where its variable hardly varies.
    time /= np.sqrt(products(time, time) + 1)
    log_rr /= np.sqrt(products(log_rr, log_rr) + 0.03)
    return (
        np.concatenate([members / np.sqrt(size)[:, None], time, log_rr], dtype=np.float32),
        np.concatenate([classes, large, large]),
        np.array([_MEAN] * len(size) + [_TIME] * len(large) + [_RR] * len(large)),
    )


def _without_chance(waves: Array, left: Array, fs: float) -> Array:
    """Shrink each patch of time and frequency by the share of it that is f-waves which did not average out.

    The regressors have unit norm, so by chance a wave holds as much of the atrial signal as one beat's residual does.
    """
    atoms = _atoms(waves.shape[1], round(_ATOM_S * fs))

    def patches_of(signals: Array) -> Array:
        """(signals, leads, cosine and sine, patches)."""
        in_rows = signals.transpose(0, 2, 1).reshape(-1, signals.shape[1])
        return (in_rows @ atoms.T).reshape(len(signals), signals.shape[2], 2, -1)

    patches, of_beats = patches_of(waves), patches_of(zero_ends(left[:: 1 + len(left) // 64], fs))
    chance = np.einsum("blcp,blcp->lp", of_beats, of_beats) / len(of_beats)
    strength = np.einsum("wlcp,wlcp,lp->wp", patches, patches, 1 / (chance + 1e-12)) / len(chance)
    patches *= np.maximum(1 - _CHANCE / (strength + 1e-9), 0)[:, None, None]
    kept = (patches.reshape(-1, len(atoms)) @ atoms).reshape(len(waves), waves.shape[2], -1)
    return zero_ends(kept.transpose(0, 2, 1), fs)


@lru_cache
def _atoms(length: int, width: int) -> Array:
    """A tight frame of short sine-tapered waves, cosines before sines: `atoms.T @ atoms` is the identity."""
    phase = (np.arange(length) - np.arange(width // 4 - width, length, width // 4)[:, None] + 0.5) / width
    taper = np.where((phase > 0) & (phase < 1), np.sin(np.pi * phase), 0)
    cycles = np.arange(width // 2 + 1)[:, None, None]
    scale = np.sqrt(np.where(cycles % (width // 2), 1, 0.5) / width)
    waves = (scale * taper * np.exp(2j * np.pi * cycles * phase)).reshape(-1, length)
    return np.concatenate([waves.real, waves.imag]).astype(np.float32)
