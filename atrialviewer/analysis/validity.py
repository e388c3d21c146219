"""The validity stage: for each frame, whether to believe it, and if not, why."""

import numpy as np
from scipy import ndimage

from atrialviewer.analysis.frames import Frames
from atrialviewer.analysis.parameters import ValidityParameters
from atrialviewer.analysis.tables import Reason
from atrialviewer.analysis.tracking import Ridges
from atrialviewer.recording import Array

FLAT_UV = 0.1
_NO_BEATS_S = 4  # on each side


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


def judged(
    frames: Frames, reliable: Array, ridges: Ridges, beat_s: Array | None, in_episode: Array,
    parameters: ValidityParameters,
) -> Array:
    """(frames, leads) of reasons. `beat_s` is None for a signal that has no beats to lose."""
    usual_uv = np.column_stack([ndimage.median_filter(rms, frames.count_of(60), mode="reflect") for rms in ridges.rms_uv.T])
    noise = ridges.rms_uv > parameters.noise_ratio * usual_uv
    clear = ndimage.uniform_filter1d(ridges.concentration, frames.count_of(5), axis=0) >= parameters.min_concentration
    reason = np.where(clear, reliable, Reason.NO_ATRIAL_SIGNAL).astype(np.uint8)
    reason[noise] = Reason.NOISE
    reason[~in_episode] = Reason.NO_ATRIAL_SIGNAL
    if beat_s is not None:
        reason[~frames.near(beat_s, _NO_BEATS_S)] = Reason.NOISE
    return np.where(reliable >= Reason.GAP, reliable, reason)


def by_snr(reliable: Array, snr: Array, threshold: float) -> Array:
    """The published rule (section VI-C), for one lead."""
    return np.where((reliable == Reason.VALID) & ~(snr >= threshold), Reason.NO_ATRIAL_SIGNAL, reliable).astype(np.uint8)
