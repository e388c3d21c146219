"""The repeating wave's shape, fitted together with the T wave that it overlaps.

At a fixed ratio of conduction both repeat with the beats, so least squares alone cannot part them. Two things do: a T
wave has one of the shapes that T waves have, and each of the two fills only a few directions among the leads. Both are
Gaussian priors, whose directions and sizes are learnt from the stretch by expectation and maximisation.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from atrialviewer.engine.atrial.organised.phase import Phase, harmonic_waves
from atrialviewer.engine.atrial.organised.stretch import Stretch, ridge_fit, slope_gain
from atrialviewer.recording import Array

_ROUNDS = 2
_HARMONIC_DECAY = 0.5  # the slope's k-th harmonic is expected to be k to minus this power of the first
_DOUBT = 6.0  # errors repeat from beat to beat, so they average out this many times less than noise
_LEAST = 1e-3
_FADE_S = 0.5
_TURNS = np.arange(200) / 200
_LOCAL_S = 4.0  # over which a cycle's length is read


@dataclass(frozen=True, eq=False)
class Wave:
    """One shape that repeats from `start_s` to `end_s`."""

    start_s: float
    end_s: float
    phase: Phase
    weights_mv: Array  # (2 * harmonics, leads)

    def at(self, turns: Array) -> Array:
        return harmonic_waves(turns, len(self.weights_mv) // 2) @ self.weights_mv

    def cycle_at(self, time_s: Array) -> Array:
        return _LOCAL_S / (self.phase.at(time_s + _LOCAL_S / 2) - self.phase.at(time_s - _LOCAL_S / 2))


def drawn(waves: Iterable[Wave], fs: float, shape: tuple[int, ...]) -> Array:
    """As (samples, leads). Each fades into the next."""
    signal_mv, time_s = np.zeros(shape, np.float32), np.arange(shape[0]) / fs
    for wave in waves:
        start_s = wave.start_s if wave.start_s > 0 else -_FADE_S
        end_s = wave.end_s if wave.end_s < time_s[-1] - _FADE_S / 2 else wave.end_s + _FADE_S
        rows = slice(*np.searchsorted(time_s, (start_s - _FADE_S / 2, end_s + _FADE_S / 2)))
        risen, fallen = (np.clip(0.5 + (time_s[rows] - edge_s) / _FADE_S, 0, 1) for edge_s in (start_s, end_s))
        signal_mv[rows] += (risen - fallen)[:, None] * wave.at(wave.phase.at(time_s[rows]))
    return signal_mv


def wave_times(waves: Iterable[Wave], leads: list[int]) -> Array:
    """When each cycle strays furthest from its usual level. The waves are in order of time.

    A sawtooth strays about as far up as down, so of such moments the one that matches the wave before is taken.
    """
    times_s, last_s, previous = [np.empty(0)], -np.inf, None
    for wave in waves:
        cycle = wave.at(_TURNS)[:, leads]
        size = np.square(cycle - np.median(cycle, axis=0)).sum(axis=1)
        peaks = np.flatnonzero((size >= np.roll(size, 1)) & (size >= np.roll(size, -1)) & (size >= size.max() / 4))
        from_peaks = cycle[(peaks[:, None] + np.arange(len(cycle))) % len(cycle)]
        best = np.argmax(size[peaks] if previous is None else (from_peaks * previous).sum(axis=(1, 2)))
        previous, cycle_s = from_peaks[best], wave.phase.cycle_s

        # At a seam, no wave may be marked twice or lost.
        start_s = last_s + cycle_s / 2 if wave.start_s - last_s < 1.5 * cycle_s else wave.start_s
        first, stop = np.ceil(wave.phase.at(np.array([start_s, wave.end_s])) - _TURNS[peaks[best]])
        times_s.append(wave.phase.time_of(np.arange(first, stop) + _TURNS[peaks[best]]))
        last_s = times_s[-1].max(initial=last_s)
    return np.concatenate(times_s)


def fit_wave(stretch: Stretch, phase: Phase) -> Array:
    """(2 * harmonics, leads): the weights of `harmonic_waves` in the ECG."""
    order = np.arange(1, phase.harmonics + 1)
    expected = np.repeat(order**-_HARMONIC_DECAY, 2)
    waves = harmonic_waves(phase.at(stretch.time_s), phase.harmonics) * expected
    weights = _parted(np.hstack([waves, stretch.t_waves]), stretch.slope, len(expected))
    of_slope = (weights * expected[:, None]) @ stretch.to_leads
    of_ecg = (of_slope[0::2] - 1j * of_slope[1::2]) / slope_gain(order / phase.cycle_s)[:, None]
    return np.stack([of_ecg.real, -of_ecg.imag], axis=1).reshape(of_slope.shape)


def _parted(design: Array, slope: Array, atrial: int) -> Array:
    """The weights of the first `atrial` columns. The rest are the T wave's."""
    columns, dimensions = design.shape[1], slope.shape[1]
    weights = ridge_fit(design, slope, 0.5)
    error = slope - design @ weights
    noise = np.linalg.cholesky(_DOUBT * error.T @ error / len(error) + _LEAST / dimensions * np.eye(dimensions))
    to_white = np.linalg.inv(noise).T
    weights, products = weights @ to_white, design.T @ slope @ to_white
    of_data = np.einsum("ij,kl->ikjl", design.T @ design, np.eye(dimensions))
    doubt, own = np.tile(np.eye(dimensions), (columns, 1, 1)) * 0.1, np.arange(columns)
    for _ in range(_ROUNDS):
        moments = weights[:, :, None] * weights[:, None, :] + doubt
        precision = of_data.copy()
        for part in own[:atrial], own[atrial:]:
            precision[part, :, part, :] += np.linalg.inv(moments[part].mean(axis=0))
        covariance = linalg.inv(precision.reshape(columns * dimensions, -1), check_finite=False)
        weights = (covariance @ products.ravel()).reshape(columns, dimensions)
        doubt = covariance.reshape(precision.shape)[own, :, own, :]
    return weights[:atrial] @ noise.T
