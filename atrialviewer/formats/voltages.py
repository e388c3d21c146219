"""Whether voltages look like an ECG's, and which unit, rate and leads would make them."""

from collections.abc import Sequence

import numpy as np

from atrialviewer.formats.channels import MILLIVOLTS
from atrialviewer.recording import STANDARD_LEADS, Array

PLAUSIBLE_SWING_MV = (0.05, 30.0)
LOOK_SAMPLES = 30_000  # enough to judge a file by


def swing(values: Array, fs: float) -> float:
    """Peak-to-peak size of a typical two seconds in a typical column. 0 if all is flat or missing."""
    parts = np.array_split(values, max(1, int(len(values) / (2 * fs))))
    swings = np.array([np.fmax.reduce(part) - np.fmin.reduce(part) for part in parts])
    return float(np.median(swings[swings > 0])) if (swings > 0).any() else 0.0


def voltage_warning(millivolts: Array, fs: float) -> str | None:
    size_mv = swing(millivolts, fs)
    if size_mv == 0 or PLAUSIBLE_SWING_MV[0] <= size_mv <= PLAUSIBLE_SWING_MV[1]:
        return None
    return (
        f"The signal swings by about {size_mv:.3g} mV, where an ECG swings by 0.5 to 3 mV. "
        "Check the unit before you trust any amplitude."
    )


def is_normalized(millivolts: Array) -> bool:
    """Whether every lead of a whole recording spans exactly 1, or exactly 2: no heart does that."""
    spans = np.fmax.reduce(millivolts) - np.fmin.reduce(millivolts)
    spans = spans[spans > 0]
    is_one_span = any(np.all(np.abs(spans / span - 1) < 0.005) for span in (1, 2))
    # Copies of one test signal share their span by nature.
    return is_one_span and len(spans) >= 3 and np.unique(millivolts[:2000], axis=1).shape[1] >= 3


def millivolt_factors(units: Sequence[str | None], values: Array, fs: float, gain: float | None = None) -> Array:
    """Without a gain, any scale is as true as another for counts, so they get the power of ten that suits ECG paper."""
    factors = np.array([MILLIVOLTS.get(unit or "", np.nan) for unit in units])
    if (are_counts := np.isnan(factors)).any():
        factors[are_counts] = gain or 10.0 ** -np.round(np.log10(swing(values[:, are_counts], fs) or 1))
    return factors


def likely_unit(values: Array, fs: float) -> str:
    size = swing(values, fs) or 1.0
    return min(MILLIVOLTS, key=lambda unit: abs(np.log(size) + np.log(MILLIVOLTS[unit])))


def likely_fs(n_samples: int) -> float:
    """Resting ECGs last ten seconds; else take the commonest rate."""
    return n_samples / 10 if n_samples / 10 in (200, 250, 256, 300, 360, 400, 500, 512, 1000, 2000) else 500.0


def likely_leads(values: Array) -> list[str]:
    count = values.shape[1]
    if count == 12:
        one, two, _, fourth, fifth = np.nan_to_num(values[:, :5]).T
        avr = -(one + two) / 2
        if np.abs(fifth - avr).sum() < 0.1 * np.abs(fourth - avr).sum():
            return ["I", "II", "III", "aVL", "aVR", "aVF", *STANDARD_LEADS[6:]]
        return list(STANDARD_LEADS)
    if count == 8:
        return ["I", "II", *STANDARD_LEADS[6:]]
    return ["ECG"] if count == 1 else [f"ECG {number + 1}" for number in range(count)]
