"""Every single number that can be read from an analysis, by name: what a sweep can plot."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.measures import measure
from atrialviewer.analysis.results.reference import reference_of
from atrialviewer.analysis.results.score import score

Source = Callable[[Analysis], object]  # gives what holds some figures, or None if they are no finding

_DISTRIBUTION_S = 60


@dataclass(frozen=True)
class Reading:
    title: str
    unit: str
    least_range: float  # of its axis, so that a change of no weight looks flat
    source: Source
    field: str = ""  # of the source, if that is not the reading's name


@dataclass(frozen=True)
class _DistributionFigures:
    resolution_hz: float
    error_hz: float


def _waves(analysis: Analysis) -> object:
    return analysis.summary if analysis.summary.atrial_signal else None


def _summary(analysis: Analysis) -> object:
    return analysis.summary


def _lead_measures(analysis: Analysis) -> object:
    return measure(analysis).leads[analysis.lead]


def _adaptive(analysis: Analysis) -> object:
    return analysis.adaptive_features[analysis.lead]


def _pattern(analysis: Analysis) -> object:
    return analysis.pattern() if analysis.summary.atrial_signal else None


def _score(analysis: Analysis) -> object:
    return None if reference_of(analysis.recording).is_empty else score(analysis)


def _distribution(kind: str, analysis: Analysis) -> object:
    """Of the first minute from the first valid moment."""
    if not analysis.summary.atrial_signal:
        return None
    start_s, truth = float(analysis.frame_edges_s[analysis.trend.valid.argmax()]), analysis.recording.truth
    found = analysis.distribution(kind, start_s, start_s + _DISTRIBUTION_S)
    return _DistributionFigures(found.resolution_hz, found.rms_error_hz(truth.frequency_hz) if truth else math.nan)


def _of_distribution(kind: str, title: str) -> dict[str, Reading]:
    source, prefix = partial(_distribution, kind), kind.replace("-", "_")
    return {
        f"{prefix}_resolution_hz": Reading(f"{title} resolution", "Hz", 0.1, source, "resolution_hz"),
        f"{prefix}_error_hz": Reading(f"{title} ridge error", "Hz", 0.05, source, "error_hz"),
    }


READINGS = {
    "frequency_hz": Reading("Frequency", "Hz", 1, _waves),
    "frequency_sd_hz": Reading("Frequency, SD", "Hz", 0.2, _waves),
    "amplitude_uv": Reading("Peak amplitude", "µV", 10, _waves),
    "effective_amplitude_uv": Reading("RMS amplitude", "µV", 10, _waves),
    "decay": Reading("Harmonic decay", "γ", 0.5, _waves),
    "snr": Reading("SNR", "κ", 2, _waves),
    "model_error": Reading("Model error", "", 0.05, _waves),
    "probability": Reading("Probability", "", 0.1, _summary),
    "burden": Reading("Burden", "", 0.1, _summary),
    "valid_fraction": Reading("Valid share", "", 0.1, _summary),
    "n_episodes": Reading("Episodes", "", 2, _summary),
    "n_beats": Reading("Beats", "", 4, _summary),
    "ventricular_rate_bpm": Reading("Ventricular rate", "/min", 5, _summary),
    "ventricular_residue": Reading("QRS residue", "", 0.2, _summary),
    "sensitivity": Reading("Sensitivity", "", 0.05, _score),
    "specificity": Reading("Specificity", "", 0.05, _score),
    "predictivity": Reading("Predictivity", "", 0.05, _score),
    "missed_beats": Reading("Missed beats", "", 4, _score),
    "false_beats": Reading("False beats", "", 4, _score),
    "beat_sensitivity": Reading("Beat sensitivity", "", 0.01, _score),
    "beat_predictivity": Reading("Beat predictivity", "", 0.01, _score),
    "frequency_error_hz": Reading("Rate error", "Hz", 0.05, _score),
    "residual_error_uv": Reading("Residual error", "µV", 2, _score),
    "residual_error_ratio": Reading("Residual error, share", "", 0.05, _score),
    "dominant_frequency_hz": Reading("Dominant frequency", "Hz", 1, _lead_measures),
    "organisation_index": Reading("Organisation index", "", 0.1, _lead_measures),
    "peak_to_peak_uv": Reading("Peak to peak", "µV", 10, _lead_measures),
    "sample_entropy": Reading("Sample entropy", "", 0.02, _lead_measures),
    "nondipolar_share": Reading("Nondipolar share", "", 0.02, measure),
    "rr_mean_ms": Reading("RR, mean", "ms", 50, measure),
    "rr_sd_ms": Reading("RR, SD", "ms", 20, measure),
    "rr_rmssd_ms": Reading("RR, RMSSD", "ms", 20, measure),
    "f_mean_hz": Reading("Adaptive frequency", "Hz", 1, _adaptive),
    "f_std_hz": Reading("Adaptive frequency, SD", "Hz", 0.2, _adaptive),
    "e_mean_uv": Reading("Envelope", "µV", 10, _adaptive),
    "e_std_uv": Reading("Envelope, SD", "µV", 5, _adaptive),
    "power_ratio": Reading("Power ratio", "", 0.1, _adaptive),
    "pattern_frequency_hz": Reading("Principal frequency", "Hz", 1, _pattern, "frequency_hz"),
    "pattern_bandwidth_hz": Reading("Bandwidth", "Hz", 0.2, _pattern, "bandwidth_hz"),
    "pattern_deviation_hz": Reading("Frequency deviation", "Hz", 0.1, _pattern, "deviation_hz"),
    **_of_distribution("bessel", "Bessel"),
    **_of_distribution("choi-williams", "Choi-Williams"),
    **_of_distribution("stft", "STFT"),
}
_RESOLUTIONS = ("bessel_resolution_hz", "choi_williams_resolution_hz", "stft_resolution_hz")
_BY_GROUP = {
    "beats": ("n_beats", "ventricular_rate_bpm", "ventricular_residue"),
    "episodes": ("burden", "n_episodes", "probability"),
    "validity": ("valid_fraction", "frequency_hz", "snr"),
    "adaptive": ("f_mean_hz", "f_std_hz", "power_ratio"),
    "distribution": _RESOLUTIONS,
}


def usual_readings(key: str) -> tuple[str, ...]:
    """Three that this parameter can change."""
    return _BY_GROUP.get(key.partition(".")[0], ("frequency_hz", "decay", "snr"))


def with_companions(names: Iterable[str]) -> list[str]:
    """And all that then cost nothing more. Raises ValueError for an unknown name."""
    for name in (names := list(names)):
        if name not in READINGS:
            raise ValueError(f"There is no measure called {name!r}. Choose from {', '.join(READINGS)}.")
    sources = {_waves, _summary, *(READINGS[name].source for name in names)}
    return list(dict.fromkeys([*names, *(name for name, reading in READINGS.items() if reading.source in sources)]))


def read_off(analysis: Analysis, names: Iterable[str]) -> dict[str, float]:
    """NaN for what is no finding, and for microvolts that are not calibrated."""
    held: dict[Source, object] = {}
    figures = {}
    for name in names:
        reading = READINGS[name]
        if reading.source not in held:
            held[reading.source] = reading.source(analysis)
        is_known = held[reading.source] is not None and (analysis.recording.calibrated or reading.unit != "µV")
        figures[name] = float(getattr(held[reading.source], reading.field or name)) if is_known else math.nan
    return figures
