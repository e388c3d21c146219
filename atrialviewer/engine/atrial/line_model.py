"""The spectral line model and the SNR of a profile (Stridh et al. 2004, section IV).

`profiles` is (segments, bins), and `fundamental` is the bin of each one's fundamental.
"""

import numpy as np

from atrialviewer.engine.atrial.peaks import bins_apart
from atrialviewer.recording import Array

MAX_HARMONICS = 14
_UNDER_FUNDAMENTAL = 0.6  # what lies under this share of the rate is left by the baseline and the T waves
MIN_DECAY = 0.1  # equation 47 diverges as the decay nears zero


def harmonic_offsets(frequency_hz: Array) -> Array:
    """h_m of equation 42."""
    return np.round(bins_apart(frequency_hz, np.arange(1, MAX_HARMONICS + 1))).astype(int)


def fit_peaks(profiles: Array, fundamental: Array, frequency_hz: Array, limit_hz: float) -> tuple[Array, Array]:
    """b and gamma of equations 43 to 45: a straight line through the logarithms of the harmonics' peaks.

    Each peak is the highest of three bins: the offsets are rounded, and high harmonics are little wider than a bin.
    """
    positions = fundamental[:, None] + harmonic_offsets(frequency_hz)
    peaks = np.max([_at(profiles, positions + step) for step in (-1, 0, 1)], axis=0)
    return _fit_line(peaks, _below(limit_hz, frequency_hz[fundamental]).astype(float))


def fit_energies(profiles: Array, fundamental: Array, frequency_hz: Array, limit_hz: float) -> tuple[Array, Array]:
    """b and gamma from the energy of each harmonic above the noise floor.

    A harmonic's peak falls between bins and spreads as the frequency wanders, so its height reads low and the decay
    high. Its energy does neither. Weak harmonics, which noise distorts most, weigh least.
    """
    used = _below(limit_hz, frequency_hz[fundamental])
    order = np.arange(1, max(2, used.sum(axis=1).max()) + 1)
    band = bins_apart(frequency_hz, order + np.array([[-0.3], [0.3]]))

    def in_bands(power: Array) -> Array:
        total = np.cumsum(power * frequency_hz.astype(np.float32), axis=1, dtype=float)
        start, end = (_between(total, fundamental[:, None] + edge - 0.5) for edge in band)
        return end - start

    power = np.square(profiles)
    noise = _noise_floor(power, frequency_hz)[:, None] * in_bands(np.ones_like(power[:1]))
    lines = np.sqrt(np.maximum(in_bands(power) - noise, 0.05 * noise) + 1e-30)
    # The series ends at the first harmonic that sinks into the noise: any later one is chance.
    used = used[:, : len(order)] & (np.logical_and.accumulate(lines**2 > noise, axis=1) | (order <= 2))
    size, decay = _fit_line(lines, used * lines / lines.sum(axis=1, keepdims=True))
    return size / lines[:, 0] * _at(profiles, fundamental[:, None])[:, 0], decay


def wave_energy(spectra: Array, profiles: Array, frequency_hz: Array, weights: Array, track_hz: Array) -> Array:
    """Each spectrum's energy from just under its fundamental up, less the share of broadband noise in its profile.

    Equation 18 counts only what matches the profile, and so reads low when the waves change from second to second.
    """
    atrial = weights.astype(np.float32) * (frequency_hz >= _UNDER_FUNDAMENTAL * track_hz[:, None])
    power = np.square(profiles)
    noise_share = _noise_floor(power, frequency_hz) * atrial.sum(axis=1) / ((power * atrial).sum(axis=1) + 1e-30)
    return (np.square(spectra) * atrial).sum(axis=1) * np.clip(1 - noise_share, 0, 1)


def snr(profiles: Array, fundamental: Array, frequency_hz: Array) -> Array:
    """kappa of equation 46; not available where the first harmonic is off the axis."""
    bins = profiles.shape[1]
    offsets = np.round(bins_apart(frequency_hz, np.array([1, 2, 1.5]))).astype(int)
    first, second, between = _at(profiles, fundamental[:, None] + offsets).T
    return np.where((fundamental + offsets[1] < bins) & (between > 0), (first + second) / (2 * between + 1e-30), np.nan)


def peak_amplitude(effective: Array, decay: Array) -> Array:
    """Equation 47."""
    return effective * np.sqrt(2 / (1 - np.exp(-2 * np.where(decay >= MIN_DECAY, decay, np.nan))))


def _noise_floor(power: Array, frequency_hz: Array) -> Array:
    """The level between the harmonics near the top of the axis, where the atria have least."""
    high = power[:, (frequency_hz > 0.55 * frequency_hz[-1]) & (frequency_hz < 0.85 * frequency_hz[-1])]
    return np.sort(high, axis=1)[:, high.shape[1] // 3]


def _between(rows: Array, position: Array) -> Array:
    whole, fraction = np.divmod(position, 1)
    return _at(rows, whole.astype(int)) * (1 - fraction) + _at(rows, whole.astype(int) + 1) * fraction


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
