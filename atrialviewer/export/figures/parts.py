"""Axes and marks that several figures share."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.ticker import AutoLocator, FuncFormatter

from atrialviewer.analysis.results.tables import Reason
from atrialviewer.engine.segments import runs
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.style import GHOST, VEIL, is_narrow
from atrialviewer.recording import Array

_FREQUENCY_TICKS_HZ = (2, 3, 4, 5, 6, 8, 10, 15, 20)
_MOST_POINTS = 600
_MOST_STRETCHES = 200


class _ScaledLocator(AutoLocator):
    """Round numbers of minutes or hours on an axis whose data is in seconds."""

    def __init__(self, unit_s: float) -> None:
        super().__init__()
        self.set_params(steps=[1, 2, 5, 10])
        self._unit_s = unit_s

    def tick_values(self, vmin: float, vmax: float) -> Any:
        return np.asarray(super().tick_values(vmin / self._unit_s, vmax / self._unit_s)) * self._unit_s


def time_axis(axes: Axes, scene: Scene, *, labelled: bool = True) -> None:
    unit, unit_s = ("s", 1) if scene.length_s <= 600 else ("min", 60) if scene.length_s <= 4 * 3600 else ("h", 3600)
    axes.set_xlim(scene.start_s, scene.end_s)
    axes.xaxis.set_major_locator(_ScaledLocator(unit_s))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time_s, _: f"{time_s / unit_s:.9g}"))
    axes.tick_params(labelbottom=labelled)
    axes.set_xlabel(f"Time ({unit})" if labelled else "")


def log_frequency_axis(axes: Axes, which: str, frequency_hz: Array) -> None:
    """An axis whose data is log10 of the frequency, so that an image lies on it evenly."""
    ticks_hz = [hz for hz in _FREQUENCY_TICKS_HZ if frequency_hz[0] <= hz <= frequency_hz[-1]]
    getattr(axes, f"{which}axis").set_ticks(np.log10(ticks_hz), map(str, ticks_hz))
    axes.set(**{f"{which}lim": np.log10(frequency_hz[[0, -1]]), f"{which}label": "Frequency (Hz)"})


def invalid_stretches_s(scene: Scene) -> Array:
    """The start and length of each stretch of the span that is not valid."""
    edges_s = scene.analysis.frame_edges_s.clip(scene.start_s, scene.end_s)
    ends_s = edges_s[runs(~scene.analysis.trend.valid)]
    stretches_s = np.column_stack([ends_s[:, 0], ends_s[:, 1] - ends_s[:, 0]])
    return stretches_s[stretches_s[:, 1] > 0]


def veil_invalid(axes: Axes, scene: Scene, *, with_reasons: bool = True) -> None:
    """Grey out the time that is not valid."""
    stretches_s = invalid_stretches_s(scene)
    if not stretches_s.size:
        return
    in_span = np.diff(scene.analysis.frame_edges_s.clip(scene.start_s, scene.end_s)) > 0
    reasons = [Reason(each).text for each in np.unique(scene.analysis.trend.reason[in_span]) if each != Reason.VALID]
    colours = np.array([to_rgba(VEIL)])
    if len(stretches_s) > _MOST_STRETCHES:  # thinner than a printer's dot, they would add up to solid grey
        stretches_s, shares = _invalid_shares(scene)
        colours = colours * np.column_stack([np.ones((len(shares), 3)), shares])
    axes.broken_barh(
        stretches_s.tolist(), (0, 1), transform=axes.get_xaxis_transform(), facecolor=colours, linewidth=0, zorder=1,
        rasterized=len(colours) > 1,
    )  # fmt: skip
    label = f"Not valid: {', '.join(reasons)}" if with_reasons and not is_narrow(axes) else "Not valid"
    axes.fill([], [], facecolor=VEIL, label=label)


def _invalid_shares(scene: Scene) -> tuple[Array, Array]:
    """Equal stretches of the span, and the share of each that is not valid."""
    edges_s, length_s = np.linspace(scene.start_s, scene.end_s, _MOST_STRETCHES + 1, retstep=True)
    shares = 1 - np.diff(scene.valid_before_s(edges_s)) / length_s
    return np.column_stack([edges_s[:-1], np.diff(edges_s)]), shares.clip(0, 1)


def plot_series(axes: Axes, time_s: Array, values: Array, color: str, **style: Any) -> bool:
    """A line that breaks at NaN and still shows a lone value. Returns whether there was anything to draw.

    A long series is drawn as its median inside the band of its extremes.
    """
    if not np.isfinite(values).any():
        return False
    if len(values) > _MOST_POINTS:
        step = math.ceil(2 * len(values) / _MOST_POINTS)
        groups = np.ma.masked_invalid(
            np.pad(values, (0, -len(values) % step), constant_values=np.nan).reshape(-1, step)
        )
        time_s = time_s[::step] + (time_s[step - 1] - time_s[0]) / 2
        axes.fill_between(time_s, groups.min(axis=1), groups.max(axis=1), color=color, alpha=0.25, linewidth=0.3)
        values = np.ma.median(groups, axis=1).filled(np.nan)
    present = np.pad(np.isfinite(values), 1)
    lone = present[1:-1] & ~present[:-2] & ~present[2:]
    axes.plot(time_s, values, color=color, **style)
    axes.plot(time_s[lone], values[lone], ".", color=color, markersize=2.5, markeredgewidth=0)
    return True


def plot_ghost(axes: Axes, scene: Scene, x: Array, values: Array) -> None:
    """The pinned result, as a pale band behind the present one."""
    plot_series(axes, x, values, GHOST, linewidth=2.2, zorder=1.5, label=scene.ghost_label)


def widen(axes: Axes, least_range: float) -> None:
    """So that rounding noise does not look like change."""
    low, high = axes.get_ylim()
    spare = max(least_range - (high - low), 0) / 2
    axes.set_ylim(max(low - spare, 0) if low >= 0 else low, high + spare)


def valid_trend(scene: Scene, name: str) -> tuple[Array, Array]:
    """Times and values of a trend in the span, NaN where it is not valid."""
    trend = scene.analysis.trend
    rows = scene.rows(trend.time_s)
    return trend.time_s[rows], np.where(trend.valid[rows], getattr(trend, name)[rows], np.nan)


def typical_peak(values: Array, percentile: float = 99.5) -> float:
    """The size that all but a few values stay under, so that an artefact does not set a scale."""
    finite = np.abs(values[np.isfinite(values)])
    return float(np.percentile(finite, percentile)) if finite.size else 0.0
