"""Finding QRS complexes in any number of leads.

Each lead gives two envelopes, one in a band that suits wide complexes and one that T and P waves hardly reach.
They are scaled so that a usual QRS is 1 and averaged, the clean ones counting most. Every peak of that average is
a candidate, with evidence from its strength and from its likeness to the beats around it. The beats are the
sequence of candidates with the most evidence, after a cost for intervals that a heart seldom makes.

All statistics slide over seconds and none has a unit, so polarity, scale and distant signal do not matter.
"""

import numpy as np
from scipy import ndimage, signal

from atrialviewer.engine.compiled import compiled
from atrialviewer.engine.ranks import sliding_median
from atrialviewer.engine.ventricular.envelopes import CONTEXT_FRAMES, FRAME_S, QRS_S, Channels, weigh_channels
from atrialviewer.recording import Array

_LEAST_CONTRAST = 4.2  # the peaks of Gaussian noise stand about 3 times above its floor
_STRONG = 0.6  # of a usual QRS
_OWN_WAVES_S = 0.36  # how far from a QRS its P wave and the steep part of its T wave lie
_NEAREST_S, _FARTHEST_S = 0.25, 4.0  # the beats that a candidate is compared with


def detect_qrs(ecg: Array, fs: float, threshold: float = 0.25, refractory_s: float = 0.2) -> Array:
    """The centre of energy of each QRS complex, in seconds from the first sample.

    `ecg` is (samples, leads) at about 100 Hz, without baseline wander, and zero where it is missing. `threshold`
    is how strong a complex of unfamiliar shape must be, as a share of its neighbours. Noise raises it; a familiar
    shape halves it.
    """
    if len(ecg) < 2:
        return np.empty(0)
    channels = weigh_channels(ecg, fs)
    broad, sharp = channels.by_band[:, : len(ecg)]
    envelope = broad + sharp
    between_zeros = np.concatenate([[0.0], envelope, [0.0]])
    peaks = signal.find_peaks(between_zeros, height=threshold / 2, distance=round(1.2 * QRS_S * fs))[0] - 1
    peaks = peaks[_has_beats(channels, peaks[envelope[peaks] > _STRONG], refractory_s)[peaks // channels.frame]]
    if len(peaks) == 0:
        return np.empty(0)

    centres = np.sort(_centres_of_energy(channels.waves, channels.gains, peaks, round(0.7 * QRS_S * fs)))
    centres = centres.clip(0, len(ecg) - 1)
    time_s, strength, frames = centres / fs, envelope[peaks], peaks // channels.frame
    nearby = np.arange(round(0.6 * fs)) - round(0.6 * fs) // 2
    sure = (strength > _STRONG) & (strength >= 0.9 * envelope.take(nearby[:, None] + peaks, mode="clip").max(axis=0))
    shapes = _shapes(channels.waves, channels.gains, centres, round(QRS_S * fs))
    familiar = np.interp(_likeness(shapes, time_s, sure), (0.8, 1.0), (0.0, 1.0))
    needed = np.hypot(threshold, 2.3 * channels.floor[frames]) / 2**familiar
    evidence = np.log(np.minimum(strength, strength**0.05) / needed)  # an artefact gains little by being huge

    steepness = sharp[peaks] / channels.weights[ecg.shape[1] :, frames].sum(axis=0)
    columns = np.array([time_s, evidence, steepness, channels.floor[frames], _usual_rr_s(time_s, sure)])
    columns = np.ascontiguousarray(columns[:, evidence > 0])
    return columns[0, _best_sequence(columns, float(refractory_s))]


def _has_beats(channels: Channels, strong_peaks: Array, refractory_s: float) -> Array:
    """For each frame: do peaks stand out as those of noise do not, at a rate that ventricles can keep up?"""
    counts = np.bincount(strong_peaks // channels.frame, minlength=len(channels.floor))
    rate_hz = ndimage.uniform_filter1d(counts / FRAME_S, CONTEXT_FRAMES)
    stand_out = sliding_median(channels.floor, CONTEXT_FRAMES) < 1 / _LEAST_CONTRAST
    return stand_out & (rate_hz < 0.75 / refractory_s)


@compiled
def _centres_of_energy(waves: Array, gains: Array, peaks: Array, reach: int) -> Array:
    """In samples, with their fraction. The top of the envelope is flat, so its peak alone would jitter."""
    samples, centres = waves.shape[1], np.empty(len(peaks))
    for index, peak in enumerate(peaks):
        frame, centre = peak * gains.shape[1] // samples, float(peak)
        for _ in range(2):
            middle, total, moment = round(centre), 0.0, 0.0
            for offset in range(-reach, reach + 1):
                row, energy = min(max(middle + offset, 0), samples - 1), 1e-20
                for channel in range(len(waves)):
                    energy += (waves[channel, row] * gains[channel, frame]) ** 2
                total, moment = total + energy, moment + offset * energy
            centre = middle + moment / total
        centres[index] = centre
    return centres


@compiled
def _shapes(waves: Array, gains: Array, centres: Array, reach: int) -> Array:
    """The waveform round each centre, in both bands together, with all leads in one row."""
    leads, samples, length = len(waves) // 2, waves.shape[1], 2 * reach + 1
    shapes = np.empty((len(centres), leads * length), np.float32)
    for index, centre in enumerate(centres):
        whole = int(centre)
        frame, fraction = whole * gains.shape[1] // samples, centre - whole
        for lead in range(leads):
            broad, sharp, gain = waves[lead], waves[leads + lead], gains[lead, frame] + gains[leads + lead, frame]
            for step in range(length):
                row = whole - reach + step
                this, following = min(max(row, 0), samples - 1), min(max(row + 1, 0), samples - 1)
                here, there = broad[this] + sharp[this], broad[following] + sharp[following]
                shapes[index, lead * length + step] = gain * (here + fraction * (there - here))
    return shapes


@compiled
def _likeness(shapes: Array, time_s: Array, sure: Array) -> Array:
    """Each candidate's best correlation with another one nearby that is surely a beat."""
    likeness, size = np.zeros(len(time_s)), np.empty(len(time_s))
    for this in range(len(time_s)):
        for other in range(this, -1, -1):
            apart_s = time_s[this] - time_s[other]
            if apart_s >= _FARTHEST_S:
                break
            product = np.float32(0)
            for column in range(shapes.shape[1]):
                product += shapes[this, column] * shapes[other, column]
            if other == this:
                size[this] = np.sqrt(product) + 1e-20
            elif apart_s > _NEAREST_S:
                correlation = product / (size[this] * size[other])
                likeness[this] = max(likeness[this], correlation * sure[other])
                likeness[other] = max(likeness[other], correlation * sure[this])
    return likeness


def _usual_rr_s(time_s: Array, sure: Array) -> Array:
    sure_s = time_s[sure]
    if len(sure_s) < 2:
        return np.ones(len(time_s))
    rr_s = sliding_median(np.diff(sure_s), 7)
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
