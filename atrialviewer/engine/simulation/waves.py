"""The waves of a simulated ECG in its eight independent leads: I, II and V1 to V6. Signals are in mV."""

from dataclasses import dataclass

import numpy as np

from atrialviewer.engine.simulation.models import TAU
from atrialviewer.recording import Array

# Columns: I, II, then III, aVR, aVL and aVF by Einthoven's and Goldberger's sums, then the chest leads.
TWELVE_LEADS = np.zeros((8, 12))
TWELVE_LEADS[:2, :6] = [[1, 0, -1, -0.5, 1, -0.5], [0, 1, 1, -0.5, -0.5, 1]]
TWELVE_LEADS[2:, 6:] = np.eye(6)

# How each lead sees a heart vector that points left, down and back: Dower's coefficients.
_LEAD_VECTORS = np.array([
    [0.632, 0.235, -0.515, 0.044, 0.882, 1.213, 1.125, 0.831],
    [-0.235, 1.066, 0.157, 0.164, 0.098, 0.127, 0.127, 0.076],
    [0.059, -0.132, -0.917, -1.387, -1.277, -0.601, -0.086, 0.230],
])  # fmt: skip
_TO_HEART_VECTOR = np.linalg.pinv(_LEAD_VECTORS)

# One row a wave: its peak, rise and fall in ms from the middle of the QRS, then its height in each lead.
P_WAVE = np.array([
    [-158, 17, 17,   0.04,  0.10,  0.07,  0.06,  0.05,  0.04,  0.03,  0.03],  # right atrium
    [-126, 17, 15,   0.06,  0.08, -0.05,  0.01,  0.04,  0.05,  0.05,  0.05],  # left atrium
])  # fmt: skip
NORMAL_BEAT = np.array([
    [-24,  7,  7,   -0.08, -0.08,  0.20,  0.42,  0.30,  0.04, -0.10, -0.11],  # septum
    [ -3,  9,  8,    0.72,  1.10, -0.30,  0.10,  0.75,  1.50,  1.50,  1.15],  # free walls
    [ 16,  9, 11,   -0.06, -0.06, -0.85, -1.45, -1.05, -0.55, -0.22, -0.05],  # base
    [ 30,  7,  7,   -0.05, -0.10, -0.02, -0.08, -0.10, -0.12, -0.10, -0.06],
    [130, 42, 60,    0.01,  0.01,  0.03,  0.07,  0.06,  0.03,  0.01,  0.00],  # ST segment
    [255, 52, 33,    0.19,  0.26, -0.04,  0.42,  0.46,  0.40,  0.31,  0.22],  # T wave
])  # fmt: skip
# From the right ventricular outflow tract, the commonest origin: wide, like left bundle branch block, axis down.
ECTOPIC_BEAT = np.array([
    [-28, 19, 17,    0.18,  0.75, -0.45, -0.55, -0.20,  0.40,  0.65,  0.60],
    [ 10, 17, 22,    0.25,  1.45, -1.15, -1.80, -1.10,  0.70,  1.25,  1.15],
    [140, 42, 55,   -0.03, -0.12,  0.10,  0.16,  0.12, -0.04, -0.10, -0.09],
    [265, 60, 42,   -0.10, -0.48,  0.38,  0.65,  0.48, -0.18, -0.40, -0.38],
])  # fmt: skip
BEAT_REACH_S = (-0.25, 0.55)


def draw_beat(time_s: Array, waves: Array, previous_rr_s: float = 0.8, breath: float = 0.0) -> Array:
    """A beat at time zero, as a sum of lopsided Gaussians. `breath` runs from -1 (out) to 1 (in)."""
    peak_s, rise_s, fall_s = waves[:, :3].T / 1000
    # The QT interval follows the last cycle only in part; most of its adaptation takes minutes.
    peak_s = np.where(peak_s > 0.1, peak_s * (previous_rr_s / 0.8) ** 0.06, peak_s)
    offset_s = time_s[:, None] - peak_s
    shapes = np.exp(-0.5 * (offset_s / np.where(offset_s < 0, rise_s, fall_s)) ** 2)
    return shapes @ _breathe(waves[:, 3:], breath)


def _breathe(heights: Array, breath: float) -> Array:
    """Breathing in turns the heart by a few degrees in the frontal and transverse planes, and lowers the voltage."""
    (c1, c2), (s1, s2) = (f(np.radians([3, 4]) * breath) for f in (np.cos, np.sin))
    rotation = np.array([[c1, s1, 0], [-s1, c1, 0], [0, 0, 1]]) @ np.array([[c2, 0, s2], [0, 1, 0], [-s2, 0, c2]])
    return (1 - 0.03 * breath) * (heights + heights @ _TO_HEART_VECTOR @ (rotation - np.eye(3)) @ _LEAD_VECTORS)


