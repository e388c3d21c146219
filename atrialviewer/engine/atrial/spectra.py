"""Short-time spectra on a logarithmic frequency axis (Stridh et al. 2004, sections III-B and III-C)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from atrialviewer.recording import Array

PUBLISHED_LOWEST_HZ = 2.5  # the paper's axis spans one decade from here, up to half the sampling rate


@dataclass(frozen=True)
class LogSpectra:
    """The transform, with the paper's N, L, K, f_0 and W. Wherever its axis starts, it ends at half of `fs`."""

    fs: float
    window_samples: int
    step_samples: int
    bins: int
    lowest_hz: float
    window: str

    @cached_property
    def bins_a_decade(self) -> float:
        return float(self.bins / np.log10(self.fs / 2 / self.lowest_hz))

    @cached_property
    def frequency_hz(self) -> Array:
        """Equation 5."""
        return self.frequency_at(np.arange(self.bins))

    @cached_property
    def weights(self) -> Array:
        """The diagonal of D, equation 27, which undoes the oversampling of low frequencies."""
        return self.window_samples / self.fs * self.frequency_hz * (1 - 10 ** (-1 / self.bins_a_decade))

    @cached_property
    def to_rms(self) -> float:
        """Equation 32, divided by the window's RMS so that amplitudes are true."""
        return float(np.sqrt(2 / np.mean(self._taper**2)) / self.window_samples)

    @cached_property
    def to_sine_amplitude(self) -> float:
        return float(2 / self._taper.sum())

    def frequency_at(self, position: Array) -> Array:
        return self.lowest_hz * 10 ** (position / self.bins_a_decade)

    def position_of(self, frequency_hz: Array) -> Array:
        return self.bins_a_decade * np.log10(frequency_hz / self.lowest_hz)

    def magnitudes(self, x: Array) -> Array:
        """q_l of equations 1 to 4, as (segments, bins). Missing samples count as zero."""
        return self.of_segments(self.segments(np.nan_to_num(x)))

    def of_segments(self, segments: Array) -> Array:
        return np.abs((segments.astype(np.float32) @ self._matrix).view(np.complex64))

    def segments(self, x: Array) -> Array:
        """Along the last axis, like the next."""
        return sliding_window_view(x, self.window_samples, axis=-1)[..., :: self.step_samples, :]

    def kurtosis(self, x: Array) -> Array:
        """Of each segment's slope, under the window: 1.5 for a sine wave, 3 for noise, more for waves with pauses."""
        power = np.square(np.gradient(np.nan_to_num(x).astype(float), axis=-1))
        fourth, second = (np.einsum("...n,n", self.segments(each), self._taper) for each in (power**2, power))
        return fourth * self._taper.sum() / (second**2 + 1e-30)

    @cached_property
    def _taper(self) -> Array:
        return signal.get_window(self.window, self.window_samples)

    @cached_property
    def _matrix(self) -> Array:
        """(FW)^T, with real and imaginary parts side by side."""
        phase = 2 * np.pi * np.outer(np.arange(self.window_samples), self.frequency_hz / self.fs)
        return (self._taper[:, None] * np.exp(-1j * phase)).astype(np.complex64).view(np.float32)
