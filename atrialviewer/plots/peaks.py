"""The spectral peak that a reader points at."""

import numpy as np

from atrialviewer.recording import Array

_REACH = 1.08  # a peak counts if the pointer's frequency is within this factor of it


def peak_near(frequency_hz: Array, magnitude: Array, pointed_hz: float) -> float:
    """The highest local maximum within reach, or else the very frequency pointed at."""
    is_peak = np.pad((magnitude[1:-1] > magnitude[:-2]) & (magnitude[1:-1] >= magnitude[2:]), 1)
    near = np.flatnonzero(is_peak & (frequency_hz > pointed_hz / _REACH) & (frequency_hz < pointed_hz * _REACH))
    return float(frequency_hz[near[magnitude[near].argmax()]]) if len(near) else pointed_hz
