"""The likeliest path of the fundamental through a series of spectra (compare Sandberg, Stridh and Sörnmo 2008)."""

import numpy as np
from scipy import ndimage

from atrialviewer.engine.beat_classes import vertex
from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

BAND_HZ = (3.0, 12.0)  # where atrial tachyarrhythmias have their fundamental
PEAK_HALF_WIDTH_HZ = 0.7
_KNEE_HZ = 6.5  # what is left of T waves and of the baseline lies below this
_BACKGROUND_S = 61
_JUMP_COST = 15.0


def flatten(spectra: Array, frequency_hz: Array, step_s: float) -> Array:
    """Power with the rise of the background toward low frequencies taken out.

    The rise is measured between the lowest bins and the knee, over the surrounding minute. A true slow rhythm is a
    peak above the lowest bins, so it adds nothing to the rise and is kept.
    """
    power = np.square(spectra)
    low, knee = frequency_hz < 3.0, np.abs(frequency_hz - _KNEE_HZ - 1) < 2
    mean = ndimage.uniform_filter1d(
        power / (power.mean(axis=1, keepdims=True) + 1e-30), max(1, round(_BACKGROUND_S / step_s)), axis=0
    )
    floor = np.partition(mean[:, knee], knee.sum() // 4, axis=1)[:, knee.sum() // 4]
    rise = np.log(np.maximum(mean[:, low].min(axis=1), 1e-12) / np.maximum(floor, 1e-12))
    exponent = np.clip(rise / np.log(_KNEE_HZ / 2.75), 0, 3)
    return power * np.exp(np.outer(exponent, np.log(np.minimum(frequency_hz / _KNEE_HZ, 1))).astype(np.float32))


def track_ridge(power: Array, frequency_hz: Array, lowest_hz: float, highest_hz: float, drift_hz: float) -> Array:
    """The path's position in each spectrum, in fractional bins. Steps are Gaussian with deviation `drift_hz`."""
    bins = len(frequency_hz)
    states = np.flatnonzero((frequency_hz >= lowest_hz) & (frequency_hz <= highest_hz))
    band = (frequency_hz * ((frequency_hz >= BAND_HZ[0]) & (frequency_hz <= 20))).astype(np.float32)
    level = power @ band / band.sum() + 1e-30
    own = power[:, states]
    harmonic = power[:, np.minimum(states + round(bins * np.log10(2)), bins - 1)]
    # A harmonic supports its fundamental, but cannot lend a subharmonic more than that has itself.
    evidence = (own + np.minimum(harmonic, own)) / level[:, None]
    cost = np.minimum(0.5 * (np.subtract.outer(frequency_hz[states], frequency_hz[states]) / drift_hz) ** 2, _JUMP_COST)
    path = states[_viterbi(6 * np.log1p(evidence / 6), cost.astype(np.float32), _JUMP_COST)].clip(1, bins - 2)
    rows = np.arange(len(power))
    return path + vertex(*(np.log(power[rows, path + step] + 1e-30) for step in (-1, 0, 1)))


def concentration(power: Array, frequency_hz: Array, track_hz: Array) -> Array:
    """The share of the atrial band's power that lies on the track and its harmonics."""
    axis_hz, track = frequency_hz.astype(np.float32), track_hz.astype(np.float32)[:, None]
    energy = power * axis_hz
    on_peak = np.abs(axis_hz - track) < PEAK_HALF_WIDTH_HZ
    on_harmonic = np.abs(axis_hz - 2 * track) < PEAK_HALF_WIDTH_HZ
    in_band = ((axis_hz >= BAND_HZ[0]) & (axis_hz <= BAND_HZ[1]) & ~on_harmonic) | on_peak
    return np.einsum("lk,lk->l", energy, on_peak) / (np.einsum("lk,lk->l", energy, in_band) + 1e-30)


@compiled
def _viterbi(gain: Array, cost: Array, jump_cost: float) -> Array:
    count, states = gain.shape
    first, last = np.zeros(states, np.int64), np.zeros(states, np.int64)
    for state in range(states):
        near = np.nonzero(cost[state] < jump_cost)[0]
        first[state], last[state] = near[0], near[-1] + 1
    score = np.empty((count, states), np.float32)
    score[0] = gain[0]
    for t in range(1, count):
        previous = score[t - 1]
        top = previous.max()
        for state in range(states):
            best = top - np.float32(jump_cost)
            for origin in range(first[state], last[state]):
                best = max(best, previous[origin] - cost[state, origin])
            score[t, state] = best - top + gain[t, state]
    path = np.empty(count, np.int64)
    path[-1] = np.argmax(score[-1])
    for t in range(count - 2, -1, -1):
        path[t] = np.argmax(score[t] - cost[path[t + 1]])
    return path
