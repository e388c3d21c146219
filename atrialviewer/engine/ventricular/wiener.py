"""The linear minimum-mean-square estimate of the f-waves under each QRS complex or T wave.

What templates leave is a stationary atrial process plus an error locked to each wave. The samples around a wave predict
the atrial process inside it. Patterns in which the beats miss that prediction by more than the process explains are
ventricular, and are taken out.
"""

import numpy as np
from scipy import fft, linalg

from atrialviewer.engine.atrial.peaks import ATRIAL_BAND_HZ
from atrialviewer.engine.segments import Segments, covered
from atrialviewer.recording import Array

_LAG_WINDOW_S = 1.28
_FLOOR = 4e-3  # white noise in the model, as a share of the atrial band's density: estimates are never exact


def ventricular_error(
    residual: Array,
    usable: Array,
    fs: float,
    beat_s: Array,
    labels: Array,
    spans_s: Array,
    context_s: float,
    excess: float,
) -> Array:
    """What is left of a wave in (samples, leads) of a few leads.

    `spans_s` is the wave's (start, end) in each class, and the prediction uses `context_s` on each side of it.
    """
    outside = usable.min(axis=1) * ~covered(beat_s + spans_s[labels, 0], beat_s + spans_s[labels, 1], fs, len(residual))
    error = np.zeros_like(residual)
    if outside.sum() < 2 * fs or not residual.any():
        return error
    covariance = _lagged_covariance(residual, outside, fs)
    for start_s, end_s in np.unique(spans_s, axis=0):
        chosen = (spans_s[labels] == (start_s, end_s)).all(axis=1)
        around = Segments.around(beat_s[chosen], start_s - context_s, end_s + context_s, fs, len(residual))
        inside = np.abs(around.time_s - (start_s + end_s) / 2) < (end_s - start_s + 1 / fs) / 2
        predictor, whitener, colourer = _conditional(covariance, inside)
        beats = around.cut(residual)
        context = beats[:, ~inside].reshape(len(beats), -1)
        surprise = (beats[:, inside].reshape(len(beats), -1) - context @ predictor) @ whitener
        found = np.zeros_like(surprise)
        for label in np.unique(labels[chosen]):
            member = labels[chosen] == label
            found[member] = _ventricular_part(surprise[member], excess)
        beats[:] = 0
        beats[:, inside] = (found @ colourer).reshape(len(beats), -1, residual.shape[1])
        error += around.paste(beats)
    return error


def cut_off_beats(residual: Array, fs: float) -> Array:
    """What exceeds the neighbouring atrial signal at each end, where too little of a QRS may be left to detect."""
    edge, beside = round(0.12 * fs), round(2 * fs)
    excess = np.zeros_like(residual)
    for x, out in (residual, excess), (residual[::-1], excess[::-1]):
        out[:edge] = x[:edge] - x[:edge].clip(x[edge:beside].min(axis=0), x[edge:beside].max(axis=0))
    return excess


def _lagged_covariance(x: Array, known: Array, fs: float) -> Array:
    """E[x(t + lag) x(t)^T] from the known samples, as (lags, leads, leads) with negative lags last."""
    reach = round(_LAG_WINDOW_S * fs)
    size = fft.next_fast_len(len(x) + reach, real=True)
    lags = np.r_[0:reach, -reach:0]
    spectra = fft.rfft(x.T * known, size)
    products = fft.irfft(spectra[:, None] * spectra.conj(), size)[:, :, lags].transpose(2, 0, 1)
    pairs = fft.irfft(np.abs(fft.rfft(known, size)) ** 2, size)[lags]
    taper = np.cos(0.5 * np.pi * lags / reach) ** 2
    covariance = products * (taper / np.maximum(pairs, 0.1 * pairs[0]))[:, None, None]
    # Unequal numbers of pairs can leave negative power at some frequencies.
    power, axes = np.linalg.eigh(fft.rfft(covariance, axis=0))
    power = np.abs(power)
    power += _FLOOR * power[slice(*(round(edge_hz * 2 * reach / fs) for edge_hz in ATRIAL_BAND_HZ))].mean() + 1e-12
    return fft.irfft((axes * power[:, None]) @ axes.conj().swapaxes(1, 2), axis=0)


def _conditional(covariance: Array, inside: Array) -> tuple[Array, Array, Array]:
    """The predictor of the samples inside from the rest, the matrix that whitens its error, and that one's inverse."""
    order = np.r_[np.flatnonzero(~inside), np.flatnonzero(inside)]
    size, split = len(order) * covariance.shape[1], (~inside).sum() * covariance.shape[1]
    joint = covariance[order[:, None] - order].transpose(0, 2, 1, 3).reshape(size, size)
    root = np.linalg.cholesky(joint)
    predictor = linalg.solve_triangular(root[:split, :split].T, root[split:, :split].T, check_finite=False)
    return predictor, np.linalg.inv(root[split:, split:].T), root[split:, split:].T


def _ventricular_part(surprise: Array, excess: float) -> Array:
    """Of each pattern with w times the variance that chance gives, the share 1 - 1/w, if w is over `excess`."""
    count, dimensions = surprise.shape
    tall = surprise if count >= dimensions else surprise.T  # either side gives the same; the smaller is quicker
    energy, patterns = np.linalg.eigh(tall.T @ tall)
    w = energy / (count + dimensions)  # few beats make chance patterns look strong
    part = (tall @ patterns * np.where(w > excess, 1 - 1 / np.maximum(w, 1), 0)) @ patterns.T
    return part if count >= dimensions else part.T
