"""The rhythm stage: which frames lie in fibrillation or flutter, from RR intervals, P waves and the spectrum."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.frames import Frames
from atrialviewer.analysis.parameters import EpisodeParameters
from atrialviewer.analysis.tracking import Ridges
from atrialviewer.analysis.ventricular_stages import AtrialSignal
from atrialviewer.engine.rhythm import irregularity, likeliest_states, runs
from atrialviewer.recording import Array

NONE, FIBRILLATION, FLUTTER = range(3)
RHYTHMS = ("none", "fibrillation", "flutter")

_CHANCE_CLARITY = 0.4  # the best lead of a rhythm without f-waves stays under this
_P_WEIGHT, _PEAK_WEIGHT, _NO_P = 3.0, 9.0, 0.07
_ECHO_DISCOUNT = 0.35
_SWITCH_COST = 4.0  # seconds of plain evidence that a change of rhythm needs
_PACED_QRS_S = 0.135
_FASTEST_FLUTTER_HZ, _STEADY_HZ, _FLUTTER_CONCENTRATION = 5.9, 0.1, 0.7


@dataclass(frozen=True, eq=False)
class Rhythm:
    """One entry a frame."""

    kind: Array  # NONE outside episodes
    atrial: Array  # fibrillation or flutter waves may be measured: episodes, and such waves under a paced rhythm


def rhythm_of(
    frames: Frames, atrial: AtrialSignal, ridges: Ridges, assessable: Array, parameters: EpisodeParameters
) -> Rhythm:
    """A signal that has no beats is judged on its spectrum alone."""

    def states(evidence: Array) -> Array:
        return likeliest_states(evidence * frames.step_s, _SWITCH_COST)

    smoothed = ndimage.uniform_filter1d(ridges.clarity, frames.count_of(5), axis=0)
    concentration, lead = smoothed.max(axis=1), smoothed.argmax(axis=1)
    rows, excess = np.arange(len(lead)), concentration - _CHANCE_CLARITY
    frequency_hz = ridges.frequency_hz[rows, lead]
    paced = locked = np.zeros(len(lead), bool)
    if not len(atrial.beats.time_s):
        evidence = _PEAK_WEIGHT * excess
    else:
        time_s, beat_s = frames.time_s, atrial.beats.time_s
        width_s = np.array([known.qrs_end_s - known.qrs_onset_s for known in atrial.beats.classes])[atrial.beats.class_index]
        uneven = np.log(irregularity(beat_s, width_s, time_s) / parameters.irregularity + 1e-3)
        uneven = np.nan_to_num(uneven, nan=-0.5).clip(-1.5, 0.5)
        no_p = np.minimum(parameters.p_wave_likeness - np.interp(time_s, beat_s, atrial.p_wave), _NO_P)
        locked = np.interp(time_s, beat_s, atrial.locked) > 0.5
        # A regular rhythm leaves sharp peaks at twice and three times its own rate.
        turns = frequency_hz * np.interp(time_s, beat_s, ndimage.median_filter(np.diff(beat_s, prepend=0), 5))
        echo = ndimage.uniform_filter1d(np.cos(2 * np.pi * turns) * (turns < 3.5), frames.count_of(5))
        echo = echo.clip(min=0) * (-uneven).clip(0, 1)
        peak = _PEAK_WEIGHT * np.maximum(excess - _ECHO_DISCOUNT * echo, -0.08)
        evidence = np.where(locked, 2, uneven + _P_WEIGHT * no_p + peak)
        wide = np.interp(time_s, beat_s, width_s) > _PACED_QRS_S
        paced = likeliest_states(np.where(wide & ~locked, -uneven, -1) * frames.step_s, 2)

    found = states(np.where(assessable, evidence, 0)) & assessable
    kind = np.where(found & ~paced, FIBRILLATION, NONE).astype(np.uint8)
    # Flutter is one circuit: slow, with a single peak that hardly moves.
    step_hz = np.abs(frequency_hz - ridges.frequency_hz[np.abs(rows - 1).clip(max=rows[-1]), lead])
    wander_hz = ndimage.median_filter(step_hz, frames.count_of(9))
    steady = (wander_hz < _STEADY_HZ * frames.step_s) & (concentration > _FLUTTER_CONCENTRATION)
    flutter = np.where(locked, 1, np.where(steady & (frequency_hz < _FASTEST_FLUTTER_HZ), 0.3, -0.3))
    for first, stop in runs(kind != NONE):
        if frames.edges_s[stop] - frames.edges_s[first] < min(parameters.min_duration_s, frames.end_s - frames.start_s):
            kind[first:stop], found[first:stop] = NONE, False
        else:
            kind[first:stop][states(flutter[first:stop])] = FLUTTER
    return Rhythm(kind, found)
