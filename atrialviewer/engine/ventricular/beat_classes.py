"""Sorting QRS complexes into classes by correlation, and finding where a template's waves start and end."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atrialviewer.engine.atrial.peaks import vertex
from atrialviewer.recording import Array

HALF_WIDTH_S = 0.09  # of the stretch that is compared
MAX_LAG_S = 0.05  # detections of one shape differ by less
WIDE_QRS_S = 0.135  # as `delineate` measures it, which is one sample more than by eye
UNIQUE = -1
_CANDIDATES = 48  # for founding a class


def cluster(shapes: Array, weights: Array, fs: float, correlation: float, max_classes: int) -> tuple[Array, Array]:
    """Each shape's class and its lag in seconds behind that class. A shape that resembles no other is UNIQUE.

    `shapes` is (beats, samples, leads) over +-(HALF_WIDTH_S + MAX_LAG_S), in units of each lead's noise.
    `weights` is how many beats each stands for. The commonest shape founds the first class, the commonest of
    the rest the second, and so on.
    """
    lagged = _at_every_lag(shapes, fs)
    centred, energy = lagged[:, lagged.shape[1] // 2], np.einsum("bli,bli->bl", lagged, lagged)
    noise = lagged.shape[2] / weights  # a mean of many beats has less
    labels, lag = np.full(len(shapes), UNIQUE), np.zeros(len(shapes))
    # The heaviest come first; the golden ratio spreads equals evenly over the recording.
    left = np.lexsort((np.arange(len(shapes)) * 0.618034 % 1, -weights))
    for label in range(max_classes):
        if not len(left):
            break
        candidates = left[:_CANDIDATES]
        alike = _similarity(lagged[candidates], energy[candidates], centred[candidates], noise[candidates]).max(axis=1)
        support = weights[candidates] @ np.where(alike >= correlation, alike, 0)
        if support.max() <= 1.5:
            break
        founder = candidates[support.argmax()]
        template, rest, rest_energy = centred[founder], lagged[left], energy[left]
        for _ in range(2):  # the founder is one noisy beat; the mean of those like it gathers the class
            similarity = _similarity(rest, rest_energy, template[None], noise[left])[:, :, 0]
            best = similarity.argmax(axis=1)
            member = (similarity.max(axis=1) >= correlation) | (left == founder)
            template = weights[left[member]] @ rest[member, best[member]] / weights[left[member]].sum()
        members = left[member]
        labels[members] = label
        lag[members] = (peak_position(similarity[member]) - lagged.shape[1] // 2) / fs
        lag[members] -= weights[members] @ lag[members] / weights[members].sum()
        left = left[~member]
    return labels, lag


def nearest_class(shape: Array, templates: Array, fs: float) -> tuple[int, float, float]:
    """The template most like one shape, their correlation and the lag. Both are given as for `cluster`."""
    lagged, others = _at_every_lag(shape[None], fs), _at_every_lag(templates, fs)
    similarity = _similarity(lagged, (lagged**2).sum(axis=2), others[:, others.shape[1] // 2], np.zeros(1))
    best = int(similarity[0].max(axis=0).argmax())
    lag = peak_position(similarity[:, :, best])[0] - lagged.shape[1] // 2
    return best, float(similarity[0, :, best].max()), float(lag / fs)


def peak_position(curves: Array) -> Array:
    """Where each row is greatest, between its samples, by a parabola through the top three."""
    top = curves.argmax(axis=1).clip(1, curves.shape[1] - 2)
    return top + vertex(*(curves[np.arange(len(curves)), top + step] for step in (-1, 0, 1)))


def delineate(template: Array, time_s: Array) -> tuple[float, float, float]:
    """QRS onset, QRS end and T end of a (samples, leads) template, in the seconds of `time_s`."""
    speed = np.linalg.norm(np.gradient(template, axis=0), axis=1)
    near = np.abs(time_s) <= 0.12
    # The QRS is the run of fast change around its centre; a pause of one sample is a peak, not its end.
    fast = speed > 0.12 * speed[near].max()
    fast[1:-1] |= fast[:-2] & fast[2:]
    slow_s = time_s[~fast]
    onset = max(slow_s[slow_s < -0.015].max(initial=-np.inf), -0.16)
    end = min(slow_s[slow_s > 0.015].min(initial=np.inf), 0.16)
    # The T wave ends at the knee of its magnitude: the point farthest under the chord from its peak onward.
    magnitude = np.linalg.norm(template - template[np.abs(time_s - onset).argmin()], axis=1)
    peak = np.where((time_s > end + 0.06) & (time_s < 0.42), magnitude, -1).argmax()
    tail = (time_s >= time_s[peak]) & (time_s <= time_s[peak] + 0.24)
    distance = np.linalg.norm(template[tail] - template[tail][-1], axis=1)
    knee = (np.linspace(distance[0], 0, len(distance)) - distance).argmax()
    return float(onset), float(end), float(time_s[tail][knee])


def _at_every_lag(shapes: Array, fs: float) -> Array:
    """(beats, lags, samples * leads), each without its level."""
    windows = sliding_window_view(shapes, 2 * round(HALF_WIDTH_S * fs) + 1, axis=1)
    return (windows - windows.mean(axis=3, keepdims=True)).reshape(*windows.shape[:2], -1)


def _similarity(lagged: Array, energy: Array, templates: Array, noise: Array) -> Array:
    """(beats, lags, templates): a correlation that also minds size, and forgives the expected energy of noise."""
    products = (lagged.reshape(-1, lagged.shape[2]) @ templates.T).reshape(*energy.shape, -1)
    total = energy[:, :, None] + (templates**2).sum(axis=1) + 1e-12
    forgiven = np.minimum(noise[:, None, None].astype(np.float32), 0.15 * total)
    return (2 * products + forgiven) / total
