"""The linear minimum-mean-square estimate of the f-waves under each QRS complex or T wave.

What templates leave is a stationary atrial process plus an error locked to each wave. The samples around a wave predict
the atrial process inside it. Patterns in which the beats miss that prediction by more than the process explains are
ventricular, and are taken out.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from atrialviewer.engine.atrial.peaks import ATRIAL_BAND_HZ
from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.engine.segments import Segments, covered
from atrialviewer.recording import Array

_LAG_WINDOW_S = 1.28
_FLOOR = 4e-3  # white noise in the model, as a share of the atrial band's density: estimates are never exact
_PIECE = 2048  # samples, which stay in the processor's nearest cache while all lags are gone through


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
    own_s = spans_s[labels]
    outside = (~covered(beat_s + own_s[:, 0], beat_s + own_s[:, 1], fs, len(residual))).astype(np.float32)
    if usable.min() < 1:
        outside *= usable.min(axis=1)
    error = np.zeros(residual.shape, residual.dtype)
    if outside.sum() < 2 * fs or not residual.any():
        return error
    residual, leads = packed(residual), residual.shape[1]
    covariance = _lagged_covariance(residual, outside, fs)
    for start_s, end_s in sorted(set(map(tuple, spans_s.tolist()))):
        chosen = (own_s[:, 0] == start_s) & (own_s[:, 1] == end_s)
        around = Segments.around(beat_s[chosen], start_s - context_s, end_s + context_s, fs, len(residual))
        inside = np.abs(around.time_s - (start_s + end_s) / 2) < (end_s - start_s + 1 / fs) / 2
        to_surprise, from_surprise = _conditional(covariance, inside)
        beats, classes = around.cut(residual), labels[chosen]
        surprise = beats.reshape(len(beats), -1) @ to_surprise
        for label in set(classes.tolist()):
            member = classes == label
            surprise[member] = _ventricular_part(surprise[member], excess)
        error += around.paste((surprise @ from_surprise).reshape(len(beats), -1, leads))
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
    products, pairs = np.zeros((2 * reach, x.shape[1], x.shape[1])), np.zeros(2 * reach)
    _sum_lagged_products(x, known, products, pairs)
    covariance = products * (_taper(reach) / np.maximum(pairs, 0.1 * pairs[0]))[:, None, None]
    spectrum = np.fft.rfft(covariance, axis=0)
    # Unequal numbers of pairs can leave negative power at some frequencies.
    doubtful = _lack_a_root(spectrum.copy())
    power, axes = np.linalg.eigh(spectrum[doubtful])
    spectrum[doubtful] = (axes * np.abs(power)[:, None]) @ axes.conj().swapaxes(1, 2)
    power = spectrum.reshape(len(spectrum), -1)[:, :: x.shape[1] + 1]
    power += _FLOOR * power[slice(*(round(edge_hz * 2 * reach / fs) for edge_hz in ATRIAL_BAND_HZ))].real.mean() + 1e-12
    return np.fft.irfft(spectrum, axis=0)


@lru_cache
def _taper(reach: int) -> Array:
    return np.cos(0.5 * np.pi * np.r_[0:reach, -reach:0] / reach) ** 2


@compiled
def _sum_lagged_products(x: Array, known: Array, products: Array, pairs: Array) -> None:
    samples, leads = x.shape
    lines = np.empty((leads, samples), np.float32)
    for lead in range(leads):
        for row in range(samples):
            lines[lead, row] = x[row, lead] * known[row]
    for start in range(0, samples, _PIECE):
        stop = start + _PIECE
        for lag in range(len(pairs) // 2):
            pairs[-lag] = pairs[lag] = pairs[lag] + _dot(known[start + lag : stop + lag], known[start:])
            if leads == 3:
                _add_nine_dots(lines, start + lag, min(stop + lag, samples), lag, products[lag])
                continue
            for late in range(leads):
                for early in range(leads):
                    products[lag, late, early] += _dot(lines[late, start + lag : stop + lag], lines[early, start:])
    for lag in range(1, len(pairs) // 2):
        for late in range(leads):
            for early in range(leads):
                products[-lag, early, late] = products[lag, late, early]


@compiled
def _add_nine_dots(lines: Array, start: int, stop: int, lag: int, products: Array) -> None:
    """The usual case of three leads. Loading the samples is what takes the time, and here each serves three times."""
    a, b, c = lines[0, start:stop], lines[1, start:stop], lines[2, start:stop]
    x, y, z = lines[0, start - lag :], lines[1, start - lag :], lines[2, start - lag :]
    ax = ay = az = bx = by = bz = cx = cy = cz = np.float32(0)
    for row in range(len(a)):
        ax, ay, az = ax + a[row] * x[row], ay + a[row] * y[row], az + a[row] * z[row]
        bx, by, bz = bx + b[row] * x[row], by + b[row] * y[row], bz + b[row] * z[row]
        cx, cy, cz = cx + c[row] * x[row], cy + c[row] * y[row], cz + c[row] * z[row]
    for index, total in enumerate((ax, ay, az, bx, by, bz, cx, cy, cz)):
        products[index // 3, index % 3] += total


@compiled
def _dot(shorter: Array, longer: Array) -> float:
    total = shorter.dtype.type(0)
    for index in range(len(shorter)):
        total += shorter[index] * longer[index]
    return total


@compiled
def _lack_a_root(matrices: Array) -> Array:
    """Which Hermitian matrices are not positive definite. Gauss's elimination tells, and uses them up."""
    lacks, size = np.empty(len(matrices), np.bool_), matrices.shape[1]
    for index in range(len(matrices)):
        matrix, lacks[index] = matrices[index], False
        for pivot in range(size):
            if not matrix[pivot, pivot].real > 0:
                lacks[index] = True
                break
            for row in range(pivot + 1, size):
                factor = matrix[row, pivot] * (1 / matrix[pivot, pivot].real)
                for column in range(pivot + 1, size):
                    matrix[row, column] -= factor * matrix[pivot, column]
    return lacks


