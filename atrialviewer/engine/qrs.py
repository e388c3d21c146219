"""Finding QRS complexes in any number of leads."""

import numpy as np
from scipy import ndimage, signal

from atrialviewer.engine.filtering import bandpass
from atrialviewer.recording import Array


def detect_qrs(ecg: Array, fs: float, threshold: float = 0.3, refractory_s: float = 0.2) -> Array:
    """The centre of each QRS complex, in seconds from the first sample."""
    power = ndimage.uniform_filter1d(bandpass(ecg, fs, 8, 25) ** 2, round(0.1 * fs) | 1, axis=0).clip(0)
    background = np.maximum(np.median(power, axis=0), 1e-8)
    envelope = np.sqrt((power / background).sum(axis=1))
    level = ndimage.median_filter(ndimage.maximum_filter1d(envelope, round(2 * fs)), round(8 * fs))
    peaks, _ = signal.find_peaks(envelope, height=threshold * level + 1e-6, distance=max(1, round(refractory_s * fs)))
    return peaks / fs
