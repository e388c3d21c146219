"""The spectral line model and the SNR of a profile (Stridh et al. 2004, section IV).

`profiles` is (segments, bins), and `fundamental` is the bin of each one's fundamental.
"""

import numpy as np

from atrialviewer.recording import Array

MAX_HARMONICS = 14
MIN_DECAY = 0.1  # equation 47 diverges as the decay nears zero


def harmonic_offsets(bins: int) -> Array:
    """h_m of equation 42."""
    return np.round(bins * np.log10(np.arange(1, MAX_HARMONICS + 1))).astype(int)


def fit_peaks(profiles: Array, fundamental: Array, frequency_hz: Array, limit_hz: float) -> tuple[Array, Array]:
    """b and gamma of equations 43 to 45: a straight line through the logarithms of the harmonics' peaks.

    Each peak is the highest of three bins: the offsets are rounded, and high harmonics are little wider than a bin.
    """
    positions = fundamental[:, None] + harmonic_offsets(len(frequency_hz))
    peaks = np.max([_at(profiles, positions + step) for step in (-1, 0, 1)], axis=0)
    return _fit_line(peaks, _below(limit_hz, frequency_hz[fundamental]).astype(float))


def fit_energies(profiles: Array, fundamental: Array, frequency_hz: Array, limit_hz: float) -> tuple[Array, Array]:
    """b and gamma from the energy of each harmonic above the noise beside it.

    A harmonic's peak falls between bins and spreads as the frequency wanders, so its height reads low and the decay
    high. Its energy does neither. Weak harmonics, which noise distorts most, weigh least.
    """
    bins = len(frequency_hz)
    energy = np.cumsum(np.square(profiles) * frequency_hz.astype(np.float32), axis=1, dtype=float)
    order = np.arange(1, MAX_HARMONICS + 1)
    used = _below(limit_hz, frequency_hz[fundamental])
    count = max(2, used.sum(axis=1).max())

    def up_to(offset: float) -> Array:
        whole, fraction = np.divmod(bins * np.log10(order[:count] + offset) - 0.5, 1)
        index = fundamental[:, None] + whole.astype(int)
        return _at(energy, index) * (1 - fraction) + _at(energy, index + 1) * fraction

    below, start, end, above = (up_to(offset) for offset in (-0.6, -0.4, 0.4, 0.6))
    noise = 4 * np.minimum(above - end, np.where(order[:count] > 1, start - below, np.inf))
    lines = np.sqrt(np.maximum(end - start - noise, 0.05 * noise) + 1e-30)
    size, decay = _fit_line(lines, used[:, :count] * lines / lines.sum(axis=1, keepdims=True))
    return size / lines[:, 0] * _at(profiles, fundamental[:, None])[:, 0], decay


def snr(profiles: Array, fundamental: Array) -> Array:
    """kappa of equation 46; not available where the first harmonic is off the axis."""
    bins = profiles.shape[1]
    offsets = np.round(bins * np.log10([1, 2, 1.5])).astype(int)
    first, second, between = _at(profiles, fundamental[:, None] + offsets).T
    return np.where((fundamental + offsets[1] < bins) & (between > 0), (first + second) / (2 * between + 1e-30), np.nan)


def peak_amplitude(effective: Array, decay: Array) -> Array:
    """Equation 47."""
    return effective * np.sqrt(2 / (1 - np.exp(-2 * np.where(decay >= MIN_DECAY, decay, np.nan))))


def _below(limit_hz: float, fundamental_hz: Array) -> Array:
    return fundamental_hz[:, None] * np.arange(1, MAX_HARMONICS + 1) < limit_hz


def _at(rows: Array, index: Array) -> Array:
    return np.take_along_axis(rows, index.clip(0, rows.shape[1] - 1), axis=1).astype(float)


def _fit_line(lines: Array, weights: Array) -> tuple[Array, Array]:
    """Weighted least squares of ln(lines) = ln(b) - gamma m. With no harmonic, neither is available."""
    enough = ((weights > 0).sum(axis=1) > 1) & (lines[:, 0] > 1e-12)
    weights = np.where(enough[:, None], weights, 1)
    weights = weights / weights.sum(axis=1, keepdims=True)
    m, log = np.arange(lines.shape[1]), np.log(lines + 1e-30)
    distance = m - (weights @ m)[:, None]
    decay = -(weights * distance * log).sum(axis=1) / ((weights * distance**2).sum(axis=1) + 1e-30)
    log_size = (weights * log).sum(axis=1) + decay * (weights @ m)
    return np.where(enough, np.exp(log_size.clip(max=50)), np.nan), np.where(enough, decay, np.nan)
