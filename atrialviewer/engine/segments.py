"""Cutting beats out of a signal, and pasting them back, at fractions of a sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from atrialviewer.recording import Array

_OVERSAMPLED_HZ = 500  # from here up, a straight line between samples is as good as a sinc


@dataclass(frozen=True, eq=False)
class Segments:
    """The same stretch around each of some beats, as one sparse interpolation matrix."""

    time_s: Array  # of a segment's samples, from its beat
    matrix: sparse.csr_array  # (beats * segment samples, signal samples)

    @classmethod
    def around(cls, beat_s: Array, start_s: float, end_s: float, fs: float, n_samples: int) -> "Segments":
        offsets = np.arange(round(start_s * fs), round(end_s * fs) + 1, dtype=np.int32)
        half = 1 if fs >= _OVERSAMPLED_HZ else 4
        taps = np.arange(1 - half, half + 1, dtype=np.int32)
        whole, fraction = np.divmod(beat_s * fs, 1)
        distance = taps - fraction[:, None]
        kernel = 1 - np.abs(distance) if half == 1 else np.sinc(distance) * np.sinc(distance / half)
        kernel = (kernel / kernel.sum(axis=1, keepdims=True)).astype(np.float32)
        columns = whole.astype(np.int32)[:, None] + (offsets[:, None] + taps).ravel()
        weights = np.tile(kernel, len(offsets))
        for beat in np.flatnonzero((columns[:, 0] < 0) | (columns[:, -1] >= n_samples)):
            outside = (columns[beat] < 0) | (columns[beat] >= n_samples)
            columns[beat, outside] = weights[beat, outside] = 0
        rows = np.arange(0, columns.size + 1, len(taps), dtype=np.int32)
        return cls(offsets / fs, sparse.csr_array((weights.ravel(), columns.ravel(), rows), (len(rows) - 1, n_samples)))

    def cut(self, x: Array) -> Array:
        """(samples, leads) to (beats, segment samples, leads), with zeros beyond the signal's ends."""
        return (self.matrix @ x).reshape(-1, len(self.time_s), x.shape[1])

    def paste(self, beats: Array) -> Array:
        """The reverse of `cut`. Segments that overlap add up."""
        return self._transposed @ beats.reshape(-1, beats.shape[2])

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.matrix.T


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
