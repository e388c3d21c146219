"""Parameters of the adaptive tracker and of the time-frequency distributions."""

from dataclasses import dataclass

from atrialviewer.analysis.parameters.declaration import declare


@dataclass(frozen=True)
class AdaptiveParameters:
    beta: float = declare(
        0.94, "Filter narrowness", "Nearer 1 gives a narrower band-pass filter.", limits=(0.5, 0.99), symbol="β"
    )
    delta: float = declare(
        0.95, "Memory", "Nearer 1 gives a steadier, slower frequency estimate.", limits=(0.5, 0.995), symbol="δ"
    )
    highpass_hz: float = declare(
        1.5, "High-pass cut-off", "Slower content is removed before tracking.", limits=(0.5, 4), unit="Hz"
    )
    delay_samples: int = declare(
        25, "Delay", "The tracker's lag at 50 Hz, which is taken back.", limits=(0, 100), unit="samples", symbol="m"
    )
    search_delay: bool = declare(False, "Search the delay", "Take the delay that extracts the most power instead.")


@dataclass(frozen=True)
class DistributionParameters:
    alpha: float = declare(
        0.5,
        "Bessel scale",
        "Larger spreads cross terms more thinly; 0 is the Wigner-Ville distribution.",
        limits=(0, 1),
        symbol="α",
    )
    sigma: float = declare(
        1.0,
        "Choi-Williams scale",
        "Smaller damps cross terms more; very large is the Wigner-Ville distribution.",
        limits=(0.05, 1000),
        symbol="σ",
        logarithmic=True,
    )
    lag_samples: int = declare(
        128,
        "Lag window",
        "For Bessel and Choi-Williams, at 50 Hz. Longer is sharper in frequency.",
        limits=(16, 256),
        unit="samples",
        logarithmic=True,
    )
    stft_samples: int = declare(
        128, "STFT length", "Samples at 50 Hz in each spectrum.", limits=(16, 512), unit="samples", logarithmic=True
    )
    stft_window: str = declare(
        "hann", "STFT window", "The taper on each segment.", choices=("hann", "hamming", "blackman", "boxcar")
    )
