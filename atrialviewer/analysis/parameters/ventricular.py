"""Parameters of the stages that turn an ECG into an atrial signal."""

from dataclasses import dataclass

from atrialviewer.analysis.parameters.declaration import declare

_CANCELLING = ("cancellation.method", "average", "spatiotemporal", "wiener")
_SPATIOTEMPORAL = ("cancellation.method", "spatiotemporal")
_WIENER = ("cancellation.method", "wiener")


@dataclass(frozen=True)
class FilterParameters:
    highpass_hz: float = declare(
        0.5,
        "Baseline cut-off",
        "Slower changes are removed as baseline wander, with no phase shift.",
        limits=(0.1, 2.0),
        unit="Hz",
    )
    mains: str = declare(
        "off", "Mains notch", "Removes power-line hum at this frequency in hertz.", choices=("off", "50", "60")
    )


@dataclass(frozen=True)
class BeatParameters:
    source: str = declare(
        "detected",
        "Source",
        "Detect the beats, or take those annotated in the file.",
        choices=("detected", "file"),
        used_with=_CANCELLING,
    )
    threshold: float = declare(
        0.25,
        "Threshold",
        "How strong a QRS complex must be, as a share of its neighbours.",
        limits=(0.05, 0.9),
        used_with=("beats.source", "detected"),
    )
    refractory_ms: float = declare(
        200.0,
        "Refractory time",
        "No two beats are closer than this.",
        limits=(120, 400),
        unit="ms",
        used_with=("beats.source", "detected"),
    )
    class_correlation: float = declare(
        0.9,
        "Class correlation",
        "Beats that correlate this well share a class and a template.",
        limits=(0.5, 0.99),
        used_with=_CANCELLING,
    )
    min_class_size: int = declare(
        6,
        "Smallest class",
        "A beat whose class has fewer members is rare, and the time around it is not valid.",
        limits=(1, 30),
        unit="beats",
        used_with=_CANCELLING,
    )


@dataclass(frozen=True)
class CancellationParameters:
    method: str = declare(
        "wiener",
        "Method",
        "How the ventricular beats are removed; none takes the input as an atrial signal.",
        choices=("none", "average", "spatiotemporal", "wiener"),
        paper="spatiotemporal",
    )
    onset_ms: float = declare(
        80.0,
        "Onset",
        "How long before the centre of the QRS the cancelled span starts; 250 takes P waves too.",
        limits=(40, 350),
        unit="ms",
        used_with=_CANCELLING,
    )
    max_shift_ms: int = declare(
        5,
        "Largest time shift",
        "How far a template may slide to fit its beat.",
        limits=(0, 15),
        unit="ms",
        symbol="Δ",
        used_with=("cancellation.method", "average", "spatiotemporal"),
    )
    iterations: int = declare(
        10, "Iterations", "Rounds of fitting rotation and scaling in turn.", limits=(1, 30), used_with=_SPATIOTEMPORAL
    )
    af_reduction: bool = declare(
        True,
        "AF reduction",
        "Subtract f-waves continued from the TQ intervals before fitting the template.",
        used_with=_SPATIOTEMPORAL,
    )
    excess: float = declare(
        1.5,
        "Residue threshold",
        "A pattern in a QRS or T wave is ventricular if it is this many times stronger than f-waves explain.",
        limits=(1.2, 20),
        symbol="w",
        logarithmic=True,
        used_with=_WIENER,
    )
    keep_flutter: bool = declare(
        True,
        "Keep flutter",
        "Find the repeating wave of flutter or atrial tachycardia, and keep it out of the templates.",
        paper=False,
        used_with=_CANCELLING,
    )
    flutter_likeness: float = declare(
        0.88,
        "Flutter likeness",
        "How plainly a wave must repeat to be kept as flutter; lower finds more, and more that is false.",
        limits=(0.3, 1),
        used_with=_CANCELLING,
    )

    @property
    def is_on(self) -> bool:
        return self.method != "none"
