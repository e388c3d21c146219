"""What the atrial spectrum says. f-waves give one peak that the leads share, and never pause as P waves do."""

import numpy as np

from atrialviewer.engine.rhythm.windows import Windows, quantiles
from atrialviewer.recording import Array

_AGREEING_HZ = 0.6


def peak_features(
    windows: Windows, clarity: Array, frequency_hz: Array, rms_mv: Array, kurtosis: Array, rr_s: Array
) -> dict[str, Array]:
    """The arrays are (frames, leads), NaN where a lead is missing, and `rr_s` has one entry for each window."""
    clarity_of, frequency_of = windows.means(clarity), windows.means(frequency_hz)
    rms_of, kurtosis_of = np.exp(windows.means(np.log(rms_mv + 1e-9))), windows.means(np.log(kurtosis + 1e-3))
    step_of = windows.means(np.abs(np.diff(frequency_hz, axis=0, prepend=np.nan)))
    spread_of = np.sqrt(np.abs(windows.means(frequency_hz**2) - frequency_of**2))
    clearest = np.nan_to_num(clarity_of, nan=-1).argmax(axis=1)

    def in_clearest(by_lead: Array) -> Array:
        return by_lead[np.arange(len(by_lead)), clearest]

    peak_hz = in_clearest(frequency_of)
    turns = peak_hz * rr_s  # a regular rhythm leaves sharp peaks at whole multiples of its own rate
    agreeing = np.abs(frequency_of - peak_hz[:, None]) < _AGREEING_HZ
    others = np.isfinite(frequency_of).sum(axis=1) - 1
    least_kurtosis, usual_kurtosis = quantiles(kurtosis_of, 0, 0.5)
    return {
        "best_clarity": in_clearest(clarity_of),
        "usual_clarity": quantiles(clarity_of, 0.5)[0],
        "peak_hz": peak_hz,
        "peak_step_hz": in_clearest(step_of),
        "peak_spread_hz": in_clearest(spread_of),
        "peak_turns": turns,
        "off_harmonic": np.abs(turns - np.round(turns)),
        "agreement": np.where(others > 0, (agreeing.sum(axis=1) - 1) / np.maximum(others, 1), np.nan),
        "peak_kurtosis": in_clearest(kurtosis_of),
        "least_kurtosis": least_kurtosis,
        "usual_kurtosis": usual_kurtosis,
        "peak_mv": in_clearest(rms_of),
        "residual_mv": quantiles(rms_of, 0.5)[0],
    }
