"""Cutting beats out of a signal, and pasting them back, at fractions of a sample."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

_OVERSAMPLED_HZ = 500  # from here up, a straight line between samples is as good as a sinc


@dataclass(frozen=True, eq=False)
class Segments:
    """The same stretch around each of some beats."""

    time_s: Array  # of a segment's samples, from its beat
    first: Array  # for each beat, the sample under the first weight
    weights: Array  # (beats, taps) that interpolate between samples
    n_samples: int

    @classmethod
    def around(cls, beat_s: Array, start_s: float, end_s: float, fs: float, n_samples: int) -> "Segments":
        offsets = np.arange(round(start_s * fs), round(end_s * fs) + 1)
        half = 1 if fs >= _OVERSAMPLED_HZ else 4
        taps = np.arange(1 - half, half + 1)
        whole, fraction = np.divmod(beat_s * fs, 1)
        distance = taps - fraction[:, None]
        kernel = 1 - np.abs(distance) if half == 1 else np.sinc(distance) * np.sinc(distance / half)
        weights = (kernel / kernel.sum(axis=1, keepdims=True)).astype(np.float32)
        return cls(offsets / fs, whole.astype(np.int64) + offsets[0] + taps[0], weights, n_samples)

    def cut(self, x: Array) -> Array:
        """(samples, leads) to (beats, segment samples, leads), with zeros beyond the signal's ends."""
        beats = np.zeros((len(self.first), len(self.time_s), x.shape[1]), np.float32)
        _exchange(np.array(x, np.float32, order="C"), beats, self.first, self.weights, False)
        return beats

    def paste(self, beats: Array) -> Array:
        """The reverse of `cut`. Segments that overlap add up."""
        x = np.zeros((self.n_samples, beats.shape[2]), np.float32)
        _exchange(x, np.array(beats, np.float32, order="C"), self.first, self.weights, True)
        return x


@compiled
def _exchange(x: Array, beats: Array, first: Array, weights: Array, pasting: bool) -> None:
    """Add the signal into the beats or the beats into the signal. Arrays cannot add overlapping stretches in place."""
    flat, leads = x.ravel(), x.shape[1]
    for beat in range(len(beats)):
        segment = beats[beat].ravel()
        for tap in range(weights.shape[1]):
            offset, weight = (first[beat] + tap) * leads, weights[beat, tap]
            start, stop = max(0, -offset), min(len(segment), len(flat) - offset)
            if start < stop:
                inside, under = segment[start:stop], flat[start + offset : stop + offset]
                target, source = (under, inside) if pasting else (inside, under)
                for index in range(stop - start):
                    target[index] += weight * source[index]


def values_at(x: Array, fs: float, time_s: Array) -> Array:
    """(samples, leads) at any times, as (times, leads). It reads only the samples near them."""
    at = Segments.around(time_s, 0, 0, fs, len(x))
    taps = enumerate(at.weights.T.astype(float))
    return np.sum([x[(at.first + tap).clip(0, len(x) - 1)] * weights[:, None] for tap, weights in taps], axis=0)


def zero_ends(waves: Array, fs: float) -> Array:
    """Subtract the line through each wave's ends, along the last axis but one.

    After high-pass filtering the isoelectric line is not at zero. A template that kept its level would leave a step
    at each end, and steps that repeat at the heart rate capture the frequency tracker.
    """
    first = waves[..., : max(1, round(0.01 * fs)), :].mean(axis=-2, keepdims=True)
    last = waves[..., -max(1, round(0.03 * fs)) :, :].mean(axis=-2, keepdims=True)
    ramp = np.linspace(0, 1, waves.shape[-2], dtype=waves.dtype)[:, None]
    return waves - first - (last - first) * ramp


def class_sums(waves: Array, labels: Array) -> Array:
    """Sum (beats, samples, leads) within each label 0, 1, ..."""
    members = (np.arange(labels.max() + 1)[:, None] == labels).astype(waves.dtype)
    return (members @ waves.reshape(len(waves), -1)).reshape(-1, *waves.shape[1:])


def covered(start_s: Array, end_s: Array, fs: float, n_samples: int) -> Array:
    """Which samples lie in any of the intervals."""
    first, last = (np.round(edge_s * fs).astype(int) for edge_s in (start_s, end_s))
    opened = np.bincount(first.clip(0, n_samples), minlength=n_samples + 1)
    closed = np.bincount((last + 1).clip(0, n_samples), minlength=n_samples + 1)
    return np.cumsum(opened - closed)[:-1] > 0


def runs(flags: Array) -> Array:
    """(runs, 2): where each run of true values starts and stops."""
    return np.flatnonzero(np.diff(flags.astype(np.int8), prepend=0, append=0)).reshape(-1, 2)
