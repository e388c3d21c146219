"""What QRS complexes are found in: two envelopes of each lead, and how much each of them counts at each moment."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import ndimage, signal

from atrialviewer.engine.compiled import compiled, packed
from atrialviewer.engine.ranks import sliding_median
from atrialviewer.recording import Array

QRS_S = 0.1
FRAME_S = 0.25  # levels change slowly, so they are kept once a frame
CONTEXT_FRAMES = 33  # the neighbours of a beat: 4 s to either side
_BANDS_HZ = (5.0, 15.0), (12.0, 32.0)  # broad and sharp
_BEAT_FRAMES = 9  # long enough to hold a beat at 27 a minute
_CLEAN_CONTRAST = 10.0  # a QRS this far above the floor is clean, and cleaner earns no more weight


@dataclass(frozen=True)
class Channels:
    """Every lead in the broad band, then every lead in the sharp band."""

    waves: Array  # (channels, samples)
    weights: Array  # (channels, frames), summing to 1 in each frame
    gains: Array  # weight / height of a usual QRS
    by_band: Array  # (bands, samples): the sum of each band's envelopes, times their gains
    floor: Array  # (frames,): the weighted envelope between beats
    frame: int  # samples


def weigh_channels(ecg: Array, fs: float) -> Channels:
    frame = round(FRAME_S * fs)
    shape = len(_BANDS_HZ) * ecg.shape[1], -(-len(ecg) // frame)
    waves, envelopes = np.zeros((2, shape[0], shape[1] * frame), np.float32)
    highest, lowest = np.empty((2, *shape), np.float32)
    _filter_bands(packed(ecg), _band_taps(fs), waves)
    _envelop(waves, round(QRS_S * fs) | 1, envelopes, highest, lowest)

    nearest_beat = ndimage.maximum_filter1d(highest, _BEAT_FRAMES)
    # A median keeps a step in amplitude sharp, and the minimum moves it back to where the maximum found it.
    usual = ndimage.minimum_filter1d(sliding_median(nearest_beat, CONTEXT_FRAMES), _BEAT_FRAMES)
    # In a pause the beats on both sides hold the level up, or P waves would become the usual beat.
    closed = ndimage.minimum_filter1d(ndimage.maximum_filter1d(highest, CONTEXT_FRAMES), CONTEXT_FRAMES)
    usual = np.maximum(usual, 0.5 * closed)
    # The flicker of a dead lead, and the rounding errors of a flat line, must not be magnified into beats.
    usual = np.maximum(usual, 0.01 * usual.max(axis=0) + 1e-6)

    floor = np.maximum(ndimage.uniform_filter1d(lowest, _BEAT_FRAMES), 0)
    contrast = np.minimum(nearest_beat, usual) / (floor + usual / _CLEAN_CONTRAST)
    weights = contrast**2 + 1e-12
    weights /= weights.sum(axis=0)
    gains = weights / usual
    by_band = np.zeros((len(_BANDS_HZ), waves.shape[1]), np.float32)
    _add_weighted(envelopes, gains, by_band)
    return Channels(waves, weights, gains, by_band, (gains * floor).sum(axis=0), frame)


@lru_cache
def _band_taps(fs: float) -> Array:
    """(bands, taps): filters too short to ring into the next wave, corrected to pass no offset."""
    taps = np.array([signal.firwin(round(0.3 * fs) | 1, band_hz, pass_zero=False, fs=fs) for band_hz in _BANDS_HZ])
    window = np.hanning(taps.shape[1])
    return (taps - window * taps.sum(axis=1, keepdims=True) / window.sum()).astype(np.float32)


@compiled
def _filter_bands(ecg: Array, taps: Array, waves: Array) -> None:
    """Into `waves`, which start as zeros. Beyond its ends the ECG keeps its level."""
    (samples, leads), (bands, length) = ecg.shape, taps.shape
    line = np.empty(waves.shape[1] + length, np.float32)
    for lead in range(leads):
        for row in range(len(line)):
            line[row] = ecg[min(max(row - length // 2, 0), samples - 1), lead]
        for band in range(bands):
            wave = waves[band * leads + lead]
            for tap in range(length // 2 + 1):  # the taps are symmetric, so each serves both sides
                weight = taps[band, tap] if tap < length // 2 else taps[band, tap] / np.float32(2)
                early, late = line[tap:], line[length - 1 - tap :]
                for row in range(len(wave)):
                    wave[row] += weight * (early[row] + late[row])


@compiled
def _envelop(waves: Array, width: int, envelopes: Array, highest: Array, lowest: Array) -> None:
    """Each wave's RMS over `width` samples, into `envelopes`, which start as zeros; and its extremes in each frame."""
    samples, half, frames = waves.shape[1], width // 2, highest.shape[1]
    power = np.empty(samples + 2 * half, np.float32)
    inside, frame = power[half : half + samples], samples // frames
    for channel in range(len(waves)):
        wave, envelope = waves[channel], envelopes[channel]
        for row in range(samples):
            inside[row] = wave[row] * wave[row] / np.float32(width)
        for step in range(half):
            power[half - 1 - step], power[half + samples + step] = inside[step], inside[-1 - step]
        for shift in range(width):
            shifted = power[shift:]
            for row in range(samples):
                envelope[row] += shifted[row]
        for row in range(samples):
            envelope[row] = np.sqrt(envelope[row])
        for index in range(frames):
            top = bottom = envelope[index * frame]
            for value in envelope[index * frame : (index + 1) * frame]:
                top, bottom = max(top, value), min(bottom, value)
            highest[channel, index], lowest[channel, index] = top, bottom


@compiled
def _add_weighted(envelopes: Array, gains: Array, by_band: Array) -> None:
    """A gain holds at the middle of its frame, and changes evenly from there to the next."""
    channels, frames = gains.shape
    frame = envelopes.shape[1] // frames
    for channel in range(channels):
        total, envelope = by_band[channel * len(by_band) // channels], envelopes[channel]
        for index in range(frames):
            gain = gains[channel, index]
            before = (gain - gains[channel, max(index - 1, 0)]) / np.float32(frame)
            after = (gains[channel, min(index + 1, frames - 1)] - gain) / np.float32(frame)
            sums, values = total[index * frame :], envelope[index * frame :]
            for row in range(frame):
                offset = np.float32(row - frame // 2)
                sums[row] += (gain + offset * (before if offset < 0 else after)) * values[row]
