"""The measures of atrial waves that the literature reports. docs/measures.md defines each, with its source.

They take pieces of unbroken signal, so that no filter or window reaches across time that is not valid.
"""

import math
from collections.abc import Sequence

import numpy as np
from scipy import signal

from atrialviewer.engine.compiled import compiled
from atrialviewer.recording import Array

DOMINANT_BAND_HZ = (3.0, 12.0)
_WELCH_WINDOW_S, _WELCH_STEP_HZ = 4, 0.025
_HARMONICS, _PEAK_REACH_HZ = 4, 0.5
_BASELINE_HZ = 1.5
_FINE_FS = 1000  # sample entropy depends on the rate, and is published at this one
_MAIN_WAVE_REACH_HZ = 1.5
_TEMPLATE_SAMPLES, _TOLERANCE = 2, 0.25  # m, and r as a share of the standard deviation
_TEMPLATE_STRIDE = 3  # neighbours are near copies at the fine rate: this changes the entropy by about 1%
_DIPOLE_COMPONENTS, _DIPOLE_WINDOW_S = 3, 0.5


def welch_spectrum(pieces: Sequence[Array], fs: float) -> tuple[Array, Array]:
    """Frequencies and power density: the mean over the pieces, each weighted by its length."""
    window, points = round(_WELCH_WINDOW_S * fs), round(fs / _WELCH_STEP_HZ)
    spectra = [signal.welch(piece, fs, "hann", min(window, len(piece)), nfft=points)[1] for piece in pieces]
    return np.fft.rfftfreq(points, 1 / fs), np.average(spectra, axis=0, weights=[len(piece) for piece in pieces])


def dominant_frequency(frequency_hz: Array, power: Array) -> float:
    """The highest peak of the band. A slope that runs out of the band is no peak."""
    low_hz, high_hz = DOMINANT_BAND_HZ
    peaks = signal.find_peaks(power)[0]
    peaks = peaks[(frequency_hz[peaks] >= low_hz) & (frequency_hz[peaks] <= high_hz)]
    return float(frequency_hz[peaks[power[peaks].argmax()]]) if len(peaks) else math.nan


def organisation_index(frequency_hz: Array, power: Array, dominant_hz: float) -> float:
    """The share of the power that lies on the dominant peak and its harmonics."""
    counted = frequency_hz >= DOMINANT_BAND_HZ[0] - _PEAK_REACH_HZ
    harmonics_hz = dominant_hz * np.arange(1, _HARMONICS + 1)
    on_peak = (np.abs(frequency_hz[:, None] - harmonics_hz) <= _PEAK_REACH_HZ).any(axis=1)
    return float(power[counted & on_peak].sum() / power[counted].sum())


def without_baseline(x: Array, fs: float) -> Array:
    return signal.sosfiltfilt(signal.butter(4, _BASELINE_HZ, "highpass", fs=fs, output="sos"), x, axis=0)


def peak_to_peak(pieces: Sequence[Array], fs: float, frequency_hz: float) -> float:
    """The median over cycles of the highest value less the lowest."""
    cycle = round(_FINE_FS / frequency_hz)
    heights = []
    for piece in pieces:
        fine = _at_fine_rate(without_baseline(piece, fs), fs)  # or the peaks would fall between the samples
        heights.append(np.ptp(_windows(fine, cycle), axis=1))
    return float(np.median(np.concatenate(heights)))


def main_wave_entropy(pieces: Sequence[Array], fs: float, dominant_hz: float) -> float:
    """The sample entropy of the band round the dominant frequency: the mean over the pieces, weighted by length."""
    band_hz = dominant_hz - _MAIN_WAVE_REACH_HZ, dominant_hz + _MAIN_WAVE_REACH_HZ
    band_pass = signal.butter(4, band_hz, "bandpass", fs=fs, output="sos")
    waves = [_at_fine_rate(signal.sosfiltfilt(band_pass, piece), fs) for piece in pieces]
    entropies = [sample_entropy(wave, _TEMPLATE_SAMPLES, _TOLERANCE * wave.std(), _TEMPLATE_STRIDE) for wave in waves]
    return float(np.average(entropies, weights=[len(wave) for wave in waves]))


def sample_entropy(x: Array, length: int, tolerance: float, stride: int = 1) -> float:
    """Minus the log of the chance that two stretches which match for `length` samples match for one more."""
    templates = np.lib.stride_tricks.sliding_window_view(x, length + 1)[::stride]
    shorter, longer = _matching_pairs(templates[np.argsort(templates[:, 0])], tolerance)
    return math.log(shorter / longer) if longer else math.nan


@compiled
def _matching_pairs(templates: Array, tolerance: float) -> tuple[int, int]:
    """Without their last sample, and with it. They are sorted by the first, so that the search can stop early."""
    count, width = templates.shape
    shorter = longer = 0
    for one in range(count):
        for other in range(one + 1, count):
            matched = 0
            while matched < width and abs(templates[other, matched] - templates[one, matched]) <= tolerance:
                matched += 1
            if not matched:
                break
            shorter += matched >= width - 1
            longer += matched == width
    return shorter, longer


def nondipolar_share(pieces: Sequence[Array], fs: float) -> float:
    """Of (samples, leads): the mean share of each half second's power outside its first three principal components."""
    if pieces[0].shape[1] <= _DIPOLE_COMPONENTS:
        return math.nan
    length = round(_DIPOLE_WINDOW_S * fs)
    windows = np.concatenate([_windows(without_baseline(piece, fs), length) for piece in pieces])
    powers = np.linalg.svd(windows - windows.mean(axis=1, keepdims=True), compute_uv=False) ** 2
    powers = powers[powers.any(axis=1)]
    return float(np.mean(powers[:, _DIPOLE_COMPONENTS:].sum(axis=1) / powers.sum(axis=1))) if len(powers) else math.nan


def interval_statistics(rr: Array) -> tuple[float, float, float]:
    """Mean, standard deviation and root mean square of successive differences. NaN breaks the succession."""
    known, steps = rr[np.isfinite(rr)], np.diff(rr)
    steps = steps[np.isfinite(steps)]
    if not len(steps):
        return math.nan, math.nan, math.nan
    return float(known.mean()), float(known.std(ddof=1)), float(np.sqrt(np.mean(steps**2)))


def _at_fine_rate(x: Array, fs: float) -> Array:
    return signal.resample_poly(x, _FINE_FS, round(fs))


def _windows(x: Array, length: int) -> Array:
    """Side by side, without the remainder."""
    count = len(x) // length
    return x[: count * length].reshape(count, length, *x.shape[1:])