def _conditional(covariance: Array, inside: Array) -> tuple[Array, Array]:
    """The matrix from a beat's samples to the whitened error of predicting those inside from the rest, and the one
    from that back to samples.

    With the samples inside last, these are the last rows of the inverse of Cholesky's factor, and its last columns.
    """
    leads = covariance.shape[1]
    order = (np.argsort(inside, kind="stable")[:, None] * leads + np.arange(leads)).ravel()
    size, count = len(order), np.count_nonzero(inside) * leads
    joint = np.empty((size, size))
    _fill_upper(packed(covariance, float), order // leads, order % leads, joint)
    root, _ = lapack.dpotrf(joint.T, lower=True, overwrite_a=True)
    inverse, _ = lapack.dtrtrs(root, np.eye(size, count, count - size), lower=True, trans=1)
    back = np.argsort(order)
    return inverse[back], root[back, size - count :].T


@compiled
def _fill_upper(covariance: Array, sample: Array, lead: Array, joint: Array) -> None:
    """The covariance of these samples of these leads, from the diagonal up."""
    for row in range(len(joint)):
        for column in range(row, len(joint)):
            joint[row, column] = covariance[sample[column] - sample[row], lead[column], lead[row]]


def _ventricular_part(surprise: Array, excess: float) -> Array:
    """Of each pattern with w times the variance that chance gives, the share 1 - 1/w, if w is over `excess`."""
    count, dimensions = surprise.shape
    tall = surprise if count >= dimensions else surprise.T  # either side gives the same; the smaller is quicker
    energy, patterns, _ = lapack.dsyevd(tall.T @ tall)  # `eigh`, without checks that take longer than it does
    w = energy / (count + dimensions)  # few beats make chance patterns look strong
    part = (tall @ patterns * np.where(w > excess, 1 - 1 / np.maximum(w, 1), 0)) @ patterns.T
    return part if count >= dimensions else part.T
