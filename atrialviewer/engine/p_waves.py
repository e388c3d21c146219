"""Whether a P wave comes before each QRS complex."""

import numpy as np
from scipy import ndimage

from atrialviewer.engine.segments import Segments
from atrialviewer.recording import Array

WINDOW_S = (-0.30, -0.08)  # from the centre of the QRS
_NEIGHBOURS = 4  # on each side


def repeating_share(atrial: Array, fs: float, beat_s: Array, labels: Array) -> Array:
    """For each beat, how well the stretch before it matches that before its neighbours, from -1 to 1.

    A P wave keeps its shape and its distance from the QRS; f-waves arrive in any phase and give about zero.
    """
    if len(beat_s) < 2:
        return np.zeros(len(beat_s))
    waves = Segments.around(beat_s, *WINDOW_S, fs, len(atrial)).cut(atrial)
    ramp = np.linspace(-1, 1, waves.shape[1], dtype=np.float32)[:, None]
    waves = waves - waves.mean(axis=1, keepdims=True)
    waves -= ramp * (ramp * waves).sum(axis=1, keepdims=True) / (ramp**2).sum()
    waves /= np.sqrt(np.square(waves).sum(axis=1, keepdims=True)) + 1e-6
    others = ndimage.uniform_filter1d(waves, 2 * _NEIGHBOURS + 1, axis=0, mode="constant") * (2 * _NEIGHBOURS + 1) - waves
    others /= np.sqrt(np.square(others).sum(axis=1, keepdims=True)) + 1e-6
    return (waves * others).sum(axis=1).mean(axis=1)
