"""The rhythm stage: which frames lie in an episode of fibrillation or flutter."""

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.frames import Frames
from atrialviewer.analysis.parameters import EpisodeParameters
from atrialviewer.analysis.tracking import Ridges
from atrialviewer.engine import rhythm
from atrialviewer.recording import Array

NONE, FIBRILLATION, FLUTTER = range(3)
RHYTHMS = ("none", "fibrillation", "flutter")


def rhythms(frames: Frames, beat_s: Array, p_wave: Array, ridges: Ridges, parameters: EpisodeParameters) -> Array:
    if len(beat_s) < 3:
        return np.zeros(len(frames.time_s), np.uint8)
    irregular = np.clip(np.log(rhythm.irregularity(beat_s) / parameters.irregularity + 1e-3), -1.5, 0.7)
    p = ndimage.uniform_filter1d(p_wave, 5)
    evidence = np.interp(frames.time_s, beat_s, irregular + 3 * (parameters.p_wave_share - p))
    return rhythm.likeliest_states(evidence * frames.step_s, 4.0).astype(np.uint8)
