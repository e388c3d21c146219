"""Finding QRS complexes in any number of leads.

Each lead gives two envelopes, one in a band that suits wide complexes and one that T and P waves hardly reach.
They are scaled so that a usual QRS is 1 and averaged, the clean ones counting most. Every peak of that average is
a candidate, with evidence from its strength and from its likeness to the beats around it. The beats are the
sequence of candidates with the most evidence, after a cost for intervals that a heart seldom makes.

All statistics slide over seconds and none has a unit, so polarity, scale and distant signal do not matter.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

_BROAD_HZ, _SHARP_HZ = (5.0, 15.0), (12.0, 32.0)
_QRS_S = 0.1
_FRAME_S = 0.25  # levels change slowly, so they are kept once a frame
_BEAT_FRAMES = 9  # long enough to hold a beat at 27 a minute
_CONTEXT_FRAMES = 33  # the neighbours of a beat: 4 s to either side
_CLEAN_CONTRAST = 10.0  # a QRS this far above the floor is clean, and cleaner earns no more weight
_LEAST_CONTRAST = 4.2  # the peaks of Gaussian noise stand about 3 times above its floor
_STRONG = 0.6  # of a usual QRS
_OWN_WAVES_S = 0.36  # how far from a QRS its P wave and the steep part of its T wave lie


@dataclass(frozen=True)
class _Channels:
    """Every lead in the broad band, then every lead in the sharp band."""

    waves: Array  # (channels, samples)
    envelopes: Array  # (channels, samples)
    weights: Array  # (channels, frames), summing to 1 in each frame
    gains: Array  # weight / height of a usual QRS
    floor: Array  # (frames,): the weighted envelope between beats
    frame: int  # samples


def detect_qrs(ecg: Array, fs: float, threshold: float = 0.25, refractory_s: float = 0.2) -> Array:
    """The centre of energy of each QRS complex, in seconds from the first sample.

    `ecg` is (samples, leads) at about 100 Hz, without baseline wander, and zero where it is missing. `threshold`
    is how strong a complex of unfamiliar shape must be, as a share of its neighbours. Noise raises it; a familiar
    shape halves it.
    """
    if len(ecg) < 2:
        return np.empty(0)
    channels = _weigh_channels(ecg, fs)
    gains = ndimage.uniform_filter1d(np.repeat(channels.gains, channels.frame, axis=1), channels.frame)
    envelope = np.einsum("cs,cs->s", gains, channels.envelopes)[: len(ecg)]
    peaks = signal.find_peaks(np.pad(envelope, 1), height=threshold / 2, distance=round(1.2 * _QRS_S * fs))[0] - 1
    peaks = peaks[_has_beats(channels, peaks[envelope[peaks] > _STRONG], refractory_s)[peaks // channels.frame]]
    if len(peaks) == 0:
        return np.empty(0)

    centres = np.sort(_centres_of_energy(channels, peaks, fs)).clip(0, len(ecg) - 1)
    time_s, strength, frames = centres / fs, envelope[peaks], peaks // channels.frame
    sure = (strength > _STRONG) & (strength >= 0.9 * ndimage.maximum_filter1d(envelope, round(0.6 * fs))[peaks])
    familiar = np.interp(_likeness(_shapes(channels, centres, fs), time_s, sure), (0.8, 1.0), (0.0, 1.0))
    needed = np.hypot(threshold, 2.3 * channels.floor[frames]) / 2**familiar
    evidence = np.log(np.minimum(strength, strength**0.05) / needed)  # an artefact gains little by being huge

    sharp = slice(len(gains) // 2, None)
    steepness = (gains[sharp, peaks] * channels.envelopes[sharp, peaks]).sum(0) / channels.weights[sharp, frames].sum(0)
    columns = np.array([time_s, evidence, steepness, channels.floor[frames], _usual_rr_s(time_s, sure)])
    columns = np.ascontiguousarray(columns[:, evidence > 0])
    return columns[0, _best_sequence(columns, float(refractory_s))]


def _weigh_channels(ecg: Array, fs: float) -> _Channels:
    frame = round(_FRAME_S * fs)
    leads = np.pad(ecg.T, ((0, 0), (0, -len(ecg) % frame)), mode="edge")
    waves = np.concatenate(
        [ndimage.correlate1d(leads, _band_taps(band, fs), mode="nearest") for band in (_BROAD_HZ, _SHARP_HZ)]
    )
    envelopes = np.sqrt(ndimage.uniform_filter1d(waves**2, round(_QRS_S * fs) | 1).clip(0))
    framed = np.ascontiguousarray(envelopes.reshape(len(waves), -1, frame).transpose(2, 0, 1))
    highest, lowest = framed.max(axis=0), framed.min(axis=0)

    nearest_beat = ndimage.maximum_filter1d(highest, _BEAT_FRAMES)
    # A median keeps a step in amplitude sharp, and the minimum moves it back to where the maximum found it.
    usual = np.array([ndimage.median_filter(channel, _CONTEXT_FRAMES) for channel in nearest_beat])
    usual = ndimage.minimum_filter1d(usual, _BEAT_FRAMES)
    # In a pause the beats on both sides hold the level up, or P waves would become the usual beat.
    usual = np.maximum(usual, 0.5 * ndimage.grey_closing(highest, (1, _CONTEXT_FRAMES)))
    # The flicker of a dead lead, and the rounding errors of a flat line, must not be magnified into beats.
    usual = np.maximum(usual, 0.01 * usual.max(axis=0) + 1e-6)

    floor = ndimage.uniform_filter1d(lowest, _BEAT_FRAMES).clip(0)
    contrast = np.minimum(nearest_beat, usual) / (floor + usual / _CLEAN_CONTRAST)
    weights = contrast**2 + 1e-12
    weights /= weights.sum(axis=0)
    gains = weights / usual
    return _Channels(waves, envelopes, weights, gains, (gains * floor).sum(axis=0), frame)


@lru_cache
def _band_taps(band_hz: tuple[float, float], fs: float) -> Array:
    """A filter too short to ring into the next wave, corrected to pass no offset."""
    taps = signal.firwin(round(0.3 * fs) | 1, band_hz, pass_zero=False, fs=fs)
    window = np.hanning(len(taps))
    return taps - window * taps.sum() / window.sum()


def _has_beats(channels: _Channels, strong_peaks: Array, refractory_s: float) -> Array:
    """For each frame: do peaks stand out as those of noise do not, at a rate that ventricles can keep up?"""
    counts = np.bincount(strong_peaks // channels.frame, minlength=len(channels.floor))
    rate_hz = ndimage.uniform_filter1d(counts / _FRAME_S, _CONTEXT_FRAMES)
    stand_out = ndimage.median_filter(channels.floor, _CONTEXT_FRAMES) < 1 / _LEAST_CONTRAST
    return stand_out & (rate_hz < 0.75 / refractory_s)


def _centres_of_energy(channels: _Channels, peaks: Array, fs: float) -> Array:
    """In samples, with their fraction. The top of the envelope is flat, so its peak alone would jitter."""
    reach = round(0.7 * _QRS_S * fs)
    gains = channels.gains[:, peaks // channels.frame, None]
    centres, offsets = peaks, np.arange(-reach, reach + 1)
    for _ in range(2):
        whole = np.rint(centres).astype(int)
        energy = ((channels.waves.take(whole[:, None] + offsets, axis=1, mode="clip") * gains) ** 2).sum(axis=0) + 1e-20
        centres = whole + energy @ offsets / energy.sum(axis=1)
    return centres


def _shapes(channels: _Channels, centres: Array, fs: float) -> Array:
    """The waveform round each centre, all leads in one row of unit length."""
    reach, whole = round(_QRS_S * fs), centres.astype(int)
    leads = np.add(*np.split(channels.waves, 2))
    around = leads.take(whole[:, None] + np.arange(-reach, reach + 2), axis=1, mode="clip")
    shapes = around[..., :-1] + np.diff(around) * (centres - whole).astype(around.dtype)[:, None]
    shapes *= np.add(*np.split(channels.gains, 2))[:, whole // channels.frame, None]
    shapes = shapes.transpose(1, 0, 2).reshape(len(centres), -1)
    return shapes / (np.linalg.norm(shapes, axis=1, keepdims=True) + 1e-20)


def _likeness(shapes: Array, time_s: Array, sure: Array) -> Array:
    """Each candidate's best correlation with another one nearby that is surely a beat."""
    likeness = np.zeros(len(time_s))
    for start in range(0, len(time_s), 128):  # by the piece, so that the cost grows only as the length
        piece = slice(start, start + 128)
        nearby = np.flatnonzero(sure & (time_s > time_s[piece][0] - 4) & (time_s < time_s[piece][-1] + 4))
        apart_s = np.abs(time_s[piece, None] - time_s[nearby])
        correlation = shapes[piece] @ shapes[nearby].T
        likeness[piece] = correlation.max(axis=1, where=(apart_s > 0.25) & (apart_s < 4), initial=0)
    return likeness


