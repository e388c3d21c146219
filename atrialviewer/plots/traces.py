"""Signals read for a figure. The window reads its own ahead of the scrolling, off the UI thread."""

import math

import numpy as np

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.plots.layers import Points
from atrialviewer.plots.reducing.decimation import extremes
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import Recording

_MOST_POINTS = 12_000  # of a trace; beyond it, each pair of points is the least and the most of a stretch
_BLOCK_SAMPLES = 200_000
_LONGEST_FULL_RATE_S = 120


def ecg_mv(scene: Scene) -> Points:
    """Times, and the filtered samples of all leads."""
    from atrialviewer.analysis.results.filtered_recording import filtered

    return _trace(scene, filtered(scene.analysis.recording, scene.analysis.parameters.filter))


def residual_mv(scene: Scene) -> Points:
    """Times, and the analysed lead's residual: at 50 Hz where the span is too long to show more."""
    analysis = scene.analysis
    if scene.length_s <= _LONGEST_FULL_RATE_S:
        time_s, millivolts = _trace(scene, analysis.residual)
        return time_s, millivolts[:, scene.lead_index]
    atrial = analysis.lead_mv
    slow = Recording(ATRIAL_FS, (analysis.lead,), len(atrial), lambda start, stop: atrial[start:stop][:, None])
    time_s, millivolts = _trace(scene, slow, analysis.start_s)
    return time_s, millivolts[:, 0]


def _trace(scene: Scene, recording: Recording, first_sample_s: float = 0) -> Points:
    start, stop = (round((time_s - first_sample_s) * recording.fs) for time_s in scene.span_s)
    stop = min(stop, recording.n_samples)
    if stop - start <= _MOST_POINTS:
        return first_sample_s + np.arange(start, stop) / recording.fs, recording.samples(start, stop)
    step = math.ceil(2 * (stop - start) / _MOST_POINTS)
    block = step * math.ceil(_BLOCK_SAMPLES / step)
    blocks = [extremes(recording.samples(at, min(at + block, stop)), step) for at in range(start, stop, block)]
    time_s = first_sample_s + np.arange(start, stop, step) / recording.fs
    return time_s.repeat(2), np.concatenate(blocks)
