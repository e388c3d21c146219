"""How wide each moment's peak is in a distribution, in bins. The loops run while the window scrolls."""

import numpy as np

from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.recording import Array


def half_power_bins(power: Array, ridge_bin: Array) -> Array:
    """The narrowest band about the ridge that holds half the power. NaN where there is no ridge, or no power."""
    widths = np.full(len(power), np.nan)
    _half_power(packed(power), np.rint(ridge_bin), widths)
    return widths


def half_height_bins(power: Array, ridge_bin: Array) -> Array:
    """Between the places on either side of the ridge where the power first falls to half. NaN if it never does."""
    widths = np.full(len(power), np.nan)
    _half_height(packed(power), np.rint(ridge_bin), widths)
    return widths


@compiled
def _half_power(power: Array, peaks: Array, widths: Array) -> None:
    bins = power.shape[1]
    for moment, row in enumerate(power):
        lacking = 0.0
        for index in range(bins):
            lacking += row[index] / 2
        if not (0 <= peaks[moment] < bins and lacking > 0):
            continue
        peak = int(peaks[moment])
        for distance in range(bins):
            gain = row[peak - distance] if distance <= peak else 0.0
            gain += row[peak + distance] if 0 < distance < bins - peak else 0.0
            if gain >= lacking:
                widths[moment] = 2 * (distance + lacking / gain) - 1 if distance else lacking / gain
                break
            lacking -= gain


@compiled
def _half_height(power: Array, peaks: Array, widths: Array) -> None:
    for moment, row in enumerate(power):
        if 0 <= peaks[moment] < len(row):
            peak = int(peaks[moment])
            widths[moment] = _to_half(row, peak, -1) + _to_half(row, peak, 1)


@compiled
def _to_half(row: Array, peak: int, step: int) -> float:
    half, index = row[peak] / 2, peak + step
    while half > 0 and 0 <= index < len(row):
        if row[index] <= half:
            return abs(index - peak) - (half - row[index]) / (row[index - step] - row[index])
        index += step
    return np.nan
