"""Sorting QRS complexes into classes by correlation, and finding where a template's waves start and end."""

import numpy as np

from atrialviewer.engine.atrial.peaks import vertex
from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.recording import Array

HALF_WIDTH_S = 0.09  # of the stretch that is compared
MAX_LAG_S = 0.05  # detections of one shape differ by less
WIDE_QRS_S = 0.135  # as `delineate` measures it, which is one sample more than by eye
UNIQUE = -1
_CANDIDATES = 48  # for founding a class
_LEAST_SUPPORT = 1.5  # beats: a founder needs another like it
_MOST_FORGIVEN = 0.15  # of the energy of two shapes


def cluster(shapes: Array, weights: Array, fs: float, correlation: float, max_classes: int) -> tuple[Array, Array]:
    """Each shape's class and its lag in seconds behind that class. A shape that resembles no other is UNIQUE.

    `shapes` is (beats, samples, leads) over +-(HALF_WIDTH_S + MAX_LAG_S), in units of each lead's noise.
    `weights` is how many beats each stands for. The commonest shape founds the first class, the commonest of
    the rest the second, and so on.
    """
    lagged, energy = _at_every_lag(shapes, fs)
    weights = packed(weights, float)
    noise = lagged.shape[2] / weights  # a mean of many beats has less
    labels, curves = np.full(len(shapes), UNIQUE), np.zeros(energy.shape, np.float32)
    # The heaviest come first; the golden ratio spreads equals evenly over the recording.
    left = np.lexsort((np.arange(len(shapes)) * 0.618034 % 1, -weights))
    for label in range(max_classes):
        founder = _founder(lagged, energy, noise, weights, left[:_CANDIDATES], correlation)
        if founder < 0:
            break
        member = _gather(lagged, energy, noise, weights, left, float(correlation), founder, curves)
        labels[left[member]], left = label, left[~member]
    lag, sorted_in = np.zeros(len(shapes)), labels != UNIQUE
    own, position, weight = labels[sorted_in], peak_position(curves[sorted_in]), weights[sorted_in]
    lag[sorted_in] = position - (np.bincount(own, weight * position) / np.bincount(own, weight))[own]
    return labels, lag / fs


def nearest_class(shape: Array, templates: Array, fs: float) -> tuple[int, float, float]:
    """The template most like one shape, their correlation and the lag. Both are given as for `cluster`."""
    (lagged, energy), (others, their_energy) = _at_every_lag(shape[None], fs), _at_every_lag(templates, fs)
    middle, curves = lagged.shape[1] // 2, np.empty(their_energy.shape, np.float32)
    for index, curve in enumerate(curves):
        _compare(lagged[0], energy[0], 0.0, others[index, middle], float(their_energy[index, middle]), curve)
    best = int(curves.max(axis=1).argmax())
    return best, float(curves[best].max()), float((peak_position(curves)[best] - middle) / fs)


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


def _at_every_lag(shapes: Array, fs: float) -> tuple[Array, Array]:
    """(beats, lags, leads * samples), each without its level; and the energy of each."""
    (count, samples, leads), length = shapes.shape, 2 * round(HALF_WIDTH_S * fs) + 1
    lagged = np.empty((count, samples - length + 1, leads, length), np.float32)
    energy = np.zeros(lagged.shape[:2], np.float32)
    _take_windows(packed(shapes.transpose(0, 2, 1)), lagged, energy)
    return lagged.reshape(*energy.shape, leads * length), energy


@compiled
def _take_windows(shapes: Array, lagged: Array, energy: Array) -> None:
    count, lags, leads, length = lagged.shape
    for beat in range(count):
        for lag in range(lags):
            for lead in range(leads):
                window, total, power = shapes[beat, lead, lag:], np.float32(0), np.float32(0)
                for row in range(length):
                    total += window[row]
                for row in range(length):
                    lagged[beat, lag, lead, row] = value = window[row] - total / np.float32(length)
                    power += value * value
                energy[beat, lag] += power


def _founder(lagged: Array, energy: Array, noise: Array, weights: Array, candidates: Array, correlation: float) -> int:
    """The candidate that most others are like; -1 if each is alone."""
    if not len(candidates):
        return -1
    shapes = lagged[candidates]
    products = shapes.reshape(-1, shapes.shape[2]) @ shapes[:, shapes.shape[1] // 2].T
    alike = _at_best_lag(products, energy[candidates], noise[candidates])
    support = weights[candidates] @ (alike * (alike >= correlation))
    return int(candidates[support.argmax()]) if support.max() > _LEAST_SUPPORT else -1


@compiled
def _similarity(product: float, both_energies: float, noise: float) -> float:
    """A correlation that also minds size, and forgives the expected energy of noise."""
    total = both_energies + 1e-12
    return (2 * product + min(noise, _MOST_FORGIVEN * total)) / total


@compiled
def _at_best_lag(products: Array, energy: Array, noise: Array) -> Array:
    """The similarity of each beat to each, from the (beats * lags, beats) products of their shapes."""
    count, lags = energy.shape
    alike, centred = np.empty((count, count)), energy[:, lags // 2].copy()
    alike[:] = -1
    for beat in range(count):
        for lag in range(lags):
            row, best, own, its_noise = products[beat * lags + lag], alike[beat], energy[beat, lag], noise[beat]
            for other in range(count):
                best[other] = max(best[other], _similarity(row[other], own + centred[other], its_noise))
    return alike


@compiled
def _compare(lagged: Array, energy: Array, noise: float, template: Array, its_energy: float, curve: Array) -> int:
    """One beat's similarity to a template at each lag, into `curve`. Gives the best lag."""
    best = 0
    for lag in range(len(curve)):
        product = np.float32(0)
        for column in range(len(template)):
            product += lagged[lag, column] * template[column]
        curve[lag] = _similarity(float(product), energy[lag] + np.float32(its_energy), noise)
        best = lag if curve[lag] > curve[best] else best
    return best


@compiled
def _gather(
    lagged: Array,
    energy: Array,
    noise: Array,
    weights: Array,
    left: Array,
    correlation: float,
    founder: int,
    curves: Array,
) -> Array:
    """Which of those `left` belong to the founder's class. Their likeness to it at each lag is put in `curves`."""
    member, template = np.empty(len(left), np.bool_), np.empty(lagged.shape[2], np.float32)
    sums, total = np.empty(len(template)), 1.0
    for column in range(len(sums)):
        sums[column] = lagged[founder, lagged.shape[1] // 2, column]
    for _ in range(2):  # the founder is one noisy beat; the mean of those like it gathers the class
        its_energy = 0.0
        for column in range(len(sums)):
            template[column], sums[column] = sums[column] / total, 0
            its_energy += template[column] ** 2
        total = 0.0
        for index, beat in enumerate(left):
            best = _compare(lagged[beat], energy[beat], noise[beat], template, its_energy, curves[beat])
            member[index] = curves[beat, best] >= correlation or beat == founder
            if member[index]:
                total += weights[beat]
                for column in range(len(sums)):
                    sums[column] += weights[beat] * lagged[beat, best, column]
    return member
