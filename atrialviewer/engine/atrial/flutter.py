"""Flutter waves that are locked to the QRS, as in fixed conduction, and so would vanish with the average beat."""

import numpy as np

from atrialviewer.engine.segments import Segments, class_sums
from atrialviewer.recording import Array

CYCLE_S = np.arange(0.16, 0.321, 0.002)  # 190 to 375 a minute
STRETCH_S = 10  # each stretch of about this length is judged by itself
_MIN_BEATS = 5
_MIN_LOCKING = 0.5
_MIN_SLOPE_MV_S = 0.4  # a 15 microvolt wave at 5 Hz
_LONGEST_S = 1.0
_HARMONICS = 3


def locked_waves(
    ecg: Array, fs: float, beat_s: Array, qrs_s: Array, typical: Array, min_likeness: float
) -> tuple[Array, Array]:
    """The locked flutter waves as (samples, leads), and for each beat whether it lies in such flutter.

    `qrs_s` is each beat's QRS onset and end, and `typical` marks the beats that may be averaged. A stretch is
    flutter if its RR intervals are whole numbers of one cycle, and what lies between its beats repeats with it.
    """
    waves, found = np.zeros_like(ecg), np.zeros(len(beat_s), bool)
    rr_s = np.diff(beat_s, append=np.nan)
    used = typical & np.r_[typical[1:], False] & (rr_s < 2)
    count = max(1, round(len(ecg) / fs / STRETCH_S))
    stretch = np.minimum(beat_s // STRETCH_S, count - 1).astype(int)
    if used.sum() < _MIN_BEATS:
        return waves, found
    turns = rr_s[used, None] / CYCLE_S
    size = np.bincount(stretch[used])
    locking = class_sums((np.cos(2 * np.pi * turns) * (turns > 1.5))[:, :, None], stretch[used])[:, :, 0]
    locking /= np.maximum(size, 1)[:, None]
    candidates = np.flatnonzero((size >= _MIN_BEATS) & (locking.max(axis=1) >= _MIN_LOCKING))
    if not len(candidates):
        return waves, found

    span = Segments.around(beat_s[used], 0, _LONGEST_S, fs, len(ecg))
    between = (span.time_s > qrs_s[used, 1:]) & (span.time_s < (rr_s + np.roll(qrs_s[:, 0], -1))[used, None])
    between = between[:, :, None].astype(np.float32)
    seen = class_sums(between, stretch[used])
    means = class_sums(span.cut(ecg) * between, stretch[used]) / np.maximum(seen, 1)
    for index in candidates:
        known = seen[index, :, 0] >= max(3, size[index] / 3)
        mean, time_s = means[index, known], span.time_s[known]
        peaks = (locking[index] >= _MIN_LOCKING) & (locking[index] > np.r_[2, locking[index, :-1]])
        peaks &= locking[index] >= np.r_[locking[index, 1:], 2]
        likeness, cycle_s = max(((_likeness(mean, fs, c), c) for c in CYCLE_S[peaks]), default=(0, 0))
        # A T and a P wave can mimic one more cycle by chance, but not two or three.
        if likeness >= min_likeness - 0.2 * np.clip((len(mean) / fs - cycle_s - 0.33) / 0.25, 0, 1):
            member = stretch == index
            found |= member
            rows = slice(
                round(index * STRETCH_S * fs), None if index == count - 1 else round((index + 1) * STRETCH_S * fs)
            )
            phase = _phase(np.arange(len(ecg))[rows] / fs, beat_s, cycle_s)
            waves[rows] = _harmonics(phase) @ _periodic_part(mean, time_s, cycle_s)
    return waves, found


def _likeness(mean: Array, fs: float, cycle_s: float) -> float:
    """How well the slope of the mean beat repeats one cycle later, in the quarter of the leads where it does best.

    Slopes weigh the flutter waves above the slower T wave.
    """
    slope = (mean[2:] - mean[:-2]) * fs / 2
    lag, fraction = int(cycle_s * fs), cycle_s * fs % 1
    if len(slope) - lag - 1 < 0.06 * fs:
        return 0
    early, late = slope[: -lag - 1], (1 - fraction) * slope[lag:-1] + fraction * slope[lag + 1 :]
    early, late = early - early.mean(axis=0), late - late.mean(axis=0)
    likeness = 2 * (early * late).mean(axis=0) / ((early**2 + late**2).mean(axis=0) + _MIN_SLOPE_MV_S**2 / 10)
    return float(np.sort(likeness)[-max(1, len(likeness) // 4) :].mean())


def _periodic_part(mean: Array, time_s: Array, cycle_s: float) -> Array:
    """The harmonics' coefficients, fitted along with a line and a few broad humps that take the T wave."""
    humps = np.exp(-0.5 * ((time_s[:, None] - np.arange(0.1, 0.41, 0.05)) / 0.05) ** 2)
    design = np.column_stack([_harmonics(time_s / cycle_s), 2 * humps, 10 * np.ones_like(time_s), 10 * time_s])
    return np.linalg.solve(design.T @ design + np.eye(design.shape[1]), design.T @ mean)[: 2 * _HARMONICS]


def _phase(time_s: Array, beat_s: Array, cycle_s: float) -> Array:
    """In cycles: a whole number at every beat, and at the usual pace beyond the first and last."""
    turns = np.r_[0, np.cumsum(np.round(np.diff(beat_s) / cycle_s))]
    return np.interp(time_s, beat_s, turns) + (time_s - time_s.clip(beat_s[0], beat_s[-1])) / cycle_s


def _harmonics(phase: Array) -> Array:
    angle = 2 * np.pi * np.outer(phase, np.arange(1, _HARMONICS + 1))
    return np.column_stack([np.cos(angle), np.sin(angle)])
