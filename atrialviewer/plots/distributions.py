"""Time-frequency distributions of one span on one colour scale, and their spectra at a moment."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS
from atrialviewer.engine.atrial.distributions import peak_width, resolution
from atrialviewer.plots.layers import Dash, Dots, Image, Layer, Line, Rules
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, ColourScale
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import true_frequency
from atrialviewer.plots.validity import shades, where_valid
from atrialviewer.recording import Array, Span

SPECTRA_TITLE = "At the cursor"
_FREQUENCY = Axis("Frequency", "Hz", (1.0, 16.0))
_RANGE_DB = 20
_LEVEL_STEP_DB = 2.5  # steps hold the colours still while scrolling
_FAINTEST_PEAK = 30  # µV²/Hz without valid time, or the noise of a quiet residual would look like waves
_LOOKS: tuple[tuple[str, Dash], ...] = ("atrial", "solid"), ("adaptive", "dashed"), ("muted", "dotted")


@dataclass(frozen=True, eq=False)
class Compared:
    """A distribution within the band that is shown."""

    kind: str
    time_s: Array
    step_s: float
    frequency_hz: Array
    power: Array  # [time, frequency]
    ridge_hz: Array  # NaN where it is not valid, like the next
    resolution_hz: Array
    width_hz: Array  # of the ridge's peak at half its height
    error_hz: Array  # of the ridge, valid or not; NaN unless simulated
    peak: float  # the power of its strong moments

    def figures_hz(self, span_s: Span) -> tuple[float, float, float]:
        """The mean resolution, peak width and RMS error in a span (Kodituwakku et al., equations 13 and 12)."""
        part = slice(*np.searchsorted(self.time_s, span_s))
        error_hz = math.sqrt(_finite_mean(self.error_hz[part] ** 2))
        return _finite_mean(self.resolution_hz[part]), _finite_mean(self.width_hz[part]), error_hz

    def notes(self, span_s: Span) -> tuple[str, ...]:
        figures_hz = zip(("Half-power band", "Peak width", "RMS error"), self.figures_hz(span_s), strict=True)
        return tuple(f"{name} {value:.2f} Hz" for name, value in figures_hz if math.isfinite(value))

    def spectrum_at(self, time_s: float) -> Array:
        """NaN if that moment was not computed."""
        row = round((time_s - self.time_s[0]) / self.step_s)
        if 0 <= row <= len(self.power):
            return self.power[min(row, len(self.power) - 1)]
        return np.full_like(self.frequency_hz, np.nan)


def compared(analysis: Analysis, kind: str, span_s: Span) -> Compared:
    """Too slow for the UI thread."""
    whole, truth = analysis.distribution(kind, *span_s), analysis.recording.truth
    first, stop = np.searchsorted(whole.frequency_hz, _FREQUENCY.limits)
    band = slice(first - 1, stop + 1)
    power = whole.power[:, band].astype(np.float32)  # half the time to colour
    power[~np.isfinite(power)] = 0
    _, ridge_hz = where_valid(analysis, whole.time_s, whole.ridge_hz)
    return Compared(
        kind,
        whole.time_s,
        float(whole.time_s[1] - whole.time_s[0]),
        whole.frequency_hz[band],
        power,
        ridge_hz,
        resolution(whole.power, whole.frequency_hz, ridge_hz),
        peak_width(whole.power, whole.frequency_hz, ridge_hz),
        whole.ridge_hz - (truth.frequency_hz(whole.time_s) if truth else math.nan),
        _peak(power, np.isfinite(ridge_hz)),
    )


def distribution_plot(scene: Scene, shown: Compared, among: Collection[Compared]) -> Plot:
    sparse = slice(None, None, len(shown.time_s) // max(round(2 * scene.columns), 1) + 1)
    layers = (
        Image(shown.time_s, shown.frequency_hz, shown.power, shown.step_s, name=DISTRIBUTIONS[shown.kind], keyed=False),
        *shades(scene, opacity=0.6),
        *true_frequency(scene),
        # As dots, because a ridge jumps between peaks.
        Dots(shown.time_s[sparse], shown.ridge_hz[sparse], size=1.6, name="Ridge", colour="model"),
    )
    return Plot(
        DISTRIBUTIONS[shown.kind],
        scene.time_axis,
        _FREQUENCY,
        layers,
        colours_for(scene.analysis, among),
        subject=f"lead {scene.analysis.lead}",
        notes=shown.notes(scene.span_s),
        grid=False,
        help="The half-power band is the published measure of resolution: the band about the ridge that holds\n"
        "half of all the power, negative values included, so it can be narrow where the peak is not.\n"
        "The peak width is taken at half the peak's height. Both are means over valid time.\n"
        "For a simulation, the error is the ridge's RMS distance from the true frequency.",
    )


def spectra_plot(analysis: Analysis, time_s: float, among: Collection[Compared]) -> Plot:
    """On a linear scale, where their sign shows. It carries the images' colour scale."""
    colours = colours_for(analysis, among)
    top = 10 ** (colours.levels[1] / 10)
    spectra = [each.spectrum_at(time_s) for each in among]
    layers: list[Layer] = [Rules("x", np.zeros(1), colour="rule")]
    for index, (each, power) in enumerate(zip(among, spectra, strict=True)):
        colour, dash = _LOOKS[index % len(_LOOKS)]
        layers.insert(1, Line(power, each.frequency_hz, dash=dash, name=DISTRIBUTIONS[each.kind], colour=colour))
    known = np.nan_to_num(spectra)
    lowest, highest = known.min(initial=-0.1 * top), known.max(initial=top)
    return Plot(
        SPECTRA_TITLE,
        Axis("Power", colours.unit, (1.05 * float(lowest), 1.05 * float(highest))),
        _FREQUENCY,
        tuple(layers),
        colours,
        subject=f"{analysis.lead} at {time_s:.1f} s",
        legend="inside",
        help="Bessel and Choi-Williams can be negative: the images show that in the second colour.",
    )


def colours_for(analysis: Analysis, among: Collection[Compared]) -> ColourScale:
    peak_db = 10 * math.log10(max(each.peak for each in among))
    top_db = _LEVEL_STEP_DB * round(peak_db / _LEVEL_STEP_DB)
    unit = "µV²/Hz" if analysis.recording.calibrated else "a.u."
    return ColourScale("Power", unit, (top_db - _RANGE_DB, top_db), decibels=True, signed=True)


def _peak(power: Array, valid: Array) -> float:
    """A percentile of the valid time, so that one artefact does not push all else below the floor."""
    maxima = power.max(axis=1)
    if valid.any():
        return max(float(np.percentile(maxima[valid], 95)), 1e-6)
    return max(float(np.percentile(maxima, 95)), _FAINTEST_PEAK)


def _finite_mean(values: Array) -> float:
    finite = values[np.isfinite(values)]
    return float(finite.mean()) if len(finite) else math.nan