def _usual_rr_s(time_s: Array, sure: Array) -> Array:
    sure_s = time_s[sure]
    if len(sure_s) < 2:
        return np.ones(len(time_s))
    rr_s = ndimage.median_filter(np.diff(sure_s), 7)
    return np.interp(time_s, (sure_s[1:] + sure_s[:-1]) / 2, rr_s).clip(0.3, 1.2)


@compiled
def _best_sequence(candidates: Array, refractory_s: float) -> Array:
    """Choose, by dynamic programming, the candidates whose evidence most exceeds the cost of their intervals."""
    time_s, evidence, steepness = candidates[0], candidates[1], candidates[2]
    floor, usual_rr_s = candidates[3], candidates[4]
    total, previous = evidence.copy(), np.full(len(time_s), -1)
    last = -1
    for this in range(len(time_s)):
        for before in range(max(0, this - 16), this):
            rr_s = time_s[this] - time_s[before]
            if rr_s < refractory_s:
                break
            # An early beat is believed in a clean signal and doubted in a noisy one.
            cost = 6 * floor[this] * max(0.0, np.log(0.65 * usual_rr_s[this] / rr_s))
            # Under 300 ms outside a tachycardia, one of the two is more likely a pacing spike or an artefact.
            cost += 5 * max(0.0, 1 - rr_s / min(0.3, 0.8 * usual_rr_s[this]))
            # A far blunter wave beside a QRS is its P or T wave.
            blunter, sharper = min(steepness[before], steepness[this]), max(steepness[before], steepness[this])
            if rr_s < _OWN_WAVES_S and blunter < 0.4 * sharper:
                cost += 1.5
            if total[before] + evidence[this] - cost > total[this]:
                total[this], previous[this] = total[before] + evidence[this] - cost, before
        if last < 0 or total[this] > total[last]:
            last = this
    chosen = np.zeros(len(time_s), np.bool_)
    while last >= 0:
        chosen[last], last = True, previous[last]
    return chosen
