"""95% intervals, which answer: would another stretch of this patient give another number?

Frames overlap and the waves drift, so a standard error over frames is far too small. The square of the half-width is
instead a sum of three terms, whose weights `fitting/intervals.py` fits to excerpts of real fibrillation.
"""

import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from atrialviewer.analysis.results.statistics import median
from atrialviewer.analysis.results.tables import Summary, Trend
from atrialviewer.recording import Array
from atrialviewer.shipped import resource

_USUAL_S, _USUAL_HZ = 10, 6
_BLOCKS, _SHORTEST_BLOCK_S = 5, 60
_STUDENT_T = 2.776  # for the mean of five blocks


@dataclass(frozen=True)
class Quantity:
    field: str  # of Summary and of Trend
    low: str  # of Summary
    high: str
    is_ratio: bool = False  # its errors are shares of it, so its interval is even on a logarithmic scale

    def scaled(self, values: Array | float) -> Array:
        return np.log(np.maximum(values, 1e-9)) if self.is_ratio else np.asarray(values)

    def bounds_in(self, summary: Summary) -> tuple[float, float]:
        return getattr(summary, self.low), getattr(summary, self.high)


FREQUENCY = Quantity("frequency_hz", "frequency_low_hz", "frequency_high_hz")
AMPLITUDE = Quantity("amplitude_uv", "amplitude_low_uv", "amplitude_high_uv", is_ratio=True)
DECAY = Quantity("decay", "decay_low", "decay_high")
QUANTITIES = (FREQUENCY, AMPLITUDE, DECAY)


def intervals(summary: Summary, trend: Trend, valid: Array) -> dict[str, float]:
    """The summary's fields for the ends of its intervals. `valid` chooses the frames that it rests on."""
    ends = {}
    for quantity in QUANTITIES:
        value = getattr(summary, quantity.field)
        if summary.atrial_signal and math.isfinite(value):
            fitted = math.sqrt(np.dot(_fitted()[quantity.field]["weights"], terms(quantity, summary, trend, valid)))
            half = max(fitted, _of_blocks(_values(quantity, trend, valid), summary.valid_s))
            if quantity.is_ratio:
                ends[quantity.low], ends[quantity.high] = value / math.exp(half), value * math.exp(half)
            else:
                ends[quantity.low], ends[quantity.high] = value - half, value + half
    return ends


def terms(quantity: Quantity, summary: Summary, trend: Trend, valid: Array) -> tuple[float, float, float]:
    """The scatter and the noise, which average out over time, and the drift, which does not."""
    brevity = _USUAL_S / summary.valid_s
    off_peak = 1 - np.nan_to_num(median(trend.concentration[valid]))
    values = _values(quantity, trend, valid)
    scatter = float(np.mean(np.abs(values - np.median(values))))  # a hop of the track would swell a variance
    drift = 1.0
    if quantity is FREQUENCY:  # fast fibrillation wanders by more hertz than slow; one circuit holds flutter still
        drift = 0.0 if summary.rhythm == "flutter" else summary.frequency_hz / _USUAL_HZ
    return brevity * scatter**2, brevity * off_peak**2, drift**2


def difference_interval(quantity: Quantity, before: Summary, after: Summary) -> tuple[float, float]:
    """Of after less before. The arms of the two intervals add as squares, which is exact for normal errors only, so
    the sum is scaled to hold 95% of real pairs of stretches."""
    old, new = getattr(before, quantity.field), getattr(after, quantity.field)
    (old_low, old_high), (new_low, new_high) = quantity.bounds_in(before), quantity.bounds_in(after)
    below, above = math.hypot(new - new_low, old_high - old), math.hypot(new_high - new, old - old_low)
    scale = _fitted()[quantity.field]["pair_scale"]
    return new - old - scale * below, new - old + scale * above


def _values(quantity: Quantity, trend: Trend, valid: Array) -> Array:
    values = getattr(trend, quantity.field)[valid]
    return quantity.scaled(values[np.isfinite(values)])


def _of_blocks(values: Array, valid_s: float) -> float:
    """Over hours the waves can change by more than any minute shows."""
    if valid_s < _BLOCKS * _SHORTEST_BLOCK_S or len(values) < _BLOCKS:
        return 0.0
    medians = [np.median(block) for block in np.array_split(values, _BLOCKS)]
    return float(_STUDENT_T * np.std(medians, ddof=1) / math.sqrt(_BLOCKS))


@cache
def _fitted() -> dict[str, Any]:
    return resource("intervals.toml")
