"""Finding an electrode that shakes or is loose, from its known pattern over the standard leads, and mending the leads.

A voltage at one limb electrode shows in the limb leads, and equally in all chest leads, through Wilson's central
terminal. One at a chest electrode shows in that lead alone. f-waves make neither pattern. Sinus P waves
come close to the right arm's, but spread their power over many harmonics.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np
from scipy import ndimage, signal

from atrialviewer.recording import Array

LIMBS = ("right arm", "left arm", "left leg")
_PAIRS = list(combinations(range(len(LIMBS)), 2))
_LIMB_LEADS = {
    "I": (-1, 1, 0),
    "II": (-1, 0, 1),
    "III": (0, -1, 1),
    "aVR": (1, -0.5, -0.5),
    "aVL": (-0.5, 1, -0.5),
    "aVF": (-0.5, -0.5, 1),
}
_CHEST_LEADS = ("V1", "V2", "V3", "V4", "V5", "V6")
_FEWEST_CHEST_LEADS = 4  # with fewer, any wave fits some pattern
_BAND_HZ, _TREMOR_HZ = (3.0, 20.0), (3.5, 12.5)
_LINE_WIDTH_HZ, _FLANK_HZ = 0.7, 1.3
_PROMINENCE = 3.0  # of a line's power over the higher of its flanks
_CONCENTRATION, _SLOW_CONCENTRATION, _SLOW_HZ = 0.33, 0.6, 4.5  # of the pattern's power, on the line
_SHARP_PROMINENCE, _SHARP_CONCENTRATION = 10.0, 0.15  # what the beats leave can hold the rest
_SMALLEST_LINE_MV, _SMALLEST_ARTEFACT_MV = 0.008, 0.02  # RMS
# The share of a line's power that must have the pattern. f-waves can lie nearly all in V1.
_LIMB_SHARE, _TWO_LIMBS_SHARE, _CHEST_SHARE, _V1_SHARE = 0.65, 0.93, 0.8, 0.92
_SECOND_LIMB_GAIN = 0.12
_ARTEFACT_SHARE = 0.85  # of the whole band's power; in V1, _V1_SHARE


@dataclass(frozen=True, eq=False)
class Montage:
    """How the electrodes show in a recording's leads."""

    electrodes: tuple[str, ...]
    patterns: Array  # (leads, electrodes); zero in leads that are not standard
    independent: list[int]  # two limb leads and the chest leads, from which the others follow

    @classmethod
    def of(cls, leads: Sequence[str], used: Sequence[int]) -> "Montage | None":
        """None if the leads are too few to show a pattern."""
        index_of = {leads[index]: index for index in used}
        limb_leads = [name for name in _LIMB_LEADS if name in index_of][:2]
        chest_leads = [name for name in _CHEST_LEADS if name in index_of]
        if len(limb_leads) < 2 or len(chest_leads) < _FEWEST_CHEST_LEADS:
            return None
        patterns = np.zeros((len(leads), len(LIMBS) + len(chest_leads)))
        for name in _LIMB_LEADS.keys() & index_of.keys():
            patterns[index_of[name], : len(LIMBS)] = _LIMB_LEADS[name]
        for column, name in enumerate(chest_leads, len(LIMBS)):
            patterns[index_of[name], : len(LIMBS)], patterns[index_of[name], column] = -1 / 3, 1
        return cls((*LIMBS, *chest_leads), patterns, [index_of[name] for name in limb_leads + chest_leads])

    @cached_property
    def directions(self) -> Array:
        """(independent leads, electrodes): the patterns, of unit length."""
        patterns = self.patterns[self.independent]
        return patterns / np.linalg.norm(patterns, axis=0)

    @cached_property
    def planes(self) -> Array:
        """(independent leads, 2 x pairs): two orthonormal directions for each pair of limbs."""
        return np.hstack([np.linalg.qr(self.directions[:, pair])[0] for pair in _PAIRS])


@dataclass(frozen=True, eq=False)
class Shaking:
    electrodes: tuple[str, ...]
    frequency_hz: float  # NaN for an artefact that has no rhythm
    mending: Array  # (leads, leads): samples times this are what the other electrodes say that they should be


