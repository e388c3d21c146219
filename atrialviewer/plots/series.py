"""A field of the trend as layers, at any zoom. Time that is not valid yields no value."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from atrialviewer.analysis.results.tables import Trend
from atrialviewer.plots.layers import Band, Layer, Line, pinned_line
from atrialviewer.plots.palette import Colour
from atrialviewer.plots.reducing.medians import known_median
from atrialviewer.plots.reducing.pyramid import Pooled, Pyramid
from atrialviewer.plots.scene import Scene
from atrialviewer.recording import Array

PINNED = "pinned "  # starts the name under which a pinned series is pooled

_SAMPLE_ROWS = 2000  # enough to choose a scale from
_MEDIAN_ROWS = 16  # of each point of a zoomed-out line, so that its cost does not grow with the span
_COLUMNS_A_POINT = 2
_COLUMNS_A_TRUE_POINT = 4

_usual: WeakKeyDictionary[Trend, dict[str, Array]] = WeakKeyDictionary()


def trend_layers(scene: Scene, field: str, name: str, colour: Colour = "atrial", width: float = 2) -> list[Layer]:
    """The pinned line and the present one. Zoomed out, that is a median inside the band of its extremes."""
    layers: list[Layer] = []
    if (ghost := scene.ghost) and (pooled := _pooled(ghost, field, PINNED + field)):
        layers.append(pinned_line(pooled.time_s, _middles(ghost, field, pooled), scene.ghost_label, pooled.step_s))
    if pooled := _pooled(scene, field, field):
        if pooled.merged:
            layers.append(replace(_extremes(pooled), name=f"{name}, range", colour=colour))
        middles = _middles(scene, field, pooled)
        layers.append(Line(pooled.time_s, middles, width, step=pooled.step_s, name=name, colour=colour))
    return layers


def true_frequency(scene: Scene) -> list[Layer]:
    """What a simulation put in; nothing for a real recording."""
    if (truth := scene.analysis.recording.truth) is None:
        return []
    time_s = np.linspace(*scene.span_s, max(round(scene.columns / _COLUMNS_A_TRUE_POINT), 2))
    return [Line(time_s, truth.frequency_hz(time_s), 1.5, "dashed", name="True", colour="truth")]


def values_of(layers: list[Layer]) -> Array:
    """All the finite values of the lines and bands."""
    lines = [layer.y for layer in layers if isinstance(layer, Line)]
    bands = [edge for layer in layers if isinstance(layer, Band) for edge in (layer.low, layer.high)]
    values = np.concatenate([[], *lines, *bands])
    return values[np.isfinite(values)]


def usual_values(trend: Trend, field: str) -> Array:
    """The low and the high end of a field's valid values without the outliers; empty if there are none."""
    known = _usual.setdefault(trend, {})
    if field not in known:
        values = getattr(trend, field)[sample_of(trend.valid)]
        values = values[np.isfinite(values)]
        known[field] = np.percentile(values, (2, 98)) if len(values) else values
    return known[field]


def sample_of(chosen: Array, most: int = _SAMPLE_ROWS) -> Array:
    """Evenly spread rows among those chosen."""
    rows = np.flatnonzero(chosen)
    return rows[:: len(rows) // most + 1]


def _shown(scene: Scene, field: str, rows: slice | Array) -> Array:
    trend = scene.analysis.trend
    # Where the SNR alone decides validity, it is the reason and not a finding: all of it is shown.
    is_reason = field == "snr" and scene.analysis.parameters.validity.method == "snr"
    everywhere = is_reason or field == "probability"
    return np.where(trend.valid[rows] | everywhere, getattr(trend, field)[rows], np.nan)


def _pooled(scene: Scene, field: str, name: str) -> Pooled | None:
    """Each row holds the negated least value and the greatest, since a pyramid keeps maxima."""
    bare = Scene(scene.analysis, *scene.span_s)  # the pyramid outlives this call, and must not hold the pinned result

    def read(rows: slice) -> Array:
        values = _shown(bare, field, rows)
        return np.column_stack([-values, values])

    trend = scene.analysis.trend
    pooled = scene.pool(name, trend, Pyramid(trend.time_s, read), scene.span_s, round(scene.columns / _COLUMNS_A_POINT))
    return pooled if pooled and len(pooled.rows) else None


def _extremes(pooled: Pooled) -> Band:
    """In steps, so that a lone point has a width."""
    edges_s = pooled.time_s[:, None] + np.array([-0.5, 0.5]) * pooled.step_s
    low, high = -pooled.rows[:, 0], pooled.rows[:, 1]
    return Band(edges_s.ravel(), low.repeat(2), high.repeat(2), opacity=0.3, keyed=False)


def _middles(scene: Scene, field: str, pooled: Pooled) -> Array:
    """The median of evenly spread values of each point; where those miss a short run, the middle of its extremes."""
    low, high = -pooled.rows[:, 0], pooled.rows[:, 1]
    if not pooled.merged:
        return high
    time_s = scene.analysis.trend.time_s
    row_s = time_s[1] - time_s[0]
    size = round(pooled.step_s / row_s)
    firsts = np.round((pooled.time_s - time_s[0]) / row_s - (size - 1) / 2).astype(int)
    rows = firsts[:, None] + np.arange(0, size, max(size // _MEDIAN_ROWS, 1))
    medians = known_median(_shown(scene, field, rows.clip(0, len(time_s) - 1)))
    return np.where(np.isnan(medians), (low + high) / 2, medians)
