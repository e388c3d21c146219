"""The papers' models of the atrial signal, as functions of time in seconds. Signals are in mV."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.recording import Array

TAU = 2 * np.pi


@dataclass(frozen=True)
class Modulation:
    """A frequency that swings as a cosine about its mean (Kodituwakku et al., equation 2)."""

    mean_hz: float
    deviation_hz: float
    rate_hz: float

    def frequency_hz(self, time_s: Array) -> Array:
        return self.mean_hz + self.deviation_hz * np.cos(TAU * self.rate_hz * np.asarray(time_s))

    def swing_rad(self, time_s: Array) -> Array:
        return self.deviation_hz / self.rate_hz * np.sin(TAU * self.rate_hz * time_s)

    def phase_rad(self, time_s: Array) -> Array:
        return TAU * self.mean_hz * time_s + self.swing_rad(time_s)


@dataclass(frozen=True)
class Sawtooth:
    """Stridh and Sörnmo 2001, equations 21 to 23, for leads V1 to V3."""

    modulation: Modulation
    harmonics: int
    amplitude_mv: tuple[float, float, float]
    amplitude_swing_mv: tuple[float, float, float]
    amplitude_rate_hz: float

    def samples(self, time_s: Array) -> Array:
        theta = self.modulation.phase_rad(time_s)
        shape = -sum(2 / (i * np.pi) * np.sin(i * theta) for i in range(1, self.harmonics + 1))
        swing = np.outer(np.sin(TAU * self.amplitude_rate_hz * time_s), self.amplitude_swing_mv)
        return np.asarray(shape)[:, None] * (self.amplitude_mv + swing)


# Table I of the same paper.
CASE_A = Sawtooth(Modulation(6, 0.2, 0.1), 5, (0.150, 0.075, 0.045), (0.050, 0.025, 0.015), 0.08)
CASE_B = Sawtooth(Modulation(8, 0.3, 0.23), 3, (0.060, 0.050, 0.040), (0.018, 0.015, 0.012), 0.5)

BESSEL_MODULATION = Modulation(7, 1, 0.1)


def bessel_model(time_s: Array, fs: float, true_harmonics: bool = False) -> Array:
    """Kodituwakku et al., equation 1, with the constants of their figure 1 and no noise.

    As printed, every harmonic has the fundamental's phase deviation. With `true_harmonics` the k-th has k times as
    much, as in the 2001 model. Harmonics that would alias at `fs` are left out.
    """
    m = BESSEL_MODULATION
    amplitude = 0.1 + 0.01 * np.sin(TAU * 0.08 * time_s)
    signal = np.zeros(len(time_s))
    for k in range(1, 5):
        swings = k if true_harmonics else 1
        if k * m.mean_hz + swings * m.deviation_hz < fs / 2:
            signal += np.exp(1 - k) * amplitude * np.cos(k * TAU * m.mean_hz * time_s + swings * m.swing_rad(time_s))
    return signal


def line_model_signal(time_s: Array, frequency_hz: float, decay: float, amplitude_mv: float = 0.1) -> Array:
    """Stridh et al. 2004, equation 57, with the harmonics below 25 Hz.

    `amplitude_mv` is the fundamental's. With every harmonic, the peak would be that over 1 - exp(-2 decay).
    """
    m = np.arange(np.ceil(25 / frequency_hz) - 1)
    return -np.sin(TAU * frequency_hz * np.outer(time_s, m + 1)) @ (amplitude_mv * np.exp(-decay * m))
