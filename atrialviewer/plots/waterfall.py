"""How the spectral profile evolves. Frequency is counted in multiples of the fundamental, so only the shape moves."""

from collections.abc import Sequence

import numpy as np

from atrialviewer.analysis.results.analysis import Analysis
from atrialviewer.plots.layers import SHAPES, Dash, Dots, Image, Layer, Line, Rules
from atrialviewer.plots.plot import Plot
from atrialviewer.plots.scales import Axis, ColourScale, in_steps
from atrialviewer.plots.scene import Scene
from atrialviewer.plots.series import values_of
from atrialviewer.plots.validity import row_at, shades
from atrialviewer.recording import Array

TITLE, HARMONICS_TITLE, MOMENTS_TITLE = "Profile over time", "Line model", "Profiles overlaid"
MOST_MOMENTS = 5
_NO_PROFILE = "There are no measured waves here, and so no profile."
_MULTIPLES = Axis("Frequency", "× fundamental", (0.6, 4.6), "log", symbol="× f")
_POINTS = np.geomspace(*_MULTIPLES.limits, 110)
_HARMONICS = ("Fundamental", "2nd", "3rd", "4th")
_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dotted")
_MOST_COLUMNS, _ROWS_A_COLUMN = 600, 5  # so that the cost does not grow with the span
_TOP_STEP = 0.05


def waterfall_plot(scene: Scene, moments_s: Sequence[float]) -> Plot:
    time_s, step_s, rows, filled = _columns(scene)
    if not filled.any():
        return Plot(TITLE, empty=_NO_PROFILE)
    magnitude = np.full((len(time_s), len(_POINTS)), np.nan, np.float32)
    magnitude[filled] = _aligned(scene.analysis, rows).mean(axis=1)
    layers: list[Layer] = [
        Image(time_s, _POINTS, magnitude, step_s, name="Profile", keyed=False),
        *shades(scene),
        Rules("y", np.arange(1.0, len(_HARMONICS) + 1), "dotted", name="Harmonics", colour="model"),
        *(Rules("x", np.array([at_s]), _dash(index), colour=1 + index) for index, at_s in enumerate(moments_s)),
    ]
    return Plot(
        TITLE,
        scene.time_axis,
        _MULTIPLES,
        tuple(layers),
        ColourScale("Magnitude", "unit norm", (0, _top(magnitude)), lift=0.6, is_power=False),
        subject=f"lead {scene.analysis.lead}",
        grid=False,
        help="The spectral profile at every moment. Harmonics deepen as the waves become more organised.\n"
        "Double-click a moment to overlay its profile, and again to take it away.",
    )


def harmonics_plot(scene: Scene) -> Plot:
    """The heights b·exp(−γ·i) of the line model (Stridh et al. 2004)."""
    time_s, step_s, rows, filled = _columns(scene)
    if not filled.any():
        return Plot(HARMONICS_TITLE, empty=_NO_PROFILE)
    analysis, lines = scene.analysis, []
    trend, limit_hz = analysis.trend, analysis.parameters.profile.harmonic_limit_hz
    middle = rows[:, _ROWS_A_COLUMN // 2]
    fundamental_hz = analysis.spectrogram.frequency_hz[analysis.profile_fundamental[middle]]
    for index, name in enumerate(_HARMONICS):
        heights = np.full(len(time_s), np.nan)
        is_fitted = (index + 1) * fundamental_hz < limit_hz
        heights[filled] = np.where(is_fitted, trend.profile_peak[middle] * np.exp(-trend.decay[middle] * index), np.nan)
        lines.append(Line(time_s, heights, 1.5, _dash(index), step_s, name=name, colour=index))
    y = Axis("Height", "unit norm", (0, _top(values_of([*lines]))), symbol="Height")
    return Plot(HARMONICS_TITLE, scene.time_axis, y, tuple(lines), help="The fitted height of each harmonic.")


def moments_plot(scene: Scene, moments_s: Sequence[float], cursor_s: float | None = None) -> Plot:
    """A moment without valid waves has no profile, and is left out."""
    analysis = scene.analysis
    named = [(scene.moment_text(at_s), at_s, 1 + index) for index, at_s in enumerate(moments_s)]
    layers: list[Layer] = []
    for name, at_s, colour in named + ([] if cursor_s is None else [("Cursor", cursor_s, 0)]):
        if (row := row_at(analysis, at_s)) is None or not analysis.trend.valid[row]:
            continue
        heights, rate = analysis.profile_at(at_s).line_magnitude, f"{analysis.trend.frequency_hz[row]:.1f} Hz"
        magnitude = _aligned(analysis, np.array(row))
        layers.append(Line(_POINTS, magnitude, 1.5, _dash(max(colour - 1, 0)), name=name, detail=rate, colour=colour))
        layers.append(Dots(np.arange(1.0, len(heights) + 1), heights, SHAPES[colour % len(SHAPES)], colour=colour))
    if not layers:
        return Plot(MOMENTS_TITLE, empty="Choose a moment that has measured waves.")
    y = Axis("Magnitude", "unit norm", (0, _top(values_of(layers))), symbol="Magnitude")
    return Plot(MOMENTS_TITLE, _MULTIPLES, y, tuple(layers), legend="inside", help="The marks are the line model.")


def usual_moments_s(scene: Scene) -> list[float]:
    """The first, the middle and the last of the valid time."""
    valid_s = scene.valid_times_s()
    return np.unique(valid_s[[0, len(valid_s) // 2, -1]]).tolist() if len(valid_s) else []


def _columns(scene: Scene) -> tuple[Array, float, Array, Array]:
    """Their middles and their width; evenly spread valid rows for each column that has any; and which have."""
    trend = scene.analysis.trend
    part = scene.rows(trend.time_s)
    time_s = trend.time_s[part]
    size = len(time_s) // _MOST_COLUMNS + 1
    firsts = np.arange(0, len(time_s), size)
    valid = np.flatnonzero(trend.valid[part])
    first, stop = np.searchsorted(valid, (firsts, firsts + size))
    filled = stop > first
    shares = (np.arange(_ROWS_A_COLUMN) + 0.5) / _ROWS_A_COLUMN
    rows = part.start + valid[(first[filled, None] + shares * (stop - first)[filled, None]).astype(int)]
    row_s = float(trend.time_s[1] - trend.time_s[0]) if len(trend.time_s) > 1 else scene.length_s
    return time_s[firsts] + (size - 1) / 2 * row_s, size * row_s, rows, filled


def _aligned(analysis: Analysis, rows: Array) -> Array:
    """The profiles of some rows at `_POINTS`. NaN beyond the ends of their axis."""
    frequency_hz, rows = analysis.spectrogram.frequency_hz, analysis.profiles.at_hand(rows)
    bins = analysis.profile_fundamental[rows][..., None] + np.log(_POINTS) / np.log(frequency_hz[1] / frequency_hz[0])
    below = np.floor(bins).astype(int).clip(0, len(frequency_hz) - 2)
    profiles = analysis.profiles[rows]
    lower, upper = (np.take_along_axis(profiles, below + step, axis=-1).astype(np.float32) for step in (0, 1))
    return np.where((bins >= 0) & (bins <= len(frequency_hz) - 1), lower + (bins - below) * (upper - lower), np.nan)


def _top(values: Array) -> float:
    return in_steps((0, 1.05 * float(np.fmax.reduce(values, axis=None, initial=_TOP_STEP))), _TOP_STEP)[1]


def _dash(index: int) -> Dash:
    return _DASHES[index % len(_DASHES)]
