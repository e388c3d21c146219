"""Time-frequency distributions of one lead (Kodituwakku, Abhayapala and Kennedy; equation numbers are theirs).

All give power[time, frequency] as a one-sided density: its sum over `frequency_axis`, times the step, is power.
SciPy and numba load on first use.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Protocol

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from atrialviewer.engine.atrial.peaks import ATRIAL_BAND_HZ, vertex
from atrialviewer.recording import Array

BINS = 256
_BLOCK_SAMPLES = 8192


class Kernel(Protocol):
    """What makes one member of Cohen's class."""

    def __hash__(self) -> int: ...

    def __call__(self, xi_hz: Array, tau_s: Array) -> Array: ...

    def reach_s(self, tau_s: float) -> float:
        """How far to either side it smooths in time at this lag."""


@dataclass(frozen=True)
class Bessel:
    """Equation 4. In time, a half ellipse of half-width alpha tau. With alpha 0, the Wigner-Ville distribution."""

    alpha: float

    def __call__(self, xi_hz: Array, tau_s: Array) -> Array:
        from scipy.special import j1

        u = np.pi * self.alpha * xi_hz * tau_s
        return np.divide(j1(2 * u), u, out=np.ones_like(u), where=u != 0)

    def reach_s(self, tau_s: float) -> float:
        return self.alpha * tau_s


@dataclass(frozen=True)
class ChoiWilliams:
    """exp(-xi^2 tau^2 / sigma), with xi in rad/s. In time, a Gaussian of variance 2 tau^2 / sigma."""

    sigma: float

    def __call__(self, xi_hz: Array, tau_s: Array) -> Array:
        # The cap keeps the products clear of subnormal numbers, which are slow.
        return np.exp(-np.minimum((2 * np.pi * xi_hz * tau_s) ** 2 / self.sigma, 30))

    def reach_s(self, tau_s: float) -> float:
        return 3 * tau_s * math.sqrt(2 / self.sigma)


def frequency_axis(fs: float) -> Array:
    return np.arange(BINS) * fs / (2 * BINS)


def is_flat(x: Array) -> Array:
    """Where a signal in mV stands still. It has no frequency there, whatever rounding errors would suggest."""
    still = np.concatenate([[True], np.abs(np.diff(x)) < 1e-8, [True]])
    return still[1:] & still[:-1]


def analytic(x: Array, fs: float, above_hz: float = 0.0) -> Array:
    """x plus j times its Hilbert transform, keeping the frequencies from `above_hz` up."""
    from scipy import fft

    size = fft.next_fast_len(len(x) + 2 * BINS)  # the zeros keep the two ends apart
    spectrum = fft.rfft(x, size)
    spectrum[1 : (size + 1) // 2] *= 2
    spectrum[: math.ceil(above_hz * size / fs)] = 0
    return fft.ifft(spectrum, size)[: len(x)]


def reach_samples(kernel: Kernel, lags: int, fs: float) -> int:
    """How many samples to either side of a moment `cohen` looks."""
    return lags + math.ceil(kernel.reach_s(2 * lags / fs) * fs)


def cohen(z: Array, fs: float, at: Array, kernel: Kernel, lags: int) -> Array:
    """Equation 3 for an analytic signal, at the ascending sample numbers `at`, under a Hann window of +-`lags`.

    A lag of m samples to either side is tau = 2m / fs, so the transform over m spans 0 to fs / 2.
    """
    from scipy import fft

    reach = reach_samples(kernel, lags, fs)
    size = min(512 * math.ceil((at[-1] - at[0] + 1 + 2 * reach) / 512), max(_BLOCK_SAMPLES, 512 * (reach // 128 + 1)))
    weights = _ambiguity_weights(kernel, lags, size, fs)
    padded = np.pad(z.astype(np.complex64), (reach + lags, size + lags))
    correlation = np.empty((len(at), lags), np.complex64)
    done = 0
    while done < len(at):
        first = at[done]
        rows = slice(done, np.searchsorted(at, first + size - 2 * reach))
        block = padded[first : first + size + 2 * lags]
        later = sliding_window_view(block, size)[lags : 2 * lags]
        earlier = sliding_window_view(block.conj(), size)[lags:0:-1]
        ambiguity = fft.fft(later * earlier, overwrite_x=True)  # of z(t + tau/2) z*(t - tau/2), as [tau, xi]
        ambiguity *= weights
        correlation[rows] = fft.ifft(ambiguity, overwrite_x=True)[:, at[rows] - first + reach].T
        done = rows.stop
    return fft.hfft(correlation, BINS)  # negative lags are the conjugates of these


@lru_cache(maxsize=8)
def _ambiguity_weights(kernel: Kernel, lags: int, size: int, fs: float) -> Array:
    """The kernel, the lag window and the scale to a density, as [tau, xi]."""
    m, k = np.arange(lags)[:, None], np.arange(size)
    half = kernel(np.fft.rfftfreq(size, 1 / fs), 2 * m / fs) * np.cos(np.pi * m / (2 * lags)) ** 2 / fs
    return half.astype(np.float32).take(np.minimum(k, size - k), axis=1)


def stft(x: Array, fs: float, at: Array, window: str, length: int) -> Array:
    """The spectrogram of a real signal, from segments of up to 2 * BINS samples centred on the sample numbers `at`."""
    from scipy import fft, signal

    taper = signal.get_window(window, length, fftbins=length % 2 == 0)  # either way it peaks at length // 2
    segments = sliding_window_view(np.pad(x, (length // 2, length)), length)[at] * taper
    spectra = fft.rfft(segments.astype(np.float32), 2 * BINS)[:, :BINS]
    return (spectra.real**2 + spectra.imag**2) * np.float32(2 / (fs * taper @ taper))


def ridge(power: Array, frequency_hz: Array, band_hz: tuple[float, float] = ATRIAL_BAND_HZ) -> Array:
    """The frequency of each moment's maximum in the band, refined by a parabola. NaN where there is no power."""
    low, high = np.clip(np.searchsorted(frequency_hz, band_hz), 1, len(frequency_hz) - 1)
    peak, rows = low + power[:, low:high].argmax(axis=1), np.arange(len(power))
    left, top, right = (power[rows, peak + side] for side in (-1, 0, 1))
    return np.where(top > 0, frequency_hz[peak] + vertex(left, top, right) * frequency_hz[1], np.nan)


def resolution(power: Array, frequency_hz: Array, ridge_hz: Array) -> Array:
    """Equation 13: at each moment, the width of the narrowest band about the ridge that holds half the power."""
    from atrialviewer.engine.atrial.widths import half_power_bins

    return frequency_hz[1] * half_power_bins(power, ridge_hz / frequency_hz[1])


def peak_width(power: Array, frequency_hz: Array, ridge_hz: Array) -> Array:
    """At each moment, between the places on either side of the ridge where the power first falls to half."""
    from atrialviewer.engine.atrial.widths import half_height_bins

    return frequency_hz[1] * half_height_bins(power, ridge_hz / frequency_hz[1])
