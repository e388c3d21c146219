"""The plain data that an analysis yields. Times are seconds from the start of the recording.

NaN always means "not available". This module imports nothing heavy.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from atrialviewer.recording import Array

ATRIAL_FS = 50.0


def per_sample(values: Array, edges_s: Array) -> Array:
    """Repeat each entry of a trend for the samples of the atrial signal between its edges."""
    return np.repeat(values, np.diff(np.round(edges_s * ATRIAL_FS).astype(int)))


class Reason(IntEnum):
    """Why a second is not valid. The numbers are stored in files: add to them, never change them."""

    VALID = 0
    NO_ATRIAL_SIGNAL = 1
    NOISE = 2
    RARE_BEAT = 3
    GAP = 4
    EXCLUDED = 5

    @property
    def text(self) -> str:
        return self.name.lower().replace("_", " ")


@dataclass(frozen=True, eq=False)
class Beats:
    time_s: Array  # centres of the QRS complexes
    class_index: Array  # into Analysis.classes
    rare: Array  # its class is too small to give a template free of f-waves
    rr_s: Array  # the interval before each beat; not available across a gap in all leads


@dataclass(frozen=True, eq=False)
class BeatClass:
    """Beats of one shape. The largest class comes first."""

    count: int
    example_s: float  # a typical member
    time_s: Array  # of the template's samples, from the centre of the QRS
    template_mv: Array  # (samples, leads)
    qrs_onset_s: float  # from the centre of the QRS, like the next two
    qrs_end_s: float
    t_end_s: float
    mixed: bool = False  # it gathers the beats that resemble no other, and its template is not used


@dataclass(frozen=True, eq=False)
class Alignment:
    """The matrix S = DQ of spatiotemporal cancellation, for one group of leads."""

    leads: tuple[str, ...]
    matrix: Array  # (beats, leads, leads)
    shift_ms: Array  # (beats,)


@dataclass(frozen=True, eq=False)
class Trend:
    """One value a spectrum. Believe them only where `valid`."""

    time_s: Array  # window centres
    frequency_hz: Array
    amplitude_uv: Array  # peak amplitude A
    effective_amplitude_uv: Array  # RMS amplitude a_e
    decay: Array  # gamma
    profile_peak: Array  # b
    snr: Array  # kappa
    model_error: Array  # e'
    concentration: Array  # share of the atrial band's power on the tracked peak
    valid: Array
    reason: Array  # Reason values


@dataclass(frozen=True, eq=False)
class Spectrogram:
    """The log-frequency STFT of the analysed lead, at the trend's times."""

    time_s: Array
    frequency_hz: Array  # evenly spaced in log10
    magnitude_uv: Array  # (time, frequency); a sine wave reads its amplitude


@dataclass(frozen=True, eq=False)
class Profile:
    """The spectral profile at one moment, and the line model fitted to it."""

    time_s: float
    frequency_hz: Array
    magnitude: Array  # unit norm
    line_frequency_hz: Array  # the fundamental and its harmonics; empty where the model is not available
    line_magnitude: Array
    decay: float
    snr: float
    valid: bool


@dataclass(frozen=True, eq=False)
class Spectrum:
    """Welch's magnitude spectrum, on the profile's axis and with its unit norm."""

    frequency_hz: Array
    magnitude: Array


@dataclass(frozen=True)
class Episode:
    start_s: float
    end_s: float
    rhythm: str  # "fibrillation" or "flutter" (which includes atrial tachycardia)
    frequency_hz: float  # NaN if none of it is valid
    pattern: str  # "flutter", "chaotic", "uniform", or "" if not available


@dataclass(frozen=True)
class LeadSummary:
    lead: str
    frequency_hz: float
    effective_amplitude_uv: float
    quality: float  # 0 to 1: how clear its atrial peak is, and whether the other leads agree
    valid_fraction: float
    ventricular_residue: float


@dataclass(frozen=True)
class Summary:
    """Atrial figures rest on valid time only, and are a finding only if `atrial_signal`."""

    lead: str
    atrial_signal: bool
    rhythm: str  # of most of the episode time, or "none"
    frequency_hz: float
    frequency_sd_hz: float
    amplitude_uv: float
    effective_amplitude_uv: float
    decay: float
    snr: float
    model_error: float
    start_s: float
    end_s: float
    valid_s: float
    valid_fraction: float
    main_reason: str  # why most of the other time is not valid; "" if all is
    burden: float  # share of the assessable time in episodes
    n_beats: int
    ventricular_rate_bpm: float
    ventricular_residue: float  # residual amplitude in the QRS over that outside it; 1 is ideal
    warnings: tuple[str, ...]  # sentences on what limits these figures
