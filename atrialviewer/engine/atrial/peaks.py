"""Where atrial peaks lie, and placing a peak between samples."""

import numpy as np

from atrialviewer.recording import Array

ATRIAL_BAND_HZ = (3.0, 12.0)  # where atrial tachyarrhythmias have their fundamental


def vertex(before: Array, top: Array, after: Array) -> Array:
    """The offset, within half a step, of the summit of a parabola through three points."""
    bend = 2 * top - before - after
    return np.divide(after - before, 2 * bend, out=np.zeros_like(bend), where=bend > 0).clip(-0.5, 0.5)


def bins_apart(frequency_hz: Array, ratio: Array | float) -> Array:
    """How many bins of a logarithmic axis lie between a frequency and its multiples."""
    return (len(frequency_hz) - 1) * np.log(ratio) / np.log(frequency_hz[-1] / frequency_hz[0])