def find_shaking(x_mv: Array, fs: float, montage: Montage, pulse_hz: float | None) -> Shaking | None:
    """In some ten seconds of a (samples, leads) signal without its beats. `pulse_hz` is their rate, if regular."""
    spectra = np.fft.rfft(x_mv[:, montage.independent] * _taper(len(x_mv)), axis=0)
    frequency_hz = np.fft.rfftfreq(len(x_mv), 1 / fs)
    in_band = spectra[(frequency_hz >= _BAND_HZ[0]) & (frequency_hz <= _BAND_HZ[1])]
    covariance = (in_band.conj().T @ in_band).real
    if not np.isfinite(covariance).all() or covariance.diagonal().min() < 1e-10:  # a lead is missing
        return None

    lines = _lines(spectra, frequency_hz, montage, pulse_hz)
    shaking = sorted({electrode for electrodes in lines for electrode in electrodes} | _loose(covariance, montage))
    if not shaking or len(shaking) > len(montage.independent) - _FEWEST_CHEST_LEADS:
        return None
    # The estimate of each electrode's own voltage that takes least of everything else: Capon's beamformer.
    patterns = montage.patterns[montage.independent][:, shaking]
    weighted = np.linalg.solve(covariance + 1e-4 * np.trace(covariance) * np.eye(len(covariance)), patterns)
    estimator = weighted @ np.linalg.inv(patterns.T @ weighted)
    mending = np.eye(x_mv.shape[1])
    mending[montage.independent] -= estimator @ montage.patterns[:, shaking].T
    line_hz = max(lines.values(), default=(0, np.nan))[1]
    return Shaking(tuple(montage.electrodes[index] for index in shaking), line_hz, mending.astype(np.float32))


@lru_cache(8)
def _taper(length: int) -> Array:
    """Scaled so that a spectrum reads in RMS."""
    taper = signal.windows.tukey(length, 0.3)[:, None]
    return taper * np.sqrt(2 / np.square(taper).mean()) / length


def _lines(
    spectra: Array, frequency_hz: Array, montage: Montage, pulse_hz: float | None
) -> dict[tuple[int, ...], tuple[float, float]]:
    """For each electrode, or pair of limbs, that has a spectral line of its own: the line's power and frequency."""
    bin_hz, pairs = frequency_hz[1], len(_PAIRS)
    width, flank = round(_LINE_WIDTH_HZ / bin_hz) | 1, round(_FLANK_HZ / bin_hz)

    def power_of(components: Array) -> Array:
        return width * ndimage.uniform_filter1d(np.square(np.abs(components)), width, axis=0)

    suspects = [(index,) for index in range(len(montage.electrodes))] + _PAIRS
    in_planes = power_of(spectra @ montage.planes)
    power = np.hstack([power_of(spectra @ montage.directions), in_planes[:, ::2] + in_planes[:, 1::2]])
    total = power_of(spectra).sum(axis=1, keepdims=True)
    share = power / (total + 1e-20)

    needed = [
        _LIMB_SHARE if name in LIMBS else _V1_SHARE if name == "V1" else _CHEST_SHARE for name in montage.electrodes
    ]
    flanks = np.maximum(np.roll(power, flank, axis=0), np.roll(power, -flank, axis=0))
    is_line = power > _PROMINENCE * flanks
    is_line &= (share > needed + [_TWO_LIMBS_SHARE] * pairs) & (power > _SMALLEST_LINE_MV**2)
    is_line &= ((frequency_hz >= _TREMOR_HZ[0]) & (frequency_hz <= _TREMOR_HZ[1]))[:, None]
    if not is_line.any():
        return {}
    in_band = (frequency_hz >= _BAND_HZ[0]) & (frequency_hz <= _BAND_HZ[1])
    concentration = width * power / (power[in_band].sum(axis=0) + 1e-20)
    least = np.where(power > _SHARP_PROMINENCE * flanks, _SHARP_CONCENTRATION, _CONCENTRATION)
    is_line &= concentration > np.where(frequency_hz[:, None] < _SLOW_HZ, _SLOW_CONCENTRATION, least)
    if pulse_hz:
        on_harmonic = np.abs(frequency_hz - pulse_hz * np.round(frequency_hz / pulse_hz)) < _LINE_WIDTH_HZ / 2
        is_line[on_harmonic] &= concentration[on_harmonic] > _SLOW_CONCENTRATION
    # A pair can fit more by chance. It is to blame only for the largest peak, and if no one electrode will do.
    is_line[:, -pairs:] &= total > total[in_band].max() / 2
    best_single = share[:, :-pairs].max(axis=1, keepdims=True)
    is_line[:, -pairs:] &= share[:, -pairs:] > best_single + _SECOND_LIMB_GAIN
    is_line[:, :-pairs] &= share[:, :-pairs] == best_single

    strength = power * is_line
    return {
        suspects[column]: (float(strength[:, column].max()), float(frequency_hz[strength[:, column].argmax()]))
        for column in np.flatnonzero(is_line.any(axis=0))
    }


def _loose(covariance: Array, montage: Montage) -> set[int]:
    """The electrodes whose pattern holds nearly all the band's power."""
    power = ((covariance @ montage.directions) * montage.directions).sum(axis=0)
    needed = np.where(np.array(montage.electrodes) == "V1", _V1_SHARE, _ARTEFACT_SHARE)
    return set(np.flatnonzero((power > needed * np.trace(covariance)) & (power > _SMALLEST_ARTEFACT_MV**2)).tolist())
