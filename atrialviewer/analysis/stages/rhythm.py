"""Which frames lie in fibrillation or flutter, from RR intervals, P waves and the atrial spectrum.

Each kind of evidence is a log-odds per second, positive for fibrillation or flutter. Their sum decides.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.parameters import EpisodeParameters
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.cancellation.stage import AtrialSignal
from atrialviewer.analysis.stages.obstacles import Obstacles
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.engine.rhythm.intervals import irregularity, likeliest_states
from atrialviewer.engine.segments import runs
from atrialviewer.engine.ventricular.beat_classes import WIDE_QRS_S
from atrialviewer.recording import Array

NONE, FIBRILLATION, FLUTTER = range(3)
RHYTHMS = ("none", "fibrillation", "flutter")

_CHANCE_CLARITY = 0.4  # the best lead of a rhythm without f-waves stays under this
_PEAK_WEIGHT, _LEAST_PEAK = 9.0, -0.7  # fine fibrillation has no peak, so its absence says only so much
_P_WEIGHT, _MOST_NO_P = 3.0, 0.2  # P waves rule fibrillation out, but noise alone can hide them
_UNEVEN_LIMITS = (-1.5, 0.5)  # a regular pulse says more against it than an irregular one for it
# f-waves never pause, while P waves stand alone and make the signal spiky.
_UNBROKEN_KURTOSIS, _UNBROKEN_WEIGHT, _UNBROKEN_LIMITS = 4.5, 2.0, (-2.0, 0.3)
_HARMONIC_DISCOUNT = 0.35
_LOCKED = 2.0
_SWITCH_COST = 4.0  # of a change of rhythm
_FASTEST_FLUTTER_HZ, _STEADY_HZ_PER_S, _FLUTTER_CLARITY = 5.5, 0.15, 0.6


@dataclass(frozen=True, eq=False)
class Rhythm:
    """One entry a frame."""

    kind: Array  # NONE outside episodes
    atrial: Array  # there are waves to measure: in episodes, and under a paced rhythm
    doubtful: Array  # the beats speak for fibrillation and the spectrum does not, as when noise buries fine f-waves
    assessable: Array  # it counts toward the burden


@dataclass(frozen=True, eq=False)
class _Peak:
    """Of the lead that is clearest at each frame."""

    clarity: Array
    frequency_hz: Array
    step_hz: Array  # from the frame before
    kurtosis: Array
    contested: Array  # another lead has a clear peak elsewhere


def decide(step: Step, atrial: AtrialSignal, frames: Frames, ridges: Ridges, obstacles: Obstacles) -> Rhythm:
    """A signal that has no beats is judged on its spectrum alone."""
    readable, parameters = obstacles.readable, step.parameters.episodes
    peak = _clearest_peak(frames, ridges)
    of_shape = np.clip(_UNBROKEN_WEIGHT * np.log(_UNBROKEN_KURTOSIS / (peak.kurtosis + 1e-3)), *_UNBROKEN_LIMITS)
    if len(atrial.beats.time_s):
        of_beats, of_peak, locked, paced = _evidence(frames, atrial, peak, parameters)
        evidence, doubt = np.where(locked, _LOCKED, of_beats + of_peak + of_shape), of_beats
    else:
        # Spikes here are likely QRS complexes that were not cancelled, and that hide whatever the atria do.
        evidence, doubt = _PEAK_WEIGHT * (peak.clarity - _CHANCE_CLARITY) + np.minimum(of_shape, 0), -of_shape
        locked = paced = np.zeros(len(readable), bool)
    found = likeliest_states(evidence * readable * frames.step_s, _SWITCH_COST) & readable
    kind = np.where(found & ~paced, FIBRILLATION, NONE).astype(np.uint8)

    # Flutter is one circuit: slow, with a single peak that hardly moves and that all leads share.
    steady = ndimage.median_filter(peak.step_hz, frames.count_of(9)) < _STEADY_HZ_PER_S * frames.step_s
    organised = steady & ~peak.contested & (peak.clarity > _FLUTTER_CLARITY) & (peak.frequency_hz < _FASTEST_FLUTTER_HZ)
    flutter = np.select([locked, organised], [1, 0.25], -0.5) * frames.step_s
    shortest_s = min(parameters.min_duration_s, frames.end_s - frames.start_s)
    for first, stop in runs(kind != NONE):
        if frames.edges_s[stop] - frames.edges_s[first] < shortest_s:
            kind[first:stop], found[first:stop] = NONE, False
        else:
            kind[first:stop][likeliest_states(flutter[first:stop], _SWITCH_COST)] = FLUTTER
    doubtful = likeliest_states(np.where(found, -1, doubt) * frames.step_s, _SWITCH_COST) & ~found
    return Rhythm(kind, found, doubtful, readable & ~(found & (kind == NONE)) & ~doubtful)


def _clearest_peak(frames: Frames, ridges: Ridges) -> _Peak:
    clarity = ndimage.uniform_filter1d(ridges.clarity * ~ridges.missing, frames.count_of(5), axis=0)
    rows, lead = np.arange(len(clarity)), clarity.argmax(axis=1)
    frequency_hz, neighbour = ridges.frequency_hz[rows, lead], np.abs(rows - 1).clip(max=rows[-1])
    step_hz = np.abs(frequency_hz - ridges.frequency_hz[neighbour, lead])
    ratio = ridges.frequency_hz / frequency_hz[:, None]
    contested = ((clarity > _CHANCE_CLARITY + 0.1) & (np.abs(ratio - ratio.round()) > 0.1)).any(axis=1)
    return _Peak(clarity[rows, lead], frequency_hz, step_hz, ridges.kurtosis[rows, lead], contested)


def _evidence(
    frames: Frames, atrial: AtrialSignal, peak: _Peak, parameters: EpisodeParameters
) -> tuple[Array, Array, Array, Array]:
    """For each frame: the evidence of the beats and of the peak, whether flutter is locked, whether it looks paced."""
    beat_s, classes = atrial.beats.time_s, atrial.beats.classes
    width_s = np.array([known.qrs_end_s - known.qrs_onset_s for known in classes])[atrial.beats.class_index]

    def at_frames(of_beats: Array) -> Array:
        return np.interp(frames.time_s, beat_s, of_beats)

    uneven = np.log(irregularity(beat_s, width_s, frames.time_s) / parameters.irregularity + 1e-3)
    uneven = np.nan_to_num(uneven, nan=-0.5).clip(*_UNEVEN_LIMITS)
    no_p = np.minimum(_P_WEIGHT * (parameters.p_wave_likeness - at_frames(atrial.views.p_wave)), _MOST_NO_P)

    # A regular rhythm leaves sharp peaks at twice and three times its own rate.
    turns = peak.frequency_hz * at_frames(ndimage.median_filter(np.diff(beat_s, prepend=frames.start_s), 5))
    on_harmonic = ndimage.uniform_filter1d(np.cos(2 * np.pi * turns) * (turns < 3.5), frames.count_of(5))
    discount = _HARMONIC_DISCOUNT * on_harmonic.clip(min=0) * (-uneven).clip(0, 1)
    of_peak = np.maximum(_PEAK_WEIGHT * (peak.clarity - discount - _CHANCE_CLARITY), _LEAST_PEAK)

    locked = at_frames(atrial.locked) > 0.5
    wide = (at_frames(width_s) > WIDE_QRS_S) & ~locked
    paced = likeliest_states(np.where(wide, -uneven, -1) * frames.step_s, _SWITCH_COST / 2)
    return uneven + no_p, of_peak, locked, paced
