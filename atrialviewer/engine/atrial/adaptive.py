"""The oscillator-based adaptive band-pass tracker (OSC-MSE) of Liao, as applied to fibrillation before cardioversion.

Equation numbers are those of the cardioversion paper. `alpha` is the cosine of the frequency in radians a sample.
"""

import numpy as np

from atrialviewer.engine.atrial.peaks import ATRIAL_BAND_HZ
from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

LONGEST_DELAY = 100


def track(u: Array, fs: float, beta: float, delta: float) -> Array:
    """alpha(n) of equation 6, kept within the atrial band. It holds its value where `u` is NaN."""
    # Starting at the first seconds' spectral peak saves the filter a slow search, of which 10 s would be mostly made.
    present = np.isfinite(u)
    opening = np.nan_to_num(u[present.argmax() :][: round(4 * fs)])
    frequency_hz = np.fft.rfftfreq(1024, 1 / fs)
    in_band = (frequency_hz >= ATRIAL_BAND_HZ[0]) & (frequency_hz <= ATRIAL_BAND_HZ[1])
    peak_hz = frequency_hz[np.argmax(np.abs(np.fft.rfft(opening, 1024)) * in_band)]
    start, highest, lowest = np.cos(2 * np.pi * np.array([max(peak_hz, ATRIAL_BAND_HZ[0]), *ATRIAL_BAND_HZ]) / fs)
    return _adapt(u, beta, delta, start, float(np.mean(opening**2)), lowest, highest)


@compiled
def _adapt(u: Array, beta: float, delta: float, alpha: float, p: float, lowest: float, highest: float) -> Array:
    alphas = np.empty(len(u))
    q = 2 * alpha * p
    u1 = u2 = x1 = x2 = 0.0
    for n in range(len(u)):
        alphas[n] = alpha
        if np.isnan(u[n]):
            continue
        x = alpha * (1 + beta) * x1 - beta * x2 + (1 - beta) / 2 * (u[n] - u2)  # equation 3
        q = delta * q + (1 - delta) * x1 * (x + x2)  # equation 7
        p = delta * p + (1 - delta) * x1 * x1
        if p > 0:
            alpha = min(max(q / (2 * p), lowest), highest)  # equation 6
        u1, u2, x1, x2 = u[n], u1, x, x1
    return alphas


def advance(alpha: Array, delay: int) -> Array:
    """Take the tracker's lag back. The last estimate stands for the samples that have no later one."""
    return np.pad(alpha, (0, delay), mode="edge")[delay:]


@compiled
def extract(u: Array, alpha: Array, beta: float) -> Array:
    """The component of `u` at the frequency alpha(n): equation 3. NaN where `u` is."""
    component = np.full(len(u), np.nan)
    u1 = u2 = x1 = x2 = 0.0
    for n in range(len(u)):
        if np.isnan(u[n]):
            u1 = u2 = x1 = x2 = 0.0
            continue
        component[n] = alpha[n] * (1 + beta) * x1 - beta * x2 + (1 - beta) / 2 * (u[n] - u2)
        u1, u2, x1, x2 = u[n], u1, component[n], x1
    return component


def best_delay(u: Array, alpha: Array, beta: float) -> int:
    """The delay whose component has the most power, by exhaustive search."""
    return int(np.argmax([np.nansum(extract(u, advance(alpha, m), beta) ** 2) for m in range(LONGEST_DELAY + 1)]))


def envelope(component: Array, alpha: Array) -> Array:
    """The amplitude of an oscillator (equation 2), from each sample and the one before it."""
    previous = np.concatenate([[0], np.nan_to_num(component[:-1])])
    return np.sqrt(component**2 + (previous - alpha * component) ** 2 / (1 - alpha**2))
