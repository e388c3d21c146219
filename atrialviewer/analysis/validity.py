"""The validity stage: for each frame, whether to believe it, and if not, why."""

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.frames import Frames
from atrialviewer.analysis.parameters import ValidityParameters
from atrialviewer.analysis.tables import Reason
from atrialviewer.analysis.tracking import Ridges
from atrialviewer.recording import Array

FLAT_UV = 0.1
_PLAIN_PEAK = 0.7  # a sudden rise with this much on one peak is the atria's own


def reliability(
    frames: Frames, ridges: Ridges, rare_s: Array, excluded_s: tuple[tuple[float, float], ...], strict: bool
) -> Array:
    """(frames, leads) of reasons that need no look at the signal. VALID is z = 1 of Stridh et al. 2004, equation 36.

    As published, a rare beat anywhere in the window counts. Otherwise only one where the taper gives it weight.
    """
    reason = np.zeros(ridges.rms_uv.shape, np.uint8)
    reason[frames.near(rare_s, frames.window_s / (2 if strict else 4))] = Reason.RARE_BEAT
    reason[ridges.missing | (ridges.rms_uv < FLAT_UV)] = Reason.GAP
    reason[frames.overlapping(excluded_s)] = Reason.EXCLUDED
    return reason


def judged(frames: Frames, reliable: Array, ridges: Ridges, atrial: Array, parameters: ValidityParameters) -> Array:
    """(frames, leads) of reasons. `atrial` marks the frames whose rhythm is fibrillation or flutter."""
    usual_uv = np.column_stack([ndimage.median_filter(x, frames.count_of(60), mode="reflect") for x in ridges.rms_uv.T])
    # Noise throws up a peak for a few seconds at a time; f-waves keep theirs.
    lasting = [ndimage.uniform_filter1d(ridges.clarity, frames.count_of(length_s), axis=0) for length_s in (5, 21)]
    clear = np.mean(lasting, axis=0) >= parameters.min_concentration
    burst = (ridges.rms_uv > parameters.noise_ratio * usual_uv) & (ridges.concentration < _PLAIN_PEAK)
    rules = (
        ((reliable != Reason.VALID) & (reliable != Reason.RARE_BEAT), reliable),
        (~atrial[:, None], Reason.NO_ATRIAL_SIGNAL),
        (reliable == Reason.RARE_BEAT, reliable),
        (burst | ~clear, Reason.NOISE),  # the rhythm says that there are waves, but they do not stand out
    )
    return np.select([where for where, _ in rules], [np.uint8(reason) for _, reason in rules]).astype(np.uint8)


def lead_quality(ridges: Ridges, reliable: Array) -> Array:
    """(frames, leads), from 0 to 1: how clear each lead's peak is, and whether the other leads bear it out."""
    clarity = (ridges.clarity.clip(min=0) * (reliable < Reason.GAP)).astype(np.float32)
    frequency_hz, votes = ridges.frequency_hz.astype(np.float32), np.square(clarity)
    support = np.column_stack([(votes * (np.abs(frequency_hz - own[:, None]) < 0.8)).sum(axis=1) for own in frequency_hz.T])
    return clarity * (2 + support / (votes.sum(axis=1, keepdims=True) + 1e-9)) / 3


def by_snr(reliable: Array, snr: Array, threshold: float) -> Array:
    """The published rule (section VI-C), for one lead."""
    return np.where((reliable == Reason.VALID) & ~(snr >= threshold), Reason.NO_ATRIAL_SIGNAL, reliable).astype(np.uint8)
