"""The whole recording in a strip: episodes and their probability, heart rate, atrial rate and validity."""

from dataclasses import replace

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.analysis.results.holter import MINUTE_S, intervals_of, middles
from atrialviewer.analysis.running.cache import digest
from atrialviewer.plots.episodes import episode_layers
from atrialviewer.plots.layers import Layer, Line, Spans
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, time_axis
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import trend_layers, values_of
from atrialviewer.plots.truth import reference_layers
from atrialviewer.plots.validity import shades

RIBBON = (0.84, 1.0)  # the lane of the episodes
_PROBABILITY_LANE, REFERENCE_LANE = (0.77, 0.83), (0.69, 0.75)
_RATE = Axis("Rate", "/min", scale="none")
_LEAST_RATIO = 2  # of the axis' limits
_MARGIN, _HEADROOM = 0.06, 0.5  # shares of the lines' range; the second keeps them clear of the lanes
_SHORTEST_MEAN_S = 3
_COLUMNS_A_MEAN = 2


def overview_plot(scene: Scene, *, with_reference: bool = False) -> Plot:
    """Both rates share one logarithmic axis, on which a like change looks alike.

    `with_reference` adds the recording's own episodes as a lane under ours.
    """
    lines = [*_heart_rate(scene), *_atrial_rate(scene)]
    lanes = [*_probability(scene), *episode_layers(scene.analysis.episodes, RIBBON)]
    reference = reference_layers(scene, REFERENCE_LANE) if with_reference else []
    layers = (*shades(scene, obstacles_only=True), *lines, *lanes, *reference)
    return Plot("", scene.time_axis, _rate_axis(lines), layers, subject=f"Lead {scene.analysis.lead}", grid=False)


def overview_basis(analysis: Analysis) -> object:
    """While this is equal, so is the overview of a recording. Most sliders leave it so."""
    trend, beats = analysis.trend, analysis.beats
    grid = analysis.start_s, analysis.end_s, analysis.parameters.spectrum
    series = trend.reason, trend.frequency_hz, trend.probability, analysis.assessable, beats.time_s, beats.rr_s
    return analysis.lead, analysis.episodes, grid, digest(*series)


def unanalysed_overview(duration_s: float, reason: str) -> Plot:
    shade = Spans(np.zeros(1), np.array([duration_s]), (reason,), opacity=0)
    return Plot("", time_axis(0, duration_s), _RATE, (shade,))


def _heart_rate(scene: Scene) -> list[Layer]:
    count = max(round(min(scene.columns / _COLUMNS_A_MEAN, scene.length_s / _SHORTEST_MEAN_S)), 1)
    edges_s = np.linspace(*scene.span_s, count + 1)
    rates_bpm = intervals_of(scene.analysis, scene.span_s).rates_bpm(edges_s)
    return [Line(middles(edges_s), rates_bpm, step=scene.length_s / count, name="Heart rate", colour="ecg")]


def _atrial_rate(scene: Scene) -> list[Layer]:
    layers = trend_layers(scene, "frequency_hz", "Atrial rate", width=1.5)
    lines = [layer for layer in layers if isinstance(layer, Line)]
    return [replace(line, y=MINUTE_S * line.y, keyed=line.name == "Atrial rate") for line in lines]


def _probability(scene: Scene) -> list[Spans]:
    """As deep as the mean of each column."""
    analysis = scene.analysis
    known = np.isfinite(analysis.trend.probability)
    if not known.any():
        return []
    lasts_s = np.diff(analysis.frame_edges_s)
    running = np.append(0, np.cumsum(np.where(known, analysis.trend.probability, 0) * lasts_s))
    edges_s = np.linspace(*scene.span_s, max(round(scene.columns), 1) + 1)
    means = (np.diff(np.interp(edges_s, analysis.frame_edges_s, running)) / np.diff(edges_s)).clip(0, 1)
    return [Spans(edges_s[:-1], edges_s[1:], (), means, _PROBABILITY_LANE, name="Probability", colour="adaptive")]


def _rate_axis(lines: list[Layer]) -> Axis:
    rates = values_of(lines)
    if not len(rates):
        return _RATE
    low, high = rates.min(), rates.max()
    spare = max(_LEAST_RATIO * low / high, 1) ** 0.5
    low, high = low / spare, high * spare
    ratio = high / low
    return replace(_RATE, limits=(low / ratio**_MARGIN, high * ratio**_HEADROOM), scale="log")
