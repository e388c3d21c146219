"""The whole recording in a strip: episodes, frequency and validity."""

from dataclasses import replace

import numpy as np

from atrialviewer.plots.layers import Spans
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.reducing.stretches import episode_stretches
from atrialviewer.plots.scales import Axis, padded, time_axis
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import trend_layers, values_of
from atrialviewer.plots.validity import shades

RIBBON = (0.87, 1.0)  # the lane of the episodes
_LEAST_RANGE_HZ = 3
_HEADROOM = 0.2  # keeps the line clear of the ribbon


def overview_plot(scene: Scene) -> Plot:
    lines = [replace(layer, keyed=False) for layer in trend_layers(scene, "frequency_hz", "Frequency", width=1.5)]
    ribbons = [
        Spans(stretches.start_s, stretches.end_s, lane=RIBBON, name=rhythm.capitalize(), colour=rhythm)
        for rhythm, stretches in episode_stretches(scene.analysis.episodes).items()
    ]
    values_hz = values_of(lines)
    low, high = padded(values_hz, least=_LEAST_RANGE_HZ)
    y = Axis("Frequency", "Hz", (low, high + _HEADROOM * (high - low)), "linear" if len(values_hz) else "none")
    layers = (*shades(scene), *lines, *ribbons)
    return Plot("", scene.time_axis, y, layers, subject=f"Lead {scene.analysis.lead}", grid=False)


def unanalysed_overview(duration_s: float, reason: str) -> Plot:
    shade = Spans(np.zeros(1), np.array([duration_s]), (reason,), opacity=0)
    return Plot("", time_axis(0, duration_s), Axis("Frequency", "Hz", scale="none"), (shade,))
