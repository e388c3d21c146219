"""The log-frequency STFT with the frequency track on it."""

import math
from dataclasses import replace
from weakref import WeakKeyDictionary, ref

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.tables import Trend
from atrialviewer.analysis.running.cache import digest
from atrialviewer.plots.layers import NO_POINTS, Image, Layer, Line, Points
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.decimation import thinned
from atrialviewer.plots.reducing.pyramid import Pooled, Pyramid
from atrialviewer.plots.scales import Axis, ColourScale
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import sample_of, trend_layers, true_frequency
from atrialviewer.plots.validity import shades, where_valid
from atrialviewer.recording import Array, Span

_LIFT = 0.75  # so that harmonics show beside their fundamental
_FAINTEST_SCALE_UV = 15.0  # or the noise of a quiet recording would look like waves
_MERGED_HEADROOM = 1.5  # maxima are higher than single spectra
_SCALE_SPECTRA = 300  # each is computed

_scales_uv: WeakKeyDictionary[Trend, float] = WeakKeyDictionary()


def spectrogram_plot(scene: Scene, adaptive_hz: Points = NO_POINTS) -> Plot:
    analysis = scene.analysis
    frequency_hz, top_uv = analysis.spectrogram.frequency_hz, full_scale_uv(analysis)
    layers: list[Layer] = []
    if spectra := _spectra(scene):
        layers.append(Image(spectra.time_s, frequency_hz, spectra.rows, spectra.step_s, name="STFT", keyed=False))
        top_uv *= _MERGED_HEADROOM if spectra.merged else 1
    layers += shades(scene, opacity=0.7)
    layers += true_frequency(scene)
    if len(adaptive_hz[0]):
        layers.append(Line(*thinned(adaptive_hz, scene.span_s, scene.columns), 1.5, name="Adaptive", colour="adaptive"))
    layers += trend_layers(scene, "frequency_hz", "Atrial frequency", "model")
    return Plot(
        f"Spectrogram of {analysis.lead}",
        scene.time_axis,
        Axis("Frequency", "Hz", (frequency_hz[0], frequency_hz[-1]), "log"),
        tuple(layers),
        ColourScale("Magnitude", scene.microvolts, (0, top_uv), lift=_LIFT, is_power=False),
        grid=False,
        help="Double-click a ridge to say that the atrial rate is there.",
    )


def spectrogram_basis(analysis: Analysis) -> object:
    """While this is equal, so is the plot of a span. The sliders of the profile leave it so."""
    settings, trend = analysis.parameters, analysis.trend
    methods = settings.spectrum, settings.tracking, settings.adaptive
    return ref(analysis.signal_mv), analysis.lead, methods, digest(trend.reason, trend.frequency_hz)


def adaptive_frequency(analysis: Analysis, span_s: Span) -> Points:
    """Too slow for the UI thread."""
    track = analysis.adaptive_track(*span_s)
    return where_valid(analysis, track.time_s, track.frequency_hz)


def full_scale_uv(analysis: Analysis) -> float:
    """The same for the whole analysis, so that colours hold while scrolling."""
    trend = analysis.trend
    if trend not in _scales_uv:
        any_valid = trend.valid.any()
        rows = sample_of(trend.valid if any_valid else ~trend.valid, _SCALE_SPECTRA)
        peaks_uv = np.nan_to_num(analysis.spectrogram.spectra_uv[rows].max(axis=1))
        _scales_uv[trend] = max(float(np.percentile(peaks_uv, 90)), 1e-6 if any_valid else _FAINTEST_SCALE_UV)
    return _scales_uv[trend]


def _spectra(scene: Scene) -> Pooled | None:
    spectrogram = scene.analysis.spectrogram
    single = Pyramid(spectrogram.time_s, spectrogram.spectra_uv.__getitem__)
    spectra = single.view(*scene.span_s, round(scene.columns), merge=False) or _merged_spectra(scene)
    return _out_to_the_ends(scene, spectra) if spectra and len(spectra.rows) else None


def _merged_spectra(scene: Scene) -> Pooled | None:
    """A column has the maxima of its valid spectra, so that noise hides no episode; if it has none, of all.

    While they are pooled, the others' magnitudes m stand as -1 / (1 + m): in their order, but below any valid one.
    """
    trend, spectrogram = scene.analysis.trend, scene.analysis.spectrogram

    def read(rows: slice) -> Array:
        magnitude_uv = spectrogram.spectra_uv[rows]
        return np.where(trend.valid[rows, None], magnitude_uv, -1 / (1 + magnitude_uv))

    pooled = scene.pool("spectra", trend, Pyramid(spectrogram.time_s, read), scene.span_s, round(scene.columns))
    if pooled:
        not_valid = pooled.rows < 0
        pooled.rows[not_valid] = -1 / pooled.rows[not_valid] - 1
    return pooled


def _out_to_the_ends(scene: Scene, spectra: Pooled) -> Pooled:
    """The first and the last spectrum speak for the time out to the ends of the analysis."""
    start_s, end_s = max(scene.start_s, scene.analysis.start_s), min(scene.end_s, scene.analysis.end_s)
    first_s, last_s, step_s = spectra.time_s[0], spectra.time_s[-1], spectra.step_s
    before = max(math.ceil((first_s - start_s) / step_s - 0.5), 0)
    after = max(math.ceil((end_s - last_s) / step_s - 0.5), 0)
    index = np.arange(-before, len(spectra.rows) + after)
    return replace(spectra, time_s=first_s + index * step_s, rows=spectra.rows.take(index, axis=0, mode="clip"))
