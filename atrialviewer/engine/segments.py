"""Cutting beats out of a signal, and pasting them back, at fractions of a sample."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.recording import Array, Rows

_OVERSAMPLED_HZ = 500  # from here up, a straight line between samples is as good as a sinc
_LOBES = 4  # of the Lanczos kernel, on each side
_TAPS = 2 * _LOBES
_ANGLES = np.pi * (_LOBES - 1 - np.arange(_TAPS))  # from each tap to the sample before the beat
_SIGNS, _SLOW_SINES, _SLOW_COSINES = np.cos(_ANGLES), np.sin(_ANGLES / _LOBES), np.cos(_ANGLES / _LOBES)


@dataclass(frozen=True, eq=False)
class Segments:
    """The same stretch around each of some beats."""

    time_s: Array  # of a segment's samples, from its beat
    first: Array  # for each beat, the sample under the first weight
    weights: Array  # (beats, taps) that interpolate between samples
    n_samples: int

    @classmethod
    def around(cls, beat_s: Array, start_s: float, end_s: float, fs: float, n_samples: int) -> "Segments":
        start, end = round(start_s * fs), round(end_s * fs)
        first, weights = np.empty(len(beat_s), np.int64), np.empty((len(beat_s), _TAPS), np.float32)
        _interpolators(packed(beat_s * fs, float), start, bool(fs >= _OVERSAMPLED_HZ), first, weights)
        return cls(np.arange(start, end + 1) / fs, first, weights, n_samples)

    def cut(self, x: Array) -> Array:
        """(samples, leads) to (beats, segment samples, leads), with zeros beyond the signal's ends."""
        beats = np.zeros((len(self.first), len(self.time_s), x.shape[1]), np.float32)
        _cut(packed(x), self.first, self.weights, beats)
        return beats

    def paste(self, beats: Array) -> Array:
        """The reverse of `cut`. Segments that overlap add up."""
        x = np.zeros((self.n_samples, beats.shape[2]), np.float32)
        _paste(packed(beats), self.first, self.weights, x)
        return x


@compiled
def _interpolators(position: Array, offset: int, is_straight: bool, first: Array, weights: Array) -> None:
    for beat in range(len(position)):
        lowest = int(np.floor(position[beat])) + 1 - _LOBES
        first[beat], total = lowest + offset, 0.0
        # The taps lie whole samples apart, so the sines of one angle give those of all.
        angle = np.pi * (position[beat] - np.floor(position[beat]))
        sine, slow_sine, slow_cosine = np.sin(angle), np.sin(angle / _LOBES), np.cos(angle / _LOBES)
        for tap in range(_TAPS):
            distance = position[beat] - (lowest + tap)
            weight = max(1 - abs(distance), 0.0)
            if abs(distance) > 1e-7 and not is_straight:
                window = slow_sine * _SLOW_COSINES[tap] + slow_cosine * _SLOW_SINES[tap]
                weight = _LOBES * _SIGNS[tap] * sine * window / (np.pi * distance) ** 2
            weights[beat, tap] = weight
            total += weight
        for tap in range(_TAPS):
            weights[beat, tap] /= total


@compiled
def _cut(x: Array, first: Array, weights: Array, beats: Array) -> None:
    leads = x.shape[1]
    flat, segments = x.reshape(x.size), beats.reshape((len(beats), beats.shape[1] * leads))
    window = np.empty(segments.shape[1] + (_TAPS - 1) * leads, np.float32)
    for beat in range(len(beats)):
        offset = first[beat] * leads
        if 0 <= offset <= len(flat) - len(window):
            _add_weighted(segments[beat], flat[offset:], weights[beat], leads)
        else:
            for index in range(len(window)):
                window[index] = flat[offset + index] if 0 <= offset + index < len(flat) else 0
            _add_weighted(segments[beat], window, weights[beat], leads)


@compiled
def _paste(beats: Array, first: Array, weights: Array, x: Array) -> None:
    leads = x.shape[1]
    flat, segments = x.reshape(x.size), beats.reshape((len(beats), beats.shape[1] * leads))
    length, spread = segments.shape[1], (_TAPS - 1) * leads
    padded, mirrored = np.empty(length + 2 * spread, np.float32), np.empty(_TAPS, np.float32)
    padded[:], inside = 0, padded[spread:]
    for beat in range(len(beats)):
        for index in range(length):
            inside[index] = segments[beat, index]
        for tap in range(_TAPS):
            mirrored[tap] = weights[beat, _TAPS - 1 - tap]
        offset = first[beat] * leads
        start, stop = max(offset, 0), min(offset + length + spread, len(flat))
        if start < stop:
            _add_weighted(flat[start:stop], padded[start - offset :], mirrored, leads)


@compiled
def _add_weighted(target: Array, source: Array, weights: Array, leads: int) -> None:
    """Both hold their samples' leads in one row, so the taps lie `leads` apart."""
    for index in range(len(target)):
        total = target[index]
        for tap in range(_TAPS):
            total += weights[tap] * source[np.uint64(index + tap * leads)]  # a signed index is tested at every step
        target[index] = total


def values_at(x: Rows, fs: float, time_s: Array) -> Array:
    """(samples, leads) at any times, as (times, leads). It reads only the samples near them."""
    at = Segments.around(time_s, 0, 0, fs, len(x))
    near = x[(at.first + np.arange(_TAPS)[:, None]).clip(0, len(x) - 1)]
    return np.einsum("ktl,tk->tl", near, at.weights.astype(float))


def zero_ends(waves: Array, fs: float) -> Array:
    """Subtract the line through each wave's ends, along the last axis but one.

    After high-pass filtering the isoelectric line is not at zero. A template that kept its level would leave a step
    at each end, and steps that repeat at the heart rate capture the frequency tracker.
    """
    levelled = np.array(waves, order="C")
    _subtract_chords(levelled.reshape(-1, *waves.shape[-2:]), max(1, round(0.01 * fs)), max(1, round(0.03 * fs)))
    return levelled


@compiled
def _subtract_chords(waves: Array, n_first: int, n_last: int) -> None:
    count, length, leads = waves.shape
    for index in range(count):
        for lead in range(leads):
            wave = waves[index, :, lead]
            first, last = wave[:n_first].mean(), wave[-n_last:].mean()
            slope = (last - first) / max(length - 1, 1)
            for row in range(length):
                wave[row] -= first + slope * row


def columns(x: Array, leads: list[int]) -> Array:
    """`x[:, leads]`, but with each sample's leads side by side, and `x` itself if they are all of them."""
    return x if leads == list(range(x.shape[1])) else x.take(leads, axis=1)


def class_sums(waves: Array, labels: Array) -> Array:
    """Sum (beats, samples, leads) within each label 0, 1, ..."""
    members = (np.arange(labels.max() + 1)[:, None] == labels).astype(waves.dtype)
    return (members @ waves.reshape(len(waves), -1)).reshape(-1, *waves.shape[1:])


def covered(start_s: Array, end_s: Array, fs: float, n_samples: int) -> Array:
    """Which samples lie in any of the intervals."""
    inside = np.zeros(n_samples, bool)
    if len(start_s):
        _cover(packed(start_s * fs, float), packed(end_s * fs, float), inside)
    return inside


@compiled
def _cover(start: Array, end: Array, inside: Array) -> None:
    for index in range(len(start)):
        inside[max(round(start[index]), 0) : max(round(end[index]) + 1, 0)] = True


def runs(flags: Array) -> Array:
    """(runs, 2): where each run of true values starts and stops."""
    padded = np.zeros(len(flags) + 2, bool)
    padded[1:-1] = flags
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
