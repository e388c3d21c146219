"""The six trends of Stridh et al. 2004, figure 8, and the probability of the rhythm."""

import math
from dataclasses import dataclass, replace

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.plots.episodes import episode_layers
from atrialviewer.plots.layers import Layer, Rules
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, padded
from atrialviewer.plots.scene import Scene, amplitude_unit
from atrialviewer.plots.series import trend_layers, true_frequency, usual_values, values_of
from atrialviewer.plots.validity import row_at, shades

_RIBBON = (0.9, 1.0)


@dataclass(frozen=True)
class Quantity:
    field: str  # of Trend
    title: str
    axis: Axis
    decimals: int
    least_range: float  # so that a steady value does not look restless
    help: str

    def unit(self, analysis: Analysis) -> str:
        return amplitude_unit(analysis.recording) if self.axis.unit == "µV" else self.axis.unit


# fmt: off
FREQUENCY = Quantity("frequency_hz", "Frequency", Axis("Frequency", "Hz"), 2, 2,
                     "The fundamental frequency of the atrial waves.")
PROBABILITY = Quantity("probability", "Probability", Axis("p", "0 to 1", (-0.05, 1.18), symbol="p"), 2, 1,
                       "That the ECG round each moment is fibrillation or flutter. The ribbon marks the episodes.")
QUANTITIES = (
    Quantity("effective_amplitude_uv", "Amplitude, RMS", Axis("RMS", "µV"), 0, 20,
             "The effective amplitude of the atrial waves."),
    FREQUENCY,
    Quantity("model_error", "Model error", Axis("e’", "normalised", symbol="e’"), 2, 0.3,
             "The share of each spectrum that the profile does not fit."),
    Quantity("profile_peak", "Profile peak", Axis("b", "unit norm", symbol="b"), 2, 0.15,
             "The height of the line model's fundamental."),
    Quantity("decay", "Harmonic decay", Axis("γ", "per harmonic", symbol="γ"), 2, 0.8,
             "How fast the harmonics fall off: low for sawtooth waves."),
    Quantity("snr", "SNR", Axis("κ", "ratio", symbol="κ"), 1, 3,
             "The profile's first two peaks over the level between them."),
    PROBABILITY,
)
# fmt: on


def trend_plot(scene: Scene, quantity: Quantity) -> Plot:
    analysis, field = scene.analysis, quantity.field
    lines = true_frequency(scene) if quantity is FREQUENCY else []
    lines += [
        replace(layer, keyed=False) if layer.name == quantity.title else layer
        for layer in trend_layers(scene, field, quantity.title)
    ]
    if quantity is PROBABILITY:
        return _probability_plot(scene, lines)
    validity = analysis.parameters.validity
    if field == "snr" and validity.method == "snr":
        # A threshold is read against the values near it, and those of a profile's first seconds would dwarf both.
        anchors = np.array([validity.snr_threshold])
        lines.append(Rules("y", anchors, "dashed", name="Threshold", colour="model"))
    else:
        anchors = usual_values(analysis.trend, field)
    values = np.concatenate([anchors, values_of(lines)])
    low, high = padded(values, least=quantity.least_range)
    limits = (low if field == "decay" else max(low, 0), high)
    y = replace(quantity.axis, unit=quantity.unit(analysis), limits=limits, scale="linear" if len(values) else "none")
    lacking = not len(values) and analysis.trend.valid.any()
    return Plot(
        quantity.title,
        scene.time_axis,
        y,
        (*shades(scene), *lines),
        subject=f"lead {analysis.lead}",
        remark="not available" if lacking else "",
        help=quantity.help,
    )


def _probability_plot(scene: Scene, lines: list[Layer]) -> Plot:
    """It holds whether or not the waves can be measured, so nothing is shaded."""
    analysis = scene.analysis
    threshold = Rules("y", np.array([analysis.parameters.episodes.threshold]), "dotted", colour="ghost")
    return Plot(
        PROBABILITY.title,
        scene.time_axis,
        PROBABILITY.axis,
        (threshold, *lines, *episode_layers(scene.episodes, _RIBBON)),
        subject=f"lead {analysis.lead}",
        remark="" if analysis.signs else "not available",
        help=PROBABILITY.help,
    )


def readout(analysis: Analysis, quantity: Quantity, time_s: float) -> str:
    """The value at a moment, if that is valid."""
    row = row_at(analysis, time_s)
    if row is None or not (analysis.trend.valid[row] or quantity is PROBABILITY):
        return ""
    value = getattr(analysis.trend, quantity.field)[row]
    unit = "" if quantity.axis.symbol else f" {quantity.unit(analysis)}"
    return f"{value:.{quantity.decimals}f}{unit}" if math.isfinite(value) else "not available"
