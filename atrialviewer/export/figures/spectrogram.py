"""The log-frequency STFT with the frequency track."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patheffects import withStroke

from atrialviewer.analysis.results.tables import ATRIAL_FS
from atrialviewer.export.figures import parts
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.style import ADAPTIVE, HEAT, MODEL, legend_above

_MOST_COLUMNS = 1800
_LEAST_FULL_SCALE_UV = 10  # or the noise of a quiet residual would look like waves
HALO = [withStroke(linewidth=1.5, foreground="white")]


def draw(figure: Figure, scene: Scene) -> None:
    axes = figure.subplots()
    image = plot_spectrogram(axes, scene)
    plot_track(axes, scene)
    parts.veil_invalid(axes, scene)
    axes.set_title(f"Lead {scene.analysis.lead}")
    figure.colorbar(image, label=f"Magnitude ({scene.microvolts})", pad=0.015, aspect=25)
    legend_above(axes)


def plot_spectrogram(axes: Axes, scene: Scene) -> AxesImage:
    spectrogram = scene.analysis.spectrogram
    rows = scene.rows(spectrogram.time_s)
    time_s, magnitude_uv = spectrogram.time_s[rows], spectrogram.magnitude_uv[rows]
    # A column shows the most of the spectra it stands for, so that a short event is never lost.
    pooled = math.ceil(len(time_s) / _MOST_COLUMNS)
    columns = np.fmax.reduceat(magnitude_uv, np.arange(0, len(time_s), pooled))
    step_s = scene.analysis.parameters.spectrum.step_samples / ATRIAL_FS
    start_s = time_s[0] - step_s / 2
    low, high = np.log10(spectrogram.frequency_hz[[0, -1]])
    half_bin = (high - low) / (len(spectrogram.frequency_hz) - 1) / 2
    valid = scene.is_valid(time_s[::pooled])
    image = axes.imshow(
        columns.T, origin="lower", aspect="auto", cmap=HEAT, interpolation="bilinear", vmin=0,
        vmax=max(parts.typical_peak(columns[valid] if valid.any() else columns), _LEAST_FULL_SCALE_UV),
        extent=(start_s, start_s + len(columns) * pooled * step_s, low - half_bin, high + half_bin),
    )  # fmt: skip
    parts.log_frequency_axis(axes, "y", spectrogram.frequency_hz)
    parts.time_axis(axes, scene)
    return image


def plot_track(axes: Axes, scene: Scene) -> None:
    if ghost := scene.ghost:
        time_s, frequency_hz = parts.valid_trend(ghost, "frequency_hz")
        parts.plot_ghost(axes, scene, time_s, np.log10(frequency_hz))
    time_s, frequency_hz = parts.valid_trend(scene, "frequency_hz")
    colour = ADAPTIVE if scene.analysis.parameters.tracking.method == "adaptive" else MODEL
    parts.plot_series(axes, time_s, np.log10(frequency_hz), colour, label="Atrial frequency", path_effects=HALO)
