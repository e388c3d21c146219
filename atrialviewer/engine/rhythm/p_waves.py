"""Whether a P wave comes before each QRS complex."""

import numpy as np
from scipy import ndimage

from atrialviewer.engine.segments import Segments
from atrialviewer.recording import Array

WINDOW_S = (-0.28, -0.08)  # from the centre of a narrow QRS
_NEIGHBOURS = 4  # on each side
_SMALLEST_MV = 0.005  # RMS: what repeats below this is the cancellation's own trace


def repeating_share(atrial: Array, fs: float, beat_s: Array, conducted: Array) -> Array:
    """For each beat, how well the stretch before it matches that before its neighbours, from -1 to 1.

    A P wave keeps its shape and its distance from the QRS; f-waves arrive in any phase and give about zero.
    The better half of the leads counts. A beat that is not `conducted` takes its neighbours' value.
    """
    if conducted.sum() < 2:
        return np.zeros(len(beat_s))
    waves = Segments.around(beat_s[conducted], *WINDOW_S, fs, len(atrial)).cut(atrial)
    length = waves.shape[1]
    trend = np.linalg.qr(np.vander(np.arange(length), 2))[0].astype(np.float32)
    waves -= trend @ (trend.T @ waves)
    waves /= np.sqrt(np.square(waves).sum(axis=1, keepdims=True) + length * _SMALLEST_MV**2)
    width = 2 * _NEIGHBOURS + 1
    others = width * ndimage.uniform_filter1d(waves, width, axis=0, mode="constant") - waves
    match = (waves * others).sum(axis=1) / (np.sqrt(np.square(others).sum(axis=1)) + 1e-6)
    match = np.sort(ndimage.uniform_filter1d(match, 5, axis=0), axis=1)[:, match.shape[1] // 2 :].mean(axis=1)
    return np.interp(beat_s, beat_s[conducted], match)
