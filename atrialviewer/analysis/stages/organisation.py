"""Which part of the episodes is flutter or atrial tachycardia, and not fibrillation."""

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.results.odds import SUREST
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.engine.rhythm.states import likeliest_states
from atrialviewer.engine.segments import runs
from atrialviewer.recording import Array

_FASTEST_FLUTTER_HZ, _STEADY_HZ_PER_S = 5.5, 0.15
_FLUTTER_CLARITY, _RIVAL_CLARITY = 0.6, 0.5
# What a second says for flutter: with a wave that repeats, with one steady peak, and with neither.
_FOR_FLUTTER = (1.0, 0.4, -0.6)
_RENAMING_COST = 45.0  # fibrillation has spells that look organised, and they do not make it a new episode


def repeating_wave(atrial: AtrialSignal, frames: Frames) -> Array:
    """For each frame, the log-odds that one atrial wave repeats. Above zero, the cancellation has kept that wave."""
    if not len(atrial.beats.time_s):
        return np.full(len(frames), -SUREST)
    return np.interp(frames.time_s, atrial.beats.time_s, atrial.organised).clip(-SUREST, SUREST)


def flutter_frames(frames: Frames, ridges: Ridges, used: list[int], found: Array, repeats: Array) -> Array:
    """Of the frames that are `found` to lie in episodes."""
    steady = _has_one_steady_peak(frames, ridges, used)
    evidence = np.select([repeats, steady], _FOR_FLUTTER[:2], _FOR_FLUTTER[2]) * np.diff(frames.edges_s)
    is_flutter = np.zeros(len(frames), bool)
    for first, stop in runs(found):
        is_flutter[first:stop] = likeliest_states(evidence[first:stop], _RENAMING_COST)
    return is_flutter


def _has_one_steady_peak(frames: Frames, ridges: Ridges, used: list[int]) -> Array:
    """Flutter is one circuit: slow, with a single peak that hardly moves and that all leads share."""
    leads = used or slice(None)
    clarity = ridges.lasting_clarity(frames, leads)
    track_hz = ridges.frequency_hz[:, leads]
    frame, clearest = np.arange(len(frames)), clarity.argmax(axis=1)
    peak_hz = track_hz[frame, clearest]

    neighbour = np.abs(frame - 1).clip(max=frame[-1])
    step_hz = ndimage.median_filter(np.abs(peak_hz - track_hz[neighbour, clearest]), frames.count_of(9))
    is_clear = clarity[frame, clearest] > _FLUTTER_CLARITY
    is_steady = is_clear & (step_hz < _STEADY_HZ_PER_S * frames.step_s) & (peak_hz < _FASTEST_FLUTTER_HZ)
    multiple = track_hz[is_steady] / peak_hz[is_steady, None]
    has_rival = ((clarity[is_steady] > _RIVAL_CLARITY) & (np.abs(multiple - multiple.round()) > 0.1)).any(axis=1)
    is_steady[is_steady] = ~has_rival
    return is_steady
