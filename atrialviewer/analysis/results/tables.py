"""The plain data that an analysis yields. Times are seconds from the start of the recording.

NaN always means "not available". This module imports nothing heavy.
"""

import math
from dataclasses import dataclass, field
from enum import Enum, IntEnum

import numpy as np

from atrialviewer.analysis.running.long_array import LongArray, in_pieces, whole_on_request
from atrialviewer.recording import Array

ATRIAL_FS = 50.0
SHORT_EPISODE_S = 30  # by clinical convention, shorter runs are counted apart
POSSIBLE = (0.2, 0.9)  # between these probabilities the headline says so
SHORTEST_CLEARED_S = 8  # fewer beats cannot show that a rhythm is regular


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


class Source:
    """Whose word a rhythm is."""

    ANALYSIS = "analysis"
    READER = "reader"
    ASSUMPTION = "assumption"  # the reader is trying it


class Verdict(Enum):
    FOUND = "found"
    RHYTHM_ONLY = "rhythm only"  # an episode, but no atrial waves that can be measured
    NONE = "none"
    NOT_ASSESSED = "not assessed"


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
    name: str = ""  # the reader's: "conducted", "ventricular" or "paced"

    @property
    def said_conducted(self) -> float:
        """1 or 0, or NaN if the reader has not said."""
        return float(self.name == "conducted") if self.name else math.nan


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
    probability: Array = field(default_factory=lambda: np.empty(0))  # of fibrillation or flutter, valid or not

    def __post_init__(self) -> None:
        if not len(self.probability):
            object.__setattr__(self, "probability", np.full(len(self.time_s), np.nan))


@dataclass(frozen=True, eq=False)
class Signs:
    """What a clinician would look at, at the trend's times."""

    irregularity: Array  # the change of the RR interval that no pattern explains, as a share of it
    p_likeness: Array  # the correlation between the stretches before different beats
    qrs_width_s: Array


@whole_on_request("magnitude_uv")
@dataclass(frozen=True, eq=False)
class Spectrogram:
    """The log-frequency STFT of the analysed lead, at the trend's times."""

    time_s: Array
    frequency_hz: Array  # evenly spaced in log10
    magnitude_uv: Array  # (time, frequency); a sine wave reads its amplitude

    @property
    def spectra_uv(self) -> LongArray:
        """`magnitude_uv`, to be read by the slice."""
        return in_pieces(self, "magnitude_uv")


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
    probability: float = math.nan  # that it is fibrillation or flutter
    source: str = Source.ANALYSIS
    conduction: str = ""  # of flutter: "2:1", "3:1" and so on, or "variable"


@dataclass(frozen=True)
class Artefact:
    """A stretch in which an electrode shakes or is loose. If it is known which, its voltage is taken out."""

    start_s: float
    end_s: float
    electrode: str  # such as "right arm", "V3" or "right arm and left arm"; "" if the leads do not show it
    frequency_hz: float  # of a tremor; NaN for noise that has no rhythm
    lead: str = ""  # that shows it, if the electrode is not known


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
    probability: float = math.nan  # that it holds fibrillation or flutter
    reasons: tuple[str, ...] = ()  # for the verdict, each a few words
    notes: tuple[str, ...] = ()  # sentences on the ventricles in fibrillation
    source: str = Source.ANALYSIS  # of the verdict
    reader_s: float = 0.0  # the time whose rhythm the reader set
    n_episodes: int = 0  # without the short ones
    n_short_episodes: int = 0
    conduction: str = ""  # as an episode's
    frequency_low_hz: float = math.nan  # the ends of the 95% intervals
    frequency_high_hz: float = math.nan
    amplitude_low_uv: float = math.nan
    amplitude_high_uv: float = math.nan
    decay_low: float = math.nan
    decay_high: float = math.nan
    ventricular_rate_in_episodes_bpm: float = math.nan
    ventricular_rate_outside_bpm: float = math.nan
    finding: str = field(init=False)  # a Verdict's value

    def __post_init__(self) -> None:
        object.__setattr__(self, "finding", self._verdict().value)

    def _verdict(self) -> Verdict:
        if self.atrial_signal and self.frequency_hz > 0:
            return Verdict.FOUND
        if self.rhythm != "none":
            return Verdict.RHYTHM_ONLY
        # Absence is a finding only where the recording could have shown the waves.
        long_enough = self.end_s - self.start_s >= SHORTEST_CLEARED_S
        could_be_read = self.main_reason == Reason.NO_ATRIAL_SIGNAL.text and math.isfinite(self.burden)
        return Verdict.NONE if (long_enough and could_be_read) or self.source == Source.READER else Verdict.NOT_ASSESSED
