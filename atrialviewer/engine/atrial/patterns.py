"""The three time-frequency patterns of Mora, Millet, Castells and Ruiz: flutter, chaotic and uniform.

The paper tabulates its measures without defining them. The definitions here are ours.
"""

import math
from dataclasses import dataclass

import numpy as np

from atrialviewer.engine.atrial.distributions import (
    ChoiWilliams,
    analytic,
    cohen,
    frequency_axis,
    is_flat,
    ridge,
)
from atrialviewer.engine.atrial.peaks import ATRIAL_BAND_HZ
from atrialviewer.recording import Array, Rows

# Table 1: the mean and the standard deviation of principal frequency, bandwidth and deviation, in Hz.
PATTERNS = {
    "flutter": ((4.44, 1.5, 0.6), (0.52, 0.3, 0.4)),
    "chaotic": ((5.05, 2.37, 0.8), (0.7, 0.8, 0.48)),
    "uniform": ((5.75, 1.7, 0.16), (0.47, 0.3, 0.17)),
}
_LOWEST_HZ = 2.5  # as in the paper
_LONGEST_LAG_S = 0.8  # a steady tone is then 1.25 Hz wide, one standard deviation under the paper's flutter
_SHORTEST_S = 2.5  # the paper's shortest episode
_EXCERPT_S, _EXCERPTS = 10, 12


@dataclass(frozen=True)
class Pattern:
    """A description of the Choi-Williams distribution, not a diagnosis. Peaks are those of its mean over time."""

    frequency_hz: float  # of the highest peak from 3 to 12 Hz
    bandwidth_hz: float  # its width at half height
    deviation_hz: float  # mean distance of the ridge from it
    harmonic: bool  # a distinct peak stands at twice its frequency
    secondary_hz: float  # the next highest distinct peak in the band, other than the harmonic; NaN if none
    secondary_ratio: float  # its height over the principal peak's
    nearest: str  # a key of PATTERNS
    distance: float  # to that pattern's means, in its standard deviations; its own members lie at about 1.7


def describe(signal: Rows, valid: Array, fs: float, sigma: float) -> Pattern | None:
    """The pattern of the valid samples, or None if they are too few or flat. Looks at two minutes at most."""
    x = _excerpts(signal, valid, fs)
    present = np.isfinite(x) & ~is_flat(x)
    if present.sum() < _SHORTEST_S * fs:
        return None
    centred = np.where(present, x - x[present].mean(), 0)
    z = analytic(centred / centred.std(), fs, _LOWEST_HZ)
    at = np.flatnonzero(present)[:: round(fs / 5)]
    power, frequency_hz = cohen(z, fs, at, ChoiWilliams(sigma), round(_LONGEST_LAG_S * fs / 2)), frequency_axis(fs)
    spectrum = power.mean(axis=0)
    principal_hz = float(ridge(spectrum[None], frequency_hz)[0])
    if math.isnan(principal_hz):
        return None
    peak = round(principal_hz / frequency_hz[1])
    spectrum /= spectrum[peak]
    bandwidth_hz = _half_height_width(spectrum, peak) * float(frequency_hz[1])
    deviation_hz = float(np.nanmean(np.abs(ridge(power, frequency_hz) - principal_hz)))
    others = _other_peaks(spectrum, frequency_hz, principal_hz)
    return Pattern(
        principal_hz, bandwidth_hz, deviation_hz, *others, *nearest(principal_hz, bandwidth_hz, deviation_hz)
    )


def nearest(frequency_hz: float, bandwidth_hz: float, deviation_hz: float) -> tuple[str, float]:
    """The likeliest pattern, each being a normal distribution, and the distance to it in its standard deviations.

    By distance alone, the pattern with the widest spread would claim everything unusual, however steady.
    """
    measures = np.array([frequency_hz, bandwidth_hz, deviation_hz])
    distances = {name: float(np.linalg.norm((measures - mean) / sd)) for name, (mean, sd) in PATTERNS.items()}
    name = min(distances, key=lambda name: distances[name] ** 2 / 2 + np.log(PATTERNS[name][1]).sum())
    return name, distances[name]


def _excerpts(x: Rows, valid: Array, fs: float) -> Array:
    """The signal with NaN where it is not valid; of a long one, pieces spread over its valid time, 1 s of NaN apart."""
    length = round(_EXCERPT_S * fs)
    if len(x) <= _EXCERPTS * length:
        return np.where(valid, x[:], np.nan).astype(float)
    whole = len(x) // length * length
    counts = np.cumsum([*np.count_nonzero(valid[:whole].reshape(-1, length), axis=1), valid[whole:].sum()])
    starts = length * np.unique(np.searchsorted(counts, (np.arange(_EXCERPTS) + 0.5) / _EXCERPTS * counts[-1]))
    pieces = [np.where(valid[i : i + length], x[i : i + length], np.nan) for i in starts]
    return np.concatenate([np.append(piece, np.full(round(fs), np.nan)) for piece in pieces])


def _half_height_width(spectrum: Array, peak: int) -> float:
    """In bins, for a spectrum that is 1 at `peak`."""
    width = 0.0
    for side in (spectrum[peak::-1], spectrum[peak:]):
        flank = np.append(side, 0)
        outside = int(np.argmax(flank < 0.5))
        width += outside - (0.5 - flank[outside]) / (flank[outside - 1] - flank[outside])
    return float(width)


def _other_peaks(spectrum: Array, frequency_hz: Array, principal_hz: float) -> tuple[bool, float, float]:
    """Whether there is a harmonic, and the secondary peak's frequency and height."""
    from scipy.signal import find_peaks

    # The lag window's side lobes have a prominence of 0.02 on a height of 0.01.
    peaks, found = find_peaks(spectrum, height=0.02, prominence=0.01)
    peak_hz, height = frequency_hz[peaks], spectrum[peaks]
    distinctness = found["prominences"] / height
    at_double = np.abs(peak_hz - 2 * principal_hz) <= 0.1 * principal_hz
    harmonic = bool(np.any(at_double & (distinctness >= 1 / 3)))
    in_band = (peak_hz >= ATRIAL_BAND_HZ[0]) & (peak_hz <= ATRIAL_BAND_HZ[1])
    rival = in_band & ~at_double & (np.abs(peak_hz - principal_hz) > 0.5) & (height >= 0.1) & (distinctness >= 0.1)
    if not rival.any():
        return harmonic, math.nan, math.nan
    best = np.argmax(height * rival)
    return harmonic, float(peak_hz[best]), float(height[best])
