"""The Bessel and Choi-Williams distributions and the STFT on one colour scale."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import Patch

from atrialviewer.analysis.results.time_frequency import DISTRIBUTIONS, Distribution
from atrialviewer.analysis.results.valid_ridge import with_valid_ridge
from atrialviewer.export.figures import parts
from atrialviewer.export.figures.scene import Scene
from atrialviewer.export.figures.spectrogram import HALO
from atrialviewer.export.figures.style import ATRIAL, HEAT, INK, MODEL, MUTED, TRUTH

_RANGE_DB = 20
_HIGHEST_HZ = 16
_WANDER_HZ = 2.5  # what is slower must not set the colour scale
_LEAST_FULL_SCALE = 30  # µV²/Hz, or the noise of a quiet residual would look like waves
# Signed decibels above the floor: brown where a distribution goes negative.
_SIGNED = LinearSegmentedColormap.from_list(
    "signed", [(0, "#b98a3c"), *((0.5 + share / 2, HEAT(share)) for share in np.linspace(0, 1, 11))]
)


def draw(figure: Figure, scene: Scene) -> None:
    distributions = [scene.analysis.distribution(kind, scene.start_s, scene.end_s) for kind in DISTRIBUTIONS]
    top = max(
        *(parts.typical_peak(each.power[:, each.frequency_hz > _WANDER_HZ], 99.9) for each in distributions),
        _LEAST_FULL_SCALE,
    )
    floor_db = round(10 * math.log10(top)) - _RANGE_DB
    moment_s = min(max(scene.moment_s(0.5), scene.start_s), scene.end_s)
    panels = figure.subplots(len(distributions), 2, width_ratios=(5, 1), sharex="col", sharey=True)
    unit = "µV²/Hz" if scene.analysis.recording.calibrated else "a.u."
    for (axes, side), each in zip(panels, distributions, strict=True):
        image = _plot_power(axes, each, floor_db)
        _plot_tracks(axes, scene, each)
        axes.axvline(moment_s, color=INK, linewidth=0.5, linestyle="dotted")
        parts.veil_invalid(axes, scene, with_reasons=False)
        parts.time_axis(axes, scene, labelled=each is distributions[-1])
        axes.set(ylim=(0, _HIGHEST_HZ), ylabel="Frequency (Hz)", title=DISTRIBUTIONS[each.kind])
        axes.set_title(_figures(scene, each), loc="right", fontweight="normal")
        side.axvline(0, color=MUTED, linewidth=0.4)
        side.plot(each.power[np.abs(each.time_s - moment_s).argmin()], each.frequency_hz, color=ATRIAL)
    panels[0, 1].set_title(f"At {moment_s:.1f} s", fontweight="normal")
    low, high = panels[-1, 1].get_xlim()
    panels[-1, 1].set(xlabel=f"Power ({unit})", xlim=(min(low, -1), max(high, 1)))
    panels[-1, 1].set_xticks([0, float(f"{0.7 * max(high, 1):.1g}")])
    label = f"Power (dB re 1 {unit}); brown is negative"
    bar = figure.colorbar(image, ax=panels, label=label, pad=0.015, aspect=45, shrink=0.8)
    ticks_db = range(-_RANGE_DB, _RANGE_DB + 1, 10)
    bar.set_ticks(ticks_db, labels=[str(floor_db + abs(tick)) for tick in ticks_db])
    handles = panels[0, 0].get_legend_handles_labels()[0]
    handles.insert(0, Patch(color="none", label=f"Lead {scene.analysis.lead}"))
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))


def _plot_power(axes: Axes, distribution: Distribution, floor_db: float) -> AxesImage:
    time_s, frequency_hz, power = distribution.time_s, distribution.frequency_hz, distribution.power.T
    decibels = 10 * np.log10(np.maximum(np.abs(power), 1e-12))
    half_bin_hz = (frequency_hz[1] - frequency_hz[0]) / 2
    extent = (time_s[0], time_s[-1], frequency_hz[0] - half_bin_hz, frequency_hz[-1] + half_bin_hz)
    signed_db = np.sign(power) * np.maximum(decibels - floor_db, 0)
    return axes.imshow(
        signed_db, _SIGNED, vmin=-_RANGE_DB, vmax=_RANGE_DB, extent=extent, origin="lower", aspect="auto"
    )


def _plot_tracks(axes: Axes, scene: Scene, distribution: Distribution) -> None:
    time_s = distribution.time_s
    if (valid := scene.is_valid(time_s)).any():
        axes.plot(
            time_s[valid], distribution.ridge_hz[valid], ".", color=MODEL, markersize=1.5, markeredgewidth=0,
        )  # fmt: skip
        axes.plot([], [], color=MODEL, label="Ridge")
    truth = scene.analysis.recording.truth
    if truth and np.isfinite(true_hz := truth.frequency_hz(time_s)).any():
        axes.plot(time_s, true_hz, color=TRUTH, path_effects=HALO, zorder=1.5, label="True")


def _figures(scene: Scene, distribution: Distribution) -> str:
    truth = scene.analysis.recording.truth
    error_hz = distribution.rms_error_hz(truth.frequency_hz) if truth else math.nan
    figures = {
        "Resolution": with_valid_ridge(scene.analysis, distribution).resolution_hz,
        "RMS error": error_hz,
    }
    return ", ".join(f"{name} {hz:.2f} Hz" for name, hz in figures.items() if math.isfinite(hz))
