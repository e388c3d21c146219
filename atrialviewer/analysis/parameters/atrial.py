"""Parameters of the stages that describe the atrial signal. Symbols follow Stridh et al. 2004, table I."""

from dataclasses import dataclass

from atrialviewer.analysis.parameters.declaration import declare

_PROFILE = ("tracking.method", "profile")
_RIDGE = ("tracking.method", "ridge")


@dataclass(frozen=True)
class SpectrumParameters:
    window_samples: int = declare(
        128,
        "Window length",
        "Samples at 50 Hz in each spectrum; longer resolves frequency, shorter resolves time.",
        limits=(48, 512),
        unit="samples",
        symbol="N",
        logarithmic=True,
    )
    step_samples: int = declare(
        50, "Step", "Samples at 50 Hz from one spectrum to the next.", limits=(10, 100), unit="samples", symbol="L"
    )
    bins: int = declare(
        128,
        "Frequency bins",
        "Points on the logarithmic frequency axis, which ends at 25 Hz.",
        limits=(64, 256),
        symbol="K",
    )
    lowest_hz: float = declare(
        1.7,
        "Lowest frequency",
        "Where the frequency axis starts.",
        limits=(1.5, 2.5),
        unit="Hz",
        symbol="f₀",
        paper=2.5,
    )
    window: str = declare(
        "hann", "Window", "The taper on each segment.", choices=("hann", "hamming", "blackman", "boxcar"), symbol="W"
    )


@dataclass(frozen=True)
class TrackingParameters:
    method: str = declare(
        "ridge",
        "Method",
        "Match each spectrum to the profile, find the best path through all spectra, or follow "
        "the signal with an adaptive filter.",
        choices=("profile", "ridge", "adaptive"),
        paper="profile",
    )
    lowest_hz: float = declare(
        3.0,
        "Slowest rhythm",
        "The ridge stays above this frequency, unless a slower wave repeats or the reader gives a rate.",
        limits=(2, 6),
        unit="Hz",
        used_with=_RIDGE,
    )
    highest_hz: float = declare(
        12.0, "Fastest rhythm", "The ridge stays below this frequency.", limits=(7, 15), unit="Hz", used_with=_RIDGE
    )
    drift_hz: float = declare(
        0.45,
        "Drift",
        "How much the frequency is expected to change in a second.",
        limits=(0.05, 2),
        unit="Hz",
        logarithmic=True,
        used_with=_RIDGE,
    )


@dataclass(frozen=True)
class ProfileParameters:
    beta: float = declare(
        0.05,
        "Adaptation gain",
        "How fast the profile follows a change of wave shape.",
        limits=(0.005, 0.5),
        symbol="β",
        logarithmic=True,
    )
    two_pass: bool = declare(
        True,
        "Two passes",
        "Converge the profile first, so that the first 30 s and short ECGs are measured too.",
        paper=False,
    )
    rho: float = declare(
        0.025,
        "Fundamental's gain",
        "How fast the profile's fundamental follows the average spectrum.",
        limits=(0.002, 0.5),
        symbol="ρ",
        logarithmic=True,
        used_with=_PROFILE,
    )
    initial_position: int = declare(
        54,
        "Initial position",
        "The bin of the first profile's single peak.",
        limits=(0, 63),
        unit="bins",
        symbol="p₀",
        paper=42,
        used_with=_PROFILE,
    )
    initial_shift: int = declare(
        42,
        "Initial largest shift",
        "How far the profile may shift until its fundamental has settled.",
        limits=(1, 64),
        unit="bins",
        symbol="Θ₀",
        used_with=_PROFILE,
    )
    max_shift: int = declare(
        25,
        "Largest shift",
        "How far the profile may shift to match a spectrum.",
        limits=(1, 64),
        unit="bins",
        symbol="Θ",
        used_with=_PROFILE,
    )
    harmonic_limit_hz: float = declare(
        20.0,
        "Highest harmonic",
        "The line model is fitted to the harmonics below this frequency.",
        limits=(10, 24),
        unit="Hz",
    )
