"""Parameters of the stages that judge the rhythm, and whether to believe a measurement."""

from dataclasses import dataclass

from atrialviewer.analysis.parameters.declaration import declare

_FULL = ("validity.method", "full")


@dataclass(frozen=True)
class ValidityParameters:
    method: str = declare(
        "full",
        "Method",
        "Judge each second on the SNR alone, as published, or on rhythm, noise and the spectral peak together.",
        choices=("snr", "full"),
        paper="snr",
    )
    snr_threshold: float = declare(
        2.7,
        "SNR threshold",
        "Below this SNR of the profile there is no atrial signal.",
        limits=(1, 10),
        symbol="κ",
        used_with=("validity.method", "snr"),
    )
    min_concentration: float = declare(
        0.39,
        "Peak concentration",
        "The share of the atrial band's power that must lie on the tracked peak.",
        limits=(0.05, 0.9),
        used_with=_FULL,
    )
    noise_ratio: float = declare(
        2.5,
        "Noise burst",
        "A second is noise when its residual is this many times the usual.",
        limits=(1.5, 10),
        logarithmic=True,
        used_with=_FULL,
    )
    mend_tremor: bool = declare(
        True,
        "Take out tremor",
        "Where the standard leads show that one electrode shakes, measure the waves in what it spares.",
        paper=False,
    )


@dataclass(frozen=True)
class EpisodeParameters:
    threshold: float = declare(
        0.5,
        "Probability needed",
        "How likely fibrillation or flutter must be to be found. Lower is more sensitive, higher more specific.",
        limits=(0.05, 0.95),
    )
    irregularity: float = declare(
        0.075,
        "RR irregularity",
        "Unpatterned change of the RR interval, as a share of it, that speaks for fibrillation.",
        limits=(0.01, 0.3),
        logarithmic=True,
    )
    p_wave_likeness: float = declare(
        0.42,
        "P-wave likeness",
        "How alike the stretches before successive QRS complexes must be to count as P waves.",
        limits=(0.1, 0.9),
    )
    min_duration_s: float = declare(
        5.0, "Shortest episode", "Shorter runs are not listed.", limits=(2, 60), unit="s", logarithmic=True
    )