@dataclass(frozen=True, eq=False)
class Wander:
    """A smooth random function of time, with zero mean and unit variance, that can be read at any moment."""

    rate_hz: Array
    phase_rad: Array

    @classmethod
    def draw(cls, rng: np.random.Generator, slowest_hz: float, fastest_hz: float) -> "Wander":
        return cls(np.geomspace(slowest_hz, fastest_hz, 5) * rng.uniform(0.85, 1.15, 5), rng.uniform(0, TAU, 5))

    def __call__(self, time_s: Array) -> Array:
        return np.cos(self._angles(time_s)).sum(axis=-1) * np.sqrt(2 / len(self.rate_hz))

    def integral(self, time_s: Array) -> Array:
        return np.sin(self._angles(time_s)) @ (1 / (TAU * self.rate_hz)) * np.sqrt(2 / len(self.rate_hz))

    def _angles(self, time_s: Array) -> Array:
        return TAU * np.multiply.outer(time_s, self.rate_hz) + self.phase_rad


class Fibrillation:
    """Waves whose frequency drifts about 6.2 Hz, and whose size, shape and direction change from cycle to cycle."""

    _MEAN_HZ, _DRIFT_HZ = 6.2, 0.3
    _MAIN_MV = np.array([0.008, 0.036, 0.075, 0.050, 0.034, 0.022, 0.015, 0.011])
    _CROSS_MV = np.array([0.013, 0.018, -0.012, 0.008, 0.012, 0.011, 0.010, 0.009])

    def __init__(self, rng: np.random.Generator) -> None:
        self._drift = Wander.draw(rng, 0.012, 0.14)
        self._jitter, self._size, self._cross_phase = (Wander.draw(rng, low, 1.9) for low in (0.7, 0.15, 0.3))

    def frequency_hz(self, time_s: Array) -> Array:
        """The drifting frequency, about which single cycles jitter."""
        return self._MEAN_HZ + self._DRIFT_HZ * self._drift(time_s)

    def samples(self, time_s: Array) -> Array:
        steady = TAU * (self._MEAN_HZ * time_s + self._DRIFT_HZ * self._drift.integral(time_s))
        jitter = self._jitter(time_s)
        phase = steady + 0.3 * jitter
        main = np.sin(phase) + 0.33 * np.sin(2 * phase + 0.4 * jitter) + 0.11 * np.sin(3 * phase)
        cross = np.cos(steady + 0.9 * self._cross_phase(time_s))
        return np.outer(main * (1 + 0.25 * self._size(time_s)), self._MAIN_MV) + np.outer(cross, self._CROSS_MV)


FLUTTER_HZ = 4.7


def flutter_waves(time_s: Array) -> Array:
    """Typical flutter: a sawtooth that falls slowly and rises fast in II, III and aVF, and upright waves in V1."""
    k = np.arange(1, 5)
    angles = TAU * FLUTTER_HZ * np.outer(time_s, k)
    sawtooth = np.sin(angles) @ [1, 0.36, 0.11, 0.03]
    upright = np.cos(angles + 1.2 * k) @ [1, 0.4, 0.1, 0.02]
    return np.outer(sawtooth, [0.012, 0.125, 0, 0.012, 0.03, 0.035, 0.035, 0.035]) + np.outer(
        upright, [0.008, -0.015, 0.075, 0.045, 0.02, 0.005, -0.005, -0.01]
    )


TACHYCARDIA_HZ = 2.7
# From a focus low in the right atrium: inverted in II, III and aVF. Laid out as P_WAVE, from the wave's middle.
_ECTOPIC_P_WAVE = np.array([
    [-14, 17, 16,    0.02, -0.10, -0.04, -0.03, -0.04, -0.04, -0.04, -0.03],
    [ 16, 16, 19,    0.03, -0.06,  0.10,  0.06,  0.02,  0.00, -0.01, -0.01],
])  # fmt: skip


def tachycardia_waves(time_s: Array) -> Array:
    """Focal atrial tachycardia: separate waves at whole multiples of the cycle, with a flat line between them."""
    from_nearest_s = time_s - np.round(time_s * TACHYCARDIA_HZ) / TACHYCARDIA_HZ
    return draw_beat(from_nearest_s, _ECTOPIC_P_WAVE)


class Tremor:
    """The right arm's electrode shakes at about 5.3 Hz, as in Parkinson's disease."""

    _MEAN_HZ, _DRIFT_HZ, _SIZE_MV = 5.3, 0.1, 0.09
    # Leads I and II are measured from that arm, and it is a third of the chest leads' reference.
    _RIGHT_ARM = np.array([-1, -1, *[-1 / 3] * 6])

    def __init__(self, rng: np.random.Generator) -> None:
        self._drift, self._size = Wander.draw(rng, 0.05, 0.5), Wander.draw(rng, 0.05, 0.5)

    def samples(self, time_s: Array) -> Array:
        phase = TAU * (self._MEAN_HZ * time_s + self._DRIFT_HZ * self._drift.integral(time_s))
        shake = (np.sin(phase) + 0.25 * np.sin(2 * phase + 1)) * (1 + 0.2 * self._size(time_s))
        return np.outer(self._SIZE_MV * shake, self._RIGHT_ARM)
