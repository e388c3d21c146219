"""The validity stage: for each frame of each lead, whether to believe it, and if not, why."""

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.parameters import ValidityParameters
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.analysis.running.frames import Frames
from atrialviewer.analysis.stages.obstacles import Obstacles
from atrialviewer.analysis.stages.rhythm import Rhythm
from atrialviewer.analysis.stages.step import Step
from atrialviewer.analysis.stages.tracking import Ridges
from atrialviewer.analysis.stages.tremor import SAME_LINE_HZ, MendedSignal
from atrialviewer.recording import Array

_SPIKY = 6  # kurtosis: the window holds an artefact or a lone wave
_PLAIN_PEAK = 0.75  # a sudden rise or a spike with this much on one peak is the atria's own
_AFTER_MENDING, _AT_THE_TREMOR = 0.05, 0.35
_UNCERTAIN_END_S, _CLEAR_PEAK = 3.0, 0.5


def judge(
    step: Step, atrial: MendedSignal, frames: Frames, ridges: Ridges, obstacles: Obstacles, rhythm: Rhythm
) -> Array:
    return reasons(atrial, frames, obstacles.reason, ridges, rhythm, step.parameters.validity)


def reasons(
    atrial: MendedSignal,
    frames: Frames,
    obstacle: Array,
    ridges: Ridges,
    rhythm: Rhythm,
    parameters: ValidityParameters,
) -> Array:
    """(frames, leads). The first rule that applies gives the reason."""
    burst = (ridges.rms_uv > parameters.noise_ratio * ridges.usual_uv) | (ridges.kurtosis > _SPIKY)
    # Noise throws up a peak for a few seconds at a time; f-waves keep theirs.
    lasting = [ndimage.uniform_filter1d(ridges.clarity, frames.count_of(length_s), axis=0) for length_s in (5, 21)]
    faint = np.mean(lasting, axis=0) < parameters.min_concentration + _doubt_after_mending(atrial, frames, ridges)
    # An episode's ends are uncertain, so there a frame must show the waves by itself.
    near_end = frames.near(frames.edges_s[1:-1][np.diff(rhythm.atrial)], _UNCERTAIN_END_S)
    faint |= near_end[:, None] & (ridges.concentration < _CLEAR_PEAK)
    unclear = (faint | (burst & (ridges.concentration < _PLAIN_PEAK))) & ~rhythm.has_rate[:, None]
    rules = (
        ((obstacle != Reason.VALID) & (obstacle != Reason.RARE_BEAT), obstacle),
        (rhythm.unreadable[:, None], Reason.NOISE),
        (~rhythm.atrial[:, None], Reason.NO_ATRIAL_SIGNAL),
        ((obstacle == Reason.RARE_BEAT) & ~rhythm.has_rate[:, None], Reason.RARE_BEAT),
        (unclear, Reason.NOISE),
    )
    return np.select([where for where, _ in rules], [np.asarray(why) for _, why in rules]).astype(np.uint8)


def _doubt_after_mending(atrial: MendedSignal, frames: Frames, ridges: Ridges) -> Array:
    """How much clearer a peak must be. Taking out an electrode takes part of the waves, and leaves some tremor."""
    doubt = np.zeros_like(ridges.concentration)
    for artefact in atrial.artefacts:
        rows = slice(*np.searchsorted(frames.time_s, (artefact.start_s, artefact.end_s)))
        is_at_tremor = np.abs(ridges.frequency_hz[rows] - artefact.frequency_hz) < SAME_LINE_HZ
        doubt[rows] = np.where(is_at_tremor, _AT_THE_TREMOR, _AFTER_MENDING)
    return doubt


def reasons_by_snr(obstacle: Array, snr: Array, threshold: float) -> Array:
    """The published rule (section VI-C), for one lead."""
    weak = (obstacle == Reason.VALID) & ~(snr >= threshold)
    return np.where(weak, Reason.NO_ATRIAL_SIGNAL, obstacle).astype(np.uint8)
