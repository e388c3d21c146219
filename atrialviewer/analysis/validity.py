"""The validity stage: for each frame of each lead, whether to believe it, and if not, why."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.frames import Frames
from atrialviewer.analysis.parameters import ValidityParameters
from atrialviewer.analysis.request import Request
from atrialviewer.analysis.results.tables import Reason
from atrialviewer.analysis.rhythm import NONE, Rhythm, rhythm_of
from atrialviewer.analysis.ridges import Ridges
from atrialviewer.analysis.ventricular_stages import AtrialSignal
from atrialviewer.recording import Array

_FLAT_UV = 0.1
_NO_BEATS_S = 4  # with no beat this near, the ECG is unreadable, not merely slow
_SPIKY = 6  # kurtosis: the window holds an artefact or a lone wave
_PLAIN_PEAK = 0.75  # a sudden rise or a spike with this much on one peak is the atria's own


@dataclass(frozen=True, eq=False)
class Judgement:
    rare: Array  # for each beat
    obstacle: Array  # (frames, leads) of the reasons that need no look at the spectrum
    reason: Array  # (frames, leads)
    rhythm: Rhythm
    assessable: Array  # for each frame: it counts toward the burden

    def of_lead(self, lead: int) -> "Judgement":
        return replace(self, obstacle=self.obstacle[:, [lead]], reason=self.reason[:, [lead]])


def judge(request: Request, atrial: AtrialSignal, frames: Frames, ridges: Ridges) -> Judgement:
    request.progress("validity", 0)
    p, beat_s = request.parameters, atrial.beats.time_s
    rare = atrial.support < p.beats.min_class_size
    beatless = ~frames.near(beat_s, _NO_BEATS_S) & (p.cancellation.method != "none")

    # VALID here is z = 1 of Stridh et al. 2004, equation 36. As published, a rare beat anywhere in the window counts;
    # otherwise only one where the taper gives it weight.
    obstacle = np.zeros(ridges.rms_uv.shape, np.uint8)
    obstacle[frames.near(beat_s[rare], frames.window_s / (2 if p.validity.method == "snr" else 4))] = Reason.RARE_BEAT
    obstacle[beatless] = Reason.NOISE
    obstacle[ridges.missing | (ridges.rms_uv < _FLAT_UV)] = Reason.GAP
    obstacle[frames.overlapping(request.edits.excluded_s)] = Reason.EXCLUDED

    readable = has_signal(obstacle).any(axis=1) & ~beatless
    rhythm = rhythm_of(frames, atrial, ridges, readable, p.episodes)
    paced = rhythm.atrial & (rhythm.kind == NONE)
    assessable = readable & ~paced & ~rhythm.doubtful
    return Judgement(rare, obstacle, reasons(frames, obstacle, ridges, rhythm, p.validity), rhythm, assessable)


def has_signal(reason: Array) -> Array:
    return (reason != Reason.GAP) & (reason != Reason.EXCLUDED)


def reasons(frames: Frames, obstacle: Array, ridges: Ridges, rhythm: Rhythm, parameters: ValidityParameters) -> Array:
    """(frames, leads). The first rule that applies gives the reason."""
    usual_uv = [ndimage.median_filter(rms_uv, frames.count_of(60), mode="reflect") for rms_uv in ridges.rms_uv.T]
    burst = (ridges.rms_uv > parameters.noise_ratio * np.column_stack(usual_uv)) | (ridges.kurtosis > _SPIKY)
    # Noise throws up a peak for a few seconds at a time; f-waves keep theirs.
    lasting = [ndimage.uniform_filter1d(ridges.clarity, frames.count_of(length_s), axis=0) for length_s in (5, 21)]
    faint = np.mean(lasting, axis=0) < parameters.min_concentration
    rules = (
        ((obstacle != Reason.VALID) & (obstacle != Reason.RARE_BEAT), obstacle),
        (rhythm.doubtful[:, None], Reason.NOISE),
        (~rhythm.atrial[:, None], Reason.NO_ATRIAL_SIGNAL),
        (obstacle == Reason.RARE_BEAT, Reason.RARE_BEAT),
        (faint | (burst & (ridges.concentration < _PLAIN_PEAK)), Reason.NOISE),
    )
    return np.select([where for where, _ in rules], [np.asarray(why) for _, why in rules]).astype(np.uint8)


def reasons_by_snr(obstacle: Array, snr: Array, threshold: float) -> Array:
    """The published rule (section VI-C), for one lead."""
    weak = (obstacle == Reason.VALID) & ~(snr >= threshold)
    return np.where(weak, Reason.NO_ATRIAL_SIGNAL, obstacle).astype(np.uint8)
